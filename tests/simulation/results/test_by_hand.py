"""A model that its user held saves a folder that reruns to the same result, or says otherwise."""

import pytest

from bankrun.simulation import Depositor, build_model, load_run, run
from support import invoke, one_bank


def somebody(model):
    return model.banks[0].depositors[3]


CHANGES = {
    "thresholds": lambda model: model.agents.set("threshold", 5),
    "one threshold, to no effect": lambda model: setattr(somebody(model), "threshold", 7.4),
    "a withdrawal that the run absorbs": lambda model: somebody(model).withdraw(1),
    "a large withdrawal": lambda model: model.depositor_agents.do("withdraw", 10),
    "a sale": lambda model: model.banks[0].sell(5),
    "a removal": lambda model: somebody(model).remove(),
    "stopping": lambda model: setattr(model, "running", False),
    "a method": lambda model: setattr(somebody(model), "step", lambda: None),
}


def stepped(config, steps=2, **options):
    model = build_model(config, **options)
    for _ in range(steps):
        model.step()
    return model


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_a_change_by_hand_is_told_and_is_no_mismatch(change):
    change(model := stepped(one_bank()))
    result = run(model)
    for each in result, load_run(result.save(plots=False)):
        assert each.summary["reproducible"] is False
        assert each.check != "mismatch"
        assert "changed by hand" in each.story[0]


def test_the_verdict_is_on_the_model_as_it_was_changed():
    CHANGES["thresholds"](lowered := build_model(one_bank()))
    CHANGES["a large withdrawal"](pushed := build_model(one_bank()))
    kept, void = run(lowered).summary, run(pushed).summary
    minimal = run(one_bank(), {"banks.0.max_leverage": 5}).summary["banks"][0]["minimal"]
    assert kept["banks"][0]["predicted"]["low"] == pytest.approx(minimal)
    assert (kept["check"], void["check"]) == ("match", "no_prediction")
    assert (void["error"], void["banks"][0]["predicted"]) == (None, None)
    assert all(summary["basis"].endswith("changed by hand") for summary in (kept, void))


def test_running_its_folder_again_gives_a_warning(caplog):
    CHANGES["thresholds"](model := build_model("svb-2021q4"))
    run(model).save("changed", plots=False)
    assert run("changed").reproducible
    assert "changed: its model was changed by hand" in caplog.text
    assert "changed by hand" in invoke("run", "changed", "--no-plots").stderr


@pytest.mark.parametrize(
    "config", ["svb-2021q4-panic", "sudden-exits", "neighbours", "cash-buffer"]
)
def test_a_model_that_was_only_stepped_and_given_events_reruns(config, caplog):
    model = stepped(config, **{"banks.*.depositors.count": 12})
    model.fire({"kind": "injection", "amount": 0.5, "step": 150})
    result = run(model)
    again = run(result.save(plots=False))
    assert (result.reproducible, result.check, caplog.text) == (True, again.check, "")
    assert list(again.final.withdrawals) == pytest.approx(list(result.final.withdrawals))


@pytest.mark.parametrize(
    ("steps", "keys", "verdict"), [(300, {}, "match"), (2, {"max_steps": 5}, "not_converged")]
)
def test_stepping_past_the_end_or_being_cut_off_is_no_change(steps, keys, verdict):
    result = run(stepped(one_bank(**keys), steps))
    assert (result.reproducible, result.check) == (True, verdict)


@pytest.mark.parametrize("count", [8, 2_000, 20_000])
def test_the_tables_show_thresholds_from_the_step_at_which_they_were_set(count):
    model = stepped(one_bank(depositors={"count": count}), 1)
    for threshold in 7, 6:
        model.agents.set("threshold", threshold)
        model.step()
    result = run(model)
    by_step = result.depositor_steps.groupby("step").threshold
    for column in result.steps.lowest_threshold, result.steps.highest_threshold, by_step.max():
        assert list(column[:5]) == pytest.approx([7.5, 7.5, 7, 6, 6])
    lower = run(one_bank(), {"banks.0.max_leverage": 6})
    assert result.final.withdrawals.item() == pytest.approx(lower.final.withdrawals.item())


def test_the_range_of_thresholds_finds_one_that_is_out_of_order():
    somebody(model := build_model(one_bank())).threshold = 9
    assert run(model).final.highest_threshold.item() == 9


@pytest.mark.parametrize("changed", [False, True])
def test_a_users_rule_runs_again_only_when_the_run_is_saved(changed):
    log = []

    class Logged(Depositor):
        pace: float = 1.0
        at_rest = True

        def step(self):
            log.append(self.model.steps)
            self.withdraw(self.pace * self.worried)

    model = build_model(one_bank(), depositor=Logged)
    model.agents.set("pace", 2.0 if changed else 1.0)
    result = run(model)
    assert log == sorted(log)
    assert load_run(result.save(plots=False)).reproducible == result.reproducible == (not changed)


def test_a_rule_is_not_blamed_for_a_withdrawal_by_hand():
    class Standard(Depositor):
        follows_theory = True

    CHANGES["a large withdrawal"](model := stepped(one_bank(), depositor=Standard))
    assert run(model).check == "no_prediction"


def test_no_bank_is_said_to_fail_through_contagion_for_a_change_by_hand():
    config = one_bank(speed=1)
    config["banks"].append(config["banks"][0] | {"name": "B"})
    model = build_model(config, {"market.slope": 0.0001})
    model.agents.set("threshold", 1.5)
    result = run(model)
    assert (result.contagion.table.fails.all(), result.contagion.victims) == (True, [])
