"""The work of a sweep: a batch of runs in, their rows of results.csv out."""

import csv
import io
import json
from collections.abc import Iterable
from typing import Any

import numpy as np

from ....model import Outcome
from ....model.balance_sheet import fails
from ...check.theory import choose, extremes
from ...config.batches import batches_of_a_kind
from ...config.rule_files import explain
from ...config.schema import Setup
from ...errors import InputError
from ...text import printable, to_cell
from .plan import Plan

_OUTCOME = ("withdrawals", "sold", "stage", "solvent")
_SOLUTIONS = ("minimal", "maximal")
_DISTINCT = 1e-9
"""Solutions differ if they are further apart than this share of the larger."""

Row = dict[str, Any]


def columns(plan: Plan) -> list[str]:
    simulated = [] if plan.static else ["paid", "equity", "steps", "check", "error"]
    solutions = [f"{solution}_{field}" for solution in _SOLUTIONS for field in _OUTCOME]
    keys = [key for key in plan.vary if key != "seed"]
    ends = [*_OUTCOME, "fails", *simulated, *solutions, "multiple_equilibria"]
    return ["run", "replication", *keys, "seed", "bank", *ends, "problem"]


def run_batch(plan: Plan, runs: range) -> str:
    """The lines for these runs. One that fails says why in `problem`."""
    configs, found = {}, {}
    for run in runs:
        try:
            configs[run] = plan.config_of(run)
        except InputError as error:
            found[run] = _problem(plan, str(error))
    for numbers, setup in batches_of_a_kind(configs):
        found.update(zip(numbers, _attempt(plan, setup), strict=True))
    return _lines(plan, {run: found[run] for run in runs})


def lost_run(plan: Plan, run: int) -> str:
    """The lines for a run that killed every worker it was given to."""
    return _lines(plan, {run: _problem(plan, "Its workers died, perhaps for lack of memory.")})


def csv_lines(rows: Iterable[Iterable[Any]]) -> str:
    """One line a row, whatever its text holds, so that a file cut short can be mended."""
    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows([_cell(cell) for cell in row] for row in rows)
    return file.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, dict | list):
        value = json.dumps(value, ensure_ascii=False)
    return to_cell(printable(value)) if isinstance(value, str) else value


def _lines(plan: Plan, found: dict[int, list[Row]]) -> str:
    names, rows = columns(plan), []
    for run, banks in found.items():
        keys = {"run": run, "replication": run % plan.replications} | plan.settings(run)
        rows += [map((keys | bank).get, names) for bank in banks]
    return csv_lines(rows)


def _problem(plan: Plan, message: str) -> list[Row]:
    problem = message.replace("\n", " ")[:500]
    return [{"bank": bank.name, "problem": problem} for bank in plan.config.banks]


def _attempt(plan: Plan, setup: Setup) -> list[list[Row]]:
    """Each run's rows. So that one bad run costs no other, a failed batch is tried run by run."""
    try:
        rows = _rows(setup, static=plan.static)
    except Exception as error:
        if len(setup.configs) > 1:
            return [_attempt(plan, config.setup())[0] for config in setup.configs]
        plain = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        return [_problem(plan, explain(error) or plain)]
    return [rows[own.start : own.stop] for own in map(setup.banks_of, range(len(setup.configs)))]


def _rows(setup: Setup, *, static: bool) -> list[Row]:
    """One for each bank of each run."""
    simulated = {} if static else simulate(setup)
    minimal, maximal = extremes(setup)
    calm = (setup.setting("start") == "calm")[setup.run_of]
    table = vars(choose(calm, minimal, maximal)) | simulated
    table |= _named("minimal", minimal) | _named("maximal", maximal)
    least, most = minimal.withdrawals, maximal.withdrawals
    table["fails"] = fails(table["stage"], table["solvent"])
    table["multiple_equilibria"] = most - least > _DISTINCT * most
    columns = [setup.names, *(values.tolist() for values in table.values())]
    return [dict(zip(("bank", *table), row, strict=True)) for row in zip(*columns, strict=True)]


def simulate(setup: Setup) -> dict[str, np.ndarray]:
    """Where the agents stop at each bank of each run, and what the check says."""
    from ...check.verdict import check
    from ...engine.model import BankRunModel

    model = BankRunModel(setup, attended=False)
    model.run_model()
    checked, books, steps = check(model), model.ledger.books, model.clock.lengths(model.steps)
    of_runs = {"steps": steps, "check": checked.verdicts, "error": checked.worst}
    return {key: getattr(books, key) for key in (*_OUTCOME, "paid", "equity")} | {
        key: np.array(values, object)[setup.run_of] for key, values in of_runs.items()
    }


def _named(solution: str, found: Outcome) -> dict[str, np.ndarray]:
    return {f"{solution}_{key}": values for key, values in vars(found).items()}
