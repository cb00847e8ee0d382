"""bankrun init"""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from .options import Overwrite
from .terminal import say


def command(
    path: Annotated[Path, typer.Argument(help="The file to write.")] = Path("my-bank.yaml"),
    overwrite: Overwrite = False,
) -> None:
    """Write a commented config to start from."""
    from ..config.loading import BUNDLED

    if path.exists() and not overwrite:
        raise InputError(f"{path}: already exists. Name another file, or pass --overwrite.")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes((BUNDLED / "starter.yaml").read_bytes())
    say(f"Wrote {path}. Edit it, then: bankrun run {path}")
