"""Arguments that several commands share."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ..config import Config
    from ..result import Result

ConfigArgument = Annotated[
    str,
    typer.Argument(metavar="CONFIG", help="A YAML or JSON file, or a name from `bankrun list`."),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a key, as in market.slope=0.001. May be repeated.",
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
OutFolder = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Where to write. Default: a new folder in runs/."),
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace earlier output.")]
Jobs = Annotated[
    int | None,
    typer.Option("--jobs", metavar="N", min=1, max=256, help="Processes. Default: one per core."),
]
Bank = Annotated[
    str | None,
    typer.Option("--bank", metavar="NAME", help="The bank to show. Default: the hardest hit."),
]
RunArgument = Annotated[
    str, typer.Argument(metavar="RUN", help="A run folder, or a config to be run now.")
]
NoPlots = Annotated[bool, typer.Option("--no-plots", help="Write the data alone.")]


def configure(source: str, settings: list[str] | None) -> Config:
    """The config that CONFIG and --set describe."""
    from ..config import load_config
    from ..config.overrides import parse_overrides

    return load_config(source, parse_overrides(settings or []))


def open_run(source: str) -> Result:
    """The run that RUN describes."""
    from ..api import load_run, run

    return load_run(source) if os.path.isdir(source) else run(source)  # noqa: PTH112 (never raises)
