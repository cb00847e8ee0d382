"""A sweep's folder: what was asked for, and whether a later command may carry on with it.

Format 2 added points, measures, paths, and the columns of the milestones. Format 3 added the
versions of the software, copies of the rules in place of digests, and the config as it was given.
"""

import json
import os
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from pydantic_core import to_json

from ...config.edge_files import read_edges
from ...config.loading import load_config, read_saved_config
from ...config.overrides import as_data
from ...config.parameters import Code
from ...config.rule_copies import FOLDER, RuleCopies
from ...config.rules import Rules
from ...errors import InputError, warn
from ...files.locks import LOCK, Busy, locked
from ...files.staging import Write, save_file, save_folder
from ...files.stand_ins import latest, restore, rewrite
from ...results.record import versions
from ...text import read_saved_text, write_json, write_text
from .checkpoint import Checkpoint, PathsFull
from .columns import column_sources, columns, csv_lines, header
from .plan import Plan

FORMAT = 3
_AS_GIVEN = "config-as-given.json"
"""Without the defaults, which must not pass to another rule or kind when a setting names one."""
_OUTPUTS = (
    *("results.csv", "paths.csv", "probabilities.csv", "comparison.csv", "totals.csv"),
    *("sweep.png", "paths.png", "comparison.png", "totals.png"),
)
FILES = (
    *("config.yaml", _AS_GIVEN, "sweep.json", "points.json", "edges-[0-9]*.csv"),
    "loans-[0-9]*.json",
    *("results-format-1.csv", FOLDER, LOCK),
    *_OUTPUTS,
    *(name.replace(".", "-latest.") for name in _OUTPUTS),
)


def start(plan: Plan, measures: Mapping[str, Code], folder: Path, *, overwrite: bool) -> None:
    """Make the folder, with a table that has no rows yet."""
    replacing = (folder / "sweep.json").exists()
    if replacing and not overwrite:
        raise InputError(
            f"{folder}: holds a sweep. Pass --resume or --overwrite, or name another folder."
        )
    with ExitStack() as lock:
        if replacing:
            lock.enter_context(_only_writer(folder))
        if os.name == "nt":  # Windows moves no folder while a file in it is open, even our lock
            lock.close()
        write = partial(_write_plan, plan, measures)
        save_folder(folder, write, overwrite=overwrite, own_files=FILES, exact=True)


def save_output(path: Path, write: Write) -> None:
    """Write a table or a figure of a sweep anew, under another name if it is locked."""
    _note_if_locked(path, rewrite(path, write))


def _note_if_locked(path: Path, whole: Path) -> None:
    if whole != path:
        warn(
            "%s is open in another program, so it is out of date. The whole of it is in %s. "
            "To put that in its place, close the program and repeat the command with --resume.",
            path,
            whole,
        )


def _write_plan(plan: Plan, measures: Mapping[str, Code], folder: Path) -> None:
    write_text(plan.config.to_yaml(), folder / "config.yaml")
    files = enumerate(plan.edge_files.items(), 1)
    copies = {name: _write_copy(rows, number, folder) for number, (name, rows) in files}
    if plan.points:
        write_text(json.dumps(plan.points, ensure_ascii=False) + "\n", folder / "points.json")
    (folder / _AS_GIVEN).write_bytes(to_json(as_data(plan.config)))
    about = _description(plan) | _copy_code(plan, measures, folder) | {"edge_files": copies}
    write_json(about, folder / "sweep.json")
    write_text(header(columns(plan)), folder / "results.csv")


def _write_copy(rows: np.ndarray, number: int, folder: Path) -> str:
    """Keep the edges or the loans that a file held. Returns the name of the copy."""
    if rows.dtype == object:
        write_json(rows.tolist(), folder / (name := f"loans-{number}.json"))
    else:
        write_text(csv_lines(rows.tolist()), folder / (name := f"edges-{number}.csv"))
    return name


def _read_copy(path: Path) -> np.ndarray:
    if path.suffix != ".json":
        return np.array(read_edges(path), np.int32)
    with _damage_reported(path):
        return np.array(json.loads(read_saved_text(path)), object)


