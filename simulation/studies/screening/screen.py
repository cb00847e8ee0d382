"""Rank banks by critical leverage, each taken as the only seller in its market."""

import datetime
import os
import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....model import (
    BalanceSheet,
    Linear,
    Tabulated,
    clearing_solutions,
    critical_leverage,
    max_htm,
)
from ....model.arrays import ratio
from ....model.impact import Impact
from ....model.tipping import tipping_points
from ...data.filings import Filings, records
from ...data.narrowing import narrowed
from ...data.reading import read_filings
from ...data.svb import Losses
from ...tables.table import counted
from ...text import money
from .assumptions import PAPER_SLOPE, Assumptions, balance_sheets

_FIRST_COLUMNS = ["rank", "name", "cert", "date", "critical_leverage", "marked_leverage", "reason"]
_OUTCOME_TYPES = {"withdrawals": float, "sold": float, "stage": "Int64", "solvent": "boolean"}
_FLOOR = 1e-9
"""A share of the opening price that stands for zero, which the solvers do not take."""


@dataclass(frozen=True, eq=False)
class Screening:
    """A ranking, with what it assumed and what it left out."""

    banks: pd.DataFrame
    skipped: pd.DataFrame
    notes: tuple[str, ...]
    assumptions: Assumptions


def screen(
    *sources: str | os.PathLike[str] | pd.DataFrame,
    slope: float = PAPER_SLOPE,
    price: float = 1.0,
    max_leverage: float | None = None,
    htm_recovery: float | None = None,
    franchise: float | None = None,
    min_assets: float = 0.0,
    date: str | datetime.date | None = None,
    losses: Losses = "recognised",
    uninsured_share: float | None = None,
    unit: str | None = None,
) -> pd.DataFrame:
    """Rank the banks in DataFrames or files, most fragile first, with money in USD bn.

    `critical_leverage` is NaN for a bank that fails whatever the threshold, and 1 for one that
    survives a full run; `reason` says why. With `max_leverage`, the outcomes at that threshold
    are added. Unusable rows raise a warning and are listed in `attrs["skipped"]`, beside
    `attrs["notes"]`. The last three options are those of `read_filings`.
    """
    assumptions = Assumptions.checked(
        slope=slope,
        price=price,
        max_leverage=max_leverage,
        htm_recovery=htm_recovery,
        franchise=franchise,
        min_assets=min_assets,
    )
    filings = read_filings(*sources, losses=losses, uninsured_share=uninsured_share, unit=unit)
    found = screen_filings(filings, assumptions, date)
    if len(found.skipped):
        message = f"{counted(len(found.skipped))} cannot be used; see the result's attrs['skipped']"
        warnings.warn(message, stacklevel=2)
    found.banks.attrs = {"skipped": records(found.skipped), "notes": list(found.notes)}
    return found.banks


def screen_filings(
    filings: Filings, assumptions: Assumptions, date: str | datetime.date | None = None
) -> Screening:
    """Rank the banks of each date, or of one."""
    filings = narrowed(filings, date, assumptions.min_assets)
    banks = assumptions.applied_to(filings.banks)
    slope = PAPER_SLOPE if assumptions.slope is None else assumptions.slope
    assumptions = assumptions.model_copy(update={"slope": slope})
    market = Linear(price=assumptions.price, slope=slope)
    banks = banks.join(fragility(banks, market))
    if (judged := banks.max_leverage.notna()).any():
        banks = banks.join(_at_threshold(banks.loc[judged], market))
    notes = list(filings.notes)
    if deep := int(banks.exhausts_market.sum()):
        notes.append(
            f"In {counted(deep)}, marked exhausts_market, the bank holds enough securities to "
            f"drive the price to zero: {money(1 / slope, 'USD bn')} or more. Sales past that raise "
            "nothing. A lower slope may suit such banks better."
        )
    return Screening(_ranked(banks), filings.skipped, tuple(notes), assumptions)


def fragility(banks: pd.DataFrame, market: Linear) -> pd.DataFrame:
    """Critical and marked-to-market leverage, each infinite where there is no equity."""
    sheets = balance_sheets(banks)
    critical = critical_leverage(sheets, market)
    securities = sheets.afs + sheets.htm
    fair_value = market.price * (securities - banks.hidden_loss.to_numpy())
    assets = sheets.cash + fair_value + sheets.nonmarketable
    equity = assets - sheets.liabilities
    reasons = {
        "It is insolvent before anyone withdraws.": np.isinf(critical),
        "It has no uninsured deposits, so cannot be run on.": sheets.uninsured == 0,
        "Its cash covers a full run.": (critical == 1) & (sheets.cash >= sheets.uninsured),
        "It survives a full run by selling securities.": critical == 1,
    }
    columns = {
        "critical_leverage": critical,
        "marked_leverage": ratio(assets, equity * (equity > sheets.tolerance), np.inf),
        "reason": np.select(list(reasons.values()), list(reasons), np.array(None)),
        "exhausts_market": _exhausts(sheets, market),
    }
    return pd.DataFrame(columns, banks.index)


def _exhausts(sheets: BalanceSheet, market: Linear) -> np.ndarray:
    return market.slope * (sheets.afs + sheets.htm) >= 1 - _FLOOR


def _at_threshold(banks: pd.DataFrame, market: Linear) -> pd.DataFrame:
    sheets = balance_sheets(banks)
    curve: Impact = market
    if _exhausts(sheets, market).any():  # the same line, level from where it meets the floor
        curve = Tabulated([(0, market.price), ((1 - _FLOOR) / market.slope, _FLOOR * market.price)])
    columns = {
        f"{solution}_{field}": pd.array(getattr(outcome, field), kind)
        for solution, outcome in zip(
            ("minimal", "maximal"), clearing_solutions(sheets, curve), strict=True
        )
        for field, kind in _OUTCOME_TYPES.items()
    }
    largest = max_htm(sheets, curve).htm
    above = sheets.htm - largest
    return pd.DataFrame(columns, banks.index).assign(
        tipping_point=tipping_points(sheets, curve),
        max_htm=largest,
        excess_htm=np.where(above > sheets.tolerance, above, 0.0),
    )


def _ranked(banks: pd.DataFrame) -> pd.DataFrame:
    """Equal banks share a rank, and the larger stands first."""
    by_date = banks.groupby("date", dropna=False).critical_leverage
    banks = banks.assign(rank=by_date.rank(method="min", ascending=False).astype(int))
    order = ["critical_leverage", "total_assets", "date"]
    banks = banks.sort_values(order, ascending=False, ignore_index=True)
    for leverage in "critical_leverage", "marked_leverage":
        banks[leverage] = banks[leverage].replace(np.inf, np.nan)
    return banks.loc[:, [*_FIRST_COLUMNS, *banks.columns.drop(_FIRST_COLUMNS)]]
