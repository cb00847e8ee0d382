"""The cost of delay: the least rescue of one bank, for acting at each step of its run."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...ticker import ticking
from .assessment import Assessment
from .narrative import Delay
from .search import search
from .trials import POLICIES, Question, Trials

_DEFAULT_STEPS = 24
_SLOW = 100
"""The effort of a trial above which the cost of delay is found only on request."""
_STEPS_PAST_LAST_MILESTONE = 2
_PRECISION = 1e-3


def cost_of_delay(assessment: Assessment, bank: str, count: int | None) -> Delay | None:
    """Repeat a bank's searches at about `count` steps. None if that is to be no step at all."""
    config, trials, solve = assessment.config, assessment.trials, assessment.solve
    if count is None:
        count = _DEFAULT_STEPS if trials.effort < _SLOW else 0
    if not count:
        return None
    place = [each.name for each in config.banks].index(bank)
    milestones = assessment.unaided.summary["banks"][place]["milestones"]
    steps = _steps_to_try(milestones, count, config.run.max_steps)
    with ticking("Finding the cost of delay"):
        table, keeping_htm = _least_by_step(trials, place, steps, solve=solve), None
        if assessment.aim == "survive" and (cliff := milestones["htm_remarked"]) is not None:
            in_time = [step for step in steps if step <= cliff]
            keeping_htm = _least_by_step(Trials(config, "keep-htm"), place, in_time, solve=solve)
    return Delay(bank, assessment.aim, table, keeping_htm, milestones)


def _steps_to_try(milestones: Mapping[str, int | None], most: int, max_steps: int) -> list[int]:
    """Steps until just after the unaided bank's last milestone, with both sides of the cliff."""
    reached = [step for step in milestones.values() if step is not None]
    last = max([1, *reached]) + _STEPS_PAST_LAST_MILESTONE
    steps = set(np.linspace(0, last, min(most, last + 1)).round().astype(int).tolist())
    if most > 1 and (cliff := milestones["htm_remarked"]) is not None:
        steps |= {cliff, cliff + 1}
    return sorted(step for step in steps if step < max_steps)


def _least_by_step(trials: Trials, bank: int, steps: list[int], *, solve: bool) -> pd.DataFrame:
    """A row for each step, and a column for each policy. NaN where no amount works."""
    questions = [Question(policy, bank, step) for step in steps for policy in POLICIES]
    sizes = [answer.size for answer in search(trials, questions, _PRECISION, solve=solve)]
    values = np.array(sizes, float).reshape(len(steps), len(POLICIES))
    return pd.DataFrame(values, pd.Index(steps, name="step"), list(POLICIES))
