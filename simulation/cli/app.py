"""The commands, and what their failures look like."""

import atexit
import functools
import gc
import logging
import sys
from collections.abc import Callable
from importlib import import_module
from importlib.metadata import version
from typing import Annotated, Any

import typer

from ..errors import DiskFull, InputError, is_disk_full
from .help import Command, Group
from .numbers import with_written_numbers
from .terminal import complain, warn

app = typer.Typer(
    cls=Group,
    help=(
        "Simulate bank runs, and check them against theory where it has an answer.\n\n"
        "Most commands take a config: a YAML file that describes the banks and their market, "
        "or the name of a bundled one. `bankrun COMMAND --help` explains a command."
    ),
    epilog=(
        "New here? `bankrun run svb-2021q4` runs Silicon Valley Bank, and `bankrun init` starts "
        "a config for a bank of your own. The manual is docs/index.md in the repository."
    ),
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


class _Notes(logging.Handler):
    """Prints what the library logs."""

    def emit(self, record: logging.LogRecord) -> None:
        warn(record.getMessage())


logging.getLogger("bankrun").addHandler(_Notes())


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


def _in_plain_words(error: Exception) -> str | None:
    """What went wrong, unless the fault is ours."""
    from ..config.rule_files import explain

    if (in_own_code := explain(error)) or not isinstance(error, OSError):
        return in_own_code
    if is_disk_full(error):
        return f"{error.filename or 'Output'}: {error.strerror}. Free some room."
    return error.filename and f"{error.filename}: {error.strerror}. Check the path."


def _without_tracebacks(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def guarded(**arguments: Any) -> None:
        try:
            command(**arguments)
        except InputError as error:
            complain(str(error))
            raise typer.Exit(3 if isinstance(error, DiskFull) else 2) from None
        except Exception as error:
            if not (message := _in_plain_words(error)):
                raise
            complain(message)
            raise typer.Exit(
                3 if isinstance(error, OSError) and is_disk_full(error) else 2
            ) from None

    return guarded


_GROUPS = {
    "Simulate": ("run", "solve", "list_", "init"),
    "Watch and teach": ("dashboard", "replay", "plot", "compare", "lessons", "classroom"),
    "Policy and real banks": ("rescue", "contagion", "htm", "screen", "backtest", "import_"),
    "Research": ("sweep", "verify", "reproduce"),
}
for _group, _modules in _GROUPS.items():
    for _module in _modules:
        _command = with_written_numbers(import_module(f".{_module}", __package__).command)
        _register = app.command(_module.rstrip("_"), cls=Command, rich_help_panel=_group)
        _register(_without_tracebacks(_command))


def main() -> None:
    for stream in sys.stdout, sys.stderr:  # an old console gets ? rather than an exception
        getattr(stream, "reconfigure", lambda **_: None)(errors="replace")
    # Looking for garbage among freshly imported modules would take a sixth of a small run.
    gc.set_threshold(300_000)
    atexit.register(gc.freeze)
    app(prog_name="bankrun")
