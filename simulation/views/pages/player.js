// The player: a cursor in a film, the controls that move it, and everything that follows it.
//
//   const player = new bankrun.Player(element, { charts: ["sheet"], hideOutcome: true })
//   player.load(film)
//
// The element gets a "step" event whenever the cursor moves, and "end" when it is at the last step.

const STEP_MILLISECONDS = 1100
const SPEEDS = [0.25, 0.5, 1, 2, 4]
const SCRUB_POSITIONS = 10000
const GHOST = { stroke: "#7b8591", width: 2.5, dash: "2 5", name: "ghost" }
const READINGS = {
  withdrawals: ["Requested", "All that depositors have asked for, paid or not"],
  paid: ["Paid", "All that the bank has paid out"],
  sold: ["Sold", "The securities that the bank has sold, at face value"],
  equity: ["Equity", "Assets less what the bank owes"],
  leverage: ["Leverage", "Assets for each unit of equity"],
  price: ["Price", "What the bank's securities are worth, where face value is 1"],
}
const KEYS = { Home: "first", ArrowLeft: "back", " ": "play", ArrowRight: "forward", End: "last" }
const SCRUB_KEYS = { ArrowDown: "back", PageDown: "back", ArrowUp: "forward", PageUp: "forward" }
const TABLE_ICON = "M1 2h14v3H1zM1 7h4v3H1zM7 7h8v3H7zM1 12h4v3H1zM7 12h8v3H7z"
const REDUCED_MOTION = matchMedia("(prefers-reduced-motion: reduce)")
const ICONS = {
  first: ["First step (Home)", "M2 2h2v12H2zM14 2v12L5 8z"],
  back: ["Step back (←)", "M12 2v12L3 8z"],
  forward: ["Step forward (→)", "M4 2v12l9-6z"],
  last: ["Last step (End)", "M12 2h2v12h-2zM2 2v12l9-6z"],
}

function exact(amount, column) {
  if (amount === null) return "no equity"
  const size = Math.abs(amount)
  if (column === "price") return amount.toFixed(4)
  if (size >= 1e5 || (size && size < 0.1)) return significant(amount, size < 1 ? 3 : 5)
  return format(amount + 0, { minimumFractionDigits: 2, maximumFractionDigits: 2 })
}

class Player {
  film = null
  bank = null
  at = 0
  pinned = null
  #ghostLook = null
  #hidden = false
  #asTables = false
  #furthest = 0
  #positions = [] // of each step along the scrub bar, from 0 to 1
  #timer = null
  #panels = []
  #parts = {}

