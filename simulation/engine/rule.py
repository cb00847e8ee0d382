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
from .ledger import Ledger
from .setup import Setup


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
    credit: float
    """Withdrawals that the central bank would fund, which leave leverage where it is."""
    before_credit: float
    """What moves before that credit does: the cash or, when cancelling, what sales would raise."""
    speed: float
    direction: int
    """1 when depositors may withdraw, −1 when they may cancel."""
    in_turn: bool
    moving: float = 0.0
    """What all who are moving have at stake."""

    def worries(self, threshold: float) -> bool:
        return excess_leverage(self.funding, self.capital, threshold) > self.tolerance * threshold

    def moves(self, threshold: float) -> bool:
        """Whether a depositor with this threshold is worried or, in a panic, reassured."""
        excess = excess_leverage(self.funding, self.capital, threshold)
        return self.direction * excess > self.tolerance * threshold

    def gap(self, threshold: Real) -> Real:
        """X/(1 − κ). Where withdrawing does not lower leverage, nothing short of all will do."""
        gap = excess_leverage(self.funding, self.capital, threshold)
        if self.erosion:
            relief = np.maximum(1 - (threshold - 1) * self.erosion, 0)
            gap = ratio(gap, relief, np.sign(gap) * (self.funding + abs(self.capital)))
        if self.credit:
            beyond = self.direction * gap > self.before_credit + self.tolerance * threshold
            gap = gap + self.direction * self.credit * beyond
        return gap

    def request(self, threshold: Real, stake: Real, ahead: Real) -> Real:
        """How much of their `stake` a depositor moves, behind stakes of `ahead` in the queue."""
        pace = self.direction * self.speed
        if self.in_turn:
            return clip(pace * self.gap(threshold) - ahead, 0, stake)
        return stake * np.minimum(pace / self.moving * self.gap(threshold), 1)


def notices(ledger: Ledger, setup: Setup) -> list[Notice]:
    """What the books now show each bank's depositors."""
    books, sheets, quote = ledger.books, ledger.sheets, ledger.market.quote
    # In a pool, a unit sold fetches f̄ but was marked at f < f̄. That gain lowers leverage
    # faster than a lone bank's sale would, and depositors who ignored it would overshoot.
    windfall = 1 - quote.mark / quote.fetch if len(setup.names) > 1 else 0.0
    if ledger.settled:
        direction, credit, before_credit = 1, books.credit_line, books.cash
    else:
        direction, credit = -1, books.borrowed
        before_credit = np.maximum(ledger.requests - sheets.liquidity, 0)
    figures = (
        books.liabilities - books.unpaid,
        books.equity + books.franchise_value,
        sheets.franchise - windfall,
        sheets.tolerance,
        credit,
        before_credit,
    )
    return [
        Notice(*own, speed=setup.speed, direction=direction, in_turn=population.in_turn)
        for own, population in zip(np.transpose(figures).tolist(), setup.populations, strict=True)
    ]
