// What the charts that run through the steps share. See bank_charts.js for a shot.

// Where each step lies along a time axis, by the scales that views/step_scale.py gave the films.
// Each stretch gets the most room that any of the films gives it.
function timeScale(films) {
  const along = ({ knots, widths }, step) => {
    const i = knots.findLastIndex((knot) => knot <= step)
    const share = (step - knots[i]) / (knots[i + 1] - knots[i])
    return widths[i] + (share * (widths[i + 1] - widths[i]) || 0)
  }
  const knots = [...new Set(films.flatMap(({ time }) => time.knots))].sort((a, b) => a - b)
  const widths = [0]
  for (const [from, to] of zip(knots.slice(0, -1), knots.slice(1))) {
    const rooms = films.map(({ time }) => along(time, to) - along(time, from))
    widths.push(widths.at(-1) + Math.max(...rooms))
  }
  const place = (step) => along({ knots, widths }, step)
  const isCut = (step) =>
    films.every(
      ({ time, steps }) =>
        step > steps.at(-1) || time.folds.some(([from, to]) => from < step && step < to),
    )
  const middles = knots.slice(1).map((knot, i) => (knots[i] + knot) / 2)
  const last = Math.max(...films.map(({ steps }) => steps.at(-1)))
  const begins = (step, i) => step < last && isCut(step) && !isCut(middles[i - 1] ?? 0)
  const cuts = middles.filter(begins).map(place)
  return { end: place(last) || 1, place, isCut, cuts }
}

// Axes over the steps, with a line at each mark.
function overTime(plot, { film, bank, at, ghost, revealed }, y, yLabel) {
  const steps = [...new Set([...film.steps, ...(ghost?.film.steps ?? [])])].sort((a, b) => a - b)
  const { end, place, isCut, cuts } = timeScale(ghost ? [film, ghost.film] : [film])
  const [, gap = 1] = ticks([0, end], plot.width / (4.5 * plot.em), 1)
  const round = [...new Set(steps.map((step) => step - (step % gap)))].filter(
    (step) => !isCut(step),
  )
  const tick = (step) => [place(step), significant(step, 6)]
  const last = film.check === "not_converged" ? tick(steps.at(-1)) : [end, "End"]
  const numbered = [tick(0), ...(revealed ? [last] : []), ...round.map(tick)]
  // Where events with labels, such as dates, drive the run, each label stands under its own steps.
  const span = ({ first, last }) => [place(Math.max(first - 1, 0)), place(last)]
  const dated = film.periods.map((period) => [total(span(period)) / 2, period.label])
  const [xTicks, xLabel] = film.isDated ? [dated, null] : [numbered, "Step"]
  plot.axes({ x: [-0.04 * end, 1.02 * end], y, xLabel, yLabel, xTicks })
  const [across, up] = [plot.x(1) - plot.x(0), plot.y(0) - plot.y(1)].map((px) => plot.em / px)
  for (const x of cuts.flatMap((cut) => [cut - 0.15 * across, cut + 0.15 * across])) {
    const slash = [-1, 1].map((side) => [x + 0.12 * side * across, y[0] + 0.4 * side * up])
    plot.line(slash, { stroke: STYLE.muted, width: 1.3, name: "fold" })
  }
  const shaded = film.isDated ? film.periods.filter((_, index) => index % 2 === 0) : []
  for (const period of shaded) plot.box(...span(period), ...y, { fill: STYLE.muted, opacity: 0.07 })
  const reached = (mark) => mark.step <= film.steps[at] && !film.isDated
  for (const { step, isEvent } of bank.marks.filter(reached)) {
    plot.upright(place(step), y, {
      stroke: isEvent ? STYLE.blue : STYLE.muted,
      width: 0.8,
      dash: "2 3",
    })
  }
  const timed = (steps, values) => steps.map((step, i) => [place(step), values[i]])
  const points = (values, last = at) => timed(film.steps.slice(0, last + 1), values)
  const band = (low, high, style, where = () => true) => {
    const places = upTo(at).filter(where)
    const rows = places.map((i) => [place(film.steps[i]), low(i), high(i)])
    // A single step would have no width, so it is drawn as a bar.
    if (rows.length === 1) rows.unshift([rows[0][0] - 0.03 * end, ...rows[0].slice(1)])
    if (places.some((i) => high(i) - low(i) > 1e-7 * Math.abs(high(i)))) plot.area(rows, style)
  }
  return { end, place, points, band, timed }
}

const observedValues = ({ bank }, quantities) =>
  bank.observed.filter(({ quantity }) => quantities.includes(quantity))

// What really happened. It gives away nothing of the model, so it is drawn from the start.
function drawObserved(plot, shot, time, quantities) {
  for (const { step, observed, name, is_expected } of observedValues(shot, quantities)) {
    const [point] = time.timed([step], [observed])
    const onRecord = quantities.length > 1 ? `${name} on record` : "On record"
    const [key, fill] = is_expected ? ["Only expected", STYLE.muted] : [onRecord, STYLE.observed]
    plot.diamond(point, { fill, key, name: "observed" })
    plot.keepClear(point, 0.5)
    const places = [0.9, -0.9].map((lines) => [...point, lines])
    plot.label(brief(observed), places, { align: "end", ink: fill, bold: true })
  }
}

// The pinned run, what lies ahead of this one, its past, and the cursor.
function trace(plot, { bank, at, known, ghost }, time, series, key) {
  if (ghost) plot.line(time.timed(ghost.film.steps, series(ghost.bank.books)), ghost.look)
  const points = time.points(series(bank.books), known)
  plot.line(points.slice(at), AHEAD)
  plot.line(points.slice(0, at + 1), { ...RUN, key })
  plot.dot(points[at], { fill: STYLE.blue })
}
