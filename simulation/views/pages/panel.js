// A chart on the page: its caption, its key, and the Bokeh plot that shows its frames.

const byId = (id) => document.getElementById(id)

// Text always goes in as textContent, so a name can never become markup.
function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties)
  node.append(...children)
  return node
}

class Panel {
  constructor(name, chart, redraw) {
    this.name = name
    this.chart = chart
    this.keys = chart.key.map(({ shape, colour }) => {
      const key = element("span", { className: `key ${shape}` })
      key.style.setProperty("--colour", colour)
      return key
    })
    const onclick = () => {
      this.figure.classList.toggle("enlarged")
      scrollTo(0, 0)
    }
    const title = element("button", { title: "Enlarge or shrink", onclick }, chart.title)
    this.note = element("small")
    this.box = element("div", { className: "plot" })
    const caption = element("figcaption", {}, title, ...this.keys, this.note)
    this.figure = element("figure", { className: name }, caption, this.box)
    byId("charts").append(this.figure)
    new ResizeObserver(redraw).observe(this.box)
  }

  async embed() {
    const views = await Bokeh.embed.embed_item(this.chart.plot, this.box)
    this.plot = views.roots[0].model
  }

  draw(shot) {
    const enlarged = this.figure.classList.contains("enlarged")
    const rem = parseFloat(getComputedStyle(document.documentElement).fontSize)
    const font = Math.round(rem * (enlarged ? 1.4 : 0.9))
    const size = { width: this.box.clientWidth, height: this.box.clientHeight, line: 1.1 * font }
    const frame = FRAMES[this.name]({ ...shot, size })
    const [x, y] = this.chart.labels
    this.#label([frame.xLabel ?? x, y], shot.film.unit, `${font}px`)
    this.plot.x_range.setv({ start: frame.x[0], end: frame.x[1] })
    this.plot.y_range.setv({ start: frame.y[0], end: frame.y[1] })
    for (const { data_source: source } of this.plot.renderers) {
      const rows = frame.layers[source.name] ?? []
      const column = (name) => [name, rows.map((row) => row[name] ?? NaN)]
      source.data = Object.fromEntries(source.columns().map(column))
    }
    this.chart.key.forEach(({ layer, label }, index) => {
      const count = frame.counts?.[layer]
      this.keys[index].textContent = count ? `${label} ${brief(count)}` : label
      this.keys[index].hidden = !frame.layers[layer]?.length
    })
    this.note.textContent = frame.note ?? ""
  }

  #label(labels, unit, font) {
    // Bokeh would take a label with $$ or \( in it for TeX, so those are broken up unseen.
    const plain = unit && ` (${unit.replace(/[$\\]/g, "$&\u200b")})`
    const axes = [this.plot.below[0], this.plot.left[0]]
    axes.forEach((axis, index) => {
      const axis_label = labels[index]?.replace("{unit}", () => plain) || null
      axis.setv({ axis_label, axis_label_text_font_size: font, major_label_text_font_size: font })
    })
    for (const { glyph } of this.plot.renderers) {
      if (glyph.type === "Text") glyph.text_font_size = { value: font }
    }
  }
}
