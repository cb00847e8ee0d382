"""Design points: the settings of a sweep as a list, a DataFrame or a table's file."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from ...amounts import may_be_two_counts, powers_in_title, spell_out
from ...config import Config
from ...config.kinds import all_sections
from ...config.parsing import parse
from ...errors import InputError, suggest, warn
from ...tables.cells import HEADER_WITHIN, Grid, text_at
from ...tables.labels import Layout
from ...tables.plain import INDEX_HEADING, only_grid, plain_values
from ...text import as_text, counted, from_cell, holds_text, quote
from .plan import MAX_RUNS, Setting

if TYPE_CHECKING:
    import pandas as pd

    from ...tables.table import Table

Points: TypeAlias = (
    "Iterable[Mapping[str, Any]] | pd.DataFrame | str | os.PathLike[str] | PointTable"
)

_UNIT_AFTER = re.compile(r"(.*?) ?\(([^()]+)\)")
_BEFORE_A_NAME = {"banks", "markets", "portfolio", "rule", "function"}
_CURE = "Head each column with a config key, as in market.slope or banks.0.cash."
_EXAMPLE = "as in [{'market.slope': 0.001}], or pd.DataFrame(sample, columns=keys)"


class PointTable(NamedTuple):
    """Points that have been read, and what to call them in a message."""

    source: str
    points: list[Setting]


def read_points(points: Points) -> PointTable:
    """A setting for each row. A blank cell is left out, so the config's own value holds there."""
    if isinstance(points, PointTable):
        return points
    source = "points"
    if isinstance(points, str | os.PathLike):
        source, rows = os.fspath(points), _rows_of_file(Path(points))
    elif hasattr(points, "itertuples"):
        rows = _rows_of_frame(points)
    elif isinstance(points, Iterable) and not isinstance(points, Mapping):
        rows = points
    else:
        raise InputError(f"points: give a row for each run, {_EXAMPLE}. For a grid, use vary=.")
    given = list(map(_without_index, islice(rows, MAX_RUNS + 1)))
    settings = list(map(_without_blanks, given))
    if not any(settings):
        raise InputError(f"{source}: holds no points. Give config keys, and a row for each run.")
    if blanks := sum(map(len, given)) - sum(map(len, settings)):
        note = "%s: has %s. The config's own value is used there."
        warn(note, source, counted(blanks, "blank cell"))
    return PointTable(source, settings)


def _without_index(row: Any) -> Setting:
    if not (isinstance(row, Mapping) and all(isinstance(key, str) for key in row)):
        raise InputError(f"points: name each value by its config key, {_EXAMPLE}.")
    return {key: value for key, value in row.items() if not INDEX_HEADING.fullmatch(key)}


def _without_blanks(row: Setting) -> Setting:
    """pandas writes a blank as NaN, and then holds the column's whole numbers as floats."""
    if isinstance(seed := row.get("seed"), float) and seed.is_integer():
        row = row | {"seed": int(seed)}
    return {key: v for key, v in row.items() if not (isinstance(v, float) and math.isnan(v))}


def _rows_of_frame(frame: Any) -> Iterable[Setting]:
    """The index is left out, but for any level that is named as a config key is."""
    keys = [name for name in frame.index.names if name != "run" and _key(name)]
    frame = frame.reset_index(keys) if keys else frame
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise InputError(f"points: two columns are named {twice}. Keep one.")
    cells = frame.astype(object).where(frame.notna(), math.nan).to_numpy().tolist()
    return (dict(zip(frame.columns, row, strict=True)) for row in cells)


