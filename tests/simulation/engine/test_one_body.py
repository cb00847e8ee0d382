"""The rules that one reads are the rules that run, and a subclass changes what it overrides."""

from functools import cached_property

import numpy as np
import pytest

from bankrun.simulation import Bank, Crowd, Depositor, build_model, load_run, run, sweep
from support import SVB_2021Q4, one_bank

MANY = {"banks.0.depositors.count": 20_000}


def withdrawals(*arguments, **options):
    return run(*arguments, **options).final.withdrawals.tolist()


def test_with_the_depositors_step_emptied_nobody_withdraws(monkeypatch):
    monkeypatch.setattr(Depositor, "step", lambda self: None)
    monkeypatch.setattr("bankrun.simulation.engine.large_crowd.COMPILE_ABOVE", 19_000)
    assert withdrawals("svb-2021q4") == withdrawals("svb-2021q4", MANY) == [0]
    assert withdrawals(build_model("svb-2021q4")) == withdrawals("svb-2021q4", depositor=Crowd)
    assert withdrawals("neighbours") == [0, 0, 0]
    rows = sweep("svb-2021q4", {"seed": [1, 2]}, jobs=1).results
    assert (rows.withdrawals.tolist(), set(rows.check)) == ([0, 0], {"mismatch"})


def test_with_the_banks_step_emptied_nothing_is_sold(monkeypatch):
    selves = set()
    monkeypatch.setattr(Bank, "step", lambda self: selves.add(type(self)))
    assert run("svb-2022q1").final.sold.item() == run("neighbours").final.sold.sum() == 0
    assert sweep("svb-2022q1", {"seed": [1, 2]}, jobs=1).results.sold.tolist() == [0, 0]
    assert selves == {Bank}


def test_a_crowd_inherits_the_depositors_step():
    assert Crowd.step is Depositor.step


@pytest.mark.parametrize("base", [Depositor, Crowd])
@pytest.mark.parametrize(("level", "end"), [(20, 0), (7, 39.2214)])
@pytest.mark.parametrize("how", ["attribute", "property", "assigned"])
def test_a_rule_that_overrides_the_threshold_changes_the_run(base, level, end, how):
    def assign(self, *args):
        base.__init__(self, *args)
        self.threshold = level

    body = {
        "attribute": {"threshold": level},
        "property": {"threshold": property(lambda self: base.threshold.fget(self) - 7.5 + level)},
        "assigned": {"__init__": assign},
    }[how]
    rule = type("Rule", (base,), body | {"follows_theory": True, "at_rest": True})
    result = run(one_bank(speed=1), depositor=rule)
    assert (round(result.final.withdrawals.item(), 4), result.check) == (end, "match")
    assert {*result.depositors.threshold, *result.steps.lowest_threshold} == {level}


@pytest.mark.parametrize("base", [Depositor, Crowd])
@pytest.mark.parametrize("order", ["together", "most_cautious_first"])
@pytest.mark.parametrize("start", ["calm", "panic"])
def test_thresholds_from_a_rule_act_as_those_from_a_config(base, order, start):
    class Reversed(base):
        at_rest = True

        @property
        def threshold(self):
            return 8 - self.place / 4

    people = {"order": order}
    listed = people | {"thresholds": [8 - place / 4 for place in range(8)]}
    ruled = run(one_bank(depositors=people, start=start, speed=1), depositor=Reversed)
    plain = run(one_bank(depositors=listed, start=start, speed=1))
    assert ruled.grid("withdrawals") == pytest.approx(plain.grid("withdrawals"))


@pytest.mark.parametrize("base", [Depositor, Crowd])
@pytest.mark.parametrize("name", ["worried", "awake"])
def test_the_gap_is_shared_among_those_whom_a_rule_lets_move(base, name):
    first_two = property(lambda self: (self.place < 2) & getattr(base, name).fget(self))
    model = build_model(one_bank(speed=0.2), depositor=type("Rule", (base,), {name: first_two}))
    model.step()
    each = 0.2 * (214 - 7.5 * 25.1) / 2
    assert model.banks[0].accounts.requested == pytest.approx([each] * 2 + [0] * 6)


@pytest.mark.parametrize("decorator", [property, cached_property])
def test_recording_a_random_threshold_draws_nothing_from_the_run(decorator):
    class Moody(Depositor):
        threshold = decorator(lambda self: self.rng.uniform(7, 12))

        def step(self):
            self.withdraw(self.worried * self.draw() * (self.model.steps == 1))

    draws = np.random.default_rng(5).random((8, 2))
    expected = draws[7 + 5 * draws[:, 0] < 214 / 25.1, 1].sum()
    result = run(one_bank(patience=1) | {"seed": 5}, depositor=Moody)
    assert result.final.withdrawals.item() == pytest.approx(expected)


