"""What the creditors of failed banks lose, from a run's closing books."""

from typing import Any

import numpy as np

from ...model.balance_sheet import fails
from ...model.resolution import Claims, Resolution, resolve
from ..config.schema import Setup

CREDITORS_LOSSES = tuple(f"{kind}_loss" for kind in Claims._fields)


def creditors_losses(resolution: Resolution, failed: Any) -> dict[str, np.ndarray]:
    """Each of CREDITORS_LOSSES over the banks. A bank that survives loses nobody anything."""
    pairs = zip(CREDITORS_LOSSES, resolution.losses, strict=True)
    return {name: np.where(failed, loss, 0.0) for name, loss in pairs}


def wind_up(setup: Setup, books: Any) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Which banks have failed, and each bank's `estate` and CREDITORS_LOSSES."""
    failed = np.asarray(fails(books.stage, books.solvent))
    resolution = resolve(books, setup.sheets.htm_recovery, setup.terms)
    return failed, {"estate": resolution.estate} | creditors_losses(resolution, failed)


def failures(setup: Setup, books: Any, summary: dict[str, Any]) -> list[dict[str, Any]]:
    """A row of resolution.csv for each failed bank, in order of failure."""
    if not np.any(fails(books.stage, books.solvent)):
        return []
    (failed, columns), rows = wind_up(setup, books), []
    for bank in np.flatnonzero(failed).tolist():
        reached = summary["banks"][bank]["milestones"]
        steps = [step for step in (reached["insolvent"], reached["illiquid"]) if step is not None]
        row = {"bank": setup.names[bank], "step": min(steps, default=summary["steps"])}
        rows.append(row | {name: column.item(bank) for name, column in columns.items()})
    return sorted(rows, key=lambda row: row["step"])
