"""What was read, and choosing banks from it: by name, or by date and size."""

import datetime
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..errors import InputError, suggest
from ..files.csv_files import json_rows
from ..tables.dates import readings
from ..text import counted, money, printable, quote
from .sheets import money_unit

_MAX_LISTED = 20
_MOST_SKIPPED = 10
"""The unusable rows that a message lists."""


@dataclass(frozen=True, eq=False)
class Filings:
    """Balance sheets in billions. Each row of the sources is in `banks` or in `skipped`."""

    banks: pd.DataFrame
    """A row for each bank and date: name, cert, date, total_assets, cash, afs, htm, nonmarketable,
    insured, uninsured, uninsured_estimated, hidden_loss, source, max_leverage, htm_recovery,
    franchise, deposits, brokered, borrowing, any columns that were to be kept, and currency if a
    bank is not in US dollars."""
    skipped: pd.DataFrame
    """The rows that cannot be used: source, row, name, cert, date and reason."""
    notes: tuple[str, ...]
    """The formats that were recognised, their units, and what was estimated."""

    def select(
        self, banks: str | int | Iterable[str | int], date: str | datetime.date | None = None
    ) -> pd.DataFrame:
        """A row of `banks` for each bank asked for, in that order and all of one date.

        A bank goes by its certificate number, its name, or words of its name that no other has.
        The date is the latest that they all have, unless one is given.
        """
        if not (wanted := bank_list(banks)):
            raise InputError("No bank was asked for. Give a name or a certificate number.")
        day = None if date is None else read_date(date)
        rows = self._all_rows()
        found = [_find(rows, str(bank).strip(), day) for bank in wanted]
        keys = pd.Series([bank.key.iloc[0] for bank in found])
        if keys.duplicated().any():
            twice = found[int(keys.duplicated().argmax())]
            raise InputError(f"{_name(twice)} was asked for twice. Name each bank once.")
        common = day or _latest_common_date([bank for bank in found if bank.date.notna().any()])
        places = [_row_at(bank, common if bank.date.notna().any() else day) for bank in found]
        return self.banks.iloc[places].reset_index(drop=True)

    def _all_rows(self) -> pd.DataFrame:
        """Usable rows first, so that their index is their place in `banks`."""
        columns = ["name", "cert", "date", "source", "total_assets", "currency"]
        usable = self.banks.filter(columns).astype({"name": object})
        skipped = self.skipped.dropna(subset="name").astype({"name": object})
        rows = pd.concat([usable, skipped], ignore_index=True)
        return rows.assign(key=bank_keys(rows), words=rows.name.map(_words).astype(object))


def bank_list(banks: str | int | Iterable[str | int]) -> list[str | int]:
    return list(banks) if isinstance(banks, Iterable) and not isinstance(banks, str) else [banks]


def bank_keys(rows: pd.DataFrame) -> pd.Series:
    """What makes two rows the same bank: the certificate, or else the name in any letter case."""
    names = rows.name.astype(object).str.casefold()
    return rows.cert.astype(object).where(rows.cert.notna(), names)


