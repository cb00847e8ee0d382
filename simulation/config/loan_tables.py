"""Loans between banks in a table. They are read into the config, so a run folder is whole."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..amounts import (
    currencies_in_title,
    distinct_currencies,
    powers_in_title,
    scaled,
    spell_out,
    split_label,
    unit_of,
)
from ..errors import InputError, warn
from ..fields import FieldError
from ..tables.cells import HEADER_WITHIN, given, text_at
from ..tables.labels import Layout
from ..tables.plain import only_grid
from ..text import as_text, from_cell, some_of
from .interbank import MAX_LOANS
from .parsing import Path as Field

_LOANS = Layout(
    "a table of loans",
    {
        "lender": ("(lending|lender|creditor)(bank)?(name|id)?",),
        "borrower": ("(borrowing|borrower|debtor)(bank)?(name|id)?",),
        "amount": ("loan(amount)?|exposure|(face)?value|principal",),
        "unit": ("units|scale",),
        "currency": ("ccy",),
    },
    ("lender", "borrower", "amount"),
)
_ROW = list | tuple | np.ndarray
_MAX_BYTES = 50_000_000
_NO_MATRIX = (
    "this looks like a matrix, which is not read, because tools disagree on whether its rows lend "
    "or borrow. List the loans one by one, each with its lender, borrower and amount."
)


class LoanRow(dict[str, Any]):
    """The keys of a loan, which remember their place in a table for the sake of messages."""

    __slots__ = ("place",)
    place: str


def inline_loans(data: dict[str, Any], find: Callable[[Field, Path], Path]) -> dict[str, Any]:
    """Replace `interbank: PATH` by the loans in the file that `find` makes of it."""
    loans, field = data.get("interbank"), ("interbank",)
    if isinstance(loans, str | os.PathLike):
        loans = find(field, Path(loans))
    elif isinstance(loans, _ROW) and any(isinstance(row, _ROW) for row in loans[:1]):
        raise FieldError(field, _NO_MATRIX)
    elif not hasattr(loans, "itertuples"):
        return data
    return data | {"interbank": read_loans(loans, str(data.get("unit") or ""))}


def read_loans(source: Any, unit: str) -> list[LoanRow]:
    """The loans in a file or a DataFrame, in a config's `unit`. Notes are warnings on the log."""
    from ..tables.shape import read_table  # with pandas, which most configs do not need

    grid = only_grid(source, _MAX_BYTES, _LOANS.knows)
    if _is_a_matrix([cells for _, cells in grid.rows]):
        raise InputError(f"{grid.source}: {_NO_MATRIX}")
    table = read_table(grid, [_LOANS])
    if len(table.rows) > MAX_LOANS:
        raise InputError(
            f"{table.source}: has {len(table.rows):,} loans, past the limit of {MAX_LOANS:,}. "
            "Add up those between the same two banks, or leave out the smallest."
        )
    amounts = _amounts(table, unit)
    for name in _LOANS.required:
        table.reject_cells(table[name].isna(), name, "")
    table.reject_cells(amounts.isna(), "amount", "which is not a number")
    if (at := table.reasons.first_valid_index()) is not None:
        cure = "Correct the row, or remove it."
        raise InputError(f"{table.source}, row {table.rows[at]}: {table.reasons[at]} {cure}")
    if table.unused:
        table.notes.append(f"These columns were not used: {some_of(table.unused)}.")
    for note in table.notes:
        warn("%s: %s", table.source, note)
    names = ([from_cell(as_text(cell)) for cell in table[key]] for key in ("lender", "borrower"))
    loans = []
    for number, lender, borrower, amount in zip(table.rows, *names, amounts, strict=True):
        loans.append(LoanRow(lender=lender, borrower=borrower, amount=amount))
        loans[-1].place = f"{table.source}, row {number}"
    return loans


def _amounts(table: Any, unit: str) -> Any:
    """The first of a cell, its heading, its row and the title to name a scale decides it."""
    from ..tables.units import read_amounts

    values, powers = (frame["amount"] for frame in read_amounts(table, ["amount"]))
    wanted, headed = unit_of(unit), split_label(table.headings["amount"])[1]
    for name in table.fields("unit", "currency"):
        units = table[name].dropna().astype(str).map(unit_of)
        table.note_rows(~units.map(any).astype(bool), f"the {name} is not known, and was not used")
        for at, own in units.items():
            table.currencies.setdefault(at, set()).add(own.currency)
        if not headed.power:
            powers = powers.fillna(units.map(lambda own: own.power).astype(float))
    everywhere = wanted.currency, headed.currency, *currencies_in_title(table.title)
    for at, own in ({0: set()} | table.currencies).items():
        if len(both := distinct_currencies([*own, *everywhere])) > 1:
            raise InputError(
                f"{table.place(at, 'amount')}: the table and the config's unit name "
                f"{' and '.join(both)}. Convert the amounts to one currency."
            )
    scales = {headed.power} if headed.power else powers_in_title(table.title)
    if len(scales) > 1:
        cure = "Put the one that holds in the heading, as in 'amount (m)'."
        raise InputError(f"{table.source}: its title names several scales. {cure}")
    powers = powers.fillna(scales.pop()) if scales else powers
    if not any(wanted) and (at := powers.first_valid_index()) is not None:
        raise InputError(
            f"{table.source}, row {table.rows[at]}, amount: this has a scale, but nothing says "
            "what plain amounts are in. Give the config a unit, as in unit: USD bn."
        )
    shifts = powers.dropna().astype(int) - (wanted.power or 0)
    values[shifts.index] = np.array([*map(scaled, values[shifts.index], shifts)], float)
    return values


def _is_a_matrix(rows: Sequence[Sequence[object]]) -> bool:
    """With no header of ours: a square of numbers, or the same names across and down."""
    top = rows[:HEADER_WITHIN]
    if len(rows) < 2 or any(len(_LOANS.find(cells)) > 1 for cells in top):
        return False
    down = {text_at(cells, 0) for cells in rows}
    across = ({*map(as_text, given(cells[1:]))} for cells in top[:3])
    is_labelled = any(len(names & down) > 1 for names in across)
    last = " ".join(map(as_text, given(rows[-1]))).split()
    return is_labelled or (len(rows) - len(last) in {0, 1} and all(map(spell_out, last)))
