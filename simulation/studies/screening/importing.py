"""From filings to a config, and to a config file that explains itself."""

import datetime
import json
import os
import warnings
from collections.abc import Iterable
from typing import Annotated, Any

import pandas as pd
from pydantic import Field

from ...config import Config, load_config
from ...config.schema import MAX_EVENTS
from ...data.svb import Losses
from ...errors import InputError, warn
from ...fields import Number, Share
from ...filings.filings import Filings, distinct_names, list_skipped, narrowed, records
from ...filings.reading import read_filings
from ...filings.sheets import DEBTS, PARAMETERS, SHEET, money_unit
from ...text import counted, listing, printable, quote, shorten, slug
from .measures import (
    PAPER_SLOPE,
    PAPER_THRESHOLD,
    Assumptions,
    if_given,
    opening_leverage,
    remarking_loss,
    threshold_warnings,
)

_DEEPEST_FALL = 0.25
"""The default slope is lowered until selling every security costs at most this share."""
_HIGHEST_THRESHOLD = 1e6
_KEYS = (*SHEET[:3], "hidden_loss", *SHEET[3:], *DEBTS, *PARAMETERS)
_WRITTEN_IF_ANY = {"hidden_loss", *DEBTS}
_NOTES = {
    "afs": "at fair value",
    "hidden_loss": "HtM at cost less its fair value, booked if it is re-marked",
    "nonmarketable": "loans and all else, at book value",
    "insured": "all funding that does not run",
    "secured_debt": "part of insured: the borrowing, taken as secured",
    "unsecured_debt": "part of insured: all other liabilities but deposits",
    "max_leverage": "an assumption: no filing says what depositors accept",
    "htm_recovery": "an assumption: the share of HtM that survives re-marking",
    "franchise": "an assumption: the value of each unit of funding that stays",
}

Banks = str | int | Iterable[str | int] | None


class ImportAssumptions(Assumptions):
    loan_line: Share = 0.0
    """The share of its pledged loans that each bank can borrow, less what it has borrowed."""
    threshold_margin: Annotated[Number, Field(gt=0, le=10)] | None = None
    """The share by which each bank's threshold is above its own opening leverage."""

    def applied_to(self, banks: pd.DataFrame) -> pd.DataFrame:
        """These banks with every parameter filled in."""
        banks = super().applied_to(banks).fillna({"max_leverage": PAPER_THRESHOLD})
        if self.threshold_margin is None:
            return banks
        if self.max_leverage is not None:
            raise InputError(
                "threshold_margin: it sets each bank's max_leverage. Give one of the two."
            )
        own = (1 + self.threshold_margin) * opening_leverage(banks)
        return banks.assign(
            max_leverage=own.clip(upper=_HIGHEST_THRESHOLD).fillna(banks.max_leverage)
        )

    def notes(self, banks: pd.DataFrame) -> list[str]:
        """What the options replace, and the banks for which they can do nothing."""
        notes = super().notes(banks)
        if self.loan_line and (spent := int(_loan_lines(banks, self.loan_line).le(0).sum())):
            notes.append(
                f"No line against loans for {counted(spent, 'bank')}: borrowing has used it up."
            )
        if self.threshold_margin is None:
            return notes
        if banks.max_leverage.notna().any():
            notes.append("The column max_leverage gives way to --threshold-margin.")
        broke = banks.name.loc[opening_leverage(self.applied_to(banks)).isna()]
        if len(broke):
            notes.append(
                f"No threshold helps a bank with no equity, so {counted(len(broke), 'bank')} will "
                f"fail with no shock at all: {listing([quote(name) for name in broke])}."
            )
            if banks.htm.loc[broke.index].any() and not banks.hidden_loss.any():
                notes.append("With --losses filed, losses on HtM stay off the opening books.")
        return notes


