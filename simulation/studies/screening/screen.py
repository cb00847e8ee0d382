"""Rank banks by critical leverage, each as the only seller in its market, or by a plain ratio."""

import datetime
import os
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...data.svb import Losses
from ...errors import InputError, suggest
from ...filings.filings import narrowed, records
from ...filings.reading import read_filings
from ...filings.sheets import money_unit
from ...text import counted, money
from ..report import Contents, Figures, Report
from .measures import (
    PAPER_SLOPE,
    PLAIN_RATIOS,
    Assumptions,
    at_threshold,
    fragility,
    plain_ratios,
    threshold_warnings,
)

RANKINGS = ("critical_leverage", *PLAIN_RATIOS)

_FIRST_COLUMNS = ["rank", "name", "cert", "date", "critical_leverage", "marked_leverage", "reason"]


@dataclass(frozen=True, eq=False)
class Screening(Report):
    """A ranking, with what it assumed and what it left out."""

    FILES = ("screen.csv", "skipped.csv", "about.json", "screen.png", "over_time.png")

    banks: pd.DataFrame
    skipped: pd.DataFrame
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    assumptions: dict[str, Any]

    @property
    def about(self) -> dict[str, Any]:
        notes = [*self.notes, *self.warnings]
        return {"unit": money_unit(self.banks), "assumptions": self.assumptions, "notes": notes}

    def _name(self) -> str:
        return "screen"

    def _contents(self) -> Contents:
        return {"screen.csv": self.banks, "skipped.csv": self.skipped, "about.json": self.about}

    def _figures(self) -> Figures:
        from .screen_figures import plot_screen, plot_screen_over_time

        yield "screen.png", plot_screen(self.banks)
        if self.banks.date.nunique() > 1:
            yield "over_time.png", plot_screen_over_time(self.banks)


def screen(
    *sources: str | os.PathLike[str] | pd.DataFrame,
    slope: float = PAPER_SLOPE,
    price: float = 1.0,
    max_leverage: float | None = None,
    htm_recovery: float | None = None,
    franchise: float | None = None,
    credit_line: float = 0.0,
    rank_by: str = "critical_leverage",
    min_assets: float = 0.0,
    date: str | datetime.date | None = None,
    losses: Losses = "recognised",
    uninsured_share: float | None = None,
    unit: str | None = None,
) -> pd.DataFrame:
    """Rank real banks from their filings, the most fragile first.

    A bank's *critical leverage* is the leverage (assets / equity) that its depositors must accept
    if it is to survive. Money is in billions of the table's currency. A rank is not a forecast.

    Args:
        *sources: Files or DataFrames of filings, as for `read_filings`.
        slope: The share of the securities' price that is lost for each billion sold.
        price: The securities' opening price: 0.9 is a fall of 10%.
        max_leverage: If given, the outcomes at this threshold are added as columns.
        htm_recovery: The share of a held-to-maturity book that survives re-marking. By default
            the table's, or 1.
        franchise: The value of each unit of funding that stays. By default the table's, or 0.
        credit_line: The share of its unpledged securities that each bank can borrow against.
        rank_by: "critical_leverage", or one of the plain ratios "marked_leverage",
            "uninsured_share" and "uninsured_to_equity".
        min_assets: Leave out banks with assets below this.
        date: One date, such as "2022Q4". By default, banks are ranked within each date.
        losses: How unrealised losses are booked, as for `read_filings`.
        uninsured_share: The share of deposits taken as uninsured where a filing has no figure.
        unit: The unit of the amounts in the sources, as for `read_filings`.

    Returns:
        A row for each bank and date. `critical_leverage` is NaN for a bank that fails whatever the
        threshold, and 1 for one that survives a full run; `reason` says why. Unusable rows raise a
        warning and are listed in `attrs["skipped"]`, beside `attrs["notes"]`.

    >>> import pandas as pd
    >>> from bankrun.simulation import screen
    >>> books = {"cash": 10, "afs": 20, "htm": 26, "nonmarketable": 40, "insured": 30}
    >>> banks = pd.DataFrame({"name": ["Calm", "Flighty"], "uninsured": [5, 60], **books})
    >>> list(screen(banks).name)
    ['Flighty', 'Calm']
    """
    found = screening(
        *sources,
        slope=slope,
        price=price,
        max_leverage=max_leverage,
        htm_recovery=htm_recovery,
        franchise=franchise,
        credit_line=credit_line,
        rank_by=rank_by,
        min_assets=min_assets,
        date=date,
        losses=losses,
        uninsured_share=uninsured_share,
        unit=unit,
    )
    if len(found.skipped):
        message = f"{counted(len(found.skipped))} cannot be used; see the result's attrs['skipped']"
        warnings.warn(message, stacklevel=2)
    found.banks.attrs = {"skipped": records(found.skipped), "notes": found.about["notes"]}
    return found.banks


def screening(
    *sources: str | os.PathLike[str] | pd.DataFrame,
    rank_by: str,
    date: str | datetime.date | None,
    losses: Losses,
    uninsured_share: float | None,
    unit: str | None,
    **assumed: Any,
) -> Screening:
    """The whole report behind `screen`, whose arguments these are."""
    assumptions = Assumptions.checked(**assumed)
    if rank_by not in RANKINGS:
        raise InputError(f"rank_by: '{rank_by}' is not known. {suggest(str(rank_by), RANKINGS)}")
    filings = read_filings(*sources, losses=losses, uninsured_share=uninsured_share, unit=unit)
    filings = narrowed(filings, date, assumptions.min_assets)
    banks, market = assumptions.applied_to(filings.banks), assumptions.market
    banks = banks.join([fragility(banks, market), plain_ratios(banks, assumptions.price)])
    notes, alarms = [*filings.notes, *assumptions.notes(filings.banks)], []
    if not (judged := banks.dropna(subset="max_leverage")).empty:
        banks = banks.join(at_threshold(judged, market))
        alarms = threshold_warnings(judged, market)
    if deep := int(banks.exhausts_market.sum()):
        depth = money(1 / float(market.slope), money_unit(banks))
        notes.append(
            f"In {counted(deep)}, marked exhausts_market, the bank holds enough securities to "
            f"drive the price to zero: {depth} or more. Sales past that raise nothing. "
            "A lower slope may suit such banks better."
        )
    if count := int(banks.deposits.isna().sum()):
        notes.append(
            f"With no deposits given, uninsured_share is of all funding in {counted(count)}."
        )
    stated = assumptions.model_dump() | {"slope": market.slope}
    stated |= {"losses": losses, "uninsured_share": uninsured_share}
    ranked = _ranked(banks, rank_by)
    return Screening(ranked, filings.skipped, tuple(notes), tuple(alarms), stated)


def _ranked(banks: pd.DataFrame, by: str) -> pd.DataFrame:
    """Equal banks share a rank, and the larger stands first."""
    by_date = banks.groupby("date", dropna=False)[by]
    banks = banks.assign(rank=by_date.rank(method="min", ascending=False).astype(int), rank_by=by)
    banks = banks.sort_values([by, "total_assets", "date"], ascending=False, ignore_index=True)
    banks = banks.replace(dict.fromkeys(RANKINGS, np.inf), np.nan)
    return banks.loc[:, [*_FIRST_COLUMNS, *banks.columns.drop(_FIRST_COLUMNS)]]
