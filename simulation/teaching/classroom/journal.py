"""A class on disk: its bank, and then one line of JSON for each move.

A change to what a move means needs a new `FORMAT`, a step in `_converted`, and an example in
tests/saved, since a saved class must replay to the results that it had.
"""

import json
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self

from pydantic import TypeAdapter

from ...config import Config, load_config
from ...errors import InputError
from ...files.locks import LOCK, Busy, locked
from ...files.staging import new_folder, require_free, save_file
from ...text import read_bytes
from .game import Refusal
from .moves import Move
from .room import Room

FORMAT = 3
RESUME_WITHIN_HOURS = 6

_FILE = "journal.jsonl"
_OPENED, _CLOSED = b'{"do":"opened"', b'{"do":"closed"'
"""How the lines begin that a server writes as it starts, and as it stops between games."""
_MAX_BYTES = 100_000_000
_MOVE: TypeAdapter[Move] = TypeAdapter(Move)


class Journal:
    """Opens the class in a folder, or begins one there. Only one server may hold it."""

    def __init__(self, folder: Path, bank: Config) -> None:
        self.folder, self._path = folder, folder / _FILE
        if not self._path.exists():
            require_free(folder, overwrite=True, own_files=[LOCK])
            folder.mkdir(parents=True, exist_ok=True)
        with ExitStack() as lock:
            try:
                lock.enter_context(locked(folder))
            except Busy:
                cure = "Stop it, or name another folder."
                raise InputError(f"{folder}: another server has this class open. {cure}") from None
            self._path.touch()
            lines = _lines(self._path)
            self.room, current = _replay(lines, self._path) if lines else (Room(bank), [])
            if current != lines:
                self._upgrade(current, json.loads(lines[0])["format"])
            self._lock = lock.pop_all()
        self.resumed = bool(lines)
        self._written = bytearray(_joined(current))
        self._waiting = [] if lines else [_heading(bank)]

    def play(self, move: Move) -> None:
        """Nobody may be told of a move until `sync` has returned."""
        move.play(self.room)
        self._waiting.append(move.model_dump_json().encode())

    def sync(self) -> None:
        """Put the waiting moves on disk, all in one write. After an OSError it can be retried."""
        if not self._waiting:
            return
        with self._path.open("r+b") as file:
            file.seek(len(self._written))  # over any line that a crash or a full disk cut short
            file.write(_joined(self._waiting))
            file.truncate()
            os.fsync(file.fileno())
        self._written += _joined(self._waiting)
        self._waiting.clear()

    def copy_elsewhere(self) -> Path:
        """Write the whole class to a new folder, for when its own file stays locked."""
        folder = new_folder(self.room.bank.name)
        whole = self._written + _joined(self._waiting)
        save_file(folder / _FILE, lambda file: file.write_bytes(whole), overwrite=False)
        return folder

    def _upgrade(self, lines: list[bytes], earlier: int) -> None:
        """Replace a journal of an earlier format, and keep that beside it."""

        def write(scratch: Path) -> None:
            shutil.copyfile(self._path, self.folder / f"journal-format-{earlier}.jsonl")
            scratch.write_bytes(_joined(lines))

        save_file(self._path, write, overwrite=True, exact=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._lock.close()
        if not self._written:  # the server never started
            with suppress(OSError):
                self._path.unlink()
                (self.folder / LOCK).unlink(missing_ok=True)
                self.folder.rmdir()


def interrupted(runs: Path, bank: Config) -> Path | None:
    """The latest class at this bank, if it was cut off within the last hours and lies idle."""
    for path, lines in _idle_classes(runs, bank):
        is_recent = time.time() - path.stat().st_mtime < 3600 * RESUME_WITHIN_HOURS
        return path.parent if is_recent and not lines[-1].startswith(_CLOSED) else None
    return None


def last_used(runs: Path, bank: Config) -> Path | None:
    """The latest idle class at this bank in which anybody did anything, however it was stopped."""
    for path, lines in _idle_classes(runs, bank):
        if not all(line.startswith((_OPENED, _CLOSED)) for line in lines[1:]):
            return path.parent
    return None


def _idle_classes(runs: Path, bank: Config) -> Iterator[tuple[Path, list[bytes]]]:
    """The journals at this bank that no server holds, with their lines. The latest is first."""
    for path in sorted(runs.glob(f"*/{_FILE}"), key=lambda path: -path.stat().st_mtime):
        with suppress(InputError, OSError, Busy):
            if (lines := _lines(path)) and _is_at(bank, lines[0]):
                with locked(path.parent):
                    pass
                yield path, lines


def _heading(bank: Config) -> bytes:
    return json.dumps({"format": FORMAT, "config": bank.model_dump(mode="json")}).encode()


def _is_at(bank: Config, heading: bytes) -> bool:
    """Configs are compared as read, since a later version may write more keys."""
    try:
        return load_config(dict(json.loads(heading)["config"])) == bank
    except (ValueError, KeyError, TypeError):
        return False


def _joined(lines: list[bytes]) -> bytes:
    return b"".join(line + b"\n" for line in lines)


def _lines(path: Path) -> list[bytes]:
    """A last line with no end was never acknowledged, so it is dropped."""
    return read_bytes(path, _MAX_BYTES).split(b"\n")[:-1]


def _converted(line: bytes, earlier: int) -> bytes:
    """A move of an earlier format, as the move that has the same effect today."""
    move = json.loads(line)
    if earlier == 1 and move["do"] == "start":
        move["settings"]["rules"] = 1
    if earlier == 1 and move["do"] == "fire" and move["news"] == "rumour":
        move["news"] = "withdrawal"  # format 1 had only this, under the name of a rumour
    if move["do"] == "remove":
        move["choice_stands"] = True
    return _MOVE.validate_python(move).model_dump_json().encode()


def _replay(lines: list[bytes], path: Path) -> tuple[Room, list[bytes]]:
    """The class that these lines come to, and the lines in today's format."""
    number = 1
    try:
        heading = json.loads(lines[0])
        if heading["format"] <= FORMAT:
            room, is_old = Room(load_config(dict(heading["config"]))), heading["format"] < FORMAT
            current = [_heading(room.bank) if is_old else lines[0]]
            for line in lines[1:]:
                number += 1
                current.append(_converted(line, heading["format"]) if is_old else line)
                _MOVE.validate_json(current[-1]).play(room)
            return room, current
    except (ValueError, KeyError, TypeError, Refusal):
        raise InputError(
            f"{path}: line {number:,} is damaged. Delete it and the lines after it to resume "
            "from there, or begin another class with --new."
        ) from None
    raise InputError(f"{path}: format {heading['format']} is from a newer bankrun. Upgrade.")
