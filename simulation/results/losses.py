"""What the creditors of failed banks lose, from a run's closing books."""

from typing import Any

import numpy as np

from ...model.balance_sheet import fails
from ...model.resolution import resolve
from ..config.schema import Setup


def wind_up(setup: Setup, books: Any, settled: Any) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Which banks have failed, and each bank's `estate` and its creditors' losses.

    A panic that is cut off before it has `settled` has brought no bank down.
    """
    failed = np.asarray(fails(books.stage, books.solvent) & settled)
    resolution = resolve(books, setup.sheets.htm_recovery, setup.terms)
    return failed, {"estate": resolution.estate} | resolution.losses_where(failed)


def failures(
    setup: Setup, books: Any, settled: Any, summary: dict[str, Any]
) -> list[dict[str, Any]]:
    """A row of resolution.csv for each failed bank, in order of failure."""
    if not np.any(fails(books.stage, books.solvent)):
        return []
    (failed, columns), rows = wind_up(setup, books, settled), []
    for bank in np.flatnonzero(failed).tolist():
        reached = summary["banks"][bank]["milestones"]
        steps = [step for step in (reached["insolvent"], reached["illiquid"]) if step is not None]
        row = {"bank": setup.names[bank], "step": min(steps, default=summary["steps"])}
        rows.append(row | {name: column.item(bank) for name, column in columns.items()})
    return sorted(rows, key=lambda row: row["step"])
