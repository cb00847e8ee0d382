"""Tables whose items run down the rows, turned so that the items are the header.

    Annual report                       a title: nothing stands to the right of its label
    Alder ($m), Notes, 2022, 2021       headings: one row or more, above the first required item
    Cash,       7,     12,   10         an item: its label, and then its figures

    bank,  item, value                  a long table has key columns too,
    Alder, cash, 12                     and each bank or date in them has its own items

Each column of figures becomes a record, or one for each key. Its name, date and unit come from the
headings above it. The labels may stand in any of the first eight columns.
"""

import re
from collections.abc import Callable, Sequence
from itertools import chain, takewhile
from typing import NamedTuple

from ..amounts import powers_in_title, spell_out, split_label, unit_of
from ..errors import InputError
from ..text import as_text, quote, some_of
from .cells import Grid, NotATable, Row, fill_merged, given, limit_size, reach, text_at
from .dates import PART_OF_A_DATE, QUALIFIER, readings
from .labels import Fit, Layout, heading_key
from .table import as_digits

LOST_SEPARATOR = "Look for a missing separator, or one inside a cell that has no quotes."

_LABELS_WITHIN = 8
_KEY_FIELDS = {"name", "cert", "date", "year", "quarter", "month", "repdte", "unit", "currency"}
_VALUE = "(value|amount|balance|figure)s?"
_NOT_FIGURES = "(notes?|ref(erence)?|page|comments?|source)(no)?|(yoy)?(change|variance)"
_OVER_LABELS = (
    "(consolidated)?(line|balancesheets?)?(item|account|variable|field|asset|metric)?s?"
    f"|banks?|name|index|description|particulars|{_VALUE}"
)
"""What may head the column of labels. Any other text there is the name of the table's one bank."""


class _Line(NamedTuple):
    number: int
    label: str
    cells: list[object]
    """The whole row, with a blank in place of the label."""

    def text(self, at: int) -> str:
        return text_at(self.cells, at)


def turned(rest: Grid, top: list[Row], layouts: Sequence[Layout], across: Fit) -> Grid:
    """The rows of `top` and the `rest`: turned, if a column fits a layout better than `across`."""
    choices = [
        (side, layout)
        for side in range(_LABELS_WITHIN)
        for layout in layouts
        if sum(layout.knows(text_at(cells, side)) for _, cells in top) > 1
    ]
    if not choices:
        return rest._replace(rows=chain(top, rest.rows))
    rows = [*top, *rest.rows]
    fits = [layout.fit([*{text_at(cells, side) for _, cells in rows}]) for side, layout in choices]
    if not max(fits).is_known or max(fits) <= across:
        return rest._replace(rows=rows)
    (side, layout), width = choices[fits.index(max(fits))], max(reach(cells) for _, cells in rows)
    limit_size(max(len(rows), width - side - 1), rest.source, min(len(rows), width))
    lines = [_Line(at, text_at(r, side), [*r[:side], None, *r[side + 1 :]]) for at, r in rows]
    values_first = (at for _, r in top for at in range(side) if _says(_VALUE, text_at(r, at)))
    return _turn(rest, lines, next(values_first, side), layout)


def _turn(grid: Grid, lines: list[_Line], start: int, layout: Layout) -> Grid:
    """A row of titles, a header, and the records. Figures stand from the column `start` on."""
    headings, items, titles = _sort_rows(lines, start, layout)
    if not items:
        raise NotATable(f"{grid.source}: no figures stand to the right of its items. Move them.")
    width = _width([*headings[-1:], *items], grid)
    items = [line._replace(cells=line.cells + [None] * (width - len(line.cells))) for line in items]
    keys = _key_columns(headings, items[-1], start, layout)
    others = {
        at: " ".join(given(line.text(at) for line in headings))
        for at in range(width)
        if at not in keys.values() and any(line.text(at) for line in items)
    }
    columns = _figure_columns({at: text for at, text in others.items() if at >= start})
    identities = _identities(headings, columns, layout, "name" in map(str.lower, keys))
    groups, key_fields, labels = _group_by_key(items, keys, layout, grid.source)
    limit_size(len(groups) * len(columns), grid.source, len(labels))

    def record(key: tuple[str, ...], place: int, at: int) -> Row:
        group = groups[key]
        number = next(iter(group.values())).number if len(groups) > 1 else at + 1
        figures = (group[item].cells[at] if item in group else None for item in labels)
        return number, [*key, *(texts[place] for texts in identities.values()), *figures]

    notes = ["Its items run down the rows, so where a message says column, read row."]
    if unused := [quote(others[at] or f"column {at + 1}") for at in others if at not in columns]:
        notes.append(f"What stands beside the items under {some_of(unused)} was not used.")
    top = [(0, [" ".join(titles)]), (0, [*key_fields, *identities, *labels.values()])]
    records = (record(key, place, at) for key in groups for place, at in enumerate(columns))
    return Grid(grid.source, chain(top, records), grid.separator, (*grid.notes, *notes))


