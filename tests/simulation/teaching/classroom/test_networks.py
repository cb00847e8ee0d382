"""Pages in Chromium behind a proxy, and on the networks and browsers that break WebSockets."""

import re
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from bankrun.simulation.teaching.classroom.moves import Advance, Discard, Pause, Remove, Start
from support import ROOT

expect = pytest.importorskip("playwright.sync_api").expect

GUIDE = (ROOT / "docs" / "guides" / "classroom-network.md").read_text("utf-8")
[RECIPE] = re.findall(r"```nginx\n(.*?)```", GUIDE, re.DOTALL)
PLAIN = "location /econ/game/ { proxy_pass http://127.0.0.1:5007/; proxy_set_header Host $host; }"
"""Unlike the recipe, it drops WebSockets, strips the path and keeps the Host header."""
WATCHED_SOCKETS = """
window.sockets = []
window.WebSocket = class extends WebSocket {
  constructor(address) {
    super(address)
    sockets.push(this)
    this.addEventListener("message", (event) => {
      this.heard = true
      if (this.suspended) event.stopImmediatePropagation()
    })
  }
  send(text) { this.suspended || super.send(text) }
}
"""
"""Lists a page's WebSockets. A `suspended` one looks open and passes nothing, as in Safari."""
ON_A_SOCKET = "sockets.at(-1)?.heard && !sockets.at(-1).suspended"


