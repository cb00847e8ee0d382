"""The failures in a run of several banks: when each came, why, and at what cost."""

from collections import Counter

import numpy as np
import pandas as pd

from ...results.contagion.who_hurt_whom import Contagion
from ...results.record import Record
from ...text import listing
from ..columns import as_rows, places_of
from ..system_view import failure_table
from .losses import who_loses

_CAUSES = {
    "falling prices": ("loss_sales", "loss_markdown"),
    "re-marking HtM": ("loss_remarking", "loss_deadweight"),
    "bad loans": ("loss_loans",),
    "loans to banks": ("loss_interbank",),
}
_FEW = 3
_ROUNDING = 1e-9


class Failures:
    """`table` has a row for each failed bank, in order of failure, and says `why` it failed."""

    def __init__(self, record: Record, contagion: Contagion) -> None:
        self._unit, table = record.config.unit, failure_table(record, contagion)
        self.table = table.assign(why=_reasons(record, table))

    def notable(self, few: int = _FEW) -> pd.DataFrame:
        """The first `few` and the costliest `few` of the rest, in order of failure.

        Within one step, those that would fail alone come first, and then the costlier.
        """
        keys = ["step", "fails_alone", "cost"]
        ordered = self.table.sort_values(keys, ascending=[True, False, False], kind="stable")
        costliest = ordered.iloc[few:].nlargest(few, "cost").index
        return ordered.loc[ordered.index.isin([*ordered.index[:few], *costliest])]

    def overview(self) -> list[str]:
        """When they come and why, where there are too many to tell one by one."""
        if len(self.table) <= 2 * _FEW:
            return []
        steps, counts = self.table["step"].tolist(), Counter(self.table["why"]).most_common()
        first, last = min(steps), max(steps)
        when = f"at step {last:,}" if first == last else f"from step {first:,} to step {last:,}"
        return [f"They fail {when}: {listing([f'{count:,} {why}' for why, count in counts])}."]

    def one_by_one(self) -> list[str]:
        lines = []
        for bank, row in self.notable().to_dict("index").items():
            only = " only through contagion" * (row["fails_alone"] is False)
            fate = f"At step {row['step']:,}, {bank} fails{only}: it is {row['why']}."
            lines.append(f"{fate} {who_loses(row, self._unit)}")
        return lines + self.left_out()

    def left_out(self, few: int = _FEW) -> list[str]:
        """Where to find the failures that are not `notable`, if there are any."""
        if len(self.table) <= 2 * few:
            return []
        return [
            f"Those are the first {few} failures and the {few} costliest of the rest. All "
            f"{len(self.table):,} are in a saved run's resolution.csv, and in Result.resolution."
        ]


def _reasons(record: Record, table: pd.DataFrame) -> list[str]:
    """Why each bank failed, from its books in that step, or else in the next that was recorded."""
    places = places_of(record, list(table.index))
    rows = np.searchsorted(record.grid("step")[:, 0], table["step"])
    books = as_rows({name: grid[rows, places] for name, grid in record.grids.items()})
    return [_reason(record, *each) for each in zip(places, table["step"], books, strict=True)]


def _reason(record: Record, place: int, step: int, books: dict[str, float]) -> str:
    """An insolvent bank's is whatever has cost it most."""
    bank, reached = record.config.banks[place], record.summary["banks"][place]["milestones"]
    if reached["insolvent"] != step:
        return "unable to pay withdrawals"
    lost = {cause: sum(books[name] for name in columns) for cause, columns in _CAUSES.items()}
    lost["lost franchise value"] = bank.franchise * bank.liabilities - books["franchise_value"]
    opening = books["equity"] + books["franchise_value"] + sum(lost.values()) - books["injected"]
    if opening <= _ROUNDING * bank.liabilities:
        return "insolvent from the start"
    return f"insolvent through {max(lost, key=lost.__getitem__)}"
