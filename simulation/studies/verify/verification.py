"""The agents against theory, on random banks and systems."""

from collections import Counter
from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import Any

from ..workers import ordered_map
from .cases import random_case

_PASSES = {"match", "within_bounds"}


def verify(
    cases: int, seed: int, jobs: int, progress: Callable[[int, int], None]
) -> dict[str, Any]:
    """Count the verdicts, and keep the worst error and the config of every case that missed."""
    checks: Counter[str] = Counter()
    worst, missed = {"case": None, "error": 0.0}, []
    verdicts = ordered_map(partial(_verdict, seed), range(cases), jobs)
    with closing(verdicts):
        for case, (verdict, error) in enumerate(verdicts):
            checks[verdict] += 1
            if error is not None and error >= worst["error"]:
                worst = {"case": case, "error": error}
            if verdict not in _PASSES:
                config = random_case(seed, case)
                missed.append({"case": case, "check": verdict, "error": error, "config": config})
            progress(case + 1, cases)
    return {"cases": cases, "seed": seed, "checks": dict(checks), "worst": worst, "missed": missed}


def _verdict(seed: int, case: int) -> tuple[str, float | None]:
    from ...check.ending import ending_of
    from ...check.verdict import check
    from ...engine.model import BankRunModel

    crowd: dict[str, Any] = {"run.crowd": case % 2 == 1}  # agents and crowds take turns
    model = BankRunModel(random_case(seed, case), attended=False, **crowd)
    model.run_model()
    checked = check(ending_of(model))
    return checked.verdicts[0], checked.worst[0]
