from dataclasses import replace
from math import inf

import numpy as np
import pytest

from bankrun.model import Linear, clearing_solutions
from bankrun.model.awake_depositors import AwakeDepositors
from bankrun.model.hedging import HedgingChoice, Strategy

AWAKE = AwakeDepositors(cash=0.1, price=0.85, insured=0.4, uninsured=0.5, franchise=0.1, awake=0.5)
CHOICE = HedgingChoice(
    liabilities=0.9,
    price=0.8,
    franchise=0.3,
    bad_state_probability=0.2,
    run_probability=0.5,
    markup=1.2,
    htm_cost=0.01,
)


def test_awake_depositors_run_once_they_would_take_all_the_equity_with_them():
    # Assets are 0.955 and equity 0.055. Half of the uninsured carry franchise value of 0.025.
    assert (AWAKE.runs, AWAKE.withdrawals) == (False, 0)
    assert AWAKE.equivalent_threshold == pytest.approx(0.955 / 0.025)
    fallen = replace(AWAKE, price=0.8)  # Equity is now 0.01.
    assert (fallen.runs, fallen.withdrawals) == (True, 0.25)


def test_at_the_equivalent_threshold_the_clearing_model_starts_the_same_runs():
    rng = np.random.default_rng(1)
    ranges = dict.fromkeys(("cash", "franchise"), (0, 0.3)) | {"price": (0.6, 1), "awake": (0, 1)}
    banks = replace(AWAKE, **{key: rng.uniform(*span, 1000) for key, span in ranges.items()})
    minimal, _ = clearing_solutions(banks.balance_sheet(), Linear())
    assert np.array_equal(minimal.withdrawals > 0, banks.runs)
    assert 0.2 < banks.runs.mean() < 0.8


def test_without_franchise_value_only_an_insolvent_bank_is_run_on():
    banks = replace(AWAKE, franchise=0, price=np.array([0.9, 0.85]))
    assert banks.runs.tolist() == [False, True]
    assert banks.equivalent_threshold.tolist() == [inf, inf]


def test_the_hedging_thresholds_and_payoffs_by_hand():
    assert CHOICE.hedged_htm == pytest.approx(0.5)
    assert CHOICE.thresholds == pytest.approx((0.01 / 0.1, 1.2 / 0.5 * (0.1 - 0.005 / 0.24)))
    assert CHOICE.max_htm_cost == pytest.approx(0.012 / 0.75)
    assert CHOICE.payoffs == pytest.approx({"nothing": 0, "htm": 0.007, "hedge": 0.005})
    assert CHOICE.best == Strategy.HTM


def test_the_thresholds_pick_the_strategy_with_the_highest_payoff():
    rng = np.random.default_rng(2)
    seen = set()
    for _ in range(2000):
        liabilities, gap = rng.uniform(0.7, 1), rng.uniform(0.01, 0.2)
        choice = HedgingChoice(
            liabilities=liabilities,
            price=liabilities - gap,
            franchise=(gap + rng.uniform(0.001, 0.5)) / liabilities,
            bad_state_probability=rng.uniform(0.05, 0.5),
            run_probability=rng.uniform(0.05, 0.95),
            markup=rng.uniform(1, 2),
            htm_cost=rng.uniform(0, 0.03),
        )
        assert choice.best == max(choice.payoffs, key=choice.payoffs.get)
        seen.add((choice.htm_cost <= choice.max_htm_cost, choice.best))
    assert len(seen) == 5
    assert (False, Strategy.HTM) not in seen


def test_the_two_thresholds_meet_at_the_highest_cost_of_htm():
    low, high = replace(CHOICE, htm_cost=CHOICE.max_htm_cost).thresholds
    assert low == pytest.approx(high)


@pytest.mark.parametrize(
    ("model", "changes", "message"),
    [
        (AWAKE, {"awake": 1.5}, "awake is a share"),
        (AWAKE, {"price": np.nan}, "price must be a finite number"),
        (CHOICE, {"price": 0.95}, "price < liabilities"),
        (CHOICE, {"franchise": 0.05}, "keep the bank solvent"),
        (CHOICE, {"run_probability": 0}, "run_probability"),
    ],
)
def test_inputs_outside_a_model_are_refused(model, changes, message):
    with pytest.raises(ValueError, match=message):
        replace(model, **changes)
