"""The FFIEC's bulk download of Call Reports: a file for each schedule, joined on IDRSSD."""

import re
from collections.abc import Sequence
from datetime import date

import pandas as pd

from ..errors import InputError
from ..tables.amounts import read_amounts, require
from ..tables.dates import readings
from ..tables.files import File
from ..tables.grids import text_grid
from ..tables.layout import Layout
from ..tables.table import Table, as_digits, read_table
from ..text import decode
from .agencies import ASSUME_A_SHARE, HIDE_LOSSES, Filed, filed_sheets
from .sheets import Choices, assemble, read_identity

_FILE_NAME = re.compile(
    r"FFIEC.CDR.Call.(?:Bulk.(?=POR)|Schedule.)(?P<schedule>[A-Z0-9]+).(?P<date>\d{8})(?!.*\.zip$)",
    re.IGNORECASE,
)
_SCHEDULES = ("RC", "POR", "RCB", "RCO")
# Banks with foreign offices report the whole bank under RCFD; the others use RCON.
_WHOLE_BANK = ("2170", "0081", "0071", "1773", "2948", "1754", "JJ34", "1771")
_DEPOSITS = (
    *("RCON2200", "RCFN2200", "RCON5597"),
    *("RCONF051", "RCONF047", "RCONF052", "RCONF048"),
)
_REQUIRED = ("item 2170", "item 0081", "item 0071", "item 1773", "item 2948")
_INSURANCE_LIMIT = 250  # thousands of dollars for each account
_LIMIT_REPORTED_SINCE = date(2009, 9, 30)

_SCHEDULE = Layout(
    "a Call Report schedule",
    {"IDRSSD": (), "name": ("Financial Institution Name",), "cert": ("FDIC Certificate Number",)}
    | {f"{prefix}{item}": () for item in _WHOLE_BANK for prefix in ("RCFD", "RCON")}
    | dict.fromkeys(_DEPOSITS, ()),
    required=("IDRSSD",),
)


def download_of(file: File) -> tuple[str, date] | None:
    """The folder and date of the bulk download that a file is part of, going by its name."""
    parts = _FILE_NAME.search(file.name)
    day = readings(parts["date"])[0] if parts else None
    return (file.folder, day) if day else None


def read_call_reports(
    files: Sequence[File], source: str, day: date, choices: Choices
) -> tuple[Table, pd.DataFrame]:
    """The joined schedules of one download, and their balance sheets."""
    table = _join(files, source, day)
    _check_schedules(table, day, choices)
    identity = read_identity(table, "name", "cert")
    items = [f"item {item}" for item in _WHOLE_BANK]
    amounts = read_amounts(table, (*items, *_DEPOSITS), whole=True)
    require(table, amounts, _REQUIRED)

    assets, notes_and_coin, balances, afs, liabilities, cost, net_cost, value = (
        amounts.loc[:, item] for item in items
    )
    if "item 1754" not in table:
        table.notes.append("Without Schedule RC-B, the cost of HtM is net of credit allowances.")
    cost = cost.fillna(net_cost)
    table.reject(~(cost >= 0), "It has no cost for its HtM securities (item 1754 or JJ34).")
    above_limit = amounts.RCONF051 + amounts.RCONF047
    above_limit -= _INSURANCE_LIMIT * (amounts.RCONF052 + amounts.RCONF048)
    method = "the part of each large account above $250,000, from Schedule RC-O"
    filed = Filed(
        assets=assets,
        cash=notes_and_coin + balances,
        afs=afs,
        htm_cost=cost,
        htm_value=value,
        liabilities=liabilities,
        deposits=amounts.RCON2200 + amounts.RCFN2200.fillna(0.0),
        reported_uninsured=amounts.RCON5597,
        estimates=[(method, above_limit.clip(lower=0))] if day >= _LIMIT_REPORTED_SINCE else [],
    )
    sheets = filed_sheets(table, filed, choices)
    dates = pd.Series(day, index=table.cells.index, dtype="datetime64[s]")
    return table, assemble(table, identity, dates, sheets, "thousands")


