"""What every reader shares: the user's choices, a bank's identity, and the result's columns."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real

import numpy as np
import pandas as pd

from ..errors import InputError, suggest
from ..tables.table import NOT_GIVEN, Table, as_digits, as_text
from ..text import from_cell
from .svb import Losses, recognises

ASSETS = ("cash", "afs", "htm", "nonmarketable")
SHEET = (*ASSETS, "insured", "uninsured")
PARAMETERS = ("max_leverage", "htm_recovery", "franchise")
PER_BILLION = {"dollars": 1e9, "thousands": 1e6, "millions": 1e3, "billions": 1.0}

_MONEY = ("total_assets", *SHEET, "hidden_loss")
_TOTAL = re.compile(r"(grand |sub-?)?totals?:?|sum|average", re.IGNORECASE)


@dataclass(frozen=True)
class Choices:
    """The options of `read_filings`, checked."""

    losses: Losses
    uninsured_share: float | None
    unit: str | None

    def __post_init__(self) -> None:
        recognises(self.losses)
        share = self.uninsured_share
        if share is not None and not (isinstance(share, Real) and 0 <= share <= 1):
            raise InputError(
                f"uninsured_share: {share!r} is not between 0 and 1. For 40% of deposits, give 0.4."
            )
        if self.unit is not None and self.unit not in PER_BILLION:
            raise InputError(
                f"unit: '{self.unit}' is not known. {suggest(str(self.unit), PER_BILLION)}"
            )

    @property
    def recognised(self) -> bool:
        return recognises(self.losses)


def read_identity(table: Table, name: str, cert: str) -> tuple[pd.Series, pd.Series]:
    """Each row's name and certificate number. A bank with no name goes by its certificate."""
    digits = table[cert].dropna().map(as_digits).astype(object)
    digits = digits.loc[~digits.str.lower().isin(NOT_GIVEN)]
    numbers = digits.loc[digits.str.fullmatch(r"\d{1,9}").astype(bool)].map(int)
    certs = numbers.astype("Int64").reindex(table.cells.index)
    faulty = certs.isna() & certs.index.isin(digits.index)
    table.reject_cells(faulty, cert, "which is not a certificate number")
    certs = certs.mask(certs.eq(0).fillna(False))  # the agencies' way of saying "none"

    names = table[name].dropna().map(lambda cell: from_cell(" ".join(as_text(cell).split())))
    names = names.astype(object).combine_first(
        certs.dropna().astype(object).map("Certificate {}".format).astype(object)
    )
    is_total = names.str.fullmatch(_TOTAL).astype(bool).reindex(certs.index, fill_value=False)
    table.reject(is_total & certs.isna(), "It sums up other rows, and is not a bank.")
    return names.reindex(certs.index), certs


def assemble(
    table: Table,
    identity: tuple[pd.Series, pd.Series],
    dates: pd.Series,
    columns: Mapping[str, pd.Series],
    unit: str,
) -> pd.DataFrame:
    """One row for each of the table's, in USD bn, with the reason if it cannot be used."""
    names, certs = identity
    table.reject(names.isna(), "It has no name.")
    rows = pd.DataFrame({"name": names, "cert": certs, "date": dates})
    for name in _MONEY:
        amounts = columns.get(name, pd.Series(0.0, index=rows.index))
        rows[name] = amounts / PER_BILLION[unit] + 0.0
    table.reject(rows.loc[:, list(ASSETS)].sum(axis="columns") <= 0, "It has no assets.")
    rows.insert(
        rows.columns.tolist().index("hidden_loss"),
        "uninsured_estimated",
        columns.get("uninsured_estimated", False),
    )
    parameters = {name: columns.get(name, np.nan) for name in PARAMETERS}
    return rows.assign(source=table.source, **parameters, row=table.rows, reason=table.reasons)
