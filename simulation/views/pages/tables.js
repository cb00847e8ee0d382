// The text form of each chart: a table of the numbers that it draws, and a sentence from that
// table for a screen reader. See bank_charts.js for a shot.

/**
 * @typedef {string | number | null} Cell  null is a leverage that has no value, for want of equity
 * @typedef {Cell[][]} Table  The first row has the headings, and each row starts with its own.
 *   A row of one cell heads the rows below it.
 * @typedef {{name: string, amounts: number[]}} Block
 * @typedef {{name: string, when: string, step: number, model: number, observed: number,
 *   source: string, source_number: number, is_input: boolean}} Comparison
 * @typedef {{film: any, bank: any, at: number, known: number}} Shot
 */

/**
 * A row for each step up to the cursor.
 * @param {Shot} shot
 * @param {[string, Cell[]][]} columns  Each has a heading, and a value for every step of the run.
 * @returns {Table}
 */
function byStep({ film, at }, columns) {
  const row = (/** @type {number} */ place) => [
    [film.steps[place], film.labels[place]].filter((part) => part !== null).join(", "),
    ...columns.map(([, values]) => values[place]),
  ]
  return [["Step", ...columns.map(([heading]) => heading)], ...upTo(at).map(row)]
}

/**
 * A row for each bank, with a column for each of `others`.
 * @param {Shot} shot
 * @param {string[]} others
 * @param {number[][]} amounts
 * @returns {Table}
 */
function byBank({ film }, others, amounts) {
  return [["Bank", ...others], ...amounts.map((row, bank) => [film.banks[bank].name, ...row])]
}

/** @param {{name: string}[]} items */
const namesOf = (items) => items.map(({ name }) => name)

