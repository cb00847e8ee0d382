// The step cursor, which everything on the page follows.

const STEP_MILLISECONDS = 700

function exact(amount) {
  const size = Math.abs(amount)
  if (size && size < 0.1) return amount.toLocaleString("en", { maximumSignificantDigits: 3 })
  if (size >= 1e5) return compact(amount, 5)
  return amount.toLocaleString("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 })
}

class Player {
  film = null
  bank = null
  at = 0
  pinned = null
  onchange = () => {}
  #timer = null
  #panels = []

  static async open() {
    const player = new Player()
    const redraw = () => player.#requestCharts()
    const panels = Object.entries(DATA.charts).map(([name, chart]) => new Panel(name, chart, redraw))
    await Promise.all(panels.map((panel) => panel.embed()))
    player.#panels = panels
    player.#listen()
    return player
  }

  get step() {
    return this.film.steps[this.at]
  }

  // Show a film at this step, or at the last that it has before it.
  load(film, step) {
    this.film = film
    const system = film.bankCount > 1
    for (const { name, figure } of this.#panels) {
      figure.hidden = !system && ["banks", "harm"].includes(name)
    }
    byId("headline").textContent = byId("headline").title = film.headline
    const check = { textContent: `Check: ${film.check}`, className: film.check, title: film.verdict }
    Object.assign(byId("check"), check)
    byId("steps").textContent = film.steps.at(-1).toLocaleString("en")
    byId("scrub").max = film.steps.length - 1
    byId("bank").replaceChildren(...film.banks.map((bank) => new Option(bank.name)))
    byId("bank").hidden = !system
    this.at = this.#placeOf(step)
    this.follow(film.focus)
  }

  follow(index) {
    this.bank = this.film.banks[index]
    byId("bank").selectedIndex = index
    this.#drawTimeline()
    this.go(this.at)
  }

  go(place) {
    const { film, bank } = this
    const at = (this.at = Math.min(Math.max(place, 0), film.steps.length - 1))
    const { name, colour, ink } = DATA.states[bank.states[at]]
    byId("scrub").value = at
    byId("step").textContent = this.step.toLocaleString("en")
    byId("sentence").textContent = bank.sentences[at]
    byId("state").textContent = name
    byId("unsettled").hidden = Boolean(bank.books.settled[at])
    Object.assign(byId("state").style, { background: colour, color: ink })
    for (const column of ["withdrawals", "paid", "sold", "equity", "leverage"]) {
      const value = bank.books[column][at]
      byId(column).textContent = value === null ? "no equity" : exact(value)
    }
    byId("price").textContent = film.price[at].toFixed(4)
    bank.marks.forEach(({ step }, index) => {
      byId("marks").children[index].classList.toggle("reached", step <= this.step)
    })
    this.#requestCharts()
    this.onchange()
  }

  jump(place) {
    this.pause()
    this.go(place)
  }

  // Playing passes over the steps in which next to nothing moves. Stepping does not.
  play() {
    const last = () => this.film.steps.length - 1
    if (this.at === last()) this.go(0)
    byId("play").textContent = "Pause"
    this.#timer = setInterval(() => {
      const next = this.film.lively.indexOf(true, this.at + 1)
      this.go(next < 0 ? last() : next)
      if (this.at === last()) this.pause()
    }, STEP_MILLISECONDS)
  }

  pause() {
    clearInterval(this.#timer)
    this.#timer = null
    byId("play").textContent = "Play"
  }

  #placeOf(step) {
    return this.film.steps.findLastIndex((each) => each <= step)
  }

  #listen() {
    const actions = {
      first: () => this.jump(0),
      back: () => this.jump(this.at - 1),
      play: () => (this.#timer ? this.pause() : this.play()),
      forward: () => this.jump(this.at + 1),
      last: () => this.jump(Infinity),
    }
    for (const [id, action] of Object.entries(actions)) byId(id).onclick = action
    byId("scrub").oninput = ({ target }) => this.jump(target.valueAsNumber)
    byId("bank").onchange = ({ target }) => this.follow(target.selectedIndex)
    const keys = { Home: "first", ArrowLeft: "back", " ": "play", ArrowRight: "forward", End: "last" }
    addEventListener("keydown", (event) => {
      const typing = event.target.matches("select, input:not(#scrub)")
      if (keys[event.key] && !typing && !event.altKey && !event.ctrlKey && !event.metaKey) {
        event.preventDefault()
        actions[keys[event.key]]()
      }
    })
  }

  #drawTimeline() {
    const { states, marks } = this.bank
    const share = (place) => (100 * place) / Math.max(states.length - 1, 1)
    const stops = states.map(
      (state, at) => `${DATA.states[state].colour} ${share(at - 0.5)}% ${share(at + 0.5)}%`,
    )
    byId("scrub").style.background = `linear-gradient(to right, ${stops})`
    const flag = ({ step, label }) =>
      element("span", { title: label, style: `left: ${share(this.#placeOf(step))}%` }, "▼")
    byId("events").replaceChildren(...marks.filter((mark) => mark.isEvent).map(flag))
    const button = ({ step, label, isEvent }) => {
      const onclick = () => this.jump(this.#placeOf(step))
      return element("button", { className: isEvent ? "event" : "", onclick }, `${step}: ${label}`)
    }
    byId("marks").replaceChildren(...marks.map(button))
  }

  // However often the cursor moves, the charts are drawn at most once a frame.
  #requestCharts() {
    cancelAnimationFrame(this.request)
    this.request = requestAnimationFrame(() => {
      if (!this.film) return
      const { film, bank, at, pinned } = this
      const twin = pinned?.banks.find(({ id }) => id === bank.id) ?? pinned?.banks[pinned.focus]
      const shot = { film, bank, at, ghost: pinned && { film: pinned, bank: twin } }
      for (const panel of this.#panels) if (!panel.figure.hidden) panel.draw(shot)
      document.body.dataset.drawn = this.step
    })
  }
}
