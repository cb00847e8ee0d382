// What the charts that run through the steps share. See bank_charts.js for a shot.

// Where each step lies along a time axis. A long quiet stretch is cut short, to leave the room to
// the action, and the settlement that ends a panic is drawn wide enough to be seen.
function timeScale(steps, endsInSettlement) {
  const gaps = steps.slice(1).map((step, i) => step - steps[i])
  const longest = 4 * (gaps.toSorted((a, b) => a - b)[gaps.length >> 1] ?? 1)
  const widths = gaps.map((gap) => Math.min(gap, longest))
  if (endsInSettlement) widths[widths.length - 1] = Math.max(longest, 0.12 * total(widths))
  const places = [0]
  for (const width of widths) places.push(places.at(-1) + width)
  const before = (step) => steps.findLastIndex((each) => each <= step)
  return {
    end: places.at(-1) || 1,
    place: (step, i = before(step)) =>
      places[i] + (step > steps[i] ? ((step - steps[i]) * widths[i]) / gaps[i] : 0),
    isCut: (step, i = before(step)) => step > steps[i] && gaps[i] > 2 * longest,
    cuts: gaps.flatMap((gap, i) => (gap > 2 * longest ? [places[i] + widths[i] / 2] : [])),
  }
}

// Axes over the steps, with a line at each mark.
function overTime(plot, { film, bank, at, ghost, revealed }, y, yLabel) {
  const steps = [...new Set([...film.steps, ...(ghost?.film.steps ?? [])])].sort((a, b) => a - b)
  const endsInSettlement = bank.books.settled.at(-1) && bank.books.settled.at(-3) === 0
  const { end, place, isCut, cuts } = timeScale(steps, endsInSettlement)
  const [, gap = 1] = ticks([0, end], plot.width / (4.5 * plot.em), 1)
  const round = [...new Set(steps.map((step) => step - (step % gap)))].filter(
    (step) => !isCut(step),
  )
  const tick = (step) => [place(step), significant(step, 6)]
  const xTicks = [
    ...[0, ...(revealed ? [steps.at(-1)] : [])].map(tick),
    ...cuts.map((cut) => [cut, "//"]),
    ...round.map(tick),
  ]
  plot.axes({ x: [-0.04 * end, 1.02 * end], y, xLabel: "Step", yLabel, xTicks })
  for (const { step, isEvent } of bank.marks.filter((mark) => mark.step <= film.steps[at])) {
    plot.upright(place(step), y, {
      stroke: isEvent ? STYLE.blue : "#b8bfc7",
      width: 1,
      dash: "2 2",
    })
  }
  const timed = (steps, values) => steps.map((step, i) => [place(step), values[i]])
  const points = (values, last = at) => timed(film.steps.slice(0, last + 1), values)
  const band = (low, high, style, where = () => true) => {
    const places = upTo(at).filter(where)
    const rows = places.map((i) => [place(film.steps[i]), low(i), high(i)])
    // A single step would have no width, so it is drawn as a bar.
    if (rows.length === 1) rows.unshift([rows[0][0] - 0.03 * end, ...rows[0].slice(1)])
    if (places.some((i) => high(i) > low(i))) plot.area(rows, style)
  }
  return { end, points, band, timed }
}

// The pinned run, what lies ahead of this one, its past, and the cursor.
function trace(plot, { bank, at, known, ghost }, time, series, key) {
  if (ghost) plot.line(time.timed(ghost.film.steps, series(ghost.bank.books)), ghost.look)
  const points = time.points(series(bank.books), known)
  plot.line(points.slice(at), AHEAD)
  plot.line(points.slice(0, at + 1), { ...RUN, key })
  plot.dot(points[at], { fill: STYLE.blue })
}
