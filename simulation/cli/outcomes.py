"""Outcomes as rows of a table."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from rich.text import Text

from ..text import number
from ..views.style import CREDITORS_BY_COLUMN, HELP, state_name
from .terminal import Cell, print_table, say

if TYPE_CHECKING:
    import pandas as pd

    from ..config import Config
    from ..results.record import Record

MOST_BANKS = 12
BAD_CHECKS = {"not_converged", "mismatch"}
"""The verdicts that make the exit status 1."""
_STYLES = {1: "green", 2: "yellow", 3: "red", 4: "bold reverse"}
_LOSSES = {column: look.name for column, look in CREDITORS_BY_COLUMN.items()}


def heading(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def figure(value: float) -> str:
    """Enough digits to see that two amounts agree."""
    return f"{value:,.4f}" if abs(value) < 1e5 else f"{value:,.0f}"


def state(outcome: Mapping[str, Any]) -> Text:
    stage = outcome["stage"]
    return Text(f"{stage} {state_name(stage, outcome['solvent'])}", style=_STYLES[stage])


def cells(outcome: Mapping[str, Any]) -> list[Cell]:
    return [figure(outcome["withdrawals"]), figure(outcome["sold"]), state(outcome)]


def count_checks(checks: Mapping[str, int]) -> str:
    """Such as "231 match, 6 within_bounds"."""
    return ", ".join(f"{count:,} {check}" for check, count in sorted(checks.items()))


def shortlist(banks: Sequence[Mapping[str, Any]], outcome: str) -> Sequence[Mapping[str, Any]]:
    """All banks or, of a large system, those with the largest runs."""
    if len(banks) <= MOST_BANKS:
        return banks
    say(f"The {MOST_BANKS} largest runs of {len(banks):,} banks; --json has them all.")
    return sorted(banks, key=lambda bank: -bank[outcome]["withdrawals"])[:MOST_BANKS]


def print_losses(
    subject: str, table: pd.DataFrame, words: Mapping[str, Sequence[str]], unit: str
) -> None:
    """Columns of `words`, then what each kind of creditor loses, then any help that was given.

    Only the uninsured depositors and the insurance fund get a column that holds nothing but zeros.
    """
    kept, table = ("uninsured_loss", "insured_loss"), table.filter([*_LOSSES, *HELP])
    table = table.mask(table < 1e-9 * table.max().max(), 0.0)  # what rounding has left
    amounts = {
        title: ["" if math.isnan(amount) else number(amount) for amount in table[name]]
        for name, title in (_LOSSES | HELP).items()
        if name in table and (name in kept or any(table[name]))
    }
    say(heading(f"{subject}, and what each kind of creditor loses", unit) if amounts else subject)
    columns = {**words, **amounts}
    numeric = [place for place, name in enumerate(columns) if name in {"Step", "Fail", *amounts}]
    print_table(list(columns), zip(*columns.values(), strict=True), numeric)


def print_totals(subject: str, kind: str, table: pd.DataFrame, unit: str) -> None:
    """A row for each run or setting, which the index names, with its `failures` and their cost."""
    counts = ["no result" if math.isnan(n) else f"{round(n, 2):,g}" for n in table["failures"]]
    print_losses(subject, table, {kind: list(table.index), "Fail": counts}, unit)


def note_book_value(configs: Iterable[Config]) -> None:
    """The default flatters the losses, so a table of them must not leave it unsaid."""
    if all(bank.loan_recovery == 1 for config in configs for bank in config.banks):
        say("Loans are counted at book value. To count them at less, set banks.*.loan_recovery.")


def print_observed(record: Record) -> None:
    """List the config's observed values beside the model's, if it has any, and their sources."""
    from ..results.observed import comparisons

    if not (compared := comparisons(record)):
        return
    sources = {row["source_number"]: row["source"] for row in compared}
    several = len(record.config.banks) > 1
    rows = [
        [
            f"{row['bank']}: " * several + row["name"],
            row["when"],
            f"{row['model']:z,.3f}",
            f"{row['observed']:z,.3f}",
            "an input" if row["is_input"] else f"{row['difference']:+z,.3f}",
            f"[{row['source_number']}]",
        ]
        for row in compared
    ]
    first = heading("Beside the record", record.config.unit)
    print_table([first, "When", "Model", "Record", "Difference", "Source"], rows, numeric={2, 3, 4})
    say(*(f"[{number}] {source}" for number, source in sources.items()))
