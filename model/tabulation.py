"""Any falling price curve as a table, for which the solver is exact."""

import heapq
from collections.abc import Callable
from functools import cache

from .impact import Tabulated

_FIRST_PIECES = 32
_CLOSE_ENOUGH = 1e-13


def tabulate(price_after: Callable[[float], float], most: float, points: int = 500) -> Tabulated:
    """Straight lines through the curve from 0 to `most`, shortest where it bends the most."""
    price = cache(price_after)

    def piece(low: float, high: float) -> tuple[float, float, float]:
        bend = abs(price((low + high) / 2) - (price(low) + price(high)) / 2)
        return -bend * (high - low > _CLOSE_ENOUGH * most), low, high

    width = most / _FIRST_PIECES
    pieces = sorted(piece(n * width, (n + 1) * width) for n in range(_FIRST_PIECES))
    while len(pieces) < points - 1 and -pieces[0][0] > _CLOSE_ENOUGH:
        _, low, high = heapq.heappop(pieces)
        heapq.heappush(pieces, piece(low, (low + high) / 2))
        heapq.heappush(pieces, piece((low + high) / 2, high))
    return Tabulated([(sold, price(sold)) for sold in [*sorted(p[1] for p in pieces), most]])
