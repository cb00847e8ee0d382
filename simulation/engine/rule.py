"""What a depositor does on seeing the books. One rule serves a single agent and a crowd.

A depositor's *gap* is the total withdrawal that would bring today's leverage back to their
threshold. Those with a gap ask for `speed` times it, shared out among them. Since the speed is at
most 1 and further sales only add to leverage, they cannot jump past an equilibrium. While a panic
is unsettled the rule runs in reverse: those with leverage to spare cancel.
"""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Real, clip
from ...model.balance_sheet import excess_leverage
from .ledger import Ledger
from .setup import Setup


class Notice(NamedTuple):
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


def gap(notice: Notice, threshold: Real) -> Real:
    """X/(1 − κ). Where withdrawing does not lower leverage, nothing short of all will do."""
    size = excess_leverage(notice.funding, notice.capital, threshold)
    if notice.erosion:
        relief = np.maximum(1 - (threshold - 1) * notice.erosion, 1e-30)
        everything = notice.funding + abs(notice.capital)
        size = clip(size / relief, -everything, everything)
    if notice.credit:
        beyond = notice.direction * size > notice.before_credit + notice.tolerance * threshold
        size = size + notice.direction * notice.credit * beyond
    return size


def request(notice: Notice, threshold: Real, stake: Real, ahead: Real) -> Real:
    """What a mover withdraws of their `stake`, behind stakes of `ahead`. Below zero, cancels."""
    pace = notice.direction * notice.speed
    if notice.in_turn:
        return notice.direction * clip(pace * gap(notice, threshold) - ahead, 0.0, stake)
    share = np.minimum(pace / notice.moving * gap(notice, threshold), 1.0)
    return notice.direction * share * stake


def lodge_all(
    notice: Notice,
    thresholds: Real,
    stakes: Real,
    ahead: Real,
    balances: Real,
    latest: Real,
    keep: float,
) -> tuple[float, float]:
    """`request` and `Accounts.lodge` in one pass, for Numba. Returns what is asked for and left.

    `stakes` is None where they are the balances, and `ahead` where depositors move together.
    """
    total = left = 0.0
    for start in range(0, len(balances), 4096):  # sums of sums lose fewer digits
        asked = kept = 0.0
        for i in range(np.uint64(start), np.uint64(min(start + 4096, len(balances)))):
            stake = balances[i] if stakes is None else stakes[i]
            amount = request(notice, thresholds[i], stake, 0.0 if ahead is None else ahead[i])
            balances[i] -= amount
            latest[i] = keep * latest[i] + amount
            asked += amount
            kept += balances[i]
        total += asked
        left += kept
    return total, left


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
