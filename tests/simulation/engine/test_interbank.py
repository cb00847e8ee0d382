"""Defaults that travel along loans between banks."""

import pytest

from bankrun.model.resolution import CREDITORS_LOSSES
from bankrun.simulation import InputError, load_config, run
from bankrun.simulation.check.theory import solutions
from support import reference_cases


def bank(name, nonmarketable, insured):
    nothing = {"cash": 0, "afs": 0, "htm": 0, "uninsured": 0, "max_leverage": 10}
    return nothing | {"name": name, "nonmarketable": nonmarketable, "insured": insured}


CYCLE = {
    "banks": [bank("A", 14, 20), bank("B", 21, 20), bank("C", 20.5, 20)],
    "interbank": [{"lender": a, "borrower": b, "amount": 10} for a, b in ("BA", "CB", "AC")],
    "resolution": {"priority": "equal"},
}


@pytest.mark.parametrize("start", ["calm", "panic"])
def test_a_cycle_of_three_banks(start):
    """20a = 4 + 10c, 20b = 11 + 10a and 20c = 10.5 + 10b, so a = 4.8/7, b = 6.25/7, c = 6.8/7."""
    result, lost = run(CYCLE, {"run.start": start}), [2 / 7, 22 / 7, 7.5 / 7]
    assert result.final.loss_interbank.tolist() == pytest.approx(lost)
    assert result.resolution.unsecured_loss[[*"ABC"]].tolist() == pytest.approx(lost[1:] + lost[:1])
    assert result.check == "match"
    for solution in solutions(result.config.setup()):
        assert solution.loss_interbank == pytest.approx(lost)


@pytest.mark.parametrize(("close", "first"), [("after_run", 2), ("at_failure", 1)])
def test_a_lender_takes_its_loss_in_the_step_after_the_default(close, first):
    """A is insolvent from step 0. Unless it is closed, its depositors first get a turn."""
    result = run(CYCLE, {"resolution.close": close})
    assert result.grid("loss_interbank")[: first + 1, 1] == pytest.approx([0] * first + [3])
    assert result.final.loss_interbank["B"] == pytest.approx(22 / 7)


def test_a_loan_regains_its_worth_if_the_borrower_is_rescued():
    result = run(CYCLE, {"events": [{"step": 9, "kind": "injection", "bank": "A", "amount": 7}]})
    assert result.grid("loss_interbank")[8].min() > 0
    assert (result.final.loss_interbank.max(), len(result.resolution)) == (0, 0)
    assert result.check == "no_prediction"


@pytest.mark.parametrize(("start", "side"), [("calm", "minimal"), ("panic", "maximal")])
def test_agents_and_solver_reach_the_reference_solutions(start, side):
    for case in reference_cases("interbank"):
        settings = {"run.start": start, "run.speed": 1, "banks.*.depositors.count": 1}
        result = run(case["input"], settings)
        setup = result.config.setup()
        solved = solutions(setup)[side == "maximal"]
        found = result.final.join(result.resolution[[*CREDITORS_LOSSES]]).fillna(0)
        near = {"abs": 1e-8 * setup.sheets.liabilities.sum()}
        for name in "withdrawals", "sold", "equity", "loss_interbank", *CREDITORS_LOSSES:
            assert found[name].tolist() == pytest.approx([b[name] for b in case[side]], **near)
        assert solved.loss_interbank == pytest.approx(found.loss_interbank.to_numpy(), **near)
        assert result.check == "match"


@pytest.mark.parametrize(
    ("loan", "words"),
    [
        ({"lender": "D"}, r"interbank\.1\.lender: there is no bank 'D'"),
        ({"lender": "B"}, r"interbank\.1\.borrower: B cannot lend to itself"),
        ({"amount": -1}, r"interbank\.1\.amount: '-1' is out of range"),
        ({"amount": 21}, r"interbank\.1\.amount: takes C's loans to banks to 21"),
        ({"amount": 20.2}, r"interbank\.1\.amount: takes B's loans from banks to 20.2"),
    ],
)
def test_a_loan_that_cannot_be_is_refused(loan, words):
    with pytest.raises(InputError, match=words):
        load_config(CYCLE, {f"interbank.1.{key}": value for key, value in loan.items()})
