"""Failures and their cost to each kind of creditor, as a bar for each bank, run or setting."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..style import CREDITORS_BY_COLUMN, HELP, MUTED, STATES
from .canvas import drawing, new_figure
from .panel_style import compact, label_axes, legend, measured, name_rows, remark, scale, write_near
from .states import fill, patch

_BAR = 0.36


def draw_cost_bars(axes: Axes, table: pd.DataFrame, unit: str, title: str) -> None:
    """A bar for each row of a table that has names for its index, the four losses and any help."""
    label_axes(axes, title, measured("Lost", unit), grid=False)
    rows, left = np.arange(len(table)), np.zeros(len(table))
    borne = {name: look for name, look in CREDITORS_BY_COLUMN.items() if any(table[name] > 0)}
    for name, look in borne.items():
        axes.barh(rows, table[name], _BAR, left, **fill(look))
        left = left + table[name].to_numpy()
    _write_ends(axes, left, ["no result" if np.isnan(end) else compact(end) for end in left])
    helped = table.filter(list(HELP)).fillna(0).to_dict("records")
    for row, given in enumerate(helped):
        told = [f"{HELP[str(name)]}: {compact(amount)}" for name, amount in given.items() if amount]
        style: dict[str, Any] = {"ha": "right", "va": "bottom", "size": 9, "color": MUTED}
        axes.text(axes.get_xlim()[1], row - 0.22, ". ".join(told), **style)
    name_rows(axes, list(table.index), 1.8 * any(any(given.values()) for given in helped))
    if not borne:
        axes.set_xticks([0])
        remark(axes, "No creditor loses anything" if len(table) else "No bank has failed")
    legend(axes, list(map(patch, borne.values())))


def draw_failure_bars(axes: Axes, table: pd.DataFrame) -> None:
    """The same, for the column `failures`."""
    label_axes(axes, "Banks that fail", "Number of banks", grid=False)
    counts = table["failures"].to_numpy(float)
    axes.barh(np.arange(len(table)), counts, _BAR, color=STATES[0].colour, ec=MUTED, lw=0.6)
    written = ["no result" if np.isnan(count) else f"{round(count, 2):,g}" for count in counts]
    _write_ends(axes, counts, written)
    name_rows(axes, list(table.index))
    scale(axes.xaxis, whole=True)


@drawing()
def totals_figure(table: pd.DataFrame, unit: str, title: str, caption: str) -> Figure:
    """Both, side by side. A table that lacks the losses gets only the first."""
    figure = new_figure(12, 1.3 + 0.42 * max(len(table), 3), title, caption)
    panels = figure.subplots(1, 1 + (CREDITORS_BY_COLUMN.keys() <= set(table)), squeeze=False)[0]
    figure.draw_without_rendering()  # lays out the panels, to whose width the names are cut
    draw_failure_bars(panels[0], table)
    for axes in panels[1:]:
        draw_cost_bars(axes, table, unit, "What the failures cost")
    return figure


def _write_ends(axes: Axes, ends: np.ndarray, texts: list[str]) -> None:
    ends = np.nan_to_num(ends)
    for row, (end, text) in enumerate(zip(ends, texts, strict=True)):
        write_near(axes, (end, row), (3, -1), text, ha="left", va="center", size=9, color=MUTED)
    axes.set_xlim(0, 1.16 * ends.max(initial=0) or 1)
