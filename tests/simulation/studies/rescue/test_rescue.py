"""What it would take to save a bank, or to break one."""

import math

import numpy as np
import pandas as pd
import pytest

from bankrun.simulation import Bank, Depositor, InputError, load_config, rescue, run
from bankrun.simulation.config.batches import lean
from bankrun.simulation.studies.rescue import assessment
from bankrun.simulation.studies.rescue.narrative import amount
from bankrun.simulation.studies.rescue.search import least
from bankrun.simulation.studies.rescue.trials import POLICIES
from bankrun.simulation.studies.verify.random_configs import random_config
from support import (
    HOSTILE,
    STYLISED,
    as_json,
    invoke,
    one_bank,
    reference_cases,
    refusal,
    split_case,
)

KEYS = {"injection": "amount", "guarantee": "share", "facility": "limit", "rumour": "amount"}
KEYS |= {"price_shock": "fall", "rate_shock": "change"}
FAST = {"run.speed": 1}


def end_after(config, kind, size, step=0, bank=None):
    config = load_config(config)
    event = {"step": step, "kind": kind, KEYS[kind]: size} | ({"bank": bank} if bank else {})
    return run(config, {f"events.{len(config.events)}": event}).final


def survivors(final):
    return list(final.index[(final.stage < 4) & final.solvent])


@pytest.mark.parametrize(
    ("name", "aim", "expected"),
    [
        ("svb-2022q1", "survive", 4.6558),
        ("svb-2022q1", "keep-htm", 4.9292),
        ("svb-2022q4", "survive", 14.4184),
        ("svb-2022q4", "keep-htm", 14.9440),
        ("svb-2021q4-panic", "keep-htm", 6.8630),
    ],
)
def test_svbs_least_capital_is_that_of_an_independent_solver(name, aim, expected):
    [bank] = as_json("rescue", name, "--aim", aim, "--set", "run.speed=1")["banks"]
    assert (round(bank["injection"], 4), bank["unconfirmed"]) == (expected, [])


def test_the_least_capital_agrees_with_the_reference():
    for case in reference_cases("least_capital"):
        bank, market = split_case(case["input"])
        for start in "calm", "panic":
            config = load_config(one_bank(bank, start=start) | {"market": market})
            for aim in "survive", "keep-htm":
                found = least(config, "injection", aim=aim)
                assert found == pytest.approx(case[aim][start], rel=1.01e-4), (case, aim, start)


def test_each_rescue_works_and_a_little_less_does_not_and_more_may_not():
    config = load_config("svb-2021q4-panic", FAST)
    found = rescue(config, aim="keep-htm", steps=0)
    [bank] = found.summary["banks"]
    for policy in "injection", "guarantee", "facility":
        assert not end_after(config, policy, bank[policy]).remarked.item()
        assert end_after(config, policy, 0.999 * bank[policy]).remarked.item()
    too_much = bank["rescues"]["facility"]["too_much"]
    assert too_much > bank["facility"]
    assert not survivors(end_after(config, "facility", too_much))
    assert "More is not always better" in repr(found)
    costs = found.table.loc["SVB"]
    assert costs.outlay["guarantee"] == 0
    assert costs.exposure["guarantee"] == pytest.approx(164 * bank["guarantee"])
    assert costs.outlay["injection"] == costs.exposure["injection"] == bank["injection"]


def test_the_command_says_why_no_line_works_and_saves_the_cost_of_delay():
    settings = "--set", f"banks.0.name={HOSTILE}", "--steps", 3
    said = invoke("rescue", "svb-2022q1", *settings, "--out", "out").stdout
    assert "against all of them, it ends illiquid" in said
    assert "ask for $172.0bn, and it can pay $141.0bn" in said  # cash 22, securities 119
    assert pd.read_csv("out/rescue.csv").least.isna().tolist() == [False, False, True, False]
    delay = pd.read_csv("out/delay.csv", index_col="step")
    assert delay.injection_keep_htm.last_valid_index() == 3  # as configs/rescue.yaml has it
    assert "already exists" in refusal("rescue", "svb-2022q1", "--out", "out")


