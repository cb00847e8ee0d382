"""From rows of cells to a table: find the header, and gather the known fields beneath it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, islice, product, zip_longest
from operator import attrgetter
from typing import NamedTuple

import pandas as pd

from ..amounts import split_label, unit_of
from ..errors import InputError
from ..text import as_text, counted, quote, some_of
from .cells import (
    HEADER_WITHIN,
    OPEN_AND_SAVE,
    UNSAVED,
    Grid,
    NotATable,
    Row,
    fill_merged,
    given,
    limit_size,
    tidy,
)
from .labels import Fit, Layout, heading_key
from .table import Table
from .turned import LOST_SEPARATOR, turned

_MOST_PARTS = 20
_FIGURE = re.compile("[1-9]")  # a zero may be part of a unit, as in $000
_UNHEADED = {"year": r"(19|20)\d\d", "quarter": r"((19|20)\d\d\W*)?q[1-4]", "name": r"\D{3,}"}
"""The paper's table has no heading over its years and quarters, nor has R over names of rows."""
_RANK = attrgetter("fit", "joined")


class _Header(NamedTuple):
    fit: Fit
    joined: int
    """How many of its headings are read across two rows."""
    first: int
    last: int
    cells: Sequence[object]
    layout: Layout


def read_table(grid: Grid, layouts: Sequence[Layout]) -> Table:
    """The table in a grid, whether its items run across the top or down the side."""
    rows = grid.filled()
    if not (top := list(islice(rows, HEADER_WITHIN))):
        raise NotATable(f"{grid.source}: there is nothing in it. Download or save it again.")
    header = max(_headers(top, layouts), key=_RANK)
    if header.fit.share < 1:
        grid = turned(grid._replace(rows=rows), top, layouts, header.fit)
        top = list(islice(rows := grid.filled(), HEADER_WITHIN))
        header = max(_headers(top, layouts), key=_RANK)
    if not header.fit.is_known:
        needs = "; ".join(f"{each.title} has {', '.join(each.missing([]))}" for each in layouts)
        raise NotATable(
            f"{grid.source}: no known header in the first {HEADER_WITHIN} rows, which begin "
            f"{quote(', '.join(map(as_text, given(top[0][1]))))}. Give it one, across the top or "
            f"down the side: {needs}."
        )
    return _gather(grid, header, top, rows)


def _headers(top: Sequence[Row], layouts: Sequence[Layout]) -> Iterator[_Header]:
    """Each row as a header, alone and with the one or two beneath it that hold no figures."""
    rows = product(enumerate(cells for _, cells in top), layouts)
    alone = [_Header(layout.fit(row), 0, at, at, row, layout) for (at, row), layout in rows]
    yield from alone  # first, so that one row is preferred to two that are no better
    for header in (each for each in alone if len(given(each.cells)) > 1):
        for _, lower in top[header.first + 1 : header.first + 3]:
            if _FIGURE.search(str(given(lower))):
                break
            yield (header := _stack(header, lower))


def _stack(upper: _Header, lower: Sequence[object]) -> _Header:
    """Two rows as one header: "Insured" over "deposits", "Deposits" over "insured", or a unit."""
    layout, headings, joined = upper.layout, [], upper.joined
    texts = [[as_text(tidy(cell) or "") for cell in two] for two in zip_longest(upper.cells, lower)]
    for (own, below), above in zip(texts, fill_merged(own for own, _ in texts), strict=True):
        pairs = [] if any(unit_of(above)) else [f"{above} {below}", f"{below} {above}"]
        pairs = [f"{own} ({below.strip('()[]')})"] if any(unit_of(below)) else pairs
        pairs = [pair for pair in pairs if above and below and layout.knows(pair)]
        headings.append(next(filter(layout.knows, [*pairs, below, own]), f"{own} {below}".strip()))
        joined += bool(pairs)
    return _Header(layout.fit(headings), joined, upper.first, upper.last + 1, headings, layout)


