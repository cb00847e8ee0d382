"""Inverse demand: the price f(γ) of the securities once a quantity γ has been sold.

A sale of γ raises P(γ) = ∫₀^γ f, at the average price f̄(γ) = P(γ)/γ.
Feinstein, Hałaj and Søjmark (arXiv 2407.03285), section 2.
"""

import heapq
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise

import numpy as np

from .arrays import Real, clip, ratio

_FIRST_PIECES = 32
_CLOSE_ENOUGH = 1e-13


class Prices(ABC):
    """All that the accounts need to know about a market."""

    @abstractmethod
    def price_after(self, sold: Real) -> Real:
        """f(γ), at which unsold securities are marked.

        Args:
            sold: The quantity γ.

        Returns:
            The price once that quantity has been sold.
        """

    @abstractmethod
    def proceeds(self, sold: Real) -> Real:
        """P(γ), the area under the price curve.

        Args:
            sold: The quantity γ.

        Returns:
            The cash that selling that quantity raises.
        """

    @abstractmethod
    def quantity_for(self, cash: Real) -> Real:
        """The inverse of `proceeds`.

        Args:
            cash: An amount that the market is deep enough to raise.

        Returns:
            The quantity whose sale raises it.
        """

    def average_price(self, sold: Real) -> Real:
        """f̄(γ), which is P(γ)/γ.

        Args:
            sold: The quantity γ.

        Returns:
            The average price over a sale of that quantity.
        """
        return ratio(self.proceeds(sold), sold, self.price_after(0.0))

    def turning_points(self, weight: Real, gearing: Real, holdings: Real) -> list[Real]:
        """Rising sales between which c·f(γ) + m·(B − γ)·f′(γ) keeps its sign.

        That is minus the slope of the excess, with `weight` c = 1 − κ, `gearing` m = λmax − 1
        and `holdings` B. Between these points the excess is smooth and monotone.

        :meta private:
        """
        return []


@dataclass(frozen=True)
class Quote(Prices):
    """Prices as one bank among many takes them: its own sales move nothing."""

    mark: Real
    average: Real

    def price_after(self, sold: Real) -> Real:
        return self.mark

    def proceeds(self, sold: Real) -> Real:
        return self.average * sold

    def quantity_for(self, cash: Real) -> Real:
        return cash / self.average


class Impact(Prices):
    """A price curve that falls, or stays level, as securities are sold."""

    def resumed(self, sold: Real, factor: Real = 1.0) -> "Impact":
        """What is left of the curve after a sale, with every price multiplied by `factor`.

        :meta private:
        """
        return _Resumed(self, sold, factor)

    @abstractmethod
    def steepness(self, holdings: Real) -> Real:
        """The greatest value of −(B − γ)·f′(γ)/f(γ) while `holdings` B are sold.

        :meta private:
        """


@dataclass(frozen=True, kw_only=True)
class Linear(Impact):
    """A price that falls in a straight line: f(γ) = p(1 − bγ)."""

    price: Real = 1.0
    """p: the price before any sale, for a book value of 1."""
    slope: Real = 0.0
    """b: the share of that price that is lost for each unit sold."""

    def price_after(self, sold: Real) -> Real:
        return self.price - self.price * self.slope * sold

    def proceeds(self, sold: Real) -> Real:
        return (self.price - self.price / 2 * self.slope * sold) * sold

    def quantity_for(self, cash: Real) -> Real:
        # The root of P(γ) = cash, in the form that does not cancel when b is tiny.
        flat = cash / self.price
        return 2 * flat / (1 + np.sqrt(np.maximum(1 - 2 * self.slope * flat, 0)))

    def turning_points(self, weight: Real, gearing: Real, holdings: Real) -> list[Real]:
        c, m, b = weight, gearing, self.slope
        return [ratio(m * b * holdings - c, b * (m - c))]

    def resumed(self, sold: Real, factor: Real = 1.0) -> "Linear":
        left = 1 - self.slope * sold
        return Linear(price=factor * self.price * left, slope=self.slope / left)

    def steepness(self, holdings: Real) -> Real:
        return self.slope * holdings


@dataclass(frozen=True, kw_only=True)
class Exponential(Impact):
    """A price that falls by a constant share: f(γ) = p·exp(−bγ)."""

    price: Real = 1.0
    """p: the price before any sale, for a book value of 1."""
    slope: Real = 0.0
    """b: the rate at which the price falls for each unit sold."""

    def price_after(self, sold: Real) -> Real:
        return self.price * np.exp(-self.slope * sold)

    def proceeds(self, sold: Real) -> Real:
        fall = self.slope * sold
        return self.price * sold * ratio(-np.expm1(-fall), fall, 1.0)

    def quantity_for(self, cash: Real) -> Real:
        flat = cash / self.price
        depth = np.minimum(self.slope * flat, np.nextafter(1, 0))
        return flat * ratio(-np.log1p(-depth), depth, 1.0)

    def turning_points(self, weight: Real, gearing: Real, holdings: Real) -> list[Real]:
        return [holdings - ratio(weight, gearing * self.slope)]

    def resumed(self, sold: Real, factor: Real = 1.0) -> "Exponential":
        return Exponential(price=factor * self.price_after(sold), slope=self.slope)

    def steepness(self, holdings: Real) -> Real:
        return self.slope * holdings


