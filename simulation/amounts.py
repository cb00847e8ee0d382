"""Amounts as people write them, read in one place for tables, configs and the command line.

    1,234.5   1.234,5   1 234   (1.5)   $1.2bn   800 Mio. EUR   90%   100bp   12x   26*   26 (a)

`spell_out` takes one apart and guesses nothing: 1,234 keeps both of its readings. A table settles
which is meant from its other cells, and `read_number` refuses it.
"""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

from .errors import InputError

_Key = TypeVar("_Key")

_OTHER_CODES = "BRL CNY CZK DKK HKD HUF INR KRW MXN NOK NZD PLN SEK SGD ZAR"
_CURRENCIES = {
    "USD": r"u\.?s\.? ?(?:\$|dollars)|usd|us",
    "CAD": r"ca?\$|cad|canadian dollars",
    "AUD": r"au?\$|aud|australian dollars",
    "dollars": r"\$|dollars",
    "EUR": "t?€|euros?|t?eur",
    "GBP": "£|gbp|pounds(?: sterling)?",
    "JPY": "jpy|¥|(?:japanese )?yen",
    "CHF": "t?chf|swiss francs",
} | {code: code.lower() for code in _OTHER_CODES.split()}
_POWERS_OF_TEN = {
    12: "trillions?|tr?n",
    9: "billions?|milliarden|mrd|bil|bln|bn?",
    7: "crores?",
    6: "million(?:s|en)?|mio|mil|mln|m[mn]?(?!ok)",
    5: "lakhs?",
    3: "thousands?|thou|ths?|tsd|teur|t€|tchf|k|000s?",
}
"""Of two spellings that begin alike, the longer comes first."""
_SHARES = {-2: "%|per ?cent|pct|pp", -4: "bps?|basis points?"}

_CURRENCY, _SCALE, _SHARE = ("|".join(t.values()) for t in (_CURRENCIES, _POWERS_OF_TEN, _SHARES))
_UNIT = rf"(?:{_CURRENCY}|in|of|{_SCALE}|['’,._\s])++"
_FOOTNOTE = r"(?:[*†‡§¹²³⁰⁴-⁹ᵃ-ᶻ⁽⁾]|\((?:\d\d?|[a-z])\)|\[\w\w?\])"
_AMOUNT = re.compile(
    rf"(?P<before>(?:[-+(' ]|{_CURRENCY})*+)"
    r"(?P<digits>[.,]?\d[\d.,]*+(?:[ '’]\d{3}(?!\d)[\d.,]*+)*+)(?:e(?P<exponent>[-+]?\d{1,4}))?"
    rf" ?(?:(?P<share>{_SHARE})|x)?(?P<after>(?:[-) ]|(?!0)(?:{_CURRENCY}|{_SCALE})\.?)*+)"
    rf"(?P<footnote>(?:{_FOOTNOTE} ?)*)"
)
_WITH_POINT = re.compile(r"(?:\d+|[1-9]\d{0,2}(?:,\d{2,3})*,\d{3})(?:\.\d*)?|\.\d+")
_WITH_COMMA = re.compile(r"(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d+)?|,\d+")
POINT_OR_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}")
_PLAIN_DECIMAL = re.compile(r"[0-9]+\.([0-9]{1,2}|[0-9]{4,})")
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_PLAIN_LETTERS = _FULL_WIDTH | str.maketrans("−–—", "---")
_SIGN = rf"(?!us\b(?! ?\$)|dollars|euro)(?:{_CURRENCY})"
"""A currency's symbol or code, which unlike its name is not found in ordinary words."""
_UNIT_IN_LABEL = re.compile(
    rf"[(\[](?!(?-i:b|US|MN|TN)[)\]]){_UNIT}[)\]]"  # not a footnote, a country or a state
    rf"|(?:^|[,._\s])(?=.*(?:{_SIGN}|euro|bn|mio|illion|thousand)){_UNIT}$",
    re.IGNORECASE,
)
_UNIT_IN_TITLE = re.compile(
    rf"(?:(?:\bin |[$€£(\[]|\b{_SIGN})[ '’]*|\b(?=(?:thousands|millions|billions)\b))"
    rf"(?!(?<=[(\[])b[)\]])((?:{_SCALE})(?:,000s?)?)\b"
    rf"|(?<!\d )\b((?:{_SCALE})\.? ?{_SIGN}|teur|t€|tchf)(?![a-z])"
)
_CURRENCY_IN_TITLE = re.compile(
    rf"(?:\bin |\(|(?<!\d )\b(?:{_SCALE})\.? ?(?:of )?|\b(?=t(?:eur|€|chf)))"
    rf"({_CURRENCY})(?![a-z]| ?[1-9]| area)|(?<![a-z])({_CURRENCY})[ '’]*(?:{_SCALE})\b"
)


