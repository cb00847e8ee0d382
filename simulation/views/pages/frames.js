// What each chart shows at one step. Each function takes a shot:
//   film, bank   the run, and the bank that is followed
//   at           the cursor: a place in film.steps
//   ghost        a pinned {film, bank}, or null
//   size         the chart's width and height, and the height of a line of text, in pixels
// and gives the ranges of both axes, and rows of data for the layers that charts.py declares.

const DATA = JSON.parse(document.getElementById("data").textContent)

const total = (values) => values.reduce((sum, value) => sum + value, 0)
const upTo = (last) => Array.from({ length: last + 1 }, (_, index) => index)
const points = (xs, ys) => xs.map((x, index) => ({ x, y: ys[index] }))
const upright = (x, y0, y1) => ({ x0: x, x1: x, y0, y1 })
const causes = (books) => Object.keys(books).filter((column) => column.startsWith("loss_"))
const lost = (books) => books.paid.map((_, at) => total(causes(books).map((c) => books[c][at])))

function compact(amount, maximumSignificantDigits) {
  const notation = Math.abs(amount) < 1e5 ? "standard" : "compact"
  return amount.toLocaleString("en", { notation, maximumSignificantDigits })
}

const brief = (amount) => compact(amount, Math.abs(amount) >= 100 ? 4 : 3)

// A chart over the steps, on which series(books) is the line to follow.
function overTime({ film, bank, at, ghost }, [bottom, top], series) {
  const end = Math.max(film.horizon, ghost?.film.horizon ?? 0)
  const marks = bank.marks.filter((mark) => mark.step <= film.steps[at])
  const run = points(film.steps, series(bank.books)).slice(0, at + 1)
  const layers = {
    marks: marks.map((mark) => upright(mark.step, bottom, top)),
    events: marks.filter((mark) => mark.isEvent).map((mark) => ({ x: mark.step, y: top })),
    ghost: ghost ? points(ghost.film.steps, series(ghost.bank.books)) : [],
    run,
    now: [{ x: Math.min(run[at].x, end), y: run[at].y }],
  }
  const band = (low, high) => upTo(at).map((i) => ({ x: film.steps[i], y1: low(i), y2: high(i) }))
  const xLabel = film.steps[at] > end ? `Step (level until ${film.steps[at]})` : "Step"
  return { x: [-0.02 * end, 1.03 * end], y: [bottom, top], layers, xLabel, band, end }
}

// Ranges in which a unit disc is round, whatever the shape of the chart.
function round({ width, height }, radius) {
  const [across, down] = [width, height].map((side) => (radius * side) / Math.min(width, height))
  return { x: [-across, across], y: [-down, down] }
}

