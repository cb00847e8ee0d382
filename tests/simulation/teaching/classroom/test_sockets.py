"""What each page's connection may do, and when it is told."""

import asyncio
import errno
import json
import os
import socket
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from bankrun.simulation.errors import InputError
from bankrun.simulation.files import locks
from bankrun.simulation.teaching.classroom import saving
from bankrun.simulation.teaching.classroom.addresses import network_addresses
from bankrun.simulation.teaching.classroom.connections import MAX_MESSAGES_A_SECOND


class Page:
    def __init__(self, connection):
        self.connection, self.state, self.closed = connection, {}, False

    def send(self, do, **move):
        self.connection.write_message(json.dumps({"do": do} | move))

    async def until(self, test):
        while not (self.state and test(self.state)):
            self.state |= json.loads(await self.connection.read_message())
        return self.state

    async def refusal(self):
        return (await self.until(lambda state: "refused" in state)).pop("refused")["why"]

    async def close_code(self):
        while not self.closed:
            self.closed = await self.connection.read_message() is None
        return self.connection.close_code


@pytest.fixture
def in_class(serving):
    """Runs a coroutine function, given the server and a way to open a page's connection."""

    async def attend(view):
        pages = []

        async def connect(role, key=""):
            address = f"ws{server.url.removeprefix('http')}socket/{role}?key={key}"
            pages.append(Page(await websocket_connect(address)))
            return pages[-1]

        await asyncio.wait_for(view(server, connect), 30)
        for page in pages:
            page.connection.close()
            await asyncio.wait_for(page.close_code(), 30)

    with serving() as server:
        yield lambda view: asyncio.run(attend(view))


async def poll(server, role, key, seen=(), **move):
    body = json.dumps({"key": key, "seen": dict(seen), "move": json.dumps(move) if move else None})
    address = f"{server.url}poll/{role}"
    reply = await AsyncHTTPClient().fetch(address, method="POST", body=body, raise_error=False)
    return json.loads(reply.body) if reply.code == 200 else reply.code


def key_of(server):
    return server.lecturer_url.partition("key=")[2]


async def open_round(server, connect, **settings):
    phone, console = await connect("phone", "a" * 16), await connect("lecturer", key_of(server))
    phone.send("join", nickname="Ada")
    await phone.until(lambda state: "nickname" in state["seat"])
    console.send("start", settings=settings)
    console.send("advance", turn="1.0.briefing")
    await phone.until(lambda state: state["room"]["phase"] == "deciding")
    return phone, console


def test_only_the_secret_link_controls_the_game_and_no_student_acts_for_another(in_class):
    async def view(server, connect):
        ada, console = await open_round(server, connect, seconds=0)
        [row] = (await console.until(lambda state: state["console"]["students"]))["console"][
            "students"
        ]
        other, screen = await connect("phone", "b" * 16), await connect("screen")
        other.send("decide", player=row["player"], game=1, round=1, choice="all")
        assert "without you" in await other.refusal()
        ada.send("end")
        assert "may not" in await ada.refusal()
        screen.send("end")
        assert await screen.close_code() == 4403
        assert await (await connect("lecturer", "wrong")).close_code() == 4403
        assert (server.room.phase, row["player"] in server.room.game.undecided()) == (
            "deciding",
            True,
        )

        fetch = AsyncHTTPClient().fetch
        assert (await fetch(f"{server.url}lecturer?key=wrong", raise_error=False)).code == 403
        grades = await fetch(f"{server.url}gradebook", False, method="POST", body="key=wrong")
        assert grades.code == await poll(server, "lecturer", "wrong") == 403
        assert await poll(server, "screen", "", do="end") == 403
        pages = [(await fetch(server.url + name)).body for name in ("", "screen", "lecturer")]
        assert len(pages[0]) < 200_000
        for text in *pages, Path("class/journal.jsonl").read_bytes():
            assert key_of(server).encode() not in text
            assert b"a" * 16 not in text

    in_class(view)


def test_a_phone_that_polls_plays_and_is_sent_only_what_has_changed(in_class):
    async def view(server, connect):
        key = "b" * 16
        refused = await poll(server, "phone", key, do="join", nickname="Bot 1")
        assert "bots" in refused["refused"]["why"]
        joined = await poll(server, "phone", key, refused["seen"], do="join", nickname="Bo")
        assert (joined.keys(), joined["seat"]["nickname"]) == ({"seat", "seen"}, "Bo")
        await open_round(server, connect, seconds=0)
        move = {"do": "decide", "game": 1, "round": 1, "choice": "half"}
        decided = await poll(server, "phone", key, joined["seen"], **move)
        assert decided["seat"]["choice"] == "half"
        assert '"half"' in Path("class/journal.jsonl").read_text().splitlines()[-1]
        assert (await poll(server, "phone", key, decided["seen"])).keys() == {"seen"}
        assert await poll(server, "phone", key, do="join", nickname="x" * 3000) == 413

    in_class(view)


