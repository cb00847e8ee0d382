"""Arguments that several commands share."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from ..config import Config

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
NoPlots = Annotated[bool, typer.Option("--no-plots", help="Write the data alone.")]


def configure(source: str, settings: list[str] | None) -> Config:
    """The config that CONFIG and --set describe."""
    from ..config import load_config
    from ..config.overrides import parse_overrides

    return load_config(source, parse_overrides(settings or []))
