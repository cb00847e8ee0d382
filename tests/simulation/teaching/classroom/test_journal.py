"""A class on disk, and finding it again."""

import errno
import json
import os
import shutil
import socket
from pathlib import Path

import pandas as pd
import pytest

from bankrun.simulation import load_config, load_run
from bankrun.simulation.errors import InputError
from bankrun.simulation.teaching.classroom import saving
from bankrun.simulation.teaching.classroom.debrief import debrief
from bankrun.simulation.teaching.classroom.game import Refusal
from bankrun.simulation.teaching.classroom.gradebook import gradebook
from bankrun.simulation.teaching.classroom.journal import Journal, interrupted
from bankrun.simulation.teaching.classroom.moves import (
    Advance,
    Closed,
    Decide,
    End,
    Join,
    Remove,
    Start,
)
from bankrun.simulation.teaching.classroom.server import ClassroomServer
from support import ROOT, invoke, refusal

BANK = load_config("classroom")
FOLDER = Path("runs", "class")
FILE = FOLDER / "journal.jsonl"
SAVED = ROOT / "tests" / "saved" / "class-format-1"
SAVED_2 = SAVED.with_name("class-format-2")


def join(*names):
    with Journal(FOLDER, BANK) as journal:
        for name in names:
            journal.play(Join(player=name, nickname=name))
        journal.sync()
        return list(journal.room.students)


def test_a_class_of_format_1_opens_with_the_payoffs_that_it_had():
    shutil.copytree(SAVED, FOLDER)
    for _ in "converted", "as converted":
        with Journal(FOLDER, BANK) as journal:
            room = journal.room
        assert list(room.students.values()) == ["Ada", "Bot 1", "=Zoë"]
        for number, game in enumerate(room.games[:3], 1):
            then = pd.read_csv(SAVED / f"game-{number}" / "decisions.csv").drop(columns="nickname")
            now = saving.decisions(room, game).drop(columns="nickname")
            pd.testing.assert_frame_equal(now, then, rtol=1e-12, atol=1e-10)
    assert (FOLDER / "journal-format-1.jsonl").read_bytes() == (SAVED / FILE.name).read_bytes()

    result = saving.rerun(room.games[1])
    then = load_run(FOLDER / "game-2").steps
    assert result.steps.equity.iloc[-1] == pytest.approx(then.equity.iloc[-1])
    slides = debrief(room.bank, room.games[1], result)
    assert slides["label"] == "losses disclosed, firm's withdrawal"
    assert slides["why_run"]["played"]["leave"]["leave"] == pytest.approx(95.1504862657758)


def test_a_game_begun_in_format_1_goes_on_by_its_rules_and_the_next_has_todays():
    shutil.copytree(SAVED, FOLDER)
    FILE.touch()
    assert interrupted(FOLDER.parent, BANK) == FOLDER
    with Journal(FOLDER, BANK) as journal:
        room, ada = journal.room, next(iter(journal.room.students))
        with pytest.raises(Refusal, match="already decided"):
            journal.play(Decide.now(room, ada, "all"))
        for move in End(), Start(), Advance(turn="5.0.briefing"):
            journal.play(move)
        for choice in "all", "stay":
            journal.play(Decide.now(room, ada, choice))
        journal.sync()
    with Journal(FOLDER, BANK) as journal:
        assert [game.rounds[0].choices[ada] for game in journal.room.games[3:]] == ["half", "stay"]


def test_a_class_of_format_2_opens_with_the_decisions_and_the_gradebook_that_it_had():
    """In game 1, Cy tapped Take all, was removed, was paid all the same, and took a new seat."""
    shutil.copytree(SAVED_2, FOLDER)
    for _ in "converted", "as converted":
        with Journal(FOLDER, BANK) as journal:
            room = journal.room
        assert gradebook(room) == (SAVED_2 / "gradebook.csv").read_bytes()
        assert (len(room.games), room.phase, room.locked) == (4, "deciding", True)
        for number, game in enumerate(room.games[:3], 1):
            then = pd.read_csv(SAVED_2 / f"game-{number}" / "decisions.csv")
            now = saving.decisions(room, game).replace("=Zoë", "'=Zoë")
            pd.testing.assert_frame_equal(now, then, rtol=1e-12, atol=1e-10)
            equity = load_run(FOLDER / f"game-{number}").steps.equity.iloc[-1]
            assert saving.rerun(game).steps.equity.iloc[-1] == pytest.approx(equity)
    assert (FOLDER / "journal-format-2.jsonl").read_bytes() == (SAVED_2 / FILE.name).read_bytes()
    assert json.loads(FILE.read_bytes().splitlines()[0])["format"] == 3


