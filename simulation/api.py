"""What a notebook calls: run a config, step it by hand, or open a saved run."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .config import ConfigSource
from .config.rules import Rules
from .engine.depositor import Depositor
from .engine.model import BankRunModel
from .result import Result
from .results.run_folder import read_record
from .results.summary import record
from .ticker import ticking


def build_model(
    config: ConfigSource,
    overrides: Mapping[str, Any] | None = None,
    *,
    depositor: type[Depositor] | None = None,
    rules: Rules = None,
    **settings: Any,
) -> BankRunModel:
    """Build the Mesa model at step 0, to be stepped by hand. `run(model)` finishes and checks it.

    Args:
        config: a bundled config's name, a path, a dictionary or a `Config`.
        overrides: keys of the config to change, such as `{"banks.0.cash": 30}`.
        depositor: a subclass of `Depositor` or `Crowd`, as the rule at every bank.
        rules: the code that the config names: classes, functions, modules or files.
        settings: more overrides, as `mesa.batch_run` passes them. `rng` sets the seed.

    Returns:
        The model, with its `banks`, their `depositors` and a `datacollector`.

    >>> from bankrun.simulation import build_model
    >>> model = build_model("svb-2021q4")
    >>> model.step()
    >>> round(model.banks[0].books.withdrawals, 2)
    6.44
    """
    return BankRunModel(config, depositor, rules=rules, overrides=overrides, **settings)


def run(
    config: ConfigSource | BankRunModel,
    overrides: Mapping[str, Any] | None = None,
    *,
    depositor: type[Depositor] | None = None,
    rules: Rules = None,
) -> Result:
    """Simulate a bank run to its end, and check that end against the theory.

    Args:
        config: a bundled config's name, a path, a dictionary, a `Config`, or a model from
            `build_model` to finish. If you have changed that model by hand, the result says so.
        overrides: keys of the config to change, such as `{"banks.0.cash": 30}`.
        depositor: a subclass of `Depositor` or `Crowd`, as the rule at every bank.
        rules: the code that the config names: classes, functions, modules or files.

    Returns:
        The result: the books at each step, the verdict, the story and the figures.

    >>> from bankrun.simulation import run
    >>> result = run("svb-2021q4", {"run.start": "panic"})
    >>> round(result.final.withdrawals["SVB"].item(), 1), result.check
    (113.9, 'match')
    """
    if isinstance(config, BankRunModel) and (overrides or depositor or rules):
        raise TypeError("this model is already built: pass overrides and rules to build_model")
    with ticking("Drawing the depositors") as ticker:
        model = config
        if not isinstance(model, BankRunModel):
            model = BankRunModel(model, depositor, rules=rules, attended=False, overrides=overrides)
        ticker.status = lambda: f"Step {model.steps:,}" if model.running else "Checking the run"
        model.run_model()
        result = Result(**vars(record(model)))
        if model is config:
            result.note_changes_by_hand()
        return result


def load_run(folder: str | os.PathLike[str], *, rules: Rules = None) -> Result:
    """Open a saved run, without simulating it again.

    Args:
        folder: a folder that `bankrun run` or `Result.save` wrote, in this or an earlier release.
        rules: the code that its config names. It is needed only for what simulates banks again,
            such as how each would have fared alone.

    Returns:
        The result, as `run` gave it.
    """
    return Result(**vars(read_record(Path(folder), rules)))
