"""Checking balance sheets, whatever their source, and telling the user what was read as what."""

import pandas as pd

from ..amounts import signs_of_mixed_units
from ..tables.labels import heading_key
from ..tables.table import Table
from ..text import money, printable, quote, shorten, some_of
from .sheets import ASSETS, DEBTS, FUNDING, OPTIONAL, money_unit

ROUNDING = 0.02
"""The share by which figures that should agree may differ."""

_LARGEST_GAIN, _LARGEST_LOSS = 0.1, 0.5
"""How far fair value may stand from book value, as shares of the securities' fair value."""


def check_equity(table: Table, assets: pd.Series, debts: pd.Series, equity: pd.Series) -> None:
    """Where a table states equity, it must be what the other figures leave."""
    unbalanced = (assets - debts - equity).abs() > ROUNDING * assets
    table.reject(unbalanced, "Its liabilities and equity do not add up to its assets.")


def check_totals(table: Table, sheet: pd.DataFrame) -> None:
    """Total assets may be as booked, and so differ from their parts by an unrealised loss."""
    total, securities = sheet.total_assets, sheet.afs + sheet.htm
    assets, debts = sheet.loc[:, ASSETS].sum(axis=1), sheet.insured + sheet.uninsured
    gain, slack = assets - total, ROUNDING * total
    table.reject_cells(total <= 0, "total_assets", "which is not above zero")
    fits = gain.between(-slack - _LARGEST_LOSS * securities, slack + _LARGEST_GAIN * securities)
    reject_sum(table, gain.notna() & ~fits, "assets", assets, total)
    apart = (debts - sheet.total_liabilities).abs() > ROUNDING * debts
    table.reject_cells(apart, "total_liabilities", "which is not insured + uninsured")
    booked = (total - debts - sheet.equity).abs() <= slack  # equity too may be as booked
    check_equity(table, assets, debts, sheet.equity.mask(booked))
    apart = sheet.uninsured > sheet.deposits * (1 + ROUNDING)
    table.reject_cells(apart, "deposits", "which is less than its uninsured deposits")
    apart = sheet.hidden_loss > securities * (1 + ROUNDING)
    table.reject_cells(apart, "hidden_loss", "which is more than its securities")
    fact = "total_assets differs from the sum of the assets. The gap was taken for"
    table.note_rows(gain.abs() > slack, f"{fact} an unrealised gain or loss on the securities")


def reject_sum(table: Table, where: pd.Series, side: str, sums: pd.Series, said: pd.Series) -> None:
    pairs = zip(sums.loc[where], said.loc[where], strict=True)
    reasons = [f"Its {side} add up to {a:,.10g}, but total_{side} is {b:,.10g}." for a, b in pairs]
    table.reject(where, pd.Series(reasons, sums.loc[where].index, object))


def checked(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """Finished balance sheets, each with the reason if it cannot be used."""
    assets, debts = rows.loc[:, ASSETS].sum(axis=1), rows.insured + rows.uninsured
    table.reject(rows.name.isna(), "It has no name.")
    table.reject(assets <= 0, "It has no assets.")
    for name in rows.columns.intersection(["insured", *FUNDING, *OPTIONAL]):
        table.reject(rows.loc[:, name] < 0, f"Its figure for {name} is below zero.")
    for reason, (part, whole) in {
        "Its deposits exceed its liabilities.": (rows.deposits, debts),
        "Its borrowing exceeds its liabilities.": (rows.borrowing, debts),
        "Its debts exceed insured, of which they are parts.": (
            rows.filter(DEBTS).sum(axis=1),
            rows.insured,
        ),
        "Its brokered deposits exceed its deposits.": (rows.brokered, rows.deposits),
    }.items():
        table.reject(part > whole * (1 + ROUNDING), reason)
    (worst, hopeless), (rare, tiny) = signs_of_mixed_units(assets, debts).items()
    table.reject(hopeless, f"Its {worst}: check the units.")
    table.note_rows(tiny, f"{rare}: check the units")
    odd = ~tiny & ~debts.between(assets / 2, 2 * assets)
    table.note_rows(odd, "liabilities are under half or over twice the assets, which is rare")
    _say_what_was_read(table, rows.assign(assets=assets, debts=debts).loc[table.reasons.isna()])
    return rows.assign(reason=table.reasons)


def _say_what_was_read(table: Table, usable: pd.DataFrame) -> None:
    unused = table.unused
    said = " ".join([*table.notes, *unused])
    new = {name: text for name, text in table.headings.items() if quote(text) not in said}
    new = {name: text for name, text in new.items() if not name.startswith("column ")}
    renamed = [f"{quote(new[n])} as {n}" for n in new if heading_key(n) not in heading_key(new[n])]
    table.notes += [f"Read {some_of(renamed)}."] * bool(renamed)
    table.notes += [f"These columns were not used: {some_of(unused)}."] * bool(unused)
    for row in usable.head(1).to_dict("records"):
        when = "" if pd.isna(row["date"]) else f" at {row['date']:%Y-%m-%d}"
        equity, unit = row["assets"] - row["debts"], money_unit(usable.head(1))
        leverage = f", so leverage of {row['assets'] / equity:.3g}" if equity > 0 else ""
        table.notes.append(
            f"The first bank is {printable(shorten(row['name'], 60))}{when}, with assets of "
            f"{money(row['assets'], unit)} and equity of {money(equity, unit)}{leverage}."
        )
