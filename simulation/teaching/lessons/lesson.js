// A lesson in three acts: predict, watch the run, and then explore with the sliders.

const one = (selector) => document.querySelector(selector)
const all = (selector, within = document) => [...within.querySelectorAll(selector)]

const LAB = JSON.parse(one("#data").textContent)
const sliders = all("#sliders input")
const position = () => sliders.map((slider) => slider.valueAsNumber)
const besideText = () => getComputedStyle(one("#lab")).position === "sticky"
const calmly = matchMedia("(prefers-reduced-motion)").matches
const bringIntoView = (node, block) => node.scrollIntoView({ block, behavior: calmly ? "auto" : "smooth" })

const player = new bankrun.Player(one("#player"), { charts: LAB.charts, hideOutcome: true })
const map = one("#map") && new ResultsMap(one("#map"), LAB, pick)
const question = all("#before .choices").at(-1)
let guess = null
let leftAt = one("#answer") // the place in the text to which the reader goes from a run

// Put the sliders at a position and its run in the player. The address keeps the position.
function show(to, step) {
  const run = runAt(LAB, to)
  const first = runAt(LAB, LAB.start)
  sliders.forEach((slider, n) => {
    slider.value = to[n]
    slider.ariaValueText = one(`output[for=${slider.id}]`).value = LAB.sliders[n].stops[to[n]]
  })
  player.pause()
  player.load(run.film, { step })
  player.pin(run === first ? null : first.film, "First run")
  one("#repeat code").textContent = run.command
  for (const row of all("tr[data-position]")) {
    row.ariaCurrent = runAt(LAB, JSON.parse(row.dataset.position)) === run
  }
  if (one("#after").hidden) return
  map?.visit(run)
  for (const stale of all("article .check .reply")) stale.textContent = ""
  try {
    history.replaceState(null, "", `#at=${to}`)
  } catch {
    // A sandboxed frame may refuse, as may a browser that limits how often. The lesson goes on.
  }
}

// Play a run with its first chart on screen, Pause under the keyboard, and a button back to `from`.
function watch(to, from) {
  leftAt = from
  show(to, 0)
  const textContent = from === one("#answer") ? "Were you right? ↓" : "Back to the text ↓"
  Object.assign(one("#onward"), { textContent, hidden: false })
  player.play()
  one(".player .play").focus({ preventScroll: true })
  showFirstChart()
}

// As much of the controls as fits above the chart stays in view too.
function showFirstChart() {
  const chart = one(".player figure")
  if (besideText()) return one("#lab").scrollTo(0, 0)
  const height = chart.getBoundingClientRect().bottom - one("#onward").getBoundingClientRect().top
  if (height < innerHeight) bringIntoView(one("#onward"), "start")
  else bringIntoView(chart, "end")
}

function returnToText() {
  if (one("#after").hidden) show(LAB.start, Infinity)
  reveal()
  one("#onward").hidden = true
  leftAt.focus({ preventScroll: true })
  bringIntoView(leftAt, leftAt === one("#answer") ? "start" : "center")
}

// Until there is a prediction the charts can be read, but the run cannot be played.
function lockPlayer(locked) {
  for (const controls of all(".player :is(.transport > :not(.tables, .explain), .reveal, .marks)")) controls.inert = locked
}

// A cell of the map shows how its run ends, and plays the run if it is picked again.
function pick(to, cell) {
  if (runAt(LAB, to) === runAt(LAB, position())) watch(to, cell)
  else show(to, Infinity)
}

function reveal() {
  if (!one("#after").hidden) return
  one("#after").hidden = false
  lockPlayer(false)
  player.hideOutcome = false
  one("#prompt").hidden = true
  for (const slider of sliders) slider.disabled = false
  map?.visit(runAt(LAB, position()))
  if (!question) return
  const right = guess?.dataset.verdict === "Yes" ? guess : question.querySelector("[data-verdict=Yes]")
  for (const button of all("button", question)) button.ariaDisabled = true
  for (const item of [guess, right]) item?.classList.add("judged")
  const said = guess ? ["You said ", ...quoted(guess), ...replyTo(guess), " "] : []
  const answer = guess === right ? [] : ["The answer is ", ...quoted(right), reasonFor(right)]
  say(one("#verdict"), guess && guess === right, ...said, ...answer)
  if (guess && besideText()) bringIntoView(one("#answer"), "center")
}

