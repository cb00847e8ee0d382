"""Events and milestones in words: a label for a chart, and a clause for a sentence."""

from collections import Counter
from collections.abc import Mapping
from typing import Any, NamedTuple

from ...config import Config
from ...config.consistency import price_factors
from ...config.events import BankEvent, Event, Outflow, RateShock, When, parts
from ...results.observed import closing_steps, planned_steps
from ...results.record import Record
from ...text import MOST_NAMED, counted, listing, money


class Wording(NamedTuple):
    label: str
    clause: str


EVENTS = {
    "rumour": Wording("rumour", "a rumour pulls {money} out of {bank}"),
    "outflow": Wording("outflow", "depositors ask {bank} for {money}"),
    "loan_loss": Wording("loan loss", "{bank} writes off {money} of its loans"),
    "price_shock": Wording("price shock", "the price of {market} falls by {percent}%"),
    "rate_shock": Wording("rate shock", "interest rates {move} by {points}"),
    "threshold_shift": Wording("threshold shift", "thresholds at {bank} move by {signed}"),
    "recognition": Wording("losses recognised", "{bank} recognises a hidden loss of {money}"),
    "guarantee": Wording("guarantee", "a guarantee covers {money} of deposits at {bank}"),
    "injection": Wording("new capital", "{bank} gets {money} of new capital"),
    "suspension": Wording("suspension", "withdrawals are suspended at {bank}, freezing {money}"),
    "facility": Wording(
        "central-bank line", "the central bank opens a line of {money} to {bank}{on}"
    ),
}
MILESTONES = {
    "cash_gone": Wording("cash gone", "runs out of cash"),
    "htm_remarked": Wording("HtM re-marked", "re-marks its HtM book"),
    "insolvent": Wording("insolvent", "becomes insolvent"),
    "illiquid": Wording("illiquid", "can pay no more"),
}


def fired_events(record: Record) -> list[dict[str, Any]]:
    """The summary's events, each with its `label`, `market` and `collateral`, or else None.

    An outflow, a credit line or a shock of nothing is no news, and is left out. An event that a
    suspension put off has missed its date, and its label says so.
    """
    fired = []
    for event in record.summary["events"]:
        stated = record.config.events[event["index"]]
        terms = {key: getattr(stated, key, None) for key in ("label", "market", "collateral")}
        if stated.label and not stated.when and event["step"] not in planned_steps(stated):
            terms["label"] = f"Put off from {stated.label}"
        if event["amount"] or event["kind"] not in (
            "outflow",
            "facility",
            "price_shock",
            "rate_shock",
        ):
            fired.append(event | terms)
    return fired


def event_phrase(event: Mapping[str, Any], unit: str) -> str:
    """An event that has fired, as a clause."""
    amount = event["amount"]
    points = f"{100 * abs(amount):.3g}"
    return EVENTS[event["kind"]].clause.format(
        bank=event["bank"],
        market=event.get("market") or "securities",
        money=money(amount, unit),
        percent=points,
        points=f"{points} percentage point{'s' * (points != '1')}",
        move="fall" if amount < 0 else "rise",
        signed=f"{amount:+g}",
        on=" against its loans" * (event.get("collateral") == "loans"),
    )


def step_in_words(step: int, label: str | None) -> str:
    return f"step {step:,} ({label})" if label else f"step {step:,}"