def test_a_line_against_loans_must_cover_what_cash_and_afs_do_not():
    """SVB's first day alone: 42 less cash of 13.218 and 25.807 from all its AfS."""
    found = rescue("svb-march-2023", {"events.1.amount": 0}, aim="keep-htm", steps=0)
    line = found.table.loc["SVB", "loan_facility"]
    assert line.least == line.outlay == pytest.approx(42 - 39.0253, abs=1e-4)
    assert "a credit line of $2.975bn against its loans" in repr(found)
    assert "outflows are inputs" in repr(found)
    cliff = run(found.config).summary["banks"][0]["milestones"]["htm_remarked"]
    just, late = (
        least(found.config, "injection", step=step, aim="keep-htm") for step in (cliff, cliff + 1)
    )
    assert (just, late) == (pytest.approx(line.least, rel=2e-4), None)


def test_only_the_loans_that_are_not_yet_pledged_are_tried():
    """Its 176.65 of loans, less the 170 of the config's own line, cannot help with no equity."""
    changes = {"events.0.limit": 170, "banks.0.insured": 100}
    [bank] = rescue("first-republic-2023q1", changes, steps=0).summary["banks"]
    assert bank["loan_facility"] is None
    assert bank["rescues"]["loan_facility"]["size"] == pytest.approx(6.65)


def test_the_cost_of_capital_jumps_at_the_cliff():
    config = load_config("neighbours", FAST)
    cliff = run(config).summary["banks"][0]["milestones"]["htm_remarked"]
    first, last, late = (least(config, "injection", step=step) for step in (0, cliff, cliff + 1))
    assert last == pytest.approx(first, rel=1e-3)
    assert late > 5 * first
    assert "Aspen" in survivors(end_after(config, "injection", late, cliff + 1, "Aspen"))
    assert "Aspen" not in survivors(
        end_after(config, "injection", 0.999 * late, cliff + 1, "Aspen")
    )


def test_a_survivor_gets_its_headroom():
    config = load_config("svb-2021q4", FAST | {"market.duration": 6})
    found = rescue(config)
    room = found.headroom.loc["SVB"]
    for kind, size in room.items():
        assert not survivors(end_after(config, kind, size))
        assert survivors(end_after(config, kind, 0.999 * size))
    assert 1 - math.exp(-6 * room.rate_shock) == pytest.approx(room.price_shock, rel=1e-4)
    assert found.summary["banks"][0]["injection"] == 0
    with pytest.raises(InputError, match="No bank needs saving"):
        found.plot()
    assert "give each market a duration" in repr(rescue("svb-2021q4", FAST))


def test_among_several_banks_it_says_who_else_a_rescue_saves(monkeypatch):
    config = load_config("neighbours", FAST)
    found = rescue(config, steps=0)
    aspen, birch, cedar = found.summary["banks"]
    assert "Birch" in survivors(end_after(config, "injection", aspen["injection"], bank="Aspen"))
    assert aspen["rescues"]["injection"]["also_saves"] == ["Birch"]
    assert birch["rescues"]["injection"]["also_saves"] == []
    assert cedar["meets_aim"]
    assert found.story[0].startswith("Rescuing Aspen does most")

    monkeypatch.setattr(assessment, "_BANKS_EFFORT", 1)
    short = rescue(config).summary
    assert [bank["name"] for bank in short["banks"]] == ["Aspen", "Birch", "Cedar"]
    assert ["injection" in bank for bank in short["banks"]] == [True, False, True]
    assert short["not_searched"] == ["Birch", "Cedar"]
    said = repr(rescue(config, steps=0))
    assert "1 bank in need of a rescue: Birch" in said
    assert "1 bank in no need of a rescue: Cedar" in said


