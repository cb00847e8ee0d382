"""What it would take to save a bank, or to break one, in words."""

from __future__ import annotations

import math
from collections.abc import Mapping
from decimal import ROUND_CEILING, Context
from itertools import takewhile
from typing import TYPE_CHECKING, Any, NamedTuple

from ...text import counted, listing, money
from ...views.style import failures

if TYPE_CHECKING:
    import pandas as pd

Data = Mapping[str, Any]

POLICY_NAMES = {
    "injection": "New capital",
    "guarantee": "Guarantee",
    "facility": "Line against securities",
    "loan_facility": "Line against loans",
}
SHOCK_NAMES = {"rumour": "Rumour", "price_shock": "Price fall", "rate_shock": "Rate rise"}
AIMS = {"survive": "survive", "keep-htm": "survive with its HtM book"}
_PHRASES = {
    "injection": "{} of new capital",
    "guarantee": "a guarantee of {} of its uninsured deposits",
    "facility": "a credit line of {} against its securities",
    "loan_facility": "a credit line of {} against its loans",
    "rumour": "a rumour of {}",
    "price_shock": "a price fall of {}",
    "rate_shock": "a rate rise of {}",
}
_COLLATERAL = {"facility": "securities", "loan_facility": "loans"}
_STATES = {
    "illiquid": "it is illiquid",
    "insolvent": "it is insolvent",
    "htm_remarked": "its HtM book is re-marked",
}
_UPWARDS = Context(prec=4, rounding=ROUND_CEILING)
_ALIKE = 1.005
"""Costs of delay within this ratio are one cost, found twice."""


class Delay(NamedTuple):
    bank: str
    aim: str
    table: pd.DataFrame
    """The least of each policy, by step."""
    keeping_htm: pd.DataFrame | None
    """If the aim is only to survive, the same for the stricter aim, up to the cliff."""
    milestones: Mapping[str, int | None]
    """Of the bank left to itself."""


def digits(size: float) -> str:
    """Four figures, rounded up, so that the amount as printed still suffices."""
    return f"{_UPWARDS.create_decimal(f'{size:.12g}').normalize():,f}"


def amount(kind: str, size: float, unit: str) -> str:
    """The size of an event of this kind, with its unit."""
    if kind in {"guarantee", "price_shock", "rate_shock"}:
        return digits(100 * size) + (" points" if kind == "rate_shock" else "%")
    return money(1, unit).replace("1.00", digits(size), 1)


def in_need(summary: Data) -> list[Data]:
    """The banks that miss the aim: first those whose capital saves most others, then the cheap."""

    def priority(bank: Data) -> tuple[int, float]:
        saved = bank["rescues"]["injection"].get("also_saves", ())
        return -len(saved), math.inf if bank["injection"] is None else bank["injection"]

    return sorted((bank for bank in summary["banks"] if "rescues" in bank), key=priority)


def with_headroom(summary: Data) -> list[Data]:
    """The sound banks that were searched, from the one that the least rate rise or fall breaks."""

    def fragility(bank: Data) -> list[float]:
        return [math.inf if size is None else size for size in reversed(bank["headroom"].values())]

    return sorted((bank for bank in summary["banks"] if bank.get("headroom")), key=fragility)


def rescue_story(summary: Data) -> list[str]:
    """In full for the first bank in need or, if there is none, for the most fragile."""
    banks, unsafe, unit = summary["banks"], in_need(summary), summary["unit"]
    if not unsafe:
        lines = [line for bank in with_headroom(summary)[:1] for line in _headroom(bank, unit)]
        if len(banks) > 1:
            weakest = with_headroom(summary)[0]["name"]
            lines[0] = f"None of these {len(banks):,} banks needs a rescue."
            lines[0] += f" The most fragile is {weakest}."
        return lines
    bank, lines = unsafe[0], []
    if len(unsafe) > 1 and bank["injection"] is not None:
        lines.append(_whom_to_rescue(bank, unit))
    lines.append(f"Left alone, {bank['name']} {_ending(bank['unaided'])}.")
    if ways := [_phrase(kind, bank[kind], unit) for kind in POLICY_NAMES if bank[kind] is not None]:
        lines[-1] += f" To {AIMS[summary['aim']]}, it needs at step 0 {', or '.join(ways)}."
    for kind, rescue in bank["rescues"].items():
        if bank[kind] is None:
            lines.append(_why_not(kind, rescue, unit, summary["has_outflows"]))
            continue
        lines += [f"That guarantee leaves less that can run. {note}" for note in rescue["notes"]]
        if rescue["too_much"]:
            worse = _phrase(kind, rescue["too_much"], unit)
            lines.append(f"More is not always better: {worse} does not work.")
    return lines


