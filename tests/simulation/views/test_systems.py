"""A system's story, terminal report and figure lead with its failures, worked out by hand."""

import pandas as pd
import pytest

from bankrun.simulation import Sweep, compare, run, sweep
from bankrun.simulation.views.figures.costs import totals_figure
from bankrun.simulation.views.figures.run_figure import slides
from bankrun.simulation.views.narrative.narration import sentences
from bankrun.simulation.views.system_view import SystemView
from drawn import clashes, line, words
from support import HOSTILE, as_json, invoke


def bank(name, **books):
    empty = dict.fromkeys(("cash", "afs", "htm", "nonmarketable", "insured", "uninsured"), 0)
    return {"name": name, **empty, "max_leverage": 1000, "depositors": {"count": 2}} | books


SYSTEM = {
    "name": "wood",
    "market": {"slope": 0},
    "resolution": {"close": "at_failure"},
    "banks": [
        bank("Sound", cash=50, insured=10, uninsured=10),
        # It writes off 5 at step 3, which leaves 95 for 98.
        bank("Cherry", nonmarketable=100, insured=98, unsecured_debt=1),
        # Its securities lose 5 at step 2, which leaves 95 for 96.
        bank("Beech", afs=50, nonmarketable=50, insured=96),
        # It is asked for 20 at step 1 and pays 10, which leaves 54 for two claims of 40.
        bank("Ash", cash=10, nonmarketable=90, insured=40, uninsured=50, loan_recovery=0.6),
        bank("Dud", nonmarketable=10, insured=12),
    ],
    "events": [
        {"step": 1, "kind": "outflow", "share": 0.4},
        {"step": 2, "kind": "price_shock", "fall": 0.1},
        {"step": 3, "kind": "loan_loss", "amount": 5, "bank": "Cherry"},
    ],
}
MANY = {
    "market": {"slope": 0},
    # Bank k fails at step k, and costs the fund k.
    "banks": [bank(f"Bank {k}", nonmarketable=100, insured=99) for k in range(1, 15)],
    "events": [
        {"step": k, "kind": "loan_loss", "amount": k + 1, "bank": f"Bank {k}"} for k in range(1, 14)
    ],
}


def panels(figure):
    return {axes.get_label(): axes for axes in figure.axes[1:]}


def table_rows(text):
    return [" ".join(row.split()) for row in text.splitlines()]


def test_the_story_leads_with_each_failure_in_order_its_reason_and_its_cost():
    story = run(SYSTEM).story
    assert story[0] == "Depositors ask 2 of 5 banks for 24.0; 4 fail."
    assert story[2] == (
        "Uninsured depositors lose 13.0, the insurance fund 18.0 and other creditors 1.00."
    )
    told = [each for each in story if " fails: it is " in each]
    assert [each.partition(". ")[0] for each in told] == [
        "At step 0, Dud fails: it is insolvent from the start",
        "At step 1, Ash fails: it is unable to pay withdrawals",
        "At step 2, Beech fails: it is insolvent through falling prices",
        "At step 3, Cherry fails: it is insolvent through bad loans",
    ]
    assert told[1].endswith("Uninsured depositors lose 13.0 and the insurance fund 13.0.")


def test_a_surplus_at_one_failed_bank_explains_why_the_losses_exceed_the_shortfall():
    """Ash leaves 90 for 80. The others leave 95 for 98, 95 for 96 and 10 for 12."""
    assert run(SYSTEM, {"banks.Ash.loan_recovery": 1}).story[1:4] == [
        "The failed banks leave an estate of 290.0 for debts of 286.0, "
        "with loans counted at book value.",
        "Of that estate, 10.0 is more than its own bank owes, and pays no other's debts.",
        "Uninsured depositors lose nothing, the insurance fund 5.00 and other creditors 1.00.",
    ]


def test_depositors_are_counted_only_at_the_banks_that_leave_some_unpaid():
    """Sound's two get all their money, from a bank that was never in danger."""
    story = run(SYSTEM, {"events.0.share": 1}).story
    assert (
        "Depositors at Ash not paid all that they asked for: 2 of 2. "
        "They wait for 40.0, which is their claim and not their loss."
    ) in story


def test_a_failure_through_contagion_alone_is_called_so_and_loans_are_at_book_value():
    story = " ".join(run("neighbours").story)
    assert "Birch fails only through contagion: it is unable to pay withdrawals" in story
    assert "Aspen fails: it is" in story
    assert "loans counted at book value" in story


