"""Arguments that several commands share, and what they stand for."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError
from ..files.staging import new_folder, save_file
from ..text import write_text
from ..views.headings import bare_figures
from .terminal import say, warn

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ..config import Config
    from ..result import Result

_FIGURE_FORMATS = (".png", ".pdf", ".svg")

ConfigArgument = Annotated[
    str,
    typer.Argument(
        metavar="CONFIG",
        help="The banks and their market: a YAML or JSON file, a saved run's folder, "
        "or a name from `bankrun list`, such as svb-2021q4.",
    ),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a key of the config for this command, as in market.slope=0.001, or "
        "banks.0.cash=30 for the first bank. May be repeated.",
    ),
]
RuleFiles = Annotated[
    list[Path] | None,
    typer.Option(
        "--rules",
        metavar="FILE",
        help="A Python file that defines the rules of your own that the config names. "
        "May be repeated.",
    ),
]
Port = Annotated[
    int,
    typer.Option(
        "--port",
        metavar="N",
        min=0,
        max=65535,
        help="The port to listen on. 0 takes any free port.",
    ),
]
Host = Annotated[
    str,
    typer.Option(
        "--host",
        metavar="ADDRESS",
        help="The address to listen on. 0.0.0.0 lets in any phone or computer on your network.",
    ),
]
NoBrowser = Annotated[
    bool, typer.Option("--no-browser", help="Print the address, and do not open a browser.")
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON, for other programs.")]
OutFolder = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="The folder to write. Default: a new one in runs/."),
]
FigureFile = Annotated[
    Path | None,
    typer.Option("--out", metavar="FILE", help="A PNG, PDF or SVG. Default: new, in runs/."),
]
Overwrite = Annotated[
    bool, typer.Option("--overwrite", help="Replace earlier output of the same name.")
]
Jobs = Annotated[
    int | None,
    typer.Option(
        "--jobs",
        metavar="N",
        min=1,
        max=256,
        help="How many processes work at once. Default: one for each core.",
    ),
]
Bank = Annotated[
    str | None,
    typer.Option(
        "--bank",
        metavar="NAME",
        help="Which of several banks to show. Default: the whole system in a run's "
        "figures, and elsewhere the worst off.",
    ),
]
RunArgument = Annotated[
    str,
    typer.Argument(
        metavar="RUN", help="A folder that `bankrun run` saved, or a config, which is run first."
    ),
]
Panels = Annotated[
    list[str] | None,
    typer.Option("--panel", metavar="NAME", help="Draw only this panel. May be repeated."),
]
NoPlots = Annotated[bool, typer.Option("--no-plots", help="Skip the figures, which is quicker.")]


def _go_bare(context: typer.Context, asked: bool) -> None:
    if asked:
        context.with_resource(bare_figures())


Bare = Annotated[
    bool,
    typer.Option(
        "--bare", callback=_go_bare, help="Draw figures with no headline or verdict, for a paper."
    ),
]


def configure(source: str, settings: list[str] | None, rules: list[Path] | None = None) -> Config:
    """The config that CONFIG, --set and --rules describe."""
    from ..config import load_config
    from ..config.overrides import parse_overrides

    overrides = parse_overrides(settings or [])
    config = load_config(source, overrides, rules=rules)
    warn_if_unused(config, overrides)
    return config


def open_run(source: str, rules: list[Path] | None = None) -> Result:
    """The run that RUN describes."""
    from ..api import load_run, run

    saved = os.path.isdir(source)  # noqa: PTH112 (never raises)
    return load_run(source, rules=rules) if saved else run(source, rules=rules)


def warn_if_unused(config: Config, keys: Iterable[str]) -> None:
    """A bank whose depositors have thresholds of their own does not use `max_leverage`."""
    from ..config.overrides import override

    data = {"banks": [{"name": bank.name} for bank in config.banks]}
    for key in keys:
        if key.startswith("banks") and key.endswith(".max_leverage"):
            with suppress(InputError, IndexError):  # a key that names no bank is refused elsewhere
                banks = [config.banks[int(path[1])] for path in override(data, key, None)[1]]
                if any(bank.depositors.thresholds is not None for bank in banks):
                    warn(f"{key} moves no depositor where depositors.thresholds is set.")


def figure_path(out: Path | None, name: str) -> Path:
    target = out or new_folder(name).with_suffix(".png")
    if target.suffix.lower() not in _FIGURE_FORMATS:
        raise InputError(f"--out {target}: end the name with one of {', '.join(_FIGURE_FORMATS)}.")
    return target


def write_figure(figure: Figure, target: Path, *, overwrite: bool) -> Path:
    from ..views.figures.canvas import save

    return save_file(target, lambda file: save(figure, file), overwrite=overwrite)


def write_config(text: str, path: Path, *, overwrite: bool) -> None:
    """Write a config file, and say what to do next."""
    if path.suffix.lower() not in {".yaml", ".yml", ""}:
        raise InputError(f"{path}: the config is YAML. End its name with .yaml.")
    path = save_file(path, lambda file: write_text(text, file), overwrite=overwrite)
    quoted = f'"{path}"' if " " in str(path) else path
    say(f"Wrote {path}. Edit it, then: bankrun run {quoted}")
