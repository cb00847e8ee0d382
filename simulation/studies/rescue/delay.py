"""The cost of delay: the least rescue of one bank, for acting at each step of its run."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from .search import search
from .trials import POLICIES, Question, Trials

MOMENTS = 24
_SLOW = 100
"""The effort of a trial above which the cost of delay is found only on request."""
_AFTERMATH = 2
_PRECISION = 1e-3


def default_moments(trials: Trials) -> int:
    return MOMENTS if trials.effort < _SLOW else 0


def moments(milestones: Mapping[str, int | None], most: int, max_steps: int) -> list[int]:
    """Steps until just after the unaided bank's last milestone, with both sides of the cliff."""
    reached = [step for step in milestones.values() if step is not None]
    last = max([1, *reached]) + _AFTERMATH
    steps = set(np.linspace(0, last, min(most, last + 1)).round().astype(int).tolist())
    if most > 1 and (cliff := milestones["htm_remarked"]) is not None:
        steps |= {cliff, cliff + 1}
    return sorted(step for step in steps if step < max_steps)


def cost_of_delay(trials: Trials, bank: int, steps: list[int], *, solve: bool) -> pd.DataFrame:
    """A row for each step, and a column for each policy. NaN where no amount works."""
    questions = [Question(policy, bank, step) for step in steps for policy in POLICIES]
    sizes = [answer.size for answer in search(trials, questions, _PRECISION, solve=solve)]
    values = np.array(sizes, float).reshape(len(steps), len(POLICIES))
    return pd.DataFrame(values, pd.Index(steps, name="step"), list(POLICIES))
