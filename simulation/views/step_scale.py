"""An axis of steps that gives its room to the action, and folds up quiet stretches.

Figures and pages both draw with it.
"""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from ..results.record import Record
from .timeline import movement

_QUIET = 0.005
"""The share of all that moves in a run which a fold may hold."""
_FOLD = 0.14
_ENDING = 0.15
"""The room for a fold, and the least after the last turn, as shares of that for the action."""
_MOST_FOLDS = 4


class StepScale:
    """Places the steps of one run, or of several, between 0 and 1."""

    def __init__(self, *records: Record) -> None:
        self.end = end = max(1, *(record.summary["steps"] for record in records))
        turns = sorted({0, *(turn for record in records for turn in _turning_points(record))})
        self.edge = end + 0.5 * (turns[-1] == end)
        """Where the axis ends: far enough for a state reached in the last step to be seen."""
        movements = [(record.grid("step")[:, 0], movement(record)) for record in records]
        stretches = [
            (max(_quiet_from(steps, moved, start, stop) for steps, moved in movements), stop)
            for start, stop in zip(turns, [*(turn - 1 for turn in turns[1:]), end], strict=True)
        ]
        stretches = sorted(sorted(stretches, key=lambda ends: ends[0] - ends[1])[:_MOST_FOLDS])
        action = max(end - sum(stop - start for start, stop in stretches), 4)
        self.folds = [(start, stop) for start, stop in stretches if stop - start > 0.3 * action + 3]
        self.unfolded = end - sum(stop - start for start, stop in self.folds)

        self.knots = np.array(sorted({0, turns[-1], *chain(*self.folds), self.edge}))
        rooms = np.diff(self.knots).astype(float)
        folded = np.isin(self.knots[:-1], [start for start, _ in self.folds])
        rooms[folded] = _FOLD * max(self.unfolded, 4)
        if end - turns[-1] <= 2:
            rooms[-1] = max(rooms[-1], _ENDING * self.unfolded * min(rooms[-1], 1))
        self.widths = np.append(0, rooms.cumsum())
        """The room up to each of the `knots`, where a step that is not folded has 1."""
        self._places = self.widths / rooms.sum()

    def place(self, steps: Any) -> Any:
        return _interpolate(steps, self.knots, self._places)

    def step_at(self, places: Any) -> Any:
        return _interpolate(places, self._places, self.knots)


def _turning_points(record: Record) -> Iterator[int]:
    """The steps at which an event fires or some bank changes state."""
    yield from (event["step"] for event in record.summary["events"])
    settled = record.grid("settled")
    states = [settled, record.grid("suspended")]
    states += [record.grid(column) * settled for column in ("stage", "solvent")]
    changed = np.diff(np.hstack(states), axis=0).any(axis=1)
    yield from record.grid("step")[1:, 0][changed].tolist()


def _quiet_from(steps: np.ndarray, moved: np.ndarray, start: int, stop: int) -> int:
    """The first step from `start` on after which next to nothing moves until `stop`."""
    nearly = moved[np.searchsorted(steps, stop, "right") - 1] - _QUIET * moved[-1]
    return int(np.clip(steps[np.searchsorted(moved, nearly)], start, stop))


def _interpolate(values: Any, knots: np.ndarray, places: np.ndarray) -> Any:
    """Piecewise linear, and still rising beyond the ends, as a scale must be."""
    beyond = values - np.clip(values, knots[0], knots[-1])
    return np.interp(values, knots, places) + beyond * places[-1] / knots[-1]
