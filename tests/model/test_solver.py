from dataclasses import replace

import numpy as np
import pytest

from bankrun.model import (
    BalanceSheet,
    Exponential,
    Linear,
    Queue,
    Tabulated,
    clearing_solutions,
    excess,
    resting_point,
    solve,
    stack,
)
from support import (
    SHEET_KEYS,
    STYLISED,
    SVB_2021Q4,
    impact_of,
    random_bank,
    random_market,
    reference_cases,
    split_case,
)

SVB, SVB_MARKET = BalanceSheet(**SVB_2021Q4), Linear(slope=0.0005)


def stylised(max_leverage):
    return BalanceSheet(**STYLISED | {"max_leverage": max_leverage})


def svb(*amounts):
    return BalanceSheet(**dict(zip(SHEET_KEYS, (*amounts, 7.5), strict=True)), htm_recovery=0.9)


@pytest.mark.parametrize(
    ("bank", "slope", "minimal", "maximal"),
    [
        (stylised(4.5), 0.01, (0, 0, 1), None),
        (stylised(3.5), 0.01, (7.5653, 2.5991, 2), None),
        (stylised(2.5), 0.01, (17.6950, 13.6229, 3), None),
        (stylised(2.5), 0.015, (19.3507, 16.3575, 3), None),
        (svb(16, 30, 40, 54, 16.7, 105), 0.0005, (2.75, 0, 1), None),
        (svb(18, 25, 60, 67, 24.3, 124), 0.0005, (7.25, 0, 1), (53.3388, 35.6567, 3)),
        (SVB, 0.0005, (25.9987, 3.0010, 2), (113.9089, 93.0746, 3)),
        (svb(22, 25.5, 93.5, 75, 26.3, 172), 0.0005, (163.5626, 109.65, 4), None),
        (svb(19, 24, 79, 74, 38.5, 152), 0.0005, (152, 95.1, 4), None),
    ],
)
def test_the_papers_banks_clear_where_an_independent_solver_says(bank, slope, minimal, maximal):
    solution = solve(bank, Linear(slope=slope))
    for found, expected in (solution.minimal, minimal), (solution.maximal, maximal or minimal):
        assert (found.withdrawals, found.sold, found.stage) == pytest.approx(expected, abs=5e-5)
    assert (solution.tipping_point is None) == (maximal is None)


def test_svb_tips_at_the_remarking_jump_which_is_no_equilibrium():
    solution = solve(SVB, SVB_MARKET)
    assert solution.tipping_point == pytest.approx(23 + 27 * (1 - 0.0005 * 27 / 2))
    assert [e.stable for e in solution.equilibria] == [True, True]


def test_reference_banks_agree():
    for case in reference_cases("one_bank"):
        keys, market = split_case(case["input"])
        bank, impact = BalanceSheet(**keys), impact_of(market)
        close = {"abs": 1e-8 * bank.liabilities}
        solution = solve(bank, impact)
        found = [
            {key: getattr(e, key) for key in case["equilibria"][0]} for e in solution.equilibria
        ]
        assert found == [pytest.approx(e, **close) for e in case["equilibria"]]
        assert solution.tipping_point == pytest.approx(case["tipping_point"], **close)
        rest = resting_point(bank, impact, case["rumour"]).withdrawals
        assert rest == pytest.approx(case["resting_point"], **close)


