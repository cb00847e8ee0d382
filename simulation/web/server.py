"""The dashboard's web server: GET / gives the page, and POST /run gives a film."""

import errno
import json
import os
from collections.abc import Mapping
from contextlib import suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any

from pydantic import ValidationError

from ..config import Config
from ..errors import InputError
from ..views.pages.page import dashboard_html
from .dashboard import Request, reply

_MAX_REQUEST_BYTES = 1_000_000


class DashboardServer(ThreadingHTTPServer):
    """Serves these configs and no others, opening on the first."""

    allow_reuse_address = os.name != "nt"  # on Windows it would let two servers share a port

    def __init__(self, configs: Mapping[str, Config], host: str, port: int) -> None:
        self.configs = configs
        first = reply(configs, Request(config=next(iter(configs))))
        self.page = dashboard_html({"configs": list(configs), "reply": first}).encode()
        try:
            super().__init__((host, port), _Handler)
        except OSError as error:
            if error.errno == errno.EADDRINUSE:
                raise InputError(f"--port: {port} is in use. Pick another, or 0 for any.") from None
            raise InputError(
                f"--host, --port: cannot listen on {host}:{port} ({error.strerror}). "
                "Use an IPv4 address of this machine, and a port above 1023."
            ) from None
        self.url = f"http://{host}:{self.server_address[1]}/"


class _Handler(BaseHTTPRequestHandler):
    server: DashboardServer  # pyright: ignore[reportIncompatibleVariableOverride]

    def do_GET(self) -> None:
        if self._accept("/"):
            self._send(self.server.page, "text/html; charset=utf-8")

    def do_POST(self) -> None:
        if not self._accept("/run"):
            return
        length = self.headers.get("Content-Length", "")
        # Another site's page cannot send JSON here without asking first, and is never told yes.
        is_json = self.headers.get_content_type() == "application/json"
        if not (is_json and length.isdecimal() and int(length) <= _MAX_REQUEST_BYTES):
            self.send_error(HTTPStatus.BAD_REQUEST, "Send at most 1 MB of JSON")
            return
        try:
            request = Request.model_validate_json(self.rfile.read(int(length)))
            answer = reply(self.server.configs, request)
        except InputError as error:
            answer = {"error": str(error)}
        except ValidationError:
            answer = {"error": "This is not a request that the dashboard makes. Reload the page."}
        self._send(json.dumps(answer, allow_nan=False).encode(), "application/json")

    def log_message(self, format: str, *args: Any) -> None:
        """A lecturer's terminal stays quiet."""

    def _accept(self, path: str) -> bool:
        """On loopback, a request under any other name comes from a site posing as this machine."""
        address = str(self.server.server_address[0])
        name = self.headers.get("Host", "").partition(":")[0]
        if address.startswith("127.") and name not in {address, "localhost"}:
            self.send_error(HTTPStatus.FORBIDDEN, f"Open {self.server.url}")
        elif self.path.partition("?")[0] != path:
            self.send_error(HTTPStatus.NOT_FOUND)
        else:
            return True
        return False

    def _send(self, body: bytes, kind: str) -> None:
        with suppress(ConnectionError):  # the tab was closed
            self.send_response(HTTPStatus.OK)
            self.send_header("Content-Type", kind)
            self.send_header("Content-Length", str(len(body)))
            self.send_header("Cache-Control", "no-store")
            self.end_headers()
            self.wfile.write(body)
