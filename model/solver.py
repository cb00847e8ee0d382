"""The exact clearing solutions of one bank.

An equilibrium is w = 0 with X ≤ 0, a root of X, or w = L_U with X ≥ 0. For κ < 1 these are the
fixed points of the paper's map Φ. The minimal and maximal solutions are the first and the last.
Feinstein, Hałaj and Søjmark (arXiv 2407.03285), Proposition 3.1.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from itertools import pairwise
from typing import Any

import numpy as np

from .arrays import Real, Truth, flattened, least_where, plain, take
from .balance_sheet import (
    BalanceSheet,
    Outcome,
    equity,
    funding,
    going_concern,
    meets_assumption,
    outcome,
    require_valid,
    sales,
)
from .excess_profile import Profile
from .impact import Impact
from .thresholds import Queue

_CHUNK = 16_384
"""Cases solved at a time, so that the working arrays stay in the processor's cache."""


@dataclass(frozen=True)
class Equilibrium(Outcome):
    """An outcome of one bank at which its run can rest. Its fields are plain numbers."""

    withdrawals: float
    sold: float
    stage: int
    solvent: bool
    stable: bool
    """Whether depositors return to it after a small push either way."""


@dataclass(frozen=True)
class Solution:
    """Everything the static model says about one bank."""

    equilibria: tuple[Equilibrium, ...]
    """In rising order of withdrawals."""
    tipping_point: float | None
    """The withdrawals past which the run leaves the minimal solution behind, if there are any."""
    insolvency_sale: float | None
    """The sale at which the bank turns insolvent, if a full run takes it that far."""
    assumption_holds: bool
    """Whether f meets the paper's assumption. The solutions are exact either way."""

    @property
    def minimal(self) -> Equilibrium:
        """The smallest equilibrium, at which a run from a calm start ends."""
        return self.equilibria[0]

    @property
    def maximal(self) -> Equilibrium:
        """The largest equilibrium, at which a panic ends."""
        return self.equilibria[-1]


def solve(bank: BalanceSheet, impact: Impact, queue: Queue | None = None) -> Solution:
    """Find every equilibrium of one bank, and its tipping point.

    Args:
        bank: The balance sheet of one bank.
        impact: The price curve.
        queue: Depositors with different thresholds, from `Queue.of`. By default all have the
            bank's `max_leverage`.

    Returns:
        The equilibria, each with its `withdrawals`, `sold`, `stage`, `solvent` and `stable`.

    >>> from bankrun.model import BalanceSheet, Linear, solve
    >>> bank = BalanceSheet(
    ...     cash=5, afs=10, htm=10, nonmarketable=10, insured=5, uninsured=22, max_leverage=3.5
    ... )
    >>> round(solve(bank, Linear(slope=0.01)).minimal.withdrawals, 2)
    7.57
    """
    require_valid(bank, impact)
    if _shape(bank, impact):
        raise ValueError("solve takes one bank; for arrays, use clearing_solutions")
    queue = queue or Queue.uniform(bank)
    profile, _ = queue.profile(bank, impact)
    crossings = list(_crossings(profile))
    equilibria: list[Equilibrium] = []
    for withdrawals, stable in ((c.withdrawals, c.stable) for c in crossings if c.equilibrium):
        if not equilibria or withdrawals > equilibria[-1].withdrawals + bank.tolerance:
            found = vars(outcome(bank, impact, withdrawals))
            equilibria.append(Equilibrium(**found, stable=stable))
    most_tolerant = replace(bank, max_leverage=queue.thresholds[-1])
    return Solution(
        equilibria=tuple(equilibria),
        tipping_point=next((c.withdrawals for c in crossings if c.tips), None),
        insolvency_sale=_insolvency_sale(bank, impact),
        assumption_holds=bool(meets_assumption(most_tolerant, impact)),
    )


