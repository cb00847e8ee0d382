"""Tables that users make themselves: in our own column names, or shaped like the paper's."""

import re
from pathlib import PurePath

import pandas as pd

from ..errors import InputError
from ..tables.amounts import read_amounts, require
from ..tables.dates import read_dates
from ..tables.layout import Layout
from ..tables.table import Table, as_text, quote
from .sheets import ASSETS, PARAMETERS, SHEET, Choices, assemble, read_identity
from .svb import sheet_from_row

_SHARED = {
    "name": ("bank", "bank name", "institution"),
    "cert": ("certificate", "FDIC certificate"),
    "date": ("report date", "period"),
    "year": (),
    "quarter": (),
    "total_assets": (),
    "cash": (),
    "afs": ("available for sale",),
    "htm": ("held to maturity",),
}
_GAINS = ("afs_gain", "htm_gain")


def _gain_headings(portfolio: str) -> tuple[str, ...]:
    gains = [
        f"{unrealised} {gain}"
        for unrealised in ("unrealised", "unrealized")
        for gain in ("gains/losses", "gain/loss", "gains", "gain")
    ]
    return *(f"{gain} {portfolio}" for gain in gains), *(f"{portfolio} {gain}" for gain in gains)


PLAIN = Layout(
    "a plain table",
    _SHARED
    | {"nonmarketable": (), "insured": ("insured deposits",), "uninsured": ("uninsured deposits",)}
    | dict.fromkeys(("uninsured_estimated", "hidden_loss", *PARAMETERS), ()),
    required=SHEET,
)
PAPER = Layout(
    "a table shaped like the paper's",
    _SHARED
    | {"total_deposits": (), "other_funding": (), "insured_deposits": ()}
    | {"afs_gain": _gain_headings("AfS"), "htm_gain": _gain_headings("HtM")},
    required=(
        *("total_deposits", "other_funding", "insured_deposits"),
        *("total_assets", "cash", "afs", "htm"),
    ),
)

_UNIT_WORDS = {
    "thousands": r"thousands?\b|[$'(]000s?\b|(\$|usd|eur) ?k\b",
    "millions": r"millions?\b|\bmn\b|([$€£]|usd|eur|gbp) ?m\b",
}


def read_plain(table: Table, choices: Choices) -> pd.DataFrame:
    """Balance sheets as they stand."""
    identity, dates = _identity(table), _dates(table)
    optional = ("total_assets", "hidden_loss", *PARAMETERS)
    amounts = read_amounts(table, (*SHEET, *optional), shares=("htm_recovery", "franchise"))
    require(table, amounts, SHEET)
    table.reject_cells(amounts.total_assets <= 0, "total_assets", "which is not above zero")
    table.reject_cells(amounts.max_leverage <= 1, "max_leverage", "which is not above 1")
    table.reject_cells(amounts.max_leverage > 1e6, "max_leverage", "which is above a million")
    table.reject_cells(amounts.htm_recovery <= 0, "htm_recovery", "which is not above zero")
    table.reject_cells(amounts.htm_recovery > 1, "htm_recovery", "which is above 1")
    table.reject_cells(amounts.franchise < 0, "franchise", "which is below zero")

    flags = table["uninsured_estimated"].map(lambda cell: as_text(cell).lower())
    estimated = flags.isin({"true", "yes", "1"})
    unclear = ~estimated & ~flags.isin({"false", "no", "0", "none"})
    table.reject_cells(unclear, "uninsured_estimated", "which is neither true nor false")

    columns = {name: amounts.loc[:, name] for name in amounts} | {
        "total_assets": amounts.total_assets.fillna(amounts.loc[:, list(ASSETS)].sum(axis=1)),
        "hidden_loss": amounts.hidden_loss.fillna(0.0),
        "uninsured_estimated": estimated,
    }
    unit = _unit(table, choices, amounts)
    if not choices.recognised:
        table.notes.append("It has one value for each portfolio, so no losses could be hidden.")
    if table.unused:
        table.notes.append(f"These columns were not used: {', '.join(map(quote, table.unused))}.")
    return assemble(table, identity, dates, columns, unit)


