"""Tables on their way to disk and back."""

import csv
import re
from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..text import from_cell, holds_text, to_cell

_VERSION = tuple(map(int, pd.__version__.split(".")[:2]))
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if _VERSION < (3, 1) else {}
"""From 3.1, pandas reads every digit unasked, and warns if asked."""
_PADDED = re.compile(r"0\d.*|\d+\.\d+0")
"""No number is written so."""


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Write a CSV with every digit kept, in which a spreadsheet sees text as text."""
    safe, quoting = table.rename(columns=_guard), csv.QUOTE_MINIMAL
    for place, (_, column) in enumerate(table.items()):
        if column.dtype.kind in "fO":  # spelling values is the slow part, and many repeat
            codes, values = pd.factorize(column)
            cells = np.array([*(str(_guard(value)) for value in values.tolist()), ""], object)
            safe.isetitem(place, pd.Series(cells[codes], table.index, dtype=object))
            if column.dtype.kind == "O" and any("\r" in cell for cell in cells):
                quoting = csv.QUOTE_ALL  # before Python 3.13, a carriage return would go unquoted
    safe.to_csv(path, index=False, lineterminator="\n", encoding="utf-8", quoting=quoting)


def read_csv(path: Path, of_any_kind: Collection[str] = ()) -> pd.DataFrame:
    """Read back a table of ours, with text as it was typed. A name is text even if it is 007.

    A column that may be `of_any_kind` is text if it has a cell such as 007 or 1.10.
    """
    with path.open("rb") as file:  # where lines end as we wrote them, a carriage return is text
        header = file.readline()
    names = next(csv.reader([header.decode(errors="replace")]), [])
    line_end = None if b"\r" in header else "\n"
    read = partial(pd.read_csv, path, keep_default_na=False, lineterminator=line_end)
    texts = [name for name in names if name in {"bank", "market"} or holds_text(name)]
    if doubtful := [name for name in names if from_cell(name) in of_any_kind]:
        cells = read(usecols=doubtful, dtype=str)
        texts += [name for name in doubtful if any(map(_PADDED.fullmatch, cells[name].unique()))]
    table = read(dtype=dict.fromkeys(texts, str), na_values=[""], **_EXACT)
    for name in [name for name, column in table.items() if column.dtype.kind == "O"]:
        guarded = [cell for cell in table[name].unique() if str(cell).startswith("'")]
        table[name] = table[name].replace({cell: from_cell(cell) for cell in guarded})
    return table.rename(columns=from_cell)


def json_rows(table: pd.DataFrame) -> list[Any]:
    """A dictionary for each row, with None for what is missing."""
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _guard(value: object) -> object:
    return to_cell(value) if isinstance(value, str) else value
