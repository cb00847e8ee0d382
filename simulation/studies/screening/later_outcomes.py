"""What became of each bank between two dates, with an account of those for which nobody can say."""

import datetime
from collections.abc import Iterable, Sequence

import pandas as pd

from ...errors import InputError
from ...filings.filings import Filings, bank_keys, read_date, require_rows
from ...filings.sheets import money_unit
from ...text import counted, money, quote, some_of
from .measures import deposits

OUTCOMES = ("outflow", "run", "failed", "new_borrowing")
_ACCOUNT = ["name", "cert", "total_assets", "reason"]


def read_period(
    filings: Filings, start: str | datetime.date, end: str | datetime.date
) -> tuple[pd.Timestamp, pd.Timestamp]:
    """Two dates, in order, each of which the filings have."""
    first, last = read_date(start, "from"), read_date(end, "to")
    if last <= first:
        raise InputError(f"to: {last:%Y-%m-%d} is not after {first:%Y-%m-%d}. Give a later date.")
    require_rows(filings, first, "from")
    require_rows(filings, last, "to")
    return first, last


def later_outcomes(
    filings: Filings,
    period: tuple[pd.Timestamp, pd.Timestamp],
    failed: Iterable[str | int],
    *,
    min_assets: float,
    run_above: float,
    needed: Sequence[str],
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """The banks as they stood at the start, with their `OUTCOMES`; those left out; and notes.

    A bank needs a figure in each `needed` column, so that all scores are judged on one sample.
    """
    start, end = period
    before, filed_again = _of_date(filings.banks, start), _of_date(filings.banks, end)
    after = filed_again.reindex(before.index)
    keys = [bank_keys(filings.select(bank, start)).iloc[0] for bank in failed]
    has_failed = pd.Series(before.index.isin(keys), before.index)

    # Brokered deposits are bought to replace those that leave, and so would hide a run.
    netted = before.brokered.notna() & after.brokered.notna()
    opening, closing = (deposits(rows) - rows.brokered.where(netted, 0) for rows in (before, after))
    outflow = (1 - closing / opening).mask(has_failed, 1.0).round(12)
    banks = before.assign(
        outflow=outflow,
        run=outflow > run_above,
        failed=has_failed,
        new_borrowing=((after.borrowing - before.borrowing) / before.total_assets).mask(has_failed),
    )

    unusable = _of_date(filings.skipped, end).reason.reindex(before.index).astype(object)
    gone = after.date.isna() & ~has_failed
    least = money(min_assets, money_unit(filings.banks))
    faults = [
        (before.total_assets < min_assets, f"Its assets are below {least}."),
        (gone & unusable.notna(), f"Its row for {end:%Y-%m-%d} is unusable. " + unusable.dropna()),
        (gone, f"It has no row for {end:%Y-%m-%d}, and was not named as failed."),
        (~(opening > 0), "It has no deposits to lose, other than brokered ones."),
        (
            (before.deposits.isna() != after.deposits.isna()) & ~has_failed,
            "Its deposits are given for one date only.",
        ),
        *((before.loc[:, name].isna(), f"It has no figure for {name}.") for name in needed),
    ]
    reasons = pd.Series(None, before.index, object)
    for where, reason in faults:
        reasons = reasons.mask(where & reasons.isna(), reason)
    scored = reasons.isna()
    left_out = pd.concat(
        [before.assign(reason=reasons).loc[~scored], *_never_scored(filings, period, before.index)]
    ).reindex(columns=_ACCOUNT)
    notes = _notes(banks.loc[scored], after.loc[scored], netted.loc[scored])
    if lost := [quote(name) for name in before.name.loc[has_failed & ~scored]]:
        notes.append(f"Named as failed, but left out: {some_of(lost)}.")
    return banks.loc[scored].reset_index(drop=True), left_out.reset_index(drop=True), notes


def _of_date(rows: pd.DataFrame, day: pd.Timestamp) -> pd.DataFrame:
    """One row for each bank, in an order that does not depend on the file's."""
    rows = rows.loc[rows.date == day].dropna(subset="name")
    rows = rows.set_index(bank_keys(rows).rename(None))
    return rows.loc[~rows.index.duplicated()].sort_index(key=lambda keys: keys.map(str))


def _never_scored(
    filings: Filings, period: tuple[pd.Timestamp, pd.Timestamp], scored: pd.Index
) -> list[pd.DataFrame]:
    """Banks with no usable row at the start, and unusable rows that have no name or no date."""
    start, end = period
    skipped = filings.skipped
    unusable = _of_date(skipped, start).drop(scored, errors="ignore")
    new = pd.concat([_of_date(filings.banks, end), _of_date(skipped, end)])
    new = new.loc[~new.index.duplicated() & ~new.index.isin([*scored, *unusable.index])]
    unplaced = skipped.loc[skipped.date.isna() | (skipped.name.isna() & skipped.date.isin(period))]
    undated = filings.banks.loc[filings.banks.date.isna()]
    return [
        unusable.assign(
            reason=unusable.reason.map(f"Its row for {start:%Y-%m-%d} is unusable. {{}}".format)
        ),
        new.assign(reason=f"It has no row for {start:%Y-%m-%d}."),
        unplaced,
        undated.assign(reason="It has no date."),
    ]


def _notes(banks: pd.DataFrame, after: pd.DataFrame, netted: pd.Series) -> list[str]:
    counts = {
        "Outflow is the fall in all funding for {}, for want of a column of deposits.": (
            banks.deposits.isna() & ~banks.failed
        ),
        "Outflow includes brokered deposits for {}, for want of a figure for them.": (
            ~netted & ~banks.failed
        ),
        "New borrowing is not known for {} that did not fail.": (
            banks.new_borrowing.isna() & ~banks.failed
        ),
    }
    notes = [text.format(counted(int(at.sum()), "bank")) for text, at in counts.items() if at.any()]
    if alive := [quote(name) for name in banks.name.loc[banks.failed & after.date.notna()]]:
        notes.append(f"Counted as failed, though they filed again: {some_of(alive)}.")
    return notes