def test_a_removal_in_a_converted_class_keeps_the_money_in_and_replays_so():
    shutil.copytree(SAVED_2, FOLDER)
    with Journal(FOLDER, BANK) as journal:
        ada = next(iter(journal.room.students))
        assert journal.room.game.open_round.choices[ada] == "all"
        for move in Remove(player=ada), End():
            journal.play(move)
        journal.sync()
    with Journal(FOLDER, BANK) as journal:
        assert journal.room.game.payoffs[ada] == pytest.approx((0, 100, 120))


def test_a_class_that_was_stopped_between_games_is_named_until_another_is_played(monkeypatch):
    def stop(server):
        server.session.play(Closed())

    join("a")
    monkeypatch.setattr(ClassroomServer, "serve_forever", stop)
    command = "classroom", "--port", 0, "--no-browser"
    assert f"To reopen this class, use --out {FOLDER}" in invoke(*command).stdout
    for _ in "after the class", "after an empty one":
        assert f"stop and add --out {FOLDER}\n" in invoke(*command).stdout
    assert "stop and add" not in invoke(*command, "--new").stdout
    other = invoke(*command, "svb-2021q4")
    assert "stop and add" not in other.stdout
    assert "cannot break this bank" in other.stderr


def test_a_class_whose_journal_stays_locked_is_kept_in_another_folder(monkeypatch):
    really_open = Path.open

    def locked(path, mode="r", *rest, **named):
        if path == FILE and mode == "r+b":
            raise PermissionError(errno.EACCES, "Used by another process")
        return really_open(path, mode, *rest, **named)

    def play_a_game(server):
        for move in Start(), Advance(turn="1.0.briefing"), End():
            server.session.play(move)

    join("a")
    monkeypatch.setattr(Path, "open", locked)
    monkeypatch.setattr(ClassroomServer, "serve_forever", play_a_game)
    said = invoke("classroom", "--port", 0, "--no-browser", "--out", FOLDER).stderr
    [copy] = set(FOLDER.parent.iterdir()) - {FOLDER}
    assert copy.name in "".join(said.split())
    with Journal(copy, BANK) as journal:
        assert journal.room.game.payoffs["a"].total == 120


def test_a_line_that_a_crash_cut_short_is_dropped_and_written_over():
    join("a", "b")
    FILE.write_bytes(FILE.read_bytes() + b'{"do":"join","player":"' + b"x" * 99)
    assert join("c") == join() == ["a", "b", "c"]


def test_a_damaged_line_is_named_and_the_file_left_alone():
    join("a", "b")
    FILE.write_bytes(damaged := FILE.read_bytes().replace(b'"player":"a"', b"?"))
    assert "line 2 is damaged" in refusal("classroom", "--out", FOLDER)
    assert FILE.read_bytes() == damaged


def test_only_a_recent_idle_class_at_the_same_bank_that_was_cut_off_is_resumed():
    join("a")
    assert interrupted(FOLDER.parent, BANK) == FOLDER
    assert interrupted(FOLDER.parent, load_config("svb-2021q4")) is None
    os.utime(FILE, (0, 0))
    assert interrupted(FOLDER.parent, BANK) is None
    FILE.touch()
    with Journal(FOLDER, BANK) as journal:
        assert interrupted(FOLDER.parent, BANK) is None
        with pytest.raises(InputError, match="another server"):
            Journal(FOLDER, BANK)
        journal.play(Closed())
        journal.sync()
    assert interrupted(FOLDER.parent, BANK) is None


def test_the_command_refuses_what_it_cannot_play():
    join("a")
    assert "holds a class already" in refusal("classroom", "svb-2021q4", "--out", FOLDER)
    assert "not ours to replace" in refusal("classroom", "--out", "runs")
    assert "one bank" in refusal("classroom", "three-banks-2022q4")
    assert "not a web address" in refusal("classroom", "--address", "ftp://localhost")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "is in use" in refusal("classroom", "--new", "--port", taken.getsockname()[1])
    assert list(FOLDER.parent.iterdir()) == [FOLDER]
