"""Each step of a run in a few sentences: the news, what depositors did, and what that cost."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from ...text import listing, shorten
from ..bank_view import BankView
from .bank_narration import BankNarrator
from .contagion import describe_victims
from .events import event_phrase, fired_events, merge_events, what_never_happened
from .losses import losses_in_brief, winding_up
from .system_narration import SystemNarrator


def sentences(view: BankView, steps: Sequence[int]) -> list[str]:
    """What to say at each of these steps about all that happened since the one before."""
    record, steps = view.record, sorted(set(steps))
    narrator = SystemNarrator(record, steps) if view.is_system else BankNarrator(view, steps)
    is_shut = record.grid("closed")[-1].all()
    events, said = fired_events(record), []
    for place, (since, step) in enumerate(zip([-1, *steps], steps, strict=False)):
        new = [event for event in events if since < event["step"] <= step]
        is_last = step == record.summary["steps"]
        is_over = is_last and record.converged and (place > 0 or is_shut)
        parts = _news(new, view.unit)
        has_moved = bool(new) or not is_over or not place or narrator.has_moved(place)
        if has_moved:
            parts += narrator.step(place, new)
        if is_over:
            parts += narrator.end(briefly=has_moved) + _victims(view)
            parts += winding_up(record) + losses_in_brief(record) + what_never_happened(record)
        elif is_last and not record.converged:
            by_limit = record.check == "not_converged"
            parts.append(
                "The run is cut off here, " + ("at max_steps." if by_limit else "by a rule.")
            )
        elif place and step > since + 1 and not any(event.get("label") for event in new):
            parts.insert(0, f"Steps {since + 1:,} to {step:,}:")
        said.append(" ".join(filter(None, parts)))
    return said


def _victims(view: BankView) -> list[str]:
    """To find them, each bank is run again alone, which is spared where none has failed."""
    has_failure = view.record.summary["resolution"]
    return describe_victims(view.contagion) if view.is_system and has_failure else []


def _news(events: list[dict[str, Any]], unit: str) -> list[str]:
    """A sentence for each label, such as a date, with the events that bear it."""
    return [
        f"{shorten(label, 48)}: {listing([event_phrase(event, unit) for event in same])}."
        for label, same in groupby(merge_events(events), lambda e: e.get("label") or "News")
    ]
