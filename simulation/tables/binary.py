"""Rows of cells, out of the formats that are not text: .xlsx, Stata and Parquet."""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice, product
from typing import Any

from ..errors import InputError
from .cells import (
    HEADER_WITHIN,
    MAX_ROWS,
    UNSAVED,
    Grid,
    IsLabel,
    NotATable,
    frame_grid,
    limit_size,
)
from .files import DAMAGED, limit_unpacked, open_zip, read_member

_RAISED_TEXT = re.compile(
    rb'<r>\s*<rPr>(?:\s*<[^/>][^>]*/>){0,20}?\s*<vertAlign val="superscript"'
    rb"[^<]*(?:<(?!/?r>)[^<]*)*+</r>"
)
_MERGED = re.compile(rb'<mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_FORMULA = rb'<c( r="\w+")(?![^<>]*t="str")[^<>]*><f\b[^<]*(?:</f>)?(?:<v ?/>|<v>%s</v>)?</c>'
"""A cell with a formula, and no value or this one. Empty text is a value."""
_NARROW = 256
"""Up to this column, empty columns are kept too, so that messages count as the user does."""


def sheet_grids(data: bytes, source: str, is_label: IsLabel) -> list[Grid]:
    """A workbook's sheets. Raised text is left out, or the 26 in 26¹ would be read as 261."""
    from openpyxl.reader.excel import ExcelReader

    archive, plain, notes, merged = open_zip(data, source), io.BytesIO(), (), {}
    if "xl/workbook.xml" not in archive.namelist():
        raise NotATable(f"{source}: this is not an .xlsx workbook. Save the table as .xlsx or CSV.")
    # XlsxWriter gives every formula the value 0, and asks for the workbook to be recalculated.
    settings = read_member(archive, archive.getinfo("xl/workbook.xml"), source)
    unsaved = re.compile(_FORMULA % (b"0?" if b'fullCalcOnLoad="1"' in settings else b""))
    with _faults(f"{source}: the workbook is damaged. Open it, and save it again."):
        with zipfile.ZipFile(plain, "w") as copy:
            for member in archive.infolist():
                xml = read_member(archive, member, source)
                if member.filename.startswith(("xl/worksheets/", "xl/sharedStrings")):
                    # Counting tags takes a moment, where parsing a sheet this long takes a minute.
                    limit_size(xml.count(b"</row>") - HEADER_WITHIN, source)
                    xml, raised = _RAISED_TEXT.subn(b"", xml)
                    notes = ("Raised footnote marks were left out.",) if raised else notes
                    xml = unsaved.sub(rb'<c\1 t="e"><v>%s</v></c>' % UNSAVED.encode(), xml)
                    merged[member.filename] = [*map(bytes.decode, _MERGED.findall(xml))]
                copy.writestr(member.filename, xml)
        (reader := ExcelReader(plain, read_only=True, data_only=True)).read()
        parts = {sheet.name: link.target for sheet, link in reader.parser.find_sheets()}
        sheets, grids = reader.wb.worksheets, []
        for sheet in sheets:
            name = f"{source} [{sheet.title}]" if len(sheets) > 1 else source
            rows, columns = _rows(sheet, source)
            is_filled = _fill_merged(
                rows, columns, merged.get(parts[sheet.title], []), is_label, name
            )
            note = ("A merged figure was read in each of its cells.",) * is_filled
            grids.append(Grid(name, [*rows.items()], notes=notes + note))
    return grids


def stata_grid(data: bytes, source: str) -> Grid:
    """pandas gives a period's first day. Stata's own count, from 1960, shows how long it is."""
    import pandas as pd

    def read(**options: bool) -> Any:
        with pd.read_stata(io.BytesIO(data), iterator=True, **options) as reader:  # pyright: ignore
            return reader.read(MAX_ROWS + 1)

    with _faults(f"{source}: this Stata file cannot be read, or has no rows. Export it as CSV."):
        frame, counts = read(), read(convert_dates=False, convert_categoricals=False)
    for name, dates in frame.select_dtypes("datetime").items():
        months = 12 * (dates.dt.year - 1960) + dates.dt.month - 1
        for length, count in {12: dates.dt.year, 6: months // 6, 3: months // 3, 1: months}.items():
            if count.eq(counts[name]).loc[dates.notna()].all():
                frame[name] = dates + pd.offsets.MonthEnd(length)
    return _typed_grid(frame, source)


def parquet_grid(data: bytes, source: str) -> Grid:
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        cure = "Run `pip install pyarrow` to read it, or save it as CSV."
        raise NotATable(f"{source}: this is a Parquet file. {cure}") from None
    with _faults(f"{source}: {DAMAGED}"):
        file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(data))
        limit_size(file.metadata.num_rows, source, file.metadata.num_columns)
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        limit_unpacked(sum(group.total_byte_size for group in groups), source)
        return _typed_grid(file.read().to_pandas(), source)


@contextmanager
def _faults(message: str) -> Iterator[None]:
    """These libraries warn about styles and labels, and let out whatever their parsers raise."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(message) from error


def _typed_grid(frame: Any, source: str) -> Grid:
    """Numbers of single precision as they were typed: 0.1, not 0.10000000149."""
    for name in frame.select_dtypes("float32"):
        frame[name] = frame[name].to_numpy().astype(str).astype(float)
    return frame_grid(frame, source)


def _rows(sheet: Any, source: str) -> tuple[dict[int, list[Any]], list[int]]:
    """The rows by number, and their columns: those in which the first rows have something."""

    def filled_rows(width: int | None) -> Iterator[tuple[int, Any]]:
        rows = enumerate(sheet.iter_rows(max_col=width, values_only=True), start=1)
        return (row for row in rows if row[1].count(None) < len(row[1]))

    sheet.reset_dimensions()  # or each row is padded out to the last cell that has a format
    top = islice(filled_rows(None), 2 * HEADER_WITHIN)
    filled = {0} | {at for _, cells in top for at, cell in enumerate(cells) if cell is not None}
    columns, rows = sorted(filled.union(range(min(max(filled), _NARROW)))), {}
    for number, cells in filled_rows(columns[-1] + 1):
        rows[number] = [cells[at] for at in columns]
        limit_size(len(rows) - HEADER_WITHIN, source, len(columns))
    return rows, columns


def _fill_merged(
    rows: dict[int, list[Any]],
    columns: list[int],
    ranges: list[str],
    is_label: IsLabel,
    source: str,
) -> bool:
    """Repeat a merged figure in all its cells, and say if there was one. Text only runs down.

    Headings stay as they are, and so do titles, which are merged across.
    """
    from openpyxl.utils import coordinate_to_tuple

    numbers, count, has_figures = [*rows], 0, False
    for cells in ranges:
        (top, left), (bottom, right) = map(coordinate_to_tuple, cells.split(":"))
        across = range(bisect_left(columns, left - 1), bisect_left(columns, right))
        value = rows[top][across[0]] if across and top in rows else None
        if value is None or (isinstance(value, str) and is_label(value)):
            continue
        down = numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]
        is_figure = isinstance(value, int | float)
        limit_size(1, source, count := count + len(down) * len(across))
        for number, at in product(down, across if is_figure else across[:1]):
            rows[number][at] = value
        has_figures |= is_figure
    return has_figures
