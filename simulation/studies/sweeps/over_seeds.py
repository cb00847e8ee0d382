"""What the runs of a setting come to over their seeds: tallies, intervals, bands and pairs."""

import csv
import json
import math
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from numbers import Integral
from pathlib import Path
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ...config.rules import Rulebook
from ...errors import InputError, require_known, warn
from ...files.stand_ins import latest
from ...text import shorten
from .columns import long_cells
from .plan import Plan, Setting, without_seed
from .planning import saved_form

Choice = Mapping[str, Any] | int
"""Enough of the keys that vary to tell one setting from the rest, or the setting's number."""
Z_95 = NormalDist().inv_cdf(0.975)
QUANTILES = {"p05": 0.05, "p25": 0.25, "median": 0.5, "p75": 0.75, "p95": 0.95}

_MOST_VALUES = 10_000_000
"""Past this many runs times steps, evenly spaced steps stand for the rest."""
_UNBOUNDED = 1e300


class Selection(NamedTuple):
    """The runs that differ only in their seeds."""

    setting: Setting
    runs: list[int]


def selections(plan: Plan) -> list[Selection]:
    """Every distinct setting, in order, with each of its seeds once."""
    found: dict[str, tuple[Setting, dict[int, int]]] = {}
    for cell in range(plan.cells):
        setting = plan.setting(cell)
        unseeded = without_seed(setting)
        _, runs = found.setdefault(json.dumps(unseeded, sort_keys=True), (unseeded, {}))
        for run in range(cell * plan.replications, (cell + 1) * plan.replications):
            runs.setdefault(plan.seed(setting, run), run)
    return [Selection(setting, [*runs.values()]) for setting, runs in found.values()]


def select(plan: Plan, choice: Choice) -> Selection:
    if not isinstance(choice, Mapping):
        if not (isinstance(choice, Integral) and 0 <= choice < plan.cells):
            raise InputError(
                f"{choice!r} is no setting of this sweep. Give a number from 0 to "
                f"{plan.cells - 1:,}, or keys and values, as in {without_seed(plan.setting(0))}."
            )
        choice = without_seed(plan.setting(int(choice)))
    wanted = saved_form("The setting", dict(choice), Rulebook())
    for key in wanted:
        require_known("setting", "varied key", key, plan.keys)
    everything = selections(plan)
    fitting = [s for s in everything if all(_same(s.setting.get(k), wanted[k]) for k in wanted)]
    fitting = [each for each in fitting if each.setting.keys() == wanted.keys()] or fitting
    if len(fitting) != 1:
        fault = f"fits {len(fitting):,} settings" if fitting else "is no setting"
        example = (fitting or everything)[0].setting
        raise InputError(f"{wanted} {fault} of this sweep. Name one, as in {example}.")
    return fitting[0]


def labels(chosen: list[Selection], name: Callable[[str], str] = str) -> list[str]:
    """A few words for each: its `name` if that varies, and the keys that it takes to tell it."""
    settings, told = [each.setting for each in chosen], []
    for setting in settings:
        named = "name" in setting and "name" in _differing(settings)
        rivals = [each for each in settings if not named or each.get("name") == setting["name"]]
        keys = _differing(rivals) or ([] if named else list(setting))
        words = [f"{name(key)} = {spell(setting[key])}" for key in keys if key in setting]
        told.append(", ".join([str(setting.get("name"))] * named + words) or "the config as it is")
    return told


def _differing(settings: list[Setting]) -> list[str]:
    keys = dict.fromkeys(key for setting in settings for key in setting)
    return [key for key in keys if any(s.get(key) != settings[0].get(key) for s in settings)]


def spell(value: Any) -> str:
    text = f"{value:.6g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
    return shorten(text.replace('"', ""), 48)


def _same(value: Any, wanted: Any) -> bool:
    """A value from `linspace` may miss the number that one would type by its last digit."""
    if isinstance(value, float) and isinstance(wanted, int | float):
        return math.isclose(value, wanted, rel_tol=1e-12)
    return value == wanted