@pytest.mark.parametrize("mixed", [False, True])
def test_a_fine_scan_of_the_excess_finds_the_same_extremes(mixed):
    rng = np.random.default_rng(1)
    for _ in range(200):
        bank, impact = BalanceSheet(**random_bank(rng)), impact_of(random_market(rng))
        count = int(rng.choice([3, 40, 5000])) if mixed else 1
        thresholds = np.sort(bank.max_leverage * rng.uniform(0.8, 1.3, count))
        solution = solve(bank, impact, Queue.of(thresholds, np.full(count, bank.uninsured / count)))

        grid = np.linspace(0, bank.uninsured, 30_001)
        holder = np.minimum(np.arange(len(grid)) * count // (len(grid) - 1), count - 1)
        scan = excess(replace(bank, max_leverage=thresholds[holder]), impact, grid)
        minimal = grid[scan <= 0].min(initial=bank.uninsured)
        tipping = grid[(scan > 0) & (grid > minimal)]
        close = {"abs": 1.01 * grid[1] + 1e-12}
        assert solution.minimal.withdrawals == pytest.approx(minimal, **close)
        maximal = grid[scan >= 0].max(initial=0)
        assert solution.maximal.withdrawals == pytest.approx(maximal, **close)
        assert solution.tipping_point == pytest.approx(
            tipping[0] if len(tipping) else None, **close
        )


def test_a_steep_curve_gives_an_unstable_equilibrium_between_two_stable_ones():
    # With no cash or HtM, X = 85 − P − 9(15 − γ/2 + γ²/400) = −50 + 3.5γ − γ²/50.
    bank = BalanceSheet(
        cash=0, afs=100, htm=0, nonmarketable=0, insured=0, uninsured=85, max_leverage=10
    )
    solution = solve(bank, Linear(slope=0.005))
    assert not solution.assumption_holds
    assert [e.stable for e in solution.equilibria] == [True, False, True]
    assert solution.equilibria[1].sold == pytest.approx((3.5 - np.sqrt(3.5**2 - 4)) * 25)
    assert solution.tipping_point == solution.equilibria[1].withdrawals


def test_the_assumption_on_f_has_the_papers_bound():
    bound = 1 / (6.5 * (27 + 0.9 * 102))
    for curve in Linear, Exponential, lambda slope: Tabulated([(0, 1), (200, 1 - 200 * slope)]):
        assert solve(SVB, curve(slope=0.999 * bound)).assumption_holds
        assert not solve(SVB, curve(slope=1.001 * bound)).assumption_holds


def test_selling_exactly_the_afs_book_does_not_remark():
    bank = BalanceSheet(
        cash=0.1, afs=0.2, htm=5, nonmarketable=0, insured=4.5, uninsured=0.3, max_leverage=2
    )
    assert solve(replace(bank, htm_recovery=0.5), Linear()).minimal.stage == 2


def test_leverage_exactly_at_the_threshold_starts_no_run():
    assert solve(stylised(35 / 8), Linear(slope=0.01)).minimal.withdrawals == 0


def test_a_tiny_slope_gives_nearly_the_answer_of_none():
    for curve in Linear, Exponential:
        assert solve(stylised(3.5), curve(slope=1e-17)).minimal.sold == pytest.approx(2, abs=1e-13)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_unit_of_money_changes_nothing(unit):
    scaled = replace(SVB, **{key: SVB_2021Q4[key] * unit for key in SHEET_KEYS[:-1]})
    found = solve(scaled, Linear(slope=0.0005 / unit)).equilibria
    expected = [e.withdrawals * unit for e in solve(SVB, SVB_MARKET).equilibria]
    assert [e.withdrawals for e in found] == pytest.approx(expected, rel=1e-12)


def test_the_first_insolvent_sale():
    assert solve(SVB, SVB_MARKET).insolvency_sale is None
    assert solve(replace(SVB, htm_recovery=0.7), SVB_MARKET).insolvency_sale == pytest.approx(27)
    assert solve(replace(SVB, insured=60), SVB_MARKET).insolvency_sale == 0
    thin = BalanceSheet(
        cash=0, afs=100, htm=0, nonmarketable=0, insured=0, uninsured=95, max_leverage=10
    )
    # E = 5 − γ/2 + γ²/400
    assert solve(thin, Linear(slope=0.005)).insolvency_sale == pytest.approx(100 - np.sqrt(8000))


@pytest.mark.parametrize("curve", [Linear, Exponential])
def test_arrays_give_what_each_bank_gives_alone(curve):
    rng = np.random.default_rng(2)
    banks = [BalanceSheet(**random_bank(rng)) for _ in range(40)]
    slopes = np.linspace(0, 0.004, 150)  # more cases than one chunk holds
    minimal, maximal = clearing_solutions(stack(banks), curve(slope=slopes[:, None]))
    for row in 0, 70, 149:
        for column, bank in enumerate(banks):
            alone = solve(bank, curve(slope=slopes[row]))
            for many, one in (minimal, alone.minimal), (maximal, alone.maximal):
                assert many.withdrawals[row, column] == pytest.approx(one.withdrawals, abs=1e-9)
                assert many.stage[row, column] == one.stage
                assert many.solvent[row, column] == one.solvent


@pytest.mark.parametrize(
    ("change", "impact", "message"),
    [
        ({"cash": -1}, SVB_MARKET, "cash"),
        ({"afs": np.nan}, SVB_MARKET, "afs"),
        ({"max_leverage": 1}, SVB_MARKET, "above 1"),
        ({}, Linear(price=1.1), "price"),
        ({}, Linear(slope=0.01), "lower the slope"),
        ({"cash": np.ones(2)}, SVB_MARKET, "clearing_solutions"),
    ],
)
def test_an_impossible_bank_is_refused(change, impact, message):
    with pytest.raises(ValueError, match=message):
        solve(replace(SVB, **change), impact)