@contextmanager
def writing(plan: Plan, folder: Path) -> Iterator[Checkpoint]:
    """The files of a folder that was started for this plan, with every other writer shut out."""
    with _only_writer(folder):
        saved, about = read_plan(folder), _read_description(folder)
        if about.get("paths_full"):
            if plan.paths:
                raise InputError(f"{folder}: its paths are at their limit. Leave out --paths.")
            saved = replace(saved, paths=False)
        _require_unchanged(plan, saved, folder)
        try:
            if about["format_version"] == 1:
                yield _from_format_1(plan, folder)
            else:
                yield Checkpoint(replace(plan, columns=saved.columns), folder)
        except PathsFull:
            _update_description(folder, {"paths_full": True})
            raise
        finally:
            for path in folder / "paths.csv", folder / "results.csv":
                _note_if_locked(path, restore(path))


def read_plan(folder: Path) -> Plan:
    saved = _read_description(folder)
    with _damage_reported(folder / "sweep.json"):
        terms = dict(saved["vary"]), int(saved["replications"]), bool(saved["static"])
        copies = {name: Path(copy).name for name, copy in dict(saved.get("edge_files", {})).items()}
        measures = tuple(map(str, saved.get("measures", ())))
        names = tuple(saved.get("columns", ()))
    text = read_saved_text(folder / "points.json") if saved.get("points") else "[]"
    with _damage_reported(folder / "points.json"):
        points = list(map(dict, json.loads(text)))
    edges = {name: _read_copy(folder / copy) for name, copy in copies.items()}
    extras = points, measures, bool(saved.get("paths")), names
    return Plan(read_saved_config(folder), *terms, edges, *extras)


def holds_a_sweep(source: object) -> bool:
    return isinstance(source, str | os.PathLike) and os.path.isfile(Path(source, "sweep.json"))  # noqa: PTH113 (never raises)


def plan_to_repeat(folder: Path, rules: Rules) -> tuple[Plan, dict[str, str]]:
    """A saved sweep's plan, with these rules, and the name of each measure's function."""
    saved, about = read_plan(folder), _read_description(folder)
    config = load_config(folder, rules=rules)
    with _damage_reported(folder / "sweep.json"):
        functions = {name: name for name in saved.measures} | about.get("measure_functions", {})
        missing = {*about.get("rules", ())} - {*config.rulebook.code, *functions.values()}
    if missing:  # its runs would each get a problem, and the sweep would go on
        copy = RuleCopies.read(folder, about["rules"]).homes.get(min(missing))
        raise InputError(
            f"{folder}: the code of '{min(missing)}' is missing. Give its file with --rules FILE, "
            "or in Python with rules=."
            + (f" A copy is in {folder / copy}: read it before you run it." if copy else "")
        )
    with suppress(InputError, ValueError):  # an earlier format has no such file
        given = load_config(json.loads(read_saved_text(folder / _AS_GIVEN)), rules=rules)
        if given.model_dump() == config.model_dump():  # else config.yaml or a default has changed
            config = given
    if changes := _version_changes(about):
        warn("%s: %s, so the results may differ.", folder, "; ".join(changes))
    paths = saved.paths and not about.get("paths_full")
    return replace(saved, config=config, paths=paths, columns=None), functions


def _from_format_1(plan: Plan, folder: Path) -> Checkpoint:
    """Carry on in the old columns, unless old rows could differ from new ones: then start again.

    Every result that has been corrected since format 1 came from a run with events or rules.
    """
    old = Checkpoint(replace(plan, columns=()), folder)
    varied = json.dumps([plan.vary, *plan.vary])
    affected = plan.config.events or plan.config.has_rules or "events" in varied or "rule" in varied
    if plan.static or not affected:
        return old
    why = "%s: an earlier bankrun wrote this, and some runs with events or rules end otherwise now."
    if old.runs == plan.runs:
        warn(f"{why} It is left as it is. To check it, run it in a new folder.", folder)
        return old
    if old.runs:
        copy = partial(shutil.copyfile, latest(folder / "results.csv"))
        save_file(folder / "results-format-1.csv", copy, overwrite=True, exact=True)
        warn(f"{why} Its runs are done again. The old rows are in results-format-1.csv.", folder)
        old.cut_back(0)
    _update_description(folder, _description(plan))
    return Checkpoint(plan, folder)


