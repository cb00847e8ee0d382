"""Whether each bank is open, and how far its run has gone.

Depositors, events, the ledger and the record all read both here.
"""

from enum import IntEnum
from typing import Any, get_args

import numpy as np

from ..config.events import Milestone
from .state import BankState

MILESTONES: tuple[str, ...] = get_args(Milestone)
NEVER = np.iinfo(int).max


class Status(IntEnum):
    OPEN = 0
    SUSPENDED = 1
    """Nobody may withdraw, on the word of an event or of the bank's own rule."""
    CLOSED = 2
    """It has failed, and is done: no event reaches it, and it neither pays, borrows nor sells."""
    FINISHED = 3
    """It is done because its run has ended, while others in the same model go on."""


class BankStatus:
    """Arrays are over the banks."""

    def __init__(self, banks: int) -> None:
        self.reopens = np.zeros(banks, int)
        """The step at which the last `suspension` event ends."""
        self.suspending: list[Any] = []
        """The banks whose own rules say when they are suspended."""
        self._set(np.full(banks, Status.OPEN))

    def update(self, step: int) -> None:
        """Suspensions begin and end."""
        self.step = step
        suspended = step < self.reopens
        for bank in self.suspending:
            suspended[bank.index] |= bank.model.has_agent(bank) and bool(bank.suspended)
        if np.count_nonzero(suspended != self.is_suspended):
            self._set(np.where(self.is_done, self.of_banks, suspended))

    def suspend(self, banks: np.ndarray, steps: int) -> None:
        """Nobody moves in step 0, so a suspension counts from step 1 at the earliest."""
        self.reopens[banks] = np.maximum(self.reopens[banks], max(self.step, 1) + steps)
        self.update(self.step)

    def end(self, mask: np.ndarray, status: Status) -> None:
        """The banks in this mask are done."""
        self._set(np.where(mask, np.maximum(self.of_banks, status), self.of_banks))

    def _set(self, statuses: np.ndarray) -> None:
        self.of_banks = statuses
        self.is_open, self.is_suspended = statuses == Status.OPEN, statuses == Status.SUSPENDED
        self.is_done = statuses >= Status.CLOSED


class Milestones:
    """The first step at which each bank ran out of cash, re-marked its HtM book, or failed."""

    def __init__(self, banks: int) -> None:
        self._steps = np.full((len(MILESTONES), banks), NEVER)
        self._noted: Any = None, None
        self.latest = -1
        """The last step at which any bank reached one."""

    def note(self, step: int, bank: BankState, settled: np.ndarray) -> None:
        """What an unsettled panic shows has not happened."""
        if bank is self._noted[0] and settled is self._noted[1]:
            return
        self._noted = bank, settled
        reached = np.array([bank.cash_gone, bank.remarked > 0, ~bank.solvent, bank.illiquid])
        if np.count_nonzero(fresh := reached & (self._steps == NEVER) & settled):
            self._steps[fresh] = self.latest = step

    @property
    def failed(self) -> np.ndarray:
        """Whether each bank has ever been insolvent or illiquid."""
        return self.steps("fails") < NEVER

    def steps(self, milestone: str) -> np.ndarray:
        """For each bank, the step at which it reached this, or NEVER."""
        if milestone == "fails":
            return np.minimum(self.steps("insolvent"), self.steps("illiquid"))
        return self._steps[MILESTONES.index(milestone)]

    def first_steps(self, milestone: str) -> Any:
        """The same, with None for NEVER."""
        steps = self.steps(milestone)
        return np.where(steps == NEVER, np.array(None), steps)
