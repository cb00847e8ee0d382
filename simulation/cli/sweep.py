"""bankrun sweep"""

import sys
from contextlib import redirect_stdout, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError, require_known
from ..text import counted
from .options import (
    Bank,
    Bare,
    ConfigArgument,
    Jobs,
    Json,
    NoPlots,
    OutFolder,
    Overwrite,
    RuleFiles,
    Settings,
    configure,
    warn_if_unused,
)
from .outcomes import BAD_CHECKS, MOST_BANKS, count_checks, figure, note_book_value, print_totals
from .terminal import complain, print_json, print_table, say, warn

if TYPE_CHECKING:
    from ..config import Config
    from ..studies.sweeps.results import Sweep

Tables = dict[str, list[dict[str, Any]]]


def command(
    config: ConfigArgument,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            "--vary",
            metavar="KEY=VALUES",
            help="A config key and its values: LOW:HIGH:N for N evenly spaced ones, LOW:HIGH:N:log "
            "for equal ratios, or a list A,B,C. Repeat it to run every combination.",
        ),
    ] = None,
    points: Annotated[
        Path | None,
        typer.Option(
            "--points",
            metavar="FILE",
            help="A CSV or .xlsx table with config keys for headings. Each row is run, in order.",
        ),
    ] = None,
    replications: Annotated[
        int,
        typer.Option("--replications", metavar="N", min=1, help="Run each setting with N seeds."),
    ] = 1,
    measures: Annotated[
        list[str] | None,
        typer.Option(
            "--measure",
            metavar="NAME",
            help="A function in the --rules file that takes the finished model. It gives a column "
            "of the results. May be repeated.",
        ),
    ] = None,
    paths: Annotated[
        bool, typer.Option("--paths", help="Keep each run's steps, and draw a fan chart of them.")
    ] = False,
    static: Annotated[
        bool, typer.Option("--static", help="Solve the opening books, and run no agents.")
    ] = False,
    settings: Settings = None,
    rules: RuleFiles = None,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None,
        typer.Option(
            "--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers."
        ),
    ] = None,
    out: OutFolder = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Finish the sweep that was begun in --out.")
    ] = False,
    overwrite: Overwrite = False,
    bank: Bank = None,
    no_plots: NoPlots = False,
    bare: Bare = False,
    as_json: Json = False,
) -> None:
    """Run a config over a grid of values or a table of points, and draw the results.

    For several banks, it also prints each setting's failures and their cost. Two settings with
    replications are compared, seed by seed. A sweep's folder, with no --vary, --points or
    --replications, repeats that sweep.
    """
    from ..config.loading import read_saved_config, read_setting
    from ..files.staging import new_folder
    from ..studies.sweeps.plan import parse_vary, values_by_key
    from ..studies.sweeps.points import read_points
    from ..studies.sweeps.running import repeats, sweep

    def read_amount(key: str, text: str) -> Any:
        return read_setting(configure(config, settings, rules), key, text)

    axes = parse_vary(vary or [], read_amount=read_amount)
    design = read_points(points) if points else None
    varied = values_by_key(design.points if design else []) | axes
    repeating = repeats(config, axes, design, replications)
    if repeating and settings:
        raise InputError(f"{config}: a sweep is repeated as it is. Drop --set, or add --vary.")
    if repeating:
        loaded = read_saved_config(Path(config))
    else:
        loaded = _base_config(config, settings or [], rules, varied)
    if bank is not None:
        require_known("--bank", "bank", bank, [each.name for each in loaded.banks])
    warn_if_unused(loaded, varied)
    if resume and out and not out.exists():
        warn(f"{out} does not exist, so the sweep starts from the beginning.")
    folder = out if out or resume else new_folder(f"sweep-{loaded.name}")
    try:
        # What a rule or a measure prints must not spoil --json.
        with redirect_stdout(sys.stderr if as_json else sys.stdout):
            done = sweep(
                config if repeating else loaded,
                axes,
                points=design,
                replications=replications,
                measures=measures,
                paths=paths,
                static=static,
                rules=rules if repeating else None,
                out=folder,
                resume=resume,
                overwrite=overwrite,
                jobs=jobs,
                scheduler=scheduler,
            )
        tables = _save_tables(done)
        if not no_plots:
            _draw(done, bank, tables)
    except KeyboardInterrupt:
        complain(f"Stopped. To finish, repeat the command with: --out {folder} --resume")
        raise typer.Exit(130) from None

    if as_json:
        print_json(done.summary | {"folder": str(folder)} | tables)
    else:
        _report(done, tables)
    raise typer.Exit(int(bool(done.summary["checks"].keys() & BAD_CHECKS)))


