// The charts of one bank. Each draws a shot on a Plot:
//   film, bank   the run, and the bank that is followed
//   at           the cursor: a place in film.steps
//   known        the last place that may be given away, by a faint line ahead or by an axis
//   revealed     whether that is the whole run
//   ghost        a pinned {film, bank, look}, or null

const RUN = { stroke: STYLE.blue, width: 3.5, name: "run" }
const AHEAD = { stroke: STYLE.blue, width: 2, opacity: 0.25 }
const LEVEL = { stroke: STYLE.ink, width: 1.2, dash: "5 4" }
const { queued: QUEUE, unpaid: UNPAID, hidden: HIDDEN } = STYLE
const SHEET_SIDES = ["Owns", "Owes + equity"]
const IF_PAID = "If all requests were paid"

const withUnit = (label, { unit }) => (unit ? `${label} (${unit})` : label)
const seen = ({ known }, values) => values.slice(0, known + 1).filter((value) => value !== null)
const pinnedValues = ({ ghost }, series) =>
  ghost ? series(ghost.bank.books).filter((v) => v !== null) : []

// A block that `isPart` is drawn on top of the one before, whose `value` includes it.
function blocksAt(stack, at) {
  return stack.map(({ amounts, ...block }, index) => {
    const part = stack[index + 1]?.isPart ? stack[index + 1].amounts[at] : 0
    return { ...block, amount: amounts[at], value: amounts[at] + part }
  })
}

function drawSheet(plot, shot) {
  const { film, bank, at } = shot
  const heights = bank.states.map((_, i) => total(bank.stacks[1].map((block) => block.amounts[i])))
  const top = 1.02 * Math.max(bank.opening, ...seen(shot, heights)) || 1
  const xTicks = zip([0, 1], SHEET_SIDES)
  plot.axes({ x: [-0.52, 1.5], y: [0, top], yLabel: withUnit("Value", film), xTicks, grid: false })
  const column = plot.x(0.96) - plot.x(0)
  bank.stacks.forEach((stack, x) => {
    let bottom = 0
    for (const { name, amount, ink, ...look } of blocksAt(stack, at)) {
      const value = brief(look.value)
      if (amount < 1e-6 * top) continue
      plot.box(x - 0.49, x + 0.49, bottom, bottom + amount, { ...look, stroke: "white" })
      // The fullest wording that fits goes on the block. What cannot be said there goes in the key.
      const fits = (lines) =>
        plot.y(bottom) - plot.y(bottom + amount) >= plot.em * (1.2 * lines.length - 0.3) &&
        lines.every((line) => plot.measure(line) <= column)
      const broken = name
        .replace(look.isPart ? / (?=\w+ \w+$)/ : / (?=\w+$)/, "\n")
        .split("\n")
      const wordings = [
        [name, value],
        [...broken, value],
        [broken[0], `${broken.slice(1)} ${value}`],
        [`${name} ${value}`],
      ].filter(fits)
      const style = look.hatch ? {} : { ink, halo: false }
      const written = wordings.some((lines) =>
        plot.label(lines.join("\n"), [[x, bottom + amount / 2]], style),
      )
      if (!written) plot.keys.set(`${look.isPart ? "HtM, " : ""}${name} ${value}`, look)
      bottom += amount
    }
  })
  plot.across(bank.opening, [-0.5, 1.5], { ...LEVEL, stroke: STYLE.muted, key: "At the start" })
}

