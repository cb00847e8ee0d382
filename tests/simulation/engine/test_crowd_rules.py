"""Rules written on arrays: alone, beside their individual twins, and many runs at once."""

import math
from functools import cached_property
from pathlib import Path

import numpy as np
import pytest

from bankrun.simulation import Crowd, Depositor, InputError, load_config, load_run, run
from bankrun.simulation.config.batches import batches_of_a_kind
from bankrun.simulation.results.batch import PATH_COLUMNS, Batch
from bankrun.simulation.studies.verify.random_configs import random_config
from support import as_json, one_bank, refusal

RULE = "banks.*.depositors.rule"


class Dozy(Crowd):
    chance: float = 0.2

    def step(self):
        leaves = self.awake & self.worried & (self.draw() < self.chance)
        self.withdraw(self.balance * leaves)


class Checked(Dozy):
    @property
    def at_rest(self):
        return ~(self.awake & self.worried)

    @property
    def leaves_above(self):
        return self.threshold


class Learning(Crowd):
    """Keeps arrays of its own, sums over its bank, and then follows the standard rule."""

    chance: float = 0.2

    def __init__(self, *args):
        super().__init__(*args)
        self.fear = self.rng.uniform(0, 0.01, len(self.place))
        self.seen = np.zeros_like(self.balance)

    def step(self):
        self.seen += self.worried
        gone = self.requested.sum() / (self.bank.books.uninsured + self.bank.books.paid + 1)
        if self.model.steps < 6:
            self.threshold = self.threshold - np.where(self.seen > 1, self.fear, self.chance * gone)
        super().step()


class Branching(Dozy):
    def step(self):
        if self.bank.books.cash > 0 or self.worried.any():
            self.withdraw(np.sort(self.draw()) * self.chance * self.balance * self.worried)


class Meddling(Dozy):
    def step(self):
        super().step()
        if self.model.steps == 2 and self.model.banks[0].books.withdrawals > 0:
            self.model.fire({"kind": "injection", "amount": 1})


class Negating(Dozy):
    """Alone, a bank's figures and a parameter must behave as their arrays do in a batch."""

    def step(self):
        odd = ~self.bank.books.solvent | self.bank.suspended | ~(self.chance > 0.45)
        self.withdraw(
            np.where(odd, 0.1, self.chance) * self.balance * self.worried * (self.draw() < 0.5)
        )


class Private(Dozy):
    @cached_property
    def threshold(self):
        return 2 + 5 * self.draw()


class Noisy(Checked):
    @property
    def worried(self):
        return self.sees_leverage_above(self.threshold * (0.8 + 0.4 * self.draw()))


class Shaped(Dozy):
    def step(self):
        leaves = self.worried & (self.rng.normal(size=self.balance.shape) < self.chance)
        self.withdraw(self.balance * leaves)


class Fading(Crowd):
    chance: float = 0.2
    follows_theory = at_rest = True

    @property
    def threshold(self):
        return super().threshold - 0.5 * (self.model.steps > 12)


def test_a_crowd_does_what_individuals_do_with_the_same_draws():
    class Twin(Depositor):
        def step(self):
            if self.draw() < 0.2 and self.awake and self.worried:
                self.withdraw(self.balance)

    for case in range(8):
        config, brief = random_config(21, case), {"run.patience": 5}
        crowd, twins = (run(config, brief, depositor=rule) for rule in (Dozy, Twin))
        assert crowd.grid("withdrawals") == pytest.approx(twins.grid("withdrawals"))
        assert crowd.summary["patience"] == twins.summary["patience"]


@pytest.mark.parametrize(
    "rule",
    [Dozy, Checked, Learning, Branching, Meddling, Negating, Private, Noisy, Shaped, Fading],
)
@pytest.mark.parametrize("case", [3, 4, 8])
def test_each_run_of_a_batch_ends_as_it_does_alone(rule, case):
    base = random_config(22, case)
    shared = {"banks.*.depositors": {"count": 9, "awake": 0.8}, "run.patience": 4, "run.speed": 1}
    shared["run.max_steps"] = 60
    configs = [
        load_config(
            load_config(base, shared),
            {
                "seed": n,
                RULE: {"name": rule, "chance": 0.2 + n / 10},
                "banks.0.max_leverage": 2 + n,
            },
        )
        for n in range(6)
    ]
    [(_, setup)] = batches_of_a_kind(dict(enumerate(configs)))
    batch = Batch(setup, keep_paths=True)
    for number, config in enumerate(configs):
        alone, own = run(config), setup.banks_of(number)
        steps, path = batch.path(number)
        assert steps.tolist() == alone.grid("step")[:, 0].tolist()
        for name in PATH_COLUMNS:
            assert path[name] == pytest.approx(alone.grid(name), rel=1e-11, abs=1e-11, nan_ok=True)
        assert batch.columns["check"][own.start] == alone.check
        milestones = [bank["milestones"]["cash_gone"] for bank in alone.summary["banks"]]
        assert batch.columns["cash_gone"][own].tolist() == milestones


