from dataclasses import replace
from math import inf

import numpy as np
import pytest

from bankrun.model import (
    BalanceSheet,
    Linear,
    Stage,
    Tabulated,
    clearing_solutions,
    critical_leverage,
    multiple_equilibria_band,
    stack,
)
from support import STYLISED, SVB_2021Q4, impact_of, random_bank, random_market


def stylised(**changes):
    return BalanceSheet(**STYLISED | changes)


def random_cases(seed, count):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        extras = {key: rng.choice([0, 0, 0, 5.0]) for key in ("credit_line", "pledged")}
        keys = random_bank(rng)
        keys["nonmarketable"] *= rng.choice([1, 0.7], p=[0.8, 0.2])
        yield BalanceSheet(**keys, **extras), impact_of(random_market(rng))


def fails(bank, impact, thresholds):
    minimal, _ = clearing_solutions(replace(bank, max_leverage=np.array(thresholds)), impact)
    return ((minimal.stage == Stage.ILLIQUID) | ~minimal.solvent).tolist()


def test_without_price_impact_the_critical_leverage_is_that_after_the_last_sale():
    # Paying out 15 leaves assets of 20 on equity of 8.
    assert critical_leverage(stylised(htm=0, nonmarketable=20), Linear()) == pytest.approx(2.5)


def test_a_bank_that_remarking_would_ruin_must_stop_the_run_before_it():
    # Cash and AfS pay out 15. Re-marking would then cost 9 of the equity of 8.
    assert critical_leverage(stylised(htm_recovery=0.1), Linear()) == pytest.approx(20 / 8)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, 1),
        ({"uninsured": 0}, 1),
        ({"insured": 14}, inf),
        ({"insured": 13}, inf),
        ({"insured": 36, "uninsured": 0}, inf),
    ],
)
def test_some_banks_survive_or_fail_whatever_the_threshold(changes, expected):
    assert critical_leverage(stylised(**changes), Linear(slope=0.01)) == expected


def test_the_solver_fails_just_below_the_critical_leverage_and_not_above():
    kinds = set()
    for bank, impact in random_cases(seed=1, count=400):
        critical = critical_leverage(bank, impact)
        kinds.add(critical if critical in (1, inf) else "between")
        if critical in (1, inf):
            assert fails(bank, impact, [1.001, 10, 1e6]) == [critical == inf] * 3
        else:
            near = critical * np.array([1 - 1e-8, 1 + 1e-8, 3])
            assert fails(bank, impact, near) == [True, False, False]
    assert kinds == {1, inf, "between"}


def test_arrays_broadcast_and_ignore_the_banks_own_threshold():
    banks = [bank for bank, _ in random_cases(seed=2, count=20)]
    slopes = np.array([[0], [0.001], [0.004]])
    together = critical_leverage(replace(stack(banks), max_leverage=np.nan), Linear(slope=slopes))
    alone = [[critical_leverage(bank, Linear(slope=b)) for bank in banks] for [b] in slopes]
    assert together == pytest.approx(np.array(alone), rel=1e-10)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_unit_of_money_changes_nothing(unit):
    bank, impact = BalanceSheet(**SVB_2021Q4), Linear(slope=0.0005)
    amounts = ("cash", "afs", "htm", "nonmarketable", "insured", "uninsured")
    scaled = replace(bank, **{key: SVB_2021Q4[key] * unit for key in amounts})
    for function in critical_leverage, multiple_equilibria_band:
        found = function(scaled, Linear(slope=0.0005 / unit))
        assert np.array(found) == pytest.approx(np.array(function(bank, impact)), rel=1e-10)


@pytest.mark.parametrize(
    ("afs", "uninsured", "expected"),
    [
        (30, 4, 1),  # Selling 5.53 pays everyone, long before the price is gone.
        (30, 20, 50 / 30),  # Sales raise 5 at most, and only add to the leverage.
    ],
)
def test_holdings_may_exceed_what_a_linear_market_absorbs(afs, uninsured, expected):
    bank = stylised(cash=0, afs=afs, htm=0, nonmarketable=20, insured=0, uninsured=uninsured)
    assert critical_leverage(bank, Linear(slope=0.1)) == pytest.approx(expected)


def test_a_rising_price_is_refused():
    with pytest.raises(ValueError, match="must not rise"):
        critical_leverage(stylised(), Linear(slope=-0.01))


def test_svb_has_the_papers_band():
    [band] = multiple_equilibria_band(BalanceSheet(**SVB_2021Q4), Linear(slope=0.0005))
    assert band == pytest.approx((6.6, 11.3), abs=0.05)


@pytest.mark.parametrize("loss", [1, 1e-7])
def test_remarking_opens_a_band_however_small_its_loss(loss):
    [(low, high)] = multiple_equilibria_band(stylised(htm_recovery=1 - loss / 10), Linear())
    assert low == pytest.approx(1 + 12 / 8, rel=1e-12)
    assert high == pytest.approx(1 + 12 / (8 - loss), rel=1e-12)


def test_there_is_no_band_if_leverage_only_falls_or_equity_is_already_gone():
    assert multiple_equilibria_band(stylised(), Linear()) == ()
    assert multiple_equilibria_band(stylised(insured=14), Linear(slope=0.01)) == ()


def test_the_band_has_no_top_if_a_full_run_ends_in_insolvency():
    assert multiple_equilibria_band(stylised(htm_recovery=0.1), Linear()) == ((2.5, inf),)


def test_each_cliff_in_the_price_opens_its_own_band():
    cliffs = Tabulated([(0, 1), (2, 1), (2.01, 0.99), (14, 0.99), (14.01, 0.9)])
    assert len(multiple_equilibria_band(stylised(afs=20, htm=0), cliffs)) == 2


def test_the_solver_finds_several_equilibria_inside_the_bands_and_only_there():
    counts = set()
    for bank, impact in random_cases(seed=3, count=300):
        bands = multiple_equilibria_band(bank, impact)
        counts.add(len(bands))
        edges = [edge * (1 + side) for edge in np.ravel(bands) for side in (-1e-8, 1e-8)]
        thresholds = np.array([*np.geomspace(1.01, 1e3, 200), *(e for e in edges if 1 < e < inf)])
        least, most = clearing_solutions(replace(bank, max_leverage=thresholds), impact)
        inside = [any(low <= each <= high for low, high in bands) for each in thresholds]
        assert (most.withdrawals > least.withdrawals + 1e-9).tolist() == inside
    assert counts >= {0, 1, 2}


def test_the_band_is_for_one_bank():
    with pytest.raises(ValueError, match="one bank"):
        multiple_equilibria_band(stack([stylised(), stylised()]), Linear())
