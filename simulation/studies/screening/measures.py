"""How fragile each bank is, by the model and by plain ratios. Higher is always more fragile."""

import numpy as np
import pandas as pd

from ....model import clearing_solutions, critical_leverage, excess, max_htm
from ....model.arrays import ratio
from ....model.critical import Floored
from ....model.solver import tipping_points
from ...filings.sheets import ASSETS
from .assumptions import balance_sheets

PLAIN_RATIOS = ("marked_leverage", "uninsured_share", "uninsured_to_equity")

_OUTCOME_TYPES = {"withdrawals": float, "sold": float, "stage": "Int64", "solvent": "boolean"}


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


def already_running(banks: pd.DataFrame, market: Floored) -> np.ndarray:
    """Whether each bank's leverage is above its threshold before anyone has withdrawn."""
    sheets = balance_sheets(banks)
    worried = excess(sheets, market, 0.0) > sheets.tolerance * sheets.max_leverage
    return np.logical_and(worried, sheets.uninsured > 0)
