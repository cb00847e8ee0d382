"""Simulate bank runs.

>>> from bankrun.simulation import run
>>> run("svb-2021q4").check
'match'

Each name is imported when first used, so that commands which need no Mesa do not wait for it.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import build_model as build_model
    from .api import load_run as load_run
    from .api import run as run
    from .config import Config as Config
    from .config import load_config as load_config
    from .data.reading import read_filings as read_filings
    from .engine.agents import Depositor as Depositor
    from .engine.model import BankRunModel as BankRunModel
    from .errors import InputError as InputError
    from .result import Result as Result
    from .studies.statics import solve_config as solve_config

_HOMES = {
    "BankRunModel": ".engine.model",
    "Config": ".config",
    "Depositor": ".engine.agents",
    "InputError": ".errors",
    "Result": ".result",
    "build_model": ".api",
    "load_config": ".config",
    "load_run": ".api",
    "read_filings": ".data.reading",
    "run": ".api",
    "solve_config": ".studies.statics",
}
__all__ = list(_HOMES)  # pyright: ignore[reportUnsupportedDunderAll]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return sorted(_HOMES)
