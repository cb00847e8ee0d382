"""The files of a run folder."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...model.balance_sheet import equity
from ..config import Config
from ..config.loading import read_saved_config
from ..config.rule_copies import FOLDER, RuleCopies
from ..config.rules import Rules
from ..engine.books import Books
from ..errors import InputError
from ..files.csv_files import read_csv, write_csv
from ..text import read_saved_text, write_json, write_text
from .migrations import SINCE_FORMAT, from_format_1, from_format_2, from_format_3
from .record import FORMAT, Record

_TABLES = ("steps", "depositors", "depositor_steps", "network", "prices")
_PRICES = ["step", "market", "price", "sold"]
_CURE = "`bankrun run` on the folder's config.yaml makes the run again."

FILES = (
    "config.yaml",
    "summary.json",
    *(f"{name}.csv" for name in _TABLES),
    "resolution.csv",
    "run.png",
    "replay.html",
    "contagion.csv",
    "contagion.graphml",
    "contagion_loans.csv",
    FOLDER,
)


def write_record(record: Record, folder: Path) -> None:
    """Write the data of a run. A table with no rows gets no file."""
    write_text(record.config.to_yaml(), folder / "config.yaml")
    write_json(record.summary, folder / "summary.json")
    record.rule_copies.write(folder)
    for name in _TABLES:
        if len(table := getattr(record, name)):
            write_csv(table, folder / f"{name}.csv")
    if len(record.resolution):
        write_csv(record.resolution.reset_index(), folder / "resolution.csv")


def read_record(folder: Path, rules: Rules = None) -> Record:
    if not (folder / "summary.json").is_file():
        raise InputError(
            f"{folder}: this is not a run folder, as it has no summary.json. "
            "Name a folder that `bankrun run` wrote."
        )
    summary = _read_summary(folder / "summary.json")
    config = read_saved_config(folder, rules)
    tables = {name: _read_table(folder / f"{name}.csv") for name in _TABLES}
    steps, path = tables["steps"], folder / "steps.csv"
    version = summary["format_version"]
    for column in "step", *(c for c in Books._fields if SINCE_FORMAT.get(c, 1) <= version):
        if column not in steps or not pd.api.types.is_numeric_dtype(steps[column]):
            raise InputError(f"{path}: the column '{column}' is missing or damaged. {_CURE}")
    closing = steps.tail(len(config.banks))
    whole = (closing.step == summary["steps"]).all() and closing.iloc[:, -1].notna().all()
    names = [bank.name for bank in config.banks]
    if not whole or "bank" not in closing or list(closing["bank"]) != names:
        raise InputError(f"{path}: does not end with the last step of each bank. {_CURE}")
    if not _opens_as(config, steps.head(len(names))):
        raise InputError(
            f"{folder / 'config.yaml'}: banks: these are not the books in steps.csv. "
            f"Undo the edit, or start afresh: {_CURE}"
        )
    if version == 1:
        summary, tables["prices"] = from_format_1(config, summary, steps)
    if version < 3:
        tables["steps"] = from_format_2(steps)
    if version < 4:
        summary, tables["steps"] = from_format_3(config, summary, tables["steps"])
    prices = tables["prices"]
    if list(prices) != _PRICES or len(prices) * len(names) != len(steps) * len(config.curves):
        raise InputError(f"{folder / 'prices.csv'}: this table is missing or damaged. {_CURE}")
    copies = RuleCopies.read(folder, summary.get("rules"))
    return Record(config, summary, **tables, rule_copies=copies)


def _opens_as(config: Config, first: pd.DataFrame) -> bool:
    """Whether step 0, with its losses and new capital taken back, has the config's equity."""
    setup = config.setup()
    sheets, quote = setup.sheets, setup.markets.quote(np.zeros(len(config.curves)))
    found = first.equity + first.filter(like="loss_").sum(axis=1) - first.injected
    gaps = abs(found.to_numpy() - equity(sheets, quote, 0.0))
    return bool((gaps <= 1e-6 * (first.assets.to_numpy() + sheets.liabilities)).all())


def _read_summary(path: Path) -> dict[str, Any]:
    text = read_saved_text(path)
    try:
        summary = json.loads(text)
        if summary["format_version"] <= FORMAT:
            _ = summary["steps"], summary["check"], [bank["final"] for bank in summary["banks"]]
            return summary
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path}: this is not a run's summary, or is damaged. {_CURE}") from None
    raise InputError(
        f"{path}: format_version {summary['format_version']} is from a newer bankrun. Upgrade."
    )


def _read_table(path: Path) -> pd.DataFrame:
    if not path.exists():
        return pd.DataFrame()
    try:
        return read_csv(path)
    except (ValueError, OSError):
        raise InputError(f"{path}: this table is damaged. {_CURE}") from None
