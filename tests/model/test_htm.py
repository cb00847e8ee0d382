from dataclasses import replace
from math import inf, sqrt

import numpy as np
import pytest

from bankrun.model import (
    BalanceSheet,
    Binding,
    Exponential,
    Linear,
    Tabulated,
    at_price,
    keeps_htm,
    lowest_safe_price,
    max_htm,
    solve,
    stack,
)
from bankrun.model.htm import afs_by_search
from bankrun.simulation.data import svb
from support import STYLISED, impact_of, random_bank, random_market, reference_cases


def stylised(**changes):
    return BalanceSheet(**STYLISED | changes)


def designated(bank, afs):
    return replace(bank, afs=afs, htm=bank.afs + bank.htm - afs)


def cases_of_the_proposition(seed, count):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        bank = BalanceSheet(**random_bank(rng, franchise=False))
        steepest = 1 / ((bank.max_leverage - 1) * max(bank.afs + bank.htm, 1))
        yield bank, Linear(price=rng.uniform(0.8, 1), slope=steepest * rng.uniform(0.01, 1))


def cases_of_any_kind(seed, count):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        bank = BalanceSheet(**random_bank(rng), credit_line=rng.choice([0, 0, 0, 5.0]))
        if rng.random() < 0.15:
            bank = replace(bank, max_leverage=rng.uniform(1.1, 2))
        yield bank, impact_of(random_market(rng))


def proposition_as_printed(bank, impact):
    """s*, with the s₂, s̄, M and C of the paper."""
    x, ell, total, lam = bank.cash, bank.nonmarketable, bank.afs + bank.htm, bank.max_leverage
    p, b, k = impact.price, impact.slope, 1 - 1 / bank.max_leverage
    d = bank.liabilities - x - k * (total + ell)
    if bank.uninsured <= x or d <= 0:
        return 0

    def g(s):
        linear = p * ((lam - 1) * b * s - 1)
        root = sqrt(linear**2 + 4 * lam**2 * p * b * (k - 0.5) * (d + k * s * (1 - p)))
        sold = (linear + root) / (p * b * (lam - 2))
        securities = sold * p * (1 - b * sold / 2) + (s - sold) * p * (1 - b * sold) + total - s
        return lam * bank.liabilities - (lam - 1) * (x + securities + ell)

    full = partial = inf
    if p > 2 * b * (bank.uninsured - x):
        s1 = (1 - sqrt(1 - 2 * b * (bank.uninsured - x) / p)) / b
        s2 = (total + ell - p * s1 * (1 - b * s1) - bank.insured / k) / (1 - p * (1 - b * s1))
        full = max(s1, s2)
    if p >= k + b * d + sqrt(b * d * (2 * k + b * d)):
        s = (p - k - sqrt((p - k) ** 2 - 2 * p * b * d)) / (b * p)
        partial = s if g(s) <= bank.uninsured else inf  # s ≤ s̄, since G rises
    return min(partial, full, total)


def test_every_reference_case_agrees():
    cases = reference_cases("htm_designation")
    assert len(cases) == 120
    for case in cases:
        given = dict(case["input"])
        impact = Linear(price=given.pop("price"), slope=given.pop("slope"))
        bank = BalanceSheet(htm=given.pop("securities"), afs=0, **given)
        expected = pytest.approx(case["max_htm"], abs=1e-8 * bank.liabilities)
        assert max_htm(bank, impact).htm == expected


def test_the_closed_form_the_printed_proposition_and_the_search_agree():
    bindings = set()
    for bank, impact in cases_of_the_proposition(seed=1, count=300):
        found = max_htm(bank, impact)
        assert (found.closed_form, found.reasons) == (True, ())
        assert found.afs == pytest.approx(proposition_as_printed(bank, impact), abs=1e-8)
        searched = min(*afs_by_search(bank, impact), bank.afs + bank.htm)
        assert found.afs == pytest.approx(searched, abs=1e-8)
        bindings.add(found.binding)
    assert bindings == set(Binding)


def test_the_solver_finds_the_designation_safe_and_every_larger_one_unsafe():
    bindings = set()
    for bank, impact in cases_of_any_kind(seed=2, count=300):
        found = max_htm(bank, impact)
        bindings.add(found.binding)
        minimal = solve(
            designated(bank, min(found.afs + 1e-9, found.afs + found.htm)), impact
        ).minimal
        assert minimal.sold == pytest.approx(found.afs, abs=1e-6) or found.htm == 0
        if found.afs > 0:
            smaller = np.linspace(0, found.afs - 1e-7, 200)
            assert not keeps_htm(designated(bank, smaller), impact).any()
        if found.binding in (Binding.PARTIAL_RUN, Binding.FULL_RUN):
            everyone_left = minimal.withdrawals == bank.uninsured
            assert everyone_left == (found.binding == Binding.FULL_RUN)
    assert bindings == set(Binding)


