"""bankrun plot"""

from typing import Annotated, Any

import typer

from ..errors import InputError
from .options import (
    Bank,
    Bare,
    FigureFile,
    Overwrite,
    Panels,
    RuleFiles,
    figure_path,
    open_run,
    write_figure,
)
from .terminal import say


def command(
    run: Annotated[
        str, typer.Argument(metavar="RUN", help="A run or sweep folder, or a config to be run now.")
    ],
    out: FigureFile = None,
    panels: Panels = None,
    step: Annotated[
        int | None, typer.Option("--step", metavar="N", help="The run up to this step.")
    ] = None,
    curves: Annotated[
        str | None,
        typer.Option(
            "--curves",
            metavar="COLUMN",
            help="Draw this column of a sweep as curves with 95% intervals. `fails` gives the "
            "probability of failure.",
        ),
    ] = None,
    along: Annotated[
        str | None,
        typer.Option("--along", metavar="KEY", help="The key on the curves' horizontal axis."),
    ] = None,
    width: Annotated[
        float | None,
        typer.Option("--width", metavar="INCHES", help="The curves' width. Default: 6."),
    ] = None,
    xlabel: Annotated[
        str | None, typer.Option("--xlabel", metavar="TEXT", help="The curves' horizontal label.")
    ] = None,
    ylabel: Annotated[
        str | None, typer.Option("--ylabel", metavar="TEXT", help="The curves' vertical label.")
    ] = None,
    legend_title: Annotated[
        str | None,
        typer.Option("--legend-title", metavar="TEXT", help="The title of the curves' legend."),
    ] = None,
    bank: Bank = None,
    bare: Bare = False,
    overwrite: Overwrite = False,
    rules: RuleFiles = None,
) -> None:
    """Draw the figure of a run or of a sweep, as a PNG, PDF or SVG."""
    from ..studies.sweeps.folder import holds_a_sweep

    target = figure_path(out, "plot")
    looks = {
        "along": along,
        "width": width,
        "xlabel": xlabel,
        "ylabel": ylabel,
        "legend_title": legend_title,
    }
    given: dict[str, Any] = {name: value for name, value in looks.items() if value is not None}
    if given and curves is None:
        option = next(iter(given)).replace("_", "-")
        raise InputError(
            f"--{option} is for the curves of a sweep. Add --curves fails, or drop it."
        )
    if holds_a_sweep(run):
        from ..studies.sweeps.figure import plot_sweep
        from ..studies.sweeps.results import Sweep

        if panels or step is not None:
            raise InputError(f"{run}: a sweep has no panels or steps. Drop --panel and --step.")
        done = Sweep(run)
        figure = (
            plot_sweep(done, bank)
            if curves is None
            else done.plot_curves(curves, bank=bank, **given)
        )
    elif curves is None:
        figure = open_run(run, rules).plot(bank=bank, step=step, panels=panels)
    else:
        raise InputError(f"{run}: --curves needs a folder that `bankrun sweep` wrote. Name one.")
    say(f"Wrote {write_figure(figure, target, overwrite=overwrite)}")
