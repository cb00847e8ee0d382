"""The FFIEC's bulk download of Call Reports: a file for each schedule, joined on IDRSSD."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import pandas as pd

from ..errors import InputError
from ..tables.cells import NotATable, text_grid
from ..tables.dates import readings
from ..tables.files import File
from ..tables.labels import Layout
from ..tables.shape import read_table
from ..tables.table import Table, as_digits
from ..text import decode
from .agencies import ASSUME_A_SHARE, HIDE_LOSSES, filed_sheets
from .sheets import Choices, in_billions, read_figures, read_identity
from .stray_text import without_stray_text

_FILE_NAME = re.compile(
    r"FFIEC.CDR.Call.(?:Bulk.(?=POR)|Schedule.)(?P<schedule>[A-Z0-9]+).(?P<date>\d{8})(?!.*\.zip$)",
    re.IGNORECASE,
)
_SCHEDULES = ("RC", "POR", "RCB", "RCO", "RCE", "RCEI", "RCCI")
# Banks with foreign offices report the whole bank under RCFD; the others use RCON.
_WHOLE_BANK = (
    *("2170", "0081", "0071", "1773", "2948", "1754", "JJ34", "1771"),
    *("B989", "B995", "3190", "G105", "G378", "0416"),
)
_ONE_SERIES = (
    *("RCON2200", "RCFN2200", "RCON5597", "RCON2365", "RCONB987", "RCONB993"),
    *("RCONF051", "RCONF047", "RCONF052", "RCONF048", "RCONJ944", "RCONJ945"),
)
_REQUIRED = ("item 2170", "item 0081", "item 0071", "item 1773", "item 2948")
_AS_BANKFIND = {"item 2170": "ASSET", "item 1773": "SCAF", "item 1771": "SCHF", "item 2948": "LIAB"}
_AS_BANKFIND |= {"item G105": "EQTOT", "item G378": "PLEDGED_LOANS", "RCON2365": "BRO"}
_AS_BANKFIND |= {"RCFN2200": "DEPFOR", "RCON5597": "reported", "item 0416": "PLEDGED_SEC"}
_INSURANCE_LIMIT = 250  # thousands of dollars for each account
_LIMIT_REPORTED_SINCE = date(2009, 9, 30)
_TRANSACTION_ACCOUNTS_INSURED = date(2010, 12, 31), date(2012, 12, 31)
_SINGLE_PERIOD = 'Download "Call Reports -- Single Period", tab delimited, for each quarter.'

CALL_REPORTS = Layout(
    "FFIEC Call Reports",
    {"IDRSSD": (), "name": ("financialinstitutionname",), "cert": ("fdiccertificatenumber",)}
    | {f"{prefix}{item}": () for item in _WHOLE_BANK for prefix in ("RCFD", "RCON")}
    | dict.fromkeys(_ONE_SERIES, ()),
    required=("IDRSSD",),
)


class WrongDownload(NotATable):
    """A file of the FFIEC's that cannot be read as it is."""


def download_of(file: File) -> tuple[str, date] | None:
    """The folder and date of the bulk download that a file is part of, going by its name."""
    parts = _FILE_NAME.search(file.name)
    day = readings(parts["date"])[1] if parts else None
    return (file.folder, day) if day else None


def wrong_download(data: bytes, source: str) -> WrongDownload | None:
    """What to do about a file of the FFIEC's whose name is not that of a schedule."""
    start = data[:5000].replace(b"\0", b"").lower()
    header = start.split(b"\n")[0]
    if b"idrssd" in header and b"reporting period end date" in header:
        return WrongDownload(
            f"{source}: this is the FFIEC's four-period download, which has only some of the "
            f"schedules that are needed. {_SINGLE_PERIOD}"
        )
    if b"idrssd" in header and re.search(rb"rc(on|fd)\w{4}|financial institution name", header):
        return WrongDownload(
            f"{source}: this is a Call Report schedule that has been renamed, and its date stands "
            "only in its name. Give the FFIEC's zip, or restore each name, as in "
            "'FFIEC CDR Call Schedule RC 12312022.txt'."
        )
    if b"<xbrl" in start and b"ffiec" in start:
        return WrongDownload(f"{source}: this is the FFIEC's XBRL format. {_SINGLE_PERIOD}")
    return None


