"""However a sweep steps its runs together, each gives what it gives alone."""

import numpy as np
import pytest
from laws import rules
from laws.configs import any_crowd_rule, pick, rule_names, with_first_bank, with_first_depositors
from laws.trials import ROUNDING, assert_same_books, for_random_configs

from bankrun.simulation import Crowd, run, sweep

CLOSING = ["withdrawals", "sold", "paid", "equity", "stage", "solvent"]


class Prying(Crowd):
    """Tells an array from whatever stands in for one."""

    at_rest = True

    def step(self):
        share = 0.3 if type(self.balance) is np.ndarray else 0.9
        self.withdraw(self.balance * self.awake * (self.model.steps == 1) * share)


def has_no_rules(config):
    return not rule_names(config)


def assert_rows_are_lone_runs(config, rng, starts=("calm", "panic")):
    """The runs differ in when they settle and end, and in which events come."""
    points = [
        {"seed": int(rng.integers(1000)), "run.start": start, "run.speed": rng.uniform(0.3, 1)}
        | {"banks.0.cash": config["banks"][0]["cash"] + rng.uniform(0, 3)}
        for start in (*starts, pick(rng, *starts))
    ]
    swept = sweep(config, points=points, paths=True, rules=rules, jobs=1)
    for number, point in enumerate(points):
        alone = run(config, point, rules=rules)
        rows, path = (table[table.run == number] for table in (swept.results, swept.paths))
        path = path.drop(columns="run")
        assert_same_books(path, alone.steps[path.columns])
        closing = alone.final[CLOSING].to_numpy(float)
        assert rows[CLOSING].to_numpy(float) == pytest.approx(closing, abs=ROUNDING)
        assert set(zip(rows.check, rows.steps, strict=True)) == {
            (alone.check, alone.summary["steps"])
        }
        lost = alone.resolution.filter(like="_loss").reindex(alone.final.index, fill_value=0)
        assert rows[lost.columns].to_numpy() == pytest.approx(lost.to_numpy(float), abs=ROUNDING)
        for (_, row), bank in zip(rows.iterrows(), alone.summary["banks"], strict=True):
            reached = {name: step for name, step in bank["milestones"].items() if step is not None}
            assert row[list(bank["milestones"])].dropna().to_dict() == reached


@for_random_configs(5, has_no_rules)
def test_with_the_standard_rules(config, rng):
    assert_rows_are_lone_runs(config, rng)


@for_random_configs(5, has_no_rules)
def test_with_a_crowd_rule(config, rng):
    assert_rows_are_lone_runs(with_first_depositors(config, rule=any_crowd_rule(rng)), rng)


@for_random_configs(2, rule_names)
def test_with_any_rules(config, rng):
    assert_rows_are_lone_runs(config, rng)


@for_random_configs(2, has_no_rules)
def test_with_a_rule_that_can_tell_that_it_is_in_a_batch(config, rng):
    """The sweep checks only a sample, and a run that takes everything could hide the rule."""
    prying = with_first_bank(config | {"events": []}, depositors={"count": 3, "rule": Prying})
    assert_rows_are_lone_runs(prying, rng, starts=("calm", "calm"))
