"""The model as a Mesa user meets it."""

import copy
import gc
import pickle
import weakref

import mesa
import pytest

from bankrun.simulation import Depositor, build_model, run
from bankrun.simulation.engine import history
from support import one_bank

MIXED = {
    "count": 40,
    "thresholds": {"distribution": "uniform", "low": 7, "high": 9},
    "sizes": {"distribution": "lognormal", "sigma": 1},
    "awake": 0.2,
    "network": {"kind": "random"},
}


def test_stepping_by_hand_and_then_finishing_gives_the_same_run():
    model = build_model("svb-2021q4")
    assert isinstance(model, mesa.Model)
    assert len(model.agents_by_type[Depositor]) == 200
    for _ in range(3):
        model.step()
    assert run(model).steps.equals(run("svb-2021q4").steps)


def test_depositors_can_be_questioned_before_the_first_step():
    model = build_model(one_bank(depositors={"count": 2, "thresholds": [8, 9]}))
    assert [depositor.worried for depositor in model.banks[0].depositors] == [True, False]


def test_the_data_collector_holds_every_step():
    model = build_model(one_bank())
    result = run(model)
    collected = model.datacollector.get_model_vars_dataframe()
    for column in "withdrawals", "equity", "price":
        assert collected[column].tolist() == result.steps[column].tolist()


def test_each_depositors_history_is_kept_on_request_whatever_their_rule():
    config = one_bank(depositor_history=True)
    config["banks"].append(config["banks"][0] | {"name": "B"})
    model = build_model(config, {"banks.B.depositors.rule": "NoisySignal", "run.speed": 1})
    result, collector = run(model), model.datacollector
    for states in (
        collector.get_agent_vars_dataframe(),
        collector.get_agenttype_vars_dataframe(Depositor),
    ):
        totals = states.groupby(["Step", "bank"]).requested.sum()
        assert totals.tolist() == pytest.approx(result.steps.withdrawals.tolist())


@pytest.mark.parametrize("config", ["neighbours", "sudden-exits", "herding", "svb-2021q4-panic"])
@pytest.mark.parametrize(
    "duplicate", [lambda model: pickle.loads(pickle.dumps(model)), copy.deepcopy]
)
def test_a_model_copied_in_mid_run_ends_as_the_original_does(config, duplicate):
    few = {"banks.*.depositors.count": 12, "run.depositor_history": True, "run.speed": 1}
    model = build_model(config, few)
    for _ in range(3):
        model.step()
    twin = duplicate(model)
    assert run(twin).steps.equals(run(model).steps)


def test_an_agent_added_later_gets_a_fresh_id():
    model = build_model(one_bank())
    model.step()
    added = [mesa.Agent(model).unique_id for _ in range(2)]
    assert (added, len({agent.unique_id for agent in model.agents})) == ([10, 11], 11)


def test_the_same_seed_gives_the_same_run_and_another_seed_another():
    first, again, other = (run(one_bank(depositors=MIXED), {"seed": seed}) for seed in (1, 1, 2))
    assert first.summary == again.summary
    assert first.steps.equals(again.steps)
    assert first.final.withdrawals.item() != other.final.withdrawals.item()


def test_changing_the_network_does_not_redraw_the_thresholds():
    other = MIXED | {"network": None, "awake": 1}
    first, second = (run(one_bank(depositors=d)).depositors for d in (MIXED, other))
    assert first.threshold.equals(second.threshold)


def test_a_finished_model_is_freed():
    model = build_model(one_bank())
    result, reference = run(model), weakref.ref(model)
    del model
    gc.collect()
    assert (reference(), result.check) == (None, "match")


def test_a_very_long_run_is_thinned_but_keeps_its_milestones_and_its_end(monkeypatch):
    whole = run("svb-2022q1")
    monkeypatch.setattr(history, "MAX_ROWS", 10)
    thin = run("svb-2022q1")
    milestones = set(thin.summary["banks"][0]["milestones"].values()) - {None}
    assert len(thin.steps) < 20 < len(whole.steps)
    assert {0, *milestones, whole.summary["steps"]} <= set(thin.steps.step)
    assert thin.steps.equals(whole.steps.loc[thin.steps.step].reset_index(drop=True))
