"""How a page talks to the class: over a WebSocket, or by polling where that is blocked.

Either way the page sends moves, and is sent the parts of its state that it does not have yet. A
poll is a connection that lasts for one reply.
"""

import asyncio
import hashlib
import json
import time
from collections import Counter
from contextlib import suppress
from http import HTTPStatus
from typing import Any

from pydantic import TypeAdapter, ValidationError
from tornado.websocket import WebSocketClosedError, WebSocketHandler

from ...fields import Section
from ..server import Handler
from .game import Refusal
from .moves import LecturerMove, StudentMove
from .session import Session

MAX_MESSAGE_BYTES = 1024
MAX_MESSAGES_A_SECOND = 20
MAX_CONNECTIONS = 1000

_MOVES: dict[str, TypeAdapter[Any]] = {
    "phone": TypeAdapter(StudentMove),
    "lecturer": TypeAdapter(LecturerMove),
}
"""Those that each kind of page may make. The projector's makes none."""
_HEARTBEAT = 5
"""Seconds. A page that hears nothing on its WebSocket for much longer goes back to polling."""

Parts = dict[str, str]
"""The parts of a page's state, each as JSON."""


def parts(**values: Any) -> Parts:
    return {k: json.dumps(v, allow_nan=False, separators=(",", ":")) for k, v in values.items()}


def digest(secret: str) -> str:
    """Secrets are kept only as digests, so that a class's folder gives nobody a seat."""
    return hashlib.sha256(secret.encode()).hexdigest()[:32]


class Connections:
    """The pages that are connected to a class. `address` is a proxy's, if there is one."""

    def __init__(self, session: Session, address: str | None) -> None:
        self.session, self.address = session, address or ""
        self.open: set[Connection] = set()
        self.heard: Counter[str] = Counter()
        """The messages from each page in this second."""

    def is_lecturer(self, key: str) -> bool:
        return digest(key) in self.session.room.lecturers


class Connection(Handler):
    """`role` is phone, screen or lecturer. A phone makes up its own key, and keeps it."""

    def initialize(self, connections: Connections) -> None:
        self.all = connections
        self.role = self.player = ""
        self.is_new = True
        """Whether it has yet to be sent its state."""
        self._seen: dict[str, str] = {}
        """A hash of each part that the page has."""
        self._refusal: Parts = {}

    def admit(self, role: str, key: str) -> HTTPStatus | None:
        """Add the page to the class's connections, or say why not."""
        self.role, self.player = role, digest(key)
        allowed = {"phone": len(key) >= 16, "lecturer": self.all.is_lecturer(key)}
        if not allowed.get(role, True):
            return HTTPStatus.FORBIDDEN
        if len(self.all.open) >= MAX_CONNECTIONS:
            return HTTPStatus.TOO_MANY_REQUESTS
        self.all.open.add(self)
        return None

    def hear(self, message: str | bytes) -> HTTPStatus | None:
        """Play the page's move, or say why the page is to be cut off."""
        if self.role not in _MOVES:
            return HTTPStatus.FORBIDDEN
        self.all.heard[self.player] += 1
        if self.all.heard[self.player] > MAX_MESSAGES_A_SECOND:
            return HTTPStatus.TOO_MANY_REQUESTS
        try:
            move = _MOVES[self.role].validate_json(message)
        except ValidationError:
            self._refusal = parts(refused={"why": "This page may not ask for that. Reload it."})
            return None
        try:
            signature = {"player": self.player} if self.role == "phone" else {}
            self.all.session.play(move.model_copy(update=signature))
        except Refusal as refusal:
            self._refusal = parts(refused={"why": str(refusal), "move": move.model_dump()})
        return None

    def push(self, state: Parts) -> None:
        """Send what the page does not have yet."""
        fresh = {k: text for k, text in state.items() if self._seen.get(k) != str(hash(text))}
        self._seen |= {name: str(hash(text)) for name, text in fresh.items()}
        fresh, self._refusal = fresh | self._refusal, {}
        self.send(fresh)

    def send(self, fresh: Parts) -> None:
        raise NotImplementedError

    def hang_up(self, why: HTTPStatus | None = None) -> None:
        self.all.open.discard(self)


class Socket(Connection, WebSocketHandler):
    _spoke = 0.0

    def check_origin(self, origin: str) -> bool:
        """A proxy may rewrite the Host header, so the class's own address is trusted too."""
        is_ours = f"{self.all.address}/".lower().startswith(f"{origin}/".lower())
        return is_ours or super().check_origin(origin)

    def open(self, *path: str, **_: str) -> None:
        self.set_nodelay(True)
        if why := self.admit(path[0], self.get_query_argument("key", "")):
            self.hang_up(why)

    def on_message(self, message: str | bytes) -> None:
        if self in self.all.open and (why := self.hear(message)):
            self.hang_up(why)

    def on_close(self) -> None:
        super().hang_up()

    def send(self, fresh: Parts) -> None:
        if fresh or time.monotonic() > self._spoke + _HEARTBEAT:
            self._spoke = time.monotonic()
            with suppress(WebSocketClosedError):  # now or later: the page will connect again
                sent = self.write_message(_object(fresh))
                sent.add_done_callback(lambda sent: sent.cancelled() or sent.exception())

    def hang_up(self, why: HTTPStatus | None = None) -> None:
        super().hang_up()
        self.close(why and 4000 + why)


class _PollRequest(Section):
    key: str
    seen: dict[str, str]
    """From the last reply, so that the server need remember nothing between polls."""
    move: str | None = None
    """As a WebSocket would carry it."""


class Poll(Connection):
    """Is answered at the server's next tick, by when its move is on disk."""

    async def post(self, role: str) -> None:
        if len(self.request.body) > 2 * MAX_MESSAGE_BYTES:
            raise self.refusal(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, "Reload the page.")
        try:
            request = _PollRequest.model_validate_json(self.request.body)
        except ValidationError:
            raise self.refusal(HTTPStatus.BAD_REQUEST, "Reload the page.") from None
        self._seen, self._reply = dict(request.seen), asyncio.Future[str]()
        if why := self.admit(role, request.key) or (request.move and self.hear(request.move)):
            self.hang_up()
            raise self.refusal(why, why.phrase)
        self.set_header("Content-Type", "application/json")
        self.finish(await self._reply)

    def send(self, fresh: Parts) -> None:
        self._reply.set_result(_object(fresh | parts(seen=self._seen)))
        super().hang_up()

    def hang_up(self, why: HTTPStatus | None = None) -> None:
        self.send({})


def _object(state: Parts) -> str:
    return "{" + ",".join(f'"{name}":{text}' for name, text in state.items()) + "}"
