"""Where the banks stand, as running totals. All their books follow from these.

cash   = opening cash + injected + borrowed + raised − paid
equity = cash + unsold securities as marked + the other assets − what is owed
"""

from typing import NamedTuple, Self

import numpy as np

from ...model.balance_sheet import BalanceSheet


class BankState(NamedTuple):
    """Arrays over the banks. A state never changes: `_replace` makes the next one."""

    withdrawals: np.ndarray
    """w: all that has been requested."""
    paid: np.ndarray
    funds: np.ndarray
    """The opening cash, and what has been injected since."""
    injected: np.ndarray
    line: np.ndarray
    borrowed: np.ndarray
    raised: np.ndarray
    """R: the cash that sales have brought in."""
    shock_premium: np.ndarray
    """K: the part of R that today's curve would not give, as the sales came before a shock."""
    sold: np.ndarray
    """γ."""
    mark: np.ndarray

    afs: np.ndarray
    """Securities that can be sold or have been, with the HtM book once that is re-marked."""
    htm: np.ndarray
    """h: the value at which the HtM book is carried."""
    htm_quantity: np.ndarray
    """q: the securities that it holds, each of which is worth the market price."""
    pledged: np.ndarray
    pledged_htm: np.ndarray
    pledged_htm_quantity: np.ndarray
    """Lodged with the central bank, and so taken out of `afs`, `htm` and `htm_quantity`."""
    nonmarketable: np.ndarray
    pledged_loans: np.ndarray
    """The part of `nonmarketable` that secures a credit line."""
    insured: np.ndarray
    uninsured: np.ndarray
    """Requested or not."""
    remarked: np.ndarray
    forced: np.ndarray
    """Whether it was a sale that re-marked the HtM book."""

    cost: np.ndarray
    """What all marked securities were worth when first marked. Losses count from there."""
    unit_cost: np.ndarray
    pledged_cost: np.ndarray
    """The part of `cost` in each unsold unit, and in those pledged."""
    loss_remarking: np.ndarray
    loss_deadweight: np.ndarray
    loss_loans: np.ndarray
    loss_interbank: np.ndarray
    """Both have been taken out of `nonmarketable`."""
    undecided: np.ndarray
    """Whether the bank has yet to have its turn at these requests, as just after a rumour."""

    htm_recovery: np.ndarray
    franchise: np.ndarray
    tolerance: np.ndarray

    @classmethod
    def opening(cls, sheets: BalanceSheet, mark: np.ndarray) -> Self:
        start = dict.fromkeys(cls._fields, np.zeros_like(sheets.cash))
        start |= {name: getattr(sheets, name) for name in cls._fields if hasattr(sheets, name)}
        prices = {"mark": mark, "unit_cost": mark, "cost": sheets.afs * mark}
        cash = np.asarray(sheets.cash)
        return cls(**start | prices | {"funds": cash, "undecided": np.zeros(len(cash), bool)})

    def of(self, banks: np.ndarray) -> Self:
        """The totals of the banks at these places."""
        return self._make(column[banks] for column in self)

    def where(self, chosen: np.ndarray, other: "BankState") -> "BankState":
        """This state for the chosen banks, and the other for the rest."""
        if np.count_nonzero(chosen) in {0, len(chosen)}:
            return self if chosen[0] else other
        pairs = zip(self, other, strict=True)
        return self._make(a if a is b else np.where(chosen, a, b) for a, b in pairs)

    def sheets(self, opening: BalanceSheet) -> BalanceSheet:
        """The banks as if they had yet to sell anything, or to pay anything out."""
        return BalanceSheet(
            cash=self.funds + self.borrowed,
            afs=self.afs,
            htm=self.htm,
            nonmarketable=self.nonmarketable + self.pledged_htm,
            insured=self.insured + self.borrowed,
            uninsured=self.uninsured,
            max_leverage=opening.max_leverage,
            htm_recovery=self.htm_recovery,
            franchise=self.franchise,
            credit_line=np.maximum(self.line - self.borrowed, 0),
            pledged=self.pledged,
            hidden_loss=self.htm - self.htm_quantity,
        )

    @property
    def resources(self) -> np.ndarray:
        """All the cash that has come in."""
        return self.funds + self.borrowed + self.raised

    @property
    def unpaid(self) -> np.ndarray:
        return self.withdrawals - self.paid

    @property
    def saleable(self) -> np.ndarray:
        """s + αq, sold or not."""
        return self.afs + self.htm_recovery * self.htm_quantity

    @property
    def marked_value(self) -> np.ndarray:
        return (self.afs + self.pledged - self.sold) * self.mark

    @property
    def funding(self) -> np.ndarray:
        """L − w. Borrowing swaps a deposit for a debt, so it leaves this where it was."""
        return self.insured + self.uninsured + self.borrowed - self.withdrawals

    @property
    def equity(self) -> np.ndarray:
        """Paying out and borrowing change assets and liabilities alike, so both are left out."""
        unmarked = self.htm + self.pledged_htm + self.nonmarketable
        owed = self.insured + self.uninsured
        return self.funds + self.raised + self.marked_value + unmarked - owed

    @property
    def assets(self) -> np.ndarray:
        return self.equity + self.funding + self.unpaid

    @property
    def capital(self) -> np.ndarray:
        """Equity with franchise value."""
        has_franchise = np.count_nonzero(self.franchise)
        return self.equity + self.franchise * self.funding if has_franchise else self.equity

    @property
    def solvent(self) -> np.ndarray:
        return self.capital > self.tolerance

    @property
    def cash_gone(self) -> np.ndarray:
        return (self.resources - self.withdrawals <= self.tolerance) & (self.withdrawals > 0)

    @property
    def illiquid(self) -> np.ndarray:
        """Whether requests go unpaid, or meeting them took the very last security."""
        sold_out, owing = self.sold >= self.saleable, (self.unpaid > 0) & ~self.undecided
        if not np.count_nonzero(sold_out):
            return owing
        return owing | (sold_out & (self.sold > 0) & (self.borrowed >= self.line) & self.cash_gone)