def test_a_threshold_may_need_what_only_the_step_sets():
    class Fearful(Crowd):
        threshold = property(lambda self: 9 - self.fear)

        def step(self):
            self.fear = 2
            super().step()

    result = run(one_bank(speed=1, patience=1), depositor=Fearful)
    assert (result.steps.lowest_threshold[1], round(result.final.paid.item(), 4)) == (7, 39.2214)


def test_an_overridden_withdraw_is_never_asked_for_more_than_the_balance():
    class Half(Depositor):
        def withdraw(self, amount):
            super().withdraw(amount / 2)

    result = run(one_bank(depositors={"awake": 0.125}, speed=1, max_steps=2), depositor=Half)
    assert result.steps.withdrawals[1] == 20.5 / 2


@pytest.mark.parametrize("crowd", [True, False])
def test_a_bank_that_suspends_itself_is_closed_to_crowds_too_and_is_waited_for(crowd):
    class Closed(Bank):
        @property
        def suspended(self):
            return self.model.steps < 80

    result = run(one_bank(crowd=crowd, speed=1), {"banks.0.rule": Closed})
    assert result.steps.withdrawals[79] == 0
    assert result.final.withdrawals.item() == pytest.approx(25.9987, abs=5e-5)


@pytest.mark.parametrize("generator", ["rng", "random"])
def test_a_change_to_one_bank_does_not_redraw_another(generator):
    class Sudden(Depositor):
        def step(self):
            if self.worried and getattr(self, generator).random() < 0.1:
                self.withdraw(self.balance)

    def books_of_b(threshold_of_a, seed):
        bank = SVB_2021Q4 | {"depositors": {"count": 12}}
        banks = [bank | {"name": name, "portfolio": {name: 1}} for name in "AB"]
        banks[0]["max_leverage"] = threshold_of_a
        markets = {name: {"slope": 0.0005} for name in "AB"}
        config = {"seed": seed, "markets": markets, "banks": banks, "run": {"patience": 40}}
        return run(config, depositor=Sudden).grid("withdrawals")[:3, 1].tolist()

    assert all(books_of_b(7.5, seed) == books_of_b(30, seed) for seed in range(4))
    assert len({tuple(books_of_b(30, seed)) for seed in range(4)}) > 1


def test_a_lone_bank_draws_from_the_models_stream():
    model = build_model(one_bank())
    assert model.banks[0].depositors[0].rng is model.banks[0].rng is model.rng


class Rescued(Bank):
    def step(self):
        super().step()
        if self.model.steps == 2:
            self.model.fire({"kind": "injection", "amount": 3, "bank": self.name})


def test_an_event_that_a_rule_fires_is_not_fired_twice_on_a_rerun():
    first = run(one_bank(speed=1), {"banks.0.rule": Rescued})
    folder = first.save(plots=False)
    assert "3" in " ".join(load_run(folder).story)
    for again in run(first.config), run(folder, rules=Rescued):
        assert (again.final.injected.item(), again.config) == (3, first.config)


def test_a_rule_may_look_at_another_bank():
    class Watcher(Depositor):
        at_rest = True

        def step(self):
            [other] = self.model.banks_named("Aspen")
            if other.books.sold > 0:
                self.withdraw(self.balance)

    changes = {"banks.*.depositors.count": 2, "banks.Birch.depositors.rule": Watcher}
    result = run("neighbours", changes | {"banks.Cedar.rule": Rescued})
    assert "Birch" in str(result)
    result.save(plots=False)
    birch = result.contagion.table.loc["Birch"]
    assert (birch.withdrawals > 0, birch.withdrawals_alone) == (True, 0)
    plain = run("neighbours", {"events": [{"step": 3, "kind": "injection", "amount": 3}]})
    alone = [each.contagion.table.equity_alone["Cedar"] for each in (result, plain)]
    assert alone[0] == pytest.approx(alone[1])


def test_names_that_rules_already_use_are_still_free():
    names = dict.fromkeys(["draw", "share", "speed", "signal", "gap"], 0.5)
    rule = type("Rule", (Depositor,), names | {"__annotations__": dict.fromkeys(names, float)})
    result = run(one_bank(speed=1), {"banks.0.depositors.rule": {"name": rule, "draw": 1}})
    assert result.final.withdrawals.item() == pytest.approx(25.9987, abs=5e-5)
