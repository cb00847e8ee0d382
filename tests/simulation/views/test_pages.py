"""Both pages in a real browser, with every outside request blocked."""

import re
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from bankrun.simulation import run
from support import BANKRUN, HOSTILE, as_json, refusal

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
expect.set_options(timeout=30_000)

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
CHROMIUM = next(filter(None, map(shutil.which, BROWSERS)), None)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no Chromium on PATH")

LAYER = """([chart, layer]) => {
    const plots = Bokeh.documents.map((document) => document.roots()[0])
    const plot = plots.find((each) => each.name === chart)
    return plot.renderers.find((each) => each.data_source.name === layer).data_source.data
}"""


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture(scope="module")
def server():
    command = *BANKRUN, "dashboard", "--port", "0", "--no-browser"
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as serving:
        yield re.search(r"http://127\.0\.0\.1:\d+/", serving.stdout.readline())[0]
        serving.kill()


@pytest.fixture
def visit(browser):
    """Opens pages. The test fails if one logs an error or asks for anything from outside."""
    context, faults = browser.new_context(viewport={"width": 1280, "height": 720}), []

    def open_page(url):
        def guard(route):
            if route.request.url.startswith(url):
                route.continue_()
            else:
                faults.append(route.request.url)
                route.abort()

        page = context.new_page()
        page.route("**/*", guard)
        page.on(
            "console", lambda said: said.type in {"error", "warning"} and faults.append(said.text)
        )
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(url)
        page.wait_for_selector("body[data-drawn]")
        return page

    yield open_page
    context.close()
    assert faults == []


def replay(result):
    Path("replay.html").write_text(result.replay(), "utf-8")
    return Path("replay.html").resolve().as_uri()


def layer(page, chart, name):
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.evaluate(LAYER, [chart, name])


def shows(page, row):
    expect(page.locator("#step")).to_have_text(str(row.step))
    for column in "withdrawals", "paid", "sold", "equity", "leverage":
        assert float(page.inner_text(f"#{column}")) == pytest.approx(row[column], abs=0.0051)
    assert float(page.inner_text("#price")) == pytest.approx(row.price, abs=0.000051)
    assert layer(page, "withdrawals", "run")["y"][-1] == pytest.approx(row.withdrawals)


def test_stepping_shows_the_numbers_of_steps_csv(visit):
    folder = run("svb-2022q1").save("run").resolve()
    steps, page = pd.read_csv(folder / "steps.csv"), visit((folder / "replay.html").as_uri())
    shows(page, steps.loc[0])
    for key, step in (
        ("ArrowRight", 1),
        ("ArrowRight", 2),
        ("ArrowLeft", 1),
        ("End", len(steps) - 1),
    ):
        page.keyboard.press(key)
        shows(page, steps.loc[step])
    page.locator("#scrub").fill("9")
    shows(page, steps.loc[9])
    page.get_by_role("button", name="3: HtM re-marked").click()
    shows(page, steps.loc[3])
    expect(page.locator("#sentence")).to_contain_text("re-marks its whole HtM book")
    assert any(text.startswith("Re-marked") for text in layer(page, "sheet", "names")["text"])


def test_space_plays_to_the_end_and_pauses(visit):
    page = visit(replay(run("svb-2022q4")))
    page.keyboard.press(" ")
    expect(page.locator("#play")).to_have_text("Pause")
    page.keyboard.press(" ")
    expect(page.locator("#play")).to_have_text("Play")
    page.click("#play")
    expect(page.locator("#step")).to_have_text("6")
    expect(page.locator("#play")).to_have_text("Play")
    expect(page.locator("#leverage")).to_have_text("no equity")


