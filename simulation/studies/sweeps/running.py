"""Running a sweep: here, on local processes, or on a cluster."""

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...config import ConfigSource, load_config
from ...errors import InputError
from ...folders.staging import new_folder
from ...workers.cluster import cluster_map
from ...workers.local import ordered_map, worthwhile_jobs
from . import folder as folders
from .plan import Plan
from .results import Sweep
from .rows import lost_batch, run_batch


def sweep(
    config: ConfigSource,
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    replications: int = 1,
    static: bool = False,
    out: str | os.PathLike[str] | None = None,
    resume: bool = False,
    overwrite: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Sweep:
    """Run a config at every combination of the values in `vary`, and write a folder.

    Args:
        vary: keys as `--set` takes them, each with its values.
        replications: runs for each combination, with seeds that count up from the config's.
        static: solve the opening books instead of simulating.
        out: the folder; by default a new one under runs/.
        resume: keep the runs that `out` already holds.
        jobs: local processes; by default one for each core.
        scheduler: the address of a Dask scheduler, to be used instead.
        progress: called with the runs done and the total.
    """
    for key, values in (vary or {}).items():
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(f"vary: {key} needs a list of values, as in [{values!r}].")
    axes = {key: list(map(_plain, values)) for key, values in (vary or {}).items()}
    plan = Plan(load_config(config), axes, replications, static)
    plan.require_runnable()
    if resume and (out is None or overwrite):
        raise InputError("--resume needs the sweep's folder in --out, and no --overwrite.")
    folder = Path(out or new_folder(f"sweep-{plan.config.name}"))
    done = 0
    if resume and folder.is_dir() and any(folder.iterdir()):
        done = folders.resume(plan, folder)
    else:
        folders.start(plan, folder, overwrite=overwrite)

    firsts = range(done, plan.runs, plan.batch)
    work, if_died = partial(run_batch, plan), partial(lost_batch, plan)
    if scheduler:
        batches = cluster_map(work, firsts, scheduler, if_died)
    else:
        batches = ordered_map(work, firsts, jobs or worthwhile_jobs(len(firsts)), if_died)
    with closing(batches), (folder / "results.csv").open("ab") as file:
        progress(done, plan.runs)
        for first, lines in zip(firsts, batches, strict=True):
            file.write(lines.encode())
            file.flush()
            progress(min(first + plan.batch, plan.runs), plan.runs)

    finished = Sweep(folder)
    if replications > 1:
        finished.write_probabilities()
    return finished


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else value
