// The debrief's slides. Each draws one game on a plot, and gives the slide's title, its notes,
// and the rows of a table that holds the chart's figures for a screen reader.

const [MUTED, STAY, LEAVE] = ["muted", "stay", "leave"].map((name) => `var(--${name})`)
const SLIDES = { clearing: clearingSlide, payoffs: payoffsSlide, leverage: leverageSlide }

const note = (lead, colour, rest) => element("p", {}, element("b", { style: `color: ${colour}` }, lead), rest)
const remark = (text) => element("p", { className: "muted" }, text)
const cannotBreak = () => note("The class alone cannot break this bank.", "inherit", " It would have survived if every player had left.")
const inPercent = (points) => points.map((point) => point && point.map((share) => 100 * share))

function roundMark(plot, [x, y], name) {
  plot.dot([x, y], { fill: LEAVE, radius: 0.75 })
  plot.label(name, [[x, y]], { ink: "white", halo: false, bold: true })
}

function takingsOf(takings) {
  const names = { stayed: "Stayed", some: "Took some", all: "Took all" }
  const rows = takings.map(({ group, count, mean }) => [names[group], String(count), element("b", {}, dollars(mean))])
  return tableRows(["Choice", "Players", "On average"], rows)
}

// The clearing diagram and "Why run?" each mark a share, and a class will ask why the two differ.
function twoShares({ tipping }, { turn }) {
  if (tipping === null || !turn || percent(tipping) === percent(turn)) return null
  const theory = `Past the tipping point, ${percent(tipping)}, the theory's depositors never stop.`
  const game = `But leaving pays ${tipping < turn ? "only" : "already"} at ${percent(turn)}, where the bank fails.`
  return note(`${percent(tipping)} or ${percent(turn)}?`, "inherit", ` ${theory} ${game}`)
}

function clearingSlide(plot, { clearing, why_run, rounds, threshold, failed, breakable, share_out: end }) {
  const { curve, before, minimal, maximal, tipping } = clearing
  plot.axes({ x: [-3, 103], y: [-4, 108], xLabel: "Out so far, % of the class's money", yLabel: "Out after the next move, %" })
  plot.line([[0, 0], [100, 100]], { stroke: MUTED, width: 1.5 })
  if (before) plot.line(inPercent(before), { stroke: STAY, width: 2, dash: "7 7" })
  plot.line(inPercent(curve), { stroke: STAY, width: 4 })

  let out = 0
  const moves = rounds.map(({ share }, i) => ({ name: String(i + 1), from: out, to: (out += share) })).filter(({ from, to }) => to > from)
  plot.line(inPercent([[0, 0], ...moves.flatMap(({ from, to }) => [[from, to], [to, to]])]), { stroke: LEAVE, width: 4 })
  for (const { name, from, to } of moves) roundMark(plot, [100 * from, 100 * to], name)
  const levels = maximal - minimal < 1e-6 ? { "only solution": minimal } : { "smallest run": minimal, "largest run": maximal }
  if (tipping !== null) levels["tipping point"] = tipping
  for (const [name, level] of Object.entries(levels)) {
    const at = 100 * level
    plot.dot([at, at], { fill: name === "tipping point" ? "white" : STAY, stroke: STAY, width: 3, radius: 0.45 })
    const [x, linesUp, align] = at > 70 ? [at - 1, 1, "end"] : [at + 2, -1, "start"]
    plot.label(`${name}, ${percent(level)}`, [1, 2, -1, -2, -3].map((n) => [x, at, n * linesUp]), { ink: STAY, bold: true, align })
  }

  const past = tipping !== null && end > tipping
  const side = !breakable ? ", too little to break the bank" : tipping === null ? "" : past ? ", past the tipping point" : ", short of the tipping point"
  const notes = [
    note("The class", LEAVE, ` climbed a stair in each round in which it took money out. The bank ${failed ? "failed" : "survived"}.`),
    note("The theory:", STAY, ` what depositors would want out, to keep leverage under ${threshold}. Above the diagonal, the run feeds itself.`),
    curve.slice(1, -1).includes(null) && element("p", {}, "It jumps when the bank must sell bonds held at cost."),
    twoShares(clearing, why_run),
    breakable ? past && !failed && element("p", {}, "The class stopped in time.") : cannotBreak(),
    before && remark("Dashed: the theory before the news moved money."),
  ]
  const figures = [...Object.entries(levels).map(([name, at]) => [`Theory: ${name}`, at]), ...moves.map(({ name, to }) => [`After round ${name}`, to])]
  const rows = tableRows(["Point", "Share of the class's money"], figures.map(([name, at]) => [name, percent(at)]))
  return { title: `${percent(end)} of the class's money taken out${side}`, notes, rows }
}

