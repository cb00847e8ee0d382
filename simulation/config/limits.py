"""Limits on a run's size that depend on more than one key. They are checked before it starts."""

import math

from ..errors import InputError
from .events import MAX_EFFECTS, count_effects, parts
from .schema import Config

REST = 1e-11
"""A gap below this share of liabilities moves nobody. The check allows 100,000 times as much."""
MAX_INDIVIDUALS = 1_000_000
MAX_HISTORY = 5_000_000
"""Depositors times steps."""
MAX_EVENT_ROWS = 1_000_000
"""Banks times the steps that have an event. The books of each such step are recorded."""
_LEAST_ROWS_A_STEP = 20


def require_room_for_individuals(config: Config, individuals: int) -> None:
    run = config.run
    if individuals > MAX_INDIVIDUALS:
        raise InputError(
            f"{config.rulebook.source}: depositors.count: {individuals:,} is past the limit of "
            f"{MAX_INDIVIDUALS:,} individual agents. Lower it, write your rule as a Crowd, or do "
            "without run.crowd: false and run.depositor_history."
        )
    if run.depositor_history:
        closing_in = math.log(REST) / math.log1p(-min(run.speed, 0.9))
        last_event = max((event.step or 0 for event in config.events), default=0)
        steps = min(max(closing_in, last_event), run.max_steps)
        require_room_for_history(config, individuals, steps)


def require_room_for_history(config: Config, depositors: int, steps: float) -> None:
    if depositors * steps > MAX_HISTORY:
        raise InputError(
            f"{config.rulebook.source}: run.depositor_history: {depositors:,} depositors for some "
            f"{steps:,.0f} steps are past the limit of {MAX_HISTORY:,} records. Lower "
            "depositors.count or run.max_steps, or read result.depositor_steps instead."
        )


def require_room_for_events(config: Config) -> None:
    banks, where = len(config.banks), f"{config.rulebook.source}: events"
    if (effects := count_effects(config.events, banks)) > MAX_EFFECTS:
        raise InputError(
            f"{where}: an event that names no bank happens at each of the {banks:,} banks. So "
            f"these come to {effects:,}, past the limit of {MAX_EFFECTS:,}. Name a bank in each "
            "event, or merge events of one kind."
        )
    moments = {
        (event.step, event.when and event.when.delay, parts(event)) for event in config.events
    }
    steps = sum(length for *_, length in moments)
    if steps > (most := MAX_EVENT_ROWS // max(banks, _LEAST_ROWS_A_STEP)):
        raise InputError(
            f"{where}: they fall in {steps:,} steps, and the books of each such step are recorded. "
            f"With this many banks, the limit is {most:,} steps. Put more events in one "
            "step, or spread outflows over fewer."
        )
