"""The first step at which each bank ran out of cash, re-marked its HtM book, or failed."""

from typing import Any, get_args

import numpy as np

from ..config.events import Milestone
from .ledger import Ledger

MILESTONES: tuple[str, ...] = get_args(Milestone)
NEVER = np.iinfo(int).max


class Milestones:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._steps = np.full((len(MILESTONES), len(ledger.settled)), NEVER)
        self._noted: Any = None, None
        self.latest = -1
        """The last step at which any bank reached one."""

    def note(self, step: int) -> None:
        """What an unsettled panic shows has not happened."""
        bank, settled = self._ledger.state, self._ledger.settled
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
