"""The solo game, whose outcomes are all worked out when its page is built."""

from pathlib import Path

import pytest

from bankrun.simulation.teaching.classroom.solo import outcomes, solo_html


def position(scenario, crowd, made):
    data = outcomes()
    [crowds] = (each["crowds"] for each in data["scenarios"] if each["name"] == scenario)
    values = (data["values"][place] for place in crowds[crowd][made])
    return dict(zip([*data["keys"]["room"], *data["keys"]["seat"]], values, strict=True))


def test_the_outcomes_bear_out_the_questions_that_follow_them():
    assert position("An ordinary day", "nervous", "stay stay stay")["payoff"]["total"] == 120
    assert position("An ordinary day", "calm", "half stay half")["payoff"]["total"] == 75 + 30
    assert position("A rumour", "calm", "stay stay stay")["failed"] is False
    assert position("A rumour", "nervous", "stay stay")["payoff"]["total"] < 70
    for crowd in "calm", "ordinary", "nervous":
        insured = position("Deposit insurance", crowd, "stay stay stay")
        assert insured["report"] == "Nobody took money out in the whole game."
        assert not insured["failed"]
        rumour, plain = (position(name, crowd, "stay") for name in ("A rumour", "An ordinary day"))
        assert [key for key in plain if plain[key] != rumour[key]] == ["news"]


def test_the_page_stands_alone_and_is_played_by_keyboard(tab, accessibility_faults, press):
    expect = pytest.importorskip("playwright.sync_api").expect
    Path("solo.html").write_text(solo_html(), "utf-8")
    assert Path("solo.html").stat().st_size < 200_000
    page, asked = tab(320, 640), []
    page.on("request", lambda request: asked.append(request.url))
    page.add_init_script("Math.random = () => 0.99")
    page.goto(Path("solo.html").resolve().as_uri())
    for button in "A rumour", "Take all", "See what the others do":
        press(page, button)
    expect(page.locator("#spoken")).to_contain_text("The bank failed")
    expect(page.locator("#second")).to_have_text("$100")
    stayed = position("A rumour", "nervous", "stay stay")["payoff"]["total"]
    expect(page.locator("#instead")).to_contain_text(f"${stayed:.2f}, bank fails")
    assert accessibility_faults(page) == []
    press(page, "Play another game")
    expect(page.locator("#played td")).to_have_text(["A rumour", "nervous", "failed", "$100"])
    assert accessibility_faults(page) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= 320
    assert asked == [page.url]


@pytest.mark.parametrize("storage", [True, False], ids=["storage", "no storage"])
def test_results_outlast_a_reload_until_cleared_or_the_page_says_that_they_will_not(tab, storage):
    expect = pytest.importorskip("playwright.sync_api").expect
    Path("solo.html").write_text(solo_html(), "utf-8")
    page = tab()
    page.add_init_script("Math.random = () => 0")
    if not storage:
        page.add_init_script("Object.defineProperty(window, 'localStorage', {get() { throw 1 }})")
    page.goto(Path("solo.html").resolve().as_uri())
    for button in "text=An ordinary day", "#stay", "#stay", "#stay":
        page.click(button)
    page.reload() if storage else page.click("#again")
    expect(page.locator("#played td")).to_have_text(["An ordinary day", "calm", "survived", "$120"])
    expect(page.locator("#kept")).to_contain_text("keeps the table" if storage else "copy it")
    page.on("dialog", lambda dialog: dialog.accept())
    page.click("#forget")
    page.reload()
    expect(page.locator("#pick")).to_be_visible()
    expect(page.locator("#history")).to_be_hidden()
