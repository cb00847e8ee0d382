"""Running a sweep: in this process, on local processes, or on a cluster."""

import math
import os
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ...config import Config, ConfigSource, load_config
from ...config.batches import BATCH_WEIGHT, has_only_crowd_rules, weight
from ...config.rules import Rulebook, Rules
from ...errors import InputError, warn
from ...files.staging import new_folder
from ...ticker import ticking
from ..workers import cluster_map, ordered_map, worthwhile_jobs
from . import folder as folders
from .checkpoint import Checkpoint
from .columns import Measure, Measures, cells_of, columns, named_measures
from .plan import Plan
from .planning import (
    require_runnable,
    sample,
    saved_form,
    saved_grid,
    with_amounts_read,
    with_edge_files,
)
from .points import Points, PointTable, read_points
from .results import Sweep
from .rows import Lines, lost_run, run_batch

Progress = Callable[[int, int], object]

_BATCH_RUNS = 1_000
_BATCH_RUNS_WITH_PATHS = 250
"""Fewer, since a batch's paths are held in memory until they are written."""
_BATCH_IN_SINGLE_RUNS = 6
"""What a full batch counts for, in deciding how many workers are worth starting."""
_SAMPLE = 14
_ENDS = ("withdrawals", "sold", "stage", "solvent", "paid", "equity")


def sweep(
    config: ConfigSource,
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    points: "Points | None" = None,
    replications: int = 1,
    measures: Measures = None,
    paths: bool = False,
    static: bool = False,
    rules: Rules = None,
    out: str | os.PathLike[str] | None = None,
    resume: bool = False,
    overwrite: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | bool = False,
) -> Sweep:
    """Run a config at many settings, and write the results to a folder.

    Args:
        config: a file, a bundled config's name, a dictionary or a `Config`. A sweep's folder,
            with no `vary`, `points` or `replications`, repeats that sweep.
        vary: config keys, each with a list of values. Every combination is run.
        points: settings to run in the order given: a list of mappings, a DataFrame or a table's
            file, with config keys for columns. With `vary`, each is run at every combination.
        replications: the runs at each setting. Their seeds count up from the config's.
        measures: functions of the finished model, by name. Each gives a column of the results.
        paths: keep each run's steps, up to 5,000,000 rows in all, for `Sweep.paths`.
        static: solve the opening books instead of running the agents.
        rules: the code that the config names. It is sent to the workers, even from a notebook.
        out: the folder. By default it is a new one under runs/.
        resume: keep the runs that `out` already holds, and do the rest.
        overwrite: replace a sweep that `out` already holds.
        jobs: the number of local processes. By default, one for each core if the sweep is long.
        scheduler: the address of a Dask scheduler, whose workers are then used instead.
        progress: True for a progress bar even outside a terminal, as in a notebook, or a function
            to call with the runs done and the total.

    Returns:
        The finished sweep, whose `results` has a row for each run and bank.

    Raises:
        InputError: for bad input, a measure that fails, or paths past their limit. The runs that
            were finished stay in the folder.

    Example:
        >>> from bankrun.simulation import sweep
        >>> points = [{"run.start": "calm"}, {"run.start": "panic"}]
        >>> sweep("svb-2021q4", points=points).results.withdrawals.round(1).tolist()
        [26.0, 113.9]
    """
    if resume and (out is None or overwrite):
        raise InputError("--resume needs the sweep's folder in --out, and no --overwrite.")
    folder = Path(out) if out else None
    resume = bool(resume and folder and folder.is_dir() and any(folder.iterdir()))
    if repeats(config, vary, points, replications):
        plan, saved_measures = folders.plan_to_repeat(Path(str(config)), rules)
        plan = replace(plan, static=static or plan.static, paths=paths or plan.paths)
        source, measures = str(config), measures or saved_measures
    else:
        rulebook = Rulebook.of(rules)
        grid = saved_grid({} if vary is None else vary, rulebook)
        table = PointTable("", []) if points is None else read_points(points)
        source, design = table.source, saved_form(table.source, table.points, rulebook)
        loaded = load_config(config, rules=rulebook.code)
        plan = Plan(loaded, grid, replications, static, points=design, paths=bool(paths))
        kept = folders.read_plan(folder).edge_files if folder and resume else {}
        plan = with_edge_files(with_amounts_read(plan), kept)
    functions = named_measures(measures, plan.config.rulebook)
    plan = replace(plan, measures=tuple(functions))
    require_runnable(plan, source)
    folder = folder or new_folder(f"sweep-{plan.config.name}")
    if not resume:
        folders.start(plan, functions, folder, overwrite=overwrite)

    with (
        folders.writing(plan, folder) as checkpoint,
        ticking("Runs", asked_for=progress is True) as ticker,
    ):
        report = progress if callable(progress) else ticker.count
        work = partial(_finished_batches, checkpoint.plan, functions, jobs, scheduler)
        unfinished = resume and checkpoint.runs < plan.runs
        doubts = folders.doubts_about(plan, folder) if unfinished else []
        if checkpoint.runs and (functions or doubts):
            _require_same_results(checkpoint, work, folder, doubts)
        if unfinished:
            folders.update_copies(plan, functions, folder)
        report(checkpoint.runs, plan.runs)
        with closing(work(range(checkpoint.runs, plan.runs))) as finished:
            for batch in finished:
                checkpoint.append(batch)
                report(checkpoint.runs, plan.runs)
        done = Sweep(folder)
        if plan.replications > 1:
            done.write_probabilities()
    return done


