"""A whole run in a few plain sentences."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from ....model.balance_sheet import Stage, fails
from ...config import Config
from ...text import money, shorten
from ..style import state_name

_MOST_NAMED = 6

_VERDICTS = {
    "match": "The agents stopped at {basis}, with an error of {error:.2g} of liabilities.",
    "within_bounds": "The agents stopped within the bounds on {basis}.",
    "no_prediction": "Theory does not say where this run ends: {basis}.",
    "not_converged": "The run hit max_steps. Raise run.max_steps or run.speed.",
    "mismatch": "The agents missed {basis} by {error:.1e} of liabilities.",
}
_EVENTS = {
    "rumour": "a rumour pulls {money} out of {bank}",
    "price_shock": "security prices fall by {percent}",
    "rate_shock": "interest rates move by {percent}",
    "threshold_shift": "thresholds at {bank} move by {signed}",
    "recognition": "{bank} recognises a hidden loss of {money}",
    "guarantee": "a guarantee covers {money} of deposits at {bank}",
    "injection": "{bank} gets {money} of new capital",
    "suspension": "withdrawals are suspended at {bank}, freezing {money}",
    "facility": "the central bank opens a line of {money} to {bank}",
}


def story(config: Config, summary: Mapping[str, Any]) -> list[str]:
    """What happened, from the opening to who was left unpaid."""
    banks, unit = summary["banks"], config.unit
    if config.run.start == "panic":
        lines = ["The run opens in a panic: everyone who is watching has asked for everything."]
    else:
        lines = []
    lines += _events(summary["events"], unit)
    lines.append(headline(summary))
    if len(banks) == 1:
        lines += _one_bank(banks[0], summary["price"], unit)
    else:
        lines += _system(config, summary)
    return lines


def headline(summary: Mapping[str, Any]) -> str:
    """The outcome in one sentence, fit for a title."""
    banks, steps = summary["banks"], summary["steps"]
    total = sum(bank["final"]["withdrawals"] for bank in banks)
    amount = money(total, summary["unit"])
    who = shorten(banks[0]["name"], 60) if len(banks) == 1 else f"{len(banks):,} banks"
    if not summary["converged"]:
        return f"The run on {who} is still going at step {steps:,}, with {amount} requested."
    if len(banks) > 1:
        failed = sum(has_failed(bank["final"]) for bank in banks)
        ending = {0: "none fails", 1: "1 fails"}.get(failed, f"{failed:,} fail")
        return f"Depositors ask {who} for {amount}; {ending}."
    final = banks[0]["final"]
    if not total:
        return f"No money leaves {who}{'' if final['solvent'] else ', though it is insolvent'}."
    ending = state_name(final["stage"], final["solvent"])
    return f"The run on {who} stops at {amount}: {ending}."


def verdict(summary: Mapping[str, Any]) -> str:
    """How the run compares with theory."""
    return _VERDICTS[summary["check"]].format(**summary)


def has_failed(outcome: Mapping[str, Any]) -> bool:
    return fails(outcome["stage"], outcome["solvent"])


def event_phrase(event: Mapping[str, Any], unit: str) -> str:
    """An entry of the summary's events, as a clause."""
    amount = event["amount"]
    return _EVENTS[event["kind"]].format(
        bank=event["bank"],
        money=money(amount, unit),
        percent=f"{100 * amount:.3g}%",
        signed=f"{amount:+g}",
    )


