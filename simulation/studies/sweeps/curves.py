"""A result against one key, with 95% intervals, and a curve for each choice of the other keys."""

import json
import textwrap
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ...errors import InputError, require_known
from ...views.figures.canvas import drawing, literal, new_figure, text_width
from ...views.figures.panel_style import DASHES, label, scale
from ...views.headings import is_bare
from ...views.style import FAINT, MUTED, SERIES
from .over_seeds import Selection, labels, numeric_columns, selections, spell, student, wilson
from .plan import Plan, in_equal_ratios
from .words import column_words, key_words

MOST_CURVES = 6
_WIDTHS = 2.5, 20
_MARKERS = "osD^vP"
_MOST_MARKS = 25


class Estimate(NamedTuple):
    """A column's mean at one setting, over the runs that gave it a value."""

    runs: int
    mean: float = np.nan
    low: float = np.nan
    high: float = np.nan


class Curves:
    """One column at one bank, estimated at each setting of a sweep."""

    def __init__(self, plan: Plan, results: pd.DataFrame, column: str, bank: str) -> None:
        usable = results["problem"].isna() & (results["bank"] == bank)
        if "check" in results:
            usable &= results["check"] != "not_converged"
        rows = results.loc[usable].set_index("run")
        kinds = numeric_columns(rows)
        if rows.empty or (column in rows and rows[column].isna().to_numpy().all()):
            raise InputError(f"{column}: no finished run has a value for it. Name another column.")
        require_known("column", "column of numbers", column, kinds)
        self.plan, self.column, self.bank = plan, column, bank
        self.yes_or_no = kinds[column] == "boolean"
        values = rows[column].astype(float).reindex(range(plan.runs)).to_numpy()
        chosen = selections(plan)
        self.settings = [each.setting for each in chosen]
        self.estimates = [self._estimate(values[each.runs]) for each in chosen]

    def table(self) -> pd.DataFrame:
        keys = [{key: setting.get(key) for key in self.plan.keys} for setting in self.settings]
        return pd.DataFrame(keys).join(pd.DataFrame(self.estimates))

    @drawing()
    def plot(
        self,
        along: str | None,
        width: float,
        xlabel: str | None,
        ylabel: str | None,
        legend_title: str | None,
    ) -> Figure:
        """Text is 8 points at a journal's column of 3.5 inches, and grows slowly with the width."""
        if not _WIDTHS[0] <= width <= _WIDTHS[1]:
            raise InputError("width: give inches, from {} to {}, such as 3.5.".format(*_WIDTHS))
        along, config = self._key_along(along), self.plan.config
        heading, curves = self._by_other_keys(along)
        size = max(8 * (width / 3.5) ** 0.4, 7)
        figure = new_figure(width, 0.62 * width + 0.5 + 0.3 * (len(curves) > 1))
        figure.set_dpi(300)
        axes = figure.subplots()
        self._style(axes, size)
        values = [setting.get(along) for setting in self.settings]
        places, numeric = _places(axes, values), _are_numbers(values)
        for number, (name, members) in enumerate(curves):
            members = sorted(members, key=places.__getitem__)
            beside = 0 if numeric else 0.1 * (number - (len(curves) - 1) / 2)
            estimates = [self.estimates[member] for member in members]
            _draw(axes, places[members] + beside, estimates, number, name, size, joined=numeric)
        usual = column_words(self.column, config.unit, yes_or_no=self.yes_or_no)
        across = _fitted(_given(xlabel, key_words(along, config)), 0.8 * width, size + 1)
        axes.set_xlabel(across, size=size + 1)
        axes.set_ylabel(_fitted(_given(ylabel, usual), 0.58 * width, size + 1), size=size + 1)
        if len(curves) > 1:
            _legend(figure, [name for name, _ in curves], _given(legend_title, heading), size)
        if not is_bare():
            figure.supxlabel(_fitted(self._method(), 0.9 * width, size), size=size, color=MUTED)
        return figure

    def _estimate(self, values: np.ndarray) -> Estimate:
        """A single run gives no interval, since nothing shows that its end depends on luck."""
        values = values[np.isfinite(values)]
        if len(values) < 2:
            return Estimate(len(values), *values)
        found = wilson(values.sum(), len(values)) if self.yes_or_no else student(values)
        return Estimate(len(values), *found)

    def _key_along(self, along: str | None) -> str:
        """By default the key with the most values, of those that are numbers if any are."""
        if not self.plan.keys:
            raise InputError("No key of this sweep varies, so there is none to draw a curve along.")
        if along is not None:
            require_known("along", "varied key", along, self.plan.keys)
        values = {key: [each.get(key) for each in self.settings] for key in self.plan.keys}
        counts = {key: len(set(map(json.dumps, values[key]))) for key in values}
        return along or max(
            values, key=lambda key: (counts[key] > 1, _are_numbers(values[key]), counts[key])
        )

    def _by_other_keys(self, along: str) -> tuple[str, list[tuple[str, list[int]]]]:
        """A title for the legend, and each curve's name with the numbers of its settings."""
        found: dict[str, Selection] = {}
        for number, setting in enumerate(self.settings):
            rest = {key: value for key, value in setting.items() if key != along}
            curve = found.setdefault(json.dumps(rest, sort_keys=True), Selection(rest, []))
            curve.runs.append(number)
        if len(found) > MOST_CURVES:
            raise InputError(
                f"Along {along}, the other keys make {len(found):,} curves, and the limit is "
                f"{MOST_CURVES}. Sweep fewer of their values, or draw the sweep's usual figure."
            )
        curves, config = list(found.values()), self.plan.config
        others = [key for key in self.plan.keys if key != along]
        if len(others) == 1 and others != ["name"]:
            heading = key_words(others[0], config)
            names = [spell(each.setting.get(others[0], "not set")) for each in curves]
        else:
            heading, names = "", labels(curves, lambda key: key_words(key, config))
        return heading, [(label(n, 44), c.runs) for n, c in zip(names, curves, strict=True)]

    def _method(self) -> str:
        counts = sorted({each.runs for each in self.estimates} - {0}) or [0]
        runs = f"{counts[0]:,}" + f" to {counts[-1]:,}" * (len(counts) > 1)
        kind = "Share" if self.yes_or_no else "Mean"
        what = f"{kind} of {runs} runs, with 95% intervals" if counts[-1] > 1 else "One run each"
        return f"{label(self.bank, 30)}. {what}."

    def _style(self, axes: Axes, size: float) -> None:
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=size, length=2.5)
        axes.grid(axis="y", color=FAINT, lw=0.6)
        axes.set_axisbelow(True)
        for axis in axes.xaxis, axes.yaxis:
            scale(axis)
        if self.yes_or_no:
            axes.set(ylim=(-0.03, 1.03), yticks=np.linspace(0, 1, 5))
            axes.yaxis.set_major_formatter(PercentFormatter(1))


