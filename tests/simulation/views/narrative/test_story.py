"""The story tells what happened, with numbers that can be worked out by hand."""

from math import exp

from bankrun.simulation import Depositor, load_config, run
from bankrun.simulation.views.narrative.explanation import explanation
from bankrun.simulation.views.narrative.story import verdict
from support import SVB_2021Q4, one_bank


def test_a_bank_that_fails_is_said_to():
    assert run("svb-2022q4").story[0] == (
        "SVB fails: depositors ask for $150.0bn, and it is illiquid and insolvent."
    )


def test_a_small_rumour_that_wakes_a_large_account_gets_a_warning():
    def story(amount, **depositors):
        rumour = {"step": 1, "kind": "rumour", "amount": amount}
        bank = SVB_2021Q4 | {"uninsured": 100}
        return " ".join(run(one_bank(bank, depositors=depositors, events=[rumour])).story)

    warning = "an account at A averages 100.0. For smaller accounts, raise depositors.count."
    assert warning in story(1, count=1, awake=0)
    assert "wakes" not in story(1, count=100, awake=0) + story(1, count=1)


def test_a_rate_shock_is_told_with_the_loss_that_it_hides():
    shock = {"step": 1, "kind": "rate_shock", "change": 0.02}
    config = one_bank(SVB_2021Q4 | {"max_leverage": 20}, events=[shock])
    fall = 1 - exp(-5 * 0.02)
    equity = 25.1 - 27 * fall
    assert run(config, {"market.duration": 5}).story == [
        "At step 1, interest rates rise by 2 percentage points, "
        f"which lowers the price of securities by {fall:.1%}.",
        "No money leaves A.",
        f"Its HtM book hides a loss of {102 * fall:.2f}. With it, leverage would be "
        f"{1 + 188.9 / (equity - 102 * fall):.1f}, not {1 + 188.9 / equity:.2f}.",
    ]


def test_an_event_that_waits_is_told_with_its_cause_or_as_never_set_off():
    events = [
        {
            "when": {"bank": "A", "reaches": "cash_gone", "delay": 2},
            "kind": "injection",
            "amount": 6,
        },
        {"when": {"reaches": "fails"}, "kind": "guarantee"},
    ]
    assert run(one_bank(events=events)).story[:2] == [
        "At step 10, 2 steps after A runs out of cash, A gets 6.00 of new capital.",
        "Never set off: the guarantee for when a bank fails.",
    ]


def test_a_shock_to_one_market_names_it():
    config = one_bank(SVB_2021Q4 | {"portfolio": {"bills": 0.5, "bonds": 0.5}}, slope=0)
    config["markets"] = {"bills": {}, "bonds": {}}
    config["events"] = [{"step": 0, "kind": "price_shock", "market": "bonds", "fall": 0.02}]
    story = " ".join(run(config).story)
    assert "the price of bonds falls by 2%" in story
    assert "prices end at 0.9800 for bonds and 1.0000 for bills" in story
    assert "weighted by its portfolio" in " ".join(explanation(load_config(config)))


def test_a_run_ended_by_patience_says_who_is_still_worried():
    class Frozen(Depositor):
        nerve: float = 0.5

        def step(self):
            pass

    result = run(one_bank(patience=7), depositor=Frozen)
    assert result.story == [
        "Depositors at A follow the rule Frozen, with nerve = 0.5.",
        "No money leaves A.",
        "The run was ended after 7 quiet steps. Still worried: 8 depositors at A. "
        "Raise run.patience to wait longer.",
    ]
    assert "Algorithm 1 is for the standard rules" in " ".join(explanation(result.config))


def test_money_that_a_pool_takes_back_is_explained():
    """Aspen has sold its 96 by step 12, and the others' sales then lower what those fetched."""
    result = run("neighbours")
    assert "all sellers get the run's average price" in " ".join(result.story)
    assert "pooled" not in str(run("svb-2022q1").story)


def test_beside_a_record_the_verdict_says_that_the_record_was_not_checked():
    assert "not against the record" in verdict(run("svb-march-2023").summary)
    assert "record" not in verdict(run("svb-2021q4").summary)