@pytest.mark.parametrize(("effort", "shown"), [(3_000, "DCBA"), (9, "DC")])
def test_the_headroom_is_that_of_the_most_fragile_however_small(monkeypatch, effort, shown):
    """Nobody can run, so a bank breaks when its 10 of AfS have lost its equity."""
    equities = {"A": 4, "B": 0.32, "C": 0.31, "D": 0.05}
    sheet = {"cash": 0, "afs": 10, "htm": 0, "uninsured": 0, "max_leverage": 10}
    banks = [
        sheet | {"name": name, "nonmarketable": 100 * equity, "insured": 10 + 99 * equity}
        for name, equity in equities.items()
    ]
    monkeypatch.setattr(assessment, "_BANKS_EFFORT", effort)
    found = rescue({"market": {"slope": 0}, "banks": banks})
    assert list(found.headroom.index) == list(shown)
    assert list(found.headroom.price_shock) == pytest.approx(
        [equities[name] / 10 for name in shown], rel=1e-3
    )
    assert found.summary["not_searched"] == sorted(equities.keys() - set(shown))
    assert "The most fragile is D" in found.story[0]


class Hasty(Depositor):
    """Claims to follow theory, but overshoots it."""

    follows_theory = True
    at_rest = True

    def step(self):
        if self.worried:
            self.withdraw(self.balance)


def test_where_a_rule_departs_from_theory_the_agents_have_the_last_word():
    bank = STYLISED | {"cash": 1, "nonmarketable": 14}
    config = load_config(one_bank(bank, depositors={"count": 1, "rule": Hasty}))
    [found] = rescue(config).summary["banks"]
    for policy in "injection", "guarantee":
        assert survivors(end_after(config, policy, found[policy]))
        assert not survivors(end_after(config, policy, 0.999 * found[policy]))


def test_an_answer_that_rests_on_chance_is_tried_with_other_seeds():
    thresholds = {"distribution": "uniform", "low": 6.5, "high": 8}
    people = {"count": 5, "thresholds": thresholds, "order": "most_cautious_first"}
    config = load_config("svb-2022q4", FAST | {"banks.0.depositors": people})
    found = rescue(config, steps=0)
    [bank] = found.summary["banks"]
    others = [load_config(config, {"seed": seed}) for seed in range(1, 11)]
    works = sum(len(survivors(end_after(c, "injection", bank["injection"]))) for c in others)
    assert 0 < works < 10
    assert bank["rescues"]["injection"]["other_seeds"] == {"tried": 10, "works": works}
    assert "for seed 0" in repr(found)


def test_one_depositor_for_many_alike_leaves_the_books_as_they_were():
    for case in range(8):
        config = load_config(random_config(4, case), FAST)
        full, few = (run(own).final[["withdrawals", "sold"]] for own in (config, lean(config)))
        assert np.allclose(full, few, rtol=0, atol=1e-7)


def test_a_printed_amount_is_rounded_up():
    assert amount("injection", 14.9440001, "USD bn") == "$14.95bn"
    assert amount("facility", 120_000.0, "1.00 crowns") == "120,000 1.00 crowns"
    assert amount("guarantee", 0.07, "") == "7%"


def test_what_cannot_be_searched_is_refused():
    assert "Did you mean 'Birch'?" in refusal("rescue", "neighbours", "--bank", "birch")
    assert "run.max_steps" in refusal("rescue", "svb-2022q1", "--set", "run.max_steps=2")
    crowd = "banks.0.depositors={count: 9000000, awake: 0.5}"
    assert "lower depositors.count" in refusal("rescue", "svb-2022q1", "--set", crowd)
    with pytest.raises(InputError, match="Did you mean 'keep-htm'"):
        rescue("svb-2022q1", aim="keep_htm")


def test_a_guarantee_that_cuts_an_outflow_short_works_as_it_does_in_a_run_and_says_so():
    """SVB can pay 39.025 before it must re-mark, which leaves it insolvent."""
    found = rescue("svb-march-2023", steps=0)
    share = found.summary["banks"][0]["guarantee"]
    assert share == pytest.approx(1 - 39.0253 / 165.394, abs=1e-5)
    assert survivors(end_after(found.config, "guarantee", share))
    assert "Of the outflows, $103.0bn never happens" in repr(found)
    small = {"events": [{"step": 1, "kind": "outflow", "share": 0.01}]}
    calmed = rescue("svb-2022q1", FAST | small, steps=0)
    assert 0 < calmed.summary["banks"][0]["guarantee"] < 1
    assert "never happens" not in repr(calmed)


