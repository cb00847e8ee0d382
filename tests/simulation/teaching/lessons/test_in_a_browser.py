"""The site from disk in Chromium, with every outside request blocked."""

import shlex
import shutil
from pathlib import Path

import pytest

from bankrun.simulation.teaching.lessons.glossary import BUNDLED
from bankrun.simulation.teaching.lessons.page import lesson_html
from bankrun.simulation.teaching.lessons.runs import page_run
from bankrun.simulation.teaching.lessons.site import read_site
from support import HOSTILE, as_json, invoke

expect = pytest.importorskip("playwright.sync_api").expect

SMALL_PHONE = {"width": 320, "height": 568}
FOCUSED_NAME = """() => {
  const node = document.activeElement
  return node.matches("button") ? (node.ariaLabel ?? node.textContent) : ""
}"""
OWN_LESSON = """
# Data

1. Nothing <!-- yes -->
2. Little <!-- yes. See *[cash](glossary.md#cash)*, either way. -->

<!-- lab
config: stylised-afs
charts: [sheet]
sliders: {Cash: {key: banks.0.cash, stops: [5, 6]}}
-->

## Verdict

Read the [slides](slides.pdf).
"""
CROWDED_STOPS = """() => {
  const box = (span) => {
    const words = new Range()
    words.selectNodeContents(span)
    return words.getBoundingClientRect()
  }
  return [...document.querySelectorAll(".scale span + span")]
    .filter((span) => box(span).left - box(span.previousSibling).right < 8)
    .map((span) => span.textContent)
}"""
STEPS_WITH_THE_CHART_HIDDEN = """() => {
  const chart = document.querySelector(".player figure"), hidden = []
  const over = (x, y) => chart.contains(document.elementFromPoint(x, y))
  for (let step = 0; document.querySelector("#after").hidden; step++) {
    document.querySelector(".player .forward").click()
    const { left, right, top, bottom } = chart.querySelector(".plot").getBoundingClientRect()
    const heights = [top + 2, (top + bottom) / 2, bottom - 20, bottom - 2]
    if (!heights.every((y) => over((left + right) / 2, y))) hidden.push(step)
  }
  return hidden
}"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """The bundled site, cut down to one lesson and the game."""
    source, out = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("site")
    for page in BUNDLED.glob("*.md"):
        if page.name in {"README.md", "glossary.md", "solo.md", "1-a-run-that-stops.md"}:
            shutil.copy(page, source)
        else:
            (source / page.name).write_text("Left out.")
    assert invoke("lessons", source, "--out", out).exit_code == 0
    return out.as_uri() + "/"


def assert_shows(page, *arguments):
    """The page's figures are those of `bankrun run` with these arguments."""
    final = as_json("run", *arguments, "--no-plots")["banks"][0]["final"]
    for column in "withdrawals", "paid", "sold", "equity":
        expect(page.locator(f"[data-reading={column}]")).to_have_text(f"{final[column]:.2f}")


def test_a_student_predicts_watches_explores_and_solves_the_exercise(site, visit):
    page = visit(site, "index.html", ready="h1")
    page.get_by_role("link", name="The first withdrawals", exact=True).click()
    threshold = page.get_by_role("slider", name="Threshold")
    page.get_by_role("button", name="equity", exact=True).first.click()
    expect(page.locator(":popover-open")).to_contain_text("takes every loss")
    page.keyboard.press("Escape")
    expect(threshold).to_be_disabled()
    assert "stops at" not in page.inner_text("main")

    page.get_by_role("button", name="All 22").press("Enter")
    expect(page.locator(".player .step")).not_to_have_text("0")
    expect(page.locator("#after")).to_be_hidden()
    page.click(".player .last")
    expect(page.locator("#verdict")).to_contain_text("You said “All 22”. Not quite. That")
    assert "stops at" in page.inner_text("main")

    threshold.press("Home")
    expect(page.locator("[data-reading=withdrawals]")).to_have_text("13.00")
    assert_shows(page, *shlex.split(page.text_content("#repeat code"))[2:])
    expect(page.locator("#map .tried")).to_have_count(2)
    page.get_by_text("Check this setting").click()
    expect(page.locator(".check .reply")).to_contain_text("Not yet")
    page.get_by_role("button", name="Try Threshold 3.75, Copy others No").click()
    page.get_by_text("Check this setting").click()
    expect(page.locator(".check .reply")).to_contain_text("That is it")

    page.reload()
    assert_shows(page, "stylised-cash", "--set", "banks.0.max_leverage=3.75")
    page.set_viewport_size({"width": 390, "height": 844})
    page.get_by_text("Fill in all").click()
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    page.click("#map [aria-current=true]")
    expect(page.get_by_role("button", name="Pause")).to_be_in_viewport()


def test_a_handout_is_one_file_in_which_names_stay_text(visit):
    name = f"{HOSTILE} <!-- *a* | [b](c) {{0}}"
    settings = [f"--set={key}={name}" for key in ("name", "unit", "banks.0.name")]
    sliders = "--vary", "market.slope=0:0.02:2", "--vary", "banks.0.cash=4,5"
    assert invoke("lessons", "stylised-afs", *settings, *sliders, "--out", "a.html").exit_code == 0
    page = visit(Path("a.html").resolve().as_uri() + "#at=7,7")
    assert page.inner_text("h1") == page.inner_text("th >> nth=0") == name
    page.click("#skip")
    page.get_by_role("slider", name="Price impact").fill("1")
    assert_shows(page, "stylised-afs", "--set", "market.slope=0.02")
    page.get_by_role("slider", name="Cash").fill("0")
    assert_shows(page, "stylised-afs", "--set", "market.slope=0.02", "--set", "banks.0.cash=4")
    assert page.locator("article :is(em, a, b:not(#map b))").count() == 0


