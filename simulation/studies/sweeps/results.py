"""A sweep read back from its folder: its tables, and the comparisons and figures made of them."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections import Counter, deque
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ...errors import InputError, require_known, warn
from ...files.csv_files import read_csv
from ...files.stand_ins import latest
from ...text import counted, from_cell, shorten
from .columns import cell, cells_of, column_sources, csv_lines, header
from .folder import read_plan, save_output
from .over_seeds import (
    Cell,
    Choice,
    Pairs,
    Selection,
    bands_of,
    labels,
    numeric_columns,
    pair_up,
    result_rows,
    select,
    selections,
    tally,
    wilson,
)
from .totals import totals
from .words import key_words

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COMPARED = ("withdrawals", "equity", "fails")
MOST_TOTALS = 40
"""The settings whose totals fit in a figure, or on a screen."""


class Sweep:
    """The results of a sweep, read from the folder that `sweep` or `bankrun sweep` wrote.

    A setting is one choice of the keys that vary. Methods take one as a mapping, such as
    `{"banks.0.cash": 30}`, with enough keys to tell it from the others, or by its number from 0.

    Args:
        folder: the sweep's folder. It need not be finished.
    """

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder)
        self.plan = read_plan(self.folder)

    def __repr__(self) -> str:
        return f"Sweep({str(self.folder)!r})"

    @cached_property
    def results(self) -> pd.DataFrame:
        """One row for each run and bank, in the order of the runs."""
        table = _read(self.folder / "results.csv", self.plan.measures)
        if table["problem"].notna().to_numpy().any():
            note = "%(failed)s of %(runs)s runs gave no result. The first says: %(problem)s"
            warn(note, self.summary)
        return table

    @property
    def sources(self) -> dict[str, str]:
        """Where each column of `results` is from: design, agents, check or static solution."""
        return column_sources(self.plan)

    @cached_property
    def paths(self) -> pd.DataFrame:
        """One row for each run, bank and step, if the sweep was run with `paths=True`."""
        if not self.plan.paths:
            raise InputError(f"{self.folder}: has no paths. Sweep with paths=True, or --paths.")
        table = _read(self.folder / "paths.csv")
        return table.loc[table["run"] < self.summary["runs"]]

    @cached_property
    def probabilities(self) -> pd.DataFrame:
        """For each setting and bank, the share of replications that fail, with a 95% interval."""
        if not latest(self.folder / "probabilities.csv").exists():
            self.write_probabilities()
        return _read(self.folder / "probabilities.csv")

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The `runs`, how many `failed` to give a result and the first `problem`, and `checks`."""
        runs, failed, problem, checks = 0, 0, None, Counter()
        for _, rows in groupby(result_rows(self.folder), lambda row: row["run"]):
            row, runs = next(rows), runs + 1
            if row["problem"]:
                failed, problem = failed + 1, problem or from_cell(row["problem"])
            elif "check" in row:
                checks[row["check"]] += 1
        return {"runs": runs, "failed": failed, "problem": problem, "checks": dict(checks)}

    @cached_property
    def totals(self) -> pd.DataFrame:
        """For each setting, the `failures` and the creditors' losses, summed over the banks."""
        return totals(self.plan, self.folder)

    def named_totals(self) -> pd.DataFrame:
        """`totals`, indexed by each setting in words.

        :meta private:
        """
        if len(self.totals) > MOST_TOTALS:
            raise InputError(
                f"{self.folder}: has {len(self.totals):,} settings, and the totals of at most "
                f"{MOST_TOTALS} are drawn. Read them in Sweep.totals."
            )
        return self.totals.set_axis(self._in_words(selections(self.plan)))

    def plot_totals(self) -> Figure:
        """Draw `totals`: a bar of failures and a bar of losses for each of up to 40 settings.

        Returns:
            A Matplotlib figure.
        """
        from ...views.figures.costs import totals_figure

        config, seeds = self.plan.config, self.plan.replications
        title = f"Failures among {counted(len(config.banks), 'bank')}, at each setting"
        means = f" Means over {seeds:,} seeds." * (seeds > 1)
        caption = f"{shorten(config.name, 36)}. Failed: illiquid or insolvent.{means}"
        return totals_figure(self.named_totals(), config.unit, title, caption)

    def curves(self, column: str = "fails", *, bank: str | None = None) -> pd.DataFrame:
        """The mean of a column at each setting, over its seeds, with a 95% interval.

        Args:
            column: of `results`. For a yes or no, such as `fails`, the mean is a probability.
            bank: the name of a bank. By default it is the one that fails most often.

        Returns:
            A row for each setting, with the keys that vary, the number of `runs` that have a
            value, their `mean`, and its interval from `low` to `high`.
        """
        from .curves import Curves

        return Curves(self.plan, self.results, column, self.bank_named(bank)).table()

    def plot_curves(
        self,
        column: str = "fails",
        *,
        along: str | None = None,
        bank: str | None = None,
        width: float = 6.0,
        xlabel: str | None = None,
        ylabel: str | None = None,
        legend_title: str | None = None,
    ) -> Figure:
        """Draw what `curves` finds against one key, with a curve for each value of any other.

        Args:
            column: of `results`. By default the curves are the probability of failure.
            along: the key on the horizontal axis. By default, the number with the most values.
            bank: the name of the bank to draw. By default it is the one that fails most often.
            width: in inches. A journal's column is about 3.5.
            xlabel: in place of the key's name in words.
            ylabel: in place of the column's name in words.
            legend_title: in place of the other key's name in words.

        Returns:
            A Matplotlib figure.
        """
        from .curves import Curves

        curves = Curves(self.plan, self.results, column, self.bank_named(bank))
        return curves.plot(along, width, xlabel, ylabel, legend_title)

    def compare(
        self,
        first: Choice | None = None,
        second: Choice | None = None,
        *,
        columns: Sequence[str] | None = None,
    ) -> pd.DataFrame:
        """Compare two settings seed by seed.

        Args:
            first: the setting to compare with. Leave both out if the sweep has only two.
            second: the other setting.
            columns: of `results`. By default, withdrawals, equity, fails and the measures.

        Returns:
            A row for each `bank` and `column`, with the number of `pairs` of runs, the means
            under the `first` and `second` settings, the mean `difference`, second minus first,
            and its 95% interval from `low` to `high`.
        """
        compared = self._pairs(self._two_settings(first, second), columns)
        return pd.DataFrame([pairs.summary() for pairs in compared])

    def plot_comparison(
        self,
        first: Choice | None = None,
        second: Choice | None = None,
        *,
        columns: Sequence[str] | None = None,
        bank: str | None = None,
    ) -> Figure:
        """Draw what `compare` finds: each seed's difference, and their mean with its interval.

        Args:
            first: the setting to compare with. Leave both out if the sweep has only two.
            second: the other setting.
            columns: of `results`, with a panel for each. The default is as for `compare`.
            bank: the name of the bank to draw. By default it is the one that fails most often.

        Returns:
            A Matplotlib figure.
        """
        from .seed_figures import plot_pairs

        chosen, name = self._two_settings(first, second), self.bank_named(bank)
        compared = [pairs for pairs in self._pairs(chosen, columns) if pairs.bank == name]
        return plot_pairs(compared, self._in_words(chosen), self.plan.config.unit)

    def bands(
        self, column: str = "withdrawals", setting: Choice | None = None, *, bank: str | None = None
    ) -> pd.DataFrame:
        """The median and the percentiles of the runs' paths. One that has ended keeps its value.

        Args:
            column: a column of `paths`.
            setting: the setting whose runs to take. By default, all the runs.
            bank: the name of a bank. By default it is the one that fails most often.

        Returns:
            A row for each `step`, with `p05`, `p25`, `median`, `p75` and `p95`.
        """
        chosen = None if setting is None else select(self.plan, setting)
        return bands_of(self._paths_of(column, chosen, self.bank_named(bank)), column)

    def plot_paths(
        self,
        column: str = "withdrawals",
        settings: Sequence[Choice] | Choice | None = None,
        *,
        bank: str | None = None,
    ) -> Figure:
        """Draw a fan chart: the median path, in bands that hold 50% and 90% of the runs.

        Args:
            column: a column of `paths`.
            settings: up to four, with a fan for each. By default each of the sweep's settings
                has one, or if it has more than four, one fan takes in all the runs.
            bank: the name of the bank to draw. By default it is the one that fails most often.

        Returns:
            A Matplotlib figure.
        """
        from .seed_figures import MOST_FANS, Fan, plot_fans

        if settings is None:
            kept = set(self.paths["run"].unique())
            everything = selections(self.plan)
            chosen = [each for each in everything if kept.intersection(each.runs)] or everything
        else:
            listed = [settings] if isinstance(settings, Mapping | int) else settings
            if not 1 <= len(listed) <= MOST_FANS:
                raise InputError(
                    f"settings: a fan chart shows from 1 to {MOST_FANS}. Name so many."
                )
            chosen = [select(self.plan, setting) for setting in listed]
        pooled = [(f"all {len(chosen):,} settings together", None)]
        groups = (
            pooled if len(chosen) > MOST_FANS else zip(self._in_words(chosen), chosen, strict=True)
        )
        name, fans = self.bank_named(bank), []
        for words, selection in groups:
            paths = self._paths_of(column, selection, name)
            fans.append(Fan(words, len(set(paths["run"])), bands_of(paths, column)))
        return plot_fans(fans, column, name, self.plan.config.unit)

    def bank_named(self, bank: str | None) -> str:
        """This bank's name, checked, or else that of the bank that fails most often.

        :meta private:
        """
        names = [each.name for each in self.plan.config.banks]
        if bank is not None:
            require_known("bank", "bank", bank, names)
            return bank
        failures = [0] * len(names)
        for each in self.cells() if len(names) > 1 else ():
            failures[each.bank] += each.failures
        return names[failures.index(max(failures))]

    def cells(self) -> Iterator[Cell]:
        """Each bank's results at each setting, summed over the replications.

        :meta private:
        """
        return tally(self.plan, self.folder)

    def write_probabilities(self) -> None:
        """Write probabilities.csv from the runs that are finished.

        :meta private:
        """
        save_output(self.folder / "probabilities.csv", self._write_probabilities)

    def _write_probabilities(self, path: Path) -> None:
        plan = self.plan
        names = [*plan.values, "bank", "runs", "failures", "probability", "low", "high"]
        with path.open("w", encoding="utf-8", newline="") as file:
            file.write(header(names))
            for each in self.cells():
                setting, bank = plan.setting(each.number), plan.config.banks[each.bank].name
                keys = map(cell, [*map(setting.get, plan.values), bank])
                share = wilson(each.failures, each.runs) if each.runs else [None] * 3
                file.write(csv_lines([[*keys, each.runs, each.failures, *share]]))

    def _in_words(self, chosen: list[Selection]) -> list[str]:
        return labels(chosen, lambda key: key_words(key, self.plan.config))

    def _two_settings(self, first: Choice | None, second: Choice | None) -> list[Selection]:
        if first is not None and second is not None:
            return [select(self.plan, first), select(self.plan, second)]
        chosen = selections(self.plan)
        if len(chosen) != 2 or (first, second) != (None, None):
            raise InputError(
                f"Name the two settings to compare, each as in {chosen[0].setting} or by its "
                f"number. This sweep has {len(chosen):,}."
            )
        return chosen

    def _pairs(self, chosen: list[Selection], columns: Sequence[str] | None) -> list[Pairs]:
        if not columns:
            numeric = numeric_columns(self.results)
            columns = [name for name in (*_COMPARED, *self.plan.measures) if name in numeric]
        return pair_up(self.results, chosen, [columns] if isinstance(columns, str) else columns)

    def _paths_of(self, column: str, chosen: Selection | None, bank: str) -> pd.DataFrame:
        require_known("column", "column of paths", column, list(self.paths)[3:])
        paths = self.paths.loc[self.paths["bank"] == bank]
        paths = paths.loc[paths["run"].isin(chosen.runs)] if chosen else paths
        if paths.empty:
            whose = f" of {chosen.setting}" if chosen else ""
            raise InputError(f"{self.folder}: no run{whose} has a path. Name another setting.")
        return paths


def _read(path: Path, measures: Sequence[str] = ()) -> pd.DataFrame:
    """A table of the folder, without any last line that a kill has cut short."""
    path = latest(path)
    with path.open("rb") as file:
        first, last = file.readline(), b"".join(deque(file, 1))
    if not last or (len(cells_of(last)) >= len(cells_of(first)) and last.count(b'"') % 2 == 0):
        return read_csv(path, measures)
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copyfile(path, Path(scratch, path.name))
        os.truncate(copy, copy.stat().st_size - len(last))
        return read_csv(copy, measures)