// A choice may itself begin with yes or no, so the verdict is put in other words.
function replyTo(item) {
  return [item.dataset.verdict === "Yes" ? "Right. " : "Not quite. ", reasonFor(item)]
}

function quoted(item) {
  return ["“", ...item.firstChild.cloneNode(true).childNodes, "”. "]
}

function reasonFor(item) {
  return item.querySelector("template").content.cloneNode(true)
}

// `right` is null where the reader gave no answer. The node is never hidden, so screen readers hear it.
function say(node, right, ...content) {
  const judgement = right === null ? "" : right ? "right" : "wrong"
  node.className = `reply ${judgement}`
  node.replaceChildren(...content)
}

function offer(list, onchoose) {
  for (const item of list.children) {
    const button = element("button", { onclick: () => onchoose(item) }, ...item.childNodes)
    item.append(button)
  }
}

function predict(item) {
  if (guess || !one("#after").hidden) return
  guess = item
  item.classList.add("chosen")
  lockPlayer(false)
  one("#prompt span").textContent = "Now watch the run to its end."
  watch(LAB.start, one("#answer"))
}

// Other questions are judged at once, and may be tried again.
function quiz(list) {
  const reply = element("p", { role: "status" })
  list.after(reply)
  offer(list, (item) => {
    item.classList.add("judged")
    say(reply, item.dataset.verdict === "Yes", ...replyTo(item))
  })
}

// An exercise whose answer is a position of the sliders.
function exercise(row) {
  const [answer, named] = [row.dataset.position, row.dataset.answer].map((text) => JSON.parse(text))
  const reply = element("p", { role: "status" })
  const onclick = () => {
    const right = position().every((stop, n) => !named[n] || stop === answer[n])
    const stops = LAB.sliders.flatMap(({ label, stops }, n) => (named[n] ? `${label}: ${stops[position()[n]]}` : []))
    say(reply, right, `${stops.join(", ")}. ${right ? "That is it." : "Not yet. Try the runs on either side."}`)
    if (right) row.closest("details").open = true
  }
  const button = element("button", { className: "primary", onclick }, "Check this setting")
  row.closest("details").before(element("div", { className: "check" }, button, reply))
}

function linkedPosition() {
  const to = /^#at=([\d,]+)$/.exec(location.hash)?.[1].split(",").map(Number)
  const fits = to?.length === sliders.length && to.every((stop, n) => stop < LAB.sliders[n].stops.length)
  return fits ? to : null
}

function followLink() {
  const to = linkedPosition()
  if (to) {
    show(to, Infinity)
    reveal()
  }
}

for (const slider of sliders) slider.oninput = () => show(position(), Infinity)
for (const list of all(".choices")) list === question ? offer(list, predict) : quiz(list)
for (const row of all("details tr[data-answer]")) exercise(row)
for (const row of all("tr[data-position]")) {
  const to = JSON.parse(row.dataset.position)
  const onclick = ({ currentTarget }) => watch(to, currentTarget)
  const ariaLabel = `Play ${LAB.sliders.map(({ label, stops }, n) => `${label} ${stops[to[n]]}`).join(", ")}`
  row.cells[0].prepend(element("button", { className: "watch", ariaLabel, onclick }))
}
one("#skip").onclick = one("#onward").onclick = returnToText
one("#player").addEventListener("end", reveal)
addEventListener("hashchange", followLink)

lockPlayer(true)
one("#prompt span").textContent = "Pick one, and the run will play."
show(LAB.start, 0)
if (!question) reveal()
followLink()
