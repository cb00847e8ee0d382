// The projector. It makes no moves, and is told nothing that a student may not know.

const { Player, Plot, shape } = bankrun
const player = new Player(byId("player"), { charts: ["sheet", "withdrawals", "price"], header: false, keys: document })
let replayed = null
document.documentElement.classList.toggle("copy", window !== top)

const link = new Link("", draw)
// A chart is drawn to fit the space that the window and a long title leave for it.
const resizes = new ResizeObserver(() => requestAnimationFrame(() => link.state.room && draw(link.state)))
for (const box of [document.body, byId("chart")]) resizes.observe(box)

// A clicker's Page Down is passed to the lecturer's page, which hears it only in the same browser.
const clicker = new BroadcastChannel(addressOf("clicker"))
addEventListener("keydown", ({ key, repeat }) => key === "PageDown" && !repeat && clicker.postMessage(key))

function draw(state) {
  const { room, projector } = state
  const slide = room.phase === "lobby" ? "join" : projector.slide
  showClock(state)
  byId("corner").hidden = slide !== "game"
  byId("title").className = ["game", "join"].includes(slide) ? "" : "long"
  fill("conditions", slide === "game" && room.conditions.join(", "))
  if (slide !== "replay") {
    player.pause()
    replayed = null
  }
  if (slide === "join") drawJoin(room, projector)
  else if (slide === "game") drawGame(state)
  else drawDebrief(slide, projector.discussed, state.debriefs ?? [])
}

function plotIn(id, drawing, data) {
  const plot = new Plot(byId(id))
  const outcome = drawing(plot, data)
  byId(id).replaceChildren(plot.svg)
  return outcome
}

const canvas = (width, height, children) =>
  shape("svg", { viewBox: `0 0 ${width} ${height}`, "font-size": 19, "dominant-baseline": "central" }, ...children)
const write = (x, y, text, anchor, more) => shape("text", { x, y, "text-anchor": anchor, ...more }, text)

function drawJoin(room, { students, locked }) {
  showOnly("join")
  fill("title", `Open an account at ${room.bank}`)
  byId("local").hidden = SETUP.reachable
  fill("count", `${students.length} joined${locked ? ". The door is locked." : ""}`)
  fill("names", [...students].reverse().map((name) => element("span", { dir: "auto" }, name)))
}

function drawGame({ room, queue, projector }) {
  const { phase, books } = room
  showOnly("game")
  fill("title", phase === "over" ? `${room.bank} ${room.failed ? "failed" : "survived"}` : roundName(room))
  if (phase === "over") byId("title").className = room.failed ? "bad" : "good"
  const left = { briefing: "briefing", over: "result" }[phase] ?? "queue"
  for (const id of ["briefing", "result", "queue"]) byId(id).hidden = id !== left
  fill("rules", rulesOf(room))
  if (left === "queue") drawQueue(phase, queue)
  if (left === "result") drawResult(projector)
  fill("books-title", `The books of ${room.bank}`)
  fill("books", balanceSheet(books, room.opening))
  fill("book-rows", figuresOf(room.book_rows))
  fill("price", books.price.toFixed(1))
  fill("leverage", leverageOf(books))
  fill("leverage-note", books.leverage ? "assets for each $1 of equity" : "no equity is left")
  fill("recovery-title", room.failed ? "It paid" : "If it failed")
  fill("recovery", `${Math.round(100 * room.recovery)} cents`)
  fill("news", phase !== "over" && newsOf(room))
  const stale = phase === "deciding" && room.prices.length ? "Last round: " : ""
  const loss = books.loss > 0 && phase === "briefing" && `Disclosed: the bonds held at cost have lost ${dollars(books.loss)}, which is taken off here. `
  fill("report", loss, stale, room.report, " ", element("b", {}, room.ending))
  plotIn("prices", drawPrices, room)
}

// Each kind of dot differs in shape as well as in colour.
const DOTS = {
  staying: ["still in", (r) => shape("circle", { r, fill: STAY })],
  partly: ["took some", (r) => shape("path", { d: `M${-r} 0a${r} ${r} 0 0 0 ${2 * r} 0z`, fill: STAY })],
  gone: ["gone", (r) => shape("circle", { r: 0.9 * r, fill: "none", stroke: MUTED, "stroke-width": r / 6 })],
  unknown: ["players, choosing in secret", (r) => shape("circle", { r, fill: MUTED })],
}

