"""A line on the terminal that says what long work is doing. Short work shows nothing."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

PATIENCE = 2.0
"""Seconds before the line appears."""

_showing = threading.Lock()


@dataclass
class Ticker:
    status: Callable[[], str]


@contextmanager
def ticking(status: str) -> Iterator[Ticker]:
    """Only for a terminal, and only for the outermost of such work."""
    ticker, out = Ticker(lambda: status), sys.stderr
    # Rich stands in for the stream while it shows a progress bar of its own.
    taken = hasattr(out, "rich_proxied_file")
    if taken or not (out and out.isatty()) or not _showing.acquire(blocking=False):
        yield ticker
        return
    done, start = threading.Event(), time.monotonic()

    def show() -> None:
        width = 0
        while not done.wait(0.25 if width else PATIENCE):
            line = f"{ticker.status()} ({time.monotonic() - start:.0f} s)".ljust(width)
            print(f"\r{line}", end="", file=out, flush=True)
            width = len(line)
        if width:
            print(f"\r{' ' * width}\r", end="", file=out, flush=True)

    thread = threading.Thread(target=show, daemon=True)
    thread.start()
    try:
        yield ticker
    finally:
        done.set()
        thread.join()
        _showing.release()