@contextmanager
def nginx(location, port):
    if not (program := shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")):
        pytest.skip("nginx is not installed")
    kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
    folders = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
    Path("nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; events {}"
        f"http {{ {folders} access_log off; server {{ listen 127.0.0.1:{port}; {location} }} }}"
    )
    with subprocess.Popen([program, "-p", Path.cwd(), "-c", "nginx.conf", "-e", "log"]) as proxy:
        try:
            while proxy.poll() is None and not Path("nginx.pid").exists():
                time.sleep(0.02)
            yield
        finally:
            proxy.terminate()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def seated(tab, address, websockets=True):
    phone = tab()
    phone.add_init_script(WATCHED_SOCKETS if websockets else "delete window.WebSocket")
    phone.goto(address)
    phone.fill("#nickname", "Ada")
    phone.click("#door button")
    expect(phone.locator("#who")).to_have_text("Ada")
    return phone


def open_round(tab, link):
    lecturer = tab(1280, 720)
    lecturer.goto(link)
    lecturer.click("#start")
    lecturer.click("#advance")
    return lecturer


def choose(phone, choice):
    phone.click(f"#{choice}")
    expect(phone.locator(f"#{choice}")).to_have_attribute("aria-pressed", "true")


@pytest.mark.parametrize("websockets", [True, False], ids=["the recipe", "no WebSockets"])
def test_a_game_is_played_through_nginx_under_a_path(serving, tab, websockets):
    port = free_port()
    address = f"http://localhost:{port}/econ/game/"
    with serving(address=address) as server:
        location = (RECIPE if websockets else PLAIN).replace("5007", str(server.server_address[1]))
        with nginx(location, port):
            phone = seated(tab, address.removesuffix("/"))
            lecturer = open_round(tab, server.lecturer_url.replace(server.url, address))
            if websockets:
                phone.wait_for_function(ON_A_SOCKET)
            choose(phone, "half")
            assert bool(phone.evaluate(ON_A_SOCKET)) == websockets
            lecturer.on("dialog", lambda dialog: dialog.accept())
            lecturer.click("#end")
            expect(phone.locator("#second")).to_have_text("$110")
            expect(lecturer.frame_locator("iframe").locator("#title")).to_contain_text("survived")
            with lecturer.expect_download() as download:
                lecturer.click("text=Download the gradebook")
            assert "Ada,,False,False,1,1,1,1.00,110.00" in download.value.path().read_text("utf-8")


def test_a_phone_outlasts_a_suspended_socket_and_a_stopped_server_and_says_why(serving, tab):
    with serving() as server:
        phone = seated(tab, server.url)
        open_round(tab, server.lecturer_url).close()
        choose(phone, "stay")

        phone.wait_for_function(ON_A_SOCKET)
        phone.evaluate("sockets.at(-1).suspended = true")
        choose(phone, "half")
        phone.evaluate("sockets.at(-1).suspended = true")
        phone.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
        phone.wait_for_function(ON_A_SOCKET, timeout=9000)  # sooner than silence would tell it
        opened = phone.evaluate("sockets.length")

    banner = phone.locator("#offline")
    expect(banner).to_contain_text("does not answer")
    for status, words in (502, "not running behind it"), (200, "sign in"):
        phone.route("**/poll/*", lambda route, _, code=status: route.fulfill(status=code))
        phone.evaluate("link.connect()")
        expect(banner).to_contain_text(words)
        phone.unroute_all()
    phone.context.set_offline(True)
    expect(banner).to_contain_text("offline")
    phone.context.set_offline(False)
    phone.click("#all")
    phone.click("#identity summary")
    phone.fill("#new-number", " S  123")
    phone.click("#identify button")
    expect(phone.locator("#saved-number")).to_have_text("Sending…")
    # Firefox delays a WebSocket by longer after each one that fails, so none may be tried.
    assert phone.evaluate("sockets.length") == opened

    with serving(server.server_address[1]):
        expect(phone.locator("#saved-number")).to_have_text("Saved as S 123.")
        expect(phone.locator("#status")).to_contain_text("Recorded: you take all.")
        expect(banner).to_be_hidden()


UNTIMED = Start(settings={"seconds": 0})


@pytest.mark.parametrize("websockets", [True, False], ids=["WebSockets", "no WebSockets"])
def test_a_late_tap_gets_a_notice_that_stays_until_it_is_dismissed(serving, tab, act, websockets):
    with serving() as server:
        phone = seated(tab, server.url, websockets)
        act(server, UNTIMED, Advance)
        choose(phone, "half")
        if websockets:
            phone.wait_for_function(ON_A_SOCKET)
            phone.evaluate("sockets.at(-1).suspended = true")
        phone.context.set_offline(True)
        phone.click("#all")
        act(server, Advance)
        phone.context.set_offline(False)
        expect(phone.locator("#round")).to_have_text("After round 1 of 4")
        act(server, Advance)
        choose(phone, "stay")
        notice = phone.locator("#uncounted")
        expect(notice).to_be_visible()
        expect(notice).to_contain_text("Take all in round 1 did not count")
        expect(notice).to_contain_text("Your earlier choice, Take half, stands.")
        phone.click("#read")
        expect(notice).to_be_hidden()


@pytest.mark.parametrize(
    ("meanwhile", "why"),
    [([Pause(on=True)], "paused"), ([Discard(game=1), UNTIMED, Advance], "round ended")],
    ids=["a pause", "a new game with the same number"],
)
def test_a_tap_that_was_held_up_does_not_count_after(serving, tab, act, meanwhile, why):
    with serving() as server:
        phone = seated(tab, server.url, websockets=False)
        act(server, UNTIMED, Advance)
        expect(phone.locator("#round")).to_have_text("Round 1 of 4")
        phone.context.set_offline(True)
        phone.click("#all")
        act(server, *meanwhile)
        phone.context.set_offline(False)
        expect(phone.locator("#uncounted")).to_contain_text(why)
        assert server.room.students.keys().isdisjoint(server.room.game.open_round.choices)


def test_a_tap_whose_reply_was_lost_gets_no_notice_in_the_next_round(serving, tab, act):
    def lose_replies(route):
        route.fetch()
        route.abort()

    with serving() as server:
        phone = seated(tab, server.url, websockets=False)
        act(server, UNTIMED, Advance)
        expect(phone.locator("#round")).to_have_text("Round 1 of 4")
        phone.route("**/poll/*", lose_replies)
        with phone.expect_event("requestfailed", lambda sent: "decide" in sent.post_data):
            phone.click("#half")
        act(server, Advance, Advance)
        phone.unroute_all(behavior="wait")
        expect(phone.locator("#round")).to_have_text("Round 2 of 4")
        expect(phone.locator("#second")).to_have_text("$50")
        expect(phone.locator("#status")).to_contain_text("No answer means staying.")
        expect(phone.locator("#uncounted")).to_be_hidden()


def test_a_tap_that_was_not_sent_and_its_notice_outlast_a_reload(serving, tab, act):
    def tap_offline_and_leave(choice):
        phone.context.set_offline(True)
        phone.click(choice)
        phone.goto("about:blank")
        phone.context.set_offline(False)

    with serving() as server:
        phone = seated(tab, server.url, websockets=False)
        act(server, UNTIMED, Advance)
        expect(phone.locator("#round")).to_have_text("Round 1 of 4")
        tap_offline_and_leave("#half")
        phone.goto(server.url)
        expect(phone.locator("#status")).to_contain_text("Recorded: you take half.")

        tap_offline_and_leave("#all")
        act(server, Advance)
        for _ in range(2):
            phone.goto(server.url)
            expect(phone.locator("#uncounted")).to_contain_text("Take all in round 1 did not count")
            expect(phone.locator("#uncounted")).to_be_visible()
        phone.click("#read")
        phone.reload()
        expect(phone.locator("#second")).to_have_text("$50")
        expect(phone.locator("#uncounted")).to_be_hidden()


def test_a_removed_phone_joins_again_as_the_same_student(serving, tab, act):
    with serving() as server:
        phone = seated(tab, server.url)
        [player] = server.room.students
        act(server, Remove(player=player))
        expect(phone.locator("#removed")).to_be_visible()
        phone.click("#door button")
        expect(phone.locator("#who")).to_have_text("Ada")
        assert (list(server.room.students), server.room.removed) == ([player], {})
