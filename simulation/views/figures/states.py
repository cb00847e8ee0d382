"""A bank's states as Matplotlib fills, markers and legend entries."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.patches import Patch

from ..style import STATES, Fill

MARKERS = (".", "o", "^", "s", "X", "D", "P")
"""For each of STATES."""


def fill(state: Fill) -> dict[str, Any]:
    return {"facecolor": state.colour, "hatch": state.hatch, "edgecolor": "white", "lw": 0}


def patch(state: Fill) -> Patch:
    """An entry for a legend."""
    return Patch(label=state.name, **fill(state))


def periods(
    steps: Sequence[int], places: np.ndarray, end: float, states: Sequence[Fill] = STATES
) -> Iterator[tuple[float, float, Fill]]:
    """When each of one bank's states began, and how long it had lasted by `end`."""
    firsts = np.flatnonzero(np.diff(places, prepend=-1)).tolist()
    starts = [steps[first] for first in firsts]
    for first, start, stop in zip(firsts, starts, [*starts[1:], end], strict=True):
        if start < end:
            yield start, min(stop, end) - start, states[places[first]]


def state_patches(places: np.ndarray) -> list[Patch]:
    """Legend entries for the states that occur."""
    return [patch(STATES[place]) for place in np.unique(places)]
