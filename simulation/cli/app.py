"""The commands, and what their failures look like."""

import functools
import importlib
import pkgutil
import sys
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import InputError
from .terminal import complain

app = typer.Typer(
    help="Simulate bank runs, and check them against the exact clearing solutions.",
    epilog="Start with: bankrun run svb-2021q4",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"bankrun {version('bankrun')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def _without_tracebacks(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def guarded(**arguments: Any) -> None:
        try:
            command(**arguments)
        except InputError as error:
            complain(str(error))
            raise typer.Exit(2) from None
        except OSError as error:
            if error.filename is None:
                raise
            complain(f"{error.filename}: {error.strerror}. Check the path.")
            raise typer.Exit(2) from None

    return guarded


for _module in pkgutil.iter_modules([str(Path(__file__).parent)]):
    if _module.name != "app":
        _found = importlib.import_module(f".{_module.name}", __package__)
        if hasattr(_found, "command"):
            app.command(_module.name.rstrip("_"))(_without_tracebacks(_found.command))


def main() -> None:
    for stream in sys.stdout, sys.stderr:  # an old console gets ? rather than an exception
        getattr(stream, "reconfigure", lambda **_: None)(errors="replace")
    app(prog_name="bankrun")
