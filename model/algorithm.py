"""The paper's Algorithm 1, case by case, keeping the numbers behind each decision.

It tries ever deeper runs until one clears, which gives the minimal solution; tried backwards, it
gives the maximal one. It relies on the paper's assumption on f, which `solve` does not need.
Feinstein, Hałaj and Søjmark (arXiv 2407.03285), Proposition 3.2 and Remark 3.3.

Below, k = 1 − 1/λ is the debt that depositors accept for each unit of assets.
"""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

from .arrays import Real, least_where
from .balance_sheet import BalanceSheet, Outcome, outcome, require_valid
from .fixed_point import effective_threshold
from .impact import Impact


@dataclass(frozen=True)
class Condition:
    """The claim that `left` is at most `right`, each with what it stands for."""

    left_label: str
    left: float
    right_label: str
    right: float
    holds: bool


@dataclass(frozen=True)
class Case:
    """One case of the algorithm. Its conditions end with the first that fails."""

    label: str
    title: str
    conditions: tuple[Condition, ...]
    outcome: Outcome | None
    """The clearing solution, if every condition holds."""


_Argument = tuple[str, str, list[Condition], Real]
"""A case's label, title and conditions, and the withdrawals if they hold."""


def algorithm_one(bank: BalanceSheet, impact: Impact, *, backwards: bool = False) -> list[Case]:
    """Follow the paper's Algorithm 1, keeping the numbers behind each decision.

    Args:
        bank: The balance sheet of one bank.
        impact: The price curve, which must meet the paper's assumption.
        backwards: Try the deepest run first, which finds the maximal solution.

    Returns:
        The cases in the order tried, up to the first that clears. Each has its `conditions`,
        and that one has the `outcome`.
    """
    require_valid(bank, impact)
    arguments = list(_arguments(bank, impact))
    cases = []
    for label, title, conditions, withdrawals in reversed(arguments) if backwards else arguments:
        holds = [condition.holds for condition in conditions]
        if all(holds):
            found = outcome(bank, impact, withdrawals)
            return [*cases, Case(label, title, tuple(conditions), found)]
        cases.append(Case(label, title, tuple(conditions[: holds.index(False) + 1]), None))
    return cases


def _at_most(
    tolerance: Real, left: tuple[str, Real], right: tuple[str, Real], strict: bool = False
) -> Condition:
    holds = bool(left[1] <= right[1] + (-tolerance if strict else tolerance))
    return Condition(left[0], float(left[1]), right[0], float(right[1]), holds)


def _arguments(bank: BalanceSheet, impact: Impact) -> Iterator[_Argument]:
    x, s, h, ell = bank.cash, bank.afs, bank.htm, bank.nonmarketable
    threshold = effective_threshold(bank)
    uninsured = "uninsured deposits", bank.uninsured
    at_most = functools.partial(_at_most, bank.tolerance)

    def wanted(assets: Real) -> Real:
        return threshold * bank.liabilities - (threshold - 1) * assets

    calm = min(bank.uninsured, max(wanted(x + s * impact.price_after(0.0) + h + ell), 0.0))
    yield "1", "No sales", [at_most(("withdrawals wanted", calm), ("cash", x))], calm
    yield from _selling(bank, impact, "2", "AfS sales", 0.0, s, h + ell)
    yield from _selling(bank, impact, "3", "HtM re-marked", s, bank.saleable, ell)

    raised = "all the cash the bank can raise", x + impact.proceeds(bank.saleable)
    final = "withdrawals wanted with everything sold", wanted(raised[1] + ell)
    partial = [at_most(final, uninsured, strict=True), at_most(raised, final)]
    yield "4(i)", "Illiquid, partial run", partial, final[1]
    full = [at_most(uninsured, final), at_most(raised, uninsured)]
    yield "4(ii)", "Illiquid, full run", full, bank.uninsured


def _selling(
    bank: BalanceSheet, impact: Impact, step: str, title: str, low: Real, high: Real, kept: Real
) -> Iterator[_Argument]:
    """Steps 2 and 3: sales run from `low` to `high`, while `kept` stays at book value."""
    k = 1 - 1 / effective_threshold(bank)
    uninsured = "uninsured deposits", bank.uninsured
    at_most = functools.partial(_at_most, bank.tolerance)

    def paid(sold: Real) -> Real:
        return bank.cash + impact.proceeds(sold)

    def accepted(sold: Real) -> Real:
        return k * ((high - sold) * impact.price_after(sold) + kept)

    def covered(sold: Real) -> Real:
        return paid(sold) + accepted(sold)

    liabilities = "liabilities", bank.liabilities
    withdrawals = paid(least_where(lambda sold: covered(sold) >= bank.liabilities, low, high))
    partial = [
        at_most(("paid + accepted debt at the first sale", covered(low)), liabilities, True),
        at_most(liabilities, ("paid + accepted debt at the last sale", covered(high))),
        at_most(("withdrawals where the two meet", withdrawals), uninsured),
    ]
    yield f"{step}(i)", f"{title}, partial run", partial, withdrawals

    sold = least_where(lambda sold: paid(sold) >= bank.uninsured, low, high)
    full = [
        at_most(("paid before the first sale", paid(low)), uninsured, strict=True),
        at_most(uninsured, ("paid by the last sale", paid(high))),
        at_most(
            ("accepted debt after a full run", accepted(sold)), ("insured funding", bank.insured)
        ),
    ]
    yield f"{step}(ii)", f"{title}, full run", full, bank.uninsured
