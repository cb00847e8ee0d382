"""A table's fields as amounts, with all money in one unit.

The first of these that names a unit decides: the cell, its heading, the user's option, the row's
own unit or the table's title, and the format's usual one. Units are kept as powers of ten.
Each row also has a currency, which is never converted.
"""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..amounts import (
    Unit,
    currencies_in_title,
    distinct_currencies,
    exceeds_any_bank,
    powers_in_title,
    split_label,
    unit_of,
)
from ..errors import InputError
from ..text import counted, quote
from .numbers import read_cells
from .table import NOT_GIVEN, Table

POWERS = {"dollars": 0, "thousands": 3, "millions": 6, "billions": 9}

_NAMES = {power: name for name, power in (POWERS | {"crores": 7, "trillions": 12}).items()}


def read_amounts(
    table: Table, money: Sequence[str], others: Sequence[str] = (), *, whole: bool = False
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Fields of `money`, and `others` that may be percentages; and the scales that cells name."""
    names = [name for name in (*money, *others) if name in table]
    usable, count = table.reasons.isna(), len(table.rows)  # a rejected row has no say in the mark
    cells = [cell for name in names for cell in table[name].where(usable, None).tolist()]

    def place_of(at: int) -> str:
        return table.place(at % count, names[at // count])

    read = read_cells(cells, table.separator, table.notes, place_of, whole=whole)
    values, powers = np.array([value for value, _ in read], float), np.full(len(cells), np.nan)
    faults, dashes = np.where(abs(values) >= 1e18, "which is not a number", "").astype(object), 0
    for at, (value, written) in enumerate(read):
        if written:
            powers[at] = np.nan if written.unit.power is None else written.unit.power
            if written.is_share if names[at // count] in money else written.unit.power:
                faults[at] = "which is not a number"
            elif value is None:
                mark = "comma" if "." in written.readings else "point"
                faults[at] = f"which is not a number with a decimal {mark}, as the others are"
            if written.unit.currency and names[at // count] in money:
                table.currencies.setdefault(at % count, set()).add(written.unit.currency)
        elif value is None and (text := cells[at]) is not None:
            if text.strip("$€£¥ ") in {"-", "–", "—", "−"}:
                values[at], dashes = 0.0, dashes + 1
            elif text.lower() not in NOT_GIVEN:
                faults[at] = "which is not a number"
    table.notes += [f"A lone dash was read as zero, in {counted(dashes, 'cell')}."] * bool(dashes)
    for name, own in zip(names, faults.reshape(len(names), count), strict=True):
        for fault in set(own) - {""}:
            table.reject_cells(pd.Series(own == fault), name, fault)
    values[faults.astype(bool)] = np.nan
    both = (pd.DataFrame(each.reshape(-1, count).T, columns=names) for each in (values, powers))
    return next(both).reindex(columns=[*money, *others]) + 0.0, next(both).filter(money)


def in_one_unit(
    table: Table, amounts: pd.DataFrame, powers: pd.DataFrame, asked: str | None, usual: str
) -> tuple[pd.DataFrame, int]:
    """What `read_amounts` gave, in one unit and with each row's currency; and that unit."""
    present = list(powers.columns)
    currencies = _currencies(table, present)
    currency = currencies.iloc[0] if currencies.nunique() == 1 else None
    result = f"{currency} bn" if currency else "billions of each bank's own currency"
    values, powers = amounts.loc[:, present], powers.fillna(headed := _headed(table, present))
    is_bare = powers.isna() & values.fillna(0).ne(0)
    said = {str(name): _name(table, min(power, 9)) for name, power in powers.min().dropna().items()}
    rest, why = POWERS[usual], "as the table says"
    if (bare := [name for name in present if is_bare[name].any()]) or not said:
        rest, why = _unit_of_the_rest(table, said, bare, asked, usual)
    elif asked and set(headed.values()) - {POWERS[asked]}:
        raise InputError(
            f"{table.source}: --unit says {asked}, but its headings say {_grouped(said)}. "
            "Leave out --unit, or correct the headings."
        )
    powers = powers.mask(is_bare, pd.Series(rest, powers.index), axis=0)
    used = {p for p in pd.unique(powers.to_numpy().ravel()) if p >= 0} or {POWERS[usual]}
    power = int(min(max(used), 9))
    values = values / 10.0 ** (power - powers.fillna(power))
    if len(used) > 1:
        note = f"converted to {result}, each from the unit in its own cell, heading or row."
    elif why:
        note = f"read as {_NAMES[int(max(used))]}, {why}, and are given in {result}."
    elif power == 9:
        note = f"taken as {result}; set --unit if they are not."
    else:
        note = f"converted from {usual} of dollars to {result}."
    if exceeds_any_bank(values.max().max(), Unit(currency, power)):
        note += " That makes them larger than those of any real bank: check --unit."
    table.notes.insert(0, f"Read as {table.layout.title}. Amounts were {note}")
    return amounts.assign(**dict(values.items()), currency=currencies), power


def _currencies(table: Table, money: Sequence[str]) -> pd.Series:
    """Each row's code: from its cells and the headings, or else from the title, or else USD."""
    headed = [split_label(table.headings.get(name, ""))[1].currency for name in money]
    if len(both := distinct_currencies(headed)) > 1:
        raise InputError(f"{table.source}: its headings name {' and '.join(both)}. Use one.")
    named = [{*headed, *table.currencies.get(at, ())} for at in range(len(table.rows))]
    for own, unit, cell in zip(named, table["unit"], table["currency"], strict=True):
        own.update(currencies_in_title(f"({unit})") if unit else ())
        if cell and str(cell).lower() not in NOT_GIVEN:
            is_code = re.fullmatch("[A-Z]{3}", str(cell))
            own.add(code := unit_of(str(cell)).currency or (cell if is_code else None))
            table.notes += [f"{quote(cell)} is no currency's code, and was not used."] * (not code)
    if not (anywhere := set().union(*named)) - {None, "dollars"}:
        anywhere.update(currencies_in_title(table.title))
    if len(codes := distinct_currencies(anywhere) or ["USD"]) == 1:
        return pd.Series(codes[0], table.cells.index, object)
    found = pd.Series([" and ".join(distinct_currencies(own)) for own in named], dtype=object)
    if found.eq("").all():
        table.notes.append(f"It speaks of {' and '.join(codes)}. Say which in a column currency.")
        return found.replace("", "USD")
    table.reject(~found.isin(codes), f"It must be in just one of {' and '.join(codes)}.")
    return found


def _headed(table: Table, names: Sequence[str]) -> dict[str, int]:
    """The units in headings. A bare $ gives a scale only beside one like $bn."""
    units = {name: split_label(table.headings.get(name, ""))[1] for name in names}
    powers = {name: unit.power or 0 for name, unit in units.items() if any(unit)}
    return {name: POWERS[_name(table, p)] for name, p in powers.items() if any(powers.values())}


def _unit_of_the_rest(
    table: Table, said: dict[str, str], bare: list[str], asked: str | None, usual: str
) -> tuple[int | pd.Series, str]:
    """The unit of the amounts whose cells and headings name none, and on whose word."""
    cells = table["unit"].dropna().unique()
    stated = {cell: max(found) for cell in cells if (found := powers_in_title(f"({cell})"))}
    by_row = table["unit"].map(stated).astype(float)
    if "unit" in table and not stated:
        table.notes.append("The column unit names no scale, such as millions.")
    in_title = powers_in_title(table.title)
    titled = sorted(_name(table, power) for power in {*in_title, *stated.values()})
    if asked is not None:
        overruled = " and ".join(unit for unit in titled if unit != asked)
        return POWERS[asked], "as asked" + f", though the table says {overruled}" * bool(overruled)
    if len(titled) == 1:
        return POWERS[titled[0]], f"as the table says (the same as --unit {titled[0]})"
    if titled and not in_title and not table.count(by_row.isna()):
        return by_row, "as the table says"
    if titled:
        raise InputError(
            f"{table.source}: it speaks of {' and '.join(titled)}. Say which with --unit, "
            "put each column's unit in its heading, as in 'cash ($m)', or give each unit a file."
        )
    if others := sorted(set(said.values()) - {usual}):
        raise InputError(
            f"{table.source}: it says {_grouped(said)}, but names no unit for {', '.join(bare)}. "
            f"Give theirs with --unit {others[0]} or --unit {usual}."
        )
    return POWERS[usual], ""


def _name(table: Table, power: int) -> str:
    if (name := _NAMES.get(int(power), f"1e{power}")) not in POWERS:
        cure = f"Convert the amounts to one of {', '.join(POWERS)}."
        raise InputError(f"{table.source}: {quote(name)} is not a known unit. {cure}")
    return name


def _grouped(units: dict[str, str]) -> str:
    """As in: millions for cash; billions for afs, htm."""
    return "; ".join(
        f"{unit} for {', '.join(name for name in units if units[name] == unit)}"
        for unit in dict.fromkeys(units.values())
    )
