"""A run of several banks seen as a whole: its failures, and its books added up."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from ...model.resolution import CREDITORS_LOSSES, system_losses
from ..results.contagion.who_hurt_whom import Contagion
from ..results.record import Record
from .bank_view import BankView
from .settled_books import actual_books
from .style import LOSSES
from .timeline import Mark, marks

_SUMMED = [
    *("withdrawals", "paid", "unpaid", "equity", "franchise_value", "liabilities", "hidden_loss"),
    *LOSSES,
]


class SystemView(BankView):
    """A view whose timeline follows no single bank."""

    @cached_property
    def marks(self) -> list[Mark]:
        """The events, and the first and the last failure."""
        steps = sorted({row["step"] for row in self.record.summary["resolution"]})
        ends = {steps[-1]: "last failure", steps[0]: "first failure"} if steps else {}
        failing = [Mark(step, "fails", label) for step, label in ends.items()]
        return sorted(marks(self.record) + failing, key=lambda mark: mark.step)


def summed_books(record: Record) -> pd.DataFrame:
    """The actual books of all banks added up, by step."""
    books: Any = record.steps
    if not books.settled.all():
        banks = range(len(record.config.banks))
        books = pd.concat(pd.DataFrame(actual_books(record, bank)) for bank in banks)
    return books.groupby("step")[_SUMMED].sum()


def failure_table(record: Record, contagion: Contagion) -> pd.DataFrame:
    """`Record.resolution`, with each failure's whole `cost`, and whether the bank `fails_alone`."""
    table = record.resolution
    return table.assign(
        cost=table[list(CREDITORS_LOSSES)].sum(axis=1),
        fails_alone=contagion.table["fails_alone"].reindex(table.index),
    )


def losses_of(record: Record, failed: pd.DataFrame) -> dict[str, float]:
    """What the creditors of these rows of `Record.resolution` lose together."""
    on_loans = record.final["loss_interbank"].reindex(failed.index)
    return system_losses(failed[list(CREDITORS_LOSSES)].to_numpy(), on_loans.to_numpy())


def totals_of(runs: Sequence[Record], names: Sequence[str]) -> pd.DataFrame:
    """For each run, the `failures`, their cost and the help given."""
    rows = []
    for run in runs:
        given = run.final[["borrowed", "injected"]].sum()
        rows.append({"failures": len(run.resolution), **losses_of(run, run.resolution), **given})
    return pd.DataFrame(rows, pd.Index(names))