def delay_story(delay: Delay, unit: str) -> list[str]:
    """How long the first price of new capital holds, and what it comes to next."""
    if not (rise := _rise_in_cost(delay)):
        return []
    holds, step, cost, state = rise
    price = "no amount works" if math.isnan(cost) else f"it takes {_about(cost, unit)}"
    waiting = f"Waiting until step {holds} takes no more capital. " * bool(holds)
    return [f"{waiting}At step {step}{state and f', once {state}'}, {price}."]


def delay_headline(delay: Delay, unit: str) -> str:
    if not (rise := _rise_in_cost(delay)):
        return f"The cost of delay at {delay.bank}"
    holds, step, cost, state = rise
    first = _about(delay.table["injection"].iloc[0], unit)
    then = "none will do" if math.isnan(cost) else _about(cost, unit)
    when = f"once {state}" if state else f"at step {step}"
    return f"{delay.bank} needs {first} of capital up to step {holds}, and {then} {when}"


def _about(cost: float, unit: str) -> str:
    """A cost of delay is not known to the dollar."""
    return money(float(f"{cost:.4g}"), unit)


def _rise_in_cost(delay: Delay) -> tuple[int, int, float, str] | None:
    """The last step at the first cost, and then a dearer step: past the cliff, if that is dearer.

    That comes with its cost, and with the worst that has befallen the bank by then.
    """
    milestones = delay.milestones
    costs = dict(zip(delay.table.index.tolist(), delay.table["injection"].tolist(), strict=True))
    steps = list(costs)
    cheap = list(takewhile(lambda step: costs[step] <= _ALIKE * costs[steps[0]], steps))
    if not (cheap and (dear := steps[len(cheap) :])):
        return None
    step = next((step for step in dear if step > (milestones["htm_remarked"] or 0)), dear[0])
    reached = (name for name in _STATES if (at := milestones[name]) is not None and at < step)
    return cheap[-1], step, costs[step], _STATES.get(next(reached, ""), "")


def caveats(summary: Data) -> list[str]:
    """How far the answers were confirmed, and what they depend on."""
    banks, unsafe = summary["banks"], in_need(summary)
    doubted = [
        f"{(POLICY_NAMES | SHOCK_NAMES)[kind].lower()} at {bank['name']}"
        for bank in banks
        for kind in bank["unconfirmed"]
    ]
    lines = []
    if doubted:
        lines.append(f"The agents find no sharp edge, so take as rough: {listing(doubted)}.")
    elif any(any(map((bank.get("headroom") or bank).get, _PHRASES)) for bank in banks):
        lines.append(
            "The agents confirm each amount at step 0: it is enough, and 0.1% less is not."
        )
    if summary["seed"] is not None:
        lines.append(_describe_seeds(summary["seed"], summary["rules"], unsafe))
    if any(bank.get("headroom") and "rate_shock" not in bank["headroom"] for bank in banks):
        lines.append("To try a rate rise, give each market a duration: --set market.duration=5.")
    if unsafe and summary["has_outflows"]:
        lines.append("The config's outflows are inputs, so no rescue calms them.")
    elif unsafe and summary["start"] == "calm":
        lines.append("For a rescue that also withstands a panic, add --set run.start=panic.")
    return lines + _not_searched(summary)