def _sort_rows(
    lines: list[_Line], start: int, layout: Layout
) -> tuple[list[_Line], list[_Line], list[str]]:
    """The rows of headings, the rows of items, and every other text, which may name a unit."""
    required = set("|".join(layout.required).split("|"))
    top = [*takewhile(lambda line: _field(line.label, layout) not in required, lines)]
    headings, items, titles = [], [], []
    for place, line in enumerate(lines):
        figures, is_at_top = given(line.cells[start:]), place < len(top)
        if is_at_top or not figures:
            texts = map(str, given([*line.cells[:start], line.label]))
            titles += [f"({text})" if any(unit_of(text)) else text for text in texts]
        if is_at_top and figures and _is_heading(line, figures, headings, layout):
            if line.label and not layout.knows(line.label):  # so "Exported,today" was a title
                own = ("", line.label)
                headings = [h for h in headings if h.label in own or layout.knows(h.label)]
            headings.append(line)
        elif figures:
            items.append(line)
            titles += [f"({cell})" for cell in figures if is_at_top and any(unit_of(str(cell)))]
    return headings, items, titles


def _is_heading(line: _Line, cells: list[object], above: list[_Line], layout: Layout) -> bool:
    """Whether a row at the top says whose figures follow. If not, it is an item like the rest."""
    if line.label.endswith(":") or not _mostly(_is_word_date_or_unit, cells):
        return False
    if field := _field(line.label, layout):
        return field.lower() in {"name", "date"}
    if not line.label or line.label in (each.label for each in above[-1:]):
        return True
    if _says(_OVER_LABELS, line.label) and (
        _mostly(_is_date, cells) or _says(f"{_VALUE}.*", cells[0])
    ):
        return True
    # Any other label is a bank's name, if the rows above are shorter or are part of a date.
    rows = (given(each.cells) for each in above)
    return all(len(row) < len(cells) or PART_OF_A_DATE.fullmatch(str(row[-1])) for row in rows)


def _width(lines: list[_Line], grid: Grid) -> int:
    """In a text file every row must have so many cells, or its figures may have slipped."""
    widest = max(lines, key=lambda line: reach(line.cells))
    width = reach(widest.cells)
    for line in lines if grid.separator else ():
        if len(line.cells) < width and not line.label.endswith(":"):
            fault = f"row {widest.number} has more cells than row {line.number}"
            raise InputError(f"{grid.source}: {fault}. {LOST_SEPARATOR}")
    return width


def _key_columns(headings: list[_Line], item: _Line, start: int, layout: Layout) -> dict[str, int]:
    """The columns that say to which bank, date or unit a row belongs, by their fields."""
    header = [line for line in headings if line.label] or headings
    found = layout.find(header[-1].cells if header else ())
    keys = {field: at for field, (at, *_) in found.items() if field.lower() in _KEY_FIELDS}
    if keys.get("name", 0) > start and spell_out(item.text(keys["name"])):
        del keys["name"]  # it holds figures, as under "Group, Bank"
    return keys


def _figure_columns(headings: dict[int, str]) -> list[int]:
    """Those headed "value", or else those with a heading, or else all. Never notes or changes."""
    columns = [at for at, text in headings.items() if not _says(_NOT_FIGURES, text)]
    values = [at for at in columns if _says(_VALUE, headings[at])]
    return values or [at for at in columns if headings[at]] or columns