function payoffsSlide(plot, { why_run, clearing, breakable, takings, seats, rounds }) {
  const { points, turn, played } = why_run
  const top = 1.2 * Math.max(...points.flatMap(({ stay, leave }) => [stay, leave]))
  plot.axes({ x: [-2, 102], y: [0, top], xLabel: "What the others take out, % of the class's money", yLabel: "What your $100 becomes" })
  const lines = [["leave", LEAVE, "you take all", "taking all paid", -1], ["stay", STAY, "you stay", "staying paid", 1]]
  for (const [choice, ink, text, , linesUp] of lines) {
    const line = points.map((each) => [100 * each.others, each[choice]])
    plot.line(line, { stroke: ink, width: 4, dash: choice === "leave" ? "10 6" : undefined })
    plot.label(text, [[0, points[0][choice], linesUp]], { ink, bold: true, align: "start" })
  }
  for (const [choice, ink, , paid, linesUp] of lines.filter(([choice]) => played[choice])) {
    const [x, y] = [100 * played[choice].others, played[choice][choice]]
    const { stay, leave } = played[choice]
    const away = 1.2 * linesUp * (leave > stay + 0.005 ? -1 : 1) // from the other line
    plot.dot([x, y], { fill: "white", stroke: ink, width: 4, radius: 0.5 })
    const align = x > 80 ? "end" : x < 20 ? "start" : "middle"
    plot.label(`here, ${paid} ${exactly(y)}`, [1, 2, -1].map((n) => [x, y, n * away]), { ink, bold: true, align })
  }
  const notes = [
    note("Staying", STAY, " earns interest, but only if the bank survives."),
    note("Leaving", LEAVE, " gives up the interest, and puts you in the queue while there is still something to sell."),
    turn && element("p", {}, "So the best move is whatever you expect the others to do."),
    !breakable && cannotBreak(),
    twoShares(clearing, why_run),
    element("table", {}, ...takingsOf(takings)),
    remark(`This game's ${plural(seats, "seat")} and news${rounds.length ? `, with your choice in round ${rounds.length}` : ""}. Rings mark what happened.`),
  ]
  const rows = tableRows(["The others take out", "You stay", "You take all"], points.map(({ others, stay, leave }) => [percent(others), exactly(stay), exactly(leave)]))
  if (turn === null) return { title: "leaving never pays more than staying", notes, rows }
  return { title: `leaving pays ${turn ? `once others take ${percent(turn)} of the class's money` : "whatever the others do"}`, notes, rows }
}

function leverageSlide(plot, { rounds, threshold, share_out: out }) {
  const played = rounds.map((each, i) => ({ ...each, name: String(i + 1) }))
  const solvent = played.filter(({ leverage }) => leverage !== null)
  const levels = [threshold, ...solvent.map(({ leverage }) => leverage)]
  const [low, high] = [Math.min(...levels), Math.max(...levels)]
  const margin = 0.15 * (high - low) + 0.5
  plot.axes({ x: [low - margin, high + margin], y: [-4, 108], xLabel: "Leverage that players were shown", yLabel: "Out in the round, % of the class's money" })
  plot.line([[threshold, 0], [threshold, 102]], { stroke: STAY, width: 3, dash: "8 8" })
  plot.label("threshold", [[threshold, 105]], { ink: STAY, bold: true })
  const points = solvent.map(({ leverage, share }) => [leverage, 100 * share])
  plot.line(points, { stroke: LEAVE })
  solvent.forEach(({ name }, i) => roundMark(plot, points[i], name))

  const early = solvent.reduce((sum, { leverage, share }) => sum + (leverage <= threshold ? share : 0), 0)
  const rows = played.map((each) => [each.name, leverageOf(each), percent(each.share)])
  const notes = [
    element("p", {}, `In theory nobody moves while leverage is under ${threshold}. Whoever did was acting on something else.`),
    element("table", {}, ...tableRows(["Round", "Leverage", "Out"], rows)),
  ]
  const title = out ? `${percent(early)} of the class's money taken out under the threshold` : "nobody took money out"
  return { title, notes, rows: tableRows(["Round", "Leverage", "Share of the class's money"], rows) }
}

function comparison(games) {
  const mean = (game, group) => game.takings.find((each) => each.group === group)?.mean
  const rows = games.map((game, i) => [
    `${i + 1}. ${game.label}`,
    element("div", { className: "bar" }, element("span", { style: `width: ${13 * game.share_out}rem` }), percent(game.share_out)),
    element("b", { className: game.failed ? "bad" : "good" }, game.failed ? "failed" : "survived"),
    ...[mean(game, "stayed"), mean(game, "all"), game.mean].map((amount) => (amount === undefined ? "–" : dollars(amount))),
  ])
  return tableRows(["Game", element("div", { className: "bar" }, "Out, % of the class's money"), "The bank", "Stayed", "Took\u00a0all", "Everyone"], rows)
}
