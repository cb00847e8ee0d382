"""Who loses when a bank fails. The paper stops at failure, so all of this is our extension.

A receiver gets the bank's estate, sells nothing into the market, and counts no franchise value:

    estate = cash + unsold securities at the closing price
             + loan_recovery × other loans + loans to banks at their worth

Unsold HtM counts as if it were re-marked. The estate then pays one rank of claims after another,
in proportion within a rank. Secured claims come first, and `priority` ranks the rest.
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np

from .arrays import Real, clip, ratio


class Claims(NamedTuple):
    """An amount for each kind of claim on a bank."""

    secured: Real = 0.0
    """Secured debt, and what was borrowed on a credit line."""
    insured: Real = 0.0
    """Insured and guaranteed deposits. The insurance fund bears their loss."""
    uninsured: Real = 0.0
    """Uninsured deposits that were not paid, whether requested or not."""
    unsecured: Real = 0.0
    """Unsecured debt, and loans from other banks."""


CREDITORS_LOSSES = tuple(f"{kind}_loss" for kind in Claims._fields)
"""The names of their losses, as columns of a table."""

Priority = Literal["depositors_first", "insured_first", "equal"]

RANKS: dict[Priority, list[list[str]]] = {
    "depositors_first": [["secured"], ["insured", "uninsured"], ["unsecured"]],
    "insured_first": [["secured"], ["insured"], ["uninsured"], ["unsecured"]],
    "equal": [["secured"], ["insured", "uninsured", "unsecured"]],
}


def waterfall(estate: Real, claims: Claims, priority: Priority = "depositors_first") -> Claims:
    """Share out an estate among the claims on it.

    Args:
        estate: What there is to pay with.
        claims: What each kind of creditor is owed.
        priority: How the claims rank after the secured ones.

    Returns:
        What each kind of creditor loses.

    >>> from bankrun.model import Claims, waterfall
    >>> losses = waterfall(70, Claims(secured=10, insured=20, uninsured=60, unsecured=5))
    >>> [float(loss) for loss in losses]
    [0.0, 5.0, 15.0, 5.0]
    """
    losses = {}
    for rank in RANKS[priority]:
        owed = sum(getattr(claims, kind) for kind in rank)
        paid = clip(estate, 0, owed)
        losses |= {kind: getattr(claims, kind) * ratio(owed - paid, owed) for kind in rank}
        estate = estate - paid
    return Claims(**losses)


def system_losses(losses: np.ndarray, loss_interbank: np.ndarray) -> dict[str, float]:
    """Each of CREDITORS_LOSSES over several banks, from `losses` with a row for each bank.

    What a failed bank lost on loans to banks, and could not bear, is a loss to its own creditors.
    So that it counts once, it comes off what the borrowers' unsecured creditors lose.
    """
    passed_on = np.minimum(losses.sum(axis=1), loss_interbank).sum()
    totals = dict(zip(CREDITORS_LOSSES, losses.sum(axis=0).tolist(), strict=True))
    return totals | {"unsecured_loss": max(totals["unsecured_loss"] - float(passed_on), 0.0)}


@dataclass(frozen=True, eq=False)
class Loans:
    """Loans between banks, as three arrays with an entry for each loan."""

    lender: np.ndarray = field(default_factory=lambda: np.zeros(0, int))
    """The lending bank's place among the banks, from 0."""
    borrower: np.ndarray = field(default_factory=lambda: np.zeros(0, int))
    """The borrowing bank's place."""
    amount: np.ndarray = field(default_factory=lambda: np.zeros(0))
    """The face value."""

    def __len__(self) -> int:
        return len(self.amount)

    def losses(self, worth: np.ndarray) -> np.ndarray:
        """Each lender's loss, where a unit of each bank's debt has this `worth`.

        :meta private:
        """
        lost = np.bincount(self.lender, self.amount * (1 - worth).take(self.borrower), len(worth))
        return lost.astype(float, copy=False)  # of no loans, NumPy counts in whole numbers


@dataclass(frozen=True, eq=False, kw_only=True)
class Terms:
    """What a receiver must know of some banks beyond their balance sheets, as arrays over them."""

    loan_recovery: np.ndarray
    """The share of their book value that loans fetch."""
    secured_debt: np.ndarray
    """The part of `insured` that is secured borrowing."""
    unsecured_debt: np.ndarray
    """The part of `insured` that is unsecured borrowing, other than `loans`."""
    loans: Loans = field(default_factory=Loans)
    """They are part of the lender's `nonmarketable`, and of the borrower's `insured`."""
    priority: Priority = "depositors_first"
    """How claims rank after the secured ones."""

    @cached_property
    def lent(self) -> np.ndarray:
        """What each bank has lent to banks."""
        return self.loans.losses(np.zeros(len(self.loan_recovery)))

    @cached_property
    def owed(self) -> np.ndarray:
        """What each bank owes to banks."""
        return np.bincount(self.loans.borrower, self.loans.amount, len(self.loan_recovery))

    @cached_property
    def unsecured(self) -> np.ndarray:
        """Each bank's unsecured debt, with what it owes to banks."""
        return self.unsecured_debt + self.owed


class Resolution(NamedTuple):
    """What would happen to each bank's creditors, were it wound up."""

    estate: np.ndarray
    """What the receiver would get."""
    claims: Claims
    """What each kind of creditor is owed."""
    losses: Claims
    """What each would lose."""

    @property
    def worth(self) -> np.ndarray:
        """The share of their claims that unsecured creditors would get."""
        return 1 - ratio(self.losses.unsecured, self.claims.unsecured)

    def losses_where(self, failed: np.ndarray) -> dict[str, np.ndarray]:
        """Each of CREDITORS_LOSSES. A bank that has not `failed` loses nobody anything."""
        pairs = zip(CREDITORS_LOSSES, self.losses, strict=True)
        return {name: np.where(failed, loss, 0.0) for name, loss in pairs}


def resolve(books: Any, htm_recovery: Real, terms: Terms, banks: Any = slice(None)) -> Resolution:
    """`books` has arrays over these of the `banks`, under the names of the columns of steps.csv."""
    secured, unsecured = terms.secured_debt[banks], terms.unsecured[banks]
    securities = books.afs + htm_recovery * (books.htm - books.hidden_loss)
    to_banks = terms.lent[banks] - books.loss_interbank
    loans = terms.loan_recovery[banks] * (books.nonmarketable - to_banks) + to_banks
    claims = Claims(
        secured=secured + books.borrowed,
        insured=np.maximum(books.insured - secured - unsecured, 0),
        uninsured=books.uninsured + books.unpaid,
        unsecured=unsecured,
    )
    estate = books.cash + securities + loans
    return Resolution(estate, claims, waterfall(estate, claims, terms.priority))
