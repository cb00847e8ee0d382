"""The static solutions of a setup's opening books."""

from dataclasses import asdict
from typing import Any

import numpy as np

from ...model import Outcome, Queue, solve, solve_system
from ...model.arrays import take
from ..config.schema import Setup


def outcomes(found: Outcome) -> list[dict[str, Any]]:
    """An outcome of arrays as one record for each bank."""
    columns = {name: values.tolist() for name, values in vars(found).items()}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def choose(mask: np.ndarray, chosen: Outcome, other: Outcome) -> Outcome:
    pairs = zip(vars(chosen).values(), vars(other).values(), strict=True)
    return Outcome(*(np.where(mask, *pair) for pair in pairs))


def opening_queue(setup: Setup) -> Queue:
    """All the uninsured deposits, awake or not."""
    if all(bank.depositors.thresholds is None for bank in setup.banks):
        return Queue.uniform(setup.sheets)
    return Queue.join([Queue.of(p.thresholds, p.deposits) for p in setup.populations])


def extremes(setup: Setup, queue: Queue | None = None) -> tuple[Outcome, Outcome]:
    """The minimal and the maximal solution, as arrays over the banks."""
    queue = queue or opening_queue(setup)
    minimal = solve_system(setup.sheets, setup.markets, "minimal", queue)
    return minimal.banks, solve_system(setup.sheets, setup.markets, "maximal", queue).banks


def static_solutions(setup: Setup) -> list[dict[str, Any]]:
    """Each bank's minimal and maximal solution and, for a lone bank, all that `solve` finds."""
    queue = opening_queue(setup)
    minimal, maximal = map(outcomes, extremes(setup, queue))
    banks = [
        {"name": name, "minimal": least, "maximal": greatest}
        for name, least, greatest in zip(setup.names, minimal, maximal, strict=True)
    ]
    if len(banks) == 1:
        solution = asdict(solve(take(setup.sheets, 0), setup.config.curve_of(0), queue))
        banks[0] |= solution | {"equilibria": list(solution["equilibria"])}
    return banks