def import_banks(
    *sources: str | os.PathLike[str] | pd.DataFrame,
    banks: Banks = None,
    date: str | datetime.date | None = None,
    min_assets: float = 0.0,
    slope: float | None = None,
    max_leverage: float | None = None,
    htm_recovery: float | None = None,
    franchise: float | None = None,
    credit_line: float = 0.0,
    loan_line: float = 0.0,
    losses: Losses = "recognised",
    uninsured_share: float | None = None,
    unit: str | None = None,
    threshold_margin: float | None = None,
) -> Config:
    """Make a config from banks' filings, with all the banks selling into one market.

    Args:
        sources: paths or DataFrames, as for `read_filings`.
        banks: names or certificate numbers. By default, all banks of one date.
        date: as in "2022Q4". By default, the latest.
        min_assets: leave out banks smaller than this, in billions.
        slope: the share of the price lost for each billion sold. By default the paper's 0.0005,
            or less if selling every security would then cost over a quarter of the price.
        max_leverage: the assets over equity that depositors accept. By default the table's, or 7.5.
        htm_recovery: the share of HtM that survives re-marking. By default the table's, or 1.
        franchise: the value of each unit of funding that stays. By default the table's, or 0.
        credit_line: the share of its unpledged securities that each bank can borrow against.
        loan_line: the share of its pledged loans that each bank can borrow. What it has borrowed
            already is deducted, and the line is at most its `nonmarketable` assets.
        losses: as for `read_filings`. With "filed", each bank gets its `hidden_loss`.
        uninsured_share: as for `read_filings`.
        unit: as for `read_filings`.
        threshold_margin: in place of `max_leverage`, the share by which each bank's threshold is
            above its own opening leverage. With 0.25, a bank at a leverage of 12 gets 15.

    Returns:
        A config in billions of the table's currency, ready for `run`.
    """
    assumptions = ImportAssumptions.checked(
        slope=slope,
        max_leverage=max_leverage,
        htm_recovery=htm_recovery,
        franchise=franchise,
        credit_line=credit_line,
        loan_line=loan_line,
        min_assets=min_assets,
        threshold_margin=threshold_margin,
    )
    if banks is not None and min_assets:
        warnings.warn("min_assets is not used, since the banks are named", stacklevel=2)
    filings = read_filings(*sources, losses=losses, uninsured_share=uninsured_share, unit=unit)
    chosen = choose(filings, banks, date, min_assets)
    config = config_of(chosen.banks, assumptions)
    for caution in omissions(chosen, assumptions) + warnings_for(chosen.banks, assumptions):
        warn(caution)
    return config


def choose(
    filings: Filings, banks: Banks, date: str | datetime.date | None, min_assets: float
) -> Filings:
    """The named banks, or else all of one date and size."""
    if banks is not None:
        return Filings(filings.select(banks, date), filings.skipped.head(0), filings.notes)
    if date is None and filings.banks.date.notna().any():
        date = filings.banks.date.max().date()
    return narrowed(filings, date, min_assets)


def omissions(chosen: Filings, assumptions: ImportAssumptions) -> list[str]:
    """The columns and rows that the config leaves out."""
    skipped = [f"Skipped: {line}" for line in list_skipped(chosen.skipped)]
    rows, notes = chosen.banks, assumptions.notes(chosen.banks)
    if unsplit := int((_debts(rows).secured_debt.isna() & (_other_debt(rows) > 0)).sum()):
        notes.append(
            f"With no figure for borrowing in {counted(unsplit)}, all funding that does not run "
            "counts as insured deposits, which misstates who loses in a failure. "
            "Add a column borrowing, or to BankFind data, the fields FREPP and OTHBRF."
        )
    return notes + skipped


def warnings_for(rows: pd.DataFrame, assumptions: ImportAssumptions) -> list[str]:
    if assumptions.threshold_margin is not None:
        return []
    rows = assumptions.applied_to(rows)
    return threshold_warnings(rows, assumptions.market, "use --threshold-margin 25%, or raise")


def config_of(rows: pd.DataFrame, assumptions: ImportAssumptions) -> Config:
    if (unit := money_unit(rows)) == "bn":
        raise InputError(
            f"These banks are in {' and '.join(rows.currency.unique())}, and a config has one "
            "unit. Convert them to one currency, or name banks that share one with --bank."
        )
    rows = assumptions.applied_to(rows)
    names = distinct_names(rows.assign(name=[shorten(printable(n), 150) for n in rows.name]))
    sheets = rows.assign(hidden_loss=remarking_loss(rows), **_debts(rows).fillna(0.0))
    banks = [
        {"name": name} | {key: float(f"{row[key]:.12g}") for key in _KEYS}
        for name, row in zip(names, records(sheets), strict=True)
    ]
    slope = assumptions.slope
    if slope is None:
        gentle = _DEEPEST_FALL / ((rows.afs + rows.htm).sum() or 1)
        slope = min(PAPER_SLOPE, float(f"{gentle:.2g}"))
    who = slug(names.iloc[0]) if len(rows) == 1 else f"{len(rows)}-banks"
    when = "" if rows.date.isna().all() else f"-{rows.date.max():%Y-%m-%d}"
    sections = {"market": {"slope": slope}, "banks": banks}
    events = _facilities(names, rows.credit_line)
    events += _facilities(names, _loan_lines(rows, assumptions.loan_line), collateral="loans")
    if len(events) > MAX_EVENTS:
        raise InputError(
            f"credit_line: {len(events):,} credit lines would each be an event, and a config holds "
            f"at most {MAX_EVENTS:,}. Take fewer banks, with --min-assets."
        )
    return load_config({"name": who + when, "unit": unit, "events": events} | sections)


