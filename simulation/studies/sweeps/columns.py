"""The columns of a sweep's results.csv, where each comes from, and how a row is spelt."""

import csv
import io
import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from ...text import printable, to_cell
from .plan import Plan

OUTCOME = ("withdrawals", "sold", "stage", "solvent")
SOLUTIONS = ("minimal", "maximal")
AMOUNTS = ("withdrawals", "paid", "sold", "cash", "borrowed", "equity")
"""The columns of results and of paths that are in the unit of the config."""
_ADDED = ("cash_gone", "htm_remarked", "insolvent", "illiquid")
"""Columns of `Batch.columns` that a saved sweep may lack. It is then finished without them."""


def columns(plan: Plan) -> list[str]:
    return [name for _, names in column_groups(plan) for name in names]


def column_groups(plan: Plan) -> list[tuple[str, list[str]]]:
    """The columns in order, in groups that each have one source."""
    design = ["run", *["point"] * bool(plan.points), "replication", *plan.keys, "seed", "bank"]
    end = [*OUTCOME, "fails"]
    solutions = [f"{solution}_{name}" for solution in SOLUTIONS for name in OUTCOME]
    had = _ADDED if plan.columns is None else plan.columns
    added = [name for name in _ADDED if name in had and name not in plan.measures]
    simulated = [
        ("agents", [*end, "paid", "equity", "steps"]),
        ("check", ["check", "error"]),
        ("agents", [*added, *plan.measures]),
    ]
    return [
        ("design", design),
        *([("static solution", end)] if plan.static else simulated),
        ("static solution", [*solutions, "multiple_equilibria"]),
        ("check", ["problem"]),
    ]


def column_sources(plan: Plan) -> dict[str, str]:
    return {name: source for source, names in column_groups(plan) for name in names}


def cell(value: Any) -> Any:
    """A user's value with no line break, so that a file cut short can be mended by its lines."""
    if isinstance(value, dict | list):
        value = json.dumps(value, ensure_ascii=False)
    return to_cell(printable(value)) if isinstance(value, str) else value


def csv_lines(rows: Iterable[Iterable[Any]]) -> str:
    """A line for each row. Any text of the user's must have been through `cell`."""
    file = io.StringIO()
    csv.writer(file, lineterminator="\n").writerows(rows)
    return file.getvalue()


def header(names: Iterable[str]) -> str:
    return csv_lines([map(cell, names)])


def cells_of(line: bytes) -> list[str]:
    with long_cells():
        return next(csv.reader([line.decode(errors="replace")]), [])


@contextmanager
def long_cells() -> Iterator[None]:
    """Lift the csv module's limit on a cell, since a value that varies may be a long list."""
    usual = csv.field_size_limit(2**31 - 1)
    try:
        yield
    finally:
        csv.field_size_limit(usual)
