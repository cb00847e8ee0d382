// The lecturer's console. The secret leaves the address bar at once, as the screen may be mirrored.

sessionStorage.bankrunKey = new URLSearchParams(location.search).get("key") ?? sessionStorage.bankrunKey ?? ""
history.replaceState(null, "", location.pathname)

const DOUBLE_CLICK_MS = 400
const TIME_UP_MS = 2000 // for which a click that was meant to end the round does nothing
const form = byId("settings")
const NEWS = ["rumour", "withdrawal", "rescue"]
const redraw = (state, changed) => keepFocus(() => draw(state, changed), "advance", "start")
const link = new Link(sessionStorage.bankrunKey, redraw, () => showOnly("denied"))
let [drawn, finished, advancedAt, timeUpUntil] = [false, 0, -Infinity, -Infinity]
let runningOut = null // the turn, while its clock is in its last seconds
const chips = new Map() // kept from one update to the next, so that a click is not lost between them

byId("to-phone").href = addressOf("")
byId("to-screen").href = byId("preview").src = addressOf("screen")
byId("gradebook").action = addressOf("gradebook")
byId("key").value = link.key

const timeIsUp = () => performance.now() < timeUpUntil

function advance() {
  if (byId("playing").hidden || timeIsUp() || performance.now() < advancedAt + DOUBLE_CLICK_MS) return
  advancedAt = performance.now()
  link.send({ do: "advance", turn: link.state.console.turn })
}

const show = (slide) => link.send({ do: "show", slide, game: byId("discussed").selectedIndex + 1 })

byId("advance").onclick = advance
byId("pause").onclick = () => link.send({ do: "pause", on: !link.state.room.paused })
byId("end").onclick = () => confirm("Finish this game now? It will count in the gradebook and the ranking.") && link.send({ do: "end" })
byId("discard").onclick = () => {
  const { game } = link.state.room
  if (confirm(`Discard game ${game}? Nothing in it will count, and it cannot be brought back.`)) link.send({ do: "discard", game })
}
byId("lock").onchange = ({ target }) => link.send({ do: "lock", on: target.checked })
byId("discussed").onchange = () => show(link.state.console.slide)
for (const news of NEWS) byId(news).onclick = () => link.send({ do: "fire", news })
for (const button of document.querySelectorAll("[data-slide]")) button.onclick = () => show(button.dataset.slide)

// A presenter's clicker sends Page Down, to this window or to the projector's.
addEventListener("keydown", (event) => {
  if (event.key !== "PageDown" || event.repeat || byId("playing").hidden) return
  event.preventDefault()
  advance()
})
new BroadcastChannel(addressOf("clicker")).onmessage = () => link.state.console && advance()

form.onsubmit = (event) => {
  event.preventDefault()
  if (timeIsUp()) return
  const read = (input) => [input.name, input.type === "checkbox" ? input.checked : input.valueAsNumber]
  const settings = Object.fromEntries([...form.querySelectorAll("input")].map(read))
  link.send({ do: "start", settings: { ...settings, interest: settings.interest / 100 } })
}

function draw(state, changed) {
  const { room, console: desk } = state
  const playing = !["lobby", "over"].includes(room.phase)
  showOnly("console")
  showClock(state)
  if (changed.refused) fill("refused", changed.refused.why)
  fill("trouble", state.trouble)
  fill("warning", !playing && state.warning)
  watchClock(state)
  fill("round", roundName(room) || room.bank)
  const clockLost = room.phase === "deciding" && room.settings.seconds && state.clock === null
  fill("progress", progress(state), clockLost && " The server has restarted, so this round has no clock. End it yourself.")
  byId("playing").hidden = !playing
  form.hidden = playing
  if (playing) drawControls(room)
  if (playing || !drawn) drawSettings(desk) // so that a discarded game's settings stay in the form
  drawn = true
  fill("start", timeIsUp() ? "Time is up" : `Start game ${desk.finished.length + 1}`)
  for (const id of ["advance", "start"]) byId(id).setAttribute("aria-disabled", timeIsUp())
  drawSlides(desk, playing, state.saved)
  byId("gradebook").hidden = !finished
  fill("graded", state.graded)
  if (changed.console) drawStudents(desk)
}

// When the clock ends a round, the button that would have ended it rests before it does anything else.
function watchClock({ clock, console: { turn } }) {
  if (runningOut && runningOut !== turn) {
    timeUpUntil = performance.now() + TIME_UP_MS
    setTimeout(() => redraw(link.state, {}), TIME_UP_MS + 50)
  }
  runningOut = clock !== null && clock <= 2 ? turn : null
}

function progress({ room, queue, console: { answered, waiting } }) {
  if (room.phase === "lobby") return "Start when the class has joined. To rehearse alone, just start: bots take the empty seats."
  if (room.phase === "briefing") return `${plural(queue.seats, "seat")}. The rules are on the projector and on the phones.`
  if (room.phase === "deciding") return answered + waiting ? `${answered} of ${answered + waiting} have answered.` : "Only bots have money in the bank, and they have answered."
  if (room.phase === "between") return "The bank is still open."
  return `The bank ${room.failed ? "failed" : "survived"}. Change one thing and play again, or debrief.`
}

function drawControls({ phase, round, paused, news }) {
  byId("advance").textContent = phase === "deciding" ? `End round ${round}` : timeIsUp() ? "Time is up" : `Open round ${round + 1}`
  byId("pause").textContent = paused ? "Go on" : "Pause"
  byId("pause").disabled = phase !== "deciding"
  byId("end").disabled = phase === "briefing"
  for (const id of NEWS) byId(id).disabled = phase === "deciding" || news.some(({ kind }) => kind === id)
}

function drawSettings({ settings }) {
  const values = { ...settings, interest: Number((100 * settings.interest).toPrecision(12)) }
  for (const input of form.querySelectorAll("input")) {
    input[input.type === "checkbox" ? "checked" : "value"] = values[input.name]
  }
}

function drawSlides(desk, playing, saved) {
  byId("debrief").hidden = playing || !desk.finished.length
  if (finished !== desk.finished.length) {
    finished = desk.finished.length
    byId("discussed").replaceChildren(...desk.finished.map((label, i) => new Option(`Debrief game ${i + 1}: ${label}`)))
    byId("discussed").selectedIndex = finished - 1
  }
  const slide = desk.turn.endsWith("lobby") ? "join" : desk.slide
  for (const button of document.querySelectorAll("[data-slide]")) {
    button.setAttribute("aria-pressed", button.dataset.slide === slide)
  }
  fill("saved", finished && (saved[finished - 1] ?? "Saving…"))
}

function drawStudents({ students, locked }) {
  byId("lock").checked = locked
  fill("count", plural(students.length, "student"))
  const here = new Set(students.map(({ player }) => player))
  for (const [player, chip] of chips) if (!here.has(player)) chip.remove()
  for (const { player, nickname, online, waiting, total } of students) {
    if (!chips.has(player)) chips.set(player, byId("students").appendChild(chipFor(player, nickname)))
    const notes = [total !== null && dollars(total), !online && "away", online && waiting && "thinking"]
    chips.get(player).querySelector("small").textContent = notes.filter(Boolean).join(", ")
  }
}

function chipFor(player, nickname) {
  const onclick = () => confirm(`Remove ${nickname}?`) && link.send({ do: "remove", player })
  const remove = element("button", { title: `Remove ${nickname}`, onclick }, "×")
  remove.setAttribute("aria-label", remove.title)
  return element("li", {}, element("bdi", {}, nickname), element("small"), remove)
}
