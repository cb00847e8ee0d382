"""The static solutions of a setup's opening books."""

from dataclasses import fields
from typing import Any

import numpy as np

from ...model import Outcome, Queue, solve
from ...model.arrays import take
from ...model.balance_sheet import fails
from ...model.interbank import NetworkSolution, solve_network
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


def solutions(setup: Setup, queue: Queue | None = None) -> list[NetworkSolution]:
    """The minimal and the maximal solution, with who loses in each."""
    queue, network = queue or opening_queue(setup), (setup.sheets, setup.markets, setup.terms)
    return [solve_network(*network, "minimal", queue), solve_network(*network, "maximal", queue)]


def losses_in(solution: NetworkSolution) -> dict[str, np.ndarray]:
    """What each bank loses on its loans to banks, and what its own creditors lose."""
    failed = fails(np.asarray(solution.banks.stage), np.asarray(solution.banks.solvent))
    on_loans = {"loss_interbank": solution.loss_interbank}
    return on_loans | solution.resolution.losses_where(failed)


def extremes(setup: Setup, queue: Queue | None = None) -> tuple[Outcome, Outcome]:
    """The minimal and the maximal solution, as arrays over the banks."""
    minimal, maximal = solutions(setup, queue)
    return minimal.banks, maximal.banks


def static_solutions(setup: Setup) -> list[dict[str, Any]]:
    """Each bank's minimal and maximal solution and, for a lone bank, all that `solve` finds."""
    queue, config = opening_queue(setup), setup.config
    banks: list[dict[str, Any]] = [{"name": name} for name in setup.names]
    lone = solve(take(setup.sheets, 0), config.curve_of(0), queue) if len(banks) == 1 else None
    if lone and not config.markets:  # a blend of curves is only tabulated
        ends = [[_outcome(lone.minimal)], [_outcome(lone.maximal)]]
    else:
        ends = list(map(outcomes, extremes(setup, queue)))
    for bank, least, greatest in zip(banks, *ends, strict=True):
        bank |= {"minimal": least, "maximal": greatest}
    if lone:
        banks[0] |= vars(lone) | {"equilibria": [dict(vars(each)) for each in lone.equilibria]}
    return banks


def _outcome(found: Outcome) -> dict[str, Any]:
    return {field.name: getattr(found, field.name) for field in fields(Outcome)}
