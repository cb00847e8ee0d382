"""The balance sheet as stacked columns: as it opened, and as it stands."""

from typing import Any

from matplotlib.axes import Axes

from ..blocks import Block, stacks
from ..scene import Scene
from ..style import INK, ink_on
from .dressing import compact, dress, measured, titled

_PLACES = (0, 1, 2.15, 3.15)
_LINE = 0.15
"""The height of a line of text, in inches."""


def draw_balance_sheet(axes: Axes, scene: Scene, step: int) -> None:
    dress(axes, titled(scene, "balance sheet"), y=measured("Value", scene.unit))
    axes.grid(False)
    opening = scene.opening
    now = scene.rows.loc[step].to_dict()
    columns = [*stacks(opening), *stacks(now)]
    opened = sum(amount for _, _, amount in columns[0])
    top = 1.02 * max(opened, scene.rows.assets.max(), scene.rows.liabilities.max()) or 1
    axes.set(xlim=(-0.55, _PLACES[-1] + 0.5), ylim=(0, top))
    line = top * _LINE / (axes.bbox.height / axes.figure.dpi)
    for place, blocks in zip(_PLACES, columns, strict=True):
        draw_stack(axes, place, blocks, line)
    axes.set_xticks(_PLACES, ["Assets", "Claims"] * 2)
    later = f"Step {step:,}" + ", if settled" * (not now["settled"])
    style: dict[str, Any] = {"ha": "center", "size": 10, "color": INK}
    for middle, text in (0.5, "Opening"), (_PLACES[2] + 0.5, later):
        axes.text(middle, 1.025, text, transform=axes.get_xaxis_transform(), **style)


def draw_stack(axes: Axes, place: float, blocks: list[Block], line: float) -> None:
    """One column, with each block named if it is as high as a `line` of text."""
    floor = 0.0
    for name, colour, amount in blocks:
        if amount <= 0:
            continue
        axes.bar(place, amount, 0.98, floor, color=colour, edgecolor="white", lw=0.6)
        if amount > 0.85 * line:
            text = f"{name}\n{compact(amount)}"
            if amount < 2 * line:
                text = text.replace("\n", " ") if len(text) <= 14 else name
            style: dict[str, Any] = {"ha": "center", "va": "center", "size": 8.5}
            axes.text(place, floor + amount / 2, text, color=ink_on(colour), **style)
        floor += amount
