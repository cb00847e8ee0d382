"""The gradebook: one CSV for a class, with a row for each student."""

import csv
import io
import re
from collections import Counter
from pathlib import Path

from ...files.stand_ins import rewrite
from ...text import to_cell
from .room import Room

_COLUMNS = (
    "nickname student_number duplicate_number removed games rounds answered participation "
    "total_payoff mean_payoff"
)
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}"
_CONVERTED = re.compile(
    rf"(?![1-9][0-9]{{0,10}}$)[\W\d]*\d[\W\d]*(e[+-]?\d+|[ap]m)?|true|false"
    rf"|\d+\W*{_MONTH}[\W\d]*|{_MONTH}\W*\d[\W\d]*",
    re.IGNORECASE,
)
"""Text that a spreadsheet would change: 00123, a number of 12 digits, 1E5, 3/4, TRUE or May 5."""


def gradebook(room: Room) -> bytes:
    """The file's contents, over the finished games. Its byte order mark tells Excel it is UTF-8."""
    games = [game for game in room.games if game.over]
    uses = Counter(_comparable(number) for number in room.student_numbers.values() if number)
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow([*_COLUMNS.split(), *(f"game_{n}_payoff" for n in range(1, len(games) + 1))])
    for player, nickname in (room.students | room.removed).items():
        payoffs = [game.payoffs[player].total if player in game.seats else None for game in games]
        played = [payoff for payoff in payoffs if payoff is not None]
        answers = [
            player in each.choices
            for game in games
            for each in game.rounds
            if each.closing and player in each.closing.asked
        ]
        number = room.student_numbers[player]
        is_duplicate = uses[_comparable(number)] > 1
        who = _as_text(nickname), _as_text(number), is_duplicate, player in room.removed
        figures = [
            sum(answers) / len(answers) if answers else None,
            sum(played),
            sum(played) / len(played) if played else None,
            *payoffs,
        ]
        cells = ("" if figure is None else f"{figure:.2f}" for figure in figures)
        table.writerow([*who, len(played), len(answers), sum(answers), *cells])
    return text.getvalue().encode("utf-8-sig")


def save_gradebook(contents: bytes, folder: Path) -> Path:
    """Write the gradebook and say where, which is elsewhere while Excel has it open."""
    return rewrite(folder / "gradebook.csv", lambda file: file.write_bytes(contents))


def _comparable(number: str) -> str:
    return number.replace(" ", "").casefold()


def _as_text(text: str) -> str:
    return f"'{text}" if _CONVERTED.fullmatch(text) else to_cell(text)
