"""A class as it goes on: the clock, the bots, and the saving that follows each game."""

import asyncio
import math
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import pandas as pd

from ...errors import InputError
from . import bots, saving
from .debrief import debrief
from .game import Game, Refusal
from .gradebook import gradebook, save_gradebook
from .journal import Journal
from .moves import Advance, Decide, Identify, Join, Move, Remove
from .room import is_reserved


class Session:
    def __init__(self, journal: Journal, *, plots: bool) -> None:
        self.journal, self.room, self._plots = journal, journal.room, plots
        self.changed = True
        """Whether anything has happened that the pages have yet to be told."""
        self.debriefs: dict[int, dict[str, Any]] = {}
        self.saved: dict[int, str] = {}
        """For each game by number, where it was saved or why it was not."""
        self.graded = ""
        """Where the gradebook was saved, or why it was not."""
        self.unsaved: dict[int, tuple[Game, pd.DataFrame]] = {}
        """Finished games with no folder yet. Each is tried again after the next, and at the end."""
        self._left: float | None = None
        """Seconds. A round that was open at a restart has no clock, so that phones can return."""
        self._ticked = time.monotonic()
        self._thread = ThreadPoolExecutor(1)
        self._saving: asyncio.Future[None] | None = None
        self._wrapped_up = 0
        self._roll_changed = False
        """Whether a student has come, gone or given a number since the gradebook was written."""

    @property
    def clock(self) -> int | None:
        return (
            None if self._left is None or self.room.phase != "deciding" else math.ceil(self._left)
        )

    def play(self, move: Move) -> None:
        # Only a new student is refused such a name: a saved class may hold one.
        if isinstance(move, Join) and is_reserved(move.nickname):
            raise Refusal("The game uses that name itself, as for its bots. Pick another.")
        room, turn = self.room, self.room.turn
        self.journal.play(move)
        if room.turn != turn and room.game:
            self._left = room.game.settings.seconds or None
        if room.phase == "deciding" and not room.paused and not isinstance(move, Decide):
            for bot, choice in bots.choices(room).items():
                self.journal.play(Decide.now(room, bot, choice))
        self._roll_changed |= isinstance(move, Join | Identify | Remove)
        self.changed = True

    def tick(self) -> None:
        # A laptop that slept, or stalled, takes no time from the class.
        now, shown = time.monotonic(), self.clock
        passed, self._ticked = min(now - self._ticked, 1), now
        if self._left is not None and self.room.phase == "deciding" and not self.room.paused:
            self._left -= passed
            self.changed |= self.clock != shown
            if self._left <= 0:
                self.play(Advance(turn=self.room.turn))

    def wrap_up(self) -> None:
        """Have finished games debriefed, and saved with the gradebook, out of the class's way."""
        if self._saving and not self._saving.done():
            return
        ended = self._newly_ended()
        if ended or (self._roll_changed and self._wrapped_up):
            self._roll_changed = False
            work = self._finish, ended, gradebook(self.room)
            self._saving = asyncio.get_running_loop().run_in_executor(self._thread, *work)
            self._saving.add_done_callback(lambda done: done.result())

    def close(self) -> None:
        """Wait for the games that are being saved, and save whatever is left."""
        self._thread.shutdown()
        if (ended := self._newly_ended()) or self._wrapped_up:
            self._finish(ended, gradebook(self.room))

    def _newly_ended(self) -> dict[int, tuple[Game, pd.DataFrame]]:
        """The finished games that no earlier call has given, each with its decisions."""
        ended = {
            number: (game, saving.decisions(self.room, game))
            for number, game in enumerate(self.room.games, 1)
            if game.over and number > self._wrapped_up
        }
        self._wrapped_up += len(ended)
        return ended

    def _finish(self, ended: dict[int, tuple[Game, pd.DataFrame]], grades: bytes) -> None:
        for number, (game, _) in ended.items():
            slides = debrief(self.room.bank, game, saving.rerun(game))
            self.debriefs, self.changed = self.debriefs | {number: slides}, True
        try:
            self.graded = f"Gradebook: {save_gradebook(grades, self.journal.folder)}"
        except InputError as error:
            self.graded = f"The gradebook was not saved. {error}"
        self.unsaved |= ended
        for number in list(self.unsaved):
            self.saved = self.saved | {number: self._save(number)}
        self.changed = True

    def _save(self, number: int) -> str:
        game, table = self.unsaved[number]
        folder = self.journal.folder / f"game-{number}"
        try:
            if not folder.exists():
                saving.save(saving.rerun(game), table, folder, plots=self._plots)
        except InputError as error:
            return f"Game {number} is safe in the journal, but its folder is not written. {error}"
        del self.unsaved[number]
        return f"Saved in {folder}"
