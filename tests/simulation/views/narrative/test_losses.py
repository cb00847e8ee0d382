"""Who loses is told and drawn, with amounts that can be worked out by hand."""

import pytest

from bankrun.simulation import Contagion, Depositor, run
from bankrun.simulation.views.bank_view import BankView
from bankrun.simulation.views.blocks import creditor_stacks
from bankrun.simulation.views.depositor_states import STUCK
from bankrun.simulation.views.narrative.failures import Failures
from bankrun.simulation.views.pages.replay_data import replay_data
from bankrun.simulation.views.style import STATES
from support import one_bank

CLOSE = {"resolution.close": "at_failure"}
SHEET = {"cash": 10, "afs": 0, "htm": 0, "nonmarketable": 100, "insured": 40, "uninsured": 60}
DEBTS = {"secured_debt": 10, "unsecured_debt": 5, "max_leverage": 20}
OUTFLOW = {"step": 1, "kind": "outflow", "amount": 30}


def drained(*events, recovery=1.0, **overrides):
    """It pays 10 of the 30. That leaves loans of 100, for debts of 10, 25 + 50 and 5."""
    bank = SHEET | DEBTS | {"loan_recovery": recovery}
    return run(one_bank(bank, events=[OUTFLOW, *events], depositors={"awake": 0}), **overrides)


def last_sentence(result):
    return replay_data(result)["sentences"][-1]


def test_the_story_gives_the_estate_and_each_creditors_loss():
    result = drained(recovery=0.7)
    losers = "depositors lose 10.0, the insurance fund 5.00 and other creditors 5.00."
    assert result.story[3:6] == [
        "The failed bank leaves an estate of 70.0 for debts of 90.0, "
        "with loans counted at 70% of book value.",
        f"Uninsured {losers}",
        "Insured depositors lose nothing, since the fund repays them.",
    ]
    assert last_sentence(result).endswith(losers)


def test_unpaid_is_not_told_as_lost():
    story = " ".join(drained().story)
    assert "with loans counted at book value. No depositor or other creditor loses" in story
    assert "They wait for 20.0, which is their claim and not their loss." in story


def test_the_bars_split_each_creditors_money_into_paid_covered_and_lost():
    result = drained(recovery=0.7)
    stacks = creditor_stacks(BankView(result), -1)
    assert {kind: [part.amount for part in stack] for kind, stack in stacks.items()} == {
        "uninsured": pytest.approx([10, 40, 10]),
        "insured": pytest.approx([0, 20, 5]),
        "unsecured": pytest.approx([0, 0, 5]),
        "secured": pytest.approx([0, 10, 0]),
    }
    [axes] = [each for each in result.plot().axes if each.get_label() == "creditors"]
    assert [text.get_text() for text in axes.texts[:2]] == ["Uninsured depositors", "lost: 10.0"]


def test_in_a_system_each_banks_bars_are_its_own_row_of_the_resolution():
    result = run("neighbours", {"banks.0.loan_recovery": 0.5, "banks.1.loan_recovery": 0.8})
    assert "loans counted at 50% to 80% of book value" in " ".join(result.story)
    for name, row in result.resolution.iterrows():
        lost = creditor_stacks(BankView(result, name), -1)["uninsured"][-1].amount
        assert lost == pytest.approx(row.uninsured_loss) != 0


@pytest.mark.parametrize("changes", [{}, {"run.start": "panic", "run.max_steps": 1}])
def test_nothing_is_said_of_losses_unless_a_bank_has_failed(changes):
    result = run("svb-2022q1" if changes else "svb-2021q4", changes)
    assert "estate" not in " ".join(result.story)
    assert "creditors" not in replay_data(result)["charts"]


def test_a_closed_bank_is_shown_as_closed_and_later_events_as_of_no_effect():
    late = {"when": {"reaches": "fails"}, "kind": "injection", "amount": 50}
    never = {"when": {"reaches": "htm_remarked"}, "kind": "guarantee"}
    spread = OUTFLOW | {"steps": 3, "label": "Monday"}
    result = drained(late, late, never, spread, overrides=CLOSE)
    story, view = " ".join(result.story), BankView(result)
    assert "can pay no more and is closed" in story
    assert "Never set off: the guarantee for when a bank re-marks its HtM book." in story
    assert "Nothing comes of the new capital and the rest of the outflow (Monday), as" in story
    assert STATES[view.states[-1, 0]].name == view.marks[-1].label == "closed"


def test_a_bank_that_is_closed_at_once_is_told_and_drawn():
    loss = {"step": 0, "kind": "loan_loss", "amount": 30}
    result = drained(loss, overrides=CLOSE)
    assert result.summary["steps"] == 0
    assert "A fails: no money leaves it, but it is insolvent." in result.story
    assert "That costs 30.0 of equity." in last_sentence(result)
    assert "It has failed, and is closed." in last_sentence(result)
    assert (BankView(result).depositors.states == STUCK).all()
    assert "creditors" in [axes.get_label() for axes in result.plot().axes]


def test_an_estate_below_the_books_is_put_down_to_the_htm_book():
    """Equity of 6 less 15.6 is 9.6 short. A tenth of the HtM book of 78 makes that 17.4."""
    loss = {"step": 0, "kind": "loan_loss", "share": 0.2}
    result = run("svb-2022q4", CLOSE | {"events": [loss]})
    why = "re-marks its HtM securities, which costs a further $7.80bn."
    assert why in " ".join(result.story)
    assert why in last_sentence(result)
    assert "is now insolvent: it owes $9.60bn more" in last_sentence(result)
    assert "Winding up" not in " ".join(run("svb-2022q4", CLOSE).story)


def test_within_one_step_a_bank_is_listed_after_the_one_that_brought_it_down():
    result = run("interbank", {"run.start": "panic"})
    assert result.resolution.step.nunique() == 1
    assert list(Failures(result, Contagion(result)).notable().index) == ["Alder", "Beech"]


def test_a_closed_bank_is_not_compared_with_a_later_record():
    observed = run("svb-march-2023", CLOSE).summary["observed"]
    assert {row["when"] for row in observed} == {"9 March 2023"}


def test_a_run_that_a_rule_ends_is_not_said_to_have_hit_max_steps():
    class Impatient(Depositor):
        def step(self):
            self.model.running = False

    result = run(one_bank(), depositor=Impatient)
    assert "A rule ends the run on A at step 1, with 0 requested." in result.story
    assert last_sentence(result).endswith("The run is cut off here, by a rule.")