def read_call_reports(table: Table, choices: Choices) -> pd.DataFrame:
    """The balance sheets in the joined schedules of one download."""
    day = table["date"].iloc[0].date()
    _check_schedules(table, day, choices)
    identity = read_identity(table, "name", "cert").assign(date=table["date"])
    if choices.unit not in {None, "thousands"}:
        table.notes.append("--unit was not used: Call Reports are always in thousands.")
    money = [*(f"item {item}" for item in _WHOLE_BANK), *_ONE_SERIES]
    filed, power = read_figures(table, money, _REQUIRED, replace(choices, unit=None), "thousands")
    item = {code: filed.loc[:, f"item {code}"] for code in _WHOLE_BANK}
    if "item 1754" not in table:
        table.notes.append("Without Schedule RC-B, the cost of HtM is net of credit allowances.")
    filed = filed.rename(columns=_AS_BANKFIND).assign(
        CHBAL=item["0081"] + item["0071"],
        FREPO=filed.RCONB987.add(item["B989"], fill_value=0),
        SCHA=item["1754"].fillna(item["JJ34"]),
        DEP=filed.RCON2200 + filed.RCFN2200.fillna(0.0),
        borrowing=filed.RCONB993.add(item["B995"], fill_value=0).add(item["3190"], fill_value=0),
    )
    table.reject(~(filed.SCHA >= 0), "It has no cost for its HtM securities (item 1754 or JJ34).")
    sheets = filed_sheets(table, filed, _estimates(table, filed, day), choices)
    table.notes.append("Only the items that make a balance sheet and its funding were used.")
    return in_billions(table, sheets.join(identity), power, choices)


def _estimates(table: Table, amounts: pd.DataFrame, day: date) -> dict[str, pd.Series]:
    """Uninsured deposits, from the balances and the number of the accounts above the limit."""
    if day < _LIMIT_REPORTED_SINCE:
        return {}
    method = "the part of each large account above $250,000, from Schedule RC-O"
    balances, accounts = amounts.RCONF051 + amounts.RCONF047, amounts.RCONF052 + amounts.RCONF048
    first, last = _TRANSACTION_ACCOUNTS_INSURED
    if first <= day <= last:
        balances -= amounts.RCONJ944.fillna(0.0)
        accounts -= amounts.RCONJ945.fillna(0.0)
        method += ", less" if "RCONJ944" in table else ", too high without item J944 for"
        method += " noninterest-bearing transaction accounts, then insured in full"
    return {method: (balances - _INSURANCE_LIMIT * accounts).clip(lower=0)}


def join_schedules(files: Sequence[File], source: str, day: date, choices: Choices) -> Table:
    """One table with a row for each bank in Schedule RC or in the list of reporters."""
    layout = choices.widened(replace(CALL_REPORTS, title=f"FFIEC Call Reports for {day}"))
    found = [
        (schedule, file)
        for schedule in _SCHEDULES
        for file in files
        if (name := _FILE_NAME.search(file.name)) and name["schedule"].upper() == schedule
    ]
    if not found or found[0][0] != "RC":
        raise _lacks(source, day, "RC", "the balance sheet", ", and name its zip or folder")
    parts = [(schedule, _read_schedule(file, layout)) for schedule, file in found]
    balance_sheets = parts[0][1]
    listed = pd.concat([part["IDRSSD"] for schedule, part in parts if schedule in {"RC", "POR"}])
    absent = listed.loc[~listed.isin(balance_sheets["IDRSSD"])].dropna().drop_duplicates()
    cells = pd.concat([balance_sheets.cells, absent.to_frame()], ignore_index=True)
    table = Table(source, layout, cells, balance_sheets.rows.reindex(cells.index))
    table.reject(table.rows.isna(), "It is on the list of reporters, but not in Schedule RC.")
    reasons = balance_sheets.reasons.reindex(cells.index)
    table.reject(reasons.notna(), reasons)

    for schedule, part in parts[1:]:
        if len(part.cells.columns) == 1:  # it has no item that is used, so its faults cost nothing
            continue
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

    if "name" not in table:
        table.notes.append("It has no POR file with names, so banks go by their RSSD number.")
    cells["name"] = _either(table["name"], cells.IDRSSD.dropna().map("RSSD {}".format))
    cells["date"] = pd.Series(day, index=cells.index, dtype="datetime64[s]")
    return table


def _either(first: pd.Series, second: pd.Series) -> pd.Series:
    cells = first.astype(object).where(first.notna(), second.astype(object))
    return cells.where(cells.notna(), None)


def _read_schedule(file: File, layout: Layout) -> Table:
    text = decode(file.read(), file.source)
    if "\t" in text[:1000]:
        text = without_stray_text(text, layout)
    text = re.sub(r"\A([^\n]*\n)[\t,;][^\n]*", r"\1", text)  # the row of captions
    table = read_table(text_grid(text, file.source, layout.knows), [layout])
    numbers = table["IDRSSD"].dropna().map(as_digits).astype(object)
    numbers = numbers.loc[numbers.str.isdecimal().astype(bool)].reindex(table.cells.index)
    table.reject_cells(numbers.isna(), "IDRSSD", "which is not an RSSD number")
    table.cells["IDRSSD"] = numbers
    return table


def _check_schedules(table: Table, day: date, choices: Choices) -> None:
    if missing := [item for item in _REQUIRED if item not in table]:
        raise _lacks(table.source, day, "RC", ", ".join(missing))
    if "item 1771" not in table and choices.losses != "hidden":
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
        f"Use the whole download, with its files' own names{cure}."
    )
