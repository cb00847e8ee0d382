"""bankrun init"""

from pathlib import Path
from typing import Annotated

import typer

from .options import Overwrite
from .terminal import say


def command(
    path: Annotated[Path, typer.Argument(help="The file to write.")] = Path("my-bank.yaml"),
    overwrite: Overwrite = False,
) -> None:
    """Write a commented config to start from."""
    from ..config.loading import BUNDLED
    from ..folders.staging import staged_file

    with staged_file(path, overwrite=overwrite) as scratch:
        scratch.write_bytes((BUNDLED / "starter.yaml").read_bytes())
    say(f"Wrote {path}. Edit it, then: bankrun run {path}")