def test_a_bank_kept_solvent_by_its_franchise_fails_when_that_leaves():
    """Equity of -2 and a franchise of 5, of which an outflow of 80 takes 4."""
    frail = bank("Frail", cash=98, uninsured=100, franchise=0.05)
    outflow = {"step": 1, "kind": "outflow", "share": 0.8}
    config = SYSTEM | {"banks": [SYSTEM["banks"][0], frail], "events": [outflow]}
    assert "Frail fails: it is insolvent through lost franchise value" in str(run(config))


def test_of_many_failures_the_first_and_the_costliest_are_told():
    result = run(MANY)
    assert result.story[1] == "They fail from step 1 to step 13: 13 insolvent through bad loans."
    told = [each.split()[4] for each in result.story if " fails: it is " in each]
    assert told == ["1", "2", "3", "11", "12", "13"]
    assert "All 13 are in a saved run's resolution.csv" in str(result)

    rows = table_rows(invoke("run", result.save(plots=False), "--no-plots").stdout)
    steps = [int(row.split()[0]) for row in rows if "bad loans no" in row]
    assert steps == [1, 2, 3, 4, 5, 9, 10, 11, 12, 13]
    assert "13 Bank 13 insolvent through bad loans no 0 13.0" in rows
    assert not any("simulated" in row for row in rows)


def test_the_figure_shows_the_system_unless_a_bank_is_asked_for(monkeypatch):
    result = run(SYSTEM, {"banks.Ash.name": HOSTILE})
    figure = result.plot()
    shown = panels(figure)
    assert list(shown) == [
        *("costs", "stages", "contagion", "all_withdrawals", "all_prices", "all_losses", "banks")
    ]
    assert {"What the failures cost: 32.0", "26.0", "Other creditors"} <= {*words(shown["costs"])}
    assert {"Paid: 14.0", "Unpaid: 10.0"} <= {*words(shown["all_withdrawals"])}
    assert {"Markdown: 5.00", "Bad loans: 5.00"} <= {*words(shown["all_losses"])}
    assert line(shown["all_prices"], "Securities") == pytest.approx([1, 1, 0.9, 0.9])
    assert {"1 failed", "4 failed", "Step 0: first failure"} <= {*words(figure.axes[0])}
    assert clashes(figure, monkeypatch) == []

    assert "Beech: balance sheet" in words(result.plot(bank="Beech"))
    assert list(panels(result.plot(panels=["costs", "leverage"]))) == ["costs", "leverage"]


def test_a_figure_of_many_banks_counts_the_failures_up_to_its_step(monkeypatch):
    result = run(MANY)
    figure = result.plot()
    assert "Would fail alone too: 13" in words(panels(figure)["failures"])
    assert {"Bank 13", "7 other banks", "28.0"} <= {*words(panels(figure)["costs"])}
    assert clashes(figure, monkeypatch) == []
    early = words(result.plot(step=4, panels=["failures", "costs"]))
    assert {"Would fail alone too: 4", "What the failures cost: 10.0"} <= {*early}
    assert "Only through contagion: 1" in words(run("neighbours").plot(panels="failures"))


def test_a_bank_is_counted_as_closed_from_the_step_at_which_it_closes():
    """Two of the 14 are closed at step 2, and the third not before step 3."""
    result = run(MANY, {"resolution.close": "at_failure"})
    [closed] = panels(result.plot(panels="stages"))["stages"].collections[0].get_paths()
    inside = [closed.contains_point(point) for point in [(2.9, 1.9), (2.9, 2.1), (3.1, 2.9)]]
    assert inside == [True, False, True]


def test_a_long_caption_is_whole_and_the_slides_keep_one_layout(monkeypatch):
    result = run("interbank")
    last = result.summary["steps"]
    first, final = slides(SystemView(result), [1, last], [0, 1], ["costs", "stages"])
    assert first.axes[1].bbox.bounds == final.axes[1].bbox.bounds
    assert final.get_figwidth() / final.get_figheight() == pytest.approx(16 / 9)
    for figure in final, result.plot(step=last, panels="costs"):
        assert figure.texts[1].get_text().endswith("$3.00bn.")
        assert clashes(figure, monkeypatch) == []


def test_a_real_banks_name_is_whole_in_what_is_told_of_a_step():
    name = "REPUBLIC FIRST BANK DBA REPUBLIC BANK"
    [told] = sentences(SystemView(run(SYSTEM, {"banks.Dud.name": name})), [0])
    assert f"{name} is closed." in told


def test_a_settings_name_is_whole_beside_the_help_that_it_gives():
    name = "lending at par, Outflow share = 0.1"
    losses = dict.fromkeys(("secured_loss", "insured_loss", "uninsured_loss", "unsecured_loss"), 1)
    table = pd.DataFrame([losses | {"failures": 1, "borrowed": 1234}], [name])
    figure = totals_figure(table, "USD bn", "Title", "")
    assert {name, "Lent on credit lines: 1,234"} <= {*words(figure.axes[1])}


