"""A run as the plain data that a page plays. Lists run over the film's steps unless noted."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...record.record import Record
from ...text import printable, shorten
from ..blocks import stacks
from ..depositor_states import depositor_states, network_edges, network_layout
from ..scene import Scene
from ..style import ASSETS, LOSSES, ink_on
from ..timeline import sentences, shown_banks, shown_steps
from ..words.story import headline, verdict

MOST_STEPS = 300
MOST_BANKS = 8

_MOST_EDGES = 2_000
_MOST_MARKS = 60
_COLUMNS = (
    *("withdrawals", "paid", "unpaid", "sold", "equity", "leverage"),
    *("lowest_threshold", "highest_threshold", "solvent", "settled", *LOSSES),
)


def film(record: Record, most_steps: int = MOST_STEPS, bank: str | None = None) -> dict[str, Any]:
    """The film of a run. Of a large system it shows the hardest-hit banks, and `bank`."""
    names = shown_banks(record, MOST_BANKS, bank)
    scenes = [Scene(record, name) for name in names]
    first, config = scenes[0], record.config
    steps = first.steps
    if len(steps) > most_steps:
        steps = shown_steps(record, most_steps, names)
    places = np.searchsorted(first.steps, steps)
    return {
        "unit": shorten(printable(config.unit), 16),
        "headline": printable(headline(record.summary)),
        "check": record.check,
        "verdict": verdict(record.summary),
        "steps": steps,
        "lively": np.isin(steps, first.lively).tolist(),
        "horizon": first.horizon,
        "price": _numbers(record.grid("price")[places, 0]),
        "sold": _numbers(record.grid("sold")[places].sum(axis=1)),
        "demand": _numbers(first.demand),
        "bankCount": len(config.banks),
        "focus": names.index(bank or shown_banks(record, 1)[0]),
        "banks": [_bank(scene, steps, places) for scene in scenes],
        "harm": _harm(first, names, steps),
    }


def _bank(scene: Scene, steps: list[int], places: np.ndarray) -> dict[str, Any]:
    rows, clearing = scene.rows.iloc[places], scene.clearing
    marks = sorted(scene.marks, key=lambda mark: mark.is_event)[:_MOST_MARKS]
    phases = [clearing.phase(step) for step in steps]
    step_of_phase = dict(zip(phases, steps, strict=True))
    return {
        "id": scene.name,
        "name": printable(scene.name),
        "label": shorten(printable(scene.name), 16),
        "afs": scene.bank.afs if scene.bank.htm and not scene.is_system else None,
        "opening": sum(scene.opening[name] for name in ASSETS),
        "uninsured": scene.bank.uninsured,
        "books": {column: _numbers(rows[column]) for column in _COLUMNS},
        "states": scene.states[places, scene.index].tolist(),
        "sentences": [printable(said) for said in sentences(scene.record, scene.name, steps)],
        "marks": [
            {"step": mark.step, "label": mark.label, "isEvent": mark.is_event}
            for mark in sorted(marks, key=scene.marks.index)
        ],
        "levels": [{"level": level, "label": label} for level, label in scene.levels.items()],
        "leverageRange": _numbers(scene.leverage_range),
        "stacks": [
            [
                {"name": name, "colour": colour, "ink": ink_on(colour), "amounts": _numbers(amount)}
                for name, colour, amount in stack
                if amount.any()
            ]
            for stack in stacks(rows)
        ],
        "wanted": _numbers(clearing.wanted(steps)),
        "phases": phases,
        "diagrams": {phase: _diagram(scene, step) for phase, step in step_of_phase.items()},
        "depositors": _depositors(scene, steps),
    }


def _diagram(scene: Scene, step: int) -> dict[str, Any]:
    diagram = scene.clearing.diagram(step)
    return {
        "curve": _numbers([diagram.withdrawals, diagram.wanted], digits=4),
        "jump": diagram.jump,
        "stable": diagram.stable,
        "tipping": diagram.tipping,
        "note": diagram.note,
    }


def _depositors(scene: Scene, steps: list[int]) -> dict[str, Any] | None:
    """For each step, a string with one digit for each group: its state."""
    people = depositor_states(scene.record, scene.name, steps)
    if people is None:
        return None
    edges = network_edges(scene.record, scene.name)
    return {
        "states": ["".join(map(str, states)) for states in people.states.tolist()],
        "counts": people.counts.tolist(),
        "sizes": _numbers(people.deposits / (people.deposits.mean() or 1), digits=2),
        "places": _numbers(network_layout(len(people.counts), edges), 3) if len(edges) else None,
        "edges": edges[:: max(math.ceil(len(edges) / _MOST_EDGES), 1)].tolist(),
    }


def _harm(scene: Scene, names: Sequence[str], steps: list[int]) -> list[Any] | None:
    """For each step, what each bank's sales have cost each other bank."""
    if not scene.is_system:
        return None
    others = 1 - np.eye(len(names))
    return _numbers([scene.contagion.matrix(step, names) * others for step in steps], digits=3)


def _numbers(values: Any, digits: int = 9) -> list[Any]:
    """Nested lists of numbers with this many digits, and None for NaN."""
    array = np.asarray(values, float)
    if array.ndim > 1:
        return [_numbers(row, digits) for row in array]
    return [float(f"{x:.{digits}g}") if math.isfinite(x) else None for x in array.tolist()]
