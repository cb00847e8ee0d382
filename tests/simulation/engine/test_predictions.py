"""Each set-up ends where theory says it must, and the check can tell when it does not."""

import numpy as np
import pytest

from bankrun.model import BalanceSheet, Queue, resting_point, solve
from bankrun.model.excess_profile import Profile
from bankrun.simulation import Depositor, build_model, run
from bankrun.simulation.studies.verify.random_configs import random_config
from support import impact_of, one_bank, random_bank, random_market

RING = {"kind": "small_world", "degree": 2, "rewiring": 0}


def random_cases(seed, count=25):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        bank, market = random_bank(rng), random_market(rng)
        yield rng, bank, market, BalanceSheet(**bank), impact_of(market)


def simulate(bank, market, depositors=None, events=(), speed=0.8, **settings):
    config = one_bank(bank, 0, depositors, events, speed=speed, **settings)
    result = run(config | {"market": market})
    return result, result.final.withdrawals.item()


def near(outcome):
    return pytest.approx(outcome.withdrawals, abs=1e-6)


@pytest.mark.parametrize(("start", "solution"), [("calm", "minimal"), ("panic", "maximal")])
def test_any_speed_and_any_headcount_reach_the_static_solution(start, solution):
    for rng, bank, market, sheet, impact in random_cases(1):
        count, speed = rng.choice([1, 2, 17, 5_000]), rng.choice([1, rng.uniform(0.1, 1)])
        result, found = simulate(bank, market, {"count": int(count)}, start=start, speed=speed)
        assert (found, result.check) == (near(getattr(solve(sheet, impact), solution)), "match")


def test_a_very_slow_run_still_gets_there():
    result = run(one_bank(depositors={"count": 1}, speed=0.01))
    assert (round(result.final.withdrawals.item(), 4), result.check) == (25.9987, "match")


def test_a_rumour_ends_at_the_resting_point():
    for rng, bank, market, sheet, impact in random_cases(2):
        amount = rng.uniform(0, bank["uninsured"])
        rumour = {"step": 0, "kind": "rumour", "amount": amount}
        result, found = simulate(bank, market, events=[rumour])
        assert (found, result.check) == (near(resting_point(sheet, impact, amount)), "match")


@pytest.mark.parametrize(("amount", "end"), [(49.8, 49.8), (49.9, 113.9089)])
def test_a_rumour_fizzles_below_the_tipping_point_and_feeds_itself_above(amount, end):
    result = run("svb-2021q4-rumour", {"events.0.amount": amount})
    assert result.final.withdrawals.item() == pytest.approx(end, abs=5e-5)


@pytest.mark.parametrize(("start", "solution"), [("calm", "minimal"), ("panic", "maximal")])
def test_the_most_cautious_going_first_reach_the_solution_for_their_queue(start, solution):
    for rng, bank, market, sheet, impact in random_cases(3):
        thresholds, sizes = bank["max_leverage"] * rng.uniform(0.9, 1.3, 9), rng.random(9)
        depositors = {
            "thresholds": thresholds,
            "sizes": sizes,
            "count": 9,
            "order": "most_cautious_first",
        }
        result, found = simulate(bank, market, depositors, start=start)
        queue = Queue.of(thresholds, sizes * bank["uninsured"] / sizes.sum())
        expected = getattr(solve(sheet, impact, queue), solution)
        assert (found, result.check) == (near(expected), "match")


def test_mixed_thresholds_moving_together_end_between_the_bounds():
    strictly_inside = 0
    for rng, bank, market, sheet, impact in random_cases(4):
        thresholds = bank["max_leverage"] * np.append(1, rng.uniform(1, 1.3, 7))
        result, found = simulate(bank, market, {"thresholds": thresholds})
        low = solve(sheet, impact, Queue.of(thresholds, [bank["uninsured"] / 8] * 8)).minimal
        high = solve(sheet, impact).minimal
        assert low.withdrawals - 1e-6 <= found <= high.withdrawals + 1e-6
        assert result.check == "within_bounds"
        strictly_inside += low.withdrawals + 1e-3 < found < high.withdrawals - 1e-3
    assert strictly_inside


@pytest.mark.parametrize("network", [None, RING, RING | {"wake_share": 0.9}])
def test_sleepers_cut_the_run_to_the_deposits_that_were_awake_by_the_end(network):
    for _, bank, market, _, impact in random_cases(5, 15):
        result, found = simulate(bank, market, {"count": 20, "awake": 0.15, "network": network})
        awake = bank["uninsured"] * result.depositors.awake.mean()
        cut = bank | {"uninsured": awake, "insured": bank["insured"] + bank["uninsured"] - awake}
        assert (found, result.check) == (near(solve(BalanceSheet(**cut), impact).minimal), "match")


def test_any_mix_of_banks_depositors_and_events_meets_its_prediction():
    verdicts = [run(random_config(3, case)).check for case in range(100)]
    assert set(verdicts) == {"match", "within_bounds"}


class Impatient(Depositor):
    """Takes a fixed share of the balance, and so jumps past the equilibrium."""

    def step(self):
        if self.worried:
            self.withdraw(0.1 * self.balance)


class Broken(Impatient):
    follows_theory = True


def test_a_broken_depositor_is_a_mismatch():
    result = run("svb-2021q4", depositor=Broken)
    assert result.check == "mismatch"
    # Two tenths go before leverage is low enough. Sales miss by a little more than withdrawals.
    raised = 164 * (1 - 0.9**2) - 23
    sold = (1 - (1 - 2 * 0.0005 * raised) ** 0.5) / 0.0005
    assert result.summary["error"] == pytest.approx((sold - 3.0010) / 188.9, 1e-4)


def test_a_rule_of_ones_own_has_no_prediction_but_shows_the_static_solutions():
    result = run("svb-2021q4", depositor=Impatient)
    bank = result.summary["banks"][0]
    assert (result.check, bank["predicted"]) == ("no_prediction", None)
    assert bank["minimal"]["withdrawals"] == pytest.approx(25.9987, abs=5e-5)


@pytest.mark.parametrize(
    "config",
    [
        one_bank(depositors={"network": RING | {"herding": 0.9}}),
        one_bank(depositors={"thresholds": [7, 8] * 4}, start="panic"),
        one_bank(depositors={"awake": 0.5, "network": RING}, start="panic"),
        one_bank(events=[{"step": 2, "kind": "injection", "amount": 1}], start="panic"),
        {
            "market": {"slope": 0.0002, "settlement": "order_book"},
            "banks": [one_bank()["banks"][0] | {"name": name} for name in "AB"],
            "run": {"start": "panic"},
        },
    ],
    ids=["herding", "panic together", "panic with sleepers", "event in panic", "panic order book"],
)
def test_what_theory_does_not_cover_is_never_called_a_match(config):
    assert run(config).check == "no_prediction"


def test_a_run_cut_short_is_not_converged_however_close_it_came():
    steps = run(one_bank()).summary["steps"]
    result = run(one_bank(max_steps=steps - 1))
    assert result.summary["error"] < 1e-9
    assert (result.converged, result.check) == (False, "not_converged")


def test_the_agents_never_call_a_solver(monkeypatch):
    def forbidden(*_):
        raise LookupError("the static solution was consulted")

    monkeypatch.setattr(Profile, "between", forbidden)
    for case in range(10):
        model = build_model(random_config(4, case))
        model.run_model()
        assert model.converged
    with pytest.raises(LookupError):
        run("svb-2021q4")
