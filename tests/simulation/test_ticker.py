"""The line that long work shows."""

import io
import sys
import time

from bankrun.simulation import ticker
from bankrun.simulation.ticker import ticking


class Terminal(io.StringIO):
    def isatty(self):
        return True

    def wait_for(self, text):
        deadline = time.monotonic() + 30
        while text not in self.getvalue():
            assert time.monotonic() < deadline
            time.sleep(0.01)


def test_long_work_shows_its_status_and_then_its_count_and_clears_the_line(monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setattr(ticker, "PATIENCE", 0)
    with ticking("Cases") as shown, ticking("Inner work"):
        terminal.wait_for("Cases (")
        shown.count(1200, 5000)
        terminal.wait_for("1,200/5,000")
    assert "Inner work" not in terminal.getvalue()
    assert not terminal.getvalue().rstrip("\r").rpartition("\r")[2].strip()


def test_short_work_shows_nothing(monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    with ticking("Saving"):
        pass
    assert not terminal.getvalue()