def distinct_names(banks: pd.DataFrame) -> pd.Series:
    """Names, with the certificate number where two of these rows share one."""
    shared = banks.name.duplicated(keep=False) & banks.cert.notna()
    return banks.name.mask(shared, banks.name + " (" + banks.cert.astype(str) + ")")


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Rows as JSON holds them: dates as text, and None for what is missing."""
    return json_rows(table.assign(date=table.date.dt.strftime("%Y-%m-%d")))


def narrowed(filings: Filings, date: str | datetime.date | None, min_assets: float) -> Filings:
    """The rows of this date, if one is given, and of at least this size. There is always one."""
    banks, skipped, notes = filings.banks, filings.skipped, list(filings.notes)
    day = None if date is None else read_date(date)
    require_rows(filings, day)
    if day is not None:
        kept = banks.date == day
        if not kept.all():
            notes.append(f"Left out as not dated {day:%Y-%m-%d}: {counted(int((~kept).sum()))}.")
        banks, skipped = banks.loc[kept], skipped.loc[skipped.date.isna() | (skipped.date == day)]
    kept, unit = banks.total_assets >= min_assets, money_unit(banks)
    if not kept.any():
        raise InputError(
            f"min_assets: no bank has {min_assets:g} or more. It is in {unit}, and the largest "
            f"bank has {money(banks.total_assets.max(), unit)}. Use less."
        )
    if not kept.all():
        size = money(min_assets, unit)
        notes.append(f"Left out for assets below {size}: {counted(int((~kept).sum()))}.")
    banks, skipped = (rows.reset_index(drop=True) for rows in (banks.loc[kept], skipped))
    return Filings(banks, skipped, tuple(notes))


def require_rows(filings: Filings, day: pd.Timestamp | None, option: str = "date") -> None:
    """Refuse filings that have no usable row, or none for this day."""
    banks, skipped = filings.banks, filings.skipped
    if banks.empty:
        raise InputError("\n".join(["No row can be used.", *list_skipped(skipped)]))
    if day is not None and not banks.date.eq(day).any():
        fault = f"{option}: no usable row is for {day:%Y-%m-%d}. The rows have {_dates(banks)}."
        raise InputError("\n".join([fault, *list_skipped(skipped.loc[skipped.date == day])]))


def list_skipped(skipped: pd.DataFrame) -> list[str]:
    """A line for each of the first unusable rows, and a count of the others."""
    lines = []
    for row in skipped.head(_MOST_SKIPPED).to_dict("records"):
        name = "" if pd.isna(row["name"]) else f" ({row['name'][:60]})"
        lines.append(printable(f"{_place(row)}{name}: {row['reason']}"))
    if len(skipped) > _MOST_SKIPPED:
        lines.append(f"And {len(skipped) - _MOST_SKIPPED:,} more.")
    return lines


def _words(name: str) -> str:
    """A name without its case, accents and punctuation, and with a space at each end."""
    letters = re.sub("[\u0300-\u036f.'’]", "", unicodedata.normalize("NFKD", name).casefold())
    words = re.findall(r"\w+", letters.replace("&", " and "))
    return f" {' '.join(words) or name} "


def read_date(date: object, option: str = "date") -> pd.Timestamp:
    meanings = {day for day in readings(str(date)) if day}
    if len(meanings) != 1:
        fault = "can be read in two ways" if meanings else "is not a date"
        raise InputError(f"{option}: {quote(date)} {fault}. Write it like 2022-12-31 or 2022Q4.")
    return pd.to_datetime(meanings.pop())


def _find(rows: pd.DataFrame, bank: str, day: pd.Timestamp | None) -> pd.DataFrame:
    """Every row of the one bank that is meant, under any name that it has had."""
    matches = next((each for each in _ever_looser_matches(rows, bank) if not each.empty), None)
    if matches is None:
        raise _unknown(rows, bank)
    if matches.date.eq(day).any():
        matches = matches.loc[matches.date == day]
    if matches.key.nunique() > 1:
        raise _ambiguous(matches, bank)
    return rows.loc[rows.key == matches.key.iloc[0]]


def _ever_looser_matches(rows: pd.DataFrame, bank: str) -> Iterable[pd.DataFrame]:
    if re.fullmatch(r"\d{1,9}", bank):
        yield rows.loc[rows.cert.eq(int(bank)).fillna(False)]
        yield rows.loc[rows.name == bank]
        return
    yield rows.loc[rows.name.str.casefold() == bank.casefold()]
    yield rows.loc[rows.words == _words(bank)]
    yield rows.loc[rows.words.str.contains(_words(bank), regex=False).astype(bool)]


def _unknown(rows: pd.DataFrame, bank: str) -> InputError:
    if bank.isdecimal():
        return InputError(f"No bank has the certificate number {bank}. Check it, or give a name.")
    names = rows.sort_values("total_assets", ascending=False).name.unique()
    hint = printable(suggest(bank, names)) if len(names) else "The files name no bank."
    return InputError(f"No bank is named {quote(bank)}. {hint}")


def _ambiguous(matches: pd.DataFrame, bank: str) -> InputError:
    usable_first = matches.assign(skipped=matches.reason.notna())
    latest = usable_first.sort_values(["skipped", "date"], ascending=[True, False])
    latest = latest.drop_duplicates("key")
    candidates = latest.sort_values("total_assets", ascending=False).to_dict("records")
    described, unit = [], money_unit(matches.loc[matches.reason.isna()])
    for row in candidates[:_MAX_LISTED]:
        known_by = f"in {row['source']}" if pd.isna(row["cert"]) else f"certificate {row['cert']}"
        size = "skipped" if pd.isna(row["total_assets"]) else money(row["total_assets"], unit)
        described.append(printable(f"{row['name']} ({known_by}, {size})"))
    if len(candidates) > _MAX_LISTED:
        described.append(f"and {len(candidates) - _MAX_LISTED:,} smaller ones")
    return InputError(
        f"{quote(bank)} fits {len(candidates):,} banks. Give the certificate number or the full "
        f"name of one: {'; '.join(described)}."
    )


def _latest_common_date(banks: list[pd.DataFrame]) -> pd.Timestamp | None:
    if not banks:
        return None
    common = set.intersection(*(set(bank.date.dropna()) for bank in banks))
    if not common:
        held = "; ".join(f"{_name(bank)} has {_dates(bank)}" for bank in banks[:_MAX_LISTED])
        raise InputError(f"These banks have no date in common: {held}. Add a file that has one.")
    return max(common)


def _row_at(bank: pd.DataFrame, day: pd.Timestamp | None) -> int:
    rows = bank if day is None else bank.loc[bank.date == day]
    if rows.empty:
        raise InputError(f"{_name(bank)} has no row for {day:%Y-%m-%d}. It has {_dates(bank)}.")
    first = rows.iloc[0]
    if pd.isna(first.reason):
        return int(rows.index[0])
    usable = bank.loc[bank.reason.isna()]
    others = "" if usable.empty else f" It can be used for {_dates(usable)}."
    raise InputError(f"{_place(first)}: {_name(bank)} was skipped. {first.reason}{others}")


def _place(row: Any) -> str:
    return row["source"] if pd.isna(row["row"]) else f"{row['source']}, row {row['row']}"


def _name(bank: pd.DataFrame) -> str:
    return quote(bank.name.iloc[0])


def _dates(bank: pd.DataFrame) -> str:
    days = [f"{day:%Y-%m-%d}" for day in sorted(set(bank.date.dropna()))]
    if len(days) > _MAX_LISTED:
        return f"{len(days)} dates from {days[0]} to {days[-1]}"
    return ", ".join(days) or "no date"
