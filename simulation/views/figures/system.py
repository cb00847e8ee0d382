"""Panels of several banks at once: how each fares, when it turned, and who hurt whom."""

from textwrap import wrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from ...text import money, shorten
from ..bank_view import BankView
from ..style import INK, MUTED, STATES, TRACK, theory_label
from ..system_view import SystemView
from ..timeline import shown_banks
from .canvas import literal
from .panel_style import (
    TEXT_BOX,
    compact,
    label_axes,
    legend,
    measured,
    name_rows,
    remark,
    scale,
    write_near,
    write_where_clear,
)
from .states import fill, periods, state_patches
from .time_axis import time_axis

MOST_LISTED = 8
_MOST_IN_GRAPH = 6
_MOST_ARROWS, _MOST_AMOUNTS = 10, 4


def draw_banks(axes: Axes, view: BankView, step: int) -> None:
    """Each bank's withdrawals beside its static solutions."""
    listed, count = _listed(view), len(view.names)
    title = "The banks" if len(listed) == count else f"{len(listed)} hard-hit banks of {count:,}"
    label_axes(axes, title, "Requested, as a share of uninsured deposits (%)")
    now = view.place(step)
    current, requested = view.states[now], view.record.grid("withdrawals")[now]
    solutions = {"minimal": ">", "maximal": "<"}
    for row, bank in enumerate(listed):
        state, whole = STATES[current[bank]], view.record.config.banks[bank].uninsured or 1
        axes.barh(row, 100, 0.36, color=TRACK)
        axes.barh(row, 100 * requested[bank] / whole, 0.36, **fill(state))
        for name, marker in solutions.items():
            share = 100 * view.record.summary["banks"][bank][name]["withdrawals"] / whole
            axes.plot(share, row, marker, mfc="white", mec=INK, clip_on=False, zorder=4)
        outcome = literal(f"{money(requested[bank], view.unit[:12])}, {state.name}")
        axes.text(100, row - 0.22, outcome, ha="right", va="bottom", size=9, color=MUTED)
    axes.set_xlim(0, 100)
    _name_rows(axes, view, listed, taken=1.8)
    maximal = theory_label("Maximal solution", bool(view.record.summary["events"]))
    style: dict[str, Any] = {"ls": "", "mfc": "white", "mec": INK}
    names = {">": "Minimal", "<": maximal}
    legend(axes, [Line2D([], [], marker=m, label=name, **style) for m, name in names.items()])


def draw_stages(axes: Axes, view: BankView, step: int) -> None:
    """The state of each bank through the run or, if they are many, the number in each state."""
    places, listed, count = view.states, _listed(view), len(view.names)
    if len(listed) == count:
        time_axis(axes, view, "When each bank turned", "")
        for row, bank in enumerate(listed):
            for start, length, state in periods(view.steps, places[:, bank], step + 0.5):
                axes.barh(row, length, 0.36, start, **fill(state))
        _name_rows(axes, view, listed)
    else:
        time_axis(axes, view, f"All {count:,} banks", "Number of banks")
        shown, floor = view.place(step) + 1, 0
        end = axes.get_xlim()[1] if step == view.steps[-1] else step + 0.5
        for place in reversed(np.unique(places)):
            counts = (places[:shown] == place).sum(axis=1)
            ceiling = floor + np.append(counts, counts[-1])
            steps = [*view.steps[:shown], end]
            axes.fill_between(steps, floor, ceiling, step="post", **fill(STATES[place]))
            floor = ceiling
        axes.set_ylim(0, count)
        scale(axes.yaxis, whole=True)
    legend(axes, state_patches(places))


def draw_contagion(axes: Axes, view: BankView, step: int) -> None:
    """An arrow from each bank to each that its sales or its default have cost equity."""
    graph = view.contagion.graph(step, _MOST_IN_GRAPH)
    some = f": the {len(graph)} most involved" * (len(graph) < len(view.names))
    label_axes(axes, f"Who hurt whom{some}")
    axes.axis("off")
    axes.set(xlim=(-1.35, 1.35), ylim=(-1.55, 1.95))
    angles = np.pi / 2 + 2 * np.pi * (np.arange(len(graph)) + 0.5 * (len(graph) == 2)) / len(graph)
    points = dict(zip(graph, np.column_stack([np.cos(angles), np.sin(angles)]), strict=True))
    current = view.states[view.place(step)]
    for name, (x, y) in points.items():
        state = STATES[current[view.names.index(name)]]
        axes.scatter(x, y, 330, zorder=3, **fill(state))
        offset, side = ((0, 11), "bottom") if y > 0.01 else ((0, -11), "top")
        text = "\n".join([*map(literal, wrap(shorten(name, 28), 16)), state.name])
        write_near(axes, (x, y), offset, text, va=side, size=8.5, bbox=TEXT_BOX)
    edges = sorted((e for e in graph.edges(data="loss") if e[2] > 0), key=lambda edge: -edge[2])
    for rank, (seller, hurt, loss) in enumerate(edges[:_MOST_ARROWS]):
        amount = compact(loss) if rank < _MOST_AMOUNTS else ""
        _arrow(axes, points[seller], points[hurt], loss / edges[0][2], amount)
    if not edges:
        remark(axes, "No bank has hurt another")
    cause = "sales or default" if view.record.config.interbank else "sales"
    text = measured(f"Equity lost to the other's {cause}", view.unit)
    text += f": the {_MOST_ARROWS} largest" * (len(edges) > _MOST_ARROWS)
    legend(axes, [Line2D([], [], color=MUTED, marker=">", label=text)])


def _arrow(axes: Axes, start: np.ndarray, end: np.ndarray, weight: float, amount: str) -> None:
    bend = 0.14
    arrow = FancyArrowPatch(
        tuple(start),
        tuple(end),
        connectionstyle=f"arc3,rad={bend}",
        arrowstyle="-|>",
        mutation_scale=9 + 9 * weight,
        shrinkA=12,
        shrinkB=12,
        lw=0.5 + 3.5 * weight,
        color=MUTED,
        alpha=0.35 + 0.65 * weight,
    )
    axes.add_patch(arrow)
    if amount:
        # The arc is bent on the page, so its label is placed there too.
        start, end = axes.transData.transform([start, end])
        along = end - start
        aside = 2 * bend * np.array([along[1], -along[0]])
        points = [start + t * along + t * (1 - t) * aside for t in (0.4, 0.55, 0.3, 0.7)]
        places = axes.transData.inverted().transform(points)
        write_where_clear(axes, places, amount, size=9, weight="bold", bbox=TEXT_BOX | {"alpha": 1})


def _listed(view: BankView) -> list[int]:
    """The places of the banks to name, among them the selected one."""
    names = shown_banks(view.record, MOST_LISTED, view.name)
    return [view.names.index(name) for name in names]


def _name_rows(axes: Axes, view: BankView, listed: list[int], taken: float = 0) -> None:
    followed = None if isinstance(view, SystemView) else view.name
    name_rows(axes, [view.names[bank] for bank in listed], taken, followed)