def _identities(
    headings: list[_Line], columns: list[int], layout: Layout, has_names: bool
) -> dict[str, list[str]]:
    """Each column's name, date and unit. A row of headings holds dates or else names."""
    rows = [[line.text(at) for at in columns] for line in headings]
    rows[:-1] = map(fill_merged, rows[:-1])
    units = [[text if _has_unit(text) else "" for text in row] for row in rows]
    rows = [["" if _says(_VALUE, text) else text for text in map(_bare, row)] for row in rows]
    has_dates = any(_mostly(_is_date, row) for row in rows)
    dates = [row for row in rows if has_dates and _mostly(_is_part_of_a_date, row)]
    names = [row for row in rows if row not in dates]
    if not (has_names or any(map(any, names))):
        labels = (_bare(line.label) for line in headings if not layout.knows(line.label))
        banks = [
            text for text in labels if not (_is_part_of_a_date(text) or _says(_OVER_LABELS, text))
        ]
        names = [banks[:1] * len(columns)]
    return {
        field: [" ".join(given(texts)) for texts in zip(*rows, strict=True)]
        for field, rows in {"name": names, "date": dates, "unit": units}.items()
        if any(map(any, rows))
    }


def _group_by_key(
    items: list[_Line], keys: dict[str, int], layout: Layout, source: str
) -> tuple[dict[tuple[str, ...], dict[object, _Line]], list[str], dict[object, str]]:
    """Each key's lines by item, the fields that make a key, and each item's label."""
    columns = {field: [line.text(at) for line in items] for field, at in keys.items()}
    units = columns.pop("unit", [""] * len(items))
    owners = [*zip(*map(fill_merged, columns.values()), strict=True)] or [()] * len(items)
    # A unit joins the key if each key has only one. Otherwise it joins the item's label.
    if any(units) and len({*zip(owners, units, strict=True)}) == len({*owners}):
        owners = [(*owner, unit) for owner, unit in zip(owners, units, strict=True)]
        columns["unit"], units = units, [""] * len(items)
    groups, labels, spellings = {}, {}, {}
    for line, owner, unit in zip(items, owners, units, strict=True):
        label = f"{line.label} ({unit})" if unit == "%" or any(unit_of(unit)) else line.label
        group = groups.setdefault(spellings.setdefault(str(owner).casefold(), owner), {})
        item = layout.key(label), split_label(label)[1]
        if item in group:
            if (field := _field(label, layout)) and "+" not in field:
                raise InputError(
                    f"{source}: rows {group[item].number} and {line.number} both hold {field}. "
                    "Give each bank or date a column of its own, as a pivot table does, or tell "
                    "the rows apart in a column headed name or date."
                )
            item = line.number  # unknown labels and the parts of a sum may repeat
        group[item] = line
        labels.setdefault(item, label)
    return groups, [*columns], labels


def _field(label: str, layout: Layout) -> str:
    return next(iter(layout.find([label])), "")


def _says(pattern: str, heading: object) -> bool:
    return bool(re.fullmatch(pattern, heading_key(heading)))


def _is_unit(text: str) -> bool:
    """A lone B is a name, as in A, B and C."""
    return text.lower() != "b" and bool(any(unit_of(text)) or powers_in_title(text))


def _has_unit(heading: str) -> bool:
    text, unit = split_label(heading)
    return _is_unit(text) or any(unit)


def _bare(heading: str) -> str:
    """A heading without its unit, and without words such as "unaudited"."""
    text = split_label(heading)[0]
    return "" if _is_unit(text) else QUALIFIER.sub("", text).strip(" -")


def _mostly(test: Callable[[str], object], cells: Sequence[object]) -> bool:
    texts = [as_text(cell) for cell in given(cells)]
    return 2 * sum(bool(test(text)) for text in texts) >= len(texts) > 0


def _is_word_date_or_unit(text: str) -> bool:
    return not spell_out(text) or _is_date(split_label(text)[0]) or any(unit_of(text))


def _is_date(text: str) -> bool:
    return any(readings(as_digits(text)))


def _is_part_of_a_date(text: str) -> bool:
    return _is_date(text) or bool(PART_OF_A_DATE.fullmatch(text))
