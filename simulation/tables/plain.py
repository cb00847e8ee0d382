"""Any table, as headings and rows: a list of points to run, of loans, or of a network's edges."""

import os
import re
from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from ..amounts import may_be_two_counts
from ..errors import InputError
from ..text import read_bytes
from .cells import (
    HEADER_WITHIN,
    OPEN_AND_SAVE,
    UNSAVED,
    Cell,
    Grid,
    IsLabel,
    frame_grid,
)
from .formats import read_grids
from .numbers import read_cells

SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?]|##+)")
INDEX_HEADING = re.compile(r"|index|level_\d+|unnamed: \d+(\.\d+)?", re.IGNORECASE)
"""What pandas and R put over the column that numbers the rows."""


def only_grid(source: Any, limit: int = 25_000_000, is_label: IsLabel = lambda _: False) -> Grid:
    """The filled rows of a DataFrame, a file or its first sheet with a label, as a list."""
    if isinstance(source, str | os.PathLike):
        grids = read_grids(read_bytes(Path(source), limit), str(source), is_label)
    else:
        grids = [frame_grid(source, "DataFrame")]
    filled = [grid._replace(rows=rows) for grid in grids if (rows := list(grid.filled()))]
    if not filled:
        raise InputError(f"{grids[0].source}: there is nothing in it. Fill it in.")

    def has_label(grid: Grid) -> bool:
        return any(is_label(str(c)) for _, row in islice(grid.rows, HEADER_WITHIN) for c in row)

    grid = max(filled, key=has_label)
    if number := next((number for number, cells in grid.rows if UNSAVED in cells), None):
        raise InputError(f"{grid.source}, row {number}: has {OPEN_AND_SAVE}.")
    others = (f"{g.source} was not used: only one sheet is read." for g in filled if g is not grid)
    return grid._replace(notes=(*grid.notes, *others))


def plain_values(
    cells: Sequence[Cell], separator: str | None, notes: list[str], place_of: Callable[[int], str]
) -> list[Any]:
    """Each cell as a number, or as text if it is more, such as 90%, or may be 10 or 10,000."""
    for at, cell in enumerate(cells):
        if isinstance(cell, str) and SPREADSHEET_ERROR.fullmatch(cell):
            raise InputError(f"{place_of(at)}: {cell} is no value. Correct it.")
    values = read_cells(cells, separator, notes, place_of)
    is_settled = any(written and len(written.readings) == 1 for _, written in values)
    return [
        cell if may_be_two_counts(cell) and not is_settled else _plain(cell, *value)
        for cell, value in zip(cells, values, strict=True)
    ]


def _plain(cell: Any, value: float | None, written: Any) -> Any:
    if value is None:
        return cell
    if written and (written.is_share or any(written.unit)):  # with the table's mark made a point
        has_point = written.readings.get(".") == value
        plain = cell.replace(",", "") if has_point else cell.replace(".", "").replace(",", ".")
        return plain if len({*written.readings.values()}) > 1 else cell
    if isinstance(cell, str) and cell.isdecimal():
        return int(cell) if len(cell) < 99 else cell  # every digit of a seed
    return int(value) if value.is_integer() and abs(value) < 2**53 else value
