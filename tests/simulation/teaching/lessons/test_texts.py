"""What the bundled lessons say is what their runs give."""

import json
import math
import re
from functools import cache

import pytest

from bankrun.simulation import load_config, run, solve_config
from bankrun.simulation.studies.rescue.search import least
from bankrun.simulation.teaching.lessons.glossary import BUNDLED
from bankrun.simulation.teaching.lessons.markup import Markup
from bankrun.simulation.teaching.lessons.page import _slider
from bankrun.simulation.teaching.lessons.runs import run_at
from bankrun.simulation.teaching.lessons.site import read_site
from bankrun.simulation.views.style import state_name

FILES = {int(path.name.split("-")[0]): path for path in BUNDLED.glob("[0-9]*.md")}
COLUMNS = {
    "Requested": "withdrawals",
    "Sold": "sold",
    "Equity left": "equity",
    "Leverage": "leverage",
    "Assets": "assets",
    "Cash left": "cash",
    "Unpaid": "unpaid",
    "Uninsured lose": "uninsured_loss",
    "Fund loses": "insured_loss",
    "Others lose": "unsecured_loss",
}


@cache
def site():
    return read_site(BUNDLED)


def lesson(number):
    return site()[FILES[number].name]


def markup_of(number):
    return Markup(lesson(number), site())


@cache
def result_at(number, position):
    return run_at(lesson(number).lab, position)


def result(number, *stops):
    """The run of a lesson with its first sliders at these stops."""
    lab = lesson(number).lab
    labels = [slider.label for slider in lab.sliders]
    return result_at(number, lab.position_of(dict(zip(labels, stops, strict=False))))


def quoted_runs(number):
    """Each row that the page can play, as its position of the sliders and its cells by heading."""
    text = lesson(number).after
    markup_of(number).html(text.children)
    for table in text.find("table"):
        header = [cell.text for cell in table.find("th")]
        for row in table.find("tr"):
            if position := row.attributes.get("data-position"):
                cells = (cell.text for cell in row.parts("td"))
                yield tuple(json.loads(position)), dict(zip(header, cells, strict=True))


def as_quoted(final, bank, column, cell):
    """A figure of the closing books, with as many decimals as the cell that quotes it."""
    if column == "End" or column in final.index:
        books = final.loc[bank if column == "End" else column]
        return state_name(books.stage, books.solvent)
    return f"{final.loc[bank, COLUMNS[column]]:z.{len(cell.partition('.')[2])}f}"


@pytest.mark.parametrize("number", sorted(FILES))
def test_a_lessons_tables_are_what_its_runs_give(number):
    lab = lesson(number).lab
    rows = list(quoted_runs(number))
    assert len(rows) >= 3
    for position, cells in rows:
        ran = result_at(number, position)
        bank, stops = lab.bank or ran.final.index[0], lab.stops_at(position)
        assert ran.check in {"match", "within_bounds"} or stops.get("Copy others") == "Yes"
        final = ran.final.join(ran.resolution.drop(columns="step"))
        assert cells == {
            column: stops.get(column) or as_quoted(final, bank, column, cell)
            for column, cell in cells.items()
        }


@pytest.mark.parametrize("number", sorted(FILES))
def test_a_lesson_asks_first_explains_its_sliders_and_marks_its_exercise(number):
    page = lesson(number)
    before, after = (markup_of(number).html(text.children) for text in (page.before, page.after))
    assert before.count('data-verdict="Yes"') == 1 < before.count("data-verdict")
    assert after.count('data-verdict="Yes"') + after.count("data-answer") == 1
    assert 'id="map"' in after
    assert len(page.lab.charts) in {2, 3}
    assert all(slider.help or slider.term for slider in page.lab.sliders)
    assert f"]({FILES[number].name})" in (BUNDLED / "README.md").read_text("utf-8")


def test_a_slider_names_each_stop_whose_words_fit_under_it():
    what_if = lesson(12).lab.sliders[0]
    scale = re.findall("<span>(.*?)</span>", _slider(0, what_if, markup_of(12)))
    assert scale == list(what_if.stops)


