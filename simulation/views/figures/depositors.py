"""Panels of one bank's depositors: their states, who got out, and who talks to whom."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ....model.arrays import ratio
from ...text import number
from ..bank_view import BankView
from ..depositor_states import network_edges, network_layout
from ..style import DEPOSITOR_STATES, FAINT, MUTED, PAID, QUEUED, RUN, UNPAID, Fill
from .panel_style import inches_wide, label_axes, legend, remark, scale, titled
from .states import fill
from .time_axis import mark_steps, time_axis

_STATES = tuple(DEPOSITOR_STATES.values())
_MARKERS = ("o", "P", "s", "v", "^", "D", "X", "h")
_UNRECORDED = "Not recorded step by step\nin a system this large"


def draw_depositors(axes: Axes, view: BankView, step: int) -> None:
    """How many are not watching, insured, content, worried, withdrawing, out, unpaid or stuck."""
    time_axis(axes, view, titled(view, "depositors"), "Number of depositors")
    if view.depositors is None:
        remark(axes, _UNRECORDED)
        return
    counts, shown = view.depositors.headcounts, view.place(step) + 1
    ceilings = np.cumsum(counts[:shown, ::-1], axis=1)[:, ::-1]
    for state in np.flatnonzero(counts.any(axis=0)).tolist():
        ceiling = ceilings[:, state]
        floor = ceiling - counts[:shown, state]
        look = _STATES[state]
        axes.fill_between(view.steps[:shown], floor, ceiling, label=look.name, **fill(look))
    axes.set_ylim(0, view.bank.depositors.count)
    scale(axes.yaxis, whole=True)
    mark_steps(axes, view, step)
    legend(axes)


def draw_queue(axes: Axes, view: BankView, step: int) -> None:
    """A bar for each depositor: how much of the deposit is paid, asked for, or left in the bank."""
    ranked = bool(view.bank.depositors.thresholds)
    title = titled(view, "what each depositor has taken")
    x = "Depositors" + ", the most cautious first" * ranked
    label_axes(axes, title, x, "% of deposit", grid=False)
    if (people := view.depositors) is None:
        remark(axes, _UNRECORDED)
        return
    now = view.place(step)
    order = np.argsort(0 * people.counts if ranked else -people.gone[-1].round(6), kind="stable")
    edges = np.append(0, np.cumsum(people.counts[order]))
    gone, waiting = people.gone[now, order], people.waiting[now, order]
    layers = {
        PAID._replace(colour=RUN): gone - waiting,
        UNPAID if view.table.settled.iloc[now] else QUEUED: waiting,
        Fill("Still in the bank", FAINT, ""): 1 - gone,
    }
    floor = np.zeros(len(order))
    for state, shares in layers.items():
        overall = float(ratio(shares @ people.deposits[order], people.deposits.sum()))
        if overall > 1e-6:
            bounds = floor.repeat(2), (floor + 100 * shares).repeat(2)
            name = f"{state.name} {number(100 * overall)}%"
            axes.fill_between(edges.repeat(2)[1:-1], *bounds, label=name, **fill(state))
        floor = floor + 100 * shares
    if (room := 72 * inches_wide(axes) / len(order)) > 3:
        axes.vlines(edges, 0, 100, "white", lw=min(room / 5, 2))
    axes.set(xlim=(0, edges[-1]), ylim=(0, 100), yticks=[0, 50, 100])
    scale(axes.xaxis, whole=True)
    legend(axes)


def draw_network(axes: Axes, view: BankView, step: int) -> None:
    """Who talks to whom, and the state that each is in."""
    label_axes(axes, titled(view, "word of mouth"))
    axes.axis("off")
    edges = network_edges(view.record, view.name)
    if view.depositors is None or not len(edges):
        has_one = view.bank.depositors.network
        remark(axes, "The network is too large to draw" if has_one else "There is no network")
        return
    states = view.depositors.states[view.place(step)]
    places = network_layout(len(states), edges)
    faintness = min(0.6, 0.1 + 120 / len(edges))
    axes.add_collection(LineCollection(list(places[edges]), color="grey", lw=0.5, alpha=faintness))
    size = min(70, 6000 / len(states))
    for state in np.unique(states):
        name, colour, _ = _STATES[state]
        style: dict[str, Any] = {"marker": _MARKERS[state], "edgecolor": MUTED, "lw": 0.3}
        x, y = places[states == state].T
        axes.scatter(x, y, size, colour, label=name, zorder=3, **style)
    axes.set(xlim=(-1.05, 1.05), ylim=(-1.05, 1.05))
    legend(axes)
