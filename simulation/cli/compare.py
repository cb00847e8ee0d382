"""bankrun compare"""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from .options import Overwrite, open_run
from .terminal import say

_FORMATS = (".png", ".pdf", ".svg")


def command(
    runs: Annotated[
        list[str], typer.Argument(metavar="RUN...", help="Run folders, or configs to be run now.")
    ],
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="FILE", help="A PNG, PDF or SVG. Default: new, in runs/."),
    ] = None,
    bank: Annotated[
        str | None,
        typer.Option("--bank", metavar="NAME", help="One bank. Default: the sum of all."),
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Lay several runs over one another in one figure."""
    from ..folders.staging import new_folder, staged_file
    from ..views.figures.canvas import save
    from ..views.figures.compare import compare
    from ..views.words.story import headline

    target = out or new_folder("compare").with_suffix(".png")
    if target.suffix.lower() not in _FORMATS:
        raise InputError(f"--out {target}: end the name with one of {', '.join(_FORMATS)}.")
    results = [open_run(run) for run in runs]
    labels = [result.config.name for result in results]
    if len(set(labels)) < len(labels):
        labels = [Path(run).name for run in runs]
    figure = compare(*results, labels=labels, bank=bank)
    with staged_file(target, overwrite=overwrite) as scratch:
        save(figure, scratch)
    say(*(f"{name}: {headline(r.summary)}" for name, r in zip(labels, results, strict=True)))
    say(f"Wrote {target}")
