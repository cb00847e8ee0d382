"""From the arguments of `sweep` to a plan, refusing what cannot work before anything is written."""

import json
import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

from ...amounts import may_be_two_counts, read_number
from ...config import Config
from ...config.edge_files import read_edges, swap_edge_files
from ...config.loading import read_setting
from ...config.loan_tables import read_loans
from ...config.networks import MAX_EDGES
from ...config.overrides import override, was_set
from ...config.rules import Rulebook
from ...errors import InputError, warn
from ...text import holds_text
from .columns import columns
from .plan import MAX_PATH_ROWS, MAX_ROWS, MAX_RUNS, Plan, Setting

_SAMPLE = 64
_NUMBER_WITH_MARKS = re.compile(r"(?=.*[0-9])(?=.*[^-+0-9.eE])")


def saved_form(label: str, value: Any, rulebook: Rulebook) -> Any:
    """A value as a sweep's folder will give it back. Code joins the rulebook, and leaves a name."""
    plain = partial(_plain, rulebook)
    try:
        text = json.dumps(value, default=plain, allow_nan=False, ensure_ascii=False)
        return json.loads(text.encode())
    except (TypeError, ValueError):
        raise InputError(
            f"{label} has a value that cannot be saved. Use finite numbers and plain text."
        ) from None


def saved_grid(vary: Mapping[str, Iterable[Any]], rulebook: Rulebook) -> dict[str, list[Any]]:
    if not isinstance(vary, Mapping):
        raise InputError("vary: give each key with its values. For a list of runs, use points=.")
    for key, values in vary.items():
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(f"vary: {key} needs a list of values, as in [{values!r}].")
    return {key: saved_form(f"vary: {key}", list(vary[key]), rulebook) for key in vary}


def with_amounts_read(plan: Plan) -> Plan:
    """Put the number that a key would take, for text such as 5% or 800m, so that tables hold it."""

    @cache
    def amount(key: str, text: str) -> Any:
        with suppress(InputError):
            value = read_setting(plan.config, key, text)
            return value if isinstance(value, int | float) else text
        if re.search(r"\.(rule|function)\.", key) and not may_be_two_counts(text):
            with suppress(InputError):  # a parameter of the user's code may take only plain numbers
                return read_number(text)
        return text

    def read(key: str, value: Any) -> Any:
        if not isinstance(value, str) or holds_text(key) or "edges" in key or key == "interbank":
            return value
        is_spelt = _NUMBER_WITH_MARKS.match(value) or may_be_two_counts(value)
        return amount(key, value) if is_spelt else value

    vary = {key: [read(key, value) for value in values] for key, values in plan.vary.items()}
    points = [{key: read(key, value) for key, value in point.items()} for point in plan.points]
    return replace(plan, vary=vary, points=points)


def with_edge_files(plan: Plan, kept: Mapping[str, np.ndarray]) -> Plan:
    """Read each file that the values name. Where one has gone, a copy that was kept stands in."""
    files: dict[str, np.ndarray] = {}

    def read(name: str, *, loans: bool) -> None:
        if name in kept and not Path(name).exists():
            files[name] = kept[name]
        elif name not in files and loans:
            files[name] = np.array(read_loans(name, plan.config.unit), object)
        elif name not in files:
            files[name] = np.array(read_edges(Path(name)), np.int32)
        if sum(map(len, files.values())) > MAX_EDGES:
            raise InputError(f"--vary: the files hold over {MAX_EDGES:,} edges in all. Use fewer.")

    for key, values in plan.values.items():
        for value in values:
            if isinstance(value, str | dict):
                swap_edge_files(key, value, partial(read, loans=key == "interbank"))
    return replace(plan, edge_files=files) if files else plan


def require_runnable(plan: Plan, source: str) -> None:
    """Refuse a plan that is past a limit, or has a key that fails wherever it is tried.

    `source` is what to call the points in a message.
    """
    _require_consistent(plan)
    _require_full_keys(plan, source)
    rows = plan.runs * len(plan.config.banks)
    if plan.runs > MAX_RUNS or rows > MAX_ROWS:
        raise InputError(
            f"{plan.runs:,} runs are past the limit of {MAX_RUNS:,} runs and {MAX_ROWS:,} rows. "
            "Use fewer values, points or replications."
        )
    if plan.paths and 2 * rows > MAX_PATH_ROWS:
        raise InputError(
            f"--paths: even two steps of each bank and run are past the limit of "
            f"{MAX_PATH_ROWS:,} rows. Use fewer runs, or leave out --paths."
        )
    untried = set(plan.values).difference(_first_that_works(plan, range(plan.cells), source))
    for key in plan.values:  # points need not all have the same keys
        if key in untried:
            cells = [cell for cell in range(plan.cells) if key in plan.setting(cell)]
            untried.difference_update(_first_that_works(plan, cells, source))
    if clash := [name for name, count in Counter(columns(plan)).items() if count > 1]:
        cure = "Rename the measure" if clash[0] in plan.measures else "Vary the keys under it"
        raise InputError(f"'{clash[0]}' is also a column of the sweep's table. {cure}.")
    point_by_keys = {tuple(point): place for place, point in enumerate(plan.points or [{}])}
    for place in point_by_keys.values():
        setting = plan.setting(place * plan.grid_size)
        _require_no_key_replaced(plan.config, setting, source or "--vary")
    _note_shared_seeds(plan)


