"""For each way in which features can meet wrongly, a small case that can be worked by hand.

Each bank has assets of 100 and equity of 10. On a linear curve of slope b, selling q raises
q(1 − bq/2) and leaves the price at 1 − bq.
"""

import math

import numpy as np
import pytest

from bankrun.simulation import Bank, Crowd, Depositor, build_model, load_config, run, sweep

SLOPE = 0.004
TWO_MARKETS = {"markets": {"near": {"slope": SLOPE}, "far": {"slope": SLOPE}}}


def bank(name, cash=10, afs=20, htm=30, max_leverage=12, market=None, **keys):
    return {
        "name": name,
        **{"cash": cash, "afs": afs, "htm": htm, "nonmarketable": 100 - cash - afs - htm},
        **{"insured": 30, "uninsured": 60, "max_leverage": max_leverage, "htm_recovery": 0.7},
        "portfolio": market and {market: 1},
        "depositors": {"count": 20},
    } | keys


def test_a_guarantee_does_not_make_past_withdrawals_look_like_a_herd():
    """Cash pays the 100 − 8 × 10 that brings leverage to 8: a third of each deposit, not half."""
    herd = {"count": 20, "network": {"kind": "small_world", "herding": 0.5}}
    config = {
        "market": {"slope": SLOPE},
        "banks": [bank("Ash", cash=20, afs=5, htm=35, max_leverage=8, depositors=herd)],
        "events": [{"step": 100, "kind": "guarantee", "share": 0.6}],
    }
    final = run(config).final.loc["Ash"]
    assert (final.withdrawals, final.equity) == pytest.approx((20, 10))


def test_one_banks_suspension_does_not_put_off_the_outflow_at_another():
    """Ash sells all its AfS and the 21 that is left of its HtM, before the capital comes."""
    config = TWO_MARKETS | {
        "banks": [bank("Ash", market="near"), bank("Elm", market="far")],
        "events": [
            {"step": 1, "kind": "suspension", "bank": "Elm", "steps": 10},
            {"step": 2, "kind": "outflow", "amount": 35},
            {"step": 5, "kind": "injection", "bank": "Ash", "amount": 10},
        ],
    }
    result = run(config)
    outflows = [(e["bank"], e["step"]) for e in result.summary["events"] if e["kind"] == "outflow"]
    assert outflows == [("Ash", 2), ("Elm", 11)]
    final = result.final.loc["Ash"]
    assert final.unpaid > 0
    assert final.equity == pytest.approx(10 + 10 - 9 - SLOPE * 41**2 / 2)  # 7.64


@pytest.mark.parametrize("listed", [("Ash", "Elm"), ("Elm", "Ash"), (None,)])
def test_twin_banks_with_outflows_in_one_step_share_its_price(listed):
    """Each raises 20 by selling q, where q(1 − bq) = 20, and marks the rest at 1 − 2bq."""
    config = {
        "market": {"slope": SLOPE, "settlement": "order_book"},
        "banks": [bank(name, afs=22, max_leverage=40) for name in ("Ash", "Elm")],
        "events": [{"step": 2, "kind": "outflow", "bank": name, "amount": 30} for name in listed],
    }
    sold = (1 - math.sqrt(1 - 4 * SLOPE * 20)) / (2 * SLOPE)
    equity = 10 - 22 + 20 + (22 - sold) * (1 - 2 * SLOPE * sold)  # 8.06
    assert run(config).final.equity.tolist() == pytest.approx([equity, equity])


def test_a_panic_does_not_wait_for_a_strangers_to_settle():
    """Nobody at Ash cancels, so it has sold all 41 long before the guarantee."""
    slow = bank("Elm", cash=80, afs=0, htm=0, max_leverage=9, market="far")
    config = TWO_MARKETS | {
        "banks": [bank("Ash", market="near"), slow],
        "run": {"start": "panic"},
        "events": [{"step": 10, "kind": "guarantee", "bank": "Ash"}],
    }
    result = run(config)
    assert result.steps.query("step == 10").settled.tolist() == [True, False]
    assert result.final.equity["Ash"] == pytest.approx(10 - 9 - SLOPE * 41**2 / 2)


def test_a_rumour_waits_for_a_suspension_by_the_banks_own_rule():
    class Holiday(Bank):
        @property
        def suspended(self):
            return self.model.steps < 10

    rumour = {"step": 2, "kind": "rumour", "amount": 35}
    config = {"market": {"slope": SLOPE}, "banks": [bank("Ash", rule=Holiday)], "events": [rumour]}
    steps = run(config).steps.set_index("step")
    assert steps.suspended.loc[1:9].all()
    assert not steps.suspended.loc[10:].any()
    assert steps.paid[9] == 0
    assert steps.paid[10] >= 35


def test_a_rule_that_ends_the_run_ends_it_unconfirmed():
    class Impatient(Depositor):
        follows_theory = True

        def step(self):
            super().step()
            self.model.running = self.model.steps < 3

    result = run("svb-2021q4", depositor=Impatient)
    assert result.summary["steps"] == 3
    assert result.check not in {"match", "within_bounds"}