class Cell(NamedTuple):
    """One bank in one cell of the plan, over the replications that gave a result."""

    number: int
    bank: int
    runs: int
    failures: int = 0
    withdrawals: float = 0.0
    minimal: float = 0.0
    maximal: float = 0.0
    """These three are means, and the next three the most common values."""
    stage: int = 0
    solvent: bool = False
    multiple: bool = False
    mixed: bool = False
    """Whether the replications differ in their stage or their solvency."""


def result_rows(folder: Path) -> Iterator[dict[str, str]]:
    with (
        long_cells(),
        latest(folder / "results.csv").open(encoding="utf-8-sig", newline="") as file,
    ):
        for row in csv.DictReader(file):
            if row["problem"] is not None:  # else a kill cut it short
                yield row


def is_true(cell: str) -> bool:
    """A spreadsheet or R that saves the table again writes TRUE."""
    return cell.lower() == "true"


def counts(row: dict[str, str]) -> bool:
    """Whether its run gave a result, and came to rest."""
    return not row["problem"] and row.get("check") != "not_converged"


def tally(plan: Plan, folder: Path) -> Iterator[Cell]:
    """The results summed over the replications of each cell, in memory that stays small."""
    banks = len(plan.config.banks)
    for number, rows in groupby(result_rows(folder), lambda r: int(r["run"]) // plan.replications):
        tallies = [_Tally() for _ in range(banks)]
        for place, row in enumerate(rows):
            tallies[place % banks].add(row)
        for bank, totals in enumerate(tallies):
            yield totals.cell(number, bank)


class _Tally:
    def __init__(self) -> None:
        self._failures, self._sums = 0, [0.0, 0.0, 0.0]
        self._ends: Counter[tuple[int, bool, bool]] = Counter()

    def add(self, row: dict[str, str]) -> None:
        if not counts(row):
            return
        self._failures += is_true(row["fails"])
        for place, prefix in enumerate(("", "minimal_", "maximal_")):
            self._sums[place] += float(row[f"{prefix}withdrawals"])
        flags = is_true(row["solvent"]), is_true(row["multiple_equilibria"])
        self._ends[int(row["stage"]), *flags] += 1

    def cell(self, number: int, bank: int) -> Cell:
        if not (runs := self._ends.total()):
            return Cell(number, bank, 0)
        withdrawals, minimal, maximal = (total / runs for total in self._sums)
        [(end, _)] = self._ends.most_common(1)
        mixed = len({(stage, solvent) for stage, solvent, _ in self._ends}) > 1
        return Cell(number, bank, runs, self._failures, withdrawals, minimal, maximal, *end, mixed)


def wilson(failures: Any, runs: Any) -> tuple[Any, Any, Any]:
    """The share that fail, and Wilson's 95% interval, which stays honest at 0 and at 1."""
    spread = Z_95 * (failures * (runs - failures) / runs + Z_95**2 / 4) ** 0.5
    low, high = ((failures + Z_95**2 / 2 + side * spread) / (runs + Z_95**2) for side in (-1, 1))
    # At either end, rounding would leave the share just outside its own interval.
    return failures / runs, low * (failures > 0), high + (1 - high) * (failures == runs)


def student(values: np.ndarray) -> tuple[float, float, float]:
    """The mean, and its 95% interval from Student's t. One value gives no interval."""
    count, mean = len(values), float(values.mean())
    margin = stdtrit(count - 1, 0.975) * values.std(ddof=1) / count**0.5 if count > 1 else np.nan
    return mean, mean - margin, mean + margin


def bands_of(paths: pd.DataFrame, column: str) -> pd.DataFrame:
    """The quantiles of one bank's paths, by step.

    A run that has ended keeps its last value, or the late steps would show only the long runs.
    An insolvent bank has no leverage: it ranks above all others, and such a quantile is blank.
    """
    run, step = paths["run"].to_numpy(), paths["step"].to_numpy()
    values = np.nan_to_num(paths[column].to_numpy(float), nan=_UNBOUNDED, posinf=_UNBOUNDED)
    runs, steps = np.unique(run), np.unique(step)
    kept = np.linspace(0, len(steps) - 1, min(len(steps), max(_MOST_VALUES // len(runs), 2)))
    steps, span = steps[kept.round().astype(int)], steps[-1] + 1
    # Rows are sorted by run and step, so one search finds each run's last row up to each step.
    rows = np.searchsorted(run * span + step, runs[:, None] * span + steps, side="right") - 1
    quantiles = np.quantile(values[rows], list(QUANTILES.values()), axis=0)
    quantiles[quantiles > np.sqrt(_UNBOUNDED)] = np.nan
    return pd.DataFrame({"step": steps} | dict(zip(QUANTILES, quantiles, strict=True)))


class Pairs(NamedTuple):
    """One column at one bank under both settings, for the seeds at which both have a value."""

    bank: str
    column: str
    first: np.ndarray
    second: np.ndarray
    yes_or_no: bool

    @property
    def differences(self) -> np.ndarray:
        return self.second - self.first

    def interval(self) -> tuple[float, float]:
        """The 95% interval of the mean difference, in which luck that a pair shares cancels out.

        For an amount, it is Student's t on the paired differences. For a yes or no, such as
        `fails`, it is Bonett and Price's adjusted Wald interval for paired proportions, which adds
        one pair of each discordant kind and so keeps a width when no pair differs.
        """
        differences, count = self.differences, len(self.first)
        if self.yes_or_no and count:
            up, down = ((np.sum(differences == sign) + 1) / (count + 2) for sign in (1, -1))
            margin = Z_95 * np.sqrt((up + down - (up - down) ** 2) / (count + 2))
            return max(up - down - margin, -1.0), min(up - down + margin, 1.0)
        return student(differences)[1:] if count else (np.nan, np.nan)

    def summary(self) -> dict[str, Any]:
        sides = {"first": self.first, "second": self.second, "difference": self.differences}
        means = {name: side.mean() if len(side) else np.nan for name, side in sides.items()}
        low, high = self.interval()
        counted = {"bank": self.bank, "column": self.column, "pairs": len(self.first)}
        return counted | means | {"low": low, "high": high}


def pair_up(
    results: pd.DataFrame, chosen: Sequence[Selection], columns: Iterable[str]
) -> list[Pairs]:
    """The pairs of each bank and column."""
    usable = results.loc[results["problem"].isna()]
    first, second = (usable.loc[usable["run"].isin(each.runs)] for each in chosen)
    both = first.merge(second, on=["bank", "seed"], suffixes=("_first", "_second"))
    if both["seed"].nunique() < 2:
        raise InputError(
            "A comparison needs results of both settings at two or more of the same seeds. "
            "Run the sweep with replications, such as 100."
        )
    if "not_converged" in both.filter(["check_first", "check_second"]).to_numpy():
        warn("Some runs were cut off at run.max_steps. They are compared as they stood then.")
    found, numeric = [], numeric_columns(usable.drop(columns="seed"))
    for column in columns:
        require_known("columns", "column of numbers", column, numeric)
    for bank, rows in both.groupby("bank", sort=False):
        for column in columns:
            before, after = rows[[f"{column}_first", f"{column}_second"]].dropna().to_numpy(float).T
            found.append(Pairs(str(bank), column, before, after, numeric[column] == "boolean"))
    return found


def numeric_columns(table: pd.DataFrame) -> dict[str, str]:
    """The columns that can be averaged, each with the kind of its values."""
    kinds = {str(name): pd.api.types.infer_dtype(column) for name, column in table.items()}
    return {
        name: kind for name, kind in kinds.items() if kind in {"boolean", "integer", "floating"}
    }