def repeats(config: ConfigSource, vary: object, points: object, replications: int) -> bool:
    """Whether the config is a sweep's folder, and nothing else says what is to vary."""
    return points is None and not vary and replications == 1 and folders.holds_a_sweep(config)


def _finished_batches(
    plan: Plan,
    measures: Mapping[str, Measure],
    jobs: int | None,
    scheduler: str | None,
    runs: Sequence[int],
    size: int | None = None,
) -> Generator[list[Lines], None, None]:
    """Share the runs out among the workers, and give each batch's lines, in order."""

    def if_died(batch: Sequence[int]) -> list[Lines]:
        if len(batch) == 1:
            return lost_run(plan, batch[0])
        singly = _finished_batches(plan, measures, workers, scheduler, batch, 1)
        return [lines for [lines] in singly]

    size = size or max(min(_batch_size(plan), math.ceil(len(runs) / (jobs or 1))), 1)
    firsts = range(0, len(runs), size)
    worthwhile = worthwhile_jobs(len(firsts) * (1 if size == 1 else _BATCH_IN_SINGLE_RUNS))
    workers = min(jobs or worthwhile, max(len(firsts), 1))
    work, shares = partial(run_batch, plan, measures), (runs[at : at + size] for at in firsts)
    if scheduler:
        return cluster_map(work, shares, scheduler, if_died)
    return ordered_map(work, shares, workers, if_died)


def _batch_size(plan: Plan) -> int:
    """The runs that are handed out and written down in one go. No result depends on this."""
    sampled = plan.configs(sample(range(plan.runs), _SAMPLE))
    configs = [config for config in sampled if isinstance(config, Config)] or [plan.config]
    stepped_alone = any(each.has_rules and not has_only_crowd_rules(each) for each in configs)
    if stepped_alone and not plan.static:
        return 1
    most = _BATCH_RUNS_WITH_PATHS if plan.paths else _BATCH_RUNS
    return min(int(BATCH_WEIGHT / max(map(weight, configs))), most)


def _require_same_results(
    checkpoint: Checkpoint,
    work: Callable[[Sequence[int]], Iterable[list[Lines]]],
    folder: Path,
    doubts: list[str],
) -> None:
    """Repeat a few finished runs. A measure may have been mended, but must give what it gave.

    If there are `doubts` about the rules or the software, the runs must also end as they did.
    """
    runs, names = sample(range(checkpoint.runs), _SAMPLE), columns(checkpoint.plan)
    again = [lines for batch in work(runs) for lines in batch]
    for run, lines in zip(runs, again, strict=True):
        if lines.failure:
            raise InputError(f"In run {run:,}, {lines.failure}")
    ends, why = [name for name in _ENDS if doubts and name in names], "; ".join(doubts)
    new = "".join(lines.results for lines in again).encode().splitlines()
    for pair in zip(checkpoint.lines_of(runs), new, strict=True):
        then, now = (dict(zip(names, cells_of(line), strict=False)) for line in pair)
        for name in () if then["problem"] or now["problem"] else (*ends, *checkpoint.plan.measures):
            if _agree(then[name], now[name]):
                continue
            gave = f"Run {then['run']} gave '{then[name]}', and now gives '{now[name]}'."
            raise InputError(
                f"{folder}: '{name}' has changed since this sweep began ({why}). {gave} Undo any "
                f"edit to a rule, or do every run again: bankrun sweep {folder} --out NEW"
                if name in ends
                else f"{folder}: the measure '{name}' has changed since this sweep began. {gave} "
                "Restore the measure, or name a new folder."
            )
    if doubts:
        note = "%s: %s. So %s of its runs were done again, and ended as before."
        warn(note, folder, why, len(runs))


def _agree(then: str, now: str) -> bool:
    """Whether two cells are equal, but for the rounding of another machine or release."""
    try:
        return math.isclose(float(then), float(now), rel_tol=1e-9, abs_tol=1e-9)
    except ValueError:
        return then == now
