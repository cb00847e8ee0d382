"""The static solutions of a setup's opening books, as plain data."""

from dataclasses import asdict
from typing import Any

from ...model import Outcome, solve, solve_system
from ...model.arrays import take
from ..engine.setup import Setup


def outcomes(found: Outcome) -> list[dict[str, Any]]:
    """An outcome of arrays as one record for each bank."""
    columns = {name: values.tolist() for name, values in vars(found).items()}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def static_solutions(setup: Setup) -> list[dict[str, Any]]:
    """Each bank's minimal and maximal solution and, for a lone bank, all that `solve` finds."""
    queue = setup.queue()
    minimal = outcomes(solve_system(setup.sheets, setup.impact, "minimal", queue).banks)
    maximal = outcomes(solve_system(setup.sheets, setup.impact, "maximal", queue).banks)
    banks = [
        {"name": name, "minimal": least, "maximal": greatest}
        for name, least, greatest in zip(setup.names, minimal, maximal, strict=True)
    ]
    if len(banks) == 1:
        solution = asdict(solve(take(setup.sheets, 0), setup.impact, queue))
        banks[0] |= solution | {"equilibria": list(solution["equilibria"])}
    return banks
