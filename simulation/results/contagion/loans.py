"""Which bank has lent to which, and what each loan has cost its lender."""

import numpy as np
import pandas as pd

from ....model.arrays import ratio
from ..record import Record


class LoanBook:
    """Arrays with an entry for each pair of a lender and a borrower, whose loans are added up."""

    def __init__(self, record: Record) -> None:
        setup, self._costs = record.config.setup(), record.grid("cost_to_lenders")
        self._names, loans, count = (
            np.array(setup.names, object),
            setup.terms.loans,
            len(setup.names),
        )
        pairs, pair_of = np.unique(loans.lender * count + loans.borrower, return_inverse=True)
        self.lender, self.borrower = np.divmod(pairs, count)
        self.amount = np.bincount(pair_of, loans.amount).astype(float)
        owed = np.bincount(self.borrower, self.amount)
        self.share = ratio(self.amount, owed[self.borrower])
        """Of all that the borrower owes to banks."""

    def losses(self, row: int) -> np.ndarray:
        """What has been written off each loan, by this row of the recorded steps."""
        return self.share * self._costs[row, self.borrower]

    def among(self, banks: np.ndarray, values: np.ndarray) -> np.ndarray:
        """A value for each loan, as a matrix of these banks as borrowers by them as lenders."""
        places = np.full(len(self._names), -1)
        places[banks] = np.arange(len(banks))
        rows, columns = places[self.borrower], places[self.lender]
        within, matrix = (rows >= 0) & (columns >= 0), np.zeros((len(banks), len(banks)))
        matrix[rows[within], columns[within]] = values[within]
        return matrix

    def table(self, row: int) -> pd.DataFrame:
        names = {"lender": self._names[self.lender], "borrower": self._names[self.borrower]}
        table = pd.DataFrame(names | {"amount": self.amount, "loss": self.losses(row)})
        return table.sort_values("loss", ascending=False, kind="stable", ignore_index=True)
