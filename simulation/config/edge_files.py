"""Edge lists in files of their own. They are read into the config, so a run folder is whole."""

import os
import re
from collections import Counter
from collections.abc import Callable, Sequence, Sized
from functools import cache
from itertools import chain
from operator import ne
from pathlib import Path
from typing import Any

from ..amounts import spell_out
from ..errors import InputError, warn
from ..fields import FieldError
from ..tables.cells import given, limit_size, reach, tidy
from ..tables.labels import Layout
from ..tables.plain import INDEX_HEADING, SPREADSHEET_ERROR, only_grid
from ..text import as_text, quote, some_of
from .networks import MAX_LISTED_EDGES
from .overrides import item_at, override
from .parsing import MAX_BYTES, spell
from .parsing import Path as Field

MAX_LISTED_IN_ALL = 1_000_000

_EDGE_LIST = Layout(
    "an edge list",
    {
        "source": ("(source|from)(id|node)?|src|[ui]|(node|depositor)[1a]",),
        "target": ("(target|to)(id|node)?|dst|[vj]|(node|depositor)[2b]",),
    },
    ("source", "target"),
)


def inline_edge_files(data: dict[str, Any], find: Callable[[Field, Path], Path]) -> dict[str, Any]:
    """Replace each `edges: PATH` by the pairs in the file that `find` makes of it.

    Listed edges are counted on the way, so that too many are refused before all are read.
    """
    banks, total, read = data.get("banks"), 0, cache(read_edges)
    for index, bank in enumerate(banks if isinstance(banks, list | tuple) else []):
        within = "depositors", "network", "edges"
        field, edges = ("banks", index, *within), item_at(bank, within)
        if isinstance(edges, str | os.PathLike):
            edges = read(find(field, Path(edges)))
            data, _ = override(data, spell(field), edges)
        total += len(edges) if isinstance(edges, Sized) else 0
        if total > MAX_LISTED_IN_ALL:
            limit = f"the limit of {MAX_LISTED_IN_ALL:,} listed edges"
            raise FieldError(field, f"takes the banks past {limit} in all. List fewer.")
    return data


def swap_edge_files(key: str, value: Any, read: Callable[[str], Any]) -> Any:
    """The value of an override, with `read(name)` in place of each edge file that it names.

    A table of loans counts as one: it lists the edges between banks.
    """
    if isinstance(value, str | os.PathLike):
        names_a_file = key.endswith("network.edges") or key == "interbank"
        return read(os.fspath(value)) if names_a_file else value
    if isinstance(value, dict):
        return {part: swap_edge_files(f"{key}.{part}", value[part], read) for part in value}
    if key == "banks" and isinstance(value, list | tuple):
        return [swap_edge_files("banks.*", bank, read) for bank in value]
    return value


def read_edges(path: Path) -> list[tuple[int, int]]:
    """The pairs of depositors in a table. What else it holds is named in a warning on the log."""
    grid = only_grid(path, MAX_BYTES)
    rows = [(number, cells) for number, row in grid.rows if (cells := _cells(row))]
    start = next((at for at, (_, cells) in enumerate(rows) if _may_be_an_edge(cells, at)), None)
    if start is None:
        raise InputError(
            f"{path}: holds no edges. Give two depositors' numbers a line, as in 0,17."
        )
    header, body = rows[start - 1][1] if start else [], rows[start:]
    if len(body) > MAX_LISTED_EDGES:
        raise InputError(f"{path}: past the limit of {MAX_LISTED_EDGES:,} edges. Use fewer.")
    limit_size(len(body), str(path), width := max(len(cells) for _, cells in body))
    columns = [
        [cells[at] if at < len(cells) else None for _, cells in body] for at in range(max(width, 2))
    ]
    numbers = [[*map(_depositor, column)] for column in columns]
    filled = [at for at, column in enumerate(columns) if any(c is not None for c in column)]
    if shape := _other_shape(header, [cells for _, cells in body], [numbers[at] for at in filled]):
        cure = "Give a line to each edge, as in 0,17, under the headings source and target."
        raise InputError(f"{path}: this looks like {shape}. {cure}")
    ends = _ends(header, filled, numbers, path)
    edges = [*zip(*(numbers[at] for at in ends), strict=True)]
    usual = max(len(header), Counter(len(cells) for _, cells in body).most_common(1)[0][0], 2)
    for (number, cells), edge in zip(body, edges, strict=True):
        if None in edge or (len(cells) > usual and header):
            raise InputError(
                f"{path}, {'line' if grid.separator else 'row'} {number}: "
                f"{quote(','.join(map(as_text, given(cells))))} does not name two depositors. "
                "Give their numbers, counted from 0, as in 0,17."
            )
    notes = list(grid.notes)
    if unused := [str(at + 1) for at in filled if at not in ends]:
        used = f"The edges are in columns {ends[0] + 1} and {ends[1] + 1}"
        notes.append(f"{used}. These columns were not used: {some_of(unused)}.")
    for note in notes:
        warn("%s: %s", path, note)
    return edges  # pyright: ignore[reportReturnType]


