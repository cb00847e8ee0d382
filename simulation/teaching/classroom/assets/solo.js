// The solo game. Every outcome was worked out when the page was built, so this only looks them up.

/** @typedef {{ name: string, about: string, question: string, crowds: Record<string, Record<string, number[]>> }} Scenario */

/** @type {{ scenario: Scenario, crowd: string, made: string[] }} */
let current
/** @type {string[][]} The table of results, with a row for each finished game. */
let played = []

/**
 * Change the table as the browser has stored it, since another tab may have added to it.
 * @param {(rows: string[][]) => string[][]} change
 */
function updateResults(change) {
  try {
    const changed = change(JSON.parse(localStorage.bankrunSolo ?? "[]"))
    localStorage.bankrunSolo = JSON.stringify(changed)
    played = changed
    fill("kept", "This browser keeps the table until you clear it.")
  } catch {
    played = change(played)
    fill("kept", "This browser cannot store the table, so copy it before you reload or leave.")
  }
}

/**
 * What the student sees after these choices, in the current game.
 * @param {string[]} made
 * @returns {Record<string, View>} The views `room` and `seat`.
 */
function positionAfter(made) {
  const places = [...current.scenario.crowds[current.crowd][made.join(" ")]]
  const next = () => SETUP.values[places.shift() ?? 0]
  /** @param {string[]} keys */
  const view = (keys) => Object.fromEntries(keys.map((key) => [key, next()]))
  return { room: view(SETUP.keys.room), seat: view(SETUP.keys.seat) }
}

/**
 * How the current game would have ended, had the student made these choices and then stayed.
 * @param {string[]} made
 * @returns {string}
 */
function endAfter(made) {
  const { room, seat } = positionAfter(made)
  if (!seat.payoff) return endAfter([...made, "stay"])
  return `${exactly(seat.payoff.total)}, bank ${room.failed ? "fails" : "survives"}`
}

/** @param {Scenario} scenario */
function startGame(scenario) {
  const crowds = Object.keys(scenario.crowds)
  current = { scenario, crowd: crowds[Math.floor(Math.random() * crowds.length)], made: [] }
  drawPosition()
}

/** @param {string} choice */
function choose(choice) {
  current.made.push(choice)
  drawPosition()
}

function drawPosition() {
  const { scenario, crowd, made } = current
  const { room, seat } = positionAfter(made)
  const status = seat.balance ? "What do you do?" : "You are out, but the others play on."
  keepFocus(() => {
    drawAccount(room, seat, status)
    byId("watch").hidden = Boolean(seat.balance || seat.payoff)
    byId("verdict").hidden = !seat.payoff
  }, "watch", "round")
  if (!seat.payoff) return
  fill("crowd", `The other depositors were ${crowd} this time.`)
  fill("instead-title", "Against the same depositors")
  fill("instead", figuresOf([["Staying throughout", endAfter([])], ["Taking all in round 1", endAfter(["all"])]]))
  fill("question", scenario.question)
  const row = [scenario.name, crowd, room.failed ? "failed" : "survived", exactly(seat.payoff.total)]
  updateResults((rows) => [...rows, row])
}

function drawMenu() {
  showOnly("menu")
  byId("history").hidden = !played.length
  fill("played", tableRows(["Game", "Others", "Bank", "You got"], played))
}

byId("others").after(/** @type {HTMLTemplateElement} */ (byId("extras")).content)
for (const [id, choice] of Object.entries({ stay: "stay", half: "half", all: "all", watch: "stay" })) {
  byId(id).onclick = ({ detail }) => detail < 2 && choose(choice) // a double click plays one round
}
byId("again").onclick = () => keepFocus(drawMenu, "pick")
byId("forget").onclick = () => {
  if (confirm("Clear the table of your games? It cannot be brought back.")) updateResults(() => [])
  keepFocus(drawMenu, "pick")
}
for (const scenario of SETUP.scenarios) {
  const button = element("button", { onclick: () => startGame(scenario) }, element("b", {}, scenario.name), " ", scenario.about)
  byId("scenarios").append(button)
}
updateResults((rows) => rows)
drawMenu()