def _rows_of_file(path: Path) -> list[Setting]:
    from ...tables.table import NOT_GIVEN

    table, blanks = _read_table(path), NOT_GIVEN - {"none"}
    rows: list[Setting] = [{} for _ in table.rows]
    places = [f"{table.source}, row {number}" for number in table.rows]
    headings = {field: _read_heading(text) for field, text in table.headings.items()}
    # The decimal mark is settled once, from all the columns that are not text.
    cells = [c for field, (key, _) in headings.items() if not holds_text(key) for c in table[field]]
    values = iter(
        plain_values(cells, table.separator, table.notes, lambda at: places[at % len(rows)])
    )
    for field, (key, unit) in headings.items():
        for row, cell, place in zip(rows, table[field], places, strict=True):
            if holds_text(key):
                row[key] = math.nan if cell is None else from_cell(as_text(cell))
            elif (value := next(values)) is None or str(value).lower() in blanks:
                row[key] = math.nan
            else:
                row[key] = _value(value, unit, place)
    for note in table.notes:
        warn("%s: %s", table.source, note)
    return rows


def _read_table(path: Path) -> Table:
    """As a table of banks is read, except that a column or row that cannot be used is refused."""
    from ...tables.shape import read_table  # it imports pandas

    grid = only_grid(path, is_label=_key)
    table = read_table(grid, [_layout(grid)])
    for words in table.unknown:
        if words.startswith("'") and not INDEX_HEADING.fullmatch(heading := words[1:-1]):
            section, dot, _ = heading.partition(".")
            cure = suggest(section, Config.model_fields) if dot else f"{_CURE} Remove any other."
            raise InputError(f"{table.source}: {words} is no config key. {cure}")
        table.notes.append(f"What stands in {words} was not used.")
    for number, reason in zip(table.rows, table.reasons, strict=True):
        if reason:
            raise InputError(f"{table.source}, row {number}: {reason}")
    if powers_in_title(table.title):
        table.notes.append("A title's unit is not applied. Give it as in banks.0.cash ($m).")
    return table


def _layout(grid: Grid) -> Layout:
    """The keys in the row or column that has most. A bare one such as "market" may be a name."""
    rows = [cells for _, cells in islice(grid.rows, HEADER_WITHIN)]
    columns = ([text_at(cells, at) for cells in rows] for at in range(max(map(len, rows))))
    found = (dict.fromkeys(filter(None, map(_key, line))) for line in [*rows, *columns])
    keys = max(found, key=lambda keys: (sum("." in key for key in keys), len(keys)))
    if not keys:
        start = quote(", ".join(map(as_text, rows[0])))
        raise InputError(f"{grid.source}: it begins {start}, and has no header of keys. {_CURE}")
    fields = {key.replace("+", " "): (re.escape(key),) for key in keys}  # a + would mean a sum
    return Layout("a table of points", fields | {"name": ()}, tuple(fields), _key)


def _key(heading: object) -> str:
    return _read_heading(heading)[0] if isinstance(heading, str) else ""


@lru_cache(maxsize=4096)
def _read_heading(heading: str) -> tuple[str, str]:
    """Its config key, if it has one, and its unit: "Banks.SVB.Cash ($m)" has banks.SVB.cash."""
    text, unit = heading.strip().strip('"').lstrip("# "), ""
    if (found := _UNIT_AFTER.fullmatch(text[:300])) and _takes_unit(found[1].lower(), found[2]):
        text, unit = found.groups()
    parts = text.split(".")
    words = [part.partition("[")[0].lower() for part in parts]
    if words[0] not in Config.model_fields:
        return "", ""
    ours = {word for section in all_sections() for word in section.model_fields}
    for at, before in enumerate(["", *words[:-1]]):
        if words[at] in ours and (before not in _BEFORE_A_NAME or "[" in parts[at - 1]):
            parts[at] = words[at] + parts[at][len(words[at]) :]
    return ".".join(parts), unit


def _takes_unit(key: str, unit: str) -> bool:
    """A name or a rule has no scale, so a first point with B or M there is no row of units."""
    if holds_text(key) or not (written := spell_out(f"1 {unit}")):
        return False
    return written.is_share or bool(written.unit.power and not re.search(r"\.(rule|function)", key))


def _value(cell: Any, unit: str, place: str) -> Any:
    """A cell may hold a list or a whole section, written as for `--set`."""
    if isinstance(cell, str) and not may_be_two_counts(cell):
        return parse(cell, place)[0] if cell[0] in "[{" else from_cell(cell)
    return f"{cell} {unit}" if unit else cell
