"""A line on the terminal that says what long work is doing. Short work shows nothing."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

PATIENCE = 2.0
"""Seconds before the line appears."""

_BAR = "{desc} {bar} {n:,}/{total:,} ({remaining} left)"
_showing = threading.Lock()


@dataclass
class Ticker:
    status: Callable[[], str]
    done: int = 0
    total: int | None = None

    def count(self, done: int, total: int) -> None:
        """Work that can be counted gets a bar."""
        self.done, self.total = done, total


@contextmanager
def ticking(status: str, *, asked_for: bool = False) -> Iterator[Ticker]:
    """Only the outermost of such work is shown, and only on a terminal unless it is `asked_for`."""
    ticker, ended = Ticker(lambda: status), threading.Event()
    wanted = asked_for or (sys.stderr and sys.stderr.isatty())
    if not (wanted and _showing.acquire(blocking=False)):
        yield ticker
        return
    thread = threading.Thread(target=_show, args=(ticker, ended, asked_for), daemon=True)
    thread.start()
    try:
        yield ticker
    finally:
        ended.set()
        thread.join()
        _showing.release()


def _show(ticker: Ticker, ended: threading.Event, asked_for: bool) -> None:
    if not asked_for and ended.wait(PATIENCE):
        return
    from tqdm import tqdm

    with tqdm(initial=ticker.done, bar_format="{desc}", leave=asked_for, miniters=0) as line:
        over = False
        while not over:
            over = ended.wait(0.25)
            line.desc, line.total = ticker.status(), ticker.total
            line.bar_format = _BAR if ticker.total else "{desc} ({elapsed})"
            line.update(ticker.done - line.n)
