"""Whether figures carry their headline. Apart from Matplotlib, so that a command can ask early."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_BARE = ContextVar("bare", default=False)


@contextmanager
def bare_figures() -> Iterator[None]:
    """Figures drawn in this block have no headline or verdict, as a paper wants them."""
    token = _BARE.set(True)
    try:
        yield
    finally:
        _BARE.reset(token)


def is_bare() -> bool:
    return _BARE.get()
