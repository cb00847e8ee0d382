"""Each step's sentences say what a student would otherwise get wrong."""

import re

import pytest

from bankrun.simulation import load_config, run
from bankrun.simulation.config import bundled_configs
from bankrun.simulation.views.bank_view import BankView
from bankrun.simulation.views.narrative.narration import sentences
from bankrun.simulation.views.narrative.replay import replay_headline
from bankrun.simulation.views.timeline import shown_steps
from support import SVB_2021Q4


def told(config, overrides=None, bank=None):
    """The sentences by step."""
    result = run(config, overrides)
    steps = shown_steps(result)
    return dict(zip(steps, sentences(BankView(result, bank), steps), strict=True))


def ending(config, overrides=None):
    return [*told(config, overrides).values()][-1]


def test_a_sentence_covers_the_steps_left_out():
    # The gap opens at 25.75, and a quarter of what is left goes at each step.
    said = sentences(BankView(run("svb-2021q4")), [0, 1, 3])
    assert "ask for $6.44bn" in said[1]
    assert said[2].startswith("Steps 2 to 3: Depositors ask for $8.45bn")


def test_leverage_is_defined_and_its_fall_is_explained():
    said = told("svb-2021q4")
    assert said[0] == f"Leverage (assets ÷ equity) is {214 / 25.1:.2f}, above the threshold of 7.5."
    assert said[1].endswith(
        f"With less owed, leverage falls to {(214 - 6.4375) / 25.1:.2f}, "
        "still above the threshold of 7.5."
    )


def test_leverage_is_not_said_to_fall_at_a_bank_that_cannot_pay():
    later = [words for step, words in told("svb-2022q1").items() if step >= 8]
    assert len(later) > 5
    assert all("cannot pay" in words and "everage" not in words for words in later)


def test_a_loss_is_told_with_its_cause():
    # Three points over five years take 1 − exp(−0.15) = 13.9% off AfS of 27 and HtM of 103.
    assert told("rate-rise")[3].startswith(
        "News: interest rates rise by 3 percentage points. That costs $3.76bn of equity and hides "
        "a loss of $14.3bn in the HtM book. Depositors ask for $5.34bn."
    )


def test_what_an_event_does_at_step_0_is_told():
    assert re.search(
        r"rumour .* pays \$23.0bn from cash and sells .* re-marked", told("svb-2021q4-rumour")[0]
    )


def test_a_payment_is_told_in_the_step_in_which_new_capital_raises_cash():
    assert "ask for $2.17bn. The bank pays $2.17bn from cash." in told("rescue")[3]


def test_borrowing_is_not_told_as_lowering_leverage():
    line = {"step": 0, "kind": "facility", "limit": 70, "collateral": "loans"}
    said = told("svb-2022q1", {"events": [line]})
    # Once its cash of 22 is spent, assets stay at 216 − 22, and equity at 17.7.
    assert f"One debt replaces another, so leverage stays at {194 / 17.7:.2f}" in said[3]


def test_an_outflow_is_told_once_under_its_label_and_no_threshold_is_named_if_nobody_watches():
    said = told("first-republic-2023q1")
    [second_day] = [words for words in said.values() if "That makes $65.0bn" in words]
    assert re.match(r"13 March 2023: .* in all. In the model, the bank borrows", second_day)
    assert "against its loans" in said[0]
    assert "hreshold" not in " ".join(said.values())


@pytest.mark.parametrize(
    ("config", "overrides", "words"),
    [
        ("svb-2021q4", {}, "back at the threshold of 7.5, so the run stops. The bank survives"),
        ("svb-2022q1", {}, "has failed: .* owns more than it owes, but what is left cannot be"),
        ("svb-2022q4", {}, "has failed: .* also insolvent"),
        ("stylised-no-run", {}, "below the threshold .* Nobody withdraws"),
        ("svb-2022q1", {"banks.0.depositors.awake": 0}, "No depositor is watching"),
        ("svb-2022q1", {"banks.0.depositors.awake": 0.1}, "those who remain are not watching"),
        ("svb-2022q1", {"events": [{"step": 1, "kind": "guarantee"}]}, "No uninsured deposits"),
        ("svb-2021q4", {"run.max_steps": 2}, "cut off"),
        ("neighbours", {}, "Aspen and Birch have failed, .* Cedar survives"),
    ],
)
def test_the_last_sentence_says_why_the_run_ended(config, overrides, words):
    assert re.search(words, ending(config, overrides))