def _gather(grid: Grid, header: _Header, top: Sequence[Row], rest: Iterator[Row]) -> Table:
    source, headings, body = grid.source, header.cells, top[header.last + 1 :]
    columns, unknown = _columns(header, body, source)
    headed = max(at for at, heading in enumerate(headings) if heading_key(heading)) + 1
    positions, figure = list(columns.values()), columns.get(header.layout.required[-1], 0)
    titles = [cell for _, row in top[: header.last] for cell in row]
    numbers, picked, widths = [], [], []
    for number, cells in chain(body, rest):
        if figure >= len(cells) or not _FIGURE.search(str(cells[figure])):
            _require_one_header(header, cells, f"{source}, row {number}")
            titles += cells if len(given(cells)) == 1 else ()
        numbers.append(number)
        picked.append([tidy(cells[at]) if at < len(cells) else None for at in positions])
        widths.append((len(cells), len(cells) > len(headings) and bool(given(cells[headed:]))))
        limit_size(len(picked), source)
    if not picked:
        raise NotATable(f"{source}: there is a header but no rows. Add them beneath it.")

    frame = pd.DataFrame(picked, columns=list(columns), dtype=object)
    table = Table(source, header.layout, frame, pd.Series(numbers, dtype="Int64"), grid.separator)
    table.title = " ".join(cell for cell in titles if isinstance(cell, str))
    table.headings = {name: str(headings[at] or name) for name, at in columns.items()}
    table.unknown, table.notes = unknown, list(grid.notes)
    for name in columns if not grid.separator else ():
        table.reject(frame.loc[:, name].eq(UNSAVED), f"{table.headings[name]} is {OPEN_AND_SAVE}.")
    if grid.separator:  # one too many or too few puts numbers under the wrong headings
        most = max(len(headings), Counter(width for width, _ in widths).most_common(1)[0][0])
        ragged = pd.Series([spills or not headed <= width <= most for width, spills in widths])
        fault = f"where the header has {headed}. {LOST_SEPARATOR}"
        table.reject(ragged, pd.Series([f"It has {counted(n, 'cell')} {fault}" for n, _ in widths]))
    return table


def _columns(header: _Header, body: Sequence[Row], source: str) -> tuple[dict[str, int], list[str]]:
    """The column of each field, and words for the others that hold anything."""
    layout, columns, unknown = header.layout, {}, []
    found = layout.find(header.cells)
    for name, (at, *others) in found.items():
        if len(others) > (_MOST_PARTS if "+" in name else 0):
            both = f"columns {at + 1} and {others[0] + 1} are both headed {name}"
            raise InputError(f"{source}: {both}. Remove or rename one.")
        columns |= {f"{name}{each}" if "+" in name else name: each for each in (at, *others)}
    for at, heading in enumerate(header.cells):
        if at in columns.values():
            continue
        texts = [as_text(cell) for _, row in body for cell in given(row[at : at + 1])]
        for name, pattern in _UNHEADED.items() if at < 3 and not heading_key(heading) else ():
            matches = sum(bool(re.fullmatch(pattern, text, re.IGNORECASE)) for text in texts)
            if name in layout.fields.keys() - found and 2 * matches > len(texts):
                columns.setdefault(name, at)
        if at not in columns.values() and (texts or given([heading])):
            unknown.append(quote(heading) if given([heading]) else f"column {at + 1} (no heading)")
    if missing := layout.missing(found):
        others = f" Its other columns are {some_of(unknown)}." if unknown else ""
        raise InputError(
            f"{source}: this looks like {layout.title}, but has no column for "
            f"{', '.join(missing)}. Add or rename one.{others}"
        )
    return columns, unknown


def _require_one_header(header: _Header, row: Sequence[object], where: str) -> None:
    """The rows beneath a second header would be read under the wrong headings, or units."""

    def meaning(cells: Sequence[object]) -> dict[str, object]:
        found = header.layout.find(cells).items()
        return {name: (at, split_label(str(cells[at]))[1]) for name, (at, *_) in found}

    if header.layout.fit(row).is_known and meaning(row) != meaning(header.cells):
        raise InputError(
            f"{where}: this is a second header, with other columns or units than the first. "
            "Give each table a file or sheet of its own."
        )
