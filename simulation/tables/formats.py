"""Telling a file's format from its content, and not from its name."""

import re

from ..errors import InputError
from ..text import decode
from .binary import parquet_grid, sheet_grids, stata_grid
from .cells import Grid, IsLabel, NotATable, json_grid, text_grid
from .files import is_zip

_SAVE_AS = "Save the table as .xlsx or CSV."
_UNPACK = "Unpack it, and name what is inside."
_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01")
_NOT_READ = {
    rb"\xd0\xcf\x11\xe0": f"an old .xls workbook, or one with a password. {_SAVE_AS}",
    rb"%PDF": "a PDF. Copy its table into a spreadsheet, and save that as .xlsx or CSV.",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": "a picture. Type its figures into a spreadsheet.",
    rb"\x1f\x8b": f"a gzip file. {_UNPACK} From R's .rds or .RData, use write.csv.",
    rb"BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|(?s:.{257})ustar[\0 ]": (
        f"an archive other than a zip. {_UNPACK}"
    ),
    rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}": "a SAS file. Export it as CSV.",
    rb"\$FL[23]@": "an SPSS file. Export it as CSV.",
    rb"SQLite format 3": "an SQLite database. Export the table as CSV.",
    rb"ARROW1|FEA1\0|\x80[\x02-\x05]": "a Feather file or a pickle. Save it as Parquet or CSV.",
}


def read_grids(data: bytes, source: str, is_label: IsLabel) -> list[Grid]:
    """The grids in a file: one, or one for each sheet."""
    if is_zip(data):
        return sheet_grids(data, source, is_label)
    if _STATA.match(data):
        return [stata_grid(data, source)]
    if data.startswith(b"PAR1"):
        return [parquet_grid(data, source)]
    for mark, kind in _NOT_READ.items():
        if re.match(mark, data):
            raise NotATable(f"{source}: this is {kind}")
    notes: list[str] = []
    try:
        text = decode(data, source, notes)
    except InputError as error:
        raise NotATable(str(error)) from None
    start = text.lstrip()[:100]
    if not start:
        raise NotATable(f"{source}: the file is empty. Download or save it again.")
    if start.startswith("<"):
        raise NotATable(f"{source}: this is a web page or XML. {_SAVE_AS}")
    if start.startswith("{") or "".join(start.split()).startswith(("[{", "[]")):
        return [json_grid(text, source, tuple(notes))]
    return [text_grid(text, source, is_label, tuple(notes))]
