"""The tables of a run, from a model that has stopped."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..engine.accounts import DUST
from ..engine.history import MAX_GROUPS, Columns, Groups, History
from ..engine.model import BankRunModel

MAX_LISTED_DEPOSITORS = 100_000

Table = Callable[[], pd.DataFrame]
"""It holds arrays of its own, and nothing of the model."""

FATES = ("stayed", "withdrew_some", "out", "unpaid")


def tables(model: BankRunModel, history: History) -> dict[str, Table]:
    books = {
        name: values + 0.0 if values.dtype == float else values  # so that no zero has a sign
        for name, values in history.books().items()
    }
    markets = list(model.config.curves)
    return {
        "steps": _by_step(history.steps, "bank", model.setup.names, books),
        "prices": _by_step(history.steps, "market", markets, history.prices()),
        "depositors": _depositors(model),
        "depositor_steps": partial(_depositor_steps, model.setup.names, *history.depositors()),
        "network": _network(model) if history.detailed else pd.DataFrame,
    }


def fate(opening: Any, requested: Any, unpaid: Any) -> np.ndarray:
    """For each depositor or group, an index into FATES."""
    dust = DUST * opening
    fates = (requested > dust) * (np.int8(1) + (requested >= (1 - DUST) * opening))
    return fates if unpaid is None else np.where(unpaid > dust, np.int8(3), fates)


def _by_step(steps: np.ndarray, key: str, names: Sequence[str], columns: Columns) -> Table:
    places = np.tile(np.arange(len(names)), len(steps))
    keys = {"step": np.repeat(steps, len(names)), key: (names, places)}
    return _frame(keys | {name: values.ravel() for name, values in columns.items()})


def _depositors(model: BankRunModel) -> Table:
    listed = model.setup.headcount <= MAX_LISTED_DEPOSITORS
    most = min(MAX_GROUPS, MAX_LISTED_DEPOSITORS // len(model.banks))
    parts = []
    for bank, population in zip(model.banks, model.setup.populations, strict=True):
        groups = Groups(bank.accounts, len(population) if listed else most)
        numbers = population.numbers[groups.starts].astype(int)
        parts.append({"bank": 0 * numbers + bank.index, "depositor": numbers})
        parts[-1] |= groups.columns([groups.snapshot()])()
    table = {name: np.concatenate([part[name] for part in parts], axis=None) for name in parts[0]}
    requested, unpaid = table["requested"], table["unpaid"]
    fates = fate(table["balance"] + requested + table["guaranteed"], requested, unpaid)
    names = (model.setup.names, table["bank"])
    paid = np.maximum(requested - unpaid, 0)
    return _frame(table | {"bank": names, "paid": paid, "fate": (FATES, fates)})


def _depositor_steps(
    names: Sequence[str], steps: np.ndarray, columns_of_banks: list[Callable[[], Columns]]
) -> pd.DataFrame:
    """One row for each recorded step and group of depositors."""
    if not (banks := [columns() for columns in columns_of_banks]):
        return pd.DataFrame()
    sizes = [bank["count"].shape[1] for bank in banks]
    keys = {
        "step": np.repeat(steps, sum(sizes)),
        "bank": (names, np.tile(np.repeat(range(len(sizes)), sizes), len(steps))),
        "group": np.tile(np.concatenate([np.arange(size) for size in sizes]), len(steps)),
    }
    return _as_frame(keys | {key: np.hstack([b[key] for b in banks]).ravel() for key in banks[0]})


def _network(model: BankRunModel) -> Table:
    edges = [
        (name, *edge)
        for name, population in zip(model.setup.names, model.setup.populations, strict=True)
        if population.network and len(population) <= MAX_GROUPS
        for edge in population.network.edges.tolist()
    ]
    return partial(pd.DataFrame, edges, columns=["bank", "source", "target"] if edges else None)


def _frame(columns: Columns) -> Table:
    return partial(_as_frame, columns)


def _as_frame(columns: Columns) -> pd.DataFrame:
    """A column of text is a few names and each row's place among them, which converts quickly."""
    texts = {k: pd.Index(v[0]).take(v[1]) for k, v in columns.items() if isinstance(v, tuple)}
    return pd.DataFrame(columns | texts, copy=False)