  constructor(
    host,
    { charts, hideOutcome = false, header = true, controls = true, keys = host } = {},
  ) {
    this.host = host
    this.charts = charts
    this.#hidden = hideOutcome
    this.root = element("div", { className: "player" }, ...this.#build())
    this.#parts.heading.hidden = !header
    this.#parts.transport.hidden = this.#parts.marks.hidden = !controls
    this.resizes = new ResizeObserver(() => requestAnimationFrame(() => this.#drawCharts()))
    host.append(this.root)
    if (controls) keys.addEventListener("keydown", (event) => this.#press(event))
  }

  get step() {
    return this.film.steps[this.at]
  }

  get atEnd() {
    return this.at === this.film.steps.length - 1
  }

  get hideOutcome() {
    return this.#hidden
  }

  // Hiding the outcome of a run that stands at its end rewinds it.
  set hideOutcome(hide) {
    this.#hidden = hide
    if (!this.film) return
    this.#furthest = 0
    this.#move(hide && this.atEnd ? 0 : this.at)
  }

  // Show a film at a step. By default the cursor stays at its step, or at the end.
  load(film, { step } = {}) {
    step ??= !this.film ? 0 : this.atEnd ? Infinity : this.step
    const followed =
      this.film?.focus === film.focus && film.banks.find(({ id }) => id === this.bank.id)
    this.film = film
    this.#furthest = 0
    let travelled = -film.pace[0]
    this.#positions = film.pace
      .map((pace) => (travelled += pace))
      .map((position) => position / (travelled || 1))
    this.#parts.banks.replaceChildren(...film.banks.map(({ name, id }) => new Option(name, id)))
    this.#parts.banks.hidden = film.banks.length === 1
    this.#parts.unit.textContent = film.unit && `In ${film.unit}:`
    const longest = film.sentences.reduce((a, b) => (b.length > a.length ? b : a))
    this.#parts.narration.dataset.longest = longest
    this.at = this.#placeOf(step)
    this.follow((followed || film.banks[film.focus]).id)
  }

  follow(name) {
    this.bank = this.film.banks.find(({ id }) => id === name) ?? this.bank
    this.#parts.banks.value = this.bank.id
    const button = ({ step, label, isEvent }) => {
      const properties = {
        type: "button",
        className: isEvent ? "event" : "",
        onclick: () => this.go(step),
      }
      return element("button", properties, this.film.isDated ? label : `${step}: ${label}`)
    }
    this.#parts.marks.replaceChildren(...this.bank.marks.map(button))
    this.#move(this.at)
  }

  pin(film, label = "Pinned") {
    this.pinned = film
    this.#ghostLook = { ...GHOST, key: label }
    this.#drawCharts()
  }

  // Stop at this step, or at the last before it that the film has.
  go(step) {
    this.#jump(this.#placeOf(step))
  }

  play() {
    this.pause()
    if (this.atEnd) this.#move(0)
    const advance = (wait) => {
      this.#parts.play.textContent = "Pause"
      // A screen reader could not keep up with the steps, so it speaks only the last.
      this.#parts.sentence.ariaLive = this.at + 2 < this.film.steps.length ? "off" : "polite"
      this.#timer = setTimeout(
        () => {
          this.#move(this.at + 1)
          if (this.atEnd || !this.#timer) this.pause()
          else advance(this.#hold)
        },
        (this.#stepMilliseconds * wait) / this.#parts.speed.value,
      )
    }
    advance(this.at ? 0.3 : 1) // the opening books stay long enough to be seen
  }

  pause() {
    clearTimeout(this.#timer)
    this.#timer = null
    this.#parts.play.textContent = "Play"
    this.#parts.sentence.ariaLive = "polite"
  }

  #actions = {
    first: () => this.#jump(0),
    back: () => this.#jump(this.at - 1),
    play: () => (this.#timer ? this.pause() : this.play()),
    forward: () => this.#jump(this.at + 1),
    last: () => this.#jump(Infinity),
  }

  #press(event) {
    const { key, target, altKey, ctrlKey, metaKey } = event
    const action = KEYS[key] ?? (target === this.#parts.scrub ? SCRUB_KEYS[key] : null)
    if (!action || !this.film || altKey || ctrlKey || metaKey) return
    // Controls that have a use of their own for the key keep it.
    if (target.matches?.("select, textarea, input:not(.scrub), dialog *, .plot")) return
    if (key === " " && target.matches?.("button, summary")) return
    event.preventDefault()
    this.#actions[action]()
  }

  #placeOf(step) {
    return Math.max(
      this.film.steps.findLastIndex((each) => each <= step),
      0,
    )
  }

  #jump(place) {
    this.pause()
    this.#move(place)
  }

  #move(place) {
    this.at = clamp(place, 0, this.film.steps.length - 1)
    this.#furthest = Math.max(this.#furthest, this.at)
    if (this.atEnd) this.#hidden = false
    this.#choosePanels()
    this.#drawWords()
    this.#drawTimeline()
    this.#drawCharts()
    this.host.dispatchEvent(new Event("step"))
    if (this.atEnd) this.host.dispatchEvent(new Event("end"))
  }

  // A run of a few steps, or of dated ones, is played more slowly, since each of them tells more.
  get #stepMilliseconds() {
    return STEP_MILLISECONDS * clamp(6 / this.film.steps.length, this.film.isDated ? 1.6 : 1, 2.5)
  }

  // How long to stay on this step. A milestone gets time to be read.
  get #hold() {
    const isMilestone = ({ step, isEvent }) => step === this.step && !isEvent
    if (this.film.banks.some(({ marks }) => marks.some(isMilestone))) return 2
    return REDUCED_MOTION.matches ? 1 : this.film.pace[this.at]
  }

  get #known() {
    return this.#hidden ? this.#furthest : this.film.steps.length - 1
  }

  #build() {
    const part = (name, tag, properties = {}, ...children) =>
      (this.#parts[name] = element(tag, { className: name, ...properties }, ...children))
    const button = (name, title, onclick, ...children) =>
      part(name, "button", { type: "button", title, onclick }, ...children)
    const iconButton = (name, title, d, onclick) => {
      const icon = shape("svg", { viewBox: "0 0 16 16", "aria-hidden": true }, shape("path", { d }))
      return Object.assign(button(name, title, onclick, icon), { ariaLabel: title })
    }
    const [first, back, forward, last] = Object.entries(ICONS).map(([name, [title, d]]) =>
      iconButton(name, title, d, this.#actions[name]),
    )
    const tables = iconButton("tables", "Show the charts as tables", TABLE_ICON, () => {
      tables.ariaPressed = this.#asTables = !this.#asTables
      this.#drawCharts()
    })
    tables.ariaPressed = false
    const explain = ({ target }) => (target.ariaPressed = this.root.classList.toggle("explained"))
    const scrub = ({ target }) => {
      const distances = this.#positions.map((position) =>
        Math.abs(position - target.value / SCRUB_POSITIONS),
      )
      this.#jump(distances.indexOf(Math.min(...distances)))
    }
    const speeds = SPEEDS.map((speed) => new Option(`${speed}×`, speed, speed === 1, speed === 1))
    const readings = Object.entries(READINGS).map(([column, [label, title]]) => {
      const value = (this.#parts[column] = element("b"))
      value.dataset.reading = column
      return element("span", { title }, `${label} `, value)
    })
    const help =
      "Space plays, the arrow keys step, and Home and End jump. The bar gives most room to the steps " +
      "in which most happens. Its colours are the bank's states, and a triangle is an event. " +
      "A chart's title enlarges it, and the button beside ? shows every chart as a table. " +
      Object.values(READINGS).map(([label, meaning]) => `${label}: ${meaning}.`).join(" ")
    return [
      part(
        "heading",
        "div",
        {},
        part("headline", "div", { role: "heading", ariaLevel: 2 }),
        part("check", "span"),
        button(
          "reveal",
          "Keep the ending back until the run is played",
          () => (this.hideOutcome = !this.#hidden),
        ),
      ),
      part(
        "deck",
        "div",
        {},
        part(
          "transport",
          "div",
          {},
          first,
          back,
          button("play", "Play or pause (space)", this.#actions.play, "Play"),
          forward,
          last,
          part(
            "speed",
            "select",
            { title: "Speed of play", ariaLabel: "Speed of play" },
            ...speeds,
          ),
          tables,
          Object.assign(button("explain", "Explain the controls and charts", explain, "?"), {
            ariaLabel: "Help",
            ariaPressed: false,
          }),
          part("counter", "span"),
          part(
            "timeline",
            "div",
            {},
            part("track", "div"),
            part("scrub", "input", {
              type: "range",
              max: SCRUB_POSITIONS,
              ariaLabel: "Step",
              oninput: scrub,
            }),
          ),
        ),
        part("narration", "div", {}, part("sentence", "p", { ariaLive: "polite" })),
      ),
      part("help", "p", {}, help),
      part(
        "readings",
        "div",
        {},
        part("banks", "select", {
          title: "The bank to follow",
          ariaLabel: "Bank",
          onchange: ({ target }) => this.follow(target.value),
        }),
        part("state", "span"),
        part("unit", "span"),
        ...readings,
        part("marks", "nav", { ariaLabel: "Milestones and events" }),
      ),
      part("charts", "div"),
    ]
  }

  #choosePanels() {
    // A film has "creditors" only if a bank fails, so that chart would give the outcome away.
    const shown = (name) => this.film.charts.includes(name) && !(this.#hidden && name === "creditors")
    const names = this.charts ?? Object.keys(CHARTS).filter(shown)
    if (String(names) === String(this.#panels.map(({ name }) => name))) return
    this.#panels = names.map(
      (name) => this.#panels.find((panel) => panel.name === name) ?? new Panel(name),
    )
    this.#parts.charts.replaceChildren(...this.#panels.map(({ figure }) => figure))
    this.#parts.charts.dataset.count = names.filter((name) => name !== "creditors").length
    this.resizes.disconnect()
    for (const { box } of this.#panels) this.resizes.observe(box)
  }

  #drawWords() {
    const { film, bank, at } = this
    const { headline, check, reveal, counter, sentence, state, marks } = this.#parts
    const hidden = this.#hidden
    headline.textContent = hidden ? film.question : film.headline
    Object.assign(check, {
      hidden,
      textContent: `Against theory: ${film.check.replace("_", " ")}`,
      title: film.verdict,
    })
    check.dataset.check = film.check
    reveal.textContent = hidden ? "Show outcome" : "Hide outcome"
    const step = element("b", { className: "step" }, format(this.step))
    counter.replaceChildren(this.atEnd ? "End: step " : "Step ", step)
    if (sentence.textContent !== film.sentences[at]) sentence.textContent = film.sentences[at]
    state.replaceChildren(keyEntry([stateName(bank, at), stateLook(bank, at)]))
    for (const column in READINGS)
      this.#parts[column].textContent = exact(bank.books[column][at], column)
    bank.marks.forEach(({ step }, index) => {
      marks.children[index].classList.toggle("reached", step <= this.step)
      marks.children[index].style.visibility = step > film.steps[this.#known] ? "hidden" : ""
    })
  }

  #drawTimeline() {
    const { film, bank, at } = this
    const edge = (place) => 50 * ((this.#positions[place - 1] ?? 0) + (this.#positions[place] ?? 1))
    const changes = upTo(this.#known).filter(
      (place) => bank.states[place] !== bank.states[place - 1],
    )
    const spells = changes.map((place, index) => {
      const spell = element("i", { title: stateOf(bank, place).name })
      const right = 100 - edge(changes[index + 1] ?? this.#known + 1)
      spell.dataset.hatch = stateOf(bank, place).hatch[0] ?? ""
      Object.assign(spell.style, {
        left: `${edge(place)}%`,
        right: `${right}%`,
        backgroundColor: stateOf(bank, place).colour,
      })
      return spell
    })
    const events = bank.marks.filter(
      ({ step, isEvent }) => isEvent && step <= film.steps[this.#known],
    )
    const flags = events.map(({ step }) =>
      element("b", { style: `left: ${100 * this.#positions[this.#placeOf(step)]}%` }),
    )
    this.#parts.track.replaceChildren(...spells, ...flags)
    Object.assign(this.#parts.scrub, {
      value: SCRUB_POSITIONS * this.#positions[at],
      ariaValueText: `Step ${this.step}: ${stateName(bank, at)}`,
    })
  }

  #drawCharts() {
    const { film, bank, at, pinned } = this
    if (!film) return
    const twin = pinned?.banks.find(({ id }) => id === bank.id) ?? pinned?.banks[pinned.focus]
    const ghost = pinned ? { film: pinned, bank: twin, look: this.#ghostLook } : null
    const shot = { film, bank, at, ghost, known: this.#known, revealed: !this.#hidden }
    for (const panel of this.#panels) panel.draw({ ...shot, asTables: this.#asTables })
  }
}