def test_a_system_is_told_whole_whichever_bank_is_followed():
    said = told("third-bank", bank="Oak")
    assert said == told("third-bank", bank="Elm")
    assert said[1] == "Depositors ask for $8.00bn at Elm. Elm pays from cash."
    turns = (
        "passes the threshold at Hazel.*Elm re-marks.*passes the threshold at Oak.*Oak has nothing"
    )
    assert re.search(turns, " ".join(said.values()))


def test_money_that_a_pool_takes_back_is_explained_once():
    """Aspen has sold its 96 by step 12, and the others' sales then lower what those fetched."""
    said = told("neighbours")
    assert [step for step in said if "average price" in said[step]] == [13]
    assert "$0.15bn counted as paid is owed again" in said[13]


def test_many_banks_are_counted_and_not_listed():
    banks = [SVB_2021Q4 | {"name": f"B{n}", "max_leverage": 7 + n / 10} for n in range(6)]
    said = told({"market": {"slope": 1e-5}, "banks": banks})
    assert re.fullmatch(
        r"Depositors ask for \S+ at 6 banks, most of all at B0. 6 banks pay from cash.", said[1]
    )


@pytest.mark.parametrize("start", ["calm", "panic"])
def test_every_step_of_every_bundled_run_gets_a_few_whole_sentences(start):
    for name in [name for name in bundled_configs() if not re.match(r"svb-202[0-2]q[1-3]", name)]:
        for words in told(name, {"run.start": start, "run.max_steps": 60}).values():
            assert re.fullmatch(r"[A-Z0-9].{10,400}\.", words), name
            assert not re.search(r"\bnan\b|\binf\b|  | \.|\.\.", words), name


def test_the_cost_of_remarking_is_split_by_cause():
    svb, later = (sentences(BankView(run(n)), range(9)) for n in ("svb-march-2023", "svb-2022q1"))
    assert "$16.3bn of equity: $15.2bn hidden from the start and $1.10bn" in svb[7]
    assert [step for step, said in enumerate(svb) if "enlarges" in said] == [3]
    assert "$9.35bn from an assumed dead-weight loss of 10%" in later[3]  # a tenth of 93.5


def test_a_what_if_is_titled_with_a_whole_day_and_leaves_out_an_outflow_of_nothing():
    no_line = run("first-republic-2023q1", {"events.0.limit": 0})
    assert "13 March 2023: in the model, requests of $65.0bn" in replay_headline(BankView(no_line))
    one_day = run("svb-march-2023", {"events.0.amount": 38, "events.1.amount": 0})
    assert replay_headline(BankView(one_day)).startswith("SVB, 9 March 2023: ")
    assert "$0bn" not in " ".join(one_day.story)


def with_event(name, **event):
    """Overrides that put an event before a config's own."""
    return {"events": [event, *load_config(name).model_dump()["events"]]}


@pytest.mark.parametrize(
    ("fall", "words"), [(0.4, "its equity is gone"), (0.5, "it owes 2.00 more than it owns")]
)
def test_a_bank_with_no_equity_is_insolvent_before_it_owes_more_than_it_owns(fall, words):
    """Bonds of 20 stand against equity of 8."""
    shock = {"step": 2, "kind": "price_shock", "fall": fall}
    books = {"banks.0.afs": 20, "banks.0.htm": 0, "banks.0.depositors.awake": 0}
    assert f"now insolvent: {words}." in ending("stylised-no-run", books | {"events": [shock]})


@pytest.mark.parametrize("start", ["calm", "panic"])
def test_insured_depositors_neither_queue_nor_mind_the_threshold(start):
    overrides = {"run.start": start, "events": [{"step": 0, "kind": "guarantee"}]}
    said = told("svb-2022q1", overrides)
    assert "every deposit is insured" in said[0]
    everything = " ".join([*said.values(), *run("svb-2022q1", overrides).story])
    assert not re.search(r"\$0bn|queue|threshold", everything)


