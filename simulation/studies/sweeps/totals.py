"""What each setting of a sweep comes to across all its banks: the failures, and their cost."""

from itertools import groupby
from pathlib import Path

import numpy as np
import pandas as pd

from ....model.resolution import CREDITORS_LOSSES, system_losses
from .columns import COSTS, LOSSES, as_json, columns
from .over_seeds import counts, is_true, result_rows, selections
from .plan import Plan


def totals(plan: Plan, folder: Path) -> pd.DataFrame:
    """A row for each setting: sums over the banks, as means over the runs that gave a result."""
    known = set(columns(plan)) - set(plan.measures)
    amounts = [name for name in ("withdrawals", *COSTS) if name in known]
    sums: dict[int, list[float]] = {}
    for run, banks in groupby(filter(counts, result_rows(folder)), lambda row: int(row["run"])):
        table = [[is_true(row["fails"]), *(float(row[name]) for name in amounts)] for row in banks]
        if len(table) == len(plan.config.banks):
            sums[run] = _over_banks(
                dict(zip(["failures", *amounts], np.transpose(table), strict=True))
            )
    rows = []
    for setting, runs in selections(plan):
        whole = [sums[run] for run in runs if run in sums]
        means = np.mean(whole, axis=0) if whole else np.full(1 + len(amounts), np.nan)
        keys = [as_json(setting.get(key)) for key in plan.keys]
        rows.append([*keys, len(whole), *means])
    return pd.DataFrame(rows, columns=pd.Index([*plan.keys, "runs", "failures", *amounts]))


def _over_banks(banks: dict[str, np.ndarray]) -> list[float]:
    sums = {name: column.sum() for name, column in banks.items()}
    if banks.keys() >= set(LOSSES):
        losses = np.column_stack([banks[name] for name in CREDITORS_LOSSES])
        sums |= system_losses(losses, banks["loss_interbank"])
    return list(sums.values())
