"""A ranking of banks in words."""

import pandas as pd

from ...text import counted

MEANING = (
    "Critical leverage says how much doubt a bank could stand, not how likely doubt is: "
    "the bank fails if its depositors accept less leverage (assets / equity) than this."
)
MEASURE_NAMES = {
    "critical_leverage": "critical leverage",
    "marked_leverage": "marked leverage",
    "uninsured_share": "uninsured share",
    "uninsured_to_equity": "uninsured / equity",
}


def latest(banks: pd.DataFrame) -> pd.DataFrame:
    """The rows of the last date, or all of them if none has a date."""
    return banks if banks.date.isna().all() else banks.loc[banks.date == banks.date.max()]


def headline(banks: pd.DataFrame) -> str:
    """How the banks of one date divide."""
    failing = int(banks.critical_leverage.isna().sum())
    safe = int(banks.critical_leverage.eq(1).sum())
    fates = (
        (failing, "would fail in any case"),
        (len(banks) - failing - safe, "would fail at a low threshold"),
        (safe, "would survive a full run"),
    )
    parts = [f"{count:,} {fate}" for count, fate in fates if count]
    day = "" if banks.date.isna().all() else f" at {banks.date.max():%Y-%m-%d}"
    return f"Of {counted(len(banks), 'bank')}{day}, {', '.join(parts)}"


def leverage(value: float, missing: str) -> str:
    return missing if pd.isna(value) else f"{value:,.2f}"
