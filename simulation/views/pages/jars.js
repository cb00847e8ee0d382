// The depositors' chart. See bank_charts.js for a shot.

const [STUCK, LEFT_UNPAID] = ["stuck", "unpaid"].map((name) =>
  STYLE.depositors.findIndex(({ id }) => id === name),
)

// The middle of each jar in pixels, in the network or else in rows, and the size of the largest.
function placeJars({ width, height, em }, { counts, places: network }) {
  const least = Math.min(Math.ceil(Math.sqrt((counts.length * width) / height)), counts.length)
  const tries = upTo(least >> 1).map((more) => least + more)
  const columns = tries.find((each) => counts.length % each === 0) ?? least // full rows, if near
  const cell = [width / columns, Math.min(height / Math.ceil(counts.length / columns), 7 * em)]
  const filled = network ? 0.48 : 0.78
  const jar = [Math.min(...cell) * filled, cell[1] * filled]
  const inRows = (_, i) => [
    ((i % columns) + 0.5) * cell[0],
    (Math.floor(i / columns) + 0.5) * cell[1],
  ]
  const inDisc = ([x, y]) => [
    (width + x * (width - jar[0])) / 2,
    (height + y * (height - jar[1])) / 2,
  ]
  return { jar, places: network?.map(inDisc) ?? counts.map(inRows) }
}

// Each depositor is a jar, filled with what they still have in the bank.
function drawDepositors(plot, { bank, at }) {
  const middle = [plot.width / 2, plot.height / 2]
  if (!bank.depositors) return plot.label("Not recorded in\na system this large", [middle])
  const { counts, sizes, edges } = bank.depositors
  const { jar, places } = placeJars(plot, bank.depositors)
  const links = edges.flatMap(([from, to]) => [places[from], places[to], null])
  plot.line(links, { stroke: STYLE.muted, width: 0.7, name: "links" })

  // Jars of one look are drawn as one line, so that 400 of them cost a handful of nodes.
  const layers = new Map()
  const add = (look, [left, right], low, high) => {
    if (!layers.has(look)) layers.set(look, [])
    if (low > high)
      layers
        .get(look)
        .push([left, low], [right, low], [right, high], [left, high], [left, low], null)
  }
  const glass = { fill: "white", stroke: STYLE.muted, width: 1, kind: "box" }
  const looks = STYLE.depositors.map(({ colour, hatch }) => ({
    fill: colour,
    hatch,
    width: 0,
    kind: "box",
  }))
  const waitingLook = {
    ...(bank.books.settled[at] ? UNPAID : QUEUE),
    key: undefined,
    width: 0,
    kind: "box",
  }
  const heads = bank.depositors.headcounts[at]
  let showsStuck = false
  const largest = Math.max(...sizes)
  places.forEach(([x, y], group) => {
    // The film has a base-36 digit for each, and the last digit stands for all that follow.
    const read = (name) =>
      parseInt(bank.depositors[name][at][group] ?? bank.depositors[name][at].at(-1), 36)
    const [state, gone, waiting] = [read("states"), read("gone") / 35, read("waiting") / 35]
    const scale = Math.max(Math.sqrt(sizes[group] / largest), 0.45) || 1
    const sides = [x - (scale * jar[0]) / 2, x + (scale * jar[0]) / 2]
    const level = (share) => y + scale * jar[1] * (0.5 - share)
    add(glass, sides, level(0), level(1))
    // What somebody in the queue, or left unpaid, has not asked for is still in the bank.
    const rest = state === LEFT_UNPAID ? STUCK : state
    showsStuck ||= rest === STUCK && gone < 1
    add(looks[rest], sides, level(0), level(1 - gone))
    add(waitingLook, sides, level(1 - gone), level(1 - gone + waiting))
  })
  for (const [look, outlines] of layers) plot.line(outlines, look)
  STYLE.depositors.forEach(({ name, id }, state) => {
    const queueing = id === "withdrawing" && !bank.books.settled[at]
    const look = queueing || id === "unpaid" ? waitingLook : id === "out" ? glass : looks[state]
    if (heads[state])
      plot.keys.set(`${queueing ? "In the queue" : name} ${brief(heads[state])}`, look)
  })
  if (showsStuck && !heads[STUCK]) plot.keys.set("Not yet asked for", looks[STUCK])
  const each = counts.at(-1) > 1 ? `About ${brief(counts.at(-1))} to a box` : "A box each"
  const share = Math.round((100 * bank.books.paid[at]) / (bank.uninsured || 1))
  const taken = heads[LEFT_UNPAID] ? Math.min(share, 99) : share
  plot.note = `${each}. ${taken}% is paid out.`
}
