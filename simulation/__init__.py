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
    from .studies.contagion import Contagion as Contagion
    from .studies.designation import assess_htm as assess_htm
    from .studies.importing import import_banks as import_banks
    from .studies.screen import screen as screen
    from .studies.statics import solve_config as solve_config
    from .studies.sweeps.results import Sweep as Sweep
    from .studies.sweeps.running import sweep as sweep
    from .views.figures.compare import compare as compare
    from .views.figures.screen import plot_screen as plot_screen
    from .views.figures.screen_over_time import plot_screen_over_time as plot_screen_over_time
    from .views.figures.sweep import plot_sweep as plot_sweep

_HOMES = {
    "BankRunModel": ".engine.model",
    "Config": ".config",
    "Contagion": ".studies.contagion",
    "Depositor": ".engine.agents",
    "InputError": ".errors",
    "Result": ".result",
    "Sweep": ".studies.sweeps.results",
    "assess_htm": ".studies.designation",
    "build_model": ".api",
    "compare": ".views.figures.compare",
    "import_banks": ".studies.importing",
    "load_config": ".config",
    "load_run": ".api",
    "plot_screen": ".views.figures.screen",
    "plot_screen_over_time": ".views.figures.screen_over_time",
    "plot_sweep": ".views.figures.sweep",
    "read_filings": ".data.reading",
    "run": ".api",
    "screen": ".studies.screen",
    "solve_config": ".studies.statics",
    "sweep": ".studies.sweeps.running",
}
__all__ = list(_HOMES)  # pyright: ignore[reportUnsupportedDunderAll]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return sorted(_HOMES)
