"""Simulate bank runs.

>>> from bankrun.simulation import run
>>> run("svb-2021q4").check
'match'

Each name is imported when first used, so that commands which need no Mesa do not wait for it.
"""

import warnings
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    __version__: str
    from .api import build_model as build_model
    from .api import load_run as load_run
    from .api import run as run
    from .check.statics import solve_config as solve_config
    from .config import Config as Config
    from .config import load_config as load_config
    from .engine.bank import Bank as Bank
    from .engine.crowd import Crowd as Crowd
    from .engine.depositor import Depositor as Depositor
    from .engine.model import BankRunModel as BankRunModel
    from .errors import InputError as InputError
    from .filings.reading import read_filings as read_filings
    from .result import Result as Result
    from .results.contagion.who_hurt_whom import Contagion as Contagion
    from .studies.htm.assessment import assess_htm as assess_htm
    from .studies.rescue.report import rescue as rescue
    from .studies.screening.backtest import backtest as backtest
    from .studies.screening.importing import import_banks as import_banks
    from .studies.screening.screen import screen as screen
    from .studies.screening.screen_figures import plot_screen as plot_screen
    from .studies.screening.screen_figures import (
        plot_screen_over_time as plot_screen_over_time,
    )
    from .studies.sweeps.figure import plot_sweep as plot_sweep
    from .studies.sweeps.results import Sweep as Sweep
    from .studies.sweeps.running import sweep as sweep
    from .views.figures.compare import compare as compare
    from .views.headings import bare_figures as bare_figures

# Mesa imports tqdm, which in a notebook asks for widgets that only batch_run's bar would use.
warnings.filterwarnings("ignore", "IProgress not found", module="tqdm")

_HOMES = {
    "Bank": ".engine.bank",
    "BankRunModel": ".engine.model",
    "Config": ".config",
    "Contagion": ".results.contagion.who_hurt_whom",
    "Crowd": ".engine.crowd",
    "Depositor": ".engine.depositor",
    "InputError": ".errors",
    "Result": ".result",
    "Sweep": ".studies.sweeps.results",
    "assess_htm": ".studies.htm.assessment",
    "backtest": ".studies.screening.backtest",
    "bare_figures": ".views.headings",
    "build_model": ".api",
    "compare": ".views.figures.compare",
    "import_banks": ".studies.screening.importing",
    "load_config": ".config",
    "load_run": ".api",
    "plot_screen": ".studies.screening.screen_figures",
    "plot_screen_over_time": ".studies.screening.screen_figures",
    "plot_sweep": ".studies.sweeps.figure",
    "read_filings": ".filings.reading",
    "rescue": ".studies.rescue.report",
    "run": ".api",
    "screen": ".studies.screening.screen",
    "solve_config": ".check.statics",
    "sweep": ".studies.sweeps.running",
}
__all__ = list(_HOMES)  # pyright: ignore[reportUnsupportedDunderAll]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("bankrun")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return sorted(_HOMES)
