"""The banks' books at one moment. Each field is a column of steps.csv."""

from typing import Any, Generic, NamedTuple

import numpy as np

from ...model.arrays import Amounts, ratio
from ...model.balance_sheet import Stage
from .state import BankState


class Books(NamedTuple, Generic[Amounts]):
    """Arrays over the banks, or numbers for one. Flows are totals since the run began."""

    withdrawals: Amounts
    """w: requested, whether paid or not."""
    paid: Amounts
    unpaid: Amounts
    sold: Amounts
    """γ."""
    proceeds: Amounts
    price: Amounts

    cash: Amounts
    afs: Amounts
    """At the market price. Includes the HtM book once that is re-marked."""
    htm: Amounts
    nonmarketable: Amounts
    assets: Amounts

    insured: Amounts
    uninsured: Amounts
    """What nobody has asked for."""
    borrowed: Amounts
    liabilities: Amounts
    """insured + uninsured + unpaid + borrowed."""
    equity: Amounts

    franchise_value: Amounts
    """δ(L − w). It is off the balance sheet, but counts towards leverage and solvency."""
    leverage: Amounts
    """As depositors see it, with unpaid requests netted off. NaN for an insolvent bank."""
    stage: Amounts
    solvent: Amounts
    remarked: Amounts

    loss_sales: Amounts
    loss_markdown: Amounts
    loss_remarking: Amounts
    loss_deadweight: Amounts

    injected: Amounts
    credit_line: Amounts
    """Still undrawn."""
    pledged_afs: Amounts
    pledged_htm: Amounts
    """The parts of `afs` and `htm` that the central bank holds as collateral."""
    pledged_loans: Amounts
    """The part of `nonmarketable` that it holds."""
    hidden_loss: Amounts
    """What `htm` is carried at, beyond the worth of its securities at `price`."""
    loss_loans: Amounts
    loss_interbank: Amounts
    """Written off loans, and off loans to banks. Both have left `nonmarketable`."""

    def entries(self, banks: Any) -> "Books[Any]":
        """The books of one or more banks, as NumPy's numbers or arrays."""
        columns: Any = self
        return Books._make(column[banks] for column in columns)

    def of(self, bank: int) -> "Books[float]":
        """One bank's books, as plain numbers."""
        columns: Any = self
        return Books._make(column.item(bank) for column in columns)


def draw_up(bank: BankState) -> Books[np.ndarray]:
    """The books that these running totals come to."""
    unpaid, funding, capital = bank.unpaid, bank.funding, bank.capital
    solvent = capital > bank.tolerance
    cash = np.maximum(bank.resources - bank.withdrawals, 0)
    afs, htm = bank.marked_value, bank.htm + bank.pledged_htm
    unsold_cost = (bank.afs - bank.sold) * bank.unit_cost + bank.pledged_cost
    return Books(
        withdrawals=bank.withdrawals,
        paid=bank.paid,
        unpaid=unpaid,
        sold=bank.sold,
        proceeds=bank.raised,
        price=bank.mark,
        cash=cash * (cash > bank.tolerance),
        afs=afs,
        htm=htm,
        nonmarketable=bank.nonmarketable,
        assets=cash + afs + htm + bank.nonmarketable,
        insured=bank.insured,
        uninsured=bank.uninsured - bank.withdrawals,
        borrowed=bank.borrowed,
        liabilities=funding + unpaid,
        equity=bank.equity,
        franchise_value=bank.franchise * funding,
        leverage=1 + ratio(funding, capital * solvent, np.nan),
        stage=np.where(bank.illiquid, Stage.ILLIQUID, 1 + (bank.sold > 0) + (bank.forced > 0)),
        solvent=solvent,
        remarked=bank.remarked > 0,
        loss_sales=bank.cost - unsold_cost - bank.raised,
        loss_markdown=unsold_cost - afs,
        loss_remarking=bank.loss_remarking,
        loss_deadweight=bank.loss_deadweight,
        injected=bank.injected,
        credit_line=bank.line - bank.borrowed,
        pledged_afs=bank.pledged * bank.mark,
        pledged_htm=bank.pledged_htm,
        pledged_loans=bank.pledged_loans,
        hidden_loss=htm - (bank.htm_quantity + bank.pledged_htm_quantity) * bank.mark,
        loss_loans=bank.loss_loans,
        loss_interbank=bank.loss_interbank,
    )


LOSSES = ("sales", "markdown", "remarking", "deadweight", "loans", "interbank")