def _join(files: Sequence[File], source: str, day: date) -> Table:
    """One table with a row for each bank in Schedule RC or in the list of reporters."""
    found = [
        (schedule, file)
        for schedule in _SCHEDULES
        for file in files
        if (name := _FILE_NAME.search(file.name)) and name["schedule"].upper() == schedule
    ]
    if not found or found[0][0] != "RC":
        raise _lacks(source, day, "RC", "the balance sheet", ", and name its zip or folder")
    parts = [(schedule, _read_schedule(file)) for schedule, file in found]
    balance_sheets = parts[0][1]
    listed = pd.concat([part["IDRSSD"] for schedule, part in parts if schedule in {"RC", "POR"}])
    absent = listed.loc[~listed.isin(balance_sheets["IDRSSD"])].dropna().drop_duplicates()
    cells = pd.concat([balance_sheets.cells, absent.to_frame()], ignore_index=True)
    table = Table(source, _SCHEDULE, cells, balance_sheets.rows.reindex(cells.index))
    table.reject(table.rows.isna(), "It is on the list of reporters, but not in Schedule RC.")
    reasons = balance_sheets.reasons.reindex(cells.index)
    table.reject(reasons.notna(), reasons)

    for schedule, part in parts[1:]:
        rows = part.cells.assign(fault=part.reasons).dropna(subset="IDRSSD").drop_duplicates()
        rows.loc[rows.IDRSSD.duplicated(keep=False), "fault"] = "It has two rows that differ."
        rows = rows.drop_duplicates("IDRSSD").set_index("IDRSSD").reindex(cells.IDRSSD)
        rows = rows.reset_index(drop=True)
        faults = rows.pop("fault")
        table.reject(faults.notna(), faults.dropna().map(f"In {schedule}: {{}}".format))
        for name in rows:
            cells[name] = _either(table[str(name)], rows.loc[:, name])
    for item in _WHOLE_BANK:
        if f"RCFD{item}" in table or f"RCON{item}" in table:
            cells[f"item {item}"] = _either(table[f"RCFD{item}"], table[f"RCON{item}"])

    table.notes.append(
        f"Read as FFIEC Call Reports for {day}. "
        "Amounts were converted from thousands of dollars to USD bn."
    )
    if "name" not in table:
        table.notes.append("It has no POR file with names, so banks go by their RSSD number.")
    cells["name"] = _either(table["name"], cells.IDRSSD.dropna().map("RSSD {}".format))
    return table


def _either(first: pd.Series, second: pd.Series) -> pd.Series:
    cells = first.astype(object).where(first.notna(), second.astype(object))
    return cells.where(cells.notna(), None)


def _read_schedule(file: File) -> Table:
    text = decode(file.read(), file.source)
    if "\t" in text[:1000]:
        text = text.replace('"', "")  # the FFIEC does not escape the quotes in its text
    table = read_table(text_grid(text, file.source, [_SCHEDULE]), [_SCHEDULE])
    if table["IDRSSD"].iloc[0] is None:  # the row of captions
        table.drop_first_row()
    numbers = table["IDRSSD"].dropna().map(as_digits).astype(object)
    numbers = numbers.loc[numbers.str.isdecimal().astype(bool)].reindex(table.cells.index)
    table.reject_cells(numbers.isna(), "IDRSSD", "which is not an RSSD number")
    table.cells["IDRSSD"] = numbers
    return table


def _check_schedules(table: Table, day: date, choices: Choices) -> None:
    if missing := [item for item in _REQUIRED if item not in table]:
        raise _lacks(table.source, day, "RC", ", ".join(missing))
    if "item 1771" not in table and choices.recognised:
        holds = "the fair value of HtM securities (item 1771)"
        raise _lacks(table.source, day, "RC-B", holds, f", or {HIDE_LOSSES}")
    if "RCON5597" not in table and "RCONF051" not in table and choices.uninsured_share is None:
        holds = "uninsured deposits (item 5597)"
        raise _lacks(table.source, day, "RC-O", holds, f", or {ASSUME_A_SHARE}")


def _lacks(source: str, day: date, schedule: str, holds: str, cure: str = "") -> InputError:
    file = f"FFIEC CDR Call Schedule {schedule.replace('-', '')} {day:%m%d%Y}"
    part = "" if schedule == "RC" else ", part (1 of 2) if it is split"
    return InputError(
        f"{source}: lacks Schedule {schedule} with {holds}, the file '{file}'{part}. "
        f"Use the whole download{cure}."
    )
