"""bankrun init"""

from pathlib import Path
from typing import Annotated

import typer

from .options import Overwrite, write_config


def command(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="The file to write.")] = Path(
        "my-bank.yaml"
    ),
    overwrite: Overwrite = False,
) -> None:
    """Write a commented config to start from."""
    from ..config.loading import BUNDLED

    write_config((BUNDLED / "starter.yaml").read_text("utf-8"), path, overwrite=overwrite)
