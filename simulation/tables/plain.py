"""Any table, as headings and rows: a list of points to run, or of a network's edges."""

import os
import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import islice, takewhile
from pathlib import Path
from typing import Any, NamedTuple

from ..amounts import may_be_two_counts, spell_out
from ..errors import InputError
from ..text import as_text, quote, read_bytes
from .cells import (
    HEADER_WITHIN,
    OPEN_AND_SAVE,
    UNSAVED,
    Cell,
    Grid,
    IsLabel,
    frame_grid,
    given,
    reach,
    text_at,
    tidy,
)
from .formats import read_grids
from .numbers import read_cells

SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?]|##+)")
INDEX_HEADING = re.compile(r"|unnamed: \d+|index", re.IGNORECASE)
"""What pandas and R put over the column that numbers the rows."""


class PlainTable(NamedTuple):
    """Each row has its number in the file, and a cell for each heading: None, a number or text."""

    source: str
    headings: list[str]
    rows: list[tuple[int, list[Any]]]
    notes: list[str]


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


def read_plain_table(source: Any) -> PlainTable:
    """Read a path or a DataFrame. Text that is more than a number, such as 90%, stays text."""
    name, rows, separator, notes = only_grid(source)
    rows, notes = [(number, [*map(tidy, row)]) for number, row in rows], list(notes)
    # The header is the widest of the rows above the first figure.
    top = [*takewhile(lambda row: not any(spell_out(as_text(c)) for c in row[1]), rows)] or rows[:1]
    place = max(range(len(top)), key=lambda at: reach(top[at][1]))
    notes += [f"Row {number} was taken for a title." for number, _ in rows[:place]]
    (line, header), *body = rows[place:]
    header = [text_at(header, at) for at in range(reach(header))]
    start = next(at for at, text in enumerate([*header, "."]) if not INDEX_HEADING.fullmatch(text))
    if any(given(cells[:start]) for _, cells in body):
        notes.append("The first column was taken for the numbers of the rows, and was not used.")
    for heading, count in Counter(header[start:]).items():
        if count > 1 or not heading:
            fault = f"two columns are headed {quote(heading)}" if heading else "a heading is blank"
            raise InputError(f"{name}, row {line}: {fault}. Give each column its own.")
    width = len(header)
    for number, cells in body:
        if reach(cells) > width or (separator and len(cells) < width):
            raise InputError(
                f"{name}, row {number}: has {len(cells)} cells where the header has "
                f"{width}. Look for a missing separator, or a number with a comma and no quotes."
            )
    cells = [cell for _, row in body for cell in (row + [None] * width)[start:width]]
    width -= start
    cells = plain_values(cells, separator, notes, lambda at: f"{name}, row {body[at // width][0]}")
    rows = [(number, cells[at * width : (at + 1) * width]) for at, (number, _) in enumerate(body)]
    return PlainTable(name, header[start:], rows, notes)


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
