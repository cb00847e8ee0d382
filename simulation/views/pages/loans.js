// The chart of loans between banks. See bank_charts.js for a shot.

/**
 * @typedef {{label: string, states: number[]}} Party
 * @typedef {{borrower: Party, lender: Party, amount: number, losses: number[]}} Loan
 */

/**
 * An arrow from each borrower to its lender, which fills as the loan is written off.
 * @param {any} plot
 * @param {Shot} shot
 */
function drawLoans(plot, { film, at }) {
  const { em, width, height } = plot
  /** @type {{shown: Loan[], count: number}} */
  const { shown, count } = film.loans
  const lost = STYLE.losses.find((/** @type {any} */ { column }) => column === "loss_interbank")
  const row = Math.min(height / shown.length, 5 * em)
  const isRoomy = row > 3 * em
  const margin = Math.min(0.28 * width, 8.5 * em)
  const [start, neck, tip] = [margin + em, width - margin - 1.8 * em, width - margin - em]

  /** @type {(party: Party, x: number, y: number, side: number) => void} */
  function drawParty(party, x, y, side) {
    const state = stateOf(party, at).name
    plot.dot([x, y], { ...stateLook(party, at), radius: Math.min(0.8, (0.45 * row) / em), key: state })
    const lines = [party.label, ...(isRoomy && plot.measure(state) < margin - 1.1 * em ? [state] : [])]
    const text = lines.map((line) => plot.fit(line, margin - 1.1 * em)).join("\n")
    plot.label(text, [[x + side * em, y]], { align: side < 0 ? "end" : "start", halo: false })
  }

  shown.forEach(({ borrower, lender, amount, losses }, index) => {
    const [y, loss, half] = [(index + 0.5) * row, losses[at], (isRoomy ? 0.25 : 0.6) * em]
    plot.box(start, neck, y - half, y + half, { fill: STYLE.border, key: "Still good" })
    const look = { fill: lost.colour, key: "Written off", name: "written-off" }
    if (loss) plot.box(start, start + ((neck - start) * loss) / amount, y - half, y + half, look)
    const head = zip([neck, tip, neck], [y - 0.6 * em, y, y + 0.6 * em])
    plot.line(head, { fill: loss ? lost.colour : STYLE.border })
    drawParty(borrower, margin, y, -1)
    drawParty(lender, width - margin, y, 1)
    const [middle, plain] = [(start + neck) / 2, { halo: false }]
    const [owes, gone] = [`owes ${brief(amount)} to`, `${brief(loss)} lost`]
    if (!isRoomy) plot.label(loss ? `${gone} of ${brief(amount)}` : owes, [[middle, y]], plain)
    else plot.label(owes, [[middle, y, 0.75]], plain)
    if (isRoomy && loss) plot.label(gone, [[middle, y, -0.8]], { ...plain, bold: true })
  })
  const some = count > shown.length ? `: ${shown.length} of ${brief(count)}` : ""
  plot.note = count ? `${withUnit("Loans between banks", film)}${some}.` : "No bank has lent to another."
}