def _not_searched(summary: Data) -> list[str]:
    """Who was left out. If banks were asked for by name, the others' ends are not known."""
    is_sound = {bank["name"]: bank["meets_aim"] for bank in summary["banks"]}
    kinds = {False: " in need of a rescue", True: " in no need of a rescue", None: ""}
    lines = []
    for sound, which in kinds.items():
        if names := [name for name in summary["not_searched"] if is_sound.get(name) is sound]:
            lines.append(f"Not searched, {counted(len(names), 'bank')}{which}: {listing(names)}.")
    return lines + ["To search any of them, name it with --bank."] * bool(lines)


def _phrase(kind: str, size: float, unit: str) -> str:
    return _PHRASES[kind].format(amount(kind, size, unit))


def _ending(end: Data) -> str:
    if faults := failures(end):
        return f"ends {listing(faults)}"
    return "has its HtM book re-marked" if end["remarked"] else "survives"


def _whom_to_rescue(bank: Data, unit: str) -> str:
    capital = _phrase("injection", bank["injection"], unit)
    if saved := bank["rescues"]["injection"]["also_saves"]:
        return f"Rescuing {bank['name']} does most: {capital} also saves {listing(saved)}."
    return f"None of these amounts of capital saves a second bank. {bank['name']} needs the least."


def _why_not(kind: str, rescue: Data, unit: str, has_outflows: bool) -> str:
    end, most = rescue["end"], money(rescue["exposure"], unit)
    collateral = _COLLATERAL.get(kind)
    if collateral and not rescue["size"]:
        return f"It has no {collateral} to pledge for a credit line."
    tried = {
        "injection": f"No amount of new capital works: even with {most}",
        "guarantee": "No guarantee works: even with every deposit covered",
    }.get(kind, f"No line against its {collateral} works: even with {most}, against all of them")
    if rescue["check"] == "not_converged":
        return f"{tried}, the run does not stop within run.max_steps."
    if end["stage"] == 4:
        asked, paid = money(end["withdrawals"], unit), money(end["paid"], unit)
        cause = f"Depositors ask for {asked}, and it can pay {paid}"
        cause += ": borrowing does not lower leverage" * bool(collateral and not has_outflows)
    elif not end["solvent"]:
        cause = "The losses exceed its equity"
        cause += ", to which this adds nothing" * (kind != "injection")
    else:
        cause = "The config's own events or rules bring that about, and any at step 0 come first"
    return f"{tried}, it {_ending(end)}. {cause}."


def _headroom(bank: Data, unit: str) -> list[str]:
    shocks = bank["headroom"] or {}
    lines = [f"{bank['name']} {_ending(bank['unaided'])} and needs no rescue."]
    if bank["unaided"]["remarked"]:
        lines = [f"{bank['name']} survives with no rescue, though its HtM book is re-marked."]
    if breaks := [_phrase(kind, size, unit) for kind, size in shocks.items() if size is not None]:
        lines.append(f"At step 0, it is broken by {', or '.join(breaks)}.")
    if harmless := [SHOCK_NAMES[kind].lower() for kind, size in shocks.items() if size is None]:
        lines.append(f"No {' or '.join(harmless)} breaks it.")
    return lines


def _describe_seeds(seed: int, rules: list[str], unsafe: list[Data]) -> str:
    line = f"These amounts are for seed {seed}"
    line += f", and for {listing(rules)}." if rules else "."
    rescues = unsafe[0]["rescues"] if unsafe else {}
    scores = [
        f"{POLICY_NAMES[kind].lower()} {rescue['other_seeds']['works']}"
        for kind, rescue in rescues.items()
        if rescue.get("other_seeds")
    ]
    if not scores:
        return f"{line} Another seed may give others."
    tried = next(r["other_seeds"]["tried"] for r in rescues.values() if r.get("other_seeds"))
    return f"{line} Of {tried} other seeds, they save {unsafe[0]['name']} in: {', '.join(scores)}."
