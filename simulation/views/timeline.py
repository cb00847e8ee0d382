"""Which steps and banks of a run to show, and what to mark on the way."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from ..results.observed import closing_steps
from ..results.record import Record
from ..text import shorten
from .narrative.events import EVENTS, MILESTONES, fired_events, merge_events
from .style import failures

_VISIBLE = 1e-2
"""Steps are run together until they make up this share of all that moves in a run."""
_LEAST_PACE = 0.06


@dataclass(frozen=True)
class Mark:
    """A milestone or an event."""

    step: int
    kind: str
    """A key of MILESTONES or of EVENTS, "settled" for the end of a panic, or "closed"."""
    label: str
    """A word or two, or the label that the config gives the event, such as a date."""

    @property
    def is_event(self) -> bool:
        return self.kind in EVENTS


def shown_banks(record: Record, most: int, including: str | None = None) -> list[str]:
    """All the banks if they fit. Otherwise those that fail, then those with the largest runs."""
    banks = record.summary["banks"]
    if len(banks) > most:
        banks = sorted(banks, key=lambda b: (not failures(b["final"]), -b["final"]["withdrawals"]))
    names = [bank["name"] for bank in banks[:most]]
    return names if including is None or including in names else [*names[:-1], including]


def marks(record: Record, bank: str | None = None) -> list[Mark]:
    """A bank's milestones and the events that reach it, or without a bank, all events."""
    found: list[Mark] = []
    outflows = set()
    for event in merge_events(
        [e for e in fired_events(record) if bank is None or e["bank"] in (None, bank)]
    ):
        step, kind = event["step"], event["kind"]
        label = shorten(event.get("label") or EVENTS[kind].label, 32)
        if kind == "outflow":  # one that is spread over several steps is marked at the first
            outflows.add((step, label))
            if (step - 1, label) in outflows:
                continue
        found.append(Mark(step, kind, label))
    settled = record.grids["step"][record.grids["settled"]]
    if record.config.run.start == "panic" and len(settled):
        found.append(Mark(int(settled[0]), "settled", "settled"))
    for entry in record.summary["banks"]:
        if entry["name"] == bank:
            found += [
                Mark(step, kind, MILESTONES[kind].label)
                for kind, step in entry["milestones"].items()
                if step is not None
            ]
    if bank in (closed := closing_steps(record)):
        found.append(Mark(closed[bank], "closed", "closed"))
    return sorted(found, key=lambda mark: mark.step)


def shown_steps(record: Record, most: int = 200, banks: Sequence[str] | None = None) -> list[int]:
    """At most `most` recorded steps, with the first, the last, events and milestones kept.

    Steps in which next to nothing moves are left out, such as the long tail of a run that is
    converging. Movement and milestones are those of `banks`, by default all of them.
    """
    steps = record.grids["step"][:, 0]
    wanted = {bank.name for bank in record.config.banks} if banks is None else set(banks)
    chosen = np.array([bank.name in wanted for bank in record.config.banks])

    reached = [
        step
        for bank in record.summary["banks"]
        if bank["name"] in wanted
        for step in bank["milestones"].values()
        if step is not None
    ]
    milestones = np.unique(np.searchsorted(steps, reached))
    events = np.searchsorted(steps, [event["step"] for event in record.summary["events"]])
    switched = _changes(record, "settled", chosen) + _changes(record, "suspended", chosen)
    defaulted = record.grids["cost_to_lenders"][:, chosen] > 0
    switched += np.diff(defaulted, axis=0, prepend=defaulted[:1])
    switches = np.flatnonzero(switched.any(axis=1))
    notable = np.unique([*milestones, *events, *switches]).astype(int)
    moved = movement(record, chosen)
    ticks = np.floor(moved / (_VISIBLE * moved[-1] or 1) + 0.5)
    active = np.flatnonzero(np.diff(ticks, prepend=0))

    kept = np.unique([0, len(steps) - 1])
    # The step before a notable one is kept, so that its sentence tells of that step alone.
    for candidates in milestones, notable, np.maximum(notable - 1, 0), active:
        kept = np.union1d(kept, _evenly(np.setdiff1d(candidates, kept), most - len(kept)))
    return steps[kept].tolist()


def pace(record: Record, steps: Sequence[int], notable: Collection[int]) -> np.ndarray:
    """How much room and time each of these steps deserves, up to 1 for the one that moves most."""
    places = np.searchsorted(record.grids["step"][:, 0], steps)
    moved = np.diff(movement(record)[places], prepend=0)
    weights = np.maximum(np.sqrt(moved / (moved.max() or 1)), _LEAST_PACE)
    return np.where(np.isin(steps, [steps[0], *notable]), 1, weights)


def _changes(record: Record, column: str, banks: np.ndarray | slice) -> np.ndarray:
    values = record.grids[column][:, banks].astype(float)
    return np.abs(np.diff(values, axis=0, prepend=values[:1]))


def movement(record: Record, banks: np.ndarray | slice = slice(None)) -> np.ndarray:
    """The running total of each step's largest request, sale or write-off, for the bank's size."""
    flows = "withdrawals", "sold", "loss_interbank"
    moved = np.max([_changes(record, flow, banks) for flow in flows], axis=0)
    size = record.grids["liabilities"][:, banks].max(axis=0)
    return np.cumsum((moved / np.where(size > 0, size, 1)).max(axis=1))


def _evenly(items: np.ndarray, most: int) -> np.ndarray:
    if len(items) <= most:
        return items
    return items[np.linspace(0, len(items) - 1, max(most, 0)).round().astype(int)]
