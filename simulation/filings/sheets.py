"""What every reader shares: the user's choices, a bank's identity, and the result's columns."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real

import pandas as pd

from ..data.svb import Losses, recognises
from ..errors import InputError, suggest
from ..tables.labels import Layout, heading_key
from ..tables.table import NOT_GIVEN, Table, as_digits
from ..tables.units import POWERS, in_one_unit, read_amounts
from ..text import as_text, from_cell, quote

ASSETS = ["cash", "afs", "htm", "nonmarketable"]
SHEET = (*ASSETS, "insured", "uninsured")
PARAMETERS = ("max_leverage", "htm_recovery", "franchise")
FUNDING = ("deposits", "brokered", "borrowing")
"""What the model does not need, and ratios and outcomes do. Each is NaN where it is not given."""
DEBTS = ("secured_debt", "unsecured_debt")
OPTIONAL = ("pledged_loans", "pledged_securities", *DEBTS)
"""Each is a column of the result only where a source gives it."""
VALUATION = {
    "recognised": "AfS and HtM securities are at fair value.",
    "hidden": "HtM securities are at cost, with their losses hidden.",
    "filed": "HtM securities are at cost, and their hidden_loss is booked if they are re-marked.",
}

_RESULT = [
    *("name", "cert", "date", "total_assets", *SHEET, "uninsured_estimated", "hidden_loss"),
    *("source", *PARAMETERS, *FUNDING, "row", "reason"),
]
_MONEY = ["total_assets", *SHEET, "hidden_loss", *FUNDING, *OPTIONAL]
_TOTAL = re.compile(
    r"(?i)((grand|sub|peer|group|sector|weighted)[ -]?)*"
    r"(totals?|sum(me)?|gesamt|average|mean|median|all(?= banks))"
    r"(,? (of |for )?(all|\d+|banks|peers)\b.*| \(.*\))?:?"
)


@dataclass(frozen=True)
class Choices:
    """The options of `read_filings`, checked."""

    losses: Losses
    uninsured_share: float | None
    unit: str | None
    keep: Sequence[str] = ()

    def __post_init__(self) -> None:
        for name in self.keep:
            if not heading_key(name):
                raise InputError(f"{name!r} cannot name a column. Give its heading, as text.")
        recognises(self.losses)
        share, unit = self.uninsured_share, self.unit
        if share is not None and not (isinstance(share, Real) and 0 <= share <= 1):
            cure = "For 40% of deposits, give 0.4."
            raise InputError(f"uninsured_share: {share!r} is not between 0 and 1. {cure}")
        if unit is not None and unit not in POWERS:
            raise InputError(f"unit: '{unit}' is not known. {suggest(str(unit), POWERS)}")

    @property
    def kept(self) -> dict[str, str]:
        """The field for each column that is to be kept, and is not in every result anyway."""
        return {f"column {name}": name for name in self.keep if name not in _RESULT}

    def widened(self, layout: Layout) -> Layout:
        """A layout with the columns that a table of any shape may have."""
        kept = {field: (heading_key(name),) for field, name in self.kept.items()}
        more = dict.fromkeys(PARAMETERS, ()) | {"unit": ("units",), "currency": ("ccy",)} | kept
        return replace(layout, fields={**layout.fields, **more})


def read_figures(
    table: Table, money: Sequence[str], required: Sequence[str], choices: Choices, usual: str
) -> tuple[pd.DataFrame, int]:
    """This money in one unit, the banks' own parameters and the kept columns; and that unit."""
    others = (*PARAMETERS, *choices.kept)
    if usual == "thousands" and choices.unit in {None, "dollars", usual}:  # filed with no decimals
        figures, powers = read_amounts(table, money, whole=True)
        figures = figures.join(read_amounts(table, (), others)[0])
    else:
        figures, powers = read_amounts(table, money, others)
    for name in table.fields(*money, "htm_recovery", "franchise"):
        if "%" in table.headings[name] and not all("%" in str(c) for c in table[name].dropna()):
            is_bare = name in PARAMETERS and "%" not in str([*table[name]])
            if is_bare and max(figures[name].fillna(0)) > 1:
                figures[name] /= 100
            elif name != "htm_recovery":
                cure = "Give amounts of money" if name in money else "Write each as 5% or 0.05"
                raise InputError(
                    f"{table.source}: {quote(table.headings[name])} speaks of percentages. "
                    f"{cure}, and take the % out of the heading."
                )
    faults = [
        ("max_leverage", figures.max_leverage <= 1, "is not above 1"),
        ("max_leverage", figures.max_leverage > 1e6, "is above a million"),
        ("htm_recovery", figures.htm_recovery <= 0, "is not above zero"),
        ("htm_recovery", figures.htm_recovery > 1, "is above 1. For 80%, write 80% or 0.8"),
        *((name, figures[name].isna(), "gives no amount") for name in required),
        *((name, figures[name] < 0, "is below zero") for name in ("franchise", *required)),
    ]
    for name, where, fault in faults:
        table.reject_cells(where, name, f"which {fault}")
    return in_one_unit(table, figures, powers, choices.unit, usual)


