"""The look that the panels of a run share: titles, scales, legends and labels."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import ArrayLike

from ...text import number, printable, shorten
from ..bank_view import BankView
from ..style import FAINT, INK, MUTED
from .canvas import fitted, literal, text_width

DASHES = ("-", (0, (5, 1.5)), (0, (1.5, 1)), (0, (5, 1.5, 1.5, 1.5)))
TEXT_BOX: dict[str, Any] = {"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 1}
"""A backing that keeps a label readable over lines."""

_LEGEND_SIZE, _LEGEND_ROOM = 9.5, 29
_LEGEND_COLUMNS = 8
_LETTERS_TO_THE_INCH = 12
_MULTIPLES = ((1e12, "tn"), (1e9, "bn"), (1e6, "m"))


def label_axes(
    axes: Axes,
    title: str,
    x: str = "",
    y: str = "",
    *,
    grid: bool = True,
    pad: float = _LEGEND_ROOM,
) -> None:
    """Title and label a panel. The default `pad` leaves room for a legend under the title."""
    size = fitted(title, _room(axes), 13, bold=True)
    axes.set_title(title, loc="left", y=1, pad=pad, size=size, weight="bold", color=INK)
    axes.set_xlabel(x, size=10.5, color=MUTED)
    axes.set_ylabel(y, size=10.5, color=MUTED)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(MUTED)
    axes.tick_params(colors=MUTED, labelsize=10, length=3)
    if grid:
        axes.grid(axis="y", color=FAINT)
    axes.set_axisbelow(True)
    for axis in axes.xaxis, axes.yaxis:
        scale(axis)


def scale(axis: Axis, *, whole: bool = False) -> None:
    """A few round ticks, written out with no offset or exponent in the corner."""
    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=2))
    axis.set_major_formatter(FuncFormatter(lambda value, _: _tick(value)))


def legend(axes: Axes, handles: Sequence[Artist] | None = None) -> None:
    """Name a panel's marks between its title and its data, where nothing can be covered."""
    handles = axes.get_legend_handles_labels()[0] if handles is None else handles
    named = {str(handle.get_label()): handle for handle in handles}
    widths = np.array([text_width(name, _LEGEND_SIZE) + 2.45 * _LEGEND_SIZE / 72 for name in named])
    size, columns = _LEGEND_SIZE, min(_LEGEND_COLUMNS, len(named)) or 1
    if widths.sum() > 1.1 * _room(axes):
        size, columns = 0.9 * _LEGEND_SIZE, -(-len(named) // 2)
    needed = sum(column.max(initial=0.01) for column in np.array_split(widths, columns))
    axes.legend(
        handles=list(named.values()),
        loc="lower left",
        bbox_to_anchor=(0, 1.005),
        ncols=columns,
        frameon=False,
        fontsize=min(size, _LEGEND_SIZE * _room(axes) / needed),
        labelspacing=0.15,
        labelcolor=INK,
        borderpad=0,
        borderaxespad=0.3,
        handlelength=1.2,
        handletextpad=0.35,
        columnspacing=0.9,
    )


def remark(axes: Axes, text: str) -> None:
    """Say why a panel has nothing to show."""
    style: dict[str, Any] = {"ha": "center", "va": "center", "size": 11, "color": MUTED}
    axes.text(0.5, 0.5, text, transform=axes.transAxes, bbox=TEXT_BOX, zorder=9, **style)


def name_rows(axes: Axes, names: Sequence[str], taken: float = 0, bold: str | None = None) -> None:
    """Write a name above each horizontal bar, in the panel's width less the inches `taken`."""
    most = int(_LETTERS_TO_THE_INCH * (inches_wide(axes) - taken))
    axes.set(ylim=(max(len(names), 3) - 0.6, -0.75), yticks=[])
    axes.spines["left"].set_visible(False)
    for row, name in enumerate(names):
        style: dict[str, Any] = {"size": 9, "weight": "bold" if name == bold else "normal"}
        axes.text(0, row - 0.22, label(name, most), va="bottom", color=INK, **style)


def write_near(axes: Axes, point: Any, offset: Any, text: str, **style: Any) -> None:
    """Write at an `offset`, in points, from a `point` of the data."""
    style = {"color": INK, "size": 9.5, "ha": "center"} | style
    axes.annotate(text, point, offset, textcoords="offset points", **style)


def write_where_clear(axes: Axes, places: Iterable[Any], text: str, **style: Any) -> None:
    """Centre a label on the first of these places at which it covers no other, or leave it out."""
    taken = [other.get_window_extent() for other in axes.texts]
    label = axes.text(0, 0, text, ha="center", va="center", color=INK, **style)
    for place in places:
        label.set_position(place)
        if not label.get_window_extent().padded(2).count_overlaps(taken):
            return
    label.remove()


def spread(places: ArrayLike, sizes: ArrayLike, low: float, high: float) -> np.ndarray:
    """The middles of ascending labels, moved as little as will part them, from `low` to `high`."""
    stacked = np.cumsum(sizes) - np.divide(sizes, 2)
    slack = np.subtract(places, stacked)
    even = (np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]) / 2
    return np.clip(even, low, high - np.sum(sizes)) + stacked


def label(text: str, most: int = 24) -> str:
    """A user's name for something, fit to be drawn."""
    return literal(shorten(printable(text), most))


def titled(view: BankView, text: str) -> str:
    """A panel's title, which among several banks must say whose it is."""
    return f"{label(view.name, 26)}: {text}" if view.is_system else text[0].upper() + text[1:]


def step_name(view: BankView, step: int) -> str:
    """A step's label, such as a date, or else its number. It has yet to be made `literal`."""
    return shorten(printable(view.labels[step]), 32) if step in view.labels else f"Step {step:,}"


def measured(quantity: str, unit: str) -> str:
    return f"{quantity} ({label(unit, 16)})" if unit else quantity


def compact(amount: float) -> str:
    """An amount in few letters: 26.0, 1,250, 26.0bn."""
    for multiple, suffix in _MULTIPLES:
        if abs(amount) >= multiple:
            return f"{amount / multiple:,.1f}{suffix}".replace("-", "−")
    return number(amount).replace("-", "−")


def as_given(amount: float) -> str:
    """The same, for a figure from the record: 21 is not known to be 21.0."""
    return min(compact(amount), f"{amount:,g}".replace("-", "−"), key=len)


def inches_wide(axes: Axes) -> float:
    return axes.bbox.width / axes.figure.dpi


def _room(axes: Axes) -> float:
    """The inches that a panel's title and legend may take."""
    return inches_wide(axes) + 0.2


def _tick(value: float) -> str:
    for multiple, suffix in _MULTIPLES:
        if abs(value) >= multiple:
            return f"{value / multiple:,.8g}{suffix}"
    return f"{value + 0.0:,.8g}".replace("-", "−")
