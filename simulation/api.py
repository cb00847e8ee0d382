"""What a notebook calls: run a config, step it by hand, or open a saved run."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .config import ConfigSource, load_config
from .engine.agents import Depositor
from .engine.model import BankRunModel
from .folders.run_folder import read_record
from .record.summary import record
from .result import Result


def build_model(
    config: ConfigSource,
    overrides: Mapping[str, Any] | None = None,
    *,
    depositor: type[Depositor] | None = None,
) -> BankRunModel:
    """The Mesa model at step 0, to be stepped by hand. `depositor` is a rule of your own."""
    return BankRunModel(load_config(config, overrides).setup(), depositor)


def run(
    config: ConfigSource | BankRunModel,
    overrides: Mapping[str, Any] | None = None,
    *,
    depositor: type[Depositor] | None = None,
) -> Result:
    """Run a config, or finish a model from `build_model`, and check it against the theory."""
    if not isinstance(config, BankRunModel):
        model = build_model(config, overrides, depositor=depositor)
    elif overrides or depositor:
        raise TypeError("this model is already built: pass overrides and depositor to build_model")
    else:
        model = config
    model.run_model()
    return Result(**vars(record(model)))


def load_run(folder: str | os.PathLike[str]) -> Result:
    """Open a folder written by `bankrun run` or `Result.save`."""
    return Result(**vars(read_record(Path(folder))))
