"""A model that holds many runs. Each ends at its own step, and its banks are then done."""

from functools import cached_property
from typing import Any

import numpy as np

from ...check.ending import Ending, Said, ask_depositors, ending_of
from ...config.schema import Setup
from ...engine import building
from ...engine.model import BankRunModel
from ...engine.status import Status
from .crowds import join_crowds

PATH_COLUMNS = ("withdrawals", "paid", "sold", "price", "cash", "borrowed", "equity", "leverage")
_EVERY_STEP_UP_TO = 10_000
"""A longer path leaves out the steps in which the run's books did not change."""


class ManyRuns(BankRunModel):
    """Arrays are over the banks. `ends` and `paths` take the place of a lone run's history."""

    def __init__(self, setup: Setup, *, keep_paths: bool = False) -> None:
        self._keep_paths = keep_paths
        super().__init__(setup, attended=False)

    def ending(self) -> Ending:
        ends = self.ends
        still_going = ask_depositors(self, ~ends.over)
        return ending_of(self, ends.said | still_going, ends.converged)

    def _open(self) -> None:
        self.ends = Ends(self)
        self.paths = Paths(self)
        if len(self.setup.configs) > 1 or not self.config.has_rules:
            self.recorders = []  # no rule can look at the history
        self.recorders += [self.paths, self.ends] if self._keep_paths else [self.ends]
        super()._open()

    def _make_depositors(self) -> None:
        if len(self.setup.configs) > 1 and self.config.has_rules:
            join_crowds(self)
        else:
            building.make_depositors(self)


class Ends:
    """How each bank's run ended."""

    def __init__(self, model: Any) -> None:
        self._model = model
        self.over, self.converged = np.zeros((2, len(model.setup.banks)), bool)
        self.last_step, self.length = np.zeros((2, len(self.over)), int)
        """The step at which it stopped, and the same less any wait in vain for a rule."""
        self.said: dict[int, Said] = {}

    def record(self, step: int) -> None:
        model, stopping = self._model, self._model.stopping
        ending = (stopping.over | (not model.running)) & ~self.over
        if np.count_nonzero(ending):
            self.over |= ending
            self.converged[ending] = stopping.converged[ending]
            self.last_step[ending], self.length[ending] = step, stopping.lengths(step)[ending]
            self.said |= ask_depositors(model, ending)
        if model.running and np.count_nonzero(ending):
            model.status.end(ending, Status.FINISHED)
            self._drop_finished()

    def record_idle(self, steps: range) -> None:
        pass

    def _drop_finished(self) -> None:
        """Accounts and crowds whose runs have all ended take no more time."""
        deposits, crowds = self._model.deposits, self._model.depositor_agents
        over = {arrays for arrays in deposits.arrays if self.over[arrays.banks].all()}
        if over:
            deposits.arrays = [arrays for arrays in deposits.arrays if arrays not in over]
            deposits.views = {a: view for a, view in deposits.views.items() if a.arrays not in over}
            for crowd in [crowd for crowd in crowds if crowd._arrays in over]:
                crowds.discard(crowd)


class Paths:
    """PATH_COLUMNS at each step. A bank is noted only when its books have changed."""

    def __init__(self, model: Any) -> None:
        self._model, self._last = model, np.inf
        self._changes: list[np.ndarray] = []
        """For each step, a row for each such bank: bank, step and PATH_COLUMNS."""

    def record(self, step: int) -> None:
        ledger = self._model.ledger
        books = np.array([getattr(ledger.books, name) for name in PATH_COLUMNS])
        # Leverage may be NaN, and it changes only if funding or equity does.
        sums = np.vstack([books[:-1], ledger.state.funding])
        banks = np.flatnonzero(~self._model.ends.over & (sums != self._last).any(axis=0))
        self._changes.append(np.vstack([banks, 0 * banks + step, books[:, banks]]).T)
        self._last = sums

    def record_idle(self, steps: range) -> None:
        pass

    def of(self, run: int) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """A run's steps, and each of PATH_COLUMNS as those steps by its banks."""
        places = self._model.setup.banks_of(run)
        banks, length = [self._by_bank[b] for b in places], self._model.ends.length[places.start]
        steps = np.arange(length + 1)
        if length > _EVERY_STEP_UP_TO:
            changed = np.concatenate([rows[:, 1] for rows in banks]).astype(int)
            steps = np.union1d(changed[changed < length], [length])
        moments = np.append(steps[:-1], self._model.steps)  # the last row is the closing books
        latest = [rows[np.searchsorted(rows[:, 1], moments, "right") - 1, 2:] for rows in banks]
        return steps, dict(zip(PATH_COLUMNS, np.stack(latest).T, strict=True))

    @cached_property
    def _by_bank(self) -> list[np.ndarray]:
        rows = np.concatenate(self._changes)
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
        return np.split(rows, np.searchsorted(rows[:, 0], range(1, len(self._model.banks))))
