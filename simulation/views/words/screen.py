"""A ranking of banks in words."""

import pandas as pd

from ...tables.table import counted


def latest(banks: pd.DataFrame) -> pd.DataFrame:
    """The rows of the last date, or all of them if none has a date."""
    return banks if banks.date.isna().all() else banks.loc[banks.date == banks.date.max()]


def headline(banks: pd.DataFrame) -> str:
    """How the banks of one date divide."""
    doomed = int(banks.critical_leverage.isna().sum())
    safe = int(banks.critical_leverage.eq(1).sum())
    fates = (
        (doomed, "fail{s} in any case"),
        (len(banks) - doomed - safe, "fail{s} at a low threshold"),
        (safe, "survive{s} a full run"),
    )
    parts = [f"{count:,} {fate.format(s='s' * (count == 1))}" for count, fate in fates if count]
    day = "" if banks.date.isna().all() else f" at {banks.date.max():%Y-%m-%d}"
    return f"Of {counted(len(banks), 'bank')}{day}, {', '.join(parts)}"


def leverage(value: float, missing: str) -> str:
    return missing if pd.isna(value) else f"{value:,.2f}"
