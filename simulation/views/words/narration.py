"""One step in a sentence or two: what depositors saw and did, what was sold, and what it cost."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...text import money, number
from ..style import LOSSES
from .story import event_phrase, listing

Row = Mapping[str, Any]
"""One bank's books at one step, as in steps.csv."""

_VISIBLE = 1e-5
"""Flows below this share of liabilities are told as a trickle."""


def narrate(
    before: Row | None, now: Row, unit: str, events: Sequence[Row] = (), *, last: bool = False
) -> str:
    """Tell how a bank got from one row to a later one. `last` marks the end of a converged run.

    `events` is the summary's whole list; those for this bank and these steps are told.
    """
    since = -1 if before is None else before["step"]
    news = [
        event_phrase(event, unit)
        for event in events
        if since < event["step"] <= now["step"] and event["bank"] in (None, now["bank"])
    ]
    opening = [f"News: {listing(news)}."] if news else []
    if before is None:
        return " ".join([*opening, _start(now, unit)])
    if last:
        return " ".join([*opening, _end(now, unit)])
    if not before["settled"]:
        return " ".join([*opening, _panic(before, now, unit)])
    said = _depositors(before, now, unit, eventful=bool(news)), _bank(before, now, unit)
    return " ".join(filter(None, [*opening, *said]))


def _start(now: Row, unit: str) -> str:
    if not now["settled"]:
        return (
            f"Panic: depositors have asked for {money(now['withdrawals'], unit)}. "
            f"Nothing is settled yet; if it were, they would see {_seen(now)}."
        )
    return f"Depositors see {_seen(now)}."


def _end(now: Row, unit: str) -> str:
    if not now["withdrawals"]:
        return f"Depositors see {_seen(now)}. Nobody withdraws."
    unpaid = f", and {money(now['unpaid'], unit)} is left unpaid" if now["unpaid"] else ""
    return f"Nobody moves: the run is over, with {money(now['paid'], unit)} paid out{unpaid}."


def _panic(before: Row, now: Row, unit: str) -> str:
    standing = money(now["withdrawals"], unit)
    if now["settled"]:
        return (
            f"Nobody else cancels, so requests of {standing} are settled. The bank sells "
            f"{money(now['sold'], unit)} of securities and loses "
            f"{money(_lost(now), unit)} of equity."
        )
    if now["suspended"]:
        return f"Withdrawals are suspended, with requests of {standing} waiting."
    cancelled = _flow(before["withdrawals"] - now["withdrawals"], before, unit) or "nothing"
    return (
        f"Were all requests met, depositors would see {_seen(before)}. "
        f"They cancel {cancelled}; {standing} stands."
    )


def _depositors(before: Row, now: Row, unit: str, *, eventful: bool) -> str:
    if now["suspended"]:
        return "Withdrawals are suspended."
    asked = _flow(now["withdrawals"] - before["withdrawals"], before, unit)
    idle = "stay put" if now["uninsured"] else "have nothing left to ask for"
    deed = f"ask for {asked}" if asked else idle
    # After an event, the books that they saw are no longer those of the row before.
    return f"Depositors {deed}." if eventful else f"Depositors see {_seen(before)}, and {deed}."


def _bank(before: Row, now: Row, unit: str) -> str:
    def grew(column: str) -> float:
        change = now[column] - before[column]
        return change if change > _VISIBLE * before["liabilities"] else 0.0

    deeds = []
    if before["cash"] - now["cash"] > _VISIBLE * before["liabilities"]:
        deeds.append(f"pays {money(before['cash'] - now['cash'], unit)} from cash")
    if grew("borrowed"):
        deeds.append(f"borrows {money(grew('borrowed'), unit)}")
    if now["remarked"] and not before["remarked"]:
        deeds.append("re-marks its whole HtM book")
    if grew("sold"):
        deeds.append(f"sells {money(grew('sold'), unit)} as the price slips to {now['price']:.4f}")
    if grew("unpaid"):
        deeds.append(f"leaves {money(grew('unpaid'), unit)} unpaid")
    if (lost := _lost(now) - _lost(before)) > _VISIBLE * before["liabilities"] / 100:
        cause = "" if now["sold"] > before["sold"] or deeds else " as the market falls"
        deeds.append(f"loses {money(lost, unit)} of equity{cause}")
    if before["solvent"] and not now["solvent"]:
        deeds.append("is now insolvent")
    return f"The bank {listing(deeds)}." if deeds else ""


def _seen(row: Row) -> str:
    if not row["solvent"]:
        return "a bank with no equity"
    low, high = row["lowest_threshold"], row["highest_threshold"]
    limit = (
        f"a threshold of {low:g}"
        if low == high
        else f"thresholds of {number(low)} to {number(high)}"
    )
    return f"leverage of {row['leverage']:,.2f} against {limit}"


def _flow(amount: float, before: Row, unit: str) -> str:
    if amount > _VISIBLE * before["liabilities"]:
        return money(amount, unit)
    return "a trickle" if amount > 0 else ""


def _lost(row: Row) -> float:
    return sum(row[column] for column in LOSSES)
