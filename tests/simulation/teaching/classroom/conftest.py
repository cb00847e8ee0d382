import json
import threading
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.request import urlopen

import pytest

from bankrun.simulation import load_config
from bankrun.simulation.teaching.classroom.journal import Journal
from bankrun.simulation.teaching.classroom.moves import Advance
from bankrun.simulation.teaching.classroom.server import ClassroomServer


@pytest.fixture
def serving():
    """A context in which the class in the folder `class` is served on loopback."""

    @contextmanager
    def serve(port=0, address=None, bank="classroom"):
        with (
            Journal(Path("class"), load_config(bank)) as journal,
            ClassroomServer(journal, "127.0.0.1", port, address, plots=False) as server,
        ):
            threading.Thread(target=server.serve_forever, daemon=True).start()
            try:
                yield server
            finally:
                server.shutdown()

    return serve


@pytest.fixture
def act():
    """Makes the lecturer's moves with no page. The class `Advance` stands for one made now."""

    def as_lecturer(server, *moves):
        key = server.lecturer_url.partition("key=")[2]
        for each in moves:
            move = Advance(turn=server.room.turn) if each is Advance else each
            body = json.dumps({"key": key, "seen": {}, "move": move.model_dump_json()})
            with urlopen(f"{server.url}poll/lecturer", body.encode()) as reply:
                assert "refused" not in json.load(reply)

    return as_lecturer


@pytest.fixture
def tab(browser):
    """Opens a page with its own storage, as on another device. Script errors fail the test."""
    faults = []
    with ExitStack() as pages:

        def new_page(width=390, height=844, **options):
            page = browser.new_page(viewport={"width": width, "height": height}, **options)
            page.on("pageerror", lambda error: faults.append(error))
            return pages.enter_context(page)

        yield new_page
    assert faults == []


@pytest.fixture
def press():
    """Reaches a button with the Tab key, and presses Enter on it."""

    def by_keyboard(page, name):
        button = page.get_by_role("button", name=name)
        button.wait_for()
        for _ in range(60):
            if button.evaluate("(button) => button === document.activeElement"):
                return page.keyboard.press("Enter")
            page.keyboard.press("Tab")
        pytest.fail(f"the Tab key never reaches {name}")

    return by_keyboard
