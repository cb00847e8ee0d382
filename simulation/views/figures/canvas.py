"""What every figure starts from and ends with. No figure touches pyplot or its global state.

Lengths are in inches, and the sizes of text in points.
"""

import io
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from ...text import printable
from ..headings import is_bare
from ..style import INK, MUTED

MARGIN = 0.35

_TITLE_SIZE, _SMALLEST_TITLE, _CAPTION_SIZE = 18, 11, 11
_TITLE_ROOM, _CAPTION_LINE = 0.62, 0.21
_MOST_LINES = 8


class _Figure(Figure):
    def savefig(self, *arguments: Any, **options: Any) -> None:
        """Embed fonts as TrueType. Many journals refuse Matplotlib's default, which is Type 3."""
        with matplotlib.rc_context({"pdf.fonttype": 42, "ps.fonttype": 42}):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        """Jupyter knows how to show a plain Figure only once pyplot has been imported."""
        return png(self)


def new_figure(
    width: float,
    height: float,
    title: str = "",
    caption: str | list[str] = "",
    lines: int | None = None,
) -> Figure:
    """An empty body of this size, under a title and a caption unless figures are bare.

    The caption takes the room that it needs, or always that of so many `lines`, which the
    parts of a list share.
    """
    room = width - 2 * MARGIN
    parts = [caption] if isinstance(caption, str) else caption
    most = (lines or _MOST_LINES) // len(parts)
    wrapped = [line for part in parts for line in wrap(part, room, _CAPTION_SIZE, most)]
    heading = heading_height(lines or len(wrapped)) if title else 0
    whole = height + heading
    figure = _Figure(figsize=(width, whole))
    figure.set_layout_engine("constrained", rect=(0.01, 0, 0.98, height / whole))
    if heading:
        size = max(fitted(printable(title), room, _TITLE_SIZE, bold=True), _SMALLEST_TITLE)
        [title] = wrap(title, 1.001 * room, size, 1, bold=True)
        left, style = MARGIN / width, {"va": "top", "linespacing": 1.35}
        figure.text(left, 1 - 0.2 / whole, title, style, size=size, weight="bold", color=INK)
        below = 1 - _TITLE_ROOM / whole
        figure.text(left, below, "\n".join(wrapped), style, size=_CAPTION_SIZE, color=MUTED)
    return figure


def caption_lines(caption: str, width: float) -> int:
    """The lines that a caption needs on a figure of this width."""
    return len(wrap(caption, width - 2 * MARGIN, _CAPTION_SIZE, _MOST_LINES))


def heading_height(lines: int) -> float:
    """The room for a title and so many lines of caption."""
    return 0 if is_bare() else _TITLE_ROOM + lines * _CAPTION_LINE + 0.12


def text_width(text: str, size: float, *, bold: bool = False) -> float:
    """The width of the longest line."""
    font = FontProperties(size=size, weight="bold" if bold else "normal")
    measure = text_to_path.get_text_width_height_descent
    return max(measure(line, font, ismath=False)[0] for line in text.split("\n")) / 72


def fitted(text: str, width: float, size: float, *, bold: bool = False) -> float:
    """This size, or a smaller one at which the text fits the width."""
    return size * width / max(text_width(text, size, bold=bold), width)


def literal(text: str) -> str:
    """Text that Matplotlib shows as it is, dollar signs and all."""
    return printable(text).replace("$", r"\$")


@contextmanager
def drawing() -> Iterator[None]:
    """Set aside the user's matplotlibrc, and let a letter that the font lacks show as a box."""
    with matplotlib.style.context("default"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ .* missing|Matplotlib currently does not")
        yield


def save(figure: Figure, target: Path | Any, dpi: float | None = None, **options: Any) -> None:
    """Write a figure to a path or an open file, by default at 110 dpi or its own if finer."""
    with drawing():
        figure.savefig(target, dpi=dpi or max(figure.dpi, 110), **options)


def png(figure: Figure) -> bytes:
    file = io.BytesIO()
    save(figure, file, format="png")
    return file.getvalue()


def wrap(text: str, width: float, size: float, most: int, *, bold: bool = False) -> list[str]:
    """At `most` so many lines that fit the width, each ready to be drawn."""
    text = printable(text)
    needed = text_width(text, size, bold=bold)
    letters = len(text) if needed <= width else int(0.95 * len(text) * width / needed)
    wrapped = textwrap.wrap(text, max(letters, 2), max_lines=most, placeholder="…")
    return list(map(literal, wrapped))