def read_paper(table: Table, choices: Choices) -> pd.DataFrame:
    """Balance sheets by the mapping that the bundled SVB table goes through."""
    missing = [name for name in _GAINS if name not in table]
    if missing and choices.recognised:
        raise InputError(
            f"{table.source}: has no column for {' or '.join(missing)}, the unrealised gains "
            "(losses below zero). Add it, or use book values with --losses hidden."
        )
    identity, dates = _identity(table), _dates(table)
    amounts = read_amounts(table, (*PAPER.required, *_GAINS))
    require(table, amounts, PAPER.required)
    if choices.recognised:
        for name in _GAINS:
            table.reject_cells(amounts.loc[:, name].isna(), name, "which gives no amount")

    mapped = sheet_from_row({name: amounts.loc[:, name] for name in amounts}, choices.losses)
    sheet = {name: _without_noise(column, amounts.total_assets) for name, column in mapped.items()}
    table.reject(sheet["nonmarketable"] < 0, "Cash and securities exceed total assets.")
    table.reject(sheet["uninsured"] < 0, "Insured deposits exceed total deposits.")
    table.reject((sheet["afs"] < 0) | (sheet["htm"] < 0), "A loss exceeds its portfolio.")
    sheet["total_assets"] = amounts.total_assets
    if not choices.recognised:
        sheet["hidden_loss"] = -amounts.loc[:, list(_GAINS)].sum(axis=1).round(9)
    unit = _unit(table, choices, amounts)
    value = "with their unrealised gains and losses" if choices.recognised else "at book value"
    table.notes.append(f"Securities are {value}.")
    return assemble(table, identity, dates, sheet, unit)


def _without_noise(amounts: pd.Series, size: pd.Series) -> pd.Series:
    return amounts.round(9).mask(amounts.abs() < 1e-12 * size, 0.0)


def _identity(table: Table) -> tuple[pd.Series, pd.Series]:
    if "name" not in table and "cert" not in table:
        if len(table.rows) > 1 and not any(name in table for name in ("date", "year", "quarter")):
            raise InputError(
                f"{table.source}: has no column for name or date to tell its rows apart. Add one."
            )
        sheet = re.search(r" \[([^\[]+)\]$", table.source)
        name = sheet[1] if sheet else PurePath(table.source).stem
        table.cells["name"] = pd.Series(name, index=table.cells.index, dtype=object)
        table.notes.append(
            f"It has no column for name, so its rows are of one bank, {quote(name)}."
        )
    return read_identity(table, "name", "cert")


def _dates(table: Table) -> pd.Series:
    if "date" not in table and "year" in table and "quarter" in table:
        years = table["year"].ffill()  # the paper writes each year once
        table.cells["date"] = pd.Series(
            [_join(year, quarter) for year, quarter in zip(years, table["quarter"], strict=True)],
            dtype=object,
        )
    name = next((name for name in ("date", "quarter", "year") if name in table), "date")
    return read_dates(table, name)


def _join(year: object, quarter: object) -> str:
    text = "" if quarter is None else as_text(quarter).lower()
    return text if len(text) > 4 else f"{as_text(year)} q{text.replace('q', '')}"


def _unit(table: Table, choices: Choices, amounts: pd.DataFrame) -> str:
    """The unit of the table's amounts, with a note on it."""
    opening = f"Read as {table.layout.title}. Amounts were"
    if choices.unit is not None:
        note = f"{opening} read as {choices.unit}, as asked, and are given in USD bn."
    else:
        note = f"{opening} taken as USD bn; set the unit if they are not."
        heading = table.preamble.lower()
        if named := [unit for unit, words in _UNIT_WORDS.items() if re.search(words, heading)]:
            note += f" Its heading speaks of {named[0]}: if so, use --unit {named[0]}."
        elif amounts.cash.max() > 10_000:
            note += " As billions, they are larger than those of any real bank."
    table.notes.insert(0, note)
    return choices.unit or "billions"
