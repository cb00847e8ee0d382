"""What every figure starts from and ends with. No figure touches pyplot or its global state."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

from ...text import printable


class _NotebookFigure(Figure):
    """Jupyter knows how to show a plain Figure only once pyplot has been imported."""

    def _repr_png_(self) -> bytes:
        return png(self)


def new_figure(width: float, height: float) -> Figure:
    """An empty figure of this size in inches."""
    return _NotebookFigure(figsize=(width, height), layout="constrained")


def literal(text: str) -> str:
    """Text that Matplotlib shows as it is, dollar signs and all."""
    return printable(text).replace("$", r"\$")


@contextmanager
def drawing() -> Iterator[None]:
    """Set aside the user's matplotlibrc, and let a letter that the font lacks show as a box."""
    with matplotlib.style.context("default"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ .* missing|Matplotlib currently does not")
        yield


def save(figure: Figure, target: Path | Any, dpi: float = 110, **options: Any) -> None:
    """Write a figure to a path or an open file."""
    with drawing():
        figure.savefig(target, dpi=dpi, **options)


def png(figure: Figure) -> bytes:
    file = io.BytesIO()
    save(figure, file, format="png")
    return file.getvalue()
