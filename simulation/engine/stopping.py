"""When a panic settles, and when a run ends.

Banks are at rest after a step in which none of their totals changed, nobody woke, none was
suspended, and no loan between them lost worth. A panic settles as soon as the banks that it links
are at rest, whatever strangers do. The run ends once all its banks are at rest with no panic left
and no event still to come, or once all are closed.
"""

from typing import Any

import numpy as np

from ..config.links import linked_banks
from .patience import Patience


class StoppingRule:
    """Arrays are over the banks."""

    def __init__(self, model: Any) -> None:
        self._model, setup = model, model.setup
        self._runs = setup.run_of
        self._groups = self._runs if model.ledger.settled.all() else linked_banks(setup)
        self._max_steps = setup.setting("max_steps")[self._runs]
        self.patience: Patience | None = None
        """For runs with rules of a user's own."""
        self._at_rest = self.converged = self.over = np.zeros(len(self._runs), bool)

    def allow_for_rules(self) -> None:
        if self._model.rules.any:
            self.patience = Patience(self._model, self.anywhere_near)

    def find_rest(self, step: int) -> None:
        """Note who is at rest. A panic in which nobody cancels is settled, and its run goes on."""
        model, ledger = self._model, self._model.ledger
        now, before = ledger.state, ledger.previous
        self._change = np.maximum(
            abs(now.withdrawals - before.withdrawals), abs(now.resources - before.resources)
        )
        self._stirred = model.deposits.woke | model.interbank.changing
        suspended = (step < model.status.reopens) & ~model.status.is_done
        quiet = ~self.anywhere_near((self._change > model.noticeable) | self._stirred | suspended)
        self._at_rest = self.patience.has_run_out(step, quiet) if self.patience else quiet
        if np.count_nonzero(panicking := ~ledger.settled):
            self._settle(self._at_rest & panicking & ~model.status.is_done)
            self._at_rest = self._at_rest & ~_any_in(self._runs, panicking)

    def goes_on(self, step: int, running: bool) -> bool:
        """`running` is false if a rule has ended the run, which then has not come to rest."""
        if not running:
            return False
        to_come = (self._model.schedule.pending > 0) | (step <= self._model.last_scheduled)
        busy = (~self._at_rest | to_come) & ~self._model.status.is_done
        self.converged = ~_any_in(self._runs, busy | self._model.interbank.changing)
        self.over = self.converged | (step >= self._max_steps)
        return not _all(self.over)

    def resume(self) -> bool:
        """A run that stopped by itself goes on if it is stepped again. Returns whether it had."""
        ended = _all(self.over)
        self.converged = self.over = np.zeros(len(self.over), bool)
        return ended

    def anywhere_near(self, mask: np.ndarray) -> np.ndarray:
        """For each bank, whether this holds in its run or, in a panic, among its linked banks."""
        in_run = _any_in(self._runs, mask)
        if self._groups is self._runs:
            return in_run
        return np.where(self._model.ledger.settled, in_run, _any_in(self._groups, mask))

    def lengths(self, step: int) -> np.ndarray:
        """The steps so far, without those that a run waited in vain for a rule to move."""
        waited = np.maximum(self.patience.waited - 1, 0) if self.patience else 0
        return step - waited * self.converged

    def idle_steps(self, step: int) -> int:
        """The steps that can be skipped, as nothing moves until an event or a reopening."""
        model = self._model
        moved = np.count_nonzero(self._change) or np.count_nonzero(self._stirred)
        if moved or not model.running or (self.patience and not self.patience.all_at_rest):
            return 0
        limit = min(model.schedule.next_step, self._max_steps[~self.over].min())
        return int(model.status.reopens[model.status.reopens > step].min(initial=limit)) - 1 - step

    def _settle(self, mask: np.ndarray) -> None:
        if not mask.any():
            return
        if self.patience:
            self.patience.start_again(self.anywhere_near(mask))
        self._model.ledger.settle(mask)
        self._model.deposits.settle(mask)
        self._change = self._change + mask  # depositors who could only cancel may now withdraw


def _all(mask: np.ndarray) -> bool:
    return bool(np.count_nonzero(mask) == len(mask))


def _any_in(groups: np.ndarray, mask: np.ndarray) -> np.ndarray:
    """For each bank, whether any bank with its number in `groups` is in the mask."""
    return mask if len(mask) == 1 else np.bincount(groups, mask)[groups] > 0
