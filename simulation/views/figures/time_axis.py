"""Time: the axis that panels share, and the strip that names milestones and events."""

from itertools import groupby
from typing import Any

from matplotlib.axes import Axes

from ..scene import Scene
from ..style import BLUE, INK, MUTED, ink_on
from ..timeline import Mark
from .dressing import dress, scale, spread
from .states import spells

_LETTER = 0.085
"""The width of a letter in the strip, in inches."""
_LABEL = 1.6
"""The room for a mark's label, in inches."""


def time_axis(axes: Axes, scene: Scene, title: str, y: str) -> None:
    """Dress a panel that runs over the steps, with a line at each milestone and event."""
    end = scene.steps[-1]
    tail = f" (of {end:,}; the rest barely move)" * (end > scene.horizon)
    dress(axes, title, f"Step{tail}", y)
    scale(axes.xaxis, whole=True)
    axes.set_xlim(0, scene.horizon)


def mark_steps(axes: Axes, scene: Scene, step: int) -> None:
    """Repeat the strip's marks in a panel."""
    top = axes.get_xaxis_transform()
    for moment, marks in _moments(scene, step):
        axes.axvline(moment, color=MUTED, lw=0.7, ls=":", zorder=1)
        axes.plot(moment, 0.985, transform=top, ms=5, **_symbol(marks))


def draw_strip(axes: Axes, scene: Scene, step: int) -> None:
    """The bank's state through the run as a band, with what happened written above it."""
    inches = axes.bbox.width / axes.figure.dpi
    end = scene.horizon + 0.5  # so that a state reached in the last step can be seen
    axes.set(xlim=(0, end), ylim=(0, 1))
    axes.axis("off")
    axes.barh(0.15, end, 0.3, color="#f1f3f5")
    own = scene.states[:, scene.index]
    for start, length, state in spells(scene.steps, own, min(step + 0.5, end)):
        axes.barh(0.15, length, 0.3, start, color=state.colour)
        if length / end * inches > _LETTER * (len(state.name) + 1):
            style: dict[str, Any] = {"ha": "center", "va": "center", "size": 10, "weight": "bold"}
            axes.text(start + length / 2, 0.14, state.name, color=ink_on(state.colour), **style)

    moments = _moments(scene, scene.steps[-1])
    for moment, marks in moments:
        if moment <= step:
            axes.plot(moment, 0.36, ms=7, **_symbol(marks))
    # Labels are placed for the whole run, so that they stand still in a film.
    named = sorted(moments, key=lambda item: all(mark.is_event for mark in item[1]))
    named = sorted(named[: int(inches / _LABEL)], key=lambda item: item[0])
    if not named:
        return
    gap = _LABEL / inches * end
    places = spread([moment for moment, _ in named], gap, 0, end - gap)
    for (moment, marks), place in zip(named, places, strict=True):
        if moment <= step:
            colour = _symbol(marks)["color"]
            axes.plot([moment, place], [0.36, 0.56], color=colour, lw=0.7, clip_on=False)
            axes.text(place, 0.58, _caption(moment, marks), size=9.5, color=colour, va="bottom")


def _moments(scene: Scene, step: int) -> list[tuple[int, list[Mark]]]:
    by_step = groupby(scene.marks, lambda mark: mark.step)
    return [(moment, list(marks)) for moment, marks in by_step if moment <= step]


def _symbol(marks: list[Mark]) -> dict[str, Any]:
    """A triangle where there is an event, else a diamond."""
    marker, colour = ("v", BLUE) if any(mark.is_event for mark in marks) else ("d", INK)
    return {"marker": marker, "color": colour, "clip_on": False, "zorder": 6}


def _caption(step: int, marks: list[Mark]) -> str:
    labels = list(dict.fromkeys(mark.label for mark in marks))
    if len(labels) > 2:  # the first is the cause, and the last the gravest effect
        labels = [f"{labels[0]} … +{len(labels) - 2}", labels[-1]]
    return f"{step:,}: " + ",\n".join(labels)
