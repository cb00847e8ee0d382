"""Time: the axis that panels share, and the timeline that names milestones and events."""

from collections.abc import Iterator
from itertools import chain, groupby
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.path import Path
from matplotlib.ticker import FixedLocator, MaxNLocator

from ..bank_view import BankView
from ..step_scale import StepScale
from ..style import FAINT, INK, MUTED, RUN, STATES, TRACK, Fill
from ..system_view import SystemView
from ..timeline import Mark
from .canvas import literal, text_width
from .panel_style import inches_wide, label_axes, spread
from .states import fill, periods

_SCALES: WeakKeyDictionary[BankView, StepScale] = WeakKeyDictionary()
_CAPTION_SIZE = 9.5
_BREAK = Path([(-0.9, -1), (-0.1, 1), (0.1, -1), (0.9, 1)], [Path.MOVETO, Path.LINETO] * 2)
_UNSETTLED = "panic: requests queue, and the bank stands untouched"


def _scale(view: BankView) -> StepScale:
    if view not in _SCALES:
        _SCALES[view] = StepScale(view.record)
    return _SCALES[view]


def time_axis(axes: Axes, view: BankView, title: str, y: str) -> None:
    """Label a panel that runs over the steps."""
    label_axes(axes, title, "Step", y)
    use_scale(axes, _scale(view))


def use_scale(axes: Axes, time: StepScale) -> None:
    """Make this a panel's horizontal axis, with a break drawn at each fold."""
    formatter = axes.xaxis.get_major_formatter()
    axes.set_xscale("function", functions=(time.place, time.step_at))
    axes.set_xlim(0, time.edge)
    axes.xaxis.set_major_locator(FixedLocator(_ticks(time, inches_wide(axes))))
    axes.xaxis.set_major_formatter(formatter)
    middles = [(start + stop) / 2 for start, stop in time.folds]
    style = {"transform": axes.get_xaxis_transform(), "clip_on": False, "zorder": 9, "ls": ""}
    style["in_layout"] = False  # with no fold, the empty line would claim the figure's corner
    for marker, colour, size in ("s", "white", 4), (_BREAK, MUTED, 9):
        axes.plot(middles, [0] * len(middles), marker=marker, color=colour, ms=size, **style)