def test_the_losses_of_a_step_are_told_for_sellers_too_with_the_largest_first():
    equity = run("neighbours").steps.pivot(index="step", columns="bank", values="equity")
    aspen, birch, cedar = equity.loc[7] - equity.loc[8]
    assert aspen > birch > cedar
    assert (
        f"Equity lost: ${aspen:.2f}bn at Aspen, ${birch:.2f}bn at Birch and ${cedar:.2f}bn at Cedar"
    ) in told("neighbours")[8]


def test_the_ending_says_who_failed_only_through_contagion():
    assert "Birch fails only through contagion" in ending("neighbours")


def test_the_ending_says_what_never_happened():
    waiting = {"when": {"reaches": "fails"}, "kind": "guarantee"}
    assert "Never set off: the guarantee" in ending("svb-2021q4", {"events": [waiting]})
    guaranteed = with_event("svb-march-2023", step=4, kind="guarantee")
    # Three steps of 6 have left by then, out of 142.
    assert "Of the outflows, $124.0bn never happens" in ending("svb-march-2023", guaranteed)
    assert "trickle" not in told("svb-march-2023", guaranteed)[4]
    assert "never" not in ending("svb-march-2023")


def test_remarked_securities_are_not_called_afs():
    said = told("svb-march-2023", with_event("svb-march-2023", step=0, kind="injection", amount=2))
    assert said[7].endswith("of re-marked securities left.")


def test_the_headline_of_a_replay_tells_how_it_ended():
    def headline(amount):
        rescue = with_event("svb-march-2023", step=9, kind="injection", amount=amount)
        return replay_headline(BankView(run("svb-march-2023", rescue)))

    assert replay_headline(BankView(run("silvergate-2022q4"))).endswith("and survives")
    assert headline(1).endswith(
        "9 March 2023: in the model, requests of $42.0bn leave it insolvent"
    )
    assert headline(10).endswith("expected: in the model, requests of $142.0bn leave it illiquid")
    assert headline(30).endswith("it recovers from being insolvent, and pays all $142.0bn")


def test_the_record_keeps_its_dates_when_a_suspension_puts_the_outflows_off():
    def record(view):
        keys = "step", "when", "observed", "is_expected"
        return view.labels, [[row[key] for key in keys] for row in view.observed]

    paused = with_event("svb-march-2023", step=4, kind="suspension", steps=5)
    plain, late = (BankView(run("svb-march-2023", each)) for each in ({}, paused))
    assert record(late) == record(plain)
    assert [sum(row["is_input"] for row in view.observed) for view in (plain, late)] == [2, 0]
    assert told("svb-march-2023", paused)[9].startswith("Put off from 9 March 2023: ")


def test_a_default_is_told_before_the_run_that_it_starts():
    said = told("interbank")
    assert said[9].startswith(
        "Alder has defaulted, and its loans to customers fetch only 90% of book value. "
        "Beech writes off $3.50bn of the $6.00bn that it lent to Alder. "
        "That loss takes leverage past the threshold at Beech. Depositors ask for"
    )
    assert "Cherry writes off all of the $3.00bn that it lent to Beech." in said[12]
    assert " ".join(said.values()).count("defaulted") == 2


def test_a_panic_writes_nothing_off_until_it_is_settled():
    said = told("interbank", {"run.start": "panic"})
    [sentence] = [sentence for sentence in said.values() if "writes off" in sentence]
    assert sentence.startswith("Nobody else leaves the queues")


def test_a_loan_is_written_back_once_its_borrower_is_rescued():
    rescue = {"step": 15, "kind": "injection", "bank": "Alder", "amount": 30}
    assert "Beech writes back $3.50bn" in told("interbank", {"events": [rescue]})[16]


def test_a_systems_requests_are_not_told_again_after_the_news_of_them():
    outflow = {"step": 1, "kind": "outflow", "bank": "Cherry", "share": 0.1}
    by_step = told("interbank", {"events": [outflow], "banks.0.max_leverage": 20})
    assert by_step[1].count("for $4.00bn") == 1
