"""Rows of cells, out of delimited text, JSON or a DataFrame, within limits on their number."""

import csv
import io
import json
import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import accumulate, chain, islice
from numbers import Real
from typing import Any, NamedTuple

from ..errors import InputError
from ..text import as_text

MAX_ROWS = 250_000
MAX_CELLS = 50_000_000
HEADER_WITHIN = 50
"""How many rows from the top a header may stand."""
UNSAVED = "#UNSAVED!"
"""Stands for a workbook's formula that no spreadsheet has worked out."""
OPEN_AND_SAVE = "a formula with no saved value. Open the workbook in a spreadsheet, and save it"
_ROW_NUMBER_OF_R = r'".*"\n"\d+"'

Cell = str | float | None
Row = tuple[int, Sequence[Any]]
"""A row's number as its owner would count it, and its cells."""
IsLabel = Callable[[str], object]


class NotATable(InputError):
    """A file or sheet in no known shape, which is passed over if it stands beside others."""


class Grid(NamedTuple):
    """A file or sheet before its header is found. Its rows can be gone through once."""

    source: str
    rows: Iterable[Row]
    separator: str | None = None
    notes: tuple[str, ...] = ()

    def filled(self) -> Iterator[Row]:
        return (row for row in self.rows if any(tidy(cell) is not None for cell in row[1]))


def tidy(cell: object) -> Cell:
    """A cell as text without spaces around it, as a float, or as None if it is blank."""
    if cell is None or isinstance(cell, str):
        return (cell and cell.strip()) or None
    if isinstance(cell, int) and 2**53 < cell < 2**64:  # a seed, of which a float loses digits
        return str(cell)
    if isinstance(cell, float | Real | Decimal) and not isinstance(cell, bool):
        with suppress(OverflowError):
            return None if math.isnan(cell) else float(cell)
    return str(cell)


def given(cells: Iterable[object]) -> list[Any]:
    """The cells that are not blank."""
    return [cell for cell in map(tidy, cells) if cell is not None]


def text_at(cells: Sequence[object], at: int) -> str:
    """A row's cell as text, which is empty if it is blank or the row is too short."""
    return "".join(map(as_text, given(cells[at : at + 1])))


def reach(cells: Sequence[object]) -> int:
    """How many cells a row has, without the blank ones at its end."""
    return next((at for at in range(len(cells), 0, -1) if tidy(cells[at - 1]) is not None), 0)


def fill_merged(texts: Iterable[str]) -> list[str]:
    """A merged cell has its text in the first place only. Repeat it over the blanks that follow."""
    return list(accumulate(texts, lambda before, text: text or before))


def limit_size(rows: int, source: str, columns: int = 1) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"{source}: has more than the limit of {MAX_ROWS:,} rows. Use fewer.")
    if rows * columns > MAX_CELLS:
        raise InputError(f"{source}: has more than the limit of {MAX_CELLS:,} cells. Use fewer.")


def text_grid(text: str, source: str, is_label: IsLabel, notes: tuple[str, ...] = ()) -> Grid:
    """Split text at the separator that brings out most known labels, or else is most common."""
    text = text.replace("\0", "")  # fixed-width exports pad their cells with it
    limit_size(text.rstrip().count("\n") - HEADER_WITHIN, source)
    lines = text[:1_000_000].split("\n", HEADER_WITHIN)[:HEADER_WITHIN]
    bare = re.sub(r'"[^"]*"|#.*|(?<=\d),(?=\d)|,[ \t]', "", "\n".join(lines))

    def fit(separator: str) -> tuple[int, int]:
        cells = (cell for line in lines if separator in line for cell in line.split(separator))
        is_usual = 3 * sum(separator in line for line in lines) >= len(given(lines))
        return len(set(filter(is_label, cells))), bare.count(separator) * is_usual

    separator = max(",;\t|", key=fit)
    header = next((line for line in lines if _is_spaced_header(line, is_label)), "")
    if not any(fit(separator)) and (header or re.match(f"{_ROW_NUMBER_OF_R} ", text)):
        # NumPy makes its header a comment. A row that is made one is not to be read.
        end = text.index(header) + len(header)
        text = re.sub(r"(?m)^# ", "", text[:end]) + text[end:]
        separator, text = " ", "\n".join(map(str.rstrip, text.split("\n")))
    rows = _split(text, separator, source)
    if re.match(_ROW_NUMBER_OF_R + re.escape(separator), text):
        rows = _with_heading_for_row_numbers(rows)
    return Grid(source, rows, separator, notes)


def frame_grid(frame: Any, source: str) -> Grid:
    """A DataFrame's rows, counted from 1. An index with a name, or of text, is read too."""
    limit_size(len(frame), source)
    index = {
        at: frame.index.get_level_values(at)
        for at, name in enumerate(frame.index.names)
        if name not in frame.columns
        and (name or frame.index.get_level_values(at).inferred_type == "string")
    }
    *above, header = ([*frame.columns.get_level_values(at)] for at in range(frame.columns.nlevels))
    top = [[None] * len(index) + row for row in above]
    top.append([level.name for level in index.values()] + header)
    columns = [*index.values(), *(column for _, column in frame.items())]
    cells = (column.astype(object).where(column.notna(), None).tolist() for column in columns)
    return Grid(source, enumerate(chain(top, zip(*cells, strict=True)), -len(above)))


def json_grid(text: str, source: str, notes: tuple[str, ...]) -> Grid:
    """A list of records. BankFind puts the list, and each record's fields, under "data"."""
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{source}: not valid JSON ({error}). Save it again as one list."
        ) from None
    records = document.get("data") if isinstance(document, dict) else document
    if not isinstance(records, list) or not all(isinstance(row, dict) for row in records):
        raise NotATable(
            f"{source}: this JSON holds no list of banks. Save the whole of BankFind's reply, "
            'which has its rows under "data", or save your own as a list of records or as CSV.'
        )
    if not records:
        raise NotATable(f"{source}: the reply holds no rows. Check the filters of the query.")
    for row in records:
        row.update(row.pop("data") if isinstance(row.get("data"), dict) else {})
    header = list(dict.fromkeys(chain.from_iterable(records)))
    limit_size(len(records), source, len(header))
    match document:
        case {"meta": {"total": int(total)}} if total > len(records):
            notes += (
                f"The reply holds {len(records):,} of the {total:,} rows that match its query. "
                "Ask with limit=10000, and with offset for any more.",
            )
    rows = ([record.get(key) for key in header] for record in records)
    return Grid(source, enumerate(chain([header], rows)), notes=notes)


def _is_spaced_header(line: str, is_label: IsLabel) -> bool:
    words = line.removeprefix("# ").replace('"', "").split()
    return len(words) > 1 and all(map(is_label, words))


def _with_heading_for_row_numbers(rows: Iterator[Row]) -> Iterator[Row]:
    """R's write.table starts each row with its number in quotes, and the header with no cell."""
    (line, header), *below = islice(rows, 2)
    is_short = bool(below) and reach(below[0][1]) == len(header) + 1
    return chain([(line, [""] * is_short + [*header])], below, rows)


def _split(text: str, separator: str, source: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            # A cell may hold a line break, but one that holds whole rows has lost its last quote.
            if reader.line_num > line and any("\n" in c and c.count(separator) >= 5 for c in cells):
                raise csv.Error
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        cure = "Close its quotation mark, or shorten it."
        raise InputError(f"{source}, row {line}: a cell does not end. {cure}") from None