def _ticks(time: StepScale, inches: float) -> list[int]:
    """The ends, the steps at which action resumes, and round ones, as far as they fit."""
    rounded = MaxNLocator(5, steps=[1, 2, 5, 10], integer=True)
    wanted = [0, *(stop + 1 for _, stop in time.folds if stop < time.end), time.end]
    spacing = int(max(np.diff(rounded.tick_values(0, max(time.unfolded, 1)))[0], 1))
    edges = [0, *chain(*time.folds), time.end]
    for start, stop in zip(edges[::2], edges[1::2], strict=True):
        wanted += range(-(-start // spacing) * spacing, stop + 1, spacing)
    kept: dict[int, tuple[float, float]] = {}
    for step in wanted:
        middle, half = inches * time.place(step), text_width(f"{step:,}", 10) / 2 + 0.07
        if all(abs(middle - other) >= half + room for other, room in kept.values()):
            kept[step] = middle, half
    return sorted(kept)


def mark_steps(axes: Axes, view: BankView, step: int) -> None:
    """Repeat the timeline's marks in a panel."""
    top = axes.get_xaxis_transform()
    for moment, marks in _marks_by_step(view).items():
        if moment <= step:
            style = {"transform": top, "markevery": [1], "lw": 0.6, "ls": ":", "ms": 5}
            axes.plot([moment, moment], [0, 0.985], **style, **_symbol(marks))


def draw_timeline(axes: Axes, view: BankView, step: int) -> None:
    """The bank's state through the run as a band, with what happened written above it."""
    inches, time = inches_wide(axes), _scale(view)
    axes.set(xlim=(0, inches), ylim=(0, 1))
    axes.axis("off")
    axes.barh(0.15, inches, 0.3, color=TRACK)
    for start, length, state in _band(view, step + 0.5):
        left, right = inches * time.place(np.minimum([start, start + length], time.edge))
        axes.barh(0.15, right - left, 0.3, left, **fill(state))
        _name_period(axes, state, left, right)

    moments = _marks_by_step(view)
    for moment, marks in moments.items():
        if moment <= step:
            axes.plot(inches * time.place(moment), 0.36, ms=7, **_symbol(marks))
    # Captions are placed for the whole run, so that they stand still in an animation.
    captions = {moment: _caption(moment, marks) for moment, marks in moments.items()}
    widths = _caption_widths(moments, captions, time, inches)
    anchors = inches * time.place(np.array(list(widths)))
    middles = spread(anchors, list(widths.values()), 0, inches)
    for moment, anchor, middle in zip(widths, anchors, middles, strict=True):
        if moment <= step:
            style = {"color": _symbol(moments[moment])["color"], "clip_on": False}
            axes.plot([anchor, middle], [0.36, 0.56], lw=0.7, **style)
            axes.text(middle, 0.6, captions[moment], size=_CAPTION_SIZE, ha="center", **style)


def _band(view: BankView, end: float) -> Iterator[tuple[float, float, Fill]]:
    """The bank's states or, for a whole system, the number that have failed, ever darker."""
    if not isinstance(view, SystemView):
        return periods(view.steps, view.states[:, view.index], end)
    failing = [row["step"] for row in view.record.summary["resolution"]]
    steps = sorted({0, *failing})
    looks = [
        Fill(f"{count:,} failed", to_hex(str(0.8 - 0.45 * count / len(failing))), "")
        if count
        else Fill("none has failed", FAINT, "")
        for count in np.searchsorted(failing, steps, "right")
    ]
    return periods(steps, np.arange(len(steps)), end, looks)


def _name_period(axes: Axes, state: Fill, left: float, right: float) -> None:
    for name in [_UNSETTLED] * (state is STATES[0]) + [state.name]:
        if text_width(name, 10, bold=True) + 0.1 < right - left:
            style: dict[str, Any] = {"ha": "center", "va": "center", "size": 9, "weight": "bold"}
            box = {"facecolor": "white", "edgecolor": "none", "boxstyle": "round,pad=0.15"}
            axes.text((left + right) / 2, 0.145, name, color=INK, bbox=box, **style)
            return


def _marks_by_step(view: BankView) -> dict[int, list[Mark]]:
    return {step: list(marks) for step, marks in groupby(view.marks, lambda mark: mark.step)}


def _caption_widths(
    moments: dict[int, list[Mark]], captions: dict[int, str], time: StepScale, inches: float
) -> dict[int, float]:
    """The widths of the captions that there is room for.

    Milestones go before events, and a kind of event is named again only where it crowds nothing.
    """
    widths: dict[int, float] = {}
    named: set[str] = set()
    for moment in sorted(moments, key=lambda step: all(mark.is_event for mark in moments[step])):
        kinds = {mark.kind for mark in moments[moment]}
        width = text_width(captions[moment], _CAPTION_SIZE) + 0.2
        gaps = inches * abs(time.place(np.array(list(widths))) - time.place(moment))
        if sum(widths.values()) + width <= inches and not (kinds <= named and gaps.min() < width):
            widths[moment] = width
            named |= kinds
    return dict(sorted(widths.items()))


def _symbol(marks: list[Mark]) -> dict[str, Any]:
    """A triangle where there is an event, else a diamond."""
    marker, colour = ("v", RUN) if any(mark.is_event for mark in marks) else ("d", INK)
    return {"marker": marker, "color": colour, "clip_on": False, "zorder": 6}


def _caption(step: int, marks: list[Mark]) -> str:
    labels = list(dict.fromkeys(literal(mark.label) for mark in marks))
    half = len(labels) // 2
    lines = filter(None, [", ".join(labels[:half]), ", ".join(labels[half:])])
    return f"Step {step:,}: " + ",\n".join(lines)