def merge_events(events: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Make one entry of an event that reached several banks at once."""
    groups: dict[tuple[Any, ...], list[dict[str, Any]]] = {}
    for event in events:
        alike = event["kind"], event["step"], event.get("label"), event.get("collateral")
        groups.setdefault(alike, []).append(event)
    merged = []
    for (kind, *_), group in groups.items():
        if len(group) <= 2 or group[0]["bank"] is None:
            merged += group
        elif kind == "threshold_shift":
            merged += {e["amount"]: e | {"bank": "several banks"} for e in group}.values()
        else:
            keys = group[0].keys() & {"amount", "outlay", "exposure"}
            totals = {key: sum(event[key] for event in group) for key in keys}
            merged.append(group[0] | totals | {"bank": f"the group of {len(group):,} banks"})
    return merged


def describe_events(record: Record) -> list[str]:
    """A sentence for each event that fired, and then what never happened."""
    events = merge_events(_join_outflows(fired_events(record)))
    lines = [_sentence(record.config, event) for event in events[:MOST_NAMED]]
    if more := events[MOST_NAMED:]:
        lines.append(f"The summary lists {counted(len(more), 'more event')}.")
    return lines + _oversized_accounts(record) + what_never_happened(record)


def _oversized_accounts(record: Record) -> list[str]:
    """A warning, where nobody watches and a rumour wakes over twice as much as it takes."""
    config = record.config
    sleeping = {
        bank.name: bank.uninsured / bank.depositors.count
        for bank in config.banks
        if not bank.depositors.awake
    }
    rumours = (event for event in record.summary["events"] if event["kind"] == "rumour")
    names = [
        each["bank"] for each in rumours if 0 < 2 * each["amount"] < sleeping.get(each["bank"], 0)
    ]
    if not names:
        return []
    name = max(names, key=sleeping.__getitem__)
    return [
        "A rumour wakes the whole of each account that it touches, so this one does more than its "
        f"size suggests: an account at {name} averages {money(sleeping[name], config.unit)}. "
        "For smaller accounts, raise depositors.count."
    ]


def what_never_happened(record: Record) -> list[str]:
    """The events that waited in vain or came too late, and the outflows that found no deposits."""
    config, fired, lines = record.config, record.summary["events"], []
    late = _too_late(record)
    places = {event["index"] for event in fired} | late.keys()
    idle = [
        f"the {EVENTS[event.kind].label} for when {_condition(event.when)}"
        for place, event in enumerate(config.events)
        if event.when and place not in places
    ]
    if idle:
        is_cut_off = record.check == "not_converged"
        lines.append(f"{'Yet to come' if is_cut_off else 'Never set off'}: {listing(idle)}.")
    if late:
        whom = "the bank is" if len(closing_steps(record)) == 1 else "each bank concerned is"
        missed = listing(list(dict.fromkeys(late.values())))
        lines.append(f"Nothing comes of {missed}, as {whom} closed by then.")
    return lines + cancelled_outflows(record)


def _too_late(record: Record) -> dict[int, str]:
    """By their places in the config, the events that found a bank closed, in words."""
    config, closed, late = record.config, closing_steps(record), {}
    if not closed:
        return late
    fired = Counter((event["index"], event["bank"]) for event in record.summary["events"])
    for place, event in enumerate(config.events):
        if isinstance(event, BankEvent):
            reached = [bank for bank in closed if event.bank in (None, bank)]
        else:  # prices move for as long as any bank is open
            reached = [None] * (len(closed) == len(config.banks))
        missed = [bank for bank in reached if fired[place, bank] < parts(event)]
        if missed and _fell_due(record, event):
            rest = "the rest of " * any(fired[place, bank] for bank in missed)
            label = f" ({event.label})" if event.label else ""
            where = counted(len(missed), "bank") if missed[1:] else missed[0]
            at = f" at {where}" if where and len(config.banks) > 1 else ""
            late[place] = f"{rest}the {EVENTS[event.kind].label}{label}{at}"
    return late


def _fell_due(record: Record, event: Event) -> bool:
    """Whether it has a step, or waited for a milestone that came."""
    if not (when := event.when):
        return True
    names = ("insolvent", "illiquid") if when.reaches == "fails" else (when.reaches,)
    banks = (bank for bank in record.summary["banks"] if when.bank in (None, bank["name"]))
    return any(bank["milestones"][name] is not None for bank in banks for name in names)


def cancelled_outflows(record: Record) -> list[str]:
    """A sentence, if a guarantee or earlier withdrawals left the outflows too little to take."""
    config, fired = record.config, record.summary["events"]
    uninsured = {bank.name: bank.uninsured for bank in config.banks}
    outflows = [
        (stated.amount_of(uninsured[event["bank"]]) / stated.steps, event["amount"])
        for event in fired
        if isinstance(stated := config.events[event["index"]], Outflow)
    ]
    due, missed = sum(due for due, _ in outflows), sum(due - taken for due, taken in outflows)
    if missed <= 1e-6 * due:
        return []
    amount = money(missed, config.unit)
    return [f"Of the outflows, {amount} never happens, since they take only uninsured deposits."]


def _join_outflows(events: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Put together the parts of an outflow that is spread out. Each event gets a `last_step`."""
    whole: dict[tuple[int, str | None], dict[str, Any]] = {}
    for part in events:
        event = whole.setdefault((part["index"], part["bank"]), part | {"amount": 0})
        amount = event["amount"] + part["amount"]
        event.update(amount=amount, last_step=part["step"], label=part["label"])
    return list(whole.values())


def _sentence(config: Config, event: Mapping[str, Any]) -> str:
    stated = config.events[event["index"]]
    first, last = event["step"], step_in_words(event["last_step"], event["label"])
    clauses = [f"At {last}" if first == event["last_step"] else f"From step {first:,} to {last}"]
    if stated.when:
        clauses.append(f"{counted(stated.when.delay, 'step')} after {_condition(stated.when)}")
    clauses.append(event_phrase(event, config.unit))
    if event["kind"] == "facility":
        clauses.append(f"of which {money(event['outlay'], config.unit)} is drawn")
    if isinstance(stated, RateShock) and stated.change:
        clauses.append(_repricing(config, stated))
    return ", ".join(clauses) + "."


def _condition(when: When) -> str:
    deed = "fails" if when.reaches == "fails" else MILESTONES[when.reaches].clause
    return f"{when.bank or 'a bank'} {deed}"


def _repricing(config: Config, shock: RateShock) -> str:
    names = config.markets or ["securities"]
    factors = zip(names, price_factors(shock, config.curves), strict=True)
    moves = [f"{name} by {abs(1 - factor):.1%}" for name, factor in factors if factor != 1]
    verb = "lifts" if shock.change < 0 else "lowers"
    return f"which {verb} the price of {listing(moves)}" if moves else "which moves no price"
