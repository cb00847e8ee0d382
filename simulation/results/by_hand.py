"""Whether a model that its user has held still gave the run that its config gives.

Mesa lets a user change anything between steps. So we track no changes, but run the config afresh.
"""

import numpy as np
import pandas as pd

from ..check.verdict import TOLERANCE
from ..engine.model import BankRunModel
from .record import Record
from .summary import record

_AMOUNTS = ["withdrawals", "paid", "sold", "borrowed", "assets", "equity", "requested"]


def compare_with_config(held: Record) -> None:
    """If its config gives another run, the summary says so, and a missed prediction is void."""
    if _reruns(held):
        return
    summary = held.summary
    summary["reproducible"] = False
    if held.check == "mismatch":
        summary.update(check="no_prediction", basis="the model was changed by hand", error=None)
        for bank in summary["banks"]:
            bank["predicted"] = None
    elif held.check != "no_prediction":  # the check reads the agents as they stand
        summary["basis"] += ", for the model as it was changed by hand"


def _reruns(held: Record) -> bool:
    cut_short_at = np.inf if held.converged else held.summary["steps"]
    try:
        model = BankRunModel(held.config, attended=False)
        model.run_model(until=lambda: model.steps >= cut_short_at)
        fresh = record(model)
    except Exception:  # a rule may need something that was set by hand
        return False
    if model.running or fresh.converged != held.converged:
        return False
    # A model can be stepped on after it has come to rest, so one run may have more steps.
    both = np.intersect1d(held.steps.step, fresh.steps.step)
    ours, theirs = (
        (run.steps.loc[run.steps.step.isin(both)], run.final, run.depositors)
        for run in (held, fresh)
    )
    tolerance = TOLERANCE * np.mean(model.setup.sheets.liabilities).item()
    return all(_agree(*tables, tolerance) for tables in zip(ours, theirs, strict=True))


def _agree(ours: pd.DataFrame, theirs: pd.DataFrame, tolerance: float) -> bool:
    amounts = np.allclose(ours.filter(_AMOUNTS), theirs.filter(_AMOUNTS), rtol=0, atol=tolerance)
    thresholds = ours.filter(like="threshold"), theirs.filter(like="threshold")
    return amounts and np.allclose(*thresholds, equal_nan=True)