def read_identity(table: Table, name: str, cert: str) -> pd.DataFrame:
    """Each row's name and certificate number. A bank with no name goes by its certificate."""
    digits = table[cert].dropna().map(as_digits).astype(object)
    digits = digits.loc[~digits.str.lower().isin(NOT_GIVEN)]
    numbers = digits.loc[digits.str.fullmatch(r"\d{1,9}").astype(bool)].map(int)
    certs = numbers.astype("Int64").reindex(table.cells.index)
    faulty = certs.isna() & certs.index.isin(digits.index)
    table.reject_cells(faulty, cert, "which is not a certificate number")
    certs = certs.mask(certs.eq(0).fillna(False))  # the agencies' way of saying "none"

    by_cert = certs.dropna().astype(object).map("Certificate {}".format).astype(object)
    names = table[name].dropna().map(_name).astype(object).combine_first(by_cert)
    is_total = names.str.fullmatch(_TOTAL).astype(bool).reindex(certs.index, fill_value=False)
    table.reject(is_total & certs.isna(), "It sums up other rows, and is not a bank.")
    return pd.DataFrame({"name": names.reindex(certs.index), "cert": certs})


def _name(cell: object) -> str:
    """The same letters, whichever format held them."""
    return from_cell(" ".join(unicodedata.normalize("NFC", as_text(cell)).split()))


def money_unit(banks: pd.DataFrame) -> str:
    """What these banks' amounts are in: "USD bn", "EUR bn", or just "bn" if currencies differ."""
    codes = set(banks.currency.fillna("USD")) if "currency" in banks else {"USD"}
    return f"{codes.pop()} bn" if len(codes) == 1 else "bn"


def pledged_after(loss: pd.Series, pledged: pd.Series, booked: pd.Series) -> pd.Series:
    """Pledged securities, once they have borne their part of a loss on all that are `booked`."""
    return pledged * (1 - loss / booked).fillna(1.0)


def in_billions(table: Table, figures: pd.DataFrame, power: int, choices: Choices) -> pd.DataFrame:
    """The result's columns, for figures whose money is in units of ten to the `power`."""
    money = figures.reindex(columns=_MONEY).fillna({"hidden_loss": 0.0}) / 10.0 ** (9 - power) + 0.0
    rows = figures.assign(**dict(money), source=table.source, row=table.rows)
    extra = {name: figures[field] for field, name in choices.kept.items() if field in table}
    extra = {name: money[name] for name in OPTIONAL if money.loc[:, name].notna().any()} | extra
    if figures.currency.ne("USD").any():
        extra["currency"] = figures.currency
    if choices.losses == "filed":
        extra["losses"] = "filed"
    return rows.reindex(columns=_RESULT).join(pd.DataFrame(extra, rows.index))
