"""`remove`, `running`, `agents`, `steps` and `time` mean what they do in any Mesa model."""

import mesa
import pytest
from laws import rules
from laws.configs import (
    herds,
    pick,
    with_first_bank,
    with_first_depositors,
    without_events,
)
from laws.trials import assert_same_books, for_random_configs, simulate

from bankrun.simulation import Bank, Crowd, Depositor, build_model, run

CONFIRMED = {"match", "within_bounds"}


def with_watched_rule(config, rng, after_step):
    """The first bank, or its depositors, keep the standard rule and then call `after_step`."""

    class Watched(pick(rng, Bank, Depositor, Crowd)):
        follows_theory = True
        at_rest = True

        def step(self):
            super().step()
            after_step(self)

    give = with_first_bank if issubclass(Watched, Bank) else with_first_depositors
    return give(config, rule=Watched), Watched


def with_late_event(config):
    """With no closing, it keeps the run going, through steps in which nothing may happen."""
    late = {"step": 40, "kind": "guarantee", "share": 0}
    return config | {"resolution": {}, "events": [*config["events"], late]}


@for_random_configs(5)
def test_each_of_the_models_agents_steps_once_in_a_step_until_it_is_removed(config, rng):
    stepped = []
    config, rule = with_watched_rule(with_late_event(config), rng, stepped.append)
    model = build_model(config, rules=rules)
    for step in range(1, 6):
        if step == 3:
            pick(rng, *model.agents_by_type[rule]).remove()
        stepped.clear()
        model.step()
        assert model.steps == step
        assert sorted(stepped, key=id) == sorted(model.agents.select(agent_type=rule), key=id)
    assert run(model).check not in CONFIRMED


@for_random_configs(6, lambda config: not herds(config))
def test_removed_depositors_ask_for_nothing(config, rng):
    config = without_events(config, "rumour", "outflow")
    model = build_model(config, {"run.start": "calm", "run.crowd": rng.random() < 0.5}, rules=rules)
    for agent in list(model.agents.select(agent_type=Depositor)):
        agent.remove()
    result = run(model)
    assert not result.steps.withdrawals.any()
    assert result.check not in CONFIRMED


@for_random_configs(5)
def test_a_removed_bank_neither_sells_nor_borrows(config, rng):
    config = config | {"events": [event for event in config["events"] if event.get("step") != 0]}
    model = build_model(config, {"run.start": "calm"}, rules=rules)
    bank = pick(rng, *model.banks)
    bank.remove()
    result = run(model)
    assert result.final.loc[bank.name, ["proceeds", "borrowed"]].tolist() == [0, 0]
    assert result.check not in CONFIRMED


@for_random_configs(5)
def test_a_rule_that_sets_running_to_false_ends_the_run_with_that_step(config, rng):
    last, stops = int(rng.integers(1, 15)), False

    def stop(agent):
        if stops and agent.model.steps == last:
            agent.model.running = False

    config, rule = with_watched_rule(with_late_event(config), rng, stop)
    rule.at_rest = False
    whole, stops = simulate(config).steps, True
    stopped = simulate(config)
    assert stopped.summary["steps"] == last
    assert_same_books(stopped.steps, whole[whole.step <= last])
    assert stopped.check not in CONFIRMED


@pytest.mark.skipif(not hasattr(mesa.Model(), "time"), reason="this Mesa has no `time`")
@for_random_configs(4)
def test_time_keeps_up_with_steps_though_a_run_skips_idle_ones(config, rng):
    clocks = []

    def read_clocks(agent):
        clocks.append((agent.model.steps, agent.model.time))

    simulate(with_watched_rule(with_late_event(config), rng, read_clocks)[0])
    steps, times = zip(*clocks, strict=True)
    assert max(steps) >= 40
    assert times == steps