const FRAMES = {
  sheet({ bank, at, size }) {
    const height = (stack, index) => total(stack.map((block) => block.amounts[index]))
    const heights = bank.states.map((_, index) => height(bank.stacks[1], index))
    const top = 1.02 * Math.max(bank.opening, ...heights) || 1
    const line = (top * size.line) / (size.height - 2 * size.line)
    const letters = (size.width - 4.5 * size.line) / size.line
    const opening = [{ x0: -1, x1: 2, y0: bank.opening, y1: bank.opening }]
    const layers = { blocks: [], names: [], opening }
    bank.stacks.forEach((stack, x) => {
      let bottom = 0
      for (const { name, colour, ink, amounts } of stack) {
        const amount = amounts[at]
        const words = name.length > letters ? name.replace("Nonm", "Non-\nm") : name
        const tall = amount > line * (1 + words.split("\n").length)
        const both = `${name} ${brief(amount)}`
        const text = tall ? `${words}\n${brief(amount)}` : both.length > letters ? name : both
        layers.blocks.push({ left: x - 0.49, right: x + 0.49, bottom, top: bottom + amount, colour })
        if (amount > 0.8 * line) layers.names.push({ x, y: bottom + amount / 2, text, ink })
        else if (name === "Deficit" && amount > 0) {
          layers.names.push({ x, y: bottom + amount + 0.6 * line, text: both, ink: colour })
        }
        bottom += amount
      }
    })
    return { x: [-0.52, 1.5], y: [0, top], layers }
  },

  withdrawals(shot) {
    const { bank, ghost, size } = shot
    const { withdrawals, paid, unpaid, settled } = bank.books
    const levels = bank.levels.map(({ level }) => level)
    const most = Math.max(...levels, ...withdrawals, ...(ghost?.bank.books.withdrawals ?? []))
    const top = 1.2 * (most || bank.uninsured || 1)
    const frame = overTime(shot, [-0.03 * top, top], (books) => books.withdrawals)
    const line = (top * size.line) / (size.height - 3 * size.line)
    let ceiling = top - 0.4 * line
    const names = bank.levels.toReversed().map(({ level, label }) => {
      ceiling = Math.min(level, ceiling - 1.05 * line)
      return { x: frame.end, y: ceiling, text: `${label} ${brief(level)}` }
    })
    const sunk = Math.min(ceiling, 0)
    const owed = (i) => settled[i] * unpaid[i]
    Object.assign(frame.layers, {
      paid: frame.band(() => 0, (i) => settled[i] * paid[i]),
      unpaid: upTo(shot.at).some(owed) ? frame.band((i) => paid[i], (i) => paid[i] + owed(i)) : [],
      levels: levels.map((level) => ({ x0: 0, x1: frame.end, y0: level, y1: level })),
      names: names.map((name) => ({ ...name, y: name.y - sunk })),
    })
    return frame
  },

  leverage(shot) {
    const { film, bank, at, ghost } = shot
    const { lowest_threshold: low, highest_threshold: high, solvent } = bank.books
    const ends = [...bank.leverageRange, ...(ghost?.bank.leverageRange ?? [])]
    const [bottom, top] = [Math.min(...ends), Math.max(...ends)]
    const frame = overTime(shot, [bottom, top], (books) => books.leverage)
    const spell = (i) => ({ left: film.steps[i], right: film.steps[i + 1] ?? 2 * frame.end, bottom, top })
    Object.assign(frame.layers, {
      threshold: [...points(film.steps, low).slice(0, at + 1), { x: frame.end, y: low[at] }],
      others: frame.band((i) => low[i], (i) => high[i]),
      insolvent: upTo(at).filter((i) => !solvent[i]).map(spell),
    })
    return frame
  },

  clearing({ bank, at, ghost }) {
    const { curve, jump, stable, tipping, note } = bank.diagrams[bank.phases[at]]
    const reach = Math.max(bank.uninsured, ghost?.bank.uninsured ?? 0) || 1
    const asked = bank.books.withdrawals
    const clear = jump?.[2] < 0.3 * reach ? 0.9 * reach : 0 // a height that the curve leaves free
    const corners = (i) => [{ x: asked[i], y: asked[i] }, { x: asked[i], y: bank.wanted[i] }]
    const layers = {
      diagonal: points([0, reach], [0, reach]),
      ghost: ghost ? points(...ghost.bank.diagrams[ghost.bank.phases.at(-1)].curve) : [],
      curve: points(...curve),
      jump: jump ? [upright(jump[0], 0, Math.max(...jump, clear))] : [],
      cliff: jump ? [{ x: Math.min(jump[0], 0.3 * reach), y: clear, text: "HtM re-marked" }] : [],
      path: upTo(at).flatMap(corners),
      stable: points(stable, stable),
      tipping: points(tipping, tipping),
      now: corners(at).slice(0, 1),
    }
    const range = [-0.05 * reach, 1.07 * reach]
    return { x: range, y: range, layers, note }
  },

  price({ film, bank, at, ghost }) {
    const prices = [...film.price, ...film.demand[1], ...(ghost?.film.price ?? [])]
    const [low, high] = [Math.min(...prices), Math.max(...prices)]
    const margin = 0.08 * Math.max(high - low, 0.01)
    const end = Math.max(film.demand[0].at(-1), ...(ghost?.film.sold ?? []))
    const run = points(film.sold, film.price).slice(0, at + 1)
    const layers = {
      demand: points(...film.demand),
      cliff: bank.afs === null ? [] : [upright(bank.afs, low - margin, high + margin)],
      ghost: ghost ? points(ghost.film.sold, ghost.film.price) : [],
      run,
      now: [run[at]],
    }
    return { x: [-0.04 * end, 1.04 * end], y: [low - margin, high + margin], layers }
  },

  losses(shot) {
    const { bank, at, ghost } = shot
    const most = Math.max(...lost(bank.books), ...(ghost ? lost(ghost.bank.books) : []))
    const frame = overTime(shot, [0, most > 0 ? 1.1 * most : 1], lost)
    const layers = causes(bank.books)
    layers.forEach((cause, depth) => {
      const stacked = (count) => (i) => total(layers.slice(0, count).map((c) => bank.books[c][i]))
      const occurs = upTo(at).some((i) => bank.books[cause][i] > 1e-9 * most)
      frame.layers[cause] = occurs ? frame.band(stacked(depth), stacked(depth + 1)) : []
    })
    frame.layers.remark = most > 0 ? [] : [{ x: frame.end / 2, y: 0.5, text: "No equity is lost" }]
    return frame
  },

  depositors({ bank, at, size }) {
    const frame = { x: [-1.06, 1.06], y: [-1.06, 1.06], layers: {}, counts: {} }
    if (!bank.depositors) {
      frame.layers.remark = [{ x: 0, y: 0, text: "Not recorded in\na system this large" }]
      return frame
    }
    const { states, counts, sizes, edges } = bank.depositors
    const columns = Math.ceil(Math.sqrt((counts.length * size.width) / size.height))
    const rows = Math.ceil(counts.length / columns)
    const inGrid = (_, i) => [((i % columns) + 0.5) / columns, (Math.floor(i / columns) + 0.5) / rows]
    const places = bank.depositors.places ?? counts.map(inGrid).map(([x, y]) => [2 * x - 1, 1 - 2 * y])
    const room = Math.sqrt((size.width * size.height) / counts.length) * (edges.length ? 0.55 : 0.7)
    places.forEach(([x, y], group) => {
      const layer = `state${states[at][group]}`
      const scale = Math.min(Math.max(Math.sqrt(sizes[group]), 0.6), 1.8)
      frame.layers[layer] ??= []
      frame.layers[layer].push({ x, y, size: Math.min(room, 2.2 * size.line) * scale })
      frame.counts[layer] = (frame.counts[layer] ?? 0) + counts[group]
    })
    frame.layers.links = edges.map(([from, to]) => {
      const [[x0, y0], [x1, y1]] = [places[from], places[to]]
      return { x0, y0, x1, y1 }
    })
    const note = counts[0] > 1 || counts.at(-1) > 1 ? `About ${brief(counts.at(-1))} to a mark` : ""
    return { ...frame, note }
  },

  banks({ film, bank: chosen, at }) {
    const layers = { bars: [], names: [] }
    const thickness = film.banks.length > 5 ? 0.2 : 0.4
    film.banks.forEach((bank, row) => {
      const state = DATA.states[bank.states[at]]
      const share = (100 * bank.books.withdrawals[at]) / (bank.uninsured || 1)
      const bar = { left: 0, bottom: -row - 1, top: -row - 1 + thickness }
      layers.bars.push({ ...bar, right: 100, colour: "#eef0f3" })
      layers.bars.push({ ...bar, right: share, colour: state.colour })
      const weight = bank === chosen ? "bold" : "normal"
      layers.names.push({ x: 0, y: bar.top, text: `${bank.label}: ${state.name}`, weight })
    })
    const some = film.bankCount > film.banks.length
    const note = some ? `${film.banks.length} hard-hit of ${brief(film.bankCount)}` : ""
    return { x: [-2, 102], y: [-film.banks.length - 0.1, 0.1], layers, note }
  },

  harm({ film, at, size }) {
    const count = film.banks.length
    const turn = (index) => Math.PI * (0.5 + (2 * index + (count === 2)) / count)
    const places = film.banks.map((_, index) => [Math.cos(turn(index)), Math.sin(turn(index))])
    const layers = { arrows: [], heads: [], banks: [], names: [] }
    film.banks.forEach((bank, index) => {
      const [x, y] = places[index]
      layers.banks.push({ x, y, colour: DATA.states[bank.states[at]].colour })
      layers.names.push({ x, y: y + (y > 0.01 ? 0.3 : -0.3), text: bank.label })
    })
    const greatest = Math.max(...film.harm.at(-1).flat(), ...film.harm[at].flat())
    const arrows = film.harm[at].flatMap((row, from) => row.map((loss, to) => ({ from, to, loss })))
    arrows.sort((a, b) => b.loss - a.loss).forEach(({ from, to, loss }, rank) => {
      if (!(loss > 0.01 * greatest)) return
      const [dx, dy] = [0, 1].map((axis) => places[to][axis] - places[from][axis])
      const length = Math.hypot(dx, dy)
      // A point on the way, kept to the right so that an arrow and its return stay apart.
      const point = (along, aside) => ({
        x: places[from][0] + (along * dx + aside * dy) / length,
        y: places[from][1] + (along * dy - aside * dx) / length,
      })
      const [tail, head, weight] = [point(0.2, 0.08), point(length - 0.3, 0.08), loss / greatest]
      layers.arrows.push({ x0: tail.x, y0: tail.y, x1: head.x, y1: head.y, width: 1 + 5 * weight })
      layers.heads.push({ ...head, size: 8 + 9 * weight, angle: Math.atan2(dy, dx) - Math.PI / 2 })
      const text = brief(Number(loss.toPrecision(2)))
      if (rank < 3 && weight > 0.1) layers.names.push({ ...point(0.33 * length, 0.14), text })
    })
    return { ...round(size, 1.45), layers }
  },
}
