"""A finished run, with the ways to look at it and keep it."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from .files.staging import new_folder, save_folder
from .results.by_hand import compare_with_config
from .results.contagion.holdings import holdings_graph
from .results.contagion.who_hurt_whom import Contagion
from .results.record import Record
from .results.run_folder import FILES, write_record
from .text import write_text
from .views.narrative.story import story, system_story
from .views.notebook import Page, summary_html

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from networkx import Graph


class Result(Record):
    """A finished run, from `run` or `load_run`. Print it to read what happened."""

    _compare_when_saved = False

    @cached_property
    def contagion(self) -> Contagion:
        """Who hurt whom, and who would have survived alone."""
        return Contagion(self)

    @property
    def holdings(self) -> Graph:
        """The NetworkX graph of banks and the markets whose securities they hold."""
        return holdings_graph(self.config)

    @property
    def story(self) -> list[str]:
        """What happened, in a few sentences."""
        if len(self.config.banks) == 1:
            return story(self)
        return system_story(self, self.contagion).lines()

    def plot(
        self,
        *,
        bank: str | None = None,
        step: int | None = None,
        panels: str | Sequence[str] | None = None,
    ) -> Figure:
        """Draw the figure of run.png.

        Args:
            bank: among several banks, the one to follow. By default the figure shows them all,
                and a panel of one bank follows the one that fares worst.
            step: draw the run only up to this step.
            panels: the names of the panels to draw, such as "withdrawals". By default, all.

        Returns:
            A Matplotlib figure.
        """
        from .views.figures.run_figure import run_figure

        return run_figure(self, bank, step, panels)

    def replay(self) -> Page:
        """The text of replay.html. As the last line of a notebook's cell, it plays there."""
        from .views.pages.page import replay_html

        return Page(replay_html(self))

    def save(
        self,
        folder: str | os.PathLike[str] | None = None,
        *,
        overwrite: bool = False,
        plots: bool = True,
    ) -> Path:
        """Write the run folder, which `load_run` opens again.

        Args:
            folder: where to write it. By default, a new folder under runs/.
            overwrite: replace a run that is already there. Other files are never replaced.
            plots: also write run.png and replay.html.

        Returns:
            The folder's path. If another program has locked the one that you named, this is a
            new one beside it, such as my-run-2.
        """
        target = new_folder(self.config.name) if folder is None else Path(folder)
        write = partial(self.write_files, plots=plots)
        return save_folder(target, write, overwrite=overwrite, own_files=FILES)

    def note_changes_by_hand(self) -> None:
        """For a model that its user held. Its config is run afresh, to see if it gives this run.

        A user's rule may print or keep a log. So it is run again only once that matters: to save
        the run, or before the rule is blamed for a mismatch.

        :meta private:
        """
        self._compare_when_saved = bool(self.config.rulebook.code) and self.check != "mismatch"
        if not self._compare_when_saved:
            compare_with_config(self)

    def write_files(self, folder: Path, *, plots: bool) -> None:
        """Fill a folder that exists.

        :meta private:
        """
        if self._compare_when_saved:
            self._compare_when_saved = False
            vars(self).pop("contagion", None)
            compare_with_config(self)
        write_record(self, folder)
        if len(self.config.banks) > 1:
            self.contagion.write(folder)
        if plots:
            from .views.figures.canvas import save

            save(self.plot(), folder / "run.png")
            write_text(self.replay(), folder / "replay.html")

    def __repr__(self) -> str:
        return "\n".join([*self.story, f"Check: {self.check}."])

    def _repr_html_(self) -> str:
        from .views.figures.canvas import png

        return summary_html(self.story, self.summary, png(self.plot()))
