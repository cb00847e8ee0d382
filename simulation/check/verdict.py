"""Did the agents stop where the static model says they must? This runs after they are done."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...model import Outcome, Queue
from ...model.arrays import ratio
from .cases import Case, Feature, case_of
from .ending import Ending
from .prediction import Predictor
from .theory import choose

TOLERANCE = 1e-6
"""As a share of each bank's opening liabilities."""

Verdict = Literal["match", "within_bounds", "no_prediction", "not_converged", "mismatch"]


@dataclass(frozen=True)
class Check:
    """Lists over a model's runs, and arrays over its banks."""

    verdicts: list[Verdict]
    bases: list[str]
    """What was predicted, or why nothing was."""
    worst: list[float | None]
    """The greatest of the run's errors, if there is a prediction."""
    low: Outcome | None = None
    high: Outcome | None = None
    """Where each bank must end. An exact prediction is its own `low` and `high`."""
    errors: np.ndarray | None = None
    """How far each bank's withdrawals or sales lie outside them, as a share of liabilities."""


def check(ending: Ending) -> Check:
    cases, setup = _cases(ending), ending.setup
    low = high = errors = None
    greatest = [0.0] * len(cases)
    if any(case.predicted for case in cases):
        (low, high), end = _bounds(ending), ending.state
        misses = (
            low.withdrawals - end.withdrawals,
            end.withdrawals - high.withdrawals,
            low.sold - end.sold,
            end.sold - high.sold,
        )
        errors = ratio(np.max(misses, axis=0, initial=0), setup.sheets.liabilities)
        greatest = np.maximum.reduceat(errors, setup.first_banks).tolist()
    runs = zip(cases, ending.converged, ending.features, greatest, strict=True)
    verdicts: list[Verdict] = [_verdict(*run) for run in runs]
    worst = [error if case.predicted else None for case, error in zip(cases, greatest, strict=True)]
    return Check(verdicts, [case.basis for case in cases], worst, low, high, errors)


def exact_end(ending: Ending) -> Outcome | None:
    """Where each bank must end from its last event, if theory says so exactly for every run."""
    return _bounds(ending)[0] if all(case.exact for case in _cases(ending)) else None


def _cases(ending: Ending) -> list[Case]:
    return [case_of(frozenset(features)) for features in ending.features]


def _verdict(case: Case, converged: bool, features: set[str], error: float) -> Verdict:
    if not converged and Feature.ENDED_EARLY not in features:
        return "not_converged"
    if not case.predicted:
        return "no_prediction"
    if not error <= TOLERANCE:
        return "mismatch"
    return "match" if case.exact else "within_bounds"


def _bounds(ending: Ending) -> tuple[Outcome, Outcome]:
    def banks_with(feature: Feature) -> np.ndarray:
        return np.array([feature in own for own in ending.features])[ending.setup.run_of]

    predictor, unordered = Predictor(ending), banks_with(Feature.OUT_OF_TURN)
    least = most = Queue.join(ending.queues)
    if unordered.any():
        pairs = zip(ending.queues, unordered, strict=True)
        most = Queue.join([q.at_lowest_threshold() if loose else q for q, loose in pairs])
    if ending.order_book:
        low, high = predictor.in_order_book(least, most)
    else:
        low = predictor.exact(least)
        high = low if most is least else choose(unordered, predictor.exact(most), low)
    if (overshoots := banks_with(Feature.TRIGGERS)).any():
        high = choose(overshoots, predictor.after_an_overshoot(least), high)
    if (lending := banks_with(Feature.INTERBANK)).any():
        end = predictor.with_loans(least)
        low, high = choose(lending, end, low), choose(lending, end, high)
    if (closed := banks_with(Feature.CLOSED_ALONE)).any():
        low = choose(closed, predictor.at_first_failure(least, high), low)
    return low, high