class Unit(NamedTuple):
    """What amounts are counted in: USD bn is ("USD", 9), and $m is ("dollars", 6)."""

    currency: str | None = None
    power: int | None = None


class Written(NamedTuple):
    """An amount taken apart."""

    readings: dict[str, float]
    """Its value for each decimal mark, "." or ",", that it can have. 90% is 0.9; 1.2bn is 1.2."""
    unit: Unit
    is_share: bool
    has_footnote: bool


def spell_out(text: str) -> Written | None:
    """The parts of an amount, or None if the text is not one."""
    if _PLAIN_DECIMAL.fullmatch(text):  # a long table holds little else
        return Written({".": float(text)}, Unit(), is_share=False, has_footnote=False)
    parts = _AMOUNT.fullmatch(" ".join(text.translate(_PLAIN_LETTERS).lower().split()))
    if not parts:
        return None
    signs = re.sub(r"[^-+()0]", "", f"{parts['before']}0{parts['after']}")
    if signs not in {"0", "+0", "-0", "0-", "(0)"}:
        return None
    sign, digits = "" if signs in {"0", "+0"} else "-", re.sub("[ '’]", "", parts["digits"])
    power = int(parts["exponent"] or 0) + sum(_named(_SHARES, [parts["share"] or ""]))
    readings = {
        mark: float(f"{sign}{digits.replace(other, '').replace(',', '.')}e{power}")
        for mark, other, form in ((".", ",", _WITH_POINT), (",", ".", _WITH_COMMA))
        if form.fullmatch(digits)
    }
    unit = unit_of(parts["before"] + parts["after"])
    if not readings or (parts["share"] and any(unit)):
        return None
    return Written(readings, unit, bool(parts["share"]), bool(parts["footnote"]))


def read_number(text: str, *, shares: bool = True) -> float:
    """A number that stands alone: 1,250.5, 10k or, if `shares` are allowed, 90% or 100bp."""
    value, unit = _read_alone(text, shares=shares)
    return scaled(value, unit.power or 0)


def read_count(text: str) -> float:
    """A number that should be whole, in which a point before three digits may mark thousands."""
    if POINT_OR_THOUSANDS.fullmatch(text := text.strip()):
        raise InputError(
            f"'{text}' is {float(text):g} if the point is a decimal mark, and "
            f"{text.replace('.', '')} if it is a thousands separator. Write one."
        )
    return read_number(text, shares=False)


def may_be_two_counts(text: object) -> bool:
    """Whether both readings are whole, as in 10.000. Only the key that takes it can tell."""
    return (
        isinstance(text, str) and text.endswith(".000") and bool(POINT_OR_THOUSANDS.fullmatch(text))
    )


def read_money(text: str, unit: str) -> float:
    """An amount of money in a config's `unit`: 800m is 0.8 in "USD bn", and 26 is 26."""
    (value, own), wanted = _read_alone(text, shares=False), unit_of(unit)
    if len(distinct_currencies([own.currency, wanted.currency])) > 1:
        raise InputError(f"'{text}' is in {own.currency}, but the unit is {unit}. Convert it.")
    if own.power is not None and not any(wanted):
        raise InputError(
            f"'{text}' has a scale, but nothing says what plain amounts are in. "
            "Give the config a unit, as in unit: USD bn."
        )
    return value if own.power is None else scaled(value, own.power - (wanted.power or 0))