def bank(ran, index=0):
    return ran.summary["banks"][index]


def final(number, *stops):
    return result(number, *stops).final.iloc[0]


def opening(number, *stops):
    return result(number, *stops).steps.iloc[0]


def prose_0():
    start, end, true = opening(0), final(0), final(0, "20%", "None")
    yield f"It was {start.assets:g} / {start.equity:g} = {start.leverage:g}"
    yield f"is now {end.assets:g} / {end.equity:g} = {end.leverage:g}"
    yield f"would be {true.assets:g} / {true.equity:g} = {true.leverage:g}"
    yield f"- {end.equity:g} <!-- Yes"
    yield f"The other {end.equity - true.equity:g} is a hidden loss"
    answer = final(0, "40%", "None")
    assert not answer.solvent
    yield f"The bank owns {answer.assets:g} and owes {answer.assets - answer.equity:g}. With no"


def prose_1():
    yield f"Its leverage is 35 / 8 = {opening(1).leverage:g}."
    yield f"- {final(1).withdrawals:.0f} <!-- Yes"
    yield "from {:g} / 8 to {:g} / 8, {:g} / 8 and {:g} / 8 = 4.".format(*result(1).steps.assets)
    yield f"has only {final(1).cash:g} left"
    assert result(1).summary["steps"] <= 4
    start, herd = opening(1), final(1, "4", "Yes")
    yield f"were worth {start.afs + start.htm:g}, but sold in a hurry they fetch only"
    yield f"only {herd.paid - start.cash:g}, and its loans"
    yield f"it pays {herd.paid:g}, and the last four in the queue are still owed {herd.unpaid:g} "


def prose_2():
    first, second, third = result(2).steps.withdrawals.diff()[1:4]
    yield f"start by asking for {first:g}."
    yield f"another {second:.1f}, the bank sells again, and they ask for {third:.1f} more"
    extra = [final(2, impact).withdrawals - final(2, "0%").withdrawals for impact in ("1%", "2%")]
    yield "They go from {:.2f} to {:.2f}.".format(*extra)


def prose_3():
    step = bank(result(3))["milestones"]["htm_remarked"]
    yield f"the run stops at ${final(3, '6.6').withdrawals:.1f}bn"
    yield f"At step {step} the bank sells its first HtM bond"
    yield f"takes ${-result(3).steps.equity.diff()[step]:.0f}bn off its equity"
    yield "jumps from {:.1f} to {:.1f}.".format(*result(3).steps.leverage[[step - 1, step]])
    yield f"${opening(3).cash:g}bn of cash, ${opening(3).afs:g}bn of bonds for sale"
    yield f"and ${opening(3).htm:g}bn of bonds that it has promised to keep"


def prose_4():
    yield f"take out ${final(4, 'Calm').withdrawals:.1f}bn"
    yield f"tipping point is ${solve_config('svb-2021q4')['banks'][0]['tipping_point']:.1f}bn"


def prose_5():
    def loss(quarter):
        return opening(5, quarter, "Trusting").equity - opening(5, quarter).equity

    yield f"grew from ${loss('2021Q4'):.0f}bn to ${loss('2022Q1'):.0f}bn"
    end = final(5)
    yield f"${end.nonmarketable:g}bn and equity of ${end.equity:.1f}bn"
    yield f"so its leverage is {end.nonmarketable / end.equity:.0f}."
    yield f"would leave leverage at {end.leverage:.1f} ("
    yield f"equity at ${opening(5, '2022Q4', 'Trusting').equity:.1f}bn for 2022Q4"
    yield f"which says ${opening(12).equity:.1f}bn"

    def ending(quarter, recovery, start="calm"):
        changes = {"banks.0.htm_recovery": recovery, "run.start": start}
        return run(f"svb-{quarter}", lesson(5).lab.settings | changes).final.iloc[0]

    yield f"lose a further {1 - load_config('svb-2022q1').banks[0].htm_recovery:.0%}"
    spared = ending("2022q1", 1)
    yield f"still take ${spared.paid:.0f}bn in 2022Q1"
    yield f"survives with equity of ${spared.equity:.1f}bn"
    assert spared.unpaid == ending("2022q1", 0.96).unpaid == 0
    assert ending("2022q2", 1).unpaid > 0 < ending("2022q1", 0.95).unpaid
    assert not any(ending(f"2021q{n}", 1, "panic").remarked for n in range(1, 5))


