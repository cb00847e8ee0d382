"""How fragile each bank is, by the model and by plain ratios. Higher is always more fragile.

The model also needs `Assumptions`, which no filing gives.
"""

from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import Field, ValidationError

from ....model import BalanceSheet, clearing_solutions, critical_leverage, excess, max_htm
from ....model.arrays import ratio
from ....model.critical import Floored
from ....model.solver import tipping_points
from ...config.messages import findings
from ...errors import InputError
from ...fields import Amount, Fraction, Number, Ratio, Section, Share, Threshold, money_in
from ...filings.sheets import ASSETS, PARAMETERS, SHEET
from ...text import counted

PLAIN_RATIOS = ("marked_leverage", "uninsured_share", "uninsured_to_equity")

_MANY = 0.2
_OUTCOME_TYPES = {"withdrawals": float, "sold": float, "stage": "Int64", "solvent": "boolean"}
PAPER_SLOPE = 0.0005
"""b in the paper's study of SVB, for each USD bn sold."""
PAPER_THRESHOLD = 7.5


class Assumptions(Section):
    """A bank's parameter, if given here, holds for every bank, whatever its table says."""

    slope: Annotated[Number, Field(ge=0, le=1000)] | None = None
    price: Annotated[Number, Field(ge=0.001, le=1)] = 1.0
    max_leverage: Threshold | None = None
    htm_recovery: Fraction | None = None
    franchise: Ratio | None = None
    credit_line: Share = 0.0
    """The share of its unpledged securities that each bank can borrow against, at par."""
    min_assets: Amount = 0.0

    @classmethod
    def checked(cls, **values: Any) -> Self:
        try:
            with money_in("USD bn"):
                return cls(**values)
        except ValidationError as error:
            faults = (f"{path[0]}: {message}" for path, message in findings(error))
            raise InputError("\n".join(faults)) from None

    @property
    def market(self) -> Floored:
        return Floored(price=self.price, slope=PAPER_SLOPE if self.slope is None else self.slope)

    def notes(self, banks: pd.DataFrame) -> list[str]:
        """The table's columns that an option replaces, and what a credit line could not know."""
        notes = [
            f"The column {name} was not used: --{name.replace('_', '-')} holds for every bank."
            for name in PARAMETERS
            if getattr(self, name) is not None and banks.loc[:, name].notna().any()
        ]
        if self.credit_line and (
            unknown := int(if_given(banks, "pledged_securities").isna().sum())
        ):
            notes.append(
                f"With no figure for pledged securities in {counted(unknown)}, --credit-line lends "
                "against securities that may already secure other debts."
            )
        return notes

    def applied_to(self, banks: pd.DataFrame) -> pd.DataFrame:
        """These banks with their parameters filled in. Only `max_leverage` may stay blank."""
        given = self.model_dump(include=set(PARAMETERS), exclude_none=True)
        defaults = {name: getattr(BalanceSheet, name) for name in ("htm_recovery", "franchise")}
        free = banks.afs + banks.htm - if_given(banks, "pledged_securities").fillna(0.0)
        line = self.credit_line * free.clip(lower=0)
        return banks.assign(**given, credit_line=line).fillna(defaults)


def if_given(banks: pd.DataFrame, column: str) -> pd.Series:
    """A column that only some sources give, or else NaN."""
    return banks.reindex(columns=[column]).loc[:, column]


def remarking_loss(banks: pd.DataFrame) -> pd.Series:
    """The hidden loss that the model knows of: none, unless losses were read as "filed"."""
    return banks.hidden_loss * ("losses" in banks)


def balance_sheets(banks: pd.DataFrame) -> BalanceSheet:
    """The rows of a table as one sheet of arrays.

    The credit line is that of a `facility` event. HtM is pledged first, and is then never
    re-marked, so its share of a hidden loss is never booked. Pledged AfS is still marked.
    Neither can be sold.
    """
    sheet = {name: banks[name].to_numpy(float) for name in (*SHEET, *PARAMETERS, "credit_line")}
    htm = np.minimum(sheet["credit_line"], sheet["htm"])
    afs = np.minimum(sheet["credit_line"] - htm, sheet["afs"])
    free = {"htm": sheet["htm"] - htm, "afs": sheet["afs"] - afs}
    free["hidden_loss"] = remarking_loss(banks).to_numpy(float) * ratio(free["htm"], sheet["htm"])
    return BalanceSheet(
        **sheet | free | {"nonmarketable": sheet["nonmarketable"] + htm, "pledged": afs}
    )


