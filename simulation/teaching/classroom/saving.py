"""A finished game as a run folder, with a table of its decisions."""

from pathlib import Path

import pandas as pd

from ...api import run
from ...files.csv_files import write_csv
from ...files.staging import save_folder
from ...result import Result
from .game import SHARES, Game
from .room import Room
from .views import leverage_shown

_COLUMNS = (
    "depositor nickname bot round step leverage leverage_shown choice requested paid claim payoff"
)


def rerun(game: Game) -> Result:
    """The game as a run whose config holds its news and its decisions, and so needs no class."""
    shares: list[list[float]] = [[] for _ in range(game.model.steps)]
    for played in game.rounds:
        assert played.closing
        taken = (SHARES[played.choices.get(player)] for player in game.seats)
        shares[played.closing.step - 1] = [0.0, *taken]  # the firm is first in the queue
    if "withdrawal" in game.news:
        shares[game.news["withdrawal"].step - 1] = [1.0]
    rule = {"name": "Playback", "shares": shares}
    return run(game.config, {"banks.0.depositors.rule": rule, "events": game.model.config.events})


def decisions(room: Room, game: Game) -> pd.DataFrame:
    """A row for each player and round. The last three columns are for the whole game."""
    rows = []
    for player, student in game.seats.items():
        who = student.place, room.name(player), room.is_bot(player)
        for number, played in enumerate(game.rounds, 1):
            assert played.closing
            step, before, _, asked = played.closing
            choice = played.choices.get(player, "silent" if player in asked else "out")
            when = number, step, before.leverage, leverage_shown(game, played.closing)
            rows.append((*who, *when, choice, asked.get(player, 0.0), *game.payoffs[player]))
    return pd.DataFrame(rows, columns=_COLUMNS.split())


def save(result: Result, table: pd.DataFrame, folder: Path, *, plots: bool) -> None:
    def write(scratch: Path) -> None:
        result.write_files(scratch, plots=plots)
        write_csv(table, scratch / "decisions.csv")

    save_folder(folder, write, overwrite=False, own_files=(), exact=True)
