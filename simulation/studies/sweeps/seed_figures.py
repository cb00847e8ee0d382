"""How runs differ over their seeds: a fan chart of their paths, and a paired comparison."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from ...text import money, number, shorten
from ...views.figures.canvas import drawing, new_figure
from ...views.figures.panel_style import label, label_axes, legend, measured, remark, scale
from ...views.style import INK, MUTED, RUN
from .columns import AMOUNTS
from .over_seeds import QUANTILES, Pairs

MOST_FANS = 4
_MOST_DOTS = 2_000


class Fan(NamedTuple):
    name: str
    runs: int
    bands: pd.DataFrame


@drawing()
def plot_fans(fans: Sequence[Fan], column: str, bank: str, unit: str) -> Figure:
    """The median path, within the bands that hold 50% and 90% of the runs, in a panel each."""
    unit = unit if column in AMOUNTS else ""
    ends = [fan.bands["median"].iloc[-1] for fan in fans]
    amounts = [
        "insolvency" if np.isnan(end) else money(end, unit) if unit else number(end) for end in ends
    ]
    title = f"{shorten(bank, 30)}: median {column} at the end, {' against '.join(amounts)}"
    counts = " and ".join(dict.fromkeys(f"{fan.runs:,}" for fan in fans))
    caption = (
        f"The line is the median of {counts} runs at each step. The dark band holds the middle "
        "50% of them, and the light band 90%. A run that has ended keeps its last value."
    )
    if any(fan.bands.isna().any(axis=None) for fan in fans):
        caption += " An insolvent bank's leverage has no bound, and lies off the top."
    figure = new_figure(max(10, 4 * len(fans)), 4.8, title, caption)
    panels = figure.subplots(1, len(fans), sharey=True, squeeze=False)[0]
    last, top = max(_last_visible_change(fan.bands) for fan in fans), _top_of_axis(fans)
    for axes, fan in zip(panels, fans, strict=True):
        y_label = measured(column.capitalize(), unit) * (axes is panels[0])
        label_axes(axes, label(fan.name, 70), "Step", y_label)
        _draw_fan(axes, fan.bands, last, top)
    if column == "leverage":
        panels[0].set_ylim(0, top)
    return figure


def _draw_fan(axes: Axes, bands: pd.DataFrame, last: int, top: float) -> None:
    """Up to the `last` step. A band with no upper bound is drawn past the `top`."""
    bands = bands.set_index("step")
    bands = bands.reindex(bands.index.union([last]), method="ffill").loc[:last]
    edges = bands.fillna(2 * top)
    axes.plot(bands["median"], color=RUN, lw=2.2, label="median")
    for low, high, alpha, name in ("p25", "p75", 0.3, "50%"), ("p05", "p95", 0.14, "90%"):
        style: dict[str, Any] = {"color": RUN, "alpha": alpha, "lw": 0, "label": f"{name} of runs"}
        axes.fill_between(bands.index, edges[low], edges[high], **style)
    axes.set_xlim(0, last)
    scale(axes.xaxis, whole=True)
    legend(axes)


def _last_visible_change(bands: pd.DataFrame) -> int:
    """A little past the step at which every line has all but reached its end."""
    lines = bands[list(QUANTILES)].to_numpy()
    extent = np.ptp(np.nan_to_num(lines))
    still = np.isclose(lines, lines[-1], rtol=0, atol=extent / 1000, equal_nan=True).all(axis=1)
    steps = bands["step"].to_numpy()
    return max(min(int(1.15 * steps[~still].max(initial=0)) + 2, int(steps[-1])), 1)


def _top_of_axis(fans: Sequence[Fan]) -> float:
    """Leverage soars as equity nears zero, so its axis stops at a few times the opening value."""
    lines = [np.nan_to_num(fan.bands[list(QUANTILES)].to_numpy()) for fan in fans]
    return 1.05 * max(min(each.max(), 5 * each[0].max()) for each in lines) or 1


@drawing()
def plot_pairs(compared: Sequence[Pairs], names: Sequence[str], unit: str) -> Figure:
    """A panel for each column of one bank. The title gives the first."""
    lead, (first, second) = compared[0], (shorten(name, 110) for name in names)
    title = f"{shorten(lead.bank, 30)}: {_verdict(lead, unit)}"
    caption = (
        f"First setting: {first}. Second: {second}. Both ran on the same "
        f"{max(len(pairs.first) for pairs in compared):,} seeds. "
        "An interval that crosses the dashed line leaves the direction of the change in doubt."
    )
    figure = new_figure(10, 2.1 * len(compared), title, caption)
    panels = figure.subplots(len(compared), squeeze=False).flat
    for axes, pairs in zip(panels, compared, strict=True):
        _draw_pairs(axes, pairs, unit if pairs.column in AMOUNTS else "")
    return figure


def _verdict(pairs: Pairs, unit: str) -> str:
    low, high = pairs.interval()
    rounding = np.allclose(pairs.first, pairs.second, rtol=1e-8, atol=0)
    if rounding or not (low > 0 or high < 0):
        return f"no clear change in {pairs.column}"
    size = abs(pairs.differences.mean())
    change = money(size, unit) if pairs.column in AMOUNTS else _amount(size, pairs, " points")
    verb = "raises" if low > 0 else "lowers"
    return f"the second setting {verb} {pairs.column} by {change} on average"


def _draw_pairs(axes: Axes, pairs: Pairs, unit: str) -> None:
    found, heading = pairs.summary(), label(pairs.column, 40)
    if found["pairs"]:
        heading += f": from {_amount(found['first'], pairs)} to {_amount(found['second'], pairs)}"
    unit = "% points" if pairs.yes_or_no else unit
    label_axes(axes, heading, x=measured("Second setting minus first", unit), y="Seeds")
    axes.set(yticks=[], ylim=(-0.5, 1.6))
    axes.spines["left"].set_visible(False)
    axes.axvline(0, color=MUTED, ls="--", lw=1)
    if found["pairs"] < 2:
        remark(axes, "Too few seeds have a value under both settings")
        return
    if pairs.yes_or_no:
        axes.xaxis.set_major_formatter(FuncFormatter(lambda share, _: _amount(share, pairs, "")))
        counts = (np.sum(pairs.differences == sign) for sign in (-1, 1))
        words = "seeds at which it holds only under the first: {:,}; only under the second: {:,}"
        axes.plot([], ls="", label=words.format(*counts))
    else:
        dots = pairs.differences[:_MOST_DOTS]
        heights = np.random.default_rng(0).uniform(0.6, 1.4, len(dots))  # only to part them
        axes.scatter(dots, heights, 14, RUN, alpha=0.45, linewidths=0, label="one seed")
    mean, low, high = (_amount(found[name], pairs, "") for name in ("difference", "low", "high"))
    axes.plot([found["low"], found["high"]], [0, 0], "|-", color=INK, lw=2, ms=10)
    words = f"mean {mean}, 95% interval {low} to {high}"
    axes.plot(found["difference"], 0, "D", color=INK, label=words)
    legend(axes)


def _amount(value: float, pairs: Pairs, suffix: str = "%") -> str:
    text = f"{100 * value:.3g}{suffix}" if pairs.yes_or_no else number(value)
    return text.replace("-", "−")