def _base_config(
    source: str, settings: list[str], rules: list[Path] | None, axes: dict[str, list[Any]]
) -> "Config":
    """The config with --set, whose keys may be meant for the kinds that --vary brings in."""
    from ..config import load_config
    from ..config.kinds import names_a_kind
    from ..config.overrides import parse_overrides

    try:
        return configure(source, settings, rules)
    except InputError:
        kinds = {key: axes[key] for key in axes if names_a_kind(tuple(key.split(".")))}
        if not (kinds and all(kinds.values())):
            raise
    first = parse_overrides(settings) | {key: values[0] for key, values in kinds.items()}
    for key, values in kinds.items():  # each must take them, or it would lose them in silence
        for value in dict.fromkeys(map(str, values)):
            load_config(source, first | {key: value}, rules=rules)
    return load_config(source, first, rules=rules)


def _save_tables(done: "Sweep") -> Tables:
    """The comparison of just two settings, and the totals of several banks at a few settings."""
    from ..files.csv_files import json_rows, write_csv
    from ..studies.sweeps.folder import save_output
    from ..studies.sweeps.results import MOST_TOTALS

    plan, tables = done.plan, {}
    if plan.cells == 2 and plan.replications > 1:
        with suppress(InputError):  # too few runs gave a result, which the report will say
            tables["comparison"] = done.compare()
    if len(plan.config.banks) > 1 and plan.cells <= MOST_TOTALS:
        tables["totals"] = done.totals
    for name, table in tables.items():
        save_output(done.folder / f"{name}.csv", partial(write_csv, table))
    return {name: json_rows(table) for name, table in tables.items()}


def _draw(done: "Sweep", bank: str | None, tables: Tables) -> None:
    from ..studies.sweeps.figure import plot_sweep
    from ..studies.sweeps.folder import save_output
    from ..views.figures.canvas import save

    figures = {
        "sweep.png": (done.plan.values, partial(plot_sweep, done)),
        "paths.png": (done.plan.paths, done.plot_paths),
        "comparison.png": ("comparison" in tables, done.plot_comparison),
        "totals.png": ("totals" in tables, lambda bank: done.plot_totals()),
    }
    for name, (wanted, plot) in figures.items():
        try:
            drawn = plot(bank=bank) if wanted else None
        except InputError as error:
            warn(f"{name} is not drawn. {error}")
            continue
        if drawn:
            save_output(done.folder / name, partial(save, drawn))


def _report(done: "Sweep", tables: Tables) -> None:
    from ..studies.sweeps.over_seeds import labels, selections

    summary, config = done.summary, done.plan.config
    otherwise = "solved, not simulated" if done.plan.static else "none gave a result"
    say(f"{counted(summary['runs'], 'run')}: {count_checks(summary['checks']) or otherwise}.")
    if summary["failed"]:
        say(f"{summary['failed']:,} gave no result. The first: {summary['problem']}")
    if done.plan.static and (config.events or any(b.depositors.awake < 1 for b in config.banks)):
        say("--static takes the opening books, before any event, with every depositor awake.")
    if "totals" in tables:
        means = f"Means over {done.plan.replications:,} seeds. " * (done.plan.replications > 1)
        subject = f"{means}The failures among all {len(config.banks):,} banks"
        print_totals(subject, "Setting", done.named_totals(), config.unit)
        if "loan_recovery" not in str(done.plan.values):
            note_book_value([config])
    if "comparison" in tables and len(config.banks) <= MOST_BANKS:
        first, second = labels(selections(done.plan))
        say(f"Means on the same seeds. First: {first}. Second: {second}.")
        headings = "Bank", "Column", "Pairs", "First", "Second", "Difference", "95% from", "to"
        rows = [
            [bank, column, f"{pairs:,}"]
            + ["" if each is None else figure(round(each, 4) + 0.0) for each in amounts]
            for bank, column, pairs, *amounts in (row.values() for row in tables["comparison"])
        ]
        print_table(headings, rows, range(2, 8))
    say(f"Saved in {done.folder}")
