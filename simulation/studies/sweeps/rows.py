"""The work of a sweep: a batch of runs in, their rows of results.csv out."""

import csv
import io
import json
from collections.abc import Iterable
from typing import Any

import numpy as np

from ....model import Exponential, Linear, clearing_solutions, stack
from ....model.balance_sheet import fails
from ...check.theory import outcomes, static_solutions
from ...config import Config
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


def run_batch(plan: Plan, first: int) -> str:
    """The lines for the batch that starts at this run. A run that fails says why in `problem`."""
    runs, configs, found = _runs(plan, first), {}, {}
    for run in runs:
        try:
            config = plan.config_of(run)
            if plan.static and _is_plain(config):
                configs[run] = config
            else:
                found[run] = _solve(config) if plan.static else _simulate(config)
        except InputError as error:
            found[run] = _problem(plan, str(error))
        except Exception as error:  # one run in a million must not cost the rest
            found[run] = _problem(plan, f"{type(error).__name__}: {error}")
    found |= _solve_together(configs)
    return _lines(plan, {run: found[run] for run in runs})


def lost_batch(plan: Plan, first: int) -> str:
    """The lines for a batch that killed every worker it was given to."""
    rows = _problem(plan, "Its workers died, perhaps for lack of memory.")
    return _lines(plan, dict.fromkeys(_runs(plan, first), rows))


def csv_lines(rows: Iterable[Iterable[Any]]) -> str:
    """One line a row, whatever its text holds, so that a file cut short can be mended."""
    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows([_cell(cell) for cell in row] for row in rows)
    return file.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, dict | list):
        value = json.dumps(value, ensure_ascii=False)
    return to_cell(printable(value)) if isinstance(value, str) else value


def _runs(plan: Plan, first: int) -> range:
    return range(first, min(first + plan.batch, plan.runs))


def _lines(plan: Plan, found: dict[int, list[Row]]) -> str:
    names, rows = columns(plan), []
    for run, banks in found.items():
        keys = {"run": run, "replication": run % plan.replications} | plan.settings(run)
        rows += [map((keys | bank).get, names) for bank in banks]
    return csv_lines(rows)


def _problem(plan: Plan, message: str) -> list[Row]:
    problem = message.replace("\n", " ")[:500]
    return [{"bank": bank.name, "problem": problem} for bank in plan.config.banks]


def _simulate(config: Config) -> list[Row]:
    from ...engine.model import BankRunModel
    from ...record.summary import summarise

    model = BankRunModel(config.setup())
    model.run_model()
    summary = summarise(model)
    verdict = {key: summary[key] for key in ("steps", "check", "error")}
    return [_row(bank, bank["final"]) | verdict for bank in summary["banks"]]


def _solve(config: Config) -> list[Row]:
    return [_static_row(config, bank) for bank in static_solutions(config.setup())]


def _is_plain(config: Config) -> bool:
    """Whether it fits in one row of arrays: one bank, one threshold, and no table of prices."""
    alike = config.banks[0].depositors.thresholds is None
    return len(config.banks) == 1 and alike and config.market.table is None


def _solve_together(configs: dict[int, Config]) -> dict[int, list[Row]]:
    found = {}
    for impact, curve in ("linear", Linear), ("exponential", Exponential):
        group = {run: config for run, config in configs.items() if config.market.impact == impact}
        if not group:
            continue
        sheets = stack([config.banks[0].balance_sheet() for config in group.values()])
        price, slope = np.transpose([(c.market.price, c.market.slope) for c in group.values()])
        solved = map(outcomes, clearing_solutions(sheets, curve(price=price, slope=slope)))
        for (run, config), minimal, maximal in zip(group.items(), *solved, strict=True):
            bank = {"name": config.banks[0].name, "minimal": minimal, "maximal": maximal}
            found[run] = [_static_row(config, bank)]
    return found


def _static_row(config: Config, bank: Row) -> Row:
    return _row(bank, bank["minimal" if config.run.start == "calm" else "maximal"])


def _row(bank: Row, end: Row) -> Row:
    least, most = (bank[solution]["withdrawals"] for solution in _SOLUTIONS)
    solutions = {f"{s}_{field}": bank[s][field] for s in _SOLUTIONS for field in _OUTCOME}
    derived = {
        "bank": bank["name"],
        "fails": fails(end["stage"], end["solvent"]),
        "multiple_equilibria": most - least > _DISTINCT * most,
    }
    return end | solutions | derived
