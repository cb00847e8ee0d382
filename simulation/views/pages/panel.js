// The charts by name, and the panel that holds one: its caption, its key, its help and its plot.

const CHARTS = {
  sheet: {
    title: "Balance sheet",
    draw: drawSheet,
    help: "What the bank owns, beside what it owes. Equity is the difference, which belongs to its owners. Securities that are available for sale (AfS) count at today's price. Those held to maturity (HtM) count at what they cost, until the first one is sold.",
  },
  banks: {
    title: "The banks",
    draw: drawBanks,
    help: "How far the run on each bank has gone, and the state that the bank is in.",
  },
  harm: {
    title: "Who hurt whom",
    draw: drawHarm,
    help: "One bank's sales lower the price of what the others hold, and its default costs the banks that lent to it. An arrow points to the bank that lost.",
  },
  loans: {
    title: "Who owes whom",
    draw: drawLoans,
    help: "An arrow runs from a bank that has borrowed to the bank that lent. If the borrower fails, the lender writes off what it will not get back, and that comes out of its own equity.",
  },
  holdings: {
    title: "Who holds what",
    draw: drawHoldings,
    help: "A line joins each bank to each market whose securities it holds, thicker for more. A sale lowers that market's price for every bank that is joined to it.",
  },
  withdrawals: {
    title: "Withdrawals",
    draw: drawWithdrawals,
    help: "All that depositors have asked for so far, and where the bank found the money. Dashed lines are where theory says that a run can stop.",
  },
  leverage: {
    title: "Leverage",
    draw: drawLeverage,
    help: "Assets for each unit of equity. Depositors withdraw while it is above their threshold. They reckon it as if every request were paid, so requests stop when the dashed line reaches the threshold, even at a bank that cannot pay them.",
  },
  hidden: {
    title: "Equity",
    draw: drawHidden,
    help: "HtM securities stay on the books at cost when prices fall. The band is the equity that would go if they were valued at today's price.",
  },
  depositors: {
    title: "Depositors",
    draw: drawDepositors,
    help: "Each box holds what a depositor still has in the bank, and empties as they withdraw. The most cautious come first. A depositor with uninsured money is worried if leverage is above their threshold and otherwise content, until the bank is closed or can pay no more. Unpaid money is still owed, and need not be lost. Lines join those who talk to each other. When banks pool their sales, a later sale reprices the earlier ones, so an empty box can count as unpaid.",
  },
  clearing: {
    title: "Where it can stop",
    draw: drawClearing,
    help: "The black curve is what depositors want withdrawn in all, given what has been requested. A run, in blue, can stop only where the curve meets the diagonal.",
  },
  price: {
    title: "Price",
    draw: drawPrice,
    help: "The more securities are sold, the less buyers pay for them.",
  },
  losses: {
    title: "Equity lost",
    draw: drawLosses,
    help: "By cause: selling below cost, marking down what is still held, re-marking the HtM book, the dead-weight cost of selling it, and loans that go bad, whether to customers or to other banks.",
  },
  creditors: {
    title: "Who loses",
    draw: drawCreditors,
    help: "What each kind of creditor would get if the failed bank were wound up at this step. Its estate is all that it has left, and pays secured lenders first. The insurance fund repays insured depositors in full, and bears their loss. The owners get only what is over.",
  },
  observed: {
    title: "Beside the record",
    help: "What the model gives, beside what really happened. An input was copied from the record into the model, so it tests nothing. The model's figures fill in as the run reaches them.",
  },
}

function keyEntry([label, { kind = "box", fill = "white", stroke, hatch }]) {
  const swatch = element("i", { className: kind })
  swatch.dataset.hatch = hatch?.[0] ?? ""
  Object.assign(swatch.style, {
    backgroundColor: fill,
    color: !stroke || stroke === "white" ? STYLE.muted : stroke,
  })
  return element("span", { className: "key" }, swatch, label)
}

class Panel {
  constructor(name) {
    if (!CHARTS[name])
      throw new Error(`There is no chart "${name}". Choose from: ${Object.keys(CHARTS)}.`)
    const { title, help } = CHARTS[name]
    const onclick = () => {
      heading.ariaPressed = this.figure.classList.toggle("enlarged")
      this.figure.scrollIntoView({ block: "nearest" })
    }
    const heading = element(
      "button",
      { type: "button", title: `${help} Click to enlarge or shrink.`, ariaPressed: false, onclick },
      title,
    )
    this.name = name
    this.keys = element("span", { className: "keys" })
    this.note = element("small")
    this.box = element("div", { className: "plot" })
    const caption = element("figcaption", {}, heading, this.keys, this.note)
    this.figure = element(
      "figure",
      { className: name },
      caption,
      element("p", { className: "help" }, help),
      this.box,
    )
  }

  // The key comes from the drawing, and if it takes a line more or less, the plot is drawn to fit.
  draw(shot, mayRedraw = true) {
    if (!this.box.clientWidth || !this.box.clientHeight) return
    const { title, draw } = CHARTS[this.name]
    const table = TABLES[this.name](shot)
    if (shot.asTables || !draw) return this.#tabulate(table, shot)
    for (const name of ["tabindex", "role", "aria-label"]) this.box.removeAttribute(name)
    const plot = new Plot(this.box)
    draw(plot, shot)
    plot.svg.ariaLabel = `${title}. ${tableSummary(table)} ${plot.note}`
    this.box.replaceChildren(plot.svg)
    this.keys.replaceChildren(...[...plot.keys].map(keyEntry))
    this.note.textContent = plot.note
    if (mayRedraw && this.box.clientHeight !== plot.height) this.draw(shot, false)
  }

  // A table may need to scroll, so it takes the focus.
  #tabulate(table, { film, bank }) {
    const ariaLabel = `${CHARTS[this.name].title}, as a table`
    Object.assign(this.box, { tabIndex: 0, role: "group", ariaLabel })
    this.box.replaceChildren(tableElement(table))
    if (this.name === "observed") this.box.append(sourcesElement(bank))
    this.box.scrollTop = table[0][0] === "Step" ? this.box.scrollHeight : 0
    this.keys.replaceChildren()
    const hasMoney = film.unit && !["leverage", "depositors"].includes(this.name)
    const about = this.name === "observed" ? film.description : ""
    this.note.textContent = `${about} ${hasMoney ? `Amounts are in ${film.unit}.` : ""}`
  }
}