def test_a_game_and_a_gradebook_that_are_locked_are_saved_all_the_same(serving, monkeypatch):
    def refused(target, *_, **__):
        raise InputError(f"{target}: cannot be written (Used by another process).")

    def replace(source, target, real=os.replace):
        if Path(target).name == "gradebook.csv":
            raise PermissionError(errno.EACCES, "Access is denied")
        real(source, target)

    async def play(server):
        for move in {"do": "start"}, {"do": "advance", "turn": "1.0.briefing"}, {"do": "end"}:
            state = await poll(server, "lecturer", key_of(server), **move)
        while not state["saved"]:
            state = await poll(server, "lecturer", key_of(server))
        return state

    with serving() as server, monkeypatch.context() as patch:
        patch.setattr(saving, "save_folder", refused)
        patch.setattr(os, "replace", replace)
        patch.setattr(locks, "WAITS", ())
        state = asyncio.run(asyncio.wait_for(play(server), 30))
        assert "safe in the journal" in state["saved"][0]
        assert state["graded"].endswith("gradebook-latest.csv")
    assert Path("class/game-1/decisions.csv").exists()
    assert [file.name for file in Path("class").glob("grade*")] == ["gradebook.csv"]


def test_a_student_number_given_after_the_last_game_reaches_the_gradebook_file(in_class):
    async def view(server, connect):
        phone, console = await open_round(server, connect, seconds=0)
        console.send("end")
        await console.until(lambda state: state["saved"])
        phone.send("identify", student_number="S123")
        while "Ada,S123," not in Path("class/gradebook.csv").read_text("utf-8"):
            await asyncio.sleep(0.05)  # in_class gives up after 30 seconds

    in_class(view)


def test_a_connection_that_says_too_much_is_closed(in_class):
    async def view(_, connect):
        long, fast = await connect("phone", "a" * 16), await connect("phone", "b" * 16)
        long.send("join", nickname="x" * 1024)
        for _ in range(2 * MAX_MESSAGES_A_SECOND + 1):
            fast.send("join", nickname="")
        assert (await long.close_code(), await fast.close_code()) == (1009, 4429)

    in_class(view)


def test_a_decision_is_not_acknowledged_until_the_disk_has_taken_it(in_class, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left")

    async def view(server, connect):
        phone, console = await open_round(server, connect, seconds=0, seats=1)
        acknowledged = asyncio.create_task(phone.until(lambda state: state["seat"]["choice"]))
        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", full)
            phone.send("decide", game=1, round=1, choice="half")
            await console.until(lambda state: "No space" in state["trouble"])
            await asyncio.sleep(0.2)
            assert not acknowledged.done()
        await acknowledged
        assert Path("class/journal.jsonl").read_text().count('"half"') == 1

    in_class(view)


def test_the_clock_ends_a_round_unless_paused_and_the_bots_have_all_answered(in_class):
    async def view(server, connect):
        phone, console = await open_round(server, connect, seconds=1)
        console.send("pause", on=True)
        await asyncio.sleep(1.2)
        assert server.room.phase == "deciding"
        console.send("pause", on=False)
        await phone.until(lambda state: state["room"]["phase"] == "between")
        assert len(server.room.game.rounds[0].choices) == 9

    in_class(view)


@pytest.mark.parametrize(
    "adapters",
    [
        {"lo": "127.0.0.1", "tun0": "10.8.0.6", "eth0": "down", "wlan0": "10.1.2.3"},
        {"vEthernet (WSL)": "172.20.16.1", "Ethernet 2": "192.168.56.1", "WiFi": "10.1.2.3"},
        {"Ethernet 2": "192.168.56.1", "Tailscale": "100.64.0.9", "以太网": "10.1.2.3"},
        {"utun3": "10.8.0.6", "bridge100": "192.168.64.1", "en0": "10.1.2.3"},
    ],
    ids=["Linux", "Windows", "Windows in Chinese", "macOS"],
)
def test_the_join_link_prefers_a_real_network_and_skips_what_is_down(adapters, monkeypatch):
    found = {n: [SimpleNamespace(family=socket.AF_INET, address=a)] for n, a in adapters.items()}
    states = {name: SimpleNamespace(isup=address != "down") for name, address in adapters.items()}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: found)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: states)
    first, *others = network_addresses()
    assert (first, {*others}) == ("10.1.2.3", {*adapters.values()} - {first, "down", "127.0.0.1"})
