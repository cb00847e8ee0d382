"""Dates as people write them. A month, a quarter or a year stands for its last day."""

import calendar
import re
from datetime import date, timedelta

import pandas as pd

from .table import Table, as_digits

_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_TIME = re.compile(r"[t ]\d{1,2}:\d\d.*")
_SPREADSHEET_EPOCH = date(1899, 12, 30)


def read_dates(table: Table, name: str) -> pd.Series:
    """A field as dates. A row with anything else, but for a blank, is rejected.

    Whether 03/04/2022 has its day first is settled from the dates that can be read in only one way.
    """
    cells = table[name]
    both = {cell: readings(as_digits(cell)) for cell in cells.dropna().unique()}
    day_first = any(by_day and not by_month for by_day, by_month in both.values())
    month_first = any(by_month and not by_day for by_day, by_month in both.values())
    chosen = {}
    for cell, (by_day, by_month) in both.items():
        if by_day and by_month and by_day != by_month and day_first == month_first:
            raise table.refuse(
                int(cells.eq(cell).argmax()),
                name,
                f"may be {by_day} or {by_month}, and the other dates do not settle it. "
                "Write dates as YYYY-MM-DD.",
            )
        chosen[cell] = (by_day or by_month) if day_first else (by_month or by_day)
    dates = pd.to_datetime(cells.map(chosen)).astype("datetime64[s]")
    table.reject_cells(cells.notna() & dates.isna(), name, "which is not a date like 2022-12-31")
    return dates


def readings(text: str) -> tuple[date | None, date | None]:
    """What a text means to those who put the day first, and to those who put the month first."""
    text = _TIME.sub("", text[:60].lower()).strip()
    if parts := re.fullmatch(r"(\d\d?)([-/. ]) ?(\d\d?)\2 ?(\d\d|\d{4})", text):
        first, second, year = int(parts[1]), int(parts[3]), _year(parts[4])
        by_day, by_month = _day(year, second, first), _day(year, first, second)
        # Those who write dates with points put the day first.
        return (by_day, by_day) if parts[2] == "." and by_day else (by_day, by_month)
    only = _plain_date(text)
    return only, only


def _plain_date(text: str) -> date | None:
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text)
    words = re.findall(r"[a-z]+|\d+", text)
    numbers = [word for word in words if word.isdecimal()]
    letters = [word for word in words if not word.isdecimal()]
    match letters, [len(number) for number in numbers]:
        case [], [8]:
            digits = numbers[0]
            return _day(int(digits[:4]), int(digits[4:6]), int(digits[6:])) or _day(
                int(digits[4:]), int(digits[:2]), int(digits[2:4])
            )
        case [], [5]:
            return _SPREADSHEET_EPOCH + timedelta(days=int(numbers[0]))
        case [], [4]:
            return _day(int(numbers[0]), 12)
        case [], [4, 1 | 2, 1 | 2]:
            return _day(*map(int, numbers))
        case [], [4, 2] | [2, 4]:
            month, year = sorted(numbers, key=len)
            return _day(int(year), int(month))
        case ["q"], [1, 2 | 4] | [2 | 4, 1]:
            quarter, year = sorted(numbers, key=len)
            return _day(_year(year), 3 * int(quarter))
        case [word], [4]:
            return _day(int(numbers[0]), _month(word))
        case [word], [2] if text.startswith(f"{word}-"):  # Excel's Dec-22
            return _day(_year(numbers[0]), _month(word))
        case [word], [4, 1 | 2]:
            return _day(int(numbers[0]), _month(word), int(numbers[1]))
        case [word], [1 | 2, 2 | 4]:
            return _day(_year(numbers[1]), _month(word), int(numbers[0]))
    return None


def _year(digits: str) -> int:
    """Two digits stand for a year from 1969 to 2068, as in POSIX."""
    year = int(digits)
    return year if len(digits) == 4 else year + (1900 if year >= 69 else 2000)


def _month(word: str) -> int:
    matches = (number for number, name in enumerate(_MONTHS, 1) if name.startswith(word))
    return next(matches, 0) if len(word) >= 3 else 0


def _day(year: int, month: int, day: int | None = None) -> date | None:
    if not (1800 <= year < 2200 and 1 <= month <= 12):
        return None
    last = calendar.monthrange(year, month)[1]
    day = last if day is None else day
    return date(year, month, day) if 1 <= day <= last else None