def test_a_sweep_gives_the_lone_run_of_a_rule_that_asks_for_an_arrays_type():
    """Taking 5% a step, they pass the resting point of 26.0 in the fourth."""

    class Typed(Crowd):
        def step(self):
            pace = 0.05 if isinstance(self.worried, np.ndarray) else 0.5
            self.withdraw(pace * self.balance * self.worried)

    swept = sweep("svb-2021q4", points=[{"banks.0.depositors.rule": Typed}], replications=3)
    assert swept.results.withdrawals.tolist() == pytest.approx([164 * (1 - 0.95**4)] * 3)  # 30.42


def test_nothing_is_withdrawn_once_every_depositor_is_removed():
    model = build_model("svb-2021q4")
    for depositor in list(model.banks[0].depositors):
        depositor.remove()
    result = run(model)
    assert result.final.withdrawals.item() == 0
    assert result.check not in {"match", "within_bounds"}


def test_each_replication_of_a_crowd_has_its_own_python_generator():
    class Shaky(Crowd):
        def step(self):
            self.withdraw(self.balance * 0.1 * self.random.random() * (self.model.steps <= 5))

    config = load_config("svb-2021q4", {"banks.0.depositors.rule": Shaky, "run.patience": 1})
    rows = sweep(config, replications=3, jobs=1).results
    alone = [run(config, {"seed": seed}).final.withdrawals.item() for seed in rows.seed]
    assert rows.withdrawals.tolist() == pytest.approx(alone)


def test_a_run_that_is_cut_short_in_a_sweep_takes_no_later_loss_on_its_loans():
    rows = sweep("interbank", {"run.max_steps": [8, 11, 500]}, jobs=1).results
    for steps, own in rows.groupby("run.max_steps"):
        alone = run("interbank", {"run.max_steps": steps}).final
        assert own.equity.tolist() == pytest.approx(alone.equity.tolist())


def test_a_removed_agent_keeps_no_run_going_and_suspends_nothing():
    class Restless(Bank):
        at_rest = False
        suspended = property(lambda self: self.model.steps > 1)

    class Waiting(Depositor):
        at_rest = property(lambda self: self.place > 0)

    changes = {"banks.0.rule": Restless, "banks.0.max_leverage": 30, "run.max_steps": 20}
    model = build_model("svb-2021q4", changes, depositor=Waiting)
    model.step()
    model.banks[0].depositors[0].remove()
    model.banks[0].remove()
    result = run(model)
    assert (result.summary["steps"], result.steps.suspended.any()) == (2, False)


def test_a_threshold_that_is_set_by_hand_moves_its_depositor_in_the_queue():
    rumour = {"step": 3, "kind": "rumour", "amount": 9}
    changes = {"banks.0.depositors.count": 4, "banks.0.max_leverage": 20, "events.0": rumour}
    model = build_model("svb-2021q4", changes)
    model.banks[0].depositors[2].threshold = 15
    assert run(model).depositors.requested.tolist() == [0, 0, 9, 0]


def test_a_request_that_is_made_by_hand_after_the_end_gets_no_match():
    model = build_model("svb-2021q4", {"run.speed": 1})
    model.run_model()
    model.banks[0].depositors[0].withdraw(0.5)
    assert run(model).check == "no_prediction"


class Watchful(Bank):
    """Halts withdrawals while leverage is above 15, and notes what it sees in step 0."""

    at_rest = True

    def step(self):
        if not self.model.steps:
            self.opening = self.books
        super().step()

    @property
    def suspended(self):
        return self.books.leverage > 15


@pytest.mark.parametrize("elsewhere", [[], [{"step": 2, "kind": "injection", "amount": 1}]])
def test_a_lenders_rule_sees_a_write_down_before_its_depositors_do(elsewhere):
    """Ash defaults in step 1 and repays nothing. Birch's leverage becomes 95 / 5 in step 2."""
    config = {
        "banks": [
            bank("Ash", afs=0, htm=0, loan_recovery=0.5),
            bank("Birch", rule=Watchful),
            bank("Stranger", afs=0, htm=0),
        ],
        "interbank": [{"lender": "Birch", "borrower": "Ash", "amount": 5}],
        "events": [{"step": 1, "kind": "outflow", "bank": "Ash", "amount": 20}],
    }
    config["events"] += [event | {"bank": "Stranger"} for event in elsewhere]
    final = run(config).final.loc["Birch"]
    assert (final.withdrawals, final.leverage, final.suspended) == (0, pytest.approx(19), True)


def test_an_event_elsewhere_does_not_change_the_books_on_which_a_panic_opens():
    config = TWO_MARKETS | {
        "banks": [bank("Ash", market="near", rule=Watchful), bank("Birch", market="far")],
        "run": {"start": "panic"},
        "events": [{"step": 0, "kind": "injection", "bank": "Birch", "amount": 1}],
    }
    seen = build_model(config).banks[0].opening
    assert (seen.withdrawals, seen.leverage) == pytest.approx((0, 10))