// Within a step, one source of money is used up before the next is touched.
function drawPayments(plot, { film, bank, at }, time) {
  const { settled } = bank.books
  const places = upTo(at).filter((i) => settled[i])
  const tops = (i) =>
    upTo(bank.payments.length).map((count) =>
      total(bank.payments.slice(0, count).map(({ amounts }) => amounts[i])),
    )
  const columns = places.flatMap((i) => {
    const [x, now] = [time.place(film.steps[i]), tops(i)]
    const width = places.length === 1 ? 0.03 * time.end : 0 // a single step is drawn as a bar
    if (i === places[0]) return [x - width, x].map((edge) => [edge, now])
    const [from, before] = [time.place(film.steps[i - 1]), tops(i - 1)]
    const rises = now.map((top, depth) => top - before[depth])
    const turns = rises.filter((rise) => rise > 0 && rise < rises.at(-1)).sort((a, b) => a - b)
    const after = (paid) => [
      from + ((x - from) * paid) / rises.at(-1),
      before.map((top, depth) => top + Math.min(paid, rises[depth])),
    ]
    return [...turns.map(after), [x, now]]
  })
  bank.payments.forEach(({ name, fill, hatch, amounts, ink }, depth) => {
    if (!places.some((i) => amounts[i] > 1e-7 * bank.opening)) return
    const rows = columns.map(([x, tops]) => [x, tops[depth], tops[depth + 1]])
    plot.area(rows, { key: name, fill, hatch, stroke: "white", width: 0.8 })
    const [x, low, high] = rows.at(-1)
    const text = `${name} ${brief(amounts[at])}`
    // The label goes low in the band, where the band is widest.
    const line = (high - low) * (plot.em / (plot.y(low) - plot.y(high)))
    const y = Math.min((low + high) / 2, low + line)
    const left = x - (plot.measure(text) + plot.em) / (plot.x(1) - plot.x(0))
    const next = rows.findIndex(([edge]) => edge > left)
    if (next < 1 || high - low < line) return
    const [[x0, , top0], [x1, , top1]] = rows.slice(next - 1)
    const style = { align: "end", ...(hatch ? {} : { ink, halo: false }) }
    if (top0 + ((top1 - top0) * (left - x0)) / (x1 - x0) > y + line / 2)
      plot.label(text, [[x - 0.015 * time.end, y]], style)
  })
}

function drawWithdrawals(plot, shot) {
  const { film, bank, revealed } = shot
  const { withdrawals, paid, settled } = bank.books
  const series = (books) => books.withdrawals
  const levels = revealed ? bank.levels : []
  const most = Math.max(
    ...levels.map(({ level }) => level),
    ...withdrawals,
    ...observedValues(shot, ["withdrawals", "paid"]).map(({ observed }) => observed),
    ...pinnedValues(shot, series),
  )
  // The scale is all that could leave, so that runs compare, unless that leaves nothing to see.
  const zoomed = revealed && most > 0 && most < 0.1 * bank.uninsured
  const top = 1.15 * (zoomed ? most : Math.max(most, bank.uninsured) || 1)
  const time = overTime(plot, shot, [0, top], withUnit("So far", film))
  time.band(
    () => 0,
    (i) => withdrawals[i],
    QUEUE,
    (i) => !settled[Math.max(i - 1, 0)],
  )
  drawPayments(plot, shot, time)
  trace(plot, shot, time, series, "Requested")
  drawObserved(plot, shot, time, ["withdrawals", "paid"])
  if (bank.paidBeforeHtm && paid[shot.known] >= bank.paidBeforeHtm) {
    plot.across(bank.paidBeforeHtm, [0, time.end], { ...LEVEL, stroke: STYLE.cliff })
    const text = `Beyond ${brief(bank.paidBeforeHtm)}, HtM must be sold`
    if (!plot.label(text, [[0, bank.paidBeforeHtm, 0.7]], { align: "start", ink: STYLE.cliff }))
      plot.keys.set(text, { ...LEVEL, stroke: STYLE.cliff, kind: "dashes" })
  }
  const crowded = levels.some(({ level }) => level > 0.85 * bank.uninsured)
  const ceiling = zoomed || crowded ? [] : [{ level: bank.uninsured, label: "all uninsured" }]
  for (const { level, label } of [...levels.toReversed(), ...ceiling]) {
    plot.across(
      level,
      [0, time.end],
      label === "all uninsured" ? { ...LEVEL, stroke: STYLE.muted } : LEVEL,
    )
    const places = [0.7, -0.7].map((lines) => [0.96 * time.end, level, lines])
    const text = `${label} ${brief(level)}`
    if (!plot.label(text, places, { align: "end" }))
      plot.keys.set(text, { ...LEVEL, kind: "dashes" })
  }
}