def prose_6():
    yield f"the cash is gone at step {bank(result(6))['milestones']['cash_gone']}."
    yield f"Only {bank(result(6))['depositors']['out']} depositors"
    reached = result(6, "40", "Half").depositors.query("requested > 0")
    yield f"reaches {len(reached)} of the 200"


def prose_7():
    steps = bank(result(7), 1)["milestones"]
    yield "bonds at step {htm_remarked} and is illiquid at step {illiquid}".format(**steps)
    for each in result(7).steps[:3].itertuples():
        yield f"| {each.bank} | {each.leverage:g} | ${each.cash:g}bn | ${each.afs:g}bn |"


def prose_8():
    yield f"puts ${result(8, 'Guarantee').summary['events'][0]['exposure']:g}bn of public money"
    yield f"They are the ${final(8).htm:.0f}bn of HtM bonds"
    assert final(8, "Guarantee").leverage > 7.5
    line = {"step": 0, "kind": "facility", "limit": 50, "collateral": "loans"}
    end = run("svb-2022q1", {"events.0": line}).final.iloc[0]
    assert end.solvent
    yield f"All ${end.paid:.0f}bn of uninsured deposits would still leave, but the bank could pay"


def prose_9():
    yield f"the run stops at ${final(9, '3').withdrawals:.0f}bn"
    yield f"out of cash in step {bank(result(9))['milestones']['cash_gone']},"
    yield f"AfS bonds during step {bank(result(9))['milestones']['htm_remarked']}."
    yield f"has cost ${final(9, '3').equity - final(9).equity:.0f}bn of equity"
    config, steps = load_config("svb-2022q1", lesson(9).lab.settings), [1, 3, 4, 8, 9, 12]
    for step in steps:
        amounts = [least(config, "injection", step=step, aim=a) for a in ("keep-htm", "survive")]
        cells = ["too late" if x is None else math.ceil(10 * x) / 10 for x in amounts]
        yield "| {} | {} | {} |".format(step, *cells)


def prose_10():
    start, shocked, end = opening(10), result(10).steps.iloc[3], final(10)
    bonds, fall = start.afs + start.htm, 1 - shocked.price
    yield f"takes {fall:.0%} off the price"
    yield f"${bonds:g}bn of bonds, of which ${start.htm:g}bn are HtM"
    yield f"equity of ${start.equity:.0f}bn. Its leverage of {start.leverage:.1f} "
    yield f"The bonds lose ${bonds * fall:.0f}bn"
    yield f"The books count ${start.equity - end.equity:.1f}bn"
    yield f"The other ${(hidden := end.htm * fall):.1f}bn"
    yield f"leverage back at {end.leverage:.1f},"
    yield f"With the hidden loss it is {(end.assets - hidden) / (end.equity - hidden):.0f},"
    steps = bank(result(10, "6%"))["milestones"]
    assert steps["htm_remarked"] == steps["insolvent"]


def prose_11():
    yield "mortgage | {:g} | | Hazel | Half of each | {:g} | | Oak | All municipal | {:g} |".format(
        *result(11).steps.leverage
    )
    for share in "0%", "100%":
        assert result(11, share).final.equity["Oak"] == result(11).steps.equity[2]


@pytest.mark.parametrize("number", [7, 11])
def test_in_a_shared_market_no_payment_is_undone_and_no_sale_raises_equity(number):
    changes = result(number).steps.groupby("bank")[["paid", "equity"]].diff()
    assert changes.paid.min() > -1e-9
    assert changes.equity.max() < 1e-9


