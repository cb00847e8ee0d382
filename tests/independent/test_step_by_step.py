"""bankrun's books against the plain model's, at every step of random runs."""

from random import Random
from types import SimpleNamespace

import pytest
from independent import cases
from independent.comparison import OUTCOME, first_difference
from independent.failure import FailureModel
from independent.panic import PanicModel
from independent.plain import PlainModel

from bankrun.simulation import Crowd, Depositor, run, sweep
from support import one_bank


def assert_same_books(configs, models=(PlainModel, FailureModel)):
    """Returns the stages at which the banks ended."""
    stages = set()
    for config in configs:
        result = run(config)
        assert first_difference(result, config, models) is None, config
        assert result.check != "mismatch", config
        stages.update(result.final.stage)
    return stages


def some_events(rng):
    return rng.choices(list(cases.EVENTS), k=rng.randint(0, 6))


@pytest.mark.parametrize("first", cases.EVENTS)
def test_each_event_followed_by_each_other(first):
    """A last rumour forces the sales that bring out what the two did to the securities.

    The pairs go by turns to a lone bank and to a pool.
    """
    assert_same_books(
        cases.config(Random(f"{first} {second}"), [first, second, "rumour"], 1 + turn % 2)
        for turn, second in enumerate(cases.EVENTS, list(cases.EVENTS).index(first))
    )


@pytest.mark.parametrize("banks", [1, 3])
def test_random_sequences_of_events(banks):
    configs = (cases.config(rng, some_events(rng), banks) for rng in map(Random, range(30)))
    assert assert_same_books(configs) == {1, 2, 3, 4}


def test_write_downs_of_a_book_that_is_half_pledged_and_comes_to_hide_a_gain():
    """Random runs seldom get here."""
    events = [
        {"step": 1, "kind": "facility", "limit": 51},
        {"step": 1, "kind": "rate_shock", "change": 0.02},
        {"step": 1, "kind": "recognition", "amount": 9},
        {"step": 2, "kind": "rate_shock", "change": -0.015},
        {"step": 3, "kind": "recognition", "amount": 1},
    ]
    assert_same_books([one_bank(events=events) | {"market": {"slope": 0.0005, "duration": 5}}])


def test_several_markets_order_books_and_depositors_who_go_in_turn():
    configs = (
        cases.with_options(rng, cases.config(rng, some_events(rng), rng.randint(1, 3)))
        for rng in map(Random, range(50))
    )
    assert assert_same_books(configs, [FailureModel]) == {1, 2, 3, 4}


def test_panics_with_events():
    configs = (
        cases.in_a_panic(cases.config(rng, some_events(rng), rng.randint(1, 2)))
        for rng in map(Random, range(50))
    )
    assert assert_same_books(configs, [PanicModel]) == {1, 2, 3, 4}


def test_a_panics_path_in_a_flat_pool_does_not_turn_on_rounding():
    """There a sale gains nothing, though its two prices may differ in their last digit."""
    sheet = {"cash": 6, "afs": 11, "htm": 0, "nonmarketable": 36, "insured": 6, "uninsured": 37}
    banks = [sheet | {"name": name, "max_leverage": 6, "depositors": {"count": 1}} for name in "AB"]
    panic = {"banks": banks, "run": {"start": "panic", "max_steps": 2}}
    shocks = ({"step": 1, "kind": "price_shock", "fall": fall / 100} for fall in range(1, 11))
    configs = (panic | {"market": {"price": 0.96}, "events": [shock]} for shock in shocks)
    assert_same_books(configs, [PanicModel])


@pytest.mark.parametrize("base", [Depositor, Crowd])
def test_a_rule_that_overrides_the_threshold_moves_as_those_with_that_threshold_do(base):
    class Nervous(base):
        @property
        def threshold(self):
            return super().threshold - 0.5

    for rng in map(Random, range(12)):
        config = cases.config(rng, some_events(rng), rng.randint(1, 2))
        del config["run"]["crowd"]
        result = run(config, depositor=Nervous)
        config["events"].insert(0, {"step": 0, "kind": "threshold_shift", "change": -0.5})
        assert first_difference(result, config, columns=OUTCOME) is None, config


def test_runs_that_a_sweep_steps_together():
    configs = [cases.config(rng, some_events(rng), 2) for rng in map(Random, range(20))]
    paths = sweep(configs[0], points=list(map(cases.as_point, configs)), paths=True, jobs=1).paths
    for (_, steps), config in zip(paths.groupby("run"), configs, strict=True):
        result = SimpleNamespace(steps=steps, converged=False)
        assert first_difference(result, config, columns=OUTCOME) is None, config