def _cells(row: Sequence[object]) -> list[Any]:
    """A row without its comment, and split at spaces if it is as NumPy and NetworkX write it."""
    if all(type(cell) is str and cell.isdecimal() for cell in row):
        return row if isinstance(row, list) else list(row)
    cells = []
    for cell in map(tidy, row):
        if not isinstance(cell, str) or cell.isdecimal() or SPREADSHEET_ERROR.match(cell):
            cells.append(cell)
            continue
        text, comment, _ = cell.partition("#")
        words = re.findall(r"""[^\s;|"']+""", text) or [None]
        is_spaced = _depositor(words[0]) is not None or len(_EDGE_LIST.find(words)) == 2
        cells += words if is_spaced else [text.strip() or None]
        if comment:
            break
    return cells[: reach(cells)]


def _may_be_an_edge(cells: list[Any], place: int) -> bool:
    """Over its index and two columns with no names, pandas writes the header ",0,1"."""
    is_header = place == 0 and [*map(_depositor, cells[:3])] == [None, 0, 1] and not cells[0]
    has_number = any(_depositor(cell) is not None for cell in given(cells)[:2])
    return not is_header and (has_number or bool(SPREADSHEET_ERROR.match(str(cells[0]))))


def _other_shape(header: list[Any], rows: list[list[Any]], columns: list[list[Any]]) -> str | None:
    """Words for a network that is written in another way, if this is one."""
    if len(columns) < 3 or len(_EDGE_LIST.find(header)) == 2:
        return None
    is_labelled = len(rows) > 2 and [*map(_depositor, header[1:])] == columns[0]
    # Its rows and its columns may have numbers, as pandas and R give them.
    blocks = ([column[top:] for column in columns[left:]] for top in (0, 1) for left in (0, 1))
    if is_labelled or len(rows) == len(columns) > 3 or any(map(_is_a_matrix, blocks)):
        return "a matrix"
    is_ragged = not header and len({*map(len, rows)}) > 1
    if is_ragged and all(_depositor(cell) is not None for cell in chain(*rows)):
        return "a list of each depositor's neighbours, or edges of which only some have weights"
    return None


def _is_a_matrix(columns: list[list[Any]]) -> bool:
    """Square, and symmetric, or all 0 and 1, or with one value down its diagonal."""
    if not len(columns) == len(columns[0]) > 2:
        return False
    diagonal = {column[at] for at, column in enumerate(columns)}
    is_symmetric = columns == [*map(list, zip(*columns, strict=True))]
    return is_symmetric or {*chain(*columns)} == {0, 1} or diagonal in ({0}, {1}, {None})


def _ends(header: list[Any], filled: list[int], numbers: list[list[Any]], path: Path) -> list[int]:
    """The columns of the edges: by their headings, or else the first two that are no index."""
    found = [at for at, *_ in _EDGE_LIST.find(header).values()]
    if len(found) == 2 and max(found) < len(numbers) <= len(header):
        return found
    if len(filled) < 3:
        return filled if len(filled) == 2 else [0, 1]
    if len(header) > 2 and INDEX_HEADING.fullmatch(as_text([*header[filled[0] :], "?"][0] or "")):
        return filled[1:3]
    first, second, third = (numbers[at] for at in filled[:3])
    counts_rows = len(first) > 1 and first in ([*range(at, at + len(first))] for at in (0, 1))
    if counts_rows and None not in third and all(map(ne, second, third)) and len({*third}) > 1:
        raise InputError(
            f"{path}: the first column may number the rows, so the first edge may be "
            f"{first[0]}-{second[0]} or {second[0]}-{third[0]}. Head the two columns that hold "
            "the edges source and target, and give the others a heading too."
        )
    return filled[:2]


def _depositor(cell: object) -> int | None:
    if isinstance(cell, str):
        if cell.isdecimal() and len(cell) < 10:
            return int(cell)
        written = spell_out(cell)
        if written and not (any(written.unit) or written.is_share):
            cell = next(filter(float.is_integer, written.readings.values()), None)
    return int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e9 else None