def test_names_stay_text_and_the_selector_follows_each_bank(visit):
    result = run("neighbours", {"name": HOSTILE, "unit": "$$x$$ \\(", "banks.1.name": HOSTILE})
    page = visit(replay(result))
    page.select_option("#bank", label=HOSTILE)
    page.click("#last")
    shows(page, result.final.loc[HOSTILE])
    assert page.title().startswith(HOSTILE)
    assert HOSTILE in layer(page, "harm", "names")["text"]
    assert page.locator("b:not([id])").count() == 0
    assert len(layer(page, "harm", "arrows")["x0"]) == 4
    page.click("#first")
    assert len(layer(page, "harm", "arrows")["x0"]) == 0


def test_the_network_wakes_up_as_the_cursor_moves(visit):
    page = visit(replay(run("word-of-mouth")))
    assert len(layer(page, "depositors", "links")["x0"]) == 400
    assert len(layer(page, "depositors", "state0")["x"]) == 196
    page.click("#last")
    assert len(layer(page, "depositors", "state0")["x"]) == 0


@pytest.mark.parametrize("size", [(1280, 720), (1920, 1080)])
def test_the_controls_and_the_charts_fit_on_the_first_screen(visit, server, size):
    page = visit(server)
    page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
    parts = page.locator("figure:visible, #sentence, #price, #download, #marks").all()
    assert len(parts) == 11
    for part in parts:
        expect(part).to_be_in_viewport(ratio=0.99)


def test_a_slider_changes_the_outcome_in_its_own_tab_and_reset_undoes_it(visit, server):
    other, page = visit(server), visit(server)
    page.locator("#threshold").fill("6.5")
    expect(page.locator("#headline")).to_contain_text("$126.1bn: HtM re-marked")
    expect(page.locator("#threshold-value")).to_have_value("6.5")
    other.check("#panic")
    expect(other.locator("#headline")).to_contain_text("$113.9bn")
    page.click("#pin")
    assert layer(page, "withdrawals", "ghost")["y"][-1] == pytest.approx(126.128, abs=1e-3)
    page.click("#reset")
    expect(page.locator("#headline")).to_contain_text("$26.0bn")
    expect(page.locator("#threshold")).to_have_value("7.5")
    assert len(layer(page, "withdrawals", "ghost")["y"]) == 0


def test_an_impossible_setting_shows_a_message_and_keeps_the_last_good_run(visit, server):
    page = visit(server)
    page.locator("#rumour").fill("180")
    expect(page.locator("#message")).to_contain_text("SVB has only 164 uninsured")
    expect(page.locator("#headline")).to_contain_text("$26.0bn")
    page.click("#message")  # which fails if a chart covers it
    expect(page.locator("#rumour")).to_have_value("0")
    page.locator("#rumour").fill("55")
    expect(page.locator("#headline")).to_contain_text("$113.9bn")
    expect(page.locator("#message")).to_be_hidden()


def test_an_intervention_plays_beside_the_first_future_and_can_be_downloaded(visit, server):
    page = visit(server)
    page.select_option("#config", "svb-2022q1")
    expect(page.locator("#headline")).to_contain_text("illiquid")
    page.locator("#scrub").fill("2")
    page.select_option("#kind", "guarantee")
    page.click("#intervene")
    expect(page.locator("#headline")).to_contain_text("$36.4bn")
    expect(page.locator("#marks")).to_contain_text("3: guarantee")
    assert layer(page, "withdrawals", "ghost")["y"][-1] == pytest.approx(163.5626, abs=1e-4)
    with page.expect_download() as download:
        page.click("#download")
    download.value.save_as("mine.yaml")
    page.click("#last")
    final = as_json("run", "mine.yaml", "--no-plots")["banks"][0]["final"]
    assert f"{final['withdrawals']:.2f}" == page.inner_text("#withdrawals") == "36.42"
    page.click("#undo")
    expect(page.locator("#headline")).to_contain_text("illiquid")


def test_a_port_that_is_in_use_is_refused(server):
    port = server.rstrip("/").rpartition(":")[2]
    assert "in use" in refusal("dashboard", "--no-browser", "--port", port)