def sample(items: Sequence[int], size: int) -> list[int]:
    """The first, the last, and others at random, which no stride of a grid can line up with."""
    places = np.random.default_rng(0).choice(len(items), min(len(items), size), replace=False)
    return [items[place] for place in sorted({0, len(items) - 1, *places.tolist()})]


def _require_consistent(plan: Plan) -> None:
    if plan.replications < 1 or not all(plan.shape):
        raise InputError("Every key needs at least one value, and one replication.")
    if not (plan.vary or plan.points) and plan.replications == 1:
        raise InputError(
            "Nothing varies. Add --vary KEY=LOW:HIGH:N, --points FILE or --replications N."
        )
    if plan.static and (plan.measures or plan.paths):
        raise InputError("--static runs no agents, so it has no measures or paths. Leave it out.")
    if both := [key for key in plan.vary if any(key in point for point in plan.points)]:
        raise InputError(f"{both[0]}: is in both --points and --vary. Keep it in one of them.")
    if "banks" in plan.values:
        raise InputError("banks: the list of banks cannot vary. Vary its keys, as in banks.0.cash.")
    seeds = plan.values.get("seed", [plan.config.seed])
    if not all(type(seed) is int and 0 <= seed <= 2**64 - plan.replications for seed in seeds):
        raise InputError("seed: seeds are whole numbers from 0, below 2^64. Use 0, 1 and 2, say.")


def _first_that_works(plan: Plan, cells: Sequence[int], source: str) -> Iterable[str]:
    """Try a sample of these cells, and give the keys of the first that makes a config."""
    errors = []
    for cell in sample(cells, _SAMPLE):
        try:
            plan.config_of(cell * plan.replications)
        except InputError as error:
            errors.append(error)
        else:
            return plan.setting(cell)
    if plan.points:
        point = cells[0] // plan.grid_size
        raise InputError(f"{source}, point {point} (counting from 0): {errors[0]}")
    raise errors[0]


def _require_full_keys(plan: Plan, source: str) -> None:
    """Refuse a rule's parameter that is named without the keys that lead to it."""
    for place, bank in enumerate(plan.config.banks):
        for within, rule in ("depositors.rule", bank.depositors.rule), ("rule", bank.rule):
            for name in rule.parameters if rule else ():
                if name in plan.values and name not in Config.model_fields:
                    full = f"banks.{place}.{within}.{name}"
                    given = "--vary" if name in plan.vary else source
                    raise InputError(f"{given}: {name}: unknown key. Did you mean '{full}'?")


def _require_no_key_replaced(config: Config, setting: Setting, source: str) -> None:
    """Refuse a key whose value a later one replaces, as banks.SVB.cash does banks.0.cash."""
    data, fields = config, {}
    for key, value in setting.items():
        try:
            data, paths = override(data, key, value)
        except InputError:
            return  # the run will report it
        changed = dict.fromkeys(paths if value is not None else (), key)
        for earlier, own in fields.items():
            if own and all(was_set(path, changed) for path in own):
                raise InputError(f"{source}: {earlier} and {key} set the same value. Keep one.")
        fields[key] = changed


def _note_shared_seeds(plan: Plan) -> None:
    """Replications count up from each seed that is given, and so may reach the next."""
    seeds, each = sorted(set(plan.values.get("seed", ()))), plan.replications
    if shared := sum(max(low + each - high, 0) for low, high in pairwise(seeds)):
        warn(
            f"seed: the seeds overlap. {each:,} replications count up from each of the "
            f"{len(seeds):,} given, so only {len(seeds) * each - shared:,} differ. Put them "
            f"{each:,} apart, or give only one."
        )


def _plain(rulebook: Rulebook, value: Any) -> Any:
    if callable(value):
        return rulebook.add(value)
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json")
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else os.fspath(value)
