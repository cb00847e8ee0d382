"""What a depositor does on seeing the books. One rule serves a single agent and a crowd.

A depositor's *gap* is the total withdrawal that would bring today's leverage back to their
threshold. Those with a gap ask for `speed` times it, shared out among them. Since the speed is at
most 1 and further sales only add to leverage, they cannot jump past an equilibrium. While a panic
is unsettled the rule runs in reverse: those with leverage to spare cancel.
"""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Real, clip, ratio
from ...model.balance_sheet import excess_leverage


@dataclass(slots=True)
class Notice:
    """What a bank's depositors can see at the start of a step."""

    funding: float
    """L − w."""
    capital: float
    """Equity, with franchise value."""
    erosion: float
    """Capital lost with each unit withdrawn, at today's prices."""
    tolerance: float
    speed: float
    direction: int
    """1 when depositors may withdraw, −1 when they may cancel."""
    in_turn: bool
    moving: float = 0.0
    """What all who are moving have at stake."""

    def moves(self, threshold: float) -> bool:
        """Whether a depositor with this threshold is worried or, in a panic, reassured."""
        excess = excess_leverage(self.funding, self.capital, threshold)
        return self.direction * excess > self.tolerance * threshold

    def gap(self, threshold: Real) -> Real:
        """X/(1 − κ). Where withdrawing does not lower leverage, nothing short of all will do."""
        excess = excess_leverage(self.funding, self.capital, threshold)
        if not self.erosion:
            return excess
        relief = np.maximum(1 - (threshold - 1) * self.erosion, 0)
        return ratio(excess, relief, np.sign(excess) * (self.funding + abs(self.capital)))

    def request(self, threshold: Real, stake: Real, ahead: Real) -> Real:
        """How much of their `stake` a depositor moves, behind stakes of `ahead` in the queue."""
        pace = self.direction * self.speed
        if self.in_turn:
            return clip(pace * self.gap(threshold) - ahead, 0, stake)
        return stake * np.minimum(pace / self.moving * self.gap(threshold), 1)