def scaled(value: float, power: int) -> float:
    """The value times a power of ten, as if it had been typed so: 1.1 and 3 give just 1100."""
    digits, _, exponent = repr(value).partition("e")
    return float(f"{digits}e{int(exponent or 0) + power}") if math.isfinite(value) else value


@lru_cache(maxsize=1024)
def unit_of(text: str) -> Unit:
    """The unit that a text such as "th USD" names. Any other text names none."""
    text = text.lower().strip("-+()[] ")
    is_unit = re.fullmatch(rf"(?:{_UNIT}|[-+()])*+", text)
    words = re.findall(f"{_CURRENCY}|{_SCALE}", text) if is_unit else []
    currency = min(_named(_CURRENCIES, words), default=None)  # a code comes before "dollars"
    return Unit(currency, sum(_named(_POWERS_OF_TEN, words)) or None)


def split_label(label: str) -> tuple[str, Unit]:
    """A heading without its unit and footnote mark, and that unit: "Cash ($m)¹" or "cash_bn"."""
    label = re.sub(
        rf"(?<=\S\S)(?: ?(?!\([mk]\)){_FOOTNOTE})+ *$", "", label[:300].translate(_FULL_WIDTH)
    )
    units = " ".join(_UNIT_IN_LABEL.findall(label))
    return _UNIT_IN_LABEL.sub("", label).strip(), unit_of(units)


def powers_in_title(title: str) -> set[int]:
    """The scales named in running text, such as "Amounts in millions" or "Bilanz, TEUR"."""
    found = _UNIT_IN_TITLE.findall(re.sub(r"in [MT]N|\(TN", "", title).casefold())
    return {unit_of(after or before).power or 0 for after, before in found}


def currencies_in_title(title: str) -> list[str]:
    """The currencies that running text gives as units, and not those of sums such as $250,000."""
    return _named(_CURRENCIES, map("".join, _CURRENCY_IN_TITLE.findall(title.casefold())))


def distinct_currencies(named: Iterable[str | None]) -> list[str]:
    """Their codes. Dollars are those of the US, unless another country's are named too."""
    codes = set(filter(None, named))
    if "dollars" in codes and not any(code.endswith("D") for code in codes):
        codes.add("USD")
    return sorted(codes - {"dollars"})


def exceeds_any_bank(amount: float, unit: Unit) -> bool:
    """Whether no bank holds this much. It is known only for currencies worth about a dollar."""
    is_known = unit.currency in {"dollars", "USD", "EUR", "GBP", "CHF", "CAD", "AUD"}
    return is_known and amount * 10.0 ** (unit.power or 0) > 1e13


def signs_of_mixed_units(assets: Any, liabilities: Any) -> dict[str, Any]:
    """Whether each sign shows, for one bank or for arrays. A few trust banks show the second."""
    return {
        "liabilities are over 20 times the assets": liabilities > 20 * assets,
        "liabilities are under 1% of the assets": liabilities < assets / 100,
    }


def _read_alone(text: str, *, shares: bool) -> tuple[float, Unit]:
    written, shown = spell_out(text), text[:40].encode(errors="replace").decode()
    if written is None:
        raise InputError(f"'{shown}' is not a finite number. Write one such as 1250.5 or 5e-4.")
    if written.is_share and not shares:
        raise InputError(f"'{shown}' is a percentage, but of what? Give the figure itself.")
    first, *others = written.readings.values()
    if "," in text and others and others != [first]:
        raise InputError(
            f"'{shown}' is not a finite number with one reading: it is {first:.15g} if the comma "
            f"is a thousands separator, and {others[0]:.15g} if it is a decimal mark. Write one."
        )
    return first, written.unit


def _named(spellings: dict[_Key, str], words: Iterable[str]) -> list[_Key]:
    return [key for word in words for key, forms in spellings.items() if re.fullmatch(forms, word)]