function drawLeverage(plot, shot) {
  const { bank, at } = shot
  const { books } = bank
  const { lowest_threshold: low, highest_threshold: high, leverage, settled } = books
  const series = (books) => books.leverage
  const waits = (i) => settled[i] === 0 || books.unpaid[i] > 0
  const threatened = books.leverage_if_paid.map((value, i) =>
    waits(i - 1) || waits(i) || (i < at && waits(i + 1)) ? value : null,
  )
  const marked = bank.hidesLosses ? books.marked_leverage : []
  const values = [leverage, threatened, marked, low, high].flatMap((each) => seen(shot, each))
  values.push(...pinnedValues(shot, series))
  // Leverage runs off to infinity on the way to insolvency, which would flatten all else.
  const ends = [
    Math.min(...values),
    Math.min(Math.max(...values), 4 * Math.max(leverage[0], low[0])),
  ]
  const margin = 0.1 * Math.max(ends[1] - ends[0], 0.05 * ends[1])
  const [bottom, top] = [ends[0] - margin, ends[1] + margin]
  const time = overTime(plot, shot, [bottom, top], "Leverage")
  time.band(
    (i) => low[i],
    (i) => high[i],
    { fill: "#dfe3e8", opacity: 0.8, key: "Thresholds" },
  )
  const insolvent = { fill: "#aab1b9", hatch: "x", key: "Insolvent" }
  const failing = books.solvent.includes(0) ? books.solvent.indexOf(0) : Infinity
  time.band(
    () => bottom,
    (i) => (books.solvent[i] ? bottom : top),
    insolvent,
    (i) => i >= failing,
  )
  const thresholdKey = high[at] > low[at] ? "Lowest" : "Threshold"
  if (bank.isWatched)
    plot.line([...time.points(low), [time.end, low[at]]], { ...LEVEL, key: thresholdKey })
  const also = (values, stroke, key) => {
    plot.line(time.points(values), { stroke, width: 2.5, dash: "7 3", key, name: "other" })
    plot.dot(time.points(values)[at], { fill: stroke, radius: 0.33 })
  }
  if (upTo(at).some(waits))
    also(threatened, STYLE.waiting, settled[0] ? IF_PAID : "If the queue were paid")
  if (bank.hidesLosses && books.hidden_loss.slice(0, at + 1).some(Boolean)) {
    const value = marked[at] === null ? "no equity" : brief(marked[at])
    also(marked, STYLE.atMarket, `With the hidden loss${books.hidden_loss[at] ? `: ${value}` : ""}`)
  }
  trace(plot, shot, time, series)
  if (leverage[at] === null) return
  if (leverage[at] > top) {
    const corner = [[time.place(shot.film.steps[at]), top, -0.7]]
    plot.label(`↑ ${brief(leverage[at])}`, corner, { align: "end", ink: STYLE.blue, bold: true })
  }
  const franchise = books.franchise_value[at]
    ? ` + franchise ${brief(books.franchise_value[at])}`
    : ""
  const sum = (first, rest) => (rest ? `(${first}${rest})` : first)
  const assets = sum(`assets ${brief(books.assets[at])}`, franchise)
  plot.note = `${brief(leverage[at])} = ${assets} / ${sum(`equity ${brief(books.equity[at])}`, franchise)}`
}

function drawClearing(plot, { film, bank, at, revealed, ghost }) {
  const { curve, jump, stable, tipping, note } = bank.diagrams[bank.phases[at]]
  const reach = Math.max(bank.uninsured, ghost?.bank.uninsured ?? 0) || 1
  const range = [-0.05 * reach, 1.07 * reach]
  const asked = bank.books.withdrawals
  plot.axes({
    x: range,
    y: range,
    xLabel: withUnit("Requested", film),
    yLabel: withUnit("Wanted", film),
  })
  plot.line(zip([0, reach], [0, reach]), { stroke: STYLE.muted, width: 1 })
  if (ghost) plot.line(zip(...ghost.bank.diagrams[ghost.bank.phases.at(-1)].curve), ghost.look)
  if (jump) {
    plot.upright(jump[0], jump.slice(1), { stroke: STYLE.cliff, dash: "2 3", key: "HtM re-marked" })
  }
  plot.line(zip(...curve), { stroke: STYLE.ink, width: 3 })
  const corners = upTo(at).flatMap((i) => [
    [asked[i], asked[i]],
    [asked[i], bank.wanted[i]],
  ])
  plot.line(corners, { stroke: STYLE.blue, name: "run" })
  if (revealed) {
    for (const w of stable) plot.dot([w, w], { fill: STYLE.ink, key: "Equilibrium" })
    for (const w of tipping)
      plot.dot([w, w], { fill: "white", stroke: STYLE.ink, key: "Tipping point" })
  }
  plot.dot([asked[at], asked[at]], { stroke: STYLE.blue, width: 3, radius: 0.7 })
  plot.note = note
}

