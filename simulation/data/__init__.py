"""Banks' balance sheets: the bundled SVB table, and readers for tables and filings.

The readers need pandas, so they are imported on first use and `svb` stays quick to load.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .filings import Filings
    from .reading import read_filings

__all__ = ["Filings", "read_filings"]

_HOMES = {"Filings": ".filings", "read_filings": ".reading"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)