@dataclass(frozen=True)
class Tabulated(Impact):
    """A price curve of straight lines through given points, and level beyond the last."""

    points: Sequence[tuple[float, float]]
    """Pairs of quantity sold and price. Quantities rise from 0, and prices never rise."""

    def __post_init__(self) -> None:
        points = tuple((float(sold), float(price)) for sold, price in self.points)
        object.__setattr__(self, "points", points)
        if not points or points[0][0] != 0:
            raise ValueError("the first point must give the price at a quantity of 0")
        if not points[-1][1] > 0:
            raise ValueError("every price must be above zero")
        for (sold, price), (next_sold, next_price) in pairwise(self.points):
            if not (next_sold > sold and next_price <= price):
                raise ValueError(
                    f"[{next_sold:g}, {next_price:g}] follows [{sold:g}, {price:g}], "
                    "but quantities must rise and prices must not"
                )

    @cached_property
    def _segments(self) -> np.ndarray:
        """Rows: the sale at which each segment starts, its price, its slope b, the cash so far."""
        sold, price = np.array(self.points, float).T
        slope = np.append(-np.diff(price) / np.diff(sold) / price[:-1], 0)
        raised = np.cumsum(np.diff(sold) * (price[:-1] + price[1:]) / 2)
        return np.array([sold, price, slope, np.append(0, raised)])

    def _segment(self, row: int, value: Real) -> tuple[Linear, Real, Real]:
        index = np.maximum(np.searchsorted(self._segments[row], value, "right") - 1, 0)
        start, price, slope, raised = self._segments[:, index]
        return Linear(price=price, slope=slope), start, raised

    def price_after(self, sold: Real) -> Real:
        line, start, _ = self._segment(0, sold)
        return line.price_after(sold - start)

    def proceeds(self, sold: Real) -> Real:
        line, start, raised = self._segment(0, sold)
        return raised + line.proceeds(sold - start)

    def quantity_for(self, cash: Real) -> Real:
        line, start, raised = self._segment(3, cash)
        return start + line.quantity_for(cash - raised)

    def turning_points(self, weight: Real, gearing: Real, holdings: Real) -> list[Real]:
        points = []
        for (start, _, slope, _), (end, *_) in pairwise(self._segments.T):
            [turn] = Linear(slope=slope).turning_points(weight, gearing, holdings - start)
            points += [clip(start + turn, start, end), end]
        return points

    def steepness(self, holdings: Real) -> Real:
        steepest = 0.0
        for (start, _, slope, _), (end, *_) in pairwise(self._segments.T):
            at_end = slope * (holdings - end) / (1 - slope * (end - start))
            steepest = np.maximum(steepest, np.maximum(slope * (holdings - start), at_end))
        return steepest


def tabulate(price_after: Callable[[float], float], most: float, points: int = 500) -> Tabulated:
    """Any falling curve from 0 to `most` as a table, for which the solver is exact.

    Its straight lines are shortest where the curve bends the most.
    """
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


@dataclass(frozen=True)
class _Resumed(Impact):
    """Any `curve` from the sale `start` on, with its prices multiplied by `factor`."""

    curve: Impact
    start: Real
    factor: Real

    @cached_property
    def _raised(self) -> Real:
        return self.curve.proceeds(self.start)

    def price_after(self, sold: Real) -> Real:
        return self.factor * self.curve.price_after(self.start + sold)

    def proceeds(self, sold: Real) -> Real:
        return self.factor * (self.curve.proceeds(self.start + sold) - self._raised)

    def quantity_for(self, cash: Real) -> Real:
        return self.curve.quantity_for(cash / self.factor + self._raised) - self.start

    def average_price(self, sold: Real) -> Real:
        # A tiny sale's proceeds are a difference of large numbers, with few digits left.
        average = super().average_price(sold)
        return np.where(
            self.start > 0, clip(average, self.price_after(sold), self.price_after(0.0)), average
        )

    def turning_points(self, weight: Real, gearing: Real, holdings: Real) -> list[Real]:
        points = self.curve.turning_points(weight, gearing, self.start + holdings)
        return [point - self.start for point in points]

    def resumed(self, sold: Real, factor: Real = 1.0) -> Impact:
        return _Resumed(self.curve, self.start + sold, self.factor * factor)

    def steepness(self, holdings: Real) -> Real:
        """No less than the true value, as it looks at what has been sold too."""
        return self.curve.steepness(self.start + holdings)
