"""Rows of cells, out of delimited text, a workbook, JSON or a DataFrame."""

import csv
import io
import json
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

import pandas as pd

from ..errors import InputError
from ..text import decode, encoding_notes
from .files import is_zip, open_zip, read_member
from .layout import HEADER_WITHIN, Layout, NotATable, best_header

MAX_ROWS = 250_000
MAX_JSON_CELLS = 50_000_000

Row = tuple[int, Sequence[object]]
"""A row's number as its owner would count it, and its cells."""

_SEPARATORS = ",;\t|"
_SAVE_AS = "Save the table as .xlsx or CSV."
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a gzip file",
    b"PAR1": "a Parquet file",
}


@dataclass(frozen=True)
class Grid:
    """A file or sheet before its header is found. Its rows can be gone through once."""

    source: str
    rows: Iterable[Row]
    separator: str | None = None
    notes: tuple[str, ...] = ()


def read_grids(data: bytes, source: str, layouts: Sequence[Layout]) -> list[Grid]:
    """The grids in a file, whose kind is told from its content and not from its name."""
    for mark, kind in _OTHER_FORMATS.items():
        if data.startswith(mark):
            raise NotATable(f"{source}: this is {kind}. {_SAVE_AS}")
    if is_zip(data):
        return _sheets(data, source)
    text = decode(data, source)
    start = text.lstrip()[:100]
    if not start:
        raise NotATable(f"{source}: the file is empty. Download or save it again.")
    if start.startswith("<"):
        raise NotATable(f"{source}: this is a web page or XML. {_SAVE_AS}")
    notes = encoding_notes(data)
    if start.startswith("{") or "".join(start.split()).startswith(("[{", "[]")):
        return [_json_grid(text, source, notes)]
    return [text_grid(text, source, layouts, notes)]


def text_grid(
    text: str, source: str, layouts: Sequence[Layout], notes: tuple[str, ...] = ()
) -> Grid:
    """Split text at whichever separator brings out a known header."""
    _limit_rows(text.rstrip().count("\n") - HEADER_WITHIN, source)
    top = "\n".join(text[:1_000_000].split("\n", HEADER_WITHIN)[:HEADER_WITHIN])

    def fit(separator: str) -> tuple[float, int]:
        return best_header([line.split(separator) for line in top.split("\n")], layouts)[0]

    separator = max(_SEPARATORS, key=fit)
    return Grid(source, _split(text, separator, source), separator, notes)


def frame_grid(frame: pd.DataFrame, source: str) -> Grid:
    """A DataFrame's rows, counted from 1. A named index is read as columns."""
    _limit_rows(len(frame), source)
    if named := [name for name in frame.index.names if name and name not in frame.columns]:
        frame = frame.reset_index(named)
    header = [name[-1] if isinstance(name, tuple) else name for name in frame.columns]
    cells = frame.to_numpy(object, copy=True)
    cells[pd.isna(cells)] = None
    return Grid(source, enumerate([header, *cells.tolist()]))


def limited(rows: Iterable[Row], source: str) -> Iterator[Row]:
    """Pass rows on, up to the limit."""
    rows = iter(rows)
    yield from islice(rows, MAX_ROWS)
    _limit_rows(MAX_ROWS + len(list(islice(rows, 1))), source)


def _limit_rows(count: int, source: str) -> None:
    if count > MAX_ROWS:
        raise InputError(
            f"{source}: has more than the limit of {MAX_ROWS:,} rows. Split it, by date say."
        )


def _split(text: str, separator: str, source: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            # A cell may hold a line break, but one that holds whole rows has lost its last quote.
            if reader.line_num > line and any(
                "\n" in cell and cell.count(separator) >= 5 for cell in cells
            ):
                raise csv.Error
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{source}, row {line}: a cell does not end. Close its quotation mark, or shorten it."
        ) from None


def _json_grid(text: str, source: str, notes: tuple[str, ...]) -> Grid:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source}: not valid JSON ({error}). Download it again.") from None
    records = document.get("data") if isinstance(document, dict) else document
    if not isinstance(records, list) or not all(isinstance(row, dict) for row in records):
        raise NotATable(
            f"{source}: this JSON holds no list of banks. Save the whole of BankFind's reply, "
            'which has its rows under "data".'
        )
    if not records:
        raise NotATable(f"{source}: the reply holds no rows. Check the filters of the query.")
    _limit_rows(len(records), source)
    records = [row["data"] if isinstance(row.get("data"), dict) else row for row in records]
    header = list(dict.fromkeys(chain.from_iterable(records)))
    if len(header) * len(records) > MAX_JSON_CELLS:
        raise InputError(
            f"{source}: has more than the limit of {MAX_JSON_CELLS:,} cells. Ask for fewer fields."
        )
    match document:
        case {"meta": {"total": int(total)}} if total > len(records):
            notes += (
                f"The reply holds {len(records):,} of the {total:,} rows that match its query. "
                "Ask with limit=10000, and with offset for any more.",
            )
    rows = ([record.get(key) for key in header] for record in records)
    return Grid(source, enumerate(chain([header], rows)), notes=notes)


def _sheets(data: bytes, source: str) -> list[Grid]:
    import openpyxl

    archive = open_zip(data, source)
    if "xl/workbook.xml" not in archive.namelist():
        raise NotATable(f"{source}: this is not an .xlsx workbook. {_SAVE_AS}")
    for member in archive.infolist():
        if member.filename.startswith("xl/worksheets/"):
            # Counting tags takes a moment, where parsing a sheet this long takes a minute.
            count = read_member(archive, member, source).count(b"</row>")
            _limit_rows(count - HEADER_WITHIN, source)
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {}
            for sheet in workbook.worksheets:
                sheet.reset_dimensions()  # pyright: ignore[reportAttributeAccessIssue]
                sheets[sheet.title] = list(sheet.iter_rows(values_only=True))
    except Exception as error:  # openpyxl lets out whatever its parsers raise
        raise InputError(
            f"{source}: the workbook is damaged. Open it, and save it again."
        ) from error
    return [
        Grid(f"{source} [{title}]" if len(sheets) > 1 else source, enumerate(rows, start=1))
        for title, rows in sheets.items()
    ]