function drawLosses(plot, shot) {
  const { film, bank } = shot
  const upToCause = (books, count) => (i) =>
    total(STYLE.losses.slice(0, count).map(({ column }) => books[column][i]))
  const lost = (books) => books.paid.map((_, i) => upToCause(books, Infinity)(i))
  const most = Math.max(...seen(shot, lost(bank.books)), ...pinnedValues(shot, lost))
  const visible = most > 1e-9 * bank.opening
  const time = overTime(plot, shot, [0, visible ? 1.1 * most : 1], withUnit("So far", film))
  STYLE.losses.forEach(({ column, name: key, colour: fill, hatch }, depth) => {
    if (!upTo(shot.at).some((i) => bank.books[column][i] > 1e-9 * bank.opening)) return
    time.band(upToCause(bank.books, depth), upToCause(bank.books, depth + 1), { fill, key, hatch })
  })
  if (visible) trace(plot, shot, time, lost)
  else
    plot.label(shot.revealed ? "No equity is lost" : "None so far", [[time.end / 2, 0.5]], {
      ink: STYLE.muted,
    })
}

// The estate is null at a step at which the bank has not failed.
function drawCreditors(plot, { film, bank, at }) {
  const { em, width, height } = plot
  if (bank.estate[at] === null)
    return plot.label("The bank has not failed", [[width / 2, height / 2]], { ink: STYLE.muted })
  const row = Math.min(height / bank.creditors.length, 4.2 * em)
  const bar = clamp(row - 1.6 * em, 3, 1.8 * em)
  bank.creditors.forEach(({ name, parts, lost }, index) => {
    const [top, blocks] = [index * row + 1.35 * em, blocksAt(parts, at)]
    const scale = width / total(blocks.map(({ amount }) => amount))
    let left = 0
    for (const { name: key, amount, fill, hatch } of blocks.filter(({ amount }) => amount))
      plot.box(left, (left += amount * scale), top, top + bar, { fill, hatch, key })
    const words = `lost: ${lost[at] ? brief(lost[at]) : "nothing"}`
    plot.label(words, [[width, top, 0.55]], { align: "end", bold: true, halo: false })
    const who = plot.fit(name, width - plot.measure(words, true) - em / 2)
    plot.label(who, [[0, top, 0.55]], { align: "start", halo: false })
  })
  const debts = bank.books.assets[at] - bank.books.equity[at]
  const loans = `loans at ${significant(100 * bank.recovery, 3)}% of book value`
  const whose = film.bankCount > 1 ? `At ${bank.label} only. ` : ""
  plot.note = `${whose}${withUnit("Estate", film)} ${brief(bank.estate[at])}, with ${loans}. Debts ${brief(debts)}.`
}

function drawHidden(plot, shot) {
  const { film, bank, at } = shot
  const { equity, hidden_loss: hidden } = bank.books
  const left = equity.map((value, i) => value - hidden[i])
  const values = [
    0,
    ...seen(shot, equity),
    ...seen(shot, left),
    ...observedValues(shot, ["equity"]).map(({ observed }) => observed),
    ...pinnedValues(shot, (books) => books.equity),
  ]
  const [low, high] = [Math.min(...values), Math.max(...values)]
  const margin = 0.1 * (high - low || 1)
  const time = overTime(plot, shot, [low - margin, high + margin], withUnit("Equity", film))
  time.band(
    (i) => left[i],
    (i) => equity[i],
    { ...HIDDEN, key: "Loss hidden in HtM" },
  )
  plot.across(0, [0, time.end], { stroke: STYLE.ink, width: 1 })
  trace(plot, shot, time, (books) => books.equity, "Equity on the books")
  drawObserved(plot, shot, time, ["equity"])
  if (!bank.books.solvent[at] && !bank.books.franchise_value[at])
    plot.label("Insolvent at 0 or below", [[time.end, 0, 0.7]], { align: "end" })
  if (hidden[at])
    plot.note = `Equity ${brief(equity[at])} − hidden loss ${brief(hidden[at])} = ${brief(left[at])}`
}