def test_the_safe_sizes_need_not_be_an_interval():
    bank, impact = (
        stylised(insured=13, uninsured=14, max_leverage=3.8),
        Linear(price=0.7, slope=0.01),
    )
    assert keeps_htm(designated(bank, np.array([1, 8, 16])), impact).tolist() == [True, False, True]
    assert max_htm(bank, impact).afs == 0


@pytest.mark.parametrize(("threshold", "expected"), [(7.9, 0), (8.0, 0), (8.2, 112.80)])
def test_svb_at_the_end_of_2022(threshold, expected):
    bank = BalanceSheet(**svb.balance_sheet("2022q4", "hidden"), max_leverage=threshold)
    assert max_htm(bank, Linear(price=0.9, slope=0.0005)).htm == pytest.approx(expected, abs=0.005)


def test_the_stylised_bank_can_keep_some_htm_after_a_mild_shock_only():
    found = max_htm(stylised(max_leverage=2.5), Linear(price=np.array([0.95, 0.8]), slope=0.01))
    assert found.htm == pytest.approx([5.857, 0], abs=0.0005)
    assert found.binding.tolist() == [Binding.PARTIAL_RUN, Binding.NONE_SAFE]


@pytest.mark.parametrize(
    ("changes", "impact", "reason"),
    [
        ({"max_leverage": 2}, Linear(price=0.9, slope=0.01), "the threshold is 2 or less"),
        ({}, Linear(price=0.9, slope=0.02), "the price curve is too steep"),
        ({}, Exponential(price=0.9, slope=0.01), "the price curve is not linear"),
        ({}, Tabulated([(0, 0.9), (20, 0.8)]), "the price curve is not linear"),
        ({}, Linear(price=0.9), "there is no price impact"),
        ({}, Linear(slope=0.01), "there is no price shock"),
        ({"franchise": 0.01}, Linear(price=0.9, slope=0.01), "the bank has franchise value"),
        ({"credit_line": 1}, Linear(price=0.9, slope=0.01), "the bank has a credit line"),
    ],
)
def test_the_result_says_why_it_was_found_numerically(changes, impact, reason):
    found = max_htm(stylised(**changes), impact)
    assert (found.closed_form, found.reasons) == (False, (reason,))


def test_at_par_and_without_impact_the_afs_book_is_the_run_less_the_cash():
    # Depositors accept assets of 3.5 × 8 = 28, so 7 leaves.
    assert max_htm(stylised(), Linear()).afs == pytest.approx(7 - 5)


def test_arrays_broadcast_and_each_case_has_its_own_method():
    banks = [bank for bank, _ in cases_of_any_kind(seed=3, count=12)]
    prices = np.array([[0.9], [1]])
    together = max_htm(stack(banks), Linear(price=prices, slope=0.001))
    alone = [max_htm(bank, Linear(price=p, slope=0.001)) for [p] in prices for bank in banks]
    assert {each.closed_form for each in alone} == {True, False}
    for name in "htm", "binding", "closed_form":
        expected = [getattr(each, name) for each in alone]
        assert getattr(together, name).ravel().tolist() == pytest.approx(expected)


def test_pledged_securities_and_a_market_too_shallow_for_the_whole_book_are_refused():
    with pytest.raises(ValueError, match="pledged"):
        max_htm(stylised(pledged=1), Linear())
    with pytest.raises(ValueError, match="lower the slope"):
        max_htm(stylised(htm_recovery=0.5), Linear(slope=0.06))


def test_the_lowest_safe_price_by_hand():
    # Selling all AfS leaves assets of 20 on equity of 10p − 2, which is 3.5 at p = 27/35.
    assert lowest_safe_price(stylised(), Linear(price=0.5)) == pytest.approx(27 / 35)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [({"htm": 0}, 0), ({"uninsured": 5}, 0), ({"max_leverage": 2}, None)],
)
def test_some_books_survive_every_shock_or_none(changes, expected):
    assert lowest_safe_price(stylised(**changes), Linear(slope=0.01)) == expected


def test_the_book_is_remarked_at_every_price_below_the_lowest_safe_one_and_none_above():
    checked = 0
    for bank, impact in cases_of_any_kind(seed=4, count=60):
        if lowest := lowest_safe_price(bank, impact):
            checked += 1
            for price in lowest * (1 - 1e-8), lowest * (1 + 1e-8), lowest / 2, (lowest + 1) / 2:
                remarked = solve(bank, at_price(impact, price)).minimal.sold > bank.afs
                assert remarked == (price < lowest)
    assert checked >= 20


def test_the_lowest_safe_price_of_the_largest_safe_book_is_the_shock_it_was_chosen_for():
    bank, impact = stylised(), Linear(price=0.9, slope=0.01)
    chosen = designated(bank, max_htm(bank, impact).afs)
    assert lowest_safe_price(chosen, impact) == pytest.approx(0.9)
