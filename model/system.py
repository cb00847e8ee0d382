"""Several banks that sell into one market. The paper leaves this case open; it is our extension.

With Γ the total sold, all sales fetch f̄(Γ) and all holdings are marked at f(Γ). The clearing
map is not monotone in the vector of sales. But at given prices each bank's least and greatest
solutions are exact, and both rise as prices fall. That leaves a monotone map of the scalar Γ,
whose extreme fixed points are reached by iterating from Γ = 0 and from everything sold.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .balance_sheet import ROUNDING, BalanceSheet, Outcome, outcome, require_valid, sales
from .impact import Impact, Prices, Quote
from .thresholds import Queue

_MAX_ITERATIONS = 100_000


@dataclass(frozen=True)
class SystemSolution:
    """One clearing solution of a system."""

    banks: Outcome
    """Arrays, in the order of the banks."""
    price: float
    iterations: int


def solve_system(
    banks: BalanceSheet,
    impact: Impact,
    solution: Literal["minimal", "maximal"] = "minimal",
    queue: Queue | None = None,
) -> SystemSolution:
    """The minimal or maximal solution of banks given as one sheet of arrays (see `stack`).

    If the `queue` says that some money has gone, the minimal solution is the resting point.
    """
    require_valid(banks, impact, np.sum(banks.saleable))
    queue = queue or Queue.uniform(banks)
    respond = {"minimal": queue.first_rest, "maximal": queue.last_unrest}[solution]
    if len(queue.firsts) == 1:
        found = outcome(banks, impact, respond(banks, impact))
        return SystemSolution(found, float(impact.price_after(found.sold[0])), 0)
    start = 0.0 if solution == "minimal" else float(np.sum(banks.saleable))
    return _fixed_point(banks, impact, respond, impact.average_price, start)


def order_book_bounds(
    banks: BalanceSheet, impact: Impact, queue: Queue | None = None
) -> tuple[SystemSolution, SystemSolution]:
    """Bounds on a calm run in which each sale keeps the price of its moment.

    No sale fetches more than the opening price, or less than the closing one.
    """
    respond = (queue or Queue.uniform(banks)).first_rest
    return (
        _fixed_point(banks, impact, respond, lambda _: impact.price_after(0.0), 0.0),
        _fixed_point(banks, impact, respond, impact.price_after, 0.0),
    )


def _fixed_point(
    banks: BalanceSheet,
    impact: Impact,
    respond: Callable[[BalanceSheet, Prices], np.ndarray],
    fetch: Callable[[float], float],
    total: float,
) -> SystemSolution:
    direction = -1 if total else 1
    for iteration in range(1, _MAX_ITERATIONS + 1):
        quote = Quote(mark=float(impact.price_after(total)), fetch=float(fetch(total)))
        withdrawals = respond(banks, quote)
        previous, total = total, float(sales(banks, quote, withdrawals).sum())
        if direction * (total - previous) <= ROUNDING * total:
            return SystemSolution(outcome(banks, quote, withdrawals), quote.mark, iteration)
    raise ArithmeticError(
        f"total sales still move after {_MAX_ITERATIONS:,} rounds: the system is at a tipping point"
    )
