"""The few loans between banks that a figure or a player has room for."""

from typing import NamedTuple

import numpy as np

from ..results.contagion.loans import LoanBook
from ..results.record import Record

MOST_LOANS = 5


class ShownLoan(NamedTuple):
    borrower: int
    lender: int
    amount: float
    losses: np.ndarray
    """What has been written off it by each recorded step. A panic writes off nothing yet."""


def shown_loans(record: Record) -> tuple[list[ShownLoan], int]:
    """The costliest loans and then the largest, in the order of their defaults; and of how many."""
    book = LoanBook(record)
    costs = record.grid("cost_to_lenders") * record.grid("settled")
    worst = book.share * costs.max(axis=0)[book.borrower]
    loans = []
    for loan in np.lexsort((-book.amount, -worst))[:MOST_LOANS]:
        borrower, lender = book.borrower.item(loan), book.lender.item(loan)
        losses = book.share[loan] * costs[:, borrower]
        loans.append(ShownLoan(borrower, lender, book.amount.item(loan), losses))
    return sorted(loans, key=lambda loan: np.append(loan.losses > 0, True).argmax()), len(worst)
