"""Everything known about a finished run. Views draw from this alone."""

import platform
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib.metadata import version
from typing import Any, cast

import numpy as np
import pandas as pd

from ...model.resolution import CREDITORS_LOSSES
from ..config import Config
from ..config.rule_copies import RuleCopies

FORMAT = 4
"""The version of the run folder. Raising it takes a migration and a saved example."""


@cache
def versions() -> dict[str, str]:
    """The software that a result depends on, as the folder of a run or a sweep records it."""
    found = {f"{name}_version": version(name) for name in ("bankrun", "mesa", "numpy")}
    return found | {"python_version": platform.python_version()}


class _Table:
    """A field that takes a DataFrame, or a function that makes one when it is first read.

    Making all of a short run's DataFrames takes longer than the run, and most are never read.
    """

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, record: "Record", table: pd.DataFrame | Callable[[], pd.DataFrame]) -> None:
        vars(record)[self._name] = table

    def __get__(self, record: "Record | None", owner: type) -> pd.DataFrame:
        if record is None:  # a dataclass asks for the field's default in this way
            return cast(pd.DataFrame, pd.DataFrame)
        if callable(table := vars(record)[self._name]):
            table = vars(record)[self._name] = table()
        return cast(pd.DataFrame, table)


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    config: Config
    """The config that was run, with any events that were fired on the way."""
    summary: dict[str, Any]
    """What summary.json holds and `bankrun run --json` prints."""
    steps: _Table = _Table()
    """The books: one row for each step and bank."""
    depositors: _Table = _Table()
    """Who got out and who was left unpaid: one row for each depositor, or group of them."""
    depositor_steps: _Table = _Table()
    """Groups of depositors through time. Empty for a large system."""
    network: _Table = _Table()
    """Edges between the groups of `depositor_steps`, where each is one depositor."""
    prices: _Table = _Table()
    """The price and the total sold: one row for each step and market."""
    rule_copies: RuleCopies = field(default_factory=RuleCopies)
    """The source of the user's rules, as it was when the run was made.

    :meta private:
    """

    @property
    def check(self) -> str:
        """match, within_bounds, no_prediction, not_converged or mismatch."""
        return self.summary["check"]

    @property
    def converged(self) -> bool:
        """Whether the run came to rest, and was not cut off by `run.max_steps` or by a rule."""
        return self.summary["converged"]

    @property
    def reproducible(self) -> bool:
        """False if the config does not give this run, as when the model was changed by hand."""
        return self.summary.get("reproducible", True)

    @property
    def final(self) -> pd.DataFrame:
        """The closing books, indexed by bank."""
        return self.steps.tail(len(self.config.banks)).set_index("bank")

    @cached_property
    def resolution(self) -> pd.DataFrame:
        """For each failed bank, in order of failure, its estate and its creditors' losses."""
        amounts = dict.fromkeys(["estate", *CREDITORS_LOSSES], float)
        table = pd.DataFrame(
            self.summary["resolution"], columns=pd.Index(["bank", "step", *amounts])
        )
        return table.astype({"step": int} | amounts).set_index("bank")

    @cached_property
    def grids(self) -> dict[str, np.ndarray]:
        """Each column of `steps` but the bank's name, as recorded steps by banks.

        :meta private:
        """
        return {name: self.grid(name) for name in self.steps if name != "bank"}

    def grid(self, column: str) -> np.ndarray:
        """A column of `steps`, as recorded steps by banks.

        :meta private:
        """
        return self.steps[column].to_numpy().reshape(-1, len(self.config.banks))
