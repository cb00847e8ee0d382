"""bankrun lessons"""

import os
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from .options import Bank, Overwrite, RuleFiles, Settings, configure, warn_if_unused
from .outcomes import BAD_CHECKS, count_checks
from .terminal import say


def command(
    source: Annotated[
        str | None,
        typer.Argument(
            metavar="[SOURCE]",
            help="A lesson of your own in Markdown, a folder of such lessons, or a config to put "
            "sliders on with --vary. Default: the bundled lessons.",
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out",
            metavar="PATH",
            help="A folder for a site, or FILE.html for one lesson. Default: a new one in runs/.",
        ),
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            "--vary",
            metavar="KEY=VALUES",
            help="Add a slider for this config key. VALUES is LOW:HIGH:N, LOW:HIGH:N:log or A,B,C. "
            "The limit is two sliders, 41 values each, and 400 runs (one for each combination).",
        ),
    ] = None,
    settings: Settings = None,
    rules: RuleFiles = None,
    charts: Annotated[
        list[str] | None,
        typer.Option(
            "--chart",
            metavar="NAME",
            help="With --vary, a chart to show, such as sheet or leverage. May be repeated.",
        ),
    ] = None,
    bank: Bank = None,
    overwrite: Overwrite = False,
) -> None:
    """Write the lessons as web pages, or make a page with sliders for any config.

    Every run is computed now, so the pages need no server and no network.
    """
    from ..config.overrides import parse_overrides
    from ..files.staging import new_folder
    from ..studies.sweeps.plan import parse_vary
    from ..teaching.lessons.glossary import BUNDLED
    from ..teaching.lessons.handout import handout
    from ..teaching.lessons.lesson import read_lesson
    from ..teaching.lessons.limits import MAX_STOPS, require_few_sliders
    from ..teaching.lessons.site import read_site, write_lesson, write_site
    from ..ticker import ticking

    path = BUNDLED if source is None else Path(source)
    is_markdown = path.suffix.lower() == ".md"
    if source and vary and not is_markdown:
        require_few_sliders("--vary", len(vary))
        sliders = parse_vary(vary, most_values=MAX_STOPS)
        warn_if_unused(configure(source, settings, rules), sliders)
        overrides = parse_overrides(settings or [])
        lesson = handout(source, overrides, sliders, charts or (), bank, rules or ())
    elif vary or settings or charts or bank or not (is_markdown or os.path.isdir(path)):  # noqa: PTH112
        raise InputError(
            f"{source or 'SOURCE'}: name a lesson in Markdown or a folder of them, with no other "
            "settings, or else a config and a slider, as in: bankrun lessons htm-cliff "
            "--vary banks.0.max_leverage=6:7:11"
        )
    else:
        lesson = read_lesson(path, rules or ()) if is_markdown else None
        if lesson and not lesson.lab:
            raise InputError(f"{path}: has no lab. Add one, in a comment that opens with <!-- lab.")

    with ticking("Runs") as ticker:
        if lesson:
            page = out or new_folder(lesson.title).with_suffix(".html")
            page, checks = write_lesson(lesson, page, overwrite=overwrite, progress=ticker.count)
        else:
            site, folder = read_site(path, rules or ()), out or new_folder("lessons")
            folder, checks = write_site(site, folder, overwrite=overwrite, progress=ticker.count)
            page = folder / "index.html"
    say(f"{checks.total():,} runs: {count_checks(checks)}.")
    say(f"Wrote {page}. Open it in any browser.")
    raise typer.Exit(int(bool(checks.keys() & BAD_CHECKS)))