function drawQueue(phase, queue) {
  const { seats, partly, gone } = queue
  const seen = "gone" in queue
  const counts = seen ? { staying: seats - partly - gone, partly, gone } : { unknown: seats }
  const kinds = Object.entries(counts).filter(([, count]) => count)
  const unseen = phase === "deciding" ? "Decide on your phone" : "The bank is still open"
  fill("queue-title", seen ? `${percent(queue.share_out)} of the class's money is out` : unseen)
  const columns = Math.max(4, Math.ceil(Math.sqrt(seats)))
  const dots = kinds.flatMap(([kind, count]) => Array(count).fill(kind)).map((kind, i) =>
    shape("g", { transform: `translate(${(i % columns) + 0.5} ${Math.floor(i / columns) + 0.5})` }, DOTS[kind][1](0.38)),
  )
  fill("dots", canvas(columns, Math.ceil(seats / columns), dots))
  const symbol = (kind) => shape("svg", { viewBox: "-1 -1 2 2" }, DOTS[kind][1](1))
  fill("key", kinds.map(([kind, count]) => element("span", {}, symbol(kind), `${count} ${DOTS[kind][0]}`)))
}

function drawResult({ takings, podium, tied }) {
  fill("takings", takingsOf(takings))
  const best = podium.map(([name, total]) => [element("bdi", {}, name), dollars(total)])
  if (tied) best.push([`and ${tied} more with`, best.at(-1)[1]])
  fill("podium", podium.length && tableRows(["Richest so far", "All games"], best))
}

const SIDES = {
  "What it has": { nonmarketable: "Loans", htm: "Bonds at cost", afs: "Bonds for sale", cash: "Cash" },
  "What it owes, and equity": { insured: "Other savers", unpaid: "Unpaid", firm: "A firm", players: "The class", equity: "Equity" },
}

// Two stacks on the scale of the opening books, whose outline stays as the bank shrinks.
function balanceSheet(books, opening) {
  const total = (sheet, items) => Object.keys(items).reduce((sum, item) => sum + Math.max(sheet[item], 0), 0)
  const tallest = Math.max(...[books, opening].flatMap((sheet) => Object.values(SIDES).map((items) => total(sheet, items))))
  const [floor, width] = [440, 255]
  const scale = (floor - 4) / tallest
  const stacks = Object.entries(SIDES).flatMap(([side, items], column) => {
    const [x, ghost] = [column * (width + 10), scale * total(opening, items)]
    const parts = [
      shape("rect", { x, y: floor - ghost, width, height: ghost, fill: "none", stroke: "var(--line)", "stroke-dasharray": "6 5" }),
      write(x + width / 2, floor + 18, side, "middle", { fill: MUTED }),
    ]
    const labels = []
    let [top, written] = [floor, floor + 11]
    for (const [item, name] of Object.entries(items)) {
      const height = scale * Math.max(books[item], 0)
      if (Math.abs(books[item]) < 0.5 && !["cash", "equity"].includes(item)) continue
      top -= height
      parts.push(shape("rect", { x, y: top, width, height, fill: SETUP.colours[item] ?? SETUP.colours.uninsured, stroke: "white" }))
      written = Math.min(top + height / 2, written - 22, height < 8 ? top - 13 : floor)
      const ink = item === "unpaid" && height > 20 ? "white" : books[item] < 0 ? "var(--bad)" : "var(--ink)"
      const style = { fill: ink, class: height > 20 ? "on" : "", "font-size": 18 }
      labels.push(write(x + 7, written, item === "htm" && books.loss ? "Bonds, net" : name, "start", style))
      labels.push(write(x + width - 7, written, (Math.abs(books[item]) < 1 ? exactly : dollars)(books[item]), "end", { ...style, "font-weight": 700 }))
    }
    return [...parts, ...labels]
  })
  return canvas(2 * width + 10, floor + 32, stacks)
}

// A firm's withdrawal moves the price between two rounds, which shows as a straight drop.
function drawPrices(plot, { prices, books, settings }) {
  const rounds = prices.flatMap(([before, after], closed) => [[closed, before], [closed + 1, after]])
  const points = [[0, 100], ...rounds, [prices.length, books.price]]
  const xTicks = [settings.rounds, 0].map((round) => [round, String(round)])
  plot.axes({ x: [-0.2, settings.rounds], y: [Math.min(80, books.price) - 2, 102], xTicks, xLabel: "Round", yLabel: "" })
  plot.line(points, { stroke: LEAVE, width: 4 })
  for (const point of points) plot.dot(point, { fill: LEAVE })
}

function drawDebrief(slide, number, debriefs) {
  const game = debriefs[number - 1]
  showOnly(game && (slide in SLIDES ? "debrief" : slide))
  if (!game) {
    fill("title", "Working out the debrief…")
  } else if (slide === "games") {
    fill("title", "The games compared, and what $100 became in each")
    fill("comparison", comparison(debriefs))
  } else if (slide === "replay") {
    fill("title", `Game ${number} again (${game.label}), for the whole bank`)
    if (replayed === number) return
    replayed = number
    player.load(game.film, { step: 0 })
    if (!matchMedia("(prefers-reduced-motion: reduce)").matches) player.play()
  } else {
    const { title, notes, rows } = plotIn("chart", SLIDES[slide], game)
    fill("title", `Game ${number}: ${title}`)
    fill("notes", notes)
    fill("chart-rows", rows)
    byId("chart").firstChild.setAttribute("aria-label", `Chart: ${title}. Its figures are in the table below.`)
  }
}
