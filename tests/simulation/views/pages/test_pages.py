"""Both pages in a real browser, with every outside request blocked."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from bankrun.simulation import load_config, run
from bankrun.simulation.teaching.dashboard.controls import SLIDERS
from bankrun.simulation.views.pages.page import player_script, player_style, script_json
from bankrun.simulation.views.pages.replay_data import replay_data
from bankrun.simulation.views.step_scale import StepScale
from support import BANKRUN, HOSTILE, STYLISED, SVB_2021Q4, as_json, refusal

expect = pytest.importorskip("playwright.sync_api").expect

PHONE, LAPTOP = {"width": 390, "height": 844}, {"width": 1280, "height": 720}
ZOOMED = {"width": 320, "height": 256}
"""A laptop at 400%, at which WCAG allows no scrolling sideways."""
NOTE_EACH_VISIBLE_FOCUS = """addEventListener("focusin", ({ target }) => {
    if (getComputedStyle(target).outlineStyle !== "none") target.dataset.seen = ""
})"""
BADLY_PLACED_WORDS = """() => [...document.querySelectorAll(".plot svg")].flatMap((svg) => {
    const frame = svg.getBoundingClientRect()
    const words = [...svg.querySelectorAll("text")].map((t) => [t, t.getBoundingClientRect()])
    const overlap = (a, b) => Math.min(
        a.right - b.left, b.right - a.left, a.bottom - b.top, b.bottom - a.top)
    const outside = (a) => Math.max(
        frame.left - a.left, a.right - frame.right, frame.top - a.top, a.bottom - frame.bottom)
    return words
        .filter(([text, a]) => outside(a) > 2 || words.some(
            ([other, b]) => other !== text && overlap(a, b) > 2))
        .map(([text]) => text.textContent)
})"""


@pytest.fixture(scope="module", autouse=True)
def dashboard():
    """It starts while the replays are tested."""
    command = *BANKRUN, "dashboard", "--port", "0", "--no-browser"
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as serving:
        yield serving
        serving.kill()


@pytest.fixture(scope="module")
def server(dashboard):
    return re.search(r"http://127\.0\.0\.1:\d+/", dashboard.stdout.readline())[0]


def replay(result):
    Path("replay.html").write_text(result.replay(), "utf-8")
    return Path("replay.html").resolve().as_uri()


def reading(page, column):
    return float(page.inner_text(f"[data-reading={column}]"))


def shows(page, row):
    expect(page.locator(".step")).to_have_text(str(row.step))
    for column in "withdrawals", "paid", "sold", "equity":
        assert reading(page, column) == pytest.approx(row[column], abs=0.0051)
    assert reading(page, "leverage") == pytest.approx(row.assets / row.equity, abs=0.0051)
    assert reading(page, "price") == pytest.approx(row.price, abs=0.000051)


def says(page, text):
    expect(page.locator(".headline")).to_contain_text(text)


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def test_stepping_shows_the_numbers_of_steps_csv(visit):
    result = run("svb-2022q1")
    steps = pd.read_csv(result.save("run", plots=False) / "steps.csv")
    page = visit(replay(result))
    shows(page, steps.loc[0])
    last = len(steps) - 1
    for key, step in ("ArrowRight", 1), ("ArrowRight", 2), ("ArrowLeft", 1), ("End", last):
        press(page, key)
        shows(page, steps.loc[step])
    page.get_by_role("button", name="3: HtM re-marked").click()
    shows(page, steps.loc[3])
    expect(page.locator(".sentence")).to_contain_text("all of those are re-marked")
    expect(page.locator(".sentence")).to_contain_text(f"{steps.leverage[3]:.2f}")
    expect(page.locator(".sheet svg")).to_contain_text("Re-marked")
    page.click(".scrub")  # in the middle, which is in the action and not in the tail
    assert 4 <= int(page.inner_text(".step")) <= 10 < last / 5


def test_the_outcome_is_hidden_until_it_is_played_at_the_chosen_speed(visit):
    page = visit(replay(run("svb-2022q4")))
    assert not re.search("illiquid|insolvent|theory|Check", page.inner_text(".player"))
    press(page, " ")
    expect(page.locator(".play")).to_have_text("Pause")
    press(page, " ")
    expect(page.locator(".play")).to_have_text("Play")
    page.clock.install()
    page.select_option(".speed", "4")
    page.click(".play")
    page.clock.run_for(3000)  # at the usual speed, its six steps take 10 s
    assert page.inner_text(".step") == "6"
    expect(page.locator(".play")).to_have_text("Play")
    expect(page.locator("[data-reading=leverage]")).to_have_text("no equity")
    says(page, "illiquid")
    page.click(".reveal")
    says(page, "What happens to SVB?")
    expect(page.locator(".step")).to_have_text("0")
    page.close()  # so that no later test is given its false clock


def test_a_panic_is_a_queue_that_shortens_at_an_untouched_bank_and_is_then_settled(visit):
    result = run("svb-2021q4-panic")
    page = visit(replay(result))
    for step in range(3):
        queue = result.steps.withdrawals[step]
        assert reading(page, "withdrawals") == pytest.approx(queue, abs=0.0051)
        assert [reading(page, each) for each in ("paid", "equity", "price")] == [0, 25.1, 1]
        expect(page.locator(".sheet svg")).to_contain_text(f"In the queue{queue:.4g}")
        expect(page.locator(".sheet svg")).to_contain_text("Cash23")
        press(page, "ArrowRight")
    press(page, "End")
    shows(page, result.steps.iloc[-1])
    expect(page.locator("figure.sheet")).not_to_contain_text("queue")


def test_names_stay_text_and_the_selector_follows_each_bank(visit):
    result = run("neighbours", {"name": HOSTILE, "unit": HOSTILE, "banks.1.name": HOSTILE})
    page = visit(replay(result))
    expect(page.locator(".harm .arrow")).to_have_count(0)
    page.select_option("select.banks", label=HOSTILE)
    page.click(".last")
    shows(page, result.final.loc[HOSTILE])
    assert page.title().startswith(HOSTILE)
    expect(page.locator("figure.banks svg")).to_contain_text(f"{HOSTILE}: illiquid")
    expect(page.locator(".harm .arrow")).to_have_count(4)
    expect(page.locator(".leverage small")).to_have_text("16 = assets 75 / equity 4.69")


def test_the_network_wakes_up_and_the_accounts_empty(visit):
    result = run("word-of-mouth")
    page = visit(replay(result))
    caption = page.locator(".depositors figcaption")
    assert page.get_attribute(".links", "d").count("L") == 400
    expect(caption).to_contain_text("Not watching 196")
    expect(caption).to_contain_text(" 0% is paid out")
    page.click(".last")
    expect(caption).not_to_contain_text("Not watching")
    expect(caption).to_contain_text(f"{result.final.paid.item() / 172:.0%} is paid out")


@pytest.mark.parametrize("config", ["rescue", "neighbours", "svb-2021q4-panic", "svb-march-2023"])
def test_no_label_is_clipped_or_covered_on_a_laptop_or_a_phone(visit, config):
    page = visit(replay(run(config, {"run.crowd": True})))
    for size in LAPTOP, PHONE:
        page.set_viewport_size(size)
        for key in "Home", "ArrowRight", "ArrowRight", "ArrowRight", "End":
            press(page, key)
            assert page.evaluate(BADLY_PLACED_WORDS) == []
        assert page.evaluate("document.documentElement.scrollWidth") == size["width"]


def test_each_market_has_its_price_and_its_holders_and_a_rate_rise_shows_what_it_hides(visit):
    markets = {"bills": {"slope": 1e-4, "duration": 1}, HOSTILE: {"slope": 1e-3, "duration": 6}}
    held = {"A": {"bills": 1}, "B": {"bills": 0.5, HOSTILE: 0.5}}
    banks = [SVB_2021Q4 | {"name": name, "portfolio": each} for name, each in held.items()]
    events = [{"step": 0, "kind": "rate_shock", "change": 0.01}]
    page = visit(replay(run({"markets": markets, "banks": banks, "events": events})))
    page.select_option("select.banks", "A")
    # Bills fall to exp(−0.01) = 0.990, which costs the AfS book 0.27 and hides 1.01 in HtM.
    expect(page.locator("figure.price .keys")).to_have_text(f"bills 0.990{HOSTILE} 0.942")
    expect(page.locator(".holdings .holding")).to_have_count(3)
    expect(page.locator("figure.hidden small")).to_have_text(
        "Equity 24.8 − hidden loss 1.01 = 23.8"
    )
    expect(page.locator(".leverage .keys")).to_contain_text("With the hidden loss: 8.93")
    assert page.evaluate(BADLY_PLACED_WORDS) == []


def test_a_default_travels_along_the_loans(visit):
    page = visit(replay(run("interbank")))
    page.click(".player .first")
    expect(page.locator("figure.loans svg")).to_contain_text("owes 6 to")
    expect(page.locator(".loans .written-off")).to_have_count(0)
    page.click(".player .last")
    expect(page.locator(".loans .written-off")).to_have_count(2)
    expect(page.locator("figure.loans svg")).to_contain_text("3.5 lost")
    expect(page.locator(".harm .arrow")).to_have_count(2)
    assert page.evaluate(BADLY_PLACED_WORDS) == []


def test_a_player_of_chosen_charts_can_be_put_in_any_page_and_swap_its_run(visit):
    runs = (run("svb-2021q4", {"banks.0.max_leverage": each}) for each in (7.5, 6.5))
    films = [replay_data(each, charts=["withdrawals", "sheet"]) for each in runs]
    Path("lesson.html").write_text(
        f"""<meta charset="utf-8"><style>{player_style()}</style><div id="host"></div>
        <script>{player_script()}
        const films = {script_json(films)}, player = new bankrun.Player(host)
        host.addEventListener("end", () => (document.title = player.bank.final.stage))
        player.load(films[0], {{ step: Infinity }})</script>""",
        "utf-8",
    )
    page = visit(Path("lesson.html").resolve().as_uri())
    assert (page.locator("figure").count(), page.title()) == (2, "2")
    page.evaluate("player.load(films[1])")
    assert (reading(page, "withdrawals"), page.title()) == (126.13, "3")


def test_the_controls_and_the_charts_fit_on_the_first_screen_and_each_has_help(visit, server):
    page = visit(server)
    for size in LAPTOP, {"width": 1920, "height": 1080}:
        page.set_viewport_size(size)
        parts = page.locator("figure, .sentence, .readings, #download").all()
        assert len(parts) == 10
        for part in parts:
            expect(part).to_be_in_viewport(ratio=0.99)
    unexplained = "aside :is(input, select, button):not([title], [title] *, [hidden])"
    expect(page.locator(unexplained)).to_have_count(0)
    page.click(".explain")
    expect(page.get_by_text(SLIDERS["threshold"].help)).to_be_visible()

    page.set_viewport_size(PHONE)
    page.get_by_text("Settings").click()
    page.locator("#threshold").fill("6.5")
    says(page, "$126.1bn")
    expect(page.locator(".headline")).to_be_in_viewport()


def test_a_slider_changes_the_outcome_in_its_own_tab_and_reset_keeps_the_pin(visit, server):
    other, page = visit(server), visit(server)
    page.locator("#threshold").fill("6.5")
    says(page, "$126.1bn: HtM re-marked")
    expect(page.locator("#threshold-value")).to_have_value("6.5")
    other.check("#panic")
    says(other, "$113.9bn")
    page.click("#pin")
    expect(page.locator(".withdrawals .ghost")).to_have_count(1)
    page.click("#reset")
    expect(page.locator("#threshold")).to_have_value("7.5")
    expect(page.locator(".withdrawals .ghost")).to_have_count(1)
    expect(page.locator("#pinned")).to_contain_text("Pinned: The run on SVB stops at $126.1bn")
    page.select_option("#config", "franchise")
    expect(page.locator(".ghost")).to_have_count(0)


def test_an_impossible_setting_shows_a_message_and_keeps_the_last_good_run(visit, server):
    page = visit(server)
    press(page, "End")
    page.locator("#rumour-value").fill("180")
    page.locator("#rumour-value").blur()
    expect(page.locator("#message")).to_contain_text("SVB has only 164 uninsured")
    says(page, "$26.0bn")
    expect(page.locator("#rumour")).to_have_value("0")
    page.locator("#rumour").fill("55")
    says(page, "$113.9bn")
    expect(page.locator("#message")).to_be_hidden()


def test_an_intervention_plays_beside_the_first_future_and_can_be_shared(visit, server):
    page = visit(f"{server}#config=svb-2022q1")
    press(page, "ArrowRight", "ArrowRight")
    page.select_option("#kind", "guarantee")
    page.click("#intervene")
    says(page, "$36.4bn")
    expect(page.locator(".marks")).to_contain_text("3: guarantee")
    expect(page.locator(".withdrawals svg")).to_contain_text("without events 163.6")
    expect(page.locator("#pinned")).to_contain_text("$163.6bn, and it is illiquid")
    with page.expect_download() as download:
        page.click("#download")
    download.value.save_as("mine.yaml")
    expect(page).to_have_url(f"{server}#config=svb-2022q1&bank=SVB&act=guarantee:3:1:SVB")
    linked = visit(page.url)
    press(linked, "End")
    final = as_json("run", "mine.yaml", "--no-plots")["banks"][0]["final"]
    assert round(final["withdrawals"], 2) == reading(linked, "withdrawals") == 36.42
    page.click("#undo")
    says(page, "illiquid")


def test_the_least_amount_that_is_filled_in_saves_the_bank(visit, server):
    page = visit(f"{server}#config=svb-2022q1")
    page.get_by_role("button", name="keep HtM").click()
    expect(page.locator("#found")).to_contain_text("At step 1, ")
    page.click("#intervene")
    says(page, "AfS sold")


def test_a_rule_brings_its_sliders_and_takes_them_away_again(visit, server):
    page = visit(server)
    page.select_option("#bank_rule-value", "CashBuffer")
    page.get_by_role("slider", name="buffer").fill("20")
    expect(page.locator(".sheet svg")).to_contain_text("Cash20")
    page.select_option("#bank_rule-value", "Standard")
    expect(page.get_by_role("slider", name="buffer")).to_have_count(0)
    says(page, "$26.0bn")


def test_a_typed_balance_sheet_and_an_opened_file_run_and_survive_a_reload(visit, server):
    def ends_after_a_reload(mark, words):
        expect(page).to_have_url(re.compile(mark))
        page.reload()
        expect(page.locator("#config option:checked")).to_contain_text("(yours)")
        press(page, "End")
        says(page, words)

    page = visit(server)
    page.click("#own")
    for key, value in (STYLISED | {"name": "Ours & co: 1", "cash": "-5"}).items():
        page.fill(f"[name={key}]", str(value))
    press(page, "Enter")
    expect(page.locator("#sheet-message")).to_contain_text("Cash: '-5' is out of range")
    page.fill("[name=cash]", "8")
    press(page, "Enter")
    ends_after_a_reload("sheet.cash=8", "No money leaves Ours & co: 1")

    mine = load_config("svb-2022q1", {"banks.0.name": "Société"})
    Path("mine.yaml").write_text(mine.to_yaml(), "utf-16")
    page.set_input_files("#file", "mine.yaml")
    ends_after_a_reload("file=", "Société fails: depositors ask for $163.6bn")


def set_box(page, name, value):
    page.fill(f"#{name}", str(value))
    page.locator(f"#{name}").blur()
    page.wait_for_selector("body[aria-busy=false]")


def boxes(page):
    return page.eval_on_selector_all("#knobs [type=number]", "all => all.map((box) => box.value)")


def test_one_outflow_leaves_the_next_alone_and_the_link_gives_the_same_run(visit, server):
    page = visit(f"{server}#config=svb-march-2023")
    set_box(page, "outflow\\.2-value", 0)
    set_box(page, "outflow-value", 30)
    says(page, "to pay $30.0bn")
    expect(page).to_have_url(re.compile("&set=outflow:30:SVB&set=outflow.2:0:SVB$"))
    linked = visit(page.url)
    press(linked, "End")
    says(linked, "to pay $30.0bn")
    assert boxes(linked) == boxes(page)


def test_a_double_click_acts_once_and_a_pin_outlasts_acting_undoing_and_reloading(visit, server):
    page = visit(f"{server}#config=svb-2022q1&set=threshold:11:SVB")
    page.click("#pin")
    expect(page.locator("#pinned")).to_contain_text("Pinned: The run on SVB stops")
    pinned = page.inner_text("#pinned")
    set_box(page, "threshold-value", 7.5)
    press(page, "Home")
    page.dblclick("#intervene")
    expect(page.locator("#in-force li")).to_have_text(["Step 1: Inject capital, amount 6.6"])
    expect(page).to_have_url(re.compile("act="))
    page.reload()
    expect(page.locator("#in-force li")).to_have_count(1)
    expect(page.locator("#pinned")).to_have_text(pinned)
    page.click("#undo")
    expect(page.locator("#in-force li")).to_have_count(0)
    expect(page.locator("#pinned")).to_have_text(pinned)


def test_without_a_pin_the_dotted_line_is_the_same_settings_with_no_intervention(visit, server):
    page = visit(f"{server}#config=svb-2021q4&act=guarantee:2:1:SVB")
    expect(page.locator("#pinned")).to_contain_text("$26.0bn")
    set_box(page, "threshold-value", 6.5)
    expect(page.locator("#pinned")).to_contain_text("$126.1bn")


def test_a_typed_bank_keeps_its_settings_through_its_form_another_config_and_a_reload(
    visit, server
):
    def submit(**fields):
        page.click("#own")
        for key, value in fields.items():
            page.fill(f"[name={key}]", value)
        page.get_by_role("button", name="Run this bank").click()
        expect(page.locator("#dialog")).to_be_hidden()

    page = visit(server)
    submit(name="Ours")
    for name, value in {"hidden_loss": 10, "speed": 0.5, "slope": 0.001}.items():
        set_box(page, f"{name}-value", value)
    before = boxes(page)
    submit()
    submit(name="Renamed", cash="30")
    assert boxes(page) == before
    page.select_option("#config", "franchise")
    expect(page).to_have_url(f"{server}#config=franchise")
    page.reload()
    page.select_option("#config", "Renamed (yours)")
    says(page, "Renamed")
    assert boxes(page) == before


def test_a_box_shows_the_whole_of_a_large_number(visit, server):
    page = visit(server)
    page.fill("#amount", "280000000000")
    assert page.evaluate("amount.scrollWidth <= amount.clientWidth")
    assert page.evaluate("settings.scrollWidth <= settings.clientWidth")


def test_a_page_folds_its_time_axis_where_the_figures_do(visit):
    result = run("svb-2021q4", {"events": [{"step": 900, "kind": "rumour", "amount": 30}]})
    page = visit(replay(result))
    press(page, "End")
    line = page.get_attribute(".withdrawals .run", "d")
    drawn = np.array(re.findall(r"[ML]([\d.]+)", line), float)
    places = StepScale(result).place(np.array(replay_data(result)["steps"]))
    assert (drawn - drawn[0]) / np.ptp(drawn) == pytest.approx(places, abs=0.002)
    expect(page.locator(".withdrawals .fold")).to_have_count(2 * len(StepScale(result).folds))


def test_a_leverage_beyond_the_axis_is_written_and_unpaid_depositors_are_not_rounded_away(visit):
    line = {"step": 3, "kind": "facility", "collateral": "loans", "bank": "Aspen", "limit": 61.3}
    page = visit(replay(run("neighbours", {"events": [line]})))
    page.select_option("select.banks", "Aspen")
    page.click(".last")
    expect(page.locator(".leverage svg")).to_contain_text(f"↑ {reading(page, 'leverage'):.1f}")
    expect(page.locator(".depositors figcaption")).to_contain_text(re.compile("Unpaid.*99% is"))


def test_a_port_that_is_in_use_is_refused(server):
    port = server.rstrip("/").rpartition(":")[2]
    assert "in use" in refusal("dashboard", "--no-browser", "--port", port)


def test_a_real_run_builds_beside_its_record_and_its_sources(visit):
    page = visit(replay(run("svb-march-2023")))
    sold = page.locator("figure.observed tr", has_text="Securities sold").locator("td")
    expect(sold).to_have_text(["…", "21"])
    expect(page.locator(".sources")).to_contain_text("California DFPI")
    expect(page.locator(".withdrawals svg .observed")).to_have_count(2)
    expect(page.locator(".withdrawals svg")).to_contain_text("9 March 2023")
    expect(page.locator(".sentence")).to_contain_text("hide a loss of $15.2bn")
    press(page, "End")
    page.get_by_role("button", name="insolvent").click()
    assert (reading(page, "withdrawals"), reading(page, "equity")) == (42, -0.97)
    expect(sold).to_have_text(["28.99", "21"])
    expect(page.locator(".sentence")).to_contain_text(re.compile("^9 March 2023: .*In the model"))
    expect(page.locator("figure.withdrawals")).to_contain_text("Beyond 39, HtM must be sold")
    assert not re.search("hreshold|theory \\d", page.inner_text(".charts"))


def test_labels_and_sources_stay_text(visit):
    overrides = {"events.0.label": HOSTILE, "observed.0.source": HOSTILE}
    page = visit(replay(run("svb-march-2023", overrides)))
    press(page, "ArrowRight")
    for part in ".sentence", ".marks", ".sources":
        expect(page.locator(part)).to_contain_text(HOSTILE[:8])


def test_a_bank_that_cannot_pay_has_the_leverage_of_its_balance_sheet(visit):
    page = visit(replay(run("svb-2022q1")))
    press(page, "End")
    expect(page.locator(".leverage small")).to_have_text("14 = assets 75 / equity 5.34")
    page.click(".tables")
    expect(page.locator(".leverage thead")).to_contain_text("LeverageIf all requests were paid")
    expect(page.locator(".leverage tr:last-child td")).to_have_text(["14.03", "7.5", "7.5"])


@pytest.mark.parametrize("config", ["third-bank", "svb-march-2023"])
def test_a_replay_meets_wcag_as_charts_and_as_tables(visit, accessibility_faults, config):
    page = visit(replay(run(config, {"banks.*.depositors.count": 10})))
    press(page, "End")
    page.click(".explain")
    assert accessibility_faults(page) == []
    for chart in page.locator(".plot svg").all():
        assert re.search(r"\. .*\d", chart.get_attribute("aria-label"))
    page.click(".tables")
    page.set_viewport_size(ZOOMED)
    expect(page.locator(".plot table")).to_have_count(page.locator("figure").count())
    assert accessibility_faults(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") == ZOOMED["width"]


def test_the_dashboard_meets_wcag_with_a_message_a_form_and_on_a_phone(
    visit, server, accessibility_faults
):
    page = visit(server)
    page.locator("#rumour-value").fill("180")
    page.locator("#rumour-value").blur()
    expect(page.locator("#message")).to_be_visible()
    assert accessibility_faults(page) == []
    page.set_viewport_size(ZOOMED)
    press(page, "Escape")
    page.get_by_text("Settings").click()
    page.click("#own")
    assert accessibility_faults(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") == ZOOMED["width"]
    assert page.evaluate("dialog.scrollWidth <= dialog.clientWidth")


def test_the_keyboard_alone_reaches_every_control_and_rescues_a_bank(visit, server):
    def tab_to(selector):
        for _ in range(80):
            press(page, "Tab")
            if page.evaluate("(to) => document.activeElement.matches(to)", selector):
                return
        pytest.fail(f"Tab never reaches {selector}")

    page = visit(f"{server}#config=svb-2022q1")
    page.evaluate(NOTE_EACH_VISIBLE_FOCUS)
    tab_to("#kind")
    press(page, "ArrowDown")
    tab_to("#intervene")
    press(page, "Enter")
    expect(page.locator("#undo")).to_be_enabled()
    tab_to("#undo")
    press(page, "Enter")
    expect(page.locator("#intervene")).to_be_focused()
    tab_to(".scrub")
    press(page, "Home", "ArrowUp", "ArrowRight")
    expect(page.locator(".scrub")).to_have_attribute("aria-valuetext", "Step 2: AfS sold")
    tab_to(".creditors button")
    missed = page.locator(":is(button, select, input):visible:enabled:not([data-seen], #panic)")
    expect(missed).to_have_count(0)


def test_with_reduced_motion_no_step_flickers_past(visit):
    page = visit(replay(run("svb-2021q4")))
    page.clock.install()
    steps = []
    for motion in "no-preference", "reduce":
        page.emulate_media(reduced_motion=motion)
        press(page, "Home", " ")
        page.clock.run_for(7000)
        steps.append(int(page.inner_text(".step")))
    assert steps[0] > 7 >= steps[1]
    page.close()
