"""Printing, in such a way that users' text is never read as markup or as control codes."""

import json
import sys
import textwrap
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..text import printable

Cell = str | Text


def console(*, stderr: bool = False) -> Console:
    # A file or a pipe has no width to fit, so tables are not squeezed into 80 columns.
    width = None if (sys.stderr if stderr else sys.stdout).isatty() else 160
    return Console(markup=False, highlight=False, emoji=False, width=width, stderr=stderr)


def say(*lines: str, style: str | None = None) -> None:
    """Print lines, wrapped at spaces so that paths stay whole."""
    out = console()
    for line in map(printable, lines):
        indent = " " * (len(line) - len(line.lstrip()))
        wrapped = textwrap.fill(
            line,
            out.width,
            subsequent_indent=indent,
            break_long_words=False,
            break_on_hyphens=False,
        )
        out.print(wrapped if out.is_terminal else line, style=style, soft_wrap=True)


def complain(message: str) -> None:
    for line in message.split("\n"):
        print(f"error: {printable(line)}", file=sys.stderr)


def warn(message: str) -> None:
    from tqdm import tqdm

    tqdm.write(f"note: {printable(message)}", file=sys.stderr)  # above any progress bar


def print_json(data: Any) -> None:
    print(json.dumps(data, indent=2, allow_nan=False))


def print_table(
    headers: Sequence[str], rows: Iterable[Sequence[Cell]], numeric: Collection[int] = ()
) -> None:
    """Print a table, with the columns numbered in `numeric` aligned to the right."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for index, header in enumerate(headers):
        justify = "right" if index in numeric else "left"
        table.add_column(Text(printable(header)), justify=justify, overflow="fold")
    for row in rows:
        table.add_row(*(cell if isinstance(cell, Text) else Text(printable(cell)) for cell in row))
    out = console()
    out.line()
    out.print(table)
    out.line()