def merge_events(events: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Make one entry of an event that reached several banks at once."""
    groups: dict[tuple[int, str], list[dict[str, Any]]] = {}
    for event in events:
        groups.setdefault((event["step"], event["kind"]), []).append(event)
    merged = []
    for (_, kind), group in groups.items():
        if len(group) <= 2:
            merged += group
            continue
        keys = group[0].keys() & {"amount", "outlay", "exposure"}
        totals = {key: sum(event[key] for event in group) for key in keys}
        if kind in {"threshold_shift", "price_shock"}:
            merged += list({e["amount"]: e | {"bank": "several banks"} for e in group}.values())
        else:
            merged.append(group[0] | totals | {"bank": f"the group of {len(group):,} banks"})
    return merged


def _events(events: list[dict[str, Any]], unit: str) -> list[str]:
    lines = []
    for event in merge_events(events):
        drawn = (
            f", of which {money(event['outlay'], unit)} is drawn"
            if event["kind"] == "facility"
            else ""
        )
        lines.append(f"At step {event['step']:,}, {event_phrase(event, unit)}{drawn}.")
    if len(lines) > _MOST_NAMED:
        lines[_MOST_NAMED:] = [f"The summary lists {len(lines) - _MOST_NAMED:,} more events."]
    return lines


def _one_bank(bank: Mapping[str, Any], price: float, unit: str) -> list[str]:
    final, lines = bank["final"], []
    phrases = {
        "cash_gone": "its cash is gone",
        "htm_remarked": "it re-marks its HtM book",
        "insolvent": "it is insolvent",
        "illiquid": "it can pay no more",
    }
    reached = sorted(
        ((step, phrases[name]) for name, step in bank["milestones"].items() if step is not None),
        key=lambda item: item[0],
    )
    by_step: dict[int, list[str]] = {}
    for step, phrase in reached:
        by_step.setdefault(step, []).append(phrase)
    if by_step:
        told = "; ".join(f"at step {step:,} {listing(said)}" for step, said in by_step.items())
        lines.append(f"A{told[1:]}.")
    if bank["milestones"]["illiquid"] is not None and final["stage"] != Stage.ILLIQUID:
        lines.append("The rescue then pays those who were waiting.")
    if final["sold"]:
        lost = money(sum(bank["losses"].values()), unit)
        lines.append(
            f"It sells {money(final['sold'], unit)} of securities, the price ends at {price:.4f}, "
            f"and {lost} of equity is lost, leaving {money(final['equity'], unit)}."
        )
    return lines + _unpaid([bank], unit)


def _system(config: Config, summary: Mapping[str, Any]) -> list[str]:
    banks, unit = summary["banks"], config.unit
    lines = []
    if failed := [bank["name"] for bank in banks if has_failed(bank["final"])]:
        lines.append(f"Illiquid or insolvent: {listing(failed)}.")
    if sold := sum(bank["final"]["sold"] for bank in banks):
        lost = money(sum(sum(bank["losses"].values()) for bank in banks), unit)
        lines.append(
            f"They sell {money(sold, unit)} of securities, the price ends at "
            f"{summary['price']:.4f}, and {lost} of equity is lost."
        )
    best = max(banks, key=lambda bank: bank["first_mover_advantage"])
    if config.market.settlement == "order_book" and best["first_mover_advantage"] > 1e-9 * sold:
        gain = money(best["first_mover_advantage"], unit)
        lines.append(
            f"By selling early, {best['name']} raises {gain} more than at the average price."
        )
    return lines + _unpaid(banks, unit)


def _unpaid(banks: list[Mapping[str, Any]], unit: str) -> list[str]:
    fates: Counter[str] = Counter()
    for bank in banks:
        fates.update(bank["depositors"])
    if not fates["unpaid"]:
        return []
    owed = money(sum(bank["final"]["unpaid"] for bank in banks), unit)
    return [
        f"Depositors left unpaid: {fates['unpaid']:,} of {fates.total():,}, owed {owed}. "
        f"Fully out in time: {fates['out']:,}."
    ]


def listing(items: list[str]) -> str:
    """a, b and c, cut short if long."""
    if len(items) > _MOST_NAMED:
        items = [*items[: _MOST_NAMED - 1], f"{len(items) - _MOST_NAMED + 1:,} more"]
    comma = "; " if any(", " in item for item in items) else ", "
    return " and ".join(filter(None, [comma.join(items[:-1]), items[-1]]))
