"""The columns of a sweep's results.csv, a user's measures among them, and how a row is spelt."""

import csv
import inspect
import io
import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from ....model.resolution import CREDITORS_LOSSES
from ...config.rule_files import explain, own_code
from ...config.rules import Rulebook
from ...errors import InputError, suggest
from ...text import printable, to_cell
from .plan import Plan

OUTCOME = ("withdrawals", "sold", "stage", "solvent")
SOLUTIONS = ("minimal", "maximal")
LOSSES = (*CREDITORS_LOSSES, "loss_interbank")
COSTS = (*LOSSES, "borrowed", "injected")
AMOUNTS = ("withdrawals", "paid", "sold", "cash", "equity", *COSTS)
"""The columns of results and of paths that are in the unit of the config."""
_ADDED = ("cash_gone", "htm_remarked", "insolvent", "illiquid", *COSTS)
"""Columns of `Batch.columns` that a saved sweep may lack. It is then finished without them."""

Measure = Callable[[Any], Any]
"""A user's own function of the finished model, which gives a column."""
Measures = Mapping[str, Measure | str] | Iterable[Measure | str] | Measure | str | None
"""Functions, or their names among the rules, and if in a mapping, under their columns' names."""


def columns(plan: Plan) -> list[str]:
    return [name for _, names in column_groups(plan) for name in names]


def column_groups(plan: Plan) -> list[tuple[str, list[str]]]:
    """The columns in order, in groups that each have one source."""
    design = ["run", *["point"] * bool(plan.points), "replication", *plan.keys, "seed", "bank"]
    end = [*OUTCOME, "fails"]
    solutions = [f"{solution}_{name}" for solution in SOLUTIONS for name in OUTCOME]
    had = _ADDED if plan.columns is None else plan.columns
    added = [name for name in _ADDED if name in had and name not in plan.measures]
    losses = [name for name in added if name in LOSSES]
    simulated = [
        ("agents", [*end, "paid", "equity", "steps"]),
        ("check", ["check", "error"]),
        ("agents", [*added, *plan.measures]),
    ]
    return [
        ("design", design),
        *([("static solution", [*end, *losses])] if plan.static else simulated),
        ("static solution", [*solutions, "multiple_equilibria"]),
        ("check", ["problem"]),
    ]


def column_sources(plan: Plan) -> dict[str, str]:
    return {name: source for source, names in column_groups(plan) for name in names}


def as_json(value: Any) -> Any:
    """A section or a list as text. Any other value as it is."""
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value


def cell(value: Any) -> Any:
    """A user's value with no line break, so that a file cut short can be mended by its lines."""
    value = as_json(value)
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


class MeasureFailed(Exception):
    """A measure raised an error, or gave something that does not fit in a column."""


def named_measures(measures: Measures, rulebook: Rulebook) -> dict[str, Measure]:
    """Each function under the name of its column."""
    if isinstance(measures, str) or callable(measures):
        measures = [measures]
    if isinstance(measures, Mapping):
        return {str(name): _function(given, rulebook) for name, given in measures.items()}
    named = {}
    for given in measures or ():
        name = given if isinstance(given, str) else getattr(given, "__name__", "<lambda>")
        if name == "<lambda>" or name in named:
            raise InputError("measures: give each a name of its own, as in {'cash_left': f}.")
        named[name] = _function(given, rulebook)
    return named


def measured(measures: Mapping[str, Measure], banks: int, model: Any) -> dict[str, list[Any]]:
    """Each measure's cells, one for each bank of a finished model."""
    found = {}
    for name, function in measures.items():
        try:
            with own_code():
                found[name] = _cells(function(model), banks)
        except Exception as error:
            cause = explain(error) or f"{type(error).__name__}: {error}"
            raise MeasureFailed(f"the measure '{name}' failed. {cause}") from error
    return found


def _function(given: Any, rulebook: Rulebook) -> Measure:
    if callable(given):
        return given
    known = {name: code for name, code in rulebook.code.items() if not inspect.isclass(code)}
    if not (isinstance(given, str) and given in known):
        hint = suggest(str(given), known) if known else "Give its file with --rules FILE."
        raise InputError(f"--measure {given}: no function of that name is in the rules. {hint}")
    return known[given]


def _cells(value: Any, banks: int) -> list[Any]:
    values = np.asarray(value, object).ravel().tolist()
    values = [each.item() if isinstance(each, np.generic) else each for each in values]
    plain = all(each is None or isinstance(each, int | float | str) for each in values)
    if not plain or len(values) not in {1, banks}:
        gave = f"{len(values):,} values" if plain else f"a {type(value).__name__}"
        raise TypeError(
            f"it gave {gave}. Return a number, a boolean or text, or a list with one for each bank."
        )
    return [cell(each) if each == each else None for each in values] * (banks // len(values))
