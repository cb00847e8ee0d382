"""The work of a sweep: a batch of runs in, their lines of results.csv and paths.csv out."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ....model.balance_sheet import fails
from ...check.theory import choose, losses_in, solutions
from ...config.batches import batches_of_a_kind
from ...config.rule_files import explain
from ...config.schema import Setup
from ...errors import InputError
from ...results.batch import PATH_COLUMNS, Batch
from .columns import OUTCOME, SOLUTIONS, Measure, MeasureFailed, cell, columns, csv_lines, measured
from .plan import Plan

PATH_HEADINGS = ("run", "bank", "step", *PATH_COLUMNS)

_DISTINCT = 1e-9
"""Solutions differ if they are further apart than this share of the larger."""


class Lines(NamedTuple):
    """One run's lines of each file."""

    results: str
    paths: str = ""
    failure: str = ""
    """What went wrong with a measure. The run then has no lines, and the sweep stops."""


class _Result(NamedTuple):
    rows: Sequence[Sequence[Any]]
    """For each bank, its cells from the column `bank` onwards."""
    paths: str = ""
    failure: str = ""


def run_batch(plan: Plan, measures: Mapping[str, Measure], runs: Sequence[int]) -> list[Lines]:
    """The lines of these runs. One that gives no result says why in the column `problem`."""
    configs, found = {}, {}
    for run, config in zip(runs, plan.configs(runs), strict=True):
        if isinstance(config, InputError):
            found[run] = _problem(plan, str(config))
        else:
            configs[run] = config
    for numbers, setup in batches_of_a_kind(configs):
        found |= _attempt(plan, measures, numbers, setup)
    return _lines(plan, {run: found[run] for run in runs})


def lost_run(plan: Plan, run: int) -> list[Lines]:
    """The lines for a run that killed every worker it was given to."""
    return _lines(plan, {run: _problem(plan, "Its workers died, perhaps for lack of memory.")})


def _attempt(
    plan: Plan, measures: Mapping[str, Measure], runs: Sequence[int], setup: Setup
) -> dict[int, _Result]:
    """So that one bad run costs no other, a batch that fails is tried again run by run."""
    try:
        return dict(zip(runs, _results(plan, measures, runs, setup), strict=True))
    except Exception as error:
        if len(runs) == 1:
            ours = isinstance(error, InputError)
            plain = str(error) if ours else f"{type(error).__name__}: {error}"
            return {runs[0]: _problem(plan, explain(error) or plain)}
    found = {}
    for run, config in zip(runs, setup.configs, strict=True):
        found |= _attempt(plan, measures, [run], config.setup())
    return found


def _results(
    plan: Plan, measures: Mapping[str, Measure], runs: Sequence[int], setup: Setup
) -> list[_Result]:
    batch = None if plan.static else Batch(setup, keep_paths=plan.paths)
    arrays = _static_columns(setup) | (batch.columns if batch else {})
    arrays["fails"] = np.asarray(fails(arrays["stage"], arrays["solvent"]))
    table = {name: values.tolist() for name, values in arrays.items()}
    table |= {name: [None] * len(setup.names) for name in (*measures, "problem")}
    spelt = {name: cell(name) for name in set(setup.names)}
    table["bank"] = [spelt[name] for name in setup.names]

    banks, paths, failures = len(plan.config.banks), {}, {}
    of_runs = [slice(first, first + banks) for first in range(0, len(setup.names), banks)]
    for place, own in enumerate(of_runs) if batch and (measures or plan.paths) else ():
        assert batch
        if plan.paths:
            paths[place] = _path_lines(runs[place], table["bank"][own], *batch.path(place))
        try:
            found = batch.measure(place, partial(measured, measures, banks)) if measures else {}
        except MeasureFailed as error:
            failures[place], found = str(error), {}
        for name, cells in found.items():
            table[name][own] = cells
    rows = list(zip(*(table[name] for name in _result_columns(plan)), strict=True))
    return [
        _Result(rows[own], paths.get(place, ""), failures.get(place, ""))
        for place, own in enumerate(of_runs)
    ]


def _static_columns(setup: Setup) -> dict[str, np.ndarray]:
    """Both static solutions, and as the outcome, the one that `run.start` leads to."""
    found = solutions(setup)
    minimal, maximal = (solution.banks for solution in found)
    calm = (setup.setting("start") == "calm")[setup.run_of]
    table = dict(vars(choose(calm, minimal, maximal)))
    if_calm, if_panic = map(losses_in, found)
    table |= {name: np.where(calm, if_calm[name], if_panic[name]) for name in if_calm}
    for solution, outcome in zip(SOLUTIONS, (minimal, maximal), strict=True):
        table |= {f"{solution}_{name}": getattr(outcome, name) for name in OUTCOME}
    least, most = minimal.withdrawals, maximal.withdrawals
    return table | {"multiple_equilibria": np.greater(most - least, _DISTINCT * most)}


def _path_lines(
    run: int, banks: Sequence[str], steps: np.ndarray, books: Mapping[str, np.ndarray]
) -> str:
    """A line for each step and bank. An insolvent bank's leverage is left blank."""
    amounts = np.array([np.ravel(books[name]) for name in PATH_COLUMNS], float)
    cells = amounts.astype(object)
    cells[np.isnan(amounts)] = None
    labels = [run] * cells.shape[1], [*banks] * len(steps), np.repeat(steps, len(banks)).tolist()
    return csv_lines(zip(*labels, *cells.tolist(), strict=True))


def _problem(plan: Plan, message: str) -> _Result:
    blanks = [None] * (len(_result_columns(plan)) - 2)
    problem = cell(message.replace("\n", " ")[:500])
    return _Result([[cell(bank.name), *blanks, problem] for bank in plan.config.banks])


def _result_columns(plan: Plan) -> list[str]:
    names = columns(plan)
    return names[names.index("bank") :]


def _lines(plan: Plan, found: Mapping[int, _Result]) -> list[Lines]:
    """Put each run's number, setting and seed before its results."""
    rows = []
    for run, result in found.items():
        number, replication = divmod(run, plan.replications)
        setting, point = plan.setting(number), [number // plan.grid_size] * bool(plan.points)
        values = [cell(setting.get(key)) for key in plan.keys]
        design = (run, *point, replication, *values, plan.seed(setting, run))
        rows += [(*design, *row) for row in result.rows]
    lines, banks = csv_lines(rows).splitlines(keepends=True), len(plan.config.banks)
    return [
        Lines("".join(lines[place * banks : (place + 1) * banks]), result.paths, result.failure)
        for place, result in enumerate(found.values())
    ]
