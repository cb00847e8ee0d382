"""The comparison can fail: errors planted in bankrun's accounts pass `match`, and it sees them."""

import inspect
import textwrap

import pytest
from independent.comparison import first_difference
from independent.failure import FailureModel

from bankrun.model import balance_sheet, resolution
from bankrun.simulation import Depositor, run
from bankrun.simulation.engine import events
from bankrun.simulation.engine.interbank import InterbankLoans
from bankrun.simulation.engine.state import BankState
from support import one_bank

RUMOUR = {"step": 2, "kind": "rumour", "amount": 55}
WRITE_DOWN = {"step": 1, "kind": "recognition", "amount": 0.5}


def borrower_and_lender(**borrower):
    """A has lost 30 of its loans, and is insolvent from step 0. It owes 10 to B."""
    config = one_bank(events=[{"step": 0, "kind": "loan_loss", "bank": "A", "amount": 30}])
    config["banks"] = [config["banks"][0] | borrower, config["banks"][0] | {"name": "B"}]
    return config | {"interbank": [{"lender": "B", "borrower": "A", "amount": 10}]}


@pytest.fixture
def plant(monkeypatch):
    """Edits a function's source for one test, wherever the function has been imported."""

    def plant(function, right, wrong):
        source, names = textwrap.dedent(inspect.getsource(function)), {}
        assert right in source, f"{function.__name__} has changed: plant the error anew"
        source = "from __future__ import annotations\n" + source.replace(right, wrong)
        exec(source, function.__globals__, names)
        monkeypatch.setattr(function, "__code__", inspect.unwrap(names[function.__name__]).__code__)

    return plant


def test_the_runs_below_agree_while_nothing_is_planted():
    for config in one_bank(), one_bank(events=[WRITE_DOWN]), one_bank(events=[RUMOUR]):
        assert first_difference(run(config), config) is None
    for config in borrower_and_lender(), borrower_and_lender(loan_recovery=0.5):
        assert first_difference(run(config), config, [FailureModel]) is None


def test_a_threshold_that_is_five_percent_too_high_for_agents_and_solver(plant):
    plant(Depositor.step, "self.threshold * signal.equity", "1.05 * self.threshold * signal.equity")
    plant(Depositor.sees_leverage_above, "level * bank.equity", "1.05 * level * bank.equity")
    plant(balance_sheet.excess_leverage, "threshold * capital", "1.05 * threshold * capital")
    result = run(config := one_bank())
    assert (result.check, round(result.final.withdrawals.item(), 2)) == ("match", 16.34)
    assert first_difference(result, config).startswith("at step 1 of bank A, withdrawals")


def test_a_write_down_with_the_wrong_sign(plant):
    plant(events._write_down_htm, "htm=-bank.htm *", "htm=bank.htm *")
    result = run(config := one_bank(events=[WRITE_DOWN]))
    assert result.check == "match"
    assert "htm is 102.5, not 101.5" in first_difference(result, config)


def test_a_write_down_that_takes_a_hidden_loss_twice(plant):
    """The books are right until the HtM book is re-marked, a step later."""
    plant(events.securities_destroyed, "(loss - hidden)", "loss")
    config = one_bank(events=[WRITE_DOWN, RUMOUR])
    config["banks"][0]["hidden_loss"] = 0.5
    result = run(config)
    assert result.check == "match"
    assert "hidden_loss is 0.5, not 0" in first_difference(result, config)


def test_a_lost_dead_weight_loss(plant):
    plant(BankState.opening.__func__, "| prices", "| prices | {'htm_recovery': 0 * mark + 1}")
    result = run(config := one_bank(events=[RUMOUR]))
    assert result.check == "match"
    assert "loss_deadweight is 0, not 10.2" in first_difference(result, config, [FailureModel])


def test_a_receiver_who_forgets_the_requests_that_were_not_paid(plant):
    plant(resolution.resolve, "books.uninsured + books.unpaid", "books.uninsured")
    result = run(config := borrower_and_lender(loan_recovery=0.5))
    assert result.check == "match"
    assert result.final.loss_interbank["B"] < 10  # A's estate does not even cover its deposits
    assert first_difference(result, config, [FailureModel]) is not None


def test_depositors_who_rank_below_the_insurance_fund(monkeypatch):
    """The lender to the bank loses everything either way, so every step's books are right."""
    monkeypatch.setitem(resolution.RANKS, "depositors_first", resolution.RANKS["insured_first"])
    result = run(config := borrower_and_lender(loan_recovery=0.5))
    assert result.check == "match"
    difference = first_difference(result, config, [FailureModel])
    assert difference.startswith("in the resolution of bank A, insured_loss is 0, not")


def test_a_default_while_the_borrowers_depositors_are_still_moving(plant):
    plant(InterbankLoans.value, "~moved", "True")
    result = run(config := borrower_and_lender())
    assert result.check == "match"
    assert first_difference(result, config, [FailureModel]).startswith("at step 1 of bank B")
