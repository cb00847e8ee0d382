"""The first step at which each bank reached each milestone."""

from typing import get_args

import numpy as np

from ..config.events import Milestone
from .ledger import Ledger

MILESTONES: tuple[str, ...] = get_args(Milestone)


class Milestones:
    def __init__(self, banks: int) -> None:
        self._steps = np.full((len(MILESTONES), banks), -1)
        self._ahead = np.ones(self._steps.shape, bool)

    def note(self, step: int, ledger: Ledger) -> bool:
        """Returns whether there is any news. What an unsettled panic shows has not happened."""
        p = ledger.position
        fresh = np.array([p.cash_gone, p.remarked > 0, ~p.solvent, p.illiquid]) & self._ahead
        if not (np.count_nonzero(fresh) and np.count_nonzero(fresh := fresh & ledger.settled)):
            return False
        self._steps[fresh], self._ahead[fresh] = step, False
        return True

    def reached(self, milestone: str, banks: slice) -> bool:
        """Whether any of these banks has."""
        names = ("insolvent", "illiquid") if milestone == "fails" else (milestone,)
        return not all(self._ahead[MILESTONES.index(name), banks].all() for name in names)

    def of(self, bank: int) -> dict[str, int | None]:
        steps = zip(MILESTONES, self._steps[:, bank].tolist(), strict=True)
        return {name: None if step < 0 else step for name, step in steps}