/** @type {Record<string, (shot: Shot) => Table>} */
const TABLES = {
  sheet: ({ bank, at }) => [
    ["Item", "Side", "Value"],
    ...SHEET_SIDES.flatMap((side, index) =>
      blocksAt(bank.stacks[index], at)
        .filter((/** @type {{amount: number}} */ { amount }) => amount > 1e-6 * bank.opening)
        .map((/** @type {{name: string, value: number}} */ { name, value }) => [
          name,
          name === "Deficit" ? "Owes beyond what it owns" : side,
          value,
        ]),
    ),
  ],
  banks: ({ film, at }) => [
    ["Bank", "State", "Requested", "% of uninsured deposits"],
    ...film.banks.map((/** @type {any} */ bank) => {
      const requested = bank.books.withdrawals[at]
      return [bank.name, stateName(bank, at), requested, (100 * requested) / (bank.uninsured || 1)]
    }),
  ],
  harm: (shot) => {
    const victims = namesOf(shot.film.banks).map((name) => `Cost to ${name}`)
    return byBank(shot, victims, shot.film.harm[shot.at])
  },
  loans: ({ film, at }) => [
    ["Loan", "Amount", "Written off"],
    ...film.loans.shown.map((/** @type {Loan} */ { borrower, lender, amount, losses }) => [
      `${borrower.label} owes ${lender.label}`,
      amount,
      losses[at],
    ]),
  ],
  holdings: (shot) => byBank(shot, namesOf(shot.film.markets), shot.film.holdings),
  withdrawals: (shot) =>
    byStep(shot, [
      ["Requested", shot.bank.books.withdrawals],
      ...shot.bank.payments.map((/** @type {Block} */ { name, amounts }) => [name, amounts]),
    ]),
  observed({ film, bank, known }) {
    /** @type {Comparison[]} */
    const rows = [...bank.observed]
    rows.sort((a, b) => a.step - b.step)
    const lines = rows.flatMap(({ when, name, source_number, ...row }, index) => {
      const model = row.step <= film.steps[known] ? row.model : "…"
      const figure = `${name}${row.is_input ? " (input)" : ""} [${source_number}]`
      const line = [figure, model, row.observed]
      return when === rows[index - 1]?.when ? [line] : [[when], line]
    })
    return [["Figure [source]", "Model", "Record"], ...lines]
  },
  leverage(shot) {
    const { books, isWatched, hidesLosses } = shot.bank
    /** @type {[string, Cell[]][]} */
    const columns = [["Leverage", books.leverage]]
    if (String(books.leverage) !== String(books.leverage_if_paid))
      columns.push([IF_PAID, books.leverage_if_paid])
    if (hidesLosses) columns.push(["With the hidden loss", books.marked_leverage])
    if (String(books.lowest_threshold) !== String(books.highest_threshold)) {
      columns.push(["Lowest threshold", books.lowest_threshold])
      columns.push(["Highest threshold", books.highest_threshold])
    } else if (isWatched) columns.push(["Threshold", books.lowest_threshold])
    return byStep(shot, columns)
  },
  hidden: (shot) =>
    byStep(shot, [
      ["Reported equity", shot.bank.books.equity],
      ["Hidden loss", shot.bank.books.hidden_loss],
    ]),
  depositors({ bank, at }) {
    /** @type {number[]} */
    const heads = bank.depositors?.headcounts[at] ?? []
    const rows = heads.map((count, state) => [STYLE.depositors[state].name, count])
    return [["State", "Depositors"], ...rows.filter(([, count]) => count)]
  },
  clearing: (shot) =>
    byStep(shot, [
      ["Requested", shot.bank.books.withdrawals],
      ["Wanted", shot.bank.wanted],
    ]),
  price: (shot) =>
    byStep(
      shot,
      shot.film.markets.flatMap((/** @type {any} */ { name, price, sold }) => {
        const market = shot.film.markets.length > 1 ? `, ${name}` : ""
        return [
          [`Sold${market}`, sold],
          [`Price${market}`, price],
        ]
      }),
    ),
  creditors: ({ bank, at }) => [
    ["Creditor", "Lost"],
    ...bank.creditors.map((/** @type {{name: string, lost: number[]}} */ { name, lost }) => [
      name,
      bank.estate[at] === null ? "no failure" : lost[at],
    ]),
  ],
  losses: (shot) =>
    byStep(
      shot,
      STYLE.losses
        .map((/** @type {any} */ { name, column }) => [name, shot.bank.books[column]])
        .filter((/** @type {[string, number[]]} */ [, amounts]) => amounts.some(Boolean)),
    ),
}

/** @param {Cell} cell */
function cellText(cell) {
  if (typeof cell !== "number") return cell ?? "no equity"
  return significant(Math.abs(cell) < 1e-9 ? 0 : cell, 4)
}

/** @param {Table} table */
function tableElement([headings, ...rows]) {
  const header = (/** @type {Cell} */ cell, /** @type {object} */ properties) =>
    element("th", properties, cellText(cell))
  const line = (/** @type {Cell[]} */ [first, ...rest]) =>
    element(
      "tr",
      {},
      header(first, rest.length ? { scope: "row" } : { colSpan: headings.length }),
      ...rest.map((cell) => element("td", {}, cellText(cell))),
    )
  const head = element("tr", {}, ...headings.map((cell) => header(cell, { scope: "col" })))
  return element("table", {}, element("thead", {}, head), element("tbody", {}, ...rows.map(line)))
}

/** @param {{observed: Comparison[]}} bank */
function sourcesElement({ observed }) {
  const sources = new Map(observed.map((row) => [row.source_number, row.source]))
  const items = [...sources].map(([value, source]) => element("li", { value }, source))
  return element("ol", { className: "sources", ariaLabel: "Sources" }, ...items)
}

/**
 * What a screen reader says for a chart. Of a table of steps, that is the step under the cursor.
 * @param {Table} table
 */
function tableSummary([headings, ...rows]) {
  const told = headings[0] === "Step" ? rows.slice(-1) : rows
  const say = (/** @type {Cell[]} */ row) =>
    row.map((cell, column) => `${headings[column]} ${cellText(cell)}`).join(", ")
  return `${told.map(say).join(". ")}.`
}
