"""The banks' books at one moment. Each field is a column of steps.csv."""

from typing import NamedTuple

from ...model.arrays import Real


class Books(NamedTuple):
    """Arrays over the banks, or numbers for one. Flows are totals since the run began."""

    withdrawals: Real
    """w: requested, whether paid or not."""
    paid: Real
    unpaid: Real
    sold: Real
    """γ."""
    proceeds: Real
    price: Real

    cash: Real
    afs: Real
    """At the market price. Includes the HtM book once that is re-marked."""
    htm: Real
    nonmarketable: Real
    assets: Real

    insured: Real
    uninsured: Real
    """What nobody has asked for."""
    borrowed: Real
    liabilities: Real
    """insured + uninsured + unpaid + borrowed."""
    equity: Real

    franchise_value: Real
    """δ(L − w). It is off the balance sheet, but counts towards leverage and solvency."""
    leverage: Real
    """As depositors see it, with unpaid requests netted off. NaN for an insolvent bank."""
    stage: Real
    solvent: Real
    remarked: Real

    loss_sales: Real
    loss_markdown: Real
    loss_remarking: Real
    loss_deadweight: Real

    injected: Real
    credit_line: Real
    """Still undrawn."""
    pledged_afs: Real
    pledged_htm: Real
    """The parts of `afs` and `htm` that the central bank holds as collateral."""

    def of(self, bank: int) -> "Books":
        """One bank's books, as plain numbers."""
        return Books(*(column.item(bank) for column in self))


LOSSES = ("sales", "markdown", "remarking", "deadweight")
