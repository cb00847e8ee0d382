"""What each setting of a sweep comes to across all its banks: the failures, and their cost."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd

from .columns import COSTS, as_json, columns
from .over_seeds import counts, result_rows, selections
from .plan import Plan


def totals(plan: Plan, folder: Path) -> pd.DataFrame:
    """A row for each setting: sums over the banks, as means over the runs that gave a result."""
    known = set(columns(plan)) - set(plan.measures)
    amounts = [name for name in ("withdrawals", *COSTS) if name in known]
    sums: dict[int, np.ndarray] = defaultdict(lambda: np.zeros(1 + len(amounts)))
    banks: dict[int, int] = defaultdict(int)
    for row in filter(counts, result_rows(folder)):
        sums[int(row["run"])] += [row["fails"] == "True", *(float(row[name]) for name in amounts)]
        banks[int(row["run"])] += 1
    rows = []
    for setting, runs in selections(plan):
        whole = [sums[run] for run in runs if banks[run] == len(plan.config.banks)]
        means = np.mean(whole, axis=0) if whole else np.full(1 + len(amounts), np.nan)
        keys = [as_json(setting.get(key)) for key in plan.keys]
        rows.append([*keys, len(whole), *means])
    return pd.DataFrame(rows, columns=pd.Index([*plan.keys, "runs", "failures", *amounts]))
