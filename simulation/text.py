"""Users' text on its way in and out: decoded once, and never mistaken for code."""

import json
import math
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from .errors import InputError

MOST_NAMED = 6

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_MAX_SAVED_BYTES = 1_000_000_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_TEXT_KEY = re.compile(
    r"description|unit|(.*\.)?name"
    r"|(events|observed|interbank)\b.*\.(bank|market|label|source|lender|borrower)"
)


def read_bytes(path: Path, limit: int) -> bytes:
    """Read a file of at most `limit` bytes."""
    data = bytearray()
    try:
        with path.open("rb") as file:
            while len(data) <= limit and (chunk := file.read(1 << 20)):
                data += chunk
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file. Check the path.") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Name a file that can be read.") from None
    except ValueError:
        raise InputError(f"{printable(str(path))}: is not a path. Check its letters.") from None
    if len(data) > limit:
        raise InputError(
            f"{path}: larger than the limit of {limit / 1e6:g} MB. Use a smaller file."
        )
    return bytes(data)


def read_saved_text(path: Path) -> str:
    """Read back a file that we wrote, with its names letter for letter as they were."""
    try:
        return _with_line_feeds(read_bytes(path, _MAX_SAVED_BYTES).decode("utf-8-sig"))
    except UnicodeDecodeError:
        raise InputError(f"{path}: this is not UTF-8 text. Save it as UTF-8.") from None


def write_text(text: str, path: Path) -> None:
    """Write the same bytes on every system."""
    path.write_text(text, "utf-8", newline="\n")


def write_json(data: object, path: Path) -> None:
    write_text(json.dumps(data, indent=2, allow_nan=False, ensure_ascii=False) + "\n", path)


def decode(data: bytes, source: str, notes: list[str] | None = None) -> str:
    """The text of a user's file. If it is taken for Windows-1252, that is added to `notes`."""
    from charset_normalizer import from_bytes

    # Left to itself, the library refuses tables that are full of signs, and ranks UTF-16 or
    # Windows-1252 above UTF-8 for some short files.
    others = ["utf_16_le", "utf_16_be"] if b"\0" in data[:2] else ["utf_8", "utf_16", "cp1252"]
    readings = from_bytes(data, cp_isolation=["utf_32", *others], threshold=math.inf)
    best = max(readings, key=lambda reading: reading.encoding == "utf_8", default=None)
    if best is None:
        raise InputError(f"{source}: this is not text in a known encoding. Save it as UTF-8.")
    if best.encoding == "cp1252" and notes is not None:
        notes.append(
            "It is not UTF-8, so was read as Windows-1252. If names look wrong, save as UTF-8."
        )
    return unicodedata.normalize("NFC", _with_line_feeds(str(best)))


def _with_line_feeds(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def printable(text: str) -> str:
    """Spell out control characters, so that text cannot steer a terminal."""
    return _CONTROLS.sub(lambda match: ascii(match[0])[1:-1], text)


def as_text(cell: object) -> str:
    """A cell as it was typed: 12, not 12.0."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def quote(cell: object) -> str:
    """A cell in a message: short, and safe to print."""
    text = as_text(cell)
    return f"'{printable(text[:60])}{'...' if len(text) > 60 else ''}'"


def listing(items: list[str]) -> str:
    """a, b and c, cut short if long."""
    if len(items) > MOST_NAMED:
        items = [*items[: MOST_NAMED - 1], f"{len(items) - MOST_NAMED + 1:,} more"]
    comma = "; " if any(", " in item for item in items) else ", "
    return " and ".join(filter(None, [comma.join(items[:-1]), items[-1]]))


def some_of(items: Sequence[str], most: int = 20) -> str:
    """A list in a message: the first items, and a count of the others."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def shorten(text: str, most: int = 24) -> str:
    """A long name with its middle cut out, since names often differ only at the end."""
    if len(text) > most:
        text = re.sub(r"(?i),? (national association|n\.a\.)", "", text)
    tail = (most - 1) // 3
    return text if len(text) <= most else f"{text[: most - 1 - tail]}…{text[-tail:]}"


def slug(text: str) -> str:
    """A safe file name for any text."""
    letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^a-z0-9]+", "-", letters.lower())[:60].strip("-") or "run"


def holds_text(key: str) -> bool:
    """Whether a config key takes text, so that 007 or 1.10 is no number there."""
    return bool(_TEXT_KEY.fullmatch(key))


def to_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if text.lstrip("'").startswith(_FORMULA_STARTS) else text


def from_cell(cell: str) -> str:
    """Undo `to_cell`."""
    return cell.removeprefix("'") if cell.lstrip("'").startswith(_FORMULA_STARTS) else cell


def number(value: float) -> str:
    """An amount as people read it, in whatever unit: 0.0042, 3.00, 26.0, 113.9, 26,000."""
    size = abs(value)
    if size >= 1000:
        return f"{value:,.0f}"
    if size >= 10:
        return f"{value:.1f}"
    return f"{value:.2f}" if size >= 0.1 else f"{value + 0.0:.2g}"


def money(value: float, unit: str) -> str:
    """An amount with the config's unit: $26.0bn for "USD bn", else "26.0 crowns"."""
    currency, _, multiple = unit.partition(" ")
    symbol = {"USD": "$", "EUR": "€", "GBP": "£"}.get(currency)
    if symbol and multiple in {"", "k", "m", "mn", "bn", "tn"}:
        return f"{'-' if value < 0 else ''}{symbol}{number(abs(value))}{multiple}"
    return f"{number(value)} {unit}".strip()


def counted(count: int, noun: str = "row") -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
