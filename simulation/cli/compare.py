"""bankrun compare"""

from pathlib import Path
from typing import Annotated

import typer

from .options import Bare, FigureFile, Overwrite, RuleFiles, figure_path, open_run, write_figure
from .outcomes import note_book_value, print_totals
from .terminal import say


def command(
    runs: Annotated[
        list[str], typer.Argument(metavar="RUN...", help="Run folders, or configs to be run now.")
    ],
    out: FigureFile = None,
    bank: Annotated[
        str | None,
        typer.Option("--bank", metavar="NAME", help="One bank. Default: the sum of all."),
    ] = None,
    overwrite: Overwrite = False,
    rules: RuleFiles = None,
    bare: Bare = False,
) -> None:
    """Lay several runs over one another in one figure.

    For runs of several banks, it also prints the failures in each, and their cost.
    """
    from ..views.figures.compare import compare
    from ..views.narrative.story import headline
    from ..views.system_view import totals_of

    target = figure_path(out, "compare")
    results = [open_run(run, rules) for run in runs]
    labels = [result.config.name for result in results]
    if len(set(labels)) < len(labels):
        labels = [Path(run).name for run in runs]
    figure = compare(*results, labels=labels, bank=bank)
    target = write_figure(figure, target, overwrite=overwrite)
    say(*(f"{name}: {headline(r.summary)}" for name, r in zip(labels, results, strict=True)))
    if bank is None and any(len(result.config.banks) > 1 for result in results):
        totals, unit = totals_of(results, labels), results[0].config.unit
        print_totals("The failures in each run", "Run", totals, unit)
        note_book_value(result.config for result in results)
    say(f"Wrote {target}")
