"""The array solver against a loop over SciPy's root finder."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from measuring import Figure, require, seconds
from scipy.optimize import brentq

from bankrun.model import BalanceSheet, Linear, clearing_solutions

SVB = {"cash": 23, "afs": 27, "htm": 102, "nonmarketable": 62, "insured": 24.9, "uninsured": 164}
RECOVERY = 0.9


def by_root_finding(threshold: float, slope: float) -> tuple[float, float]:
    """The least and greatest equilibrium: a root is bracketed on each side of the jump.

    That is enough only under the paper's assumption on the slope, which these scenarios meet.
    """
    x, s, h, ell, insured, uninsured = SVB.values()
    saleable = s + RECOVERY * h

    def excess(w: float, remarked: bool) -> float:
        need = max(w - x, 0)
        sold = min((1 - math.sqrt(max(1 - 2 * slope * need, 0))) / slope, saleable)
        marked, at_cost = (saleable, 0) if remarked else (s, h)
        raised = sold * (1 - slope * sold / 2)
        assets = x + raised + (marked - sold) * (1 - slope * sold) + at_cost + ell
        return insured + uninsured - w - (threshold - 1) * (assets - insured - uninsured)

    cliff = x + s * (1 - slope * s / 2)
    found = [0.0] * (excess(0, False) <= 0)
    for remarked, (low, high) in enumerate(pairwise([0, cliff, uninsured])):
        if excess(low, remarked) > 0 >= excess(high, remarked):
            found.append(brentq(excess, low, high, args=(remarked,)))
    found += [uninsured] * (excess(uninsured, True) >= 0)
    return found[0], found[-1]


def solutions() -> Iterator[Figure]:
    count, sample, rng = 1_000_000, 20_000, np.random.default_rng(0)
    thresholds, slopes = rng.uniform(4, 12, count), rng.uniform(0.0001, 0.0007, count)
    banks = BalanceSheet(**SVB, max_leverage=thresholds, htm_recovery=RECOVERY)
    market = Linear(slope=slopes)
    cases = thresholds[:sample].tolist(), slopes[:sample].tolist()

    solved = [found.withdrawals[:sample] for found in clearing_solutions(banks, market)]
    looped = np.transpose(list(map(by_root_finding, *cases)))
    require(np.allclose(solved, looped, rtol=0, atol=1e-8), "solutions")
    works = lambda: clearing_solutions(banks, market), lambda: list(map(by_root_finding, *cases))
    ours, theirs = np.divide(seconds(*works, repeats=7), [count, sample])
    detail = f"{ours * 1e6:.2f} µs a scenario against {theirs * 1e6:.1f} µs, timed on {sample:,}"
    yield Figure("1,000,000 scenarios: speed-up on SciPy", theirs / ours, detail, at_least=100)
