"""A ranking drawn at one date, and each bank's critical leverage from date to date."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator, PercentFormatter

from ...errors import InputError
from ...filings.filings import bank_keys, distinct_names
from ...text import listing, shorten
from ...views.figures.canvas import drawing, new_figure
from ...views.figures.panel_style import DASHES, label, label_axes, legend, write_near
from ...views.style import AT_MARKET, CLAIMS, FAINT, INK, MUTED, RUN
from .screen_narrative import MEASURE_NAMES, headline, latest, leverage

_MOST_BANKS = 50
_CRITICAL: dict[str, Any] = {"label": "Critical leverage", "marker": "o", "color": RUN, "ms": 5}
_MARKED: dict[str, Any] = {
    "label": "Marked leverage",
    "marker": "D",
    "color": AT_MARKET,
    "mfc": "none",
    "ms": 7,
}
_MOST_PANELS = 20
_COLUMNS = 4


@dataclass(frozen=True)
class _LeverageScale:
    """A logarithmic scale from 1 to `top`, and past it a band for banks with no equity."""

    top: float

    @classmethod
    def of(cls, banks: pd.DataFrame) -> Self:
        values = banks.loc[:, ["critical_leverage", "marked_leverage"]].fillna(1).to_numpy()
        return cls(1.15 * max(values.max(), 20))

    def place(self, values: pd.Series | Any) -> np.ndarray:
        return np.asarray(values.fillna(self.top**1.09))

    def draw(self, axes: Axes, axis: Axis, most_ticks: int) -> None:
        name = "x" if axis is axes.xaxis else "y"
        axes.set(**{f"{name}scale": "log"})
        axes.set(**{f"{name}lim": (self.top**-0.05, self.top**1.18)})
        span = axes.axvspan if name == "x" else axes.axhspan
        span(self.top, self.top**1.18, color=FAINT, linewidth=0, zorder=0)
        for steps in (1, 2, 5), (1, 3), (1,):
            ticks = [s * 10**power for power in range(16) for s in steps]
            ticks = [tick for tick in ticks if tick <= self.top]
            if len(ticks) <= most_ticks:
                break
        ticks = ticks[:: -(-len(ticks) // most_ticks)]
        names = [f"{tick:,}" if tick < 1e5 else f"{tick:.0e}" for tick in ticks]
        axis.set_ticks([*ticks, self.top**1.09], [*names, "∞"])
        axis.set_minor_locator(NullLocator())


@drawing()
def plot_screen(table: pd.DataFrame) -> Figure:
    """Draw a ranking at its last date: the 50 largest banks, and what fails at each threshold.

    Args:
        table: What `screen` returned.

    Returns:
        The Matplotlib figure of screen.png.
    """
    banks = latest(table)
    shown = banks.assign(name=distinct_names(banks)).nlargest(_MOST_BANKS, "total_assets")
    shown = shown.sort_values("rank", kind="stable")
    caption = (
        "Critical leverage is how much doubt a bank could stand, not how likely doubt is. A bank "
        "fails if depositors accept less leverage than this. At 1 it survives a full run; at ∞ it "
        "has no equity. Each bank sells alone. A rank is not a forecast."
    )
    figure = new_figure(12.5, 1.4 + 0.19 * max(len(shown), 13), headline(banks), caption)
    has_ratios = "rank_by" in banks  # a table saved by release 0.1 has none
    widths = (3, 1.1, 2) if has_ratios else (3, 2)
    grid = figure.add_gridspec(1, len(widths), width_ratios=widths, wspace=0.03)
    by = MEASURE_NAMES[banks.rank_by.iloc[0] if has_ratios else "critical_leverage"]
    title = f"Ranked by {by}" if len(shown) == len(banks) else f"The {len(shown)} largest, by {by}"
    _draw_ranking(figure.add_subplot(grid[0]), shown, title)
    if has_ratios:
        _draw_uninsured(figure.add_subplot(grid[1]), shown)
    _draw_failures(figure.add_subplot(grid[-1]), banks)
    return figure


def _draw_ranking(axes: Axes, banks: pd.DataFrame, title: str) -> None:
    label_axes(axes, title, "Assets / equity (log scale)")
    scale, rows = _LeverageScale.of(banks), np.arange(len(banks))
    scale.draw(axes, axes.xaxis, 6)
    axes.plot(scale.place(banks.critical_leverage), rows, linestyle="", **_CRITICAL)
    axes.plot(scale.place(banks.marked_leverage), rows, linestyle="", **_MARKED)
    names = [
        f"{label(name, 36)}  {rank:,}" for name, rank in zip(banks.name, banks["rank"], strict=True)
    ]
    axes.set_yticks(rows, names, size=8.5, color=INK)
    axes.set_ylim(len(banks) - 0.3, -0.7)
    _write_beside(axes, banks.critical_leverage, RUN)
    legend(axes)


def _draw_uninsured(axes: Axes, banks: pd.DataFrame) -> None:
    label_axes(axes, "Uninsured", "Share of deposits")
    rows, thickness = np.arange(len(banks)), min(0.6, len(banks) / 20)
    axes.barh(rows, banks.uninsured_share, thickness, color=CLAIMS["uninsured"][1])
    axes.set(xlim=(0, 1), ylim=(len(banks) - 0.3, -0.7), yticks=[], xticks=[0, 0.5, 1])
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    _write_beside(axes, banks.uninsured_to_equity, INK)
    write_near(axes, (1, 1), (0, 5), "× equity", xycoords="axes fraction", ha="left")


def _write_beside(axes: Axes, ratios: pd.Series, colour: str) -> None:
    values = axes.secondary_yaxis("right")
    written = [leverage(value, "∞") for value in ratios]
    values.set_yticks(np.arange(len(ratios)), written, size=8.5, color=colour)
    values.tick_params(length=0)
    values.spines["right"].set_visible(False)


def _draw_failures(axes: Axes, banks: pd.DataFrame) -> None:
    label_axes(axes, "What would fail", "Leverage that depositors accept", "Share failing")
    critical = banks.critical_leverage.fillna(np.inf).to_numpy()
    at_risk = critical[np.isfinite(critical) & (critical > 1)]
    widest = max(20, 1.5 * np.median(at_risk)) if len(at_risk) else 20
    thresholds = np.unique([1, *at_risk[at_risk < widest], widest])
    order = np.argsort(critical)
    survivors = np.searchsorted(critical[order], thresholds, "right")
    weights = {"Of assets": banks.total_assets.to_numpy()[order], "Of banks": np.ones(len(banks))}
    lines: list[Line2D] = []
    for (name, weight), colour, dashes in zip(weights.items(), (INK, MUTED), DASHES, strict=False):
        surviving = np.append(0, weight.cumsum())[survivors] / weight.sum()
        style = {"color": colour, "linestyle": dashes, "label": name}
        lines += axes.step(thresholds, 1 - surviving, where="post", **style)
    axes.set(xlim=(1, widest), ylim=(-0.02, 1.02))
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    legend(axes, lines)


@drawing()
def plot_screen_over_time(table: pd.DataFrame) -> Figure:
    """Draw the critical leverage of the 20 largest banks from date to date.

    Args:
        table: What `screen` returned for filings of two dates or more.

    Returns:
        The Matplotlib figure of over_time.png.
    """
    if table.date.nunique() < 2:
        raise InputError("A chart over time needs two dates or more. Screen more filings.")
    rows = table.dropna(subset="date").sort_values("date")
    rows["key"] = pd.factorize(bank_keys(rows))[0]
    rows["level"] = rows.critical_leverage.fillna(math.inf)
    every = rows.drop_duplicates("key", keep="last").set_index("key")
    every = every.assign(name=distinct_names(every), peak=rows.groupby("key")["level"].max())
    shown = every.nlargest(_MOST_PANELS, "total_assets").sort_values("peak", ascending=False)
    rows = rows.loc[rows.key.isin(shown.index)]

    columns = min(len(shown), _COLUMNS)
    lines = math.ceil(len(shown) / columns)
    which = "Banks" if len(shown) == len(every) else f"The {len(shown)} largest of {len(every):,}"
    caption = (
        f"{which}, in order of their peak. At 1 a bank survives a full run; at ∞ it has no equity."
    )
    height = 0.9 + max(1.9 * lines, 3.2)
    figure = new_figure(12.5, height, _peak_headline(rows, shown.name), caption)
    scale, margin = _LeverageScale.of(rows), (table.date.max() - table.date.min()) / 25
    for place, (bank, name) in enumerate(shown.name.items(), 1):
        axes = figure.add_subplot(lines, columns, place)
        _draw_bank(axes, rows.loc[rows.key == bank], name, scale)
        axes.set_xlim(table.date.min() - margin, table.date.max() + margin)
    figure.supylabel("Assets / equity (log scale)", size=10.5, color=MUTED)
    figure.legend(
        handles=figure.axes[0].get_legend_handles_labels()[0],
        loc="outside lower right",
        ncols=2,
        frameon=False,
        fontsize=9.5,
    )
    return figure


def _peak_headline(rows: pd.DataFrame, names: pd.Series) -> str:
    peak = rows.iloc[int(rows.level.argmax())]
    name, day = shorten(str(names[peak.key]), 40), f"{peak.date:%Y-%m-%d}"
    if peak.level == 1:
        return "Each of these banks survives a full run at every date"
    if math.isinf(peak.level):
        keys = rows.key[(rows.level == peak.level) & (rows.date == peak.date)]
        first = [shorten(str(names[key]), 28) for key in keys]
        who = listing(first) if len(first) <= 2 else f"{len(first)} banks"
        return f"First to have no equity in the model, at {day}: {who}"
    return f"Critical leverage peaks at {leverage(peak.level, '')}, for {name} at {day}"


def _draw_bank(axes: Axes, rows: pd.DataFrame, name: str, scale: _LeverageScale) -> None:
    label_axes(axes, "")
    axes.set_title(label(name, 25), loc="left", pad=4, size=9, weight="bold", color=INK)
    scale.draw(axes, axes.yaxis, 5)
    axes.plot(rows.date, scale.place(rows.critical_leverage), **_CRITICAL)
    marked = _MARKED | {"ms": 4.5, "linewidth": 0.8, "linestyle": DASHES[2]}
    axes.plot(rows.date, scale.place(rows.marked_leverage), **marked)
    locator = AutoDateLocator(minticks=2, maxticks=6)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    axes.tick_params(labelsize=8.5)
