"""Who loses when a bank fails, and how that differs from who was left unpaid."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...results.record import Record
from ...text import listing, money
from ..columns import places_of
from ..style import CREDITORS
from ..system_view import losses_of

Rows = Sequence[Mapping[str, Any]]
"""Rows of the summary's `resolution`."""

_ROUNDING = 1e-9


def who_loses(row: Mapping[str, Any], unit: str) -> str:
    """One sentence for a failed bank's row."""
    lost = {kind: row[f"{kind}_loss"] for kind in CREDITORS}
    least = _ROUNDING * (row["estate"] + sum(lost.values()))
    amounts = {kind: money(amount, unit) for kind, amount in lost.items() if amount > least}
    if not amounts:
        return "No depositor or other creditor loses anything, and nor does the insurance fund."
    uninsured, insured = (amounts.pop(kind, "nothing") for kind in ("uninsured", "insured"))
    others = [f"{CREDITORS[kind].name.lower()} {amount}" for kind, amount in amounts.items()]
    losers = [f"Uninsured depositors lose {uninsured}", f"the insurance fund {insured}", *others]
    return f"{listing(losers)}."


def who_loses_in_all(record: Record) -> str:
    """The same, for all the failed banks together."""
    failed = record.resolution
    together = {"estate": failed["estate"].sum(), **losses_of(record, failed)}
    return who_loses(together, record.config.unit)


def losses_in_brief(record: Record) -> list[str]:
    """One sentence, if any bank has failed."""
    if not (rows := record.summary["resolution"]):
        return []
    losers = who_loses_in_all(record)
    return [f"With {loans_counted(record, rows)}, {losers[0].lower()}{losers[1:]}"]


def describe_losses(record: Record) -> list[str]:
    """What the failed banks leave, who bears the shortfall, and who waits for their money."""
    if not (rows := record.summary["resolution"]):
        return _unpaid(record)
    unit, places = record.config.unit, places_of(record, [row["bank"] for row in rows])
    estate = money(sum(row["estate"] for row in rows), unit)
    debts = record.grid("liabilities")[-1, places]
    leaves = "leave" if rows[1:] else "leaves"
    if not record.converged:
        leaves = "would by now leave"
    lines = [
        f"The failed bank{'s' * bool(rows[1:])} {leaves} an estate of {estate} for debts of "
        f"{money(debts.sum(), unit)}, with {loans_counted(record, rows)}.",
        *_surplus(rows, debts, unit),
        *winding_up(record),
        who_loses_in_all(record),
        *_passed_on(record, rows),
    ]
    if any(row["insured_loss"] > _ROUNDING * row["estate"] for row in rows):
        lines.append("Insured depositors lose nothing, since the fund repays them.")
    return lines + _unpaid(record)


def loans_counted(record: Record, rows: Rows) -> str:
    """What the failed banks' loans were taken to be worth, which is an input."""
    places = places_of(record, [row["bank"] for row in rows])
    recoveries = [record.config.banks[place].loan_recovery for place in places]
    shares = dict.fromkeys(f"{100 * share:.3g}%" for share in (min(recoveries), max(recoveries)))
    part = f"{' to '.join(shares)} of " * (min(recoveries) < 1)
    return f"loans counted at {part}book value"


def winding_up(record: Record) -> list[str]:
    """Why an estate is less than the books show, where HtM securities are still held at cost."""
    if not (rows := record.summary["resolution"]):
        return []
    places = places_of(record, [row["bank"] for row in rows])
    htm, hidden = (record.grid(name)[-1, places] for name in ("htm", "hidden_loss"))
    recovery = [record.config.banks[place].htm_recovery for place in places]
    if (lost := (htm - (htm - hidden) * recovery).sum()) <= _ROUNDING * htm.sum():
        return []
    cost = money(lost, record.config.unit)
    return [f"Winding up a failed bank re-marks its HtM securities, which costs a further {cost}."]


def _surplus(rows: Rows, debts: np.ndarray, unit: str) -> list[str]:
    """Why the losses at several banks exceed the gap between all their debts and estates."""
    spare = [row["estate"] - owed for row, owed in zip(rows, debts, strict=True)]
    least = _ROUNDING * debts.sum()
    if max(spare) <= least or min(spare) >= -least:
        return []
    amount = money(sum(each for each in spare if each > 0), unit)
    return [f"Of that estate, {amount} is more than its own bank owes, and pays no other's debts."]


def _passed_on(record: Record, rows: Rows) -> list[str]:
    once = losses_of(record, record.resolution)["unsecured_loss"]
    passed_on = sum(row["unsecured_loss"] for row in rows) - once
    if passed_on <= _ROUNDING * sum(row["estate"] + row["unsecured_loss"] for row in rows):
        return []
    return [
        f"Failed banks pass on to their own creditors {money(passed_on, record.config.unit)} of "
        "what they lost on loans to banks. These totals count it once."
    ]


def _unpaid(record: Record) -> list[str]:
    banks = [bank for bank in record.summary["banks"] if bank["depositors"].get("unpaid")]
    if not banks:
        return []
    fates = sum((Counter(bank["depositors"]) for bank in banks), Counter[str]())
    whose = banks[0]["name"] if len(banks) == 1 else f"{len(banks):,} banks"
    at = f" at {whose}" * (len(record.config.banks) > 1)
    asked = money(sum(bank["final"]["unpaid"] for bank in banks), record.config.unit)
    out = f" Another {fates['out']:,} got all their money out in time." * bool(fates["out"])
    return [
        f"Depositors{at} not paid all that they asked for: {fates['unpaid']:,} of "
        f"{fates.total():,}. They wait for {asked}, which is their claim and not their loss.{out}"
    ]
