"""The classroom's server: its routes, and the tick that tells each page what has changed.

Moves are played as they arrive. Ten times a second they are written to disk together, and only
then is any page told anything, so that what a phone shows as recorded survives a crash.
"""

import asyncio
import re
import secrets
import time
from contextlib import suppress
from http import HTTPStatus
from typing import Any
from urllib.parse import urlsplit

from tornado.ioloop import PeriodicCallback
from tornado.web import url

from ..server import Handler, Server
from . import narrative, views
from .addresses import network_addresses
from .connections import (
    MAX_CONNECTIONS,
    MAX_MESSAGE_BYTES,
    Connection,
    Connections,
    Parts,
    Poll,
    Socket,
    digest,
    parts,
)
from .gradebook import gradebook
from .journal import Journal
from .moves import Closed, Opened
from .pages import page
from .session import Session

_TICK_MS = 100
_AWAY_AFTER = 3
"""Seconds with no connection, after which a phone counts as away. Polls come each second."""


class ClassroomServer(Server):
    """`address` is the one for phones, where it is not this machine's own.

    Every route answers both at the root and under that address's path, so a proxy may strip the
    path or pass it on.
    """

    def __init__(
        self, journal: Journal, host: str, port: int, address: str | None = None, plots: bool = True
    ) -> None:
        self.session, self.room = Session(journal, plots=plots), journal.room
        self.warning = narrative.warning(self.room.bank)
        self.connections = Connections(self.session, address)
        base = f"(?:{re.escape(urlsplit(address or '').path.rstrip('/'))})?"
        routes = [
            url(f"{base}(?:/(screen|lecturer))?/?", _Page),
            url(
                f"{base}/socket/(phone|screen|lecturer)", Socket, {"connections": self.connections}
            ),
            url(f"{base}/poll/(phone|screen|lecturer)", Poll, {"connections": self.connections}),
            url(f"{base}/gradebook", _Gradebook),
        ]
        limits = {"websocket_max_message_size": MAX_MESSAGE_BYTES, "websocket_ping_interval": 20}
        super().__init__(routes, host, port, compress_response=True, **limits)
        _allow_open_files(2 * MAX_CONNECTIONS)

        bound, port = self.server_address
        everywhere = bound == "0.0.0.0"
        own = f"http://127.0.0.1:{port}/" if everywhere else self.url
        found = [f"http://{each}:{port}/" for each in network_addresses()] if everywhere else []
        self.join_url, *self.other_urls = [address] if address else found or [own]
        self.names.add(urlsplit(self.join_url).hostname or "")
        self.reachable = bool(address or found) or not (self.is_local or everywhere)
        key = secrets.token_urlsafe(16)
        self.screen_url, self.lecturer_url = f"{own}screen", f"{own}lecturer?key={key}"
        self.pages = {
            role: page(role, self.join_url, reachable=self.reachable)
            for role in ("phone", "screen", "lecturer")
        }
        self.session.play(Opened(lecturer=digest(key)))
        with suppress(OSError):  # the ticks try again, and tell the lecturer
            journal.sync()
        self._last_seen: dict[str, float] = {}
        self._state: dict[str, Parts] = {}
        self._debriefs: tuple[Any, Parts] = None, {}
        self._timers = PeriodicCallback(self._tick, _TICK_MS), PeriodicCallback(self._count, 1000)

    async def opened(self) -> None:
        for timer in self._timers:
            timer.start()

    async def closing(self) -> None:
        for timer in self._timers:
            timer.stop()
        if not self.room.playing:
            self.session.play(Closed())
        self._publish()
        for connection in list(self.connections.open):
            connection.hang_up()
        await asyncio.sleep(_TICK_MS / 1000)  # for the pages to hang up too
        self.session.close()

    def _tick(self) -> None:
        self.session.tick()
        self._publish()

    def _count(self) -> None:
        """Each second, begin the count of messages again, and see who has gone away."""
        self.connections.heard.clear()
        since, before = time.monotonic() - _AWAY_AFTER, len(self._last_seen)
        self._last_seen = {p: at for p, at in self._last_seen.items() if at > since}
        self.session.changed |= len(self._last_seen) != before

    def _publish(self) -> None:
        session, now = self.session, time.monotonic()
        phones = {each.player: now for each in self.connections.open if each.role == "phone"}
        session.changed |= not phones.keys() <= self._last_seen.keys()
        self._last_seen |= phones
        try:
            session.journal.sync()
        except OSError as error:
            cure = "Close any program that has it open, or free some space. The class waits."
            trouble = f"{session.journal.folder}: cannot be written ({error.strerror}). {cure}"
            for each in list(self.connections.open):
                each.push(parts(trouble=trouble) if each.role == "lecturer" else {})
            return
        changed, session.changed = session.changed, False
        if changed:
            self._state = self._state_by_role()
        session.wrap_up()
        for each in list(self.connections.open):
            each.push(self._state_of(each) if changed or each.is_new else {})
            each.is_new = False

    def _state_by_role(self) -> dict[str, Parts]:
        room, session = self.room, self.session
        shared = parts(room=views.public(room), queue=views.queue(room), clock=session.clock)
        screen = shared | parts(projector=views.projector(room))
        if room.slide not in {"game", "join"}:
            if (ready := session.debriefs) is not self._debriefs[0]:
                self._debriefs = ready, parts(debriefs=list(ready.values()))
            screen |= self._debriefs[1]
        files = parts(saved=list(session.saved.values()), graded=session.graded, trouble="")
        console = parts(console=views.console(room, self._last_seen), warning=self.warning)
        return {"phone": shared, "screen": screen, "lecturer": shared | console | files}

    def _state_of(self, connection: Connection) -> Parts:
        state = self._state[connection.role]
        if connection.role == "phone":
            return state | parts(seat=views.seat(self.room, connection.player))
        return state


class _LecturersOnly(Handler):
    def require_lecturer(self, key: str) -> None:
        if not self.settings["server"].connections.is_lecturer(key):
            cure = "This link is not this class's. Open the one that the terminal shows."
            raise self.refusal(HTTPStatus.FORBIDDEN, cure)


class _Page(_LecturersOnly):
    def get(self, role: str | None) -> None:
        if role == "lecturer" and (key := self.get_query_argument("key", None)) is not None:
            self.require_lecturer(key)
        self.finish(self.settings["server"].pages[role or "phone"])


class _Gradebook(_LecturersOnly):
    def post(self) -> None:
        self.require_lecturer(self.get_body_argument("key", ""))
        self.set_header("Content-Type", "text/csv; charset=utf-8")
        self.set_header("Content-Disposition", 'attachment; filename="gradebook.csv"')
        self.finish(gradebook(self.settings["server"].room))


def _allow_open_files(count: int) -> None:
    """macOS starts a program with room for 256, which is less than a large class."""
    with suppress(ImportError, ValueError):
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < count:
            resource.setrlimit(resource.RLIMIT_NOFILE, (min(count, hard % 2**63), hard))