def test_a_measure_sees_its_own_run_whatever_it_asks_for():
    configs = [load_config("svb-2021q4", {"banks.0.max_leverage": n}) for n in (7, 20)]
    [(_, setup)] = batches_of_a_kind(dict(enumerate(configs)))
    batch = Batch(setup)
    for measure in (
        lambda model: model.banks[0].books.withdrawals,
        lambda model: model.banks_named("SVB")[0].books.paid,
        lambda model: sum(depositor.requested for depositor in model.banks[0].depositors),
        lambda model: model.datacollector.get_model_vars_dataframe().withdrawals.max(),
    ):
        assert [round(batch.measure(run, measure), 4) for run in (0, 1)] == [39.2214, 0]


def test_a_crowd_that_draws_is_not_stopped_by_a_long_quiet_spell():
    class Rare(Crowd):
        def step(self):
            self.withdraw(self.balance * (self.draw() < 0.002))

    config = one_bank(depositors={"count": 1}) | {"seed": 0}
    result = run(config, {"banks.0.max_leverage": 30}, depositor=Rare)
    assert (result.summary["steps"] > 100, result.final.withdrawals.item()) == (True, 164)


@pytest.mark.parametrize("each", [False, True])
def test_a_crowd_that_is_not_at_rest_keeps_a_panic_open(each):
    class Relenting(Crowd):
        def step(self):
            self.withdraw(-self.requested * (self.model.steps == 10))

        @property
        def at_rest(self):
            return self.model.steps >= 10 + (0 * self.place if each else 0)

    assert run(one_bank(start="panic"), depositor=Relenting).final.withdrawals.item() == 0


def test_a_crowd_with_no_money_left_is_still_waited_for_if_it_says_so():
    class Late(Crowd):
        def step(self):
            self.withdraw(self.balance)
            if self.model.steps == 70:
                self.model.fire({"kind": "injection", "amount": 30})

        @property
        def at_rest(self):
            return self.model.steps >= 70

    assert run(one_bank(), depositor=Late).final.injected.item() == 30


def test_a_crowd_sums_over_neighbours_with_a_matrix():
    class Follower(Crowd):
        at_rest = True

        def step(self):
            self.withdraw(
                self.balance * ((self.place == 0) | (self.neighbours @ self.requested > 0))
            )

    chain = {"kind": "edge_list", "edges": [[0, 1], [1, 2]]}
    result = run(one_bank(depositors={"network": chain}), depositor=Follower)
    assert result.steps.withdrawals.tolist() == [0, 20.5, 41, 61.5, 61.5]


def add_in_place(self):
    self.threshold -= 1


@pytest.mark.parametrize(
    ("step", "cure"),
    [
        (lambda self: self.worried and self.withdraw(1), r"with &, \| and ~"),
        (lambda self: self.withdraw(min(self.balance, 1)), r"numpy\.minimum"),
        (lambda self: self.withdraw(math.exp(self.balance)), r"numpy\.exp"),
        (lambda self: self.worried & self.draw() < 0.1, "brackets"),
        (lambda self: self.withdraw(self.worried), r"self\.balance \* leaves"),
        (lambda self: self.withdraw(self.balance[self.place < 1]), "1 amounts for 8 depositors"),
        (lambda self: self.withdraw(self.balance * math.nan), "cannot withdraw NaN"),
        (lambda self: setattr(self, "balance", 0), "only `threshold` can be assigned"),
        (lambda self: len(self.neighbours), "is a matrix"),
        (lambda self: self.draw(8), "needs no size"),
        (add_in_place, "assign a whole array"),
    ],
)
def test_a_natural_mistake_is_told_its_cure(step, cure):
    with pytest.raises((ValueError, TypeError, AttributeError), match=cure):
        run(one_bank(), depositor=type("Mistaken", (Crowd,), {"step": step}))


def test_a_crowd_comes_from_a_file_and_its_run_is_saved():
    text = "from bankrun.simulation import Crowd\nclass Mine(Crowd):\n    pace: float = 1\n"
    Path("mine.py").write_text(text + "    def step(self): self.withdraw(self.pace * self.worried)")
    options = "--no-plots", "--rules", "mine.py"
    named = "--set", "banks.0.depositors.rule={name: Mine, pace: 0.05}"
    first = as_json("run", "svb-2021q4", *options, *named, "--out", "saved")
    assert load_run("saved").final.withdrawals.item() == pytest.approx(30)
    assert as_json("run", "saved", *options)["banks"] == first["banks"]
    Path("mine.py").write_text(text + "    def step(self):\n        if self.worried: pass")
    said = " ".join(refusal("run", "saved", *options).split())
    assert "line 5: if self.worried" in said
    assert "In a Crowd, the attributes are arrays" in said


def test_a_crowd_has_no_history_of_individuals():
    with pytest.raises(InputError, match=r"run\.depositor_history: a Crowd rule"):
        run(one_bank(depositor_history=True), depositor=Dozy)