def _debts(rows: pd.DataFrame) -> pd.DataFrame:
    """The table's own figures, or else borrowing as secured and all other debt as unsecured."""
    room = rows.insured * (1 - 1e-10)  # so that the two still fit in it when they are rounded
    secured = if_given(rows, "secured_debt").fillna(rows.borrowing).clip(upper=room)
    unsecured = if_given(rows, "unsecured_debt").fillna((_other_debt(rows) - secured).round(9))
    unsecured = unsecured.clip(lower=0).clip(upper=room - secured.fillna(0.0))
    return pd.DataFrame({"secured_debt": secured, "unsecured_debt": unsecured})


def _other_debt(rows: pd.DataFrame) -> pd.Series:
    """Liabilities that are not deposits. NaN where a table does not give deposits."""
    return (rows.insured + rows.uninsured - rows.deposits).round(9)


def _facilities(names: pd.Series, limits: pd.Series, **more: str) -> list[dict[str, Any]]:
    return [
        {"step": 0, "kind": "facility", "bank": name, "limit": float(f"{limit:.12g}"), **more}
        for name, limit in zip(names, limits, strict=True)
        if limit > 0
    ]


def _loan_lines(rows: pd.DataFrame, share: float) -> pd.Series:
    """What each bank could still borrow against the loans that it has pledged."""
    pledged = if_given(rows, "pledged_loans")
    if share and pledged.isna().any():
        raise InputError(
            f"loan_line: {quote(rows.name[pledged.isna()].iloc[0])} has no figure for pledged "
            "loans. Add a column pledged_loans, or to Call Reports, Schedule RC-C Part I."
        )
    return (share * pledged - rows.borrowing.fillna(0.0)).clip(upper=rows.nonmarketable)


def commented(config: Config, rows: pd.DataFrame, losses: str) -> str:
    """The config of these rows as YAML, with where each figure came from."""
    lines = [
        f"# Written by `bankrun import`, with --losses {losses}. Amounts are in {config.unit}.",
        f"name: {_quoted(config.name)}",
        f"unit: {config.unit}",
        "market:",
        "  impact: linear",
        _noted(f"  slope: {config.market.slope}", "an assumption: the price lost per billion sold"),
        "banks:",
    ]
    for number, (bank, row) in enumerate(zip(config.banks, records(rows), strict=True)):
        notes = dict(_NOTES) if number == 0 else {}
        if number == 0 and losses == "recognised":
            notes["htm"] = "at fair value, which is also all that a facility at par lends"
        notes["uninsured"] = "an estimate" * row["uninsured_estimated"]
        lines += [f"  # {_origin(row)}", f"  - name: {_quoted(bank.name)}"]
        for key in _KEYS:
            if (value := getattr(bank, key)) or key not in _WRITTEN_IF_ANY:
                lines.append(_noted(f"    {key}: {value:.12g}", notes.get(key, "")))
    if config.events:
        lines.append(_noted("events:", "an assumption: the credit that each bank can draw"))
    for event in config.events:
        keys = event.model_dump(exclude_unset=True)
        lines.append(f"  - {{{', '.join(f'{key}: {_quoted(keys[key])}' for key in keys)}}}")
    return "\n".join([*lines, "run: {start: calm}", ""])


def _origin(row: dict[str, Any]) -> str:
    facts = f"From {row['source']}", row["cert"] and f"certificate {row['cert']}", row["date"]
    return printable(", ".join(filter(None, facts)))


def _noted(line: str, note: str) -> str:
    return f"{line:30} # {note}" if note else line


def _quoted(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