def _require_unchanged(plan: Plan, saved: Plan, folder: Path) -> None:
    ours, theirs = (
        {"config": each.config.model_dump(mode="json")} | _terms(each) | {"points": [*each.points]}
        for each in (plan, saved)
    )
    changed = [name for name in ours if ours[name] != theirs[name]]
    changed += ["the order of the keys"] * (list(plan.values) != list(saved.values))
    changed += [
        name
        for name, edges in saved.edge_files.items()
        if not np.array_equal(edges, plan.edge_files.get(name, ()))
    ]
    if changed:
        raise InputError(
            f"{folder}: '{changed[0]}' has changed since this sweep began. Repeat the first "
            "command, as config.yaml and sweep.json record it, or name a new folder."
        )
    copies = RuleCopies.read(folder, _read_description(folder).get("rules"))
    for name in copies.edited(plan.named_rules()):
        raise InputError(
            f"{folder}: '{name}' has changed since this sweep began. Undo the edit, or name a new "
            f"folder. The rule as it was is in {folder / copies.homes[name]}."
        )


def doubts_about(plan: Plan, folder: Path) -> list[str]:
    """Why a saved sweep's runs could end otherwise today, with nothing in the folder to show it."""
    about = _read_description(folder)
    copied = RuleCopies.read(folder, about.get("rules")).homes.keys()
    copied &= plan.config.rulebook.copies(copied).homes.keys()
    doubts = [
        f"the source of '{name}' cannot be compared"
        for name in plan.named_rules()
        if name not in copied
    ]
    doubts += _version_changes(about)
    return doubts or ["an earlier bankrun wrote it"] * (about["format_version"] < FORMAT)


def _version_changes(about: Mapping[str, Any]) -> list[str]:
    return [
        f"it was run with {key.removesuffix('_version')} {about[key]}, and this is {ours}"
        for key, ours in versions().items()
        if about.get(key, ours) != ours
    ]


def update_copies(plan: Plan, measures: Mapping[str, Code], folder: Path) -> None:
    """Keep the code that finishes a sweep, since a measure may have been mended."""
    if _read_description(folder)["format_version"] == FORMAT:
        _update_description(folder, _copy_code(plan, measures, folder))


def _copy_code(plan: Plan, measures: Mapping[str, Code], folder: Path) -> dict[str, Any]:
    """Write the copies, and give what sweep.json says of them."""
    names = {column: getattr(code, "__name__", column) for column, code in measures.items()}
    functions = {names[column]: code for column, code in measures.items()}
    copies = RuleCopies.of(functions | plan.named_rules())
    copies.write(folder)
    return {"rules": copies.homes, "measure_functions": names}


def _terms(plan: Plan) -> dict[str, Any]:
    return {
        "vary": plan.vary,
        "points": len(plan.points),
        "replications": plan.replications,
        "static": plan.static,
        "measures": plan.measures,
        "paths": plan.paths,
    }


def _description(plan: Plan) -> dict[str, Any]:
    """What sweep.json holds."""
    about = {"format_version": FORMAT, **versions()}
    return about | _terms(plan) | {"columns": column_sources(plan)}


def _read_description(folder: Path) -> dict[str, Any]:
    path = folder / "sweep.json"
    if not path.is_file():
        raise InputError(f"{folder}: has no sweep.json. Name a folder that `bankrun sweep` wrote.")
    text = read_saved_text(path)
    with _damage_reported(path):
        saved = json.loads(text)
        newer = saved["format_version"] > FORMAT
    if newer:
        raise InputError(f"{path}: is from a newer bankrun. Upgrade.")
    return saved


def _update_description(folder: Path, changes: dict[str, Any]) -> None:
    write = partial(write_json, _read_description(folder) | changes)
    save_file(folder / "sweep.json", write, overwrite=True, exact=True)


@contextmanager
def _damage_reported(path: Path) -> Iterator[None]:
    try:
        yield
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path}: is damaged. Run the sweep again in a new folder.") from None


@contextmanager
def _only_writer(folder: Path) -> Iterator[None]:
    try:
        with locked(folder):
            yield
    except Busy:
        raise InputError(
            f"{folder}: another sweep is writing there. Wait for it to end, or stop it first."
        ) from None
