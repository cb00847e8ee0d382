"""Panels of one bank's depositors: their states, who got out, and who talks to whom."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ..depositor_states import STATES, network_edges, network_layout
from ..scene import Scene
from .dressing import dress, key, remark, scale, titled
from .time_axis import mark_steps, time_axis

_HATCHES = ("", "", "//", "..", "xx")
_MARKERS = ("o", "s", "^", "D", "X")
_UNRECORDED = "Not recorded step by step\nin a system this large"


def draw_depositors(axes: Axes, scene: Scene, step: int) -> None:
    """How many are asleep, calm, withdrawing, out or left unpaid."""
    time_axis(axes, scene, titled(scene, "depositors"), "Number of depositors")
    if scene.depositors is None:
        remark(axes, _UNRECORDED)
        return
    counts, shown = scene.depositors.headcounts, scene.place(step) + 1
    ceilings = np.cumsum(counts[:shown, ::-1], axis=1)[:, ::-1]
    for state in np.flatnonzero(counts.any(axis=0)).tolist():
        ceiling = ceilings[:, state]
        floor = ceiling - counts[:shown, state]
        axes.fill_between(scene.steps[:shown], floor, ceiling, **_fill(state))
    axes.set_ylim(0, scene.bank.depositors.count)
    scale(axes.yaxis, whole=True)
    mark_steps(axes, scene, step)
    key(axes)


def draw_queue(axes: Axes, scene: Scene, step: int) -> None:
    """What each depositor has asked for, the most cautious first."""
    x = "Depositors" + ", the most cautious first" * bool(scene.bank.depositors.thresholds)
    dress(axes, titled(scene, "who asked for their money"), x, "Share of own deposit (%)")
    if scene.depositors is None:
        remark(axes, _UNRECORDED)
        return
    people, now = scene.depositors, scene.place(step)
    edges = np.append(0, np.cumsum(people.counts))
    for state in np.unique(people.states[now]):
        # A stub below zero shows the state of those who have asked for nothing.
        heights = np.where(people.states[now] == state, 100 * people.gone[now], -5)
        axes.stairs(heights, edges, baseline=-5, fill=True, **_fill(state))
    axes.set(xlim=(0, edges[-1]), ylim=(-5, 102))
    scale(axes.xaxis, whole=True)
    key(axes)


def draw_network(axes: Axes, scene: Scene, step: int) -> None:
    """Who talks to whom, and the state that each is in."""
    dress(axes, titled(scene, "word of mouth"))
    axes.axis("off")
    edges = network_edges(scene.record, scene.name)
    if scene.depositors is None or not len(edges):
        has_one = scene.bank.depositors.network
        remark(axes, "The network is too large to draw" if has_one else "There is no network")
        return
    states = scene.depositors.states[scene.place(step)]
    places = network_layout(len(states), edges)
    faintness = min(0.6, 0.1 + 120 / len(edges))
    axes.add_collection(LineCollection(list(places[edges]), color="grey", lw=0.5, alpha=faintness))
    size = min(70, 6000 / len(states))
    for state in np.unique(states):
        name, colour = list(STATES.values())[state]
        style: dict[str, Any] = {"marker": _MARKERS[state], "edgecolor": "#4d4d4d", "lw": 0.3}
        x, y = places[states == state].T
        axes.scatter(x, y, size, colour, label=name, zorder=3, **style)
    axes.set(xlim=(-1.05, 1.05), ylim=(-1.05, 1.05))
    key(axes)


def _fill(state: int) -> dict[str, Any]:
    name, colour = list(STATES.values())[state]
    pattern = {"hatch": _HATCHES[state], "edgecolor": "white", "lw": 0}
    return {"label": name, "facecolor": colour} | pattern
