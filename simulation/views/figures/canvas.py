"""What every figure starts from and ends with. No figure touches pyplot or its global state."""

import warnings
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from ...text import printable


def new_figure(width: float, height: float) -> Figure:
    """An empty figure of this size in inches."""
    return Figure(figsize=(width, height), layout="constrained")


def literal(text: str) -> str:
    """Text that Matplotlib shows as it is, dollar signs and all."""
    return printable(text).replace("$", r"\$")


def save(figure: Figure, target: Path | Any, dpi: int = 110, **options: Any) -> None:
    """Write a figure to a path or an open file. A letter that the font lacks shows as a box."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ .* missing|Matplotlib currently does not")
        figure.savefig(target, dpi=dpi, **options)
