"""Whether each bank is open. Depositors, events, the ledger and the record all read it here."""

from enum import IntEnum
from typing import Any

import numpy as np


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