def fragility(banks: pd.DataFrame, market: Floored) -> pd.DataFrame:
    """Critical leverage, which is infinite where there is no equity, and why it is extreme."""
    sheets = balance_sheets(banks)
    critical = critical_leverage(sheets, market)
    reasons = {
        "It is insolvent before anyone withdraws.": np.isinf(critical),
        "It has no uninsured deposits, so cannot be run on.": sheets.uninsured == 0,
        "Its cash covers a full run.": (critical == 1) & (sheets.cash >= sheets.uninsured),
        "Its cash and credit line cover a full run.": (critical == 1)
        & (sheets.liquidity >= sheets.uninsured),
        "It survives a full run by selling securities.": critical == 1,
    }
    columns = {
        "critical_leverage": critical,
        "reason": np.select(list(reasons.values()), list(reasons), np.array(None)),
        "exhausts_market": sheets.afs + sheets.htm - sheets.hidden_loss >= market.depth,
    }
    return pd.DataFrame(columns, banks.index)


def plain_ratios(banks: pd.DataFrame, price: float) -> pd.DataFrame:
    """Ratios that need no model, with securities at market value. With no equity, two are ∞."""
    assets = banks.cash + price * (banks.afs + banks.htm - banks.hidden_loss) + banks.nonmarketable
    equity = assets - banks.insured - banks.uninsured
    equity = equity.where(equity > balance_sheets(banks).tolerance, 0.0)
    ratios = (
        ratio(assets, equity, np.inf),
        ratio(banks.uninsured, deposits(banks).to_numpy()),
        ratio(banks.uninsured, equity, np.inf),
    )
    return pd.DataFrame(dict(zip(PLAIN_RATIOS, ratios, strict=True)), banks.index)


def opening_leverage(banks: pd.DataFrame) -> pd.Series:
    """Leverage as depositors see it, with franchise value counted as equity. NaN with no equity."""
    owed = banks.insured + banks.uninsured
    equity = banks.loc[:, ASSETS].sum(axis=1) - owed + banks.franchise * owed
    return 1 + owed / equity.where(equity > balance_sheets(banks).tolerance)


def deposits(banks: pd.DataFrame) -> pd.Series:
    """Deposits, or where a table does not give them, all funding."""
    return banks.deposits.fillna(banks.insured + banks.uninsured)


def at_threshold(banks: pd.DataFrame, market: Floored) -> pd.DataFrame:
    """Both clearing solutions and the tipping point, and the safe HtM book with nothing pledged."""
    sheets = balance_sheets(banks)
    columns = {
        f"{solution}_{field}": pd.array(getattr(outcome, field), kind)
        for solution, outcome in zip(
            ("minimal", "maximal"), clearing_solutions(sheets, market), strict=True
        )
        for field, kind in _OUTCOME_TYPES.items()
    }
    unpledged = balance_sheets(banks.assign(credit_line=0.0))
    largest = max_htm(unpledged, market).htm
    above = unpledged.htm - largest
    return pd.DataFrame(columns, banks.index).assign(
        tipping_point=tipping_points(sheets, market),
        max_htm=largest,
        excess_htm=np.where(above > sheets.tolerance, above, 0.0),
    )


def threshold_warnings(banks: pd.DataFrame, market: Floored, cure: str = "raise") -> list[str]:
    """A warning, if many banks' leverage is above their thresholds before anyone has withdrawn."""
    sheets = balance_sheets(banks)
    worried = excess(sheets, market, 0.0) > sheets.tolerance * sheets.max_leverage
    running = np.logical_and(worried, sheets.uninsured > 0)
    if running.mean() < _MANY:
        return []
    thresholds = banks.max_leverage.unique()
    at = f"a threshold of {thresholds[0]:g}" if len(thresholds) == 1 else "the table's thresholds"
    noun = "banks" if banks.date.nunique() < 2 else "filings"
    return [
        f"At {at}, {running.mean():.0%} of the {noun} ({running.sum():,} of {len(banks):,}) would "
        "be running already, as their leverage is above it. "
        f"If they were not being run on, their depositors accept more: {cure} --max-leverage."
    ]
