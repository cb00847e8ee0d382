"""A finished run, with the ways to look at it and keep it."""

from __future__ import annotations

import os
from pathlib import Path

from .folders.record import Record
from .folders.run_folder import FILES, write_record
from .folders.staging import new_folder, staged
from .views.story import story


class Result(Record):
    """Tables (`steps`, `final`, `depositors`), the verdict (`check`) and the `summary`."""

    def __repr__(self) -> str:
        return "\n".join([*story(self.config, self.summary), f"Check: {self.check}."])

    def save(
        self,
        folder: str | os.PathLike[str] | None = None,
        *,
        overwrite: bool = False,
        plots: bool = True,
    ) -> Path:
        """Write the run folder, by default a new one under runs/, and return its path."""
        target = new_folder(self.config.name) if folder is None else Path(folder)
        with staged(target, overwrite=overwrite, own_files=FILES) as scratch:
            write_record(self, scratch)
        return target
