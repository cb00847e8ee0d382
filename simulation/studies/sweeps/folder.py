"""A sweep's folder. results.csv grows in the order of the runs, so it is its own checkpoint."""

import json
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ...config import load_config
from ...errors import InputError
from ...folders.staging import staged
from ...text import decode, read_bytes, write_json, write_text
from .plan import Plan
from .rows import columns, csv_lines

FORMAT = 1
FILES = ("config.yaml", "sweep.json", "results.csv", "probabilities.csv", "sweep.png")

_MAX_PLAN_BYTES = 100_000_000


def start(plan: Plan, folder: Path, *, overwrite: bool) -> None:
    if (folder / "sweep.json").exists() and not overwrite:
        raise InputError(
            f"{folder}: holds a sweep. Pass --resume or --overwrite, or name another folder."
        )
    with staged(folder, overwrite=overwrite, own_files=FILES) as scratch:
        write_text(plan.config.to_yaml(), scratch / "config.yaml")
        about = {"format_version": FORMAT, "bankrun_version": version("bankrun")}
        write_json(about | _terms(plan), scratch / "sweep.json")
        write_text(csv_lines([columns(plan)]), scratch / "results.csv")


def resume(plan: Plan, folder: Path) -> int:
    """Cut results.csv back to its last whole batch, and return the number of runs that it holds."""
    saved = read_plan(folder)
    ours, theirs = ({"config": each.config.to_yaml()} | _terms(each) for each in (plan, saved))
    for name in ours:
        if json.dumps(ours[name]) != json.dumps(theirs[name]):
            raise InputError(
                f"{folder}: '{name}' has changed since this sweep began. Repeat the first "
                "command, as config.yaml and sweep.json record it, or name a new folder."
            )
    path, banks = folder / "results.csv", len(plan.config.banks)
    with path.open("r+b") as file:
        header = file.readline()
        if header != csv_lines([columns(plan)]).encode():
            raise InputError(f"{path}: has been edited. Restore it, or name a new folder.")
        done, size, kept = 0, len(header), len(header)
        for row, line in enumerate(file):
            run, bank = divmod(row, banks)
            if not line.endswith(b"\n"):
                break
            if not line.startswith(b"%d," % run):
                raise InputError(f"{path}, line {row + 2}: is out of order. Name a new folder.")
            size += len(line)
            if bank == banks - 1 and ((run + 1) % plan.batch == 0 or run + 1 == plan.runs):
                done, kept = run + 1, size
        file.truncate(kept)
    return done


def read_plan(folder: Path) -> Plan:
    path = folder / "sweep.json"
    if not path.is_file():
        raise InputError(f"{folder}: has no sweep.json. Name a folder that `bankrun sweep` wrote.")
    text = decode(read_bytes(path, _MAX_PLAN_BYTES), str(path))
    try:
        saved = json.loads(text)
        newer = saved["format_version"] > FORMAT
        terms = dict(saved["vary"]), int(saved["replications"]), bool(saved["static"])
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path}: is damaged. Run the sweep again in a new folder.") from None
    if newer:
        raise InputError(f"{path}: is from a newer bankrun. Upgrade.")
    return Plan(load_config(folder / "config.yaml"), *terms)


def _terms(plan: Plan) -> dict[str, Any]:
    return {"vary": plan.vary, "replications": plan.replications, "static": plan.static}