def _are_numbers(values: list[Any]) -> bool:
    return all(type(value) in {int, float} for value in values)


def _places(axes: Axes, values: list[Any]) -> np.ndarray:
    """Numbers stand at their values, on a log scale if in equal ratios. Others stand in a row."""
    if _are_numbers(values):
        if in_equal_ratios(distinct := np.unique(values)):
            axes.set_xscale("log")
            ticks = distinct[:: len(distinct) // 5 + 1]
            axes.set_xticks(ticks, [f"{tick:.3g}" for tick in ticks])
            axes.set_xticks([], minor=True)
        return np.array(values, float)
    names = [json.dumps(value) for value in values]
    distinct = dict(zip(names, values, strict=True))
    ticks = [label("not set" if v is None else spell(v), 18) for v in distinct.values()]
    slanted: Any = {"rotation": 30, "ha": "right"} if len("".join(ticks)) > 30 else {}
    axes.set_xticks(range(len(ticks)), ticks, **slanted)
    axes.set_xlim(-0.5, len(ticks) - 0.5)
    return np.array([list(distinct).index(name) for name in names])


def _draw(
    axes: Axes,
    x: np.ndarray,
    estimates: list[Estimate],
    number: int,
    name: str,
    size: float,
    *,
    joined: bool,
) -> None:
    """Each curve has its own marker and dashes too, so that it survives printing in grey."""
    _, mean, low, high = np.array(estimates).T
    colour, dashes = SERIES[number], DASHES[number % len(DASHES)] if joined else ""
    style: Any = {"marker": _MARKERS[number], "ms": 0.4 * size, "lw": 0.15 * size, "ls": dashes}
    axes.plot(
        x,
        mean,
        color=colour,
        markevery=len(x) // _MOST_MARKS + 1 if joined else 1,
        label=name,
        **style,
    )
    if joined and len(x) > 1:
        axes.fill_between(x, low, high, color=colour, alpha=0.18, lw=0)
    else:
        axes.vlines(x, low, high, color=colour, lw=style["lw"])


def _legend(figure: Figure, names: list[str], title: str, size: float) -> None:
    """Above the axes, where it can cover nothing, in as many columns as fit."""
    room = figure.get_figwidth() - 0.2
    each = max(text_width(name, size) for name in names) + 3.8 * size / 72
    rows = -(-len(names) // max(int(room / each), 1))
    figure.set_figheight(figure.get_figheight() + (rows - 1) * 1.5 * size / 72)
    figure.legend(
        figure.axes[0].lines,
        [_fitted(name, room - 0.4, size) for name in names],
        title=_fitted(title, room, size),
        loc="outside upper center",
        ncols=-(-len(names) // rows),
        frameon=False,
        fontsize=size,
        title_fontsize=size,
        borderpad=0,
        handlelength=2.2,
        handletextpad=0.5,
        columnspacing=1.1,
    )


def _given(text: str | None, default: str) -> str:
    return literal(default if text is None else text)


def _fitted(text: str, width: float, size: float) -> str:
    """On as many lines as it takes, since smaller text could not be read."""
    needed = text_width(text, size) if text else 0
    return text if needed <= width else textwrap.fill(text, max(int(len(text) * width / needed), 1))
