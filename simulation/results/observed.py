"""The model's values beside those that a config gives as observed."""

from typing import Any

import numpy as np

from ..config.events import Event, parts
from ..config.observed import QUANTITIES, Observation
from .record import Record


def comparisons(record: Record, bank: str | None = None) -> list[dict[str, Any]]:
    """Set each observed value beside the model's.

    Args:
        record: A finished run.
        bank: Only this bank's values. By default, those of all banks.

    Returns:
        A dictionary for each value, in the config's order. It has the `bank`, the `quantity` and
        its `name` in words, the `step` that is compared and `when` that is in words, the `model`'s
        value, the `observed` one, their `difference` (model less observed) and the `source`,
        with its `source_number`. `is_input` is true of withdrawals that `outflow` events dictated,
        which test nothing. A closed bank has no values for the steps after its closing.
    """
    closed = closing_steps(record)
    rows = [
        _compared(record, each)
        for each in record.config.observed
        if (each.step or 0) <= closed.get(each.bank or record.config.banks[0].name, np.inf)
    ]
    sources = list(dict.fromkeys(row["source"] for row in rows))
    return [
        row | {"source_number": sources.index(row["source"]) + 1}
        for row in rows
        if bank in (None, row["bank"])
    ]


def closing_steps(record: Record) -> dict[str, int]:
    """The step at which each closed bank was closed, which is that of its failure."""
    closed = {record.config.banks[i].name for i in np.flatnonzero(record.grid("closed")[-1])}
    rows = record.summary["resolution"]
    return {row["bank"]: row["step"] for row in rows if row["bank"] in closed}


def step_labels(record: Record, bank: str | None = None) -> dict[int, str]:
    """The label of each step that has one: that of its first labelled event to reach `bank`.

    A label, such as a date, stays with the steps that the config gives it, even if a suspension
    puts its event off. Only an event that waits for a milestone is labelled where it fires.
    """
    events, labels = record.config.events, dict[int, str]()
    timed = [(step, event) for event in events if event.label for step in planned_steps(event)]
    fired = ((each["step"], events[each["index"]]) for each in record.summary["events"])
    for step, event in [*timed, *(pair for pair in fired if pair[1].when)]:
        if event.label and (bank is None or getattr(event, "bank", None) in (None, bank)):
            labels.setdefault(step, event.label)
    return labels


def planned_steps(event: Event) -> range:
    """The steps that the config gives an event. One that waits for a milestone has none."""
    return range(0) if event.step is None else range(event.step, event.step + parts(event))


def given_outflow(record: Record, bank: str, step: int) -> float:
    """What `outflow` events have taken from a bank up to this step."""
    return sum(
        event["amount"]
        for event in record.summary["events"]
        if (event["kind"], event["bank"]) == ("outflow", bank) and event["step"] <= step
    )


def _compared(record: Record, observation: Observation) -> dict[str, Any]:
    names = [bank.name for bank in record.config.banks]
    bank, steps = observation.bank or names[0], record.grid("step")[:, 0]
    # A run that has stopped stays where it is, and a very long one records only some steps.
    row = -1 if observation.step is None else np.searchsorted(steps, observation.step, "right") - 1
    step = int(steps[row])
    model = float(record.grid(observation.quantity)[row, names.index(bank)])
    given = given_outflow(record, bank, step)
    asked = step if observation.step is None else observation.step
    unlabelled = "the end" if observation.step is None else f"step {asked:,}"
    return {
        "bank": bank,
        "quantity": observation.quantity,
        "name": QUANTITIES[observation.quantity],
        "step": step,
        "when": step_labels(record, bank).get(asked, unlabelled),
        "model": model,
        "observed": observation.value,
        "difference": model - observation.value,
        "source": observation.source,
        "is_input": observation.quantity == "withdrawals" and 0 < model <= given * (1 + 1e-9),
    }
