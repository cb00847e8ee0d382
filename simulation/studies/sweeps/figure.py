"""Where a sweep's runs end: a bifurcation plot, a phase diagram, or a scatter plot for each key."""

import json
import math
from dataclasses import dataclass
from typing import Any, get_type_hints

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from ...errors import InputError
from ...text import shorten
from ...views.figures.canvas import drawing, literal, new_figure
from ...views.figures.panel_style import label, label_axes, legend, measured
from ...views.figures.states import MARKERS
from ...views.style import FAINT, INK, MUTED, RUN, STATES, ink_on, state_index, theory_label
from .over_seeds import Cell, wilson
from .plan import Plan, in_equal_ratios
from .planning import sample
from .results import Sweep
from .words import key_words

_MULTIPLE = "several equilibria"
_MIXED = -1
"""The state of a setting whose seeds end in different states."""
_MOST_KEYS, _MOST_DOTS, _MOST_TICKS = 12, 5_000, 6
_LETTERS_ACROSS = 40
"""So many fit side by side under a panel."""


@dataclass(frozen=True)
class _Scale:
    """A varied key along an axis. Values that are not distinct numbers stand side by side."""

    name: str
    values: list[Any]

    @property
    def numeric(self) -> bool:
        numbers = all(isinstance(value, int | float) for value in self.values)
        return numbers and len(set(self.values)) == len(self.values) > 1

    @property
    def order(self) -> np.ndarray:
        return np.argsort(self.values) if self.numeric else np.arange(len(self.values))

    @property
    def places(self) -> np.ndarray:
        return np.sort(self.values).astype(float) if self.numeric else self.order

    @property
    def logarithmic(self) -> bool:
        return in_equal_ratios(self.places)

    @property
    def edges(self) -> np.ndarray:
        places = np.log(self.places) if self.logarithmic else self.places
        if len(places) == 1:
            return np.array([-0.5, 0.5])
        padded = np.pad(places, 1, "reflect", reflect_type="odd")
        edges = (padded[1:] + padded[:-1]) / 2
        return np.exp(edges) if self.logarithmic else edges

    def draw(self, axes: Axes, axis: Axis) -> None:
        side = "x" if axis is axes.xaxis else "y"
        axis.set_label_text(literal(self.name))
        if self.logarithmic:
            axes.set(**{f"{side}scale": "log"})
            ticks = self.places[:: len(self.places) // 7 + 1]
            axis.set_ticks(ticks, [f"{tick:.3g}" for tick in ticks])
            axis.set_ticks([], minor=True)
        elif not self.numeric:
            axis.set_ticks(self.places, [label(str(value), 20) for value in self.values])
        axes.set(**{f"{side}lim": self.edges[[0, -1]]})


@drawing()
def plot_sweep(sweep: Sweep, bank: str | None = None) -> Figure:
    """Draw where a sweep's runs end, against the keys that vary.

    A grid of one key gives a bifurcation plot, and one of two keys a phase diagram. Replications
    add the probability of failure. Points, or more keys, give a scatter plot for each key.

    Args:
        sweep: what `sweep` returned, or `Sweep(folder)`.
        bank: the name of the bank to draw. By default it is the one that fails most often.

    Returns:
        A Matplotlib figure.
    """
    plan = sweep.plan
    if not plan.values:
        raise InputError(f"{sweep.folder}: no key varies, so there is none to draw the runs along.")
    name, cells = _cells(sweep, bank)
    replicated = plan.replications > 1
    counts = f"{cells['failures'].sum():,} of {cells['runs'].sum():,} runs"
    title = f"{shorten(name, 36)} fails in {counts}"
    eventful = bool(plan.config.events) or "events" in plan.vary
    method = theory_label("Static solutions", eventful) if plan.static else "Where the agents stop"
    seeds = f", over {plan.replications:,} seeds" * replicated
    caption = f"{shorten(plan.config.name, 36)}. {method}{seeds}. Failed: illiquid or insolvent."
    if plan.points or len(plan.vary) > 2:
        states = np.where(cells["mixed"], _MIXED, _states(cells))
        return _plot_points(plan, cells["withdrawals"], states, title, caption)
    figure = new_figure(15 if replicated else 10, 5.9, title, caption)
    scales = [_Scale(key_words(key, plan.config), values) for key, values in plan.vary.items()]
    cells = cells.reshape(plan.shape)[np.ix_(*(scale.order for scale in scales))]
    panels = figure.subplots(1, 1 + replicated, squeeze=False)[0]
    if len(scales) == 1:
        _draw_bifurcation(panels[0], scales[0], cells, plan.config.unit, eventful)
    else:
        _draw_phases(panels[0], scales[0], scales[1], cells, eventful)
    if replicated:
        _draw_probabilities(panels[1], scales, cells)
    for axes in panels:
        for scale, axis in zip(scales, (axes.xaxis, axes.yaxis), strict=False):
            scale.draw(axes, axis)
    return figure


def _cells(sweep: Sweep, bank: str | None) -> tuple[str, np.ndarray]:
    name = sweep.bank_named(bank)
    place = [each.name for each in sweep.plan.config.banks].index(name)
    cells = np.zeros(sweep.plan.cells, list(get_type_hints(Cell).items()))
    for cell in sweep.cells():
        if cell.bank == place:
            cells[cell.number] = cell
    return name, cells


def _states(cells: np.ndarray) -> np.ndarray:
    """Places in STATES, with 0 where no run gave a result."""
    return state_index(cells["stage"], cells["solvent"]) * (cells["runs"] > 0)


def _draw_bifurcation(
    axes: Axes, scale: _Scale, cells: np.ndarray, unit: str, eventful: bool
) -> None:
    averaged = ": the mean, and the commonest state" * bool(cells["runs"].max() > 1)
    label_axes(axes, f"Where the run ends{averaged}", y=measured("Withdrawals", unit))
    x, states, edges = scale.places, _states(cells), scale.edges
    top = 1.05 * max(cells["maximal"].max(), cells["withdrawals"].max()) or 1
    if cells["multiple"].any():
        name = theory_label(_MULTIPLE, eventful)
        axes.stairs(top * cells["multiple"], edges, fill=True, color=FAINT, label=name)
    for solution, dashes in ("minimal", "-"), ("maximal", "--"):
        y = np.where(states > 0, cells[solution], np.nan)
        style: dict[str, Any] = {"ls": dashes} if scale.numeric else {"ls": "", "marker": "_"}
        axes.plot(x, y, color=MUTED, lw=1.2, ms=40, label=theory_label(solution, eventful), **style)
    for place in np.unique(states[states > 0]):
        here, state = states == place, STATES[place]
        style = {"marker": MARKERS[place], "color": state.colour, "label": state.name}
        axes.scatter(x[here], cells["withdrawals"][here], 36, zorder=3, **style)
    axes.set_ylim(-0.03 * top, top)
    legend(axes)


def _draw_phases(axes: Axes, across: _Scale, up: _Scale, cells: np.ndarray, eventful: bool) -> None:
    label_axes(axes, "Phase diagram", grid=False)
    states = _states(cells).T
    colours = ListedColormap(["white", *(state.colour for state in STATES[1:])])
    axes.pcolormesh(across.edges, up.edges, states, cmap=colours, vmin=0, vmax=len(STATES) - 1)
    handles: list[Any] = []
    for place in np.unique(states):
        name, colour, hatch = STATES[place] if place else ("no result", "#ffffff", "")
        edge = "white" if place else MUTED
        handles.append(Patch(facecolor=colour, edgecolor=edge, hatch=hatch, label=name))
        if hatch:
            _hatch(axes, across.edges, up.edges, states == place, hatch, "white", 0)
        row, column = _innermost_cell(states == place)
        style: dict[str, Any] = {"ha": "center", "va": "center", "weight": "bold", "zorder": 5}
        backing = {"facecolor": colour, "edgecolor": "none", "pad": 2}
        if place and (states == place).mean() > 0.03:
            x, y = across.places.item(column), up.places.item(row)
            axes.text(x, y, name, color=ink_on(colour), bbox=backing, **style)
    if cells["multiple"].any():
        _hatch(axes, across.edges, up.edges, cells["multiple"].T, "|", RUN, 2)
        name = theory_label(_MULTIPLE, eventful)
        handles.append(Patch(facecolor="white", edgecolor=RUN, hatch="|||", label=name))
    legend(axes, handles)


def _innermost_cell(region: np.ndarray) -> tuple[Any, ...]:
    """The cell of a region that lies furthest from its border."""
    from scipy.ndimage import distance_transform_edt

    depth = np.asarray(distance_transform_edt(np.pad(region, 1), 1 / np.array(region.shape)))
    innermost = np.argwhere(depth[1:-1, 1:-1] >= 0.999 * depth.max())
    return tuple(innermost[len(innermost) // 2])


def _hatch(
    axes: Axes,
    xs: np.ndarray,
    ys: np.ndarray,
    region: np.ndarray,
    hatch: str,
    colour: str,
    outline: float,
) -> None:
    """Hatch and outline whole cells. Each edge is doubled, so that contours follow the edges."""
    doubled = np.pad(region.repeat(2, axis=0).repeat(2, axis=1), 1).astype(float)
    grid = xs.repeat(2), ys.repeat(2), doubled
    hatching = axes.contourf(*grid, levels=[0.5, 2], colors="none", hatches=[hatch])
    hatching.set(edgecolor=colour, linewidth=outline)


def _draw_probabilities(axes: Axes, scales: list[_Scale], cells: np.ndarray) -> None:
    runs = np.where(cells["runs"] > 0, cells["runs"], np.nan)
    share, low, high = wilson(cells["failures"], runs)
    if len(scales) == 1:
        label_axes(axes, "Probability of failure", y="Share of seeds")
        bars = share - low, high - share
        style: dict[str, Any] = {"fmt": "o", "color": RUN, "ms": 4, "capsize": 2}
        axes.errorbar(scales[0].places, share, bars, label="with 95% Wilson intervals", **style)
        axes.set_ylim(-0.03, 1.03)
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    else:
        label_axes(axes, "Probability of failure", grid=False)
        mesh = axes.pcolormesh(*(s.edges for s in scales), share.T, cmap="Blues", vmin=0, vmax=1)
        axes.figure.colorbar(mesh, ax=axes, format=PercentFormatter(1))
        widest = np.max(high - low, initial=0, where=cells["runs"] > 0)
        axes.plot([], ls="", label=f"95% intervals are at most {100 * widest:.0f} points wide")
    legend(axes)


def _plot_points(
    plan: Plan, withdrawals: np.ndarray, states: np.ndarray, title: str, caption: str
) -> Figure:
    """The arrays are over the plan's cells. A state is a place in STATES, _MIXED, or 0 for none."""
    keys = list(plan.values)[:_MOST_KEYS]
    shown = sample(range(plan.cells), _MOST_DOTS)
    settings = [plan.setting(cell) for cell in shown]
    withdrawals, states = withdrawals[shown], states[shown]
    caption += " Each mark is a setting" + ", at its mean" * (plan.replications > 1) + "."
    if len(keys) < len(plan.values) or len(shown) < plan.cells:
        caption += f" Only {len(keys)} keys and {len(shown):,} settings are drawn."
    across = 2 if len(keys) == 4 else min(len(keys), 3)
    down = math.ceil(len(keys) / across)
    figure = new_figure(max(10, 4.2 * across), 3.4 * down + 0.8, title, caption)
    panels = figure.subplots(down, across, sharey=True, squeeze=False).ravel()
    for place, (axes, key) in enumerate(zip(panels, keys, strict=False)):
        y_label = measured("Withdrawals", plan.config.unit) * (place % across == 0)
        label_axes(axes, "", label(key_words(key, plan.config), 50), y_label)
        x = _places(axes, [setting.get(key) for setting in settings])
        for state in np.unique(states[states != 0]):
            here = states == state
            axes.scatter(x[here], withdrawals[here], 22, alpha=0.8, **_mark(state))
    for axes in panels[len(keys) :]:
        axes.remove()
    marks, names = panels[0].get_legend_handles_labels()
    figure.legend(marks, names, loc="outside lower left", ncols=6, frameon=False, labelcolor=INK)
    return figure


def _mark(state: int) -> dict[str, Any]:
    if state == _MIXED:
        return {"facecolor": "none", "edgecolor": MUTED, "label": "seeds end differently"}
    look = STATES[state]
    return {"marker": MARKERS[state], "color": look.colour, "linewidths": 0, "label": look.name}


def _places(axes: Axes, values: list[Any]) -> np.ndarray:
    """Numbers stand at their values. Anything else stands side by side, under its name."""
    if all(isinstance(value, int | float) for value in values):
        return np.array(values, float)
    names = ["not set" if v is None else json.dumps(v, ensure_ascii=False) for v in values]
    places = {name: place for place, name in enumerate(dict.fromkeys(names))}
    ticks = list(places)[:: math.ceil(len(places) / _MOST_TICKS)]
    written = [label(tick.replace('"', ""), 14) for tick in ticks]
    axes.set_xticks([places[tick] for tick in ticks], written)
    if len(written) * max(map(len, written)) > _LETTERS_ACROSS:
        axes.tick_params(axis="x", labelrotation=90)
    axes.set_xlim(-0.5, len(places) - 0.5)
    return np.array([places[name] for name in names])