def test_a_comparison_has_each_runs_failures_cost_and_help():
    """Capital of a tenth of their liabilities, 31.6 in all, saves every bank but two.

    Dud lacks 0.8. Ash pays 19, and leaves 54 for insured claims of 40 and uninsured ones of 31.
    """
    capital = {"name": "capital", "events.3": {"step": 0, "kind": "injection", "share": 0.1}}
    runs = run(SYSTEM), run(SYSTEM, capital)
    folders = [each.save(plots=False) for each in runs]
    rows = table_rows(invoke("compare", *folders, "--out", "both.png").stdout)
    assert {"wood 4 13.0 18.0 1.00 0", "capital 2 7.42 10.4 0 31.6"} <= {*rows}
    figure = compare(*runs)
    assert "New capital: 31.6" in words(figure)
    assert line(figure.axes[2], "wood")[-1] == pytest.approx(0.9)  # though Ash closed at 1


def test_a_sweep_adds_up_its_banks_at_each_setting():
    """At an outflow of 10%, Ash can pay."""
    config = run(SYSTEM).save(plots=False)
    vary = "--vary", "events.0.share=0.1,0.4", "--replications", 2
    found = as_json("sweep", config, *vary, "--no-plots", "--out", "swept")["totals"]
    names = "events.0.share", "runs", "failures", "uninsured_loss", "insured_loss", "unsecured_loss"
    assert [[row[name] for name in names] for row in found] == [
        pytest.approx([0.1, 2, 3, 0, 5, 1]),
        pytest.approx([0.4, 2, 4, 13, 18, 1]),
    ]
    assert {"Outflow share = 0.4", "32.0"} <= {*words(Sweep("swept").plot_totals())}


def test_a_loss_that_a_failed_lender_passes_on_counts_once_in_every_total():
    """Ash lacks 10, which Beech loses. Beech's equity bears 4 of that, and the fund the other 6."""
    chain = {
        "name": "chain",
        "banks": [
            bank("Ash", nonmarketable=50, insured=60),
            bank("Beech", nonmarketable=100, insured=96),
        ],
        "interbank": [{"lender": "Beech", "borrower": "Ash", "amount": 20}],
    }
    result = run(chain)
    losses = ["insured_loss", "unsecured_loss"]
    assert result.resolution[losses].to_numpy().tolist() == [[0, 10], [6, 0]]
    assert result.story[0] == "No money leaves any of 2 banks; 2 fail."
    assert result.story[2:4] == [
        "Uninsured depositors lose nothing, the insurance fund 6.00 and other creditors 4.00.",
        "Failed banks pass on to their own creditors 6.00 of what they lost on loans to banks. "
        "These totals count it once.",
    ]
    assert "What the failures cost: 10.0, counting each loss once" in words(result.plot())
    folder = result.save(plots=False)
    assert "chain 2 0 6.00 4.00" in table_rows(invoke("compare", folder, "neighbours").stdout)
    for static in (False, True):
        # With cash of 7, Beech survives and bears the whole loss.
        totals = sweep(chain, {"banks.Beech.cash": [0, 7]}, static=static).totals
        assert totals[losses].to_numpy().tolist() == [[6, 4], [0, 10]]


def test_totals_say_so_if_all_loans_are_at_book_value():
    def told(*arguments):
        return "Loans are counted at book value" in invoke(*arguments).stdout

    swept = "sweep", "neighbours", "--static", "--no-plots", "--vary"
    assert told(*swept, "market.slope=0,0.001")
    assert not told(*swept, "banks.*.loan_recovery=0.8,1")
    assert not told(*swept, "market.slope=0,0.001", "--set", "banks.0.loan_recovery=0.8")


def test_totals_leave_out_what_a_sweep_could_not_find():
    points = [
        {"name": "fine"},
        {"name": "cut off", "run.max_steps": 3, "banks.Sound.max_leverage": 1.1, "run.speed": 0.1},
    ]
    done = sweep(SYSTEM, {"events.0.share": [0.1, 0.4]}, points=points)
    assert done.totals.runs.tolist() == [1, 1, 0, 0]
    assert {"cut off, Outflow share = 0.4", "no result"} <= {*words(done.plot_totals())}
    static = sweep(SYSTEM, {"banks.Dud.cash": [0, 5]}, static=True)
    assert static.totals[["failures", "insured_loss"]].to_numpy().tolist() == [[1, 2], [0, 0]]
