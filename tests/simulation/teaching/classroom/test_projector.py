"""The lecturer's page and the projector's, in Chromium at 1280 by 720."""

import pytest

from bankrun.simulation.teaching.classroom.moves import Advance, End, Show, Start

expect = pytest.importorskip("playwright.sync_api").expect

IS_WHOLE = """(each) => {
  const { right, bottom } = each.getBoundingClientRect()
  return each.scrollWidth <= each.clientWidth + 1 && right <= innerWidth && bottom <= innerHeight
}"""


def test_a_press_just_after_the_timer_has_ended_a_round_does_not_open_the_next(serving, tab, act):
    with serving() as server:
        lecturer = tab(1280, 720)
        lecturer.clock.install()
        lecturer.goto(server.lecturer_url)
        expect(lecturer.locator("#start")).to_be_visible()
        lecturer.clock.pause_at(lecturer.evaluate("Date.now()") / 1000 + 5)
        act(server, Start(settings={"seconds": 2}), Advance)
        expect(lecturer.locator("#round")).to_have_text("After round 1 of 4")
        lecturer.clock.run_for(500)
        lecturer.keyboard.press("PageDown")
        lecturer.click("#advance", force=True)
        expect(lecturer.locator("#advance")).to_have_text("Time is up")
        lecturer.click("#rumour")
        expect(lecturer.locator("#rumour")).to_be_disabled()
        assert (server.room.phase, list(server.room.game.news)) == ("between", ["rumour"])
        lecturer.clock.resume()
        lecturer.click("text=Open round 2")
        expect(lecturer.locator("#round")).to_contain_text("ound 2 of 4")


def test_page_down_in_the_projectors_window_works_only_beside_the_lecturers_page(serving, tab, act):
    with serving() as server:
        act(server, Start(settings={"seconds": 0}))
        lecturer, student = tab(1280, 720), tab(1280, 720)
        lecturer.goto(server.lecturer_url)
        student.goto(server.screen_url)
        with lecturer.expect_popup() as opened:
            lecturer.click("#to-screen")
        for page in student, opened.value:
            expect(page.locator("#title")).to_have_text("Game 1")
            page.keyboard.press("PageDown")
        expect(student.locator("#title")).to_have_text("Round 1 of 4")
        assert server.room.turn == "1.1.deciding"


def test_after_a_restart_the_lecturer_is_told_that_the_open_round_has_no_clock(serving, tab, act):
    lecturer = tab(1280, 720)
    with serving() as server:
        act(server, Start(settings={"seconds": 600}), Advance)
        lecturer.goto(server.lecturer_url)
        expect(lecturer.locator("#progress")).to_have_text(
            "Only bots have money in the bank, and they have answered."
        )
    with serving(server.server_address[1]):
        expect(lecturer.locator("#progress")).to_contain_text("this round has no clock")


def test_a_long_address_and_long_titles_leave_the_slides_whole(serving, tab, act):
    address = "https://economics.example.edu/teaching/money-201/game1/"
    settings = {"seconds": 600, "disclosed": True, "insured": True, "visible": False}
    with serving(address=address, bank="svb-2021q4") as server:
        screen = tab(1280, 720, reduced_motion="reduce")
        screen.goto(server.screen_url)
        for moves, title in ([Start(settings=settings), Advance], "Round 1"), ([End()], "survived"):
            act(server, *moves)
            expect(screen.locator("#title")).to_contain_text(title)
            assert all(each.evaluate(IS_WHOLE) for each in screen.locator("header > *").all())

        act(server, Show(slide="clearing", game=1))
        expect(screen.locator("#notes")).to_contain_text("The class alone cannot break this bank.")
        act(server, Show(slide="replay", game=1))
        for label in "Owes + equity", "Sold (USD)":
            expect(screen.locator("#replay text", has_text=label)).to_be_in_viewport(ratio=1)
        assert screen.locator("#replay .plot").first.bounding_box()["height"] > 250
