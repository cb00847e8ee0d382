"""Several banks that share markets. The paper leaves this case open; it is our extension.

With Γ the total sold in a market, all its sales fetch f̄(Γ) and all holdings are marked at f(Γ).
The clearing map is not monotone in the vector of sales. But at given prices each bank's least and
greatest solutions are exact, and both rise as prices fall. That leaves a monotone map of Γ, whose
extreme fixed points are reached by iterating from Γ = 0 and from everything sold.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .arrays import Real
from .balance_sheet import (
    ROUNDING,
    BalanceSheet,
    Outcome,
    after_selling,
    outcome,
    require_valid,
    sale_for,
)
from .impact import Impact, Prices, Quote
from .markets import Markets
from .thresholds import Queue

_MAX_ITERATIONS = 100_000


@dataclass(frozen=True)
class SystemSolution:
    """One clearing solution of a system."""

    banks: Outcome
    """Arrays, in the order of the banks."""
    price: Real
    """A number for one curve, and an array for `Markets`."""
    iterations: int
    """The rounds of selling and repricing that it took."""


def solve_system(
    banks: BalanceSheet,
    impact: Impact | Markets,
    solution: Literal["minimal", "maximal"] = "minimal",
    queue: Queue | None = None,
) -> SystemSolution:
    """Find where a run ends for several banks that sell into the same markets.

    Args:
        banks: The banks as one balance sheet of arrays, from `stack`.
        impact: The price curve of their one market, or `Markets` for several.
        solution: Whether to find the smallest or the largest equilibrium.
        queue: Their depositors, if thresholds differ within a bank. If it says that some money
            has gone, the minimal solution is the resting point.

    Returns:
        Each bank's outcome in `banks`, and the closing `price`.

    >>> from bankrun.model import BalanceSheet, Linear, solve_system, stack
    >>> bank = BalanceSheet(
    ...     cash=5, afs=10, htm=10, nonmarketable=10, insured=5, uninsured=22, max_leverage=3.5
    ... )
    >>> twins = solve_system(stack([bank, bank]), Linear(slope=0.01))
    >>> twins.banks.withdrawals.round(2).tolist()
    [8.48, 8.48]
    """
    queue = queue or Queue.uniform(banks)
    markets = as_markets(impact, queue)
    everything = markets.holdings.total(banks.saleable + 0 * queue.gone)
    require_valid(banks, markets.curves, everything)
    respond = {"minimal": queue.first_rest, "maximal": queue.last_unrest}[solution]

    def clear(prices: Prices) -> Outcome:
        return outcome(banks, prices, respond(banks, prices))

    if markets.private:
        return _solution(impact, markets, clear(markets.curves), 0)
    falling = solution == "maximal"
    found = _iterate(clear, markets, markets.quote, falling * everything, falling)
    return _solution(impact, markets, *found)


def rest_after_raising(
    banks: BalanceSheet, markets: Markets, queue: Queue, raised: np.ndarray, volumes: np.ndarray
) -> Outcome:
    """The resting point of banks that have `raised` cash already, by selling these `volumes`.

    Those sales stay in the pool: as prices fall, it takes more securities to have raised as much.
    """

    def clear(quote: Quote) -> Outcome:
        sold = sale_for(raised, quote, banks.afs, banks.saleable, banks.tolerance)
        left = after_selling(banks, sold, np.minimum(raised, quote.proceeds(banks.saleable)))
        return outcome(left, quote, queue.first_rest(left, quote)).after(sold, sold > banks.afs)

    return _iterate(clear, markets, markets.quote, volumes, falling=False)[0]


def order_book_bounds(
    banks: BalanceSheet, impact: Impact | Markets, queue: Queue | None = None
) -> tuple[SystemSolution, SystemSolution]:
    """Bounds on a calm run in which each sale keeps the price of its moment.

    No sale fetches more than the opening price, or less than the closing one.
    """
    queue = queue or Queue.uniform(banks)
    markets = as_markets(impact, queue)
    nothing = np.zeros(markets.holdings.markets)

    def clear(prices: Prices) -> Outcome:
        return outcome(banks, prices, queue.first_rest(banks, prices))

    def bound(moment: float) -> SystemSolution:
        def quote(volumes: np.ndarray) -> Quote:
            return Quote(mark=markets.marks(volumes), average=markets.marks(moment * volumes))

        return _solution(impact, markets, *_iterate(clear, markets, quote, nothing, falling=False))

    return bound(0.0), bound(1.0)


def as_markets(impact: Impact | Markets, queue: Queue) -> Markets:
    if isinstance(impact, Markets):
        return impact
    return Markets.of([impact], [{0: 1.0}] * len(queue.firsts))


def _solution(
    impact: Impact | Markets, markets: Markets, found: Outcome, iterations: int
) -> SystemSolution:
    prices = markets.curves.price_after(markets.holdings.total(found.sold))
    price = prices if impact is markets else np.asarray(prices).item()
    return SystemSolution(found, price, iterations)


def _iterate(
    clear: Callable[[Quote], Outcome],
    markets: Markets,
    quote: Callable[[np.ndarray], Quote],
    volumes: np.ndarray,
    falling: bool,
) -> tuple[Outcome, int]:
    """A market that has come to rest stays put, so unconnected ones never disturb each other."""
    for iteration in range(1, _MAX_ITERATIONS + 1):
        found = clear(quote(volumes))
        totals = markets.holdings.total(found.sold)
        moving = (-1 if falling else 1) * (totals - volumes) > ROUNDING * totals
        if not moving.any():
            return found, iteration
        volumes = np.where(moving, totals, volumes)
    raise ArithmeticError(
        f"total sales still move after {_MAX_ITERATIONS:,} rounds: the system is at a tipping point"
    )