def test_a_lecturers_own_replies_headings_and_files_work(visit):
    slides = bytes(range(256)) * 20_000
    Path("slides.pdf").write_bytes(slides)
    Path("own.md").write_text(OWN_LESSON, "utf-8")
    assert invoke("lessons", "own.md", "--out", "own.html").exit_code == 0
    page = visit(Path("own.html").resolve().as_uri())
    assert "either" not in page.inner_text("main")
    page.get_by_role("button", name="Little").click()
    page.click(".player .last")
    expect(page.locator("#verdict")).to_have_text("You said “Little”. Right. See cash, either way.")
    page.click("#verdict em button")
    expect(page.locator(":popover-open")).to_contain_text("pay out at once")
    page.keyboard.press("Escape")
    with page.expect_download() as download:
        page.get_by_role("link", name="slides").click()
    assert download.value.suggested_filename == "slides.pdf"
    assert Path(download.value.path()).read_bytes() == slides


def test_the_first_page_leads_to_the_solo_game_and_back(site, visit):
    page = visit(site, "index.html", ready="h1")
    page.get_by_role("link", name="play the game").click()
    expect(page.get_by_role("button").first).to_be_visible()
    page.get_by_role("link", name="All lessons").click()
    expect(page).to_have_url(site + "index.html")


def tab_to(page, name, key="Tab"):
    """Press the key until the control with this name has the focus."""
    for _ in range(80):
        page.keyboard.press(key)
        if name in page.evaluate(FOCUSED_NAME):
            return
    pytest.fail(f"the keyboard never reaches {name}")


def test_a_lesson_can_be_done_by_keyboard_and_meets_wcag(site, visit, accessibility_faults):
    page = visit(site, "1-a-run-that-stops.html")
    press, focused = page.keyboard.press, page.locator(":focus")
    page.evaluate("document.querySelector('.speed').value = 0.25")  # so that it can be paused
    tab_to(page, "equity")
    press("Enter")
    assert accessibility_faults(page) == []
    press("Escape")
    tab_to(page, "All 22")
    press("Space")
    expect(focused).to_have_text("Pause")
    press("Space")
    expect(focused).to_have_text("Play")
    tab_to(page, "Were you right?", "Shift+Tab")
    press("Enter")
    expect(focused).to_contain_text("The answer is “3”")
    tab_to(page, "Play Threshold 4, Copy others Yes")
    press("Enter")
    press("End")
    expect(page.locator("[data-reading=withdrawals]")).to_have_text("22.00")
    tab_to(page, "Back to the text", "Shift+Tab")
    press("Enter")
    expect(focused).to_have_accessible_name("Play Threshold 4, Copy others Yes")
    for name in "Fill in all", "Threshold 3.75, Copy others No", "Check this setting":
        tab_to(page, name)
        press("Enter")
    expect(page.locator(".check .reply")).to_contain_text("That is it")
    assert accessibility_faults(page) == []

    page.set_viewport_size(SMALL_PHONE)
    assert accessibility_faults(page) == []
    for file in "index.html", "glossary.html":
        page.goto(site + file)
        assert accessibility_faults(page) == []


def test_stops_with_long_names_stand_apart_on_a_laptop(visit):
    site = read_site(BUNDLED)
    lesson = site["12-march-2023.md"]
    runs = [page_run(lesson.lab, lesson.lab.start)] * lesson.runs
    Path("page.html").write_text(lesson_html(lesson, runs, site), "utf-8")
    page = visit(Path("page.html").resolve().as_uri())
    for width in 1280, 1366, 1920:
        page.set_viewport_size({"width": width, "height": 768})
        assert page.evaluate(CROWDED_STOPS) == [], width


def test_every_lesson_keeps_its_first_chart_in_sight_on_a_phone(visit):
    """Each page holds its first run at every position, which spares the other runs."""
    site, size = read_site(BUNDLED), 0
    Path("page.html").write_text("Empty")
    page = visit(Path("page.html").resolve().as_uri(), ready="body")
    page.set_viewport_size(SMALL_PHONE)
    page.emulate_media(reduced_motion="reduce")
    for lesson in site.values():
        lab = lesson.lab
        runs = [page_run(lab, lab.start)] * lesson.runs if lab else []
        size += Path("page.html").write_text(lesson_html(lesson, runs, site), "utf-8")
        page.goto(page.url.partition("#")[0])
        if lab:
            page.click("#before .choices button")
            assert page.evaluate(STEPS_WITH_THE_CHART_HIDDEN) == [], lesson.title
            assert page.locator(".plot svg").count() == len(lab.charts)
            assert page.is_visible("#map")
        assert page.evaluate("document.documentElement.scrollWidth") == 320, lesson.title
    page.emulate_media(reduced_motion="no-preference")
    assert size < 25e6