def prose_12():
    start, end, both = opening(12), final(12), final(12, "Pledge both", "Two")
    for item in "cash", "afs", "htm", "hidden_loss", "nonmarketable", "equity":
        yield f"| {start[item]:.1f} |"
    yield f"customers asked for ${end.withdrawals:.0f}bn"
    yield f"raise ${start.cash + start.afs * (1 - 0.0005 * start.afs / 2):.1f}bn."
    yield f"cost another ${start.equity - start.hidden_loss - end.equity:.1f}bn"
    yield f"from ${start.equity:.1f}bn to −${-end.equity:.1f}bn"
    yield f"It can raise ${final(12, 'No change', 'Two').paid:.0f}bn in all"
    yield f"owes the central bank ${both.borrowed:.0f}bn"
    assert result(12).steps.withdrawals.diff()[1:8].tolist() == pytest.approx([6] * 7)
    # A new label changes neither the bonds that the bank owns nor what they are worth.
    moved = opening(12, "Less HtM")
    assert moved.equity - moved.hidden_loss == pytest.approx(start.equity - start.hidden_loss)
    assert moved.hidden_loss / moved.htm == pytest.approx(start.hidden_loss / start.htm, rel=1e-4)
    yield f"With ${start.htm - moved.htm:.0f}bn more labelled AfS"
    steps = bank(result(12))["milestones"]
    yield f"Yes, at step {steps['cash_gone']}, but"
    yield f"wiped out its equity, at step {steps['insolvent']}."
    stated, net = (opening(5, "2022Q4", who) for who in ("Trusting", "Informed"))
    yield f"Equity as stated | {stated.equity:.1f} | {start.equity:.1f} |"
    yield f"still to come off | {stated.afs - net.afs:.1f} |"
    yield f"HtM bonds | {stated.htm - net.htm:.1f} | {start.hidden_loss:.1f} |"
    yield f"Equity after both | {net.equity:.1f} | {start.equity - start.hidden_loss:.1f} |"


def prose_13():
    closed, late = (result(13, "79%", when) for when in ("At failure", "After the run"))
    first, second = (each.resolution.iloc[0] for each in (closed, late))
    early_end, late_end = closed.final.iloc[0], late.final.iloc[0]
    yield f"lose ${first.uninsured_loss:.1f}bn and the fund loses ${first.insured_loss:.1f}bn"
    yield f"pays ${late_end.paid - early_end.paid:.0f}bn more"
    assert second.insured_loss > 2 * first.insured_loss
    yield f"is ${early_end.liabilities - first.estate:.1f}bn short"
    yield f"widens the gap to ${late_end.liabilities - second.estate:.1f}bn"
    yield f"at {100 * first.uninsured_loss / early_end.uninsured:.0f} cents"
    yield f"loses {100 * second.uninsured_loss / (late_end.uninsured + late_end.unpaid):.0f} cents"
    yield f"fetch {1 - 16.5 / early_end.nonmarketable:.0%} of"


def prose_14():
    alder, beech, cherry = result(14).steps[:3].itertuples()
    yield f"| Alder | ${alder.afs + alder.htm:g}bn | None |"
    yield f"| None | ${alder.equity:g}bn | {alder.leverage:g} |"
    yield f"to Alder | ${beech.equity:g}bn | {beech.leverage:g} |"
    yield f"to Beech | ${cherry.equity:g}bn | {cherry.leverage:.1f} |"
    lost = result(14).resolution.filter(like="_loss")
    short = lost.sum(axis=1)
    yield f"Alder's assets fall ${short['Alder']:.1f}bn short"
    yield f"falls from ${beech.equity:g}bn to ${result(14).final.equity['Beech']:.1f}bn"
    yield f"its assets fall ${short['Beech']:.1f}bn short"
    yield f"Cherry loses all of its ${lost.unsecured_loss['Beech']:g}bn"
    yield f"The other ${short['Beech'] - lost.unsecured_loss['Beech']:.1f}bn falls"
    alike = result(14, "$6bn", "Repay all alike").resolution.filter(like="_loss")
    yield f"is still ${alike.loc['Alder'].sum():.1f}bn short"


@pytest.mark.parametrize("number", sorted(FILES))
def test_the_numbers_in_a_lessons_prose_are_what_its_runs_give(number):
    text = re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", FILES[number].read_text("utf-8"))
    for phrase in globals()[f"prose_{number}"]():
        assert phrase in " ".join(text.split())