def test_a_rescue_that_comes_after_a_bank_is_closed_does_nothing():
    config = load_config("svb-march-2023", {"resolution.close": "at_failure"})
    closed = run(config).resolution.step.item()
    assert least(config, "injection", step=closed) > 0
    assert [least(config, policy, step=closed + 1) for policy in POLICIES] == [None] * 4
    assert least(load_config("svb-march-2023"), "injection", step=closed + 1) > 0


@pytest.mark.parametrize("close", ["after_run", "at_failure"])
def test_rescuing_a_borrower_saves_a_lender_that_shares_no_market_with_it(close):
    """Alder loses 10 against equity of 4, and so cannot repay 6 of the 8 that it owes Birch."""
    sheet = {"cash": 0, "afs": 0, "htm": 0, "nonmarketable": 50, "insured": 46, "uninsured": 0}
    config = {
        "market": {"slope": 0},
        "banks": [sheet | {"name": name, "max_leverage": 20} for name in ("Alder", "Birch")],
        "interbank": [{"lender": "Birch", "borrower": "Alder", "amount": 8}],
        "events": [{"step": 0, "kind": "loan_loss", "bank": "Alder", "share": 0.2}],
        "resolution": {"close": close},
    }
    found = rescue(config, steps=0)
    capital = found.table.xs("injection", level="policy")
    assert capital.least.to_dict() == pytest.approx({"Alder": 6, "Birch": 2}, rel=1e-3)
    assert capital.others_saved.to_dict() == {"Alder": 1, "Birch": 0}


def test_the_least_capital_is_found_for_banks_that_owe_each_other():
    """A lacks 2, which it passes on to B, whose equity is 1. Just short of 1 more, both fail."""
    sheet = {"cash": 10, "afs": 0, "htm": 0, "insured": 100, "uninsured": 0, "max_leverage": 12}
    banks = [sheet | {"name": "A", "nonmarketable": 88}, sheet | {"name": "B", "nonmarketable": 91}]
    loans = [{"lender": lender, "borrower": other, "amount": 20} for lender, other in ("AB", "BA")]
    config = load_config({"banks": banks, "interbank": loans})
    assert least(config, "injection", "B") == pytest.approx(1, rel=1e-4)


@pytest.mark.parametrize("elsewhere", [{"step": 0, "bank": "B"}, {"step": 5, "bank": "A"}])
def test_an_outflow_at_another_bank_or_step_may_be_listed_anywhere(elsewhere):
    """Help comes after the rumour, whose 30 take all the cash and AfS, and re-mark the HtM book.

    That books the hidden 12, against equity of 10. No guarantee or credit line brings it back.
    """
    sheet = {"cash": 5, "afs": 20, "htm": 40, "hidden_loss": 12, "nonmarketable": 35}
    sheet |= {"insured": 30, "uninsured": 60, "max_leverage": 30}
    rumour = {"step": 0, "kind": "rumour", "bank": "A", "amount": 30}
    outflow = elsewhere | {"kind": "outflow", "amount": 1}
    for events in [rumour, outflow], [outflow, rumour]:
        config = load_config({"banks": [sheet | {"name": n} for n in "AB"], "events": events})
        assert least(config, "guarantee", "A") is None
        assert least(config, "facility", "A") is None


class AsksForCapital(Bank):
    at_rest = True

    def step(self):
        super().step()
        if self.model.steps == 2:
            self.model.fire({"kind": "injection", "amount": 1})


def test_an_event_that_a_rule_fired_in_a_saved_run_is_not_taken_for_the_rescue(monkeypatch):
    monkeypatch.setattr(assessment, "POLICIES", ["injection"])
    saved = run("svb-2022q1", FAST | {"banks.0.rule": AsksForCapital}).config
    [bank] = rescue(saved, steps=0).summary["banks"]
    assert bank["rescues"]["injection"]["outlay"] == pytest.approx(4.6558 - 1, rel=1e-3)
