"""The cost of delay: the least of each rescue, by the step at which it comes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ...text import shorten
from ...views.figures.canvas import drawing, new_figure
from ...views.figures.panel_style import DASHES, label_axes, measured, remark, scale
from ...views.narrative.events import MILESTONES
from ...views.style import FAINT, INSOLVENT_COLOUR, RUN, STAGE_COLOURS
from .narrative import AIMS, POLICY_NAMES, Delay, delay_headline

_MARKS = {
    "htm_remarked": (STAGE_COLOURS[3], DASHES[1]),
    "insolvent": (INSOLVENT_COLOUR, DASHES[3]),
    "illiquid": (STAGE_COLOURS[4], DASHES[2]),
}


@drawing()
def delay_figure(delay: Delay, unit: str) -> Figure:
    named = delay._replace(bank=shorten(delay.bank, 40))
    caption = (
        f"Each mark is the least with which {named.bank} would {AIMS[delay.aim]}, if that came "
        "at that step. The upright lines show how its run goes without help."
    )
    figure = new_figure(14, 4.4, delay_headline(named, unit), caption)
    panels = figure.subplots(1, len(POLICY_NAMES))
    for axes, (policy, name) in zip(panels, POLICY_NAMES.items(), strict=True):
        share = policy == "guarantee"
        least = "Least share of uninsured deposits" if share else measured("Least amount", unit)
        label_axes(axes, name, "Step at which it comes", least, pad=8)
        scale(axes.xaxis, whole=True)
        keeping = None if delay.keeping_htm is None else delay.keeping_htm.loc[:, policy]
        costs = delay.table.loc[:, policy]
        _draw_costs(axes, costs, keeping, delay.aim)
        _draw_milestones(axes, delay.milestones)
        if share:
            axes.set_ylim(0, 1.04)
            axes.yaxis.set_major_formatter(PercentFormatter(1))
    marks = {h.get_label(): h for axes in panels for h in axes.get_legend_handles_labels()[0]}
    figure.legend(handles=list(marks.values()), loc="outside lower center", ncols=6, frameon=False)
    return figure


def _draw_costs(axes: Axes, costs: pd.Series, keeping: pd.Series | None, aim: str) -> None:
    steps, hopeless = costs.index.to_numpy(), costs.isna().to_numpy()
    line: dict[str, Any] = {"drawstyle": "steps-mid", "zorder": 4}
    axes.plot(steps, costs, "o-", color=RUN, markersize=6.5, label=f"To {AIMS[aim]}", **line)
    if keeping is not None:
        label = f"To {AIMS['keep-htm']}"
        axes.plot(keeping, "^-", color=STAGE_COLOURS[1], lw=1, markersize=4, label=label, **line)
    edges = np.concatenate([[steps[0] - 0.5], (steps[1:] + steps[:-1]) / 2, [steps[-1] + 0.5]])
    axes.set_xlim(edges[0], edges[-1])
    if hopeless.any():
        shade: dict[str, Any] = {"fill": True, "facecolor": FAINT, "label": "No amount works"}
        axes.stairs(1.0 * hopeless, edges, transform=axes.get_xaxis_transform(), **shade)
    if hopeless.all():
        remark(axes, "No amount works, at any step")
        axes.set_yticks([])
    else:
        axes.set_ylim(0, 1.1 * axes.dataLim.ymax or 1)


def _draw_milestones(axes: Axes, milestones: Mapping[str, int | None]) -> None:
    """A rescue comes as its step opens, so one at a milestone's own step is still in time."""
    for name, (colour, dashes) in _MARKS.items():
        if (step := milestones[name]) is not None:
            label = MILESTONES[name].label
            axes.axvline(step + 0.5, color=colour, linestyle=dashes, lw=1.4, label=label, zorder=5)