def clearing_solutions(bank: BalanceSheet, impact: Impact) -> tuple[Outcome, Outcome]:
    """Find the smallest and the largest equilibrium of many cases at once.

    Arrays in the bank and the curve broadcast. Each case has a market to itself.

    Args:
        bank: The balance sheet.
        impact: The price curve.

    Returns:
        The minimal and the maximal solution, with fields of the broadcast shape.

    >>> import numpy as np
    >>> from bankrun.model import BalanceSheet, Linear, clearing_solutions
    >>> bank = BalanceSheet(
    ...     cash=5, afs=10, htm=10, nonmarketable=10, insured=5, uninsured=22, max_leverage=3.5
    ... )
    >>> minimal, maximal = clearing_solutions(bank, Linear(slope=np.array([0, 0.01])))
    >>> minimal.withdrawals.round(2).tolist()
    [7.0, 7.57]
    """
    require_valid(bank, impact)
    shape = _shape(bank, impact)
    size = int(np.prod(shape))
    types = float, float, np.int8, bool
    minimal, maximal = ([np.empty(size, type_) for type_ in types] for _ in range(2))
    for part, (banks, impacts) in _chunks(shape, bank, impact):
        profile = Profile.between(banks, impacts, 0.0, banks.uninsured)
        least = np.minimum(profile.first_rest(), banks.uninsured)
        greatest = np.maximum(profile.last_unrest(), 0)
        for columns, withdrawals in (minimal, least), (maximal, greatest):
            found = vars(outcome(banks, impacts, withdrawals)).values()
            for column, values in zip(columns, found, strict=True):
                column[part] = values
    return (
        Outcome(*(plain(column.reshape(shape)) for column in minimal)),
        Outcome(*(plain(column.reshape(shape)) for column in maximal)),
    )


def resting_point(bank: BalanceSheet, impact: Impact, withdrawn: float) -> Outcome:
    """Find where a run stops once a given amount has left.

    Money does not come back, so this need not be an equilibrium.

    Args:
        bank: The balance sheet of one bank.
        impact: The price curve.
        withdrawn: What has left already, from zero to the uninsured deposits.

    Returns:
        The first outcome from there on at which depositors accept the bank's leverage, or else
        a full run.
    """
    require_valid(bank, impact)
    if not 0 <= withdrawn <= bank.uninsured:
        raise ValueError("withdrawn must lie between zero and the uninsured deposits")
    return take(outcome(bank, impact, Queue.uniform(bank, withdrawn).first_rest(bank, impact)), 0)


def tipping_points(banks: BalanceSheet, impact: Impact) -> np.ndarray:
    """inf{w > minimal : X(w) > 0} for a row of banks, each in its own market. NaN if none."""
    require_valid(banks, impact)
    profile = Profile.between(banks, impact, 0.0, banks.uninsured)
    has_rested = np.logical_or.accumulate(profile.excess <= 0)
    runs_again = has_rested & (profile.excess > 0)
    knot = runs_again.argmax(axis=0)
    return np.where(runs_again.any(axis=0), profile.crossing(knot, np.maximum(knot - 1, 0)), np.nan)


@dataclass(frozen=True)
class _Crossing:
    """A place where X is zero or changes sign."""

    withdrawals: float
    equilibrium: bool
    stable: bool
    tips: bool


def _crossings(profile: Profile) -> Iterator[_Crossing]:
    """Walk one bank's tranches in order. Padding X with + and − makes the ends like any root."""
    knots, cases = profile.excess.shape
    signs = np.concatenate([[1], np.sign(profile.excess.T).ravel(), [-1]])
    places = np.pad(profile.withdrawals.T.ravel(), 1, "edge").tolist()
    for before, after in pairwise(np.flatnonzero(signs)):
        falls, tips = bool(signs[before] > signs[after]), bool(signs[after] > 0)
        if after > before + 1:  # X is zero at a knot, or along a whole stretch
            yield _Crossing(places[before + 1], True, falls, False)
            yield _Crossing(places[after - 1], True, falls, tips)
        elif signs[before] != signs[after] and places[before] == places[after]:
            yield _Crossing(places[before], falls, falls, tips)  # a jump up is not a root
        elif signs[before] != signs[after]:
            case, knot = divmod(before - 1, knots)
            root = profile.crossing(np.full(cases, knot), np.full(cases, knot + 1))[case]
            yield _Crossing(float(root), True, falls, tips)


def _insolvency_sale(bank: BalanceSheet, impact: Impact) -> float | None:
    def insolvent(sold: Real) -> Truth:
        left = funding(bank, bank.liquidity + impact.proceeds(sold) if sold else 0.0)
        return going_concern(bank, left, equity(bank, impact, sold)) <= bank.tolerance

    most = float(sales(bank, impact, bank.uninsured))  # equity only falls with sales
    return float(least_where(insolvent, 0.0, most)) if insolvent(most) else None


def _shape(*records: Any) -> tuple[int, ...]:
    values = (getattr(record, field.name) for record in records for field in fields(record))
    return np.broadcast_shapes(*(v.shape for v in values if isinstance(v, np.ndarray)))


def _chunks(shape: tuple[int, ...], *records: Any) -> Iterator[tuple[slice, list[Any]]]:
    flat = [flattened(record, shape) for record in records]
    for start in range(0, int(np.prod(shape)), _CHUNK):
        part = slice(start, start + _CHUNK)
        yield part, [take(record, part) for record in flat]
