"""A class: who is in it, the games that it has played, and what the projector is showing."""

import re
import unicodedata
from typing import Literal

from ...config import Config
from ...text import printable
from .bank import DEPOSIT
from .game import MAX_PLAYERS, Game, Refusal, Settings

MAX_NICKNAME = 20
MAX_STUDENT_NUMBER = 30
MAX_GAMES = 30

_BOT = re.compile(r"[bвβ8][oоο0][tтτ]([\dlіιӏ][\dlіιӏoоο]*)?")
"""The word "bot" and any number, with the letters and digits that look like theirs."""

Slide = Literal["game", "join", "clearing", "payoffs", "games", "leverage", "replay"]
Phase = Literal["lobby", "briefing", "deciding", "between", "over"]


class Room:
    """A student is known by a digest of their phone's secret, and a bot by its name."""

    def __init__(self, bank: Config) -> None:
        self.bank = bank
        self.students: dict[str, str] = {}
        """Nicknames, in order of arrival."""
        self.removed: dict[str, str] = {}
        """Their nicknames, for the gradebook. One who joins again is the same student."""
        self.student_numbers: dict[str, str] = {}
        """For the gradebook. No page is sent one, but for its owner's phone."""
        self.lecturers: set[str] = set()
        """Digests of the secret links. Each start of the server adds one."""
        self.games: list[Game] = []
        self.starts = 0
        """Counts discarded games too, and so tells apart two games that had one number."""
        self.paused = self.locked = False
        self.slide: Slide = "game"
        self.discussed = 0
        """The number of the game that the debrief is about."""

    @property
    def game(self) -> Game | None:
        return self.games[-1] if self.games else None

    @property
    def playing(self) -> Game | None:
        return self.game if self.game and not self.game.over else None

    @property
    def phase(self) -> Phase:
        if not (game := self.playing):
            return "over" if self.games else "lobby"
        return "deciding" if game.open_round else "between" if game.rounds else "briefing"

    @property
    def turn(self) -> str:
        """Names this moment, so that a click that comes twice, or late, moves nothing."""
        return f"{len(self.games)}.{len(self.game.rounds) if self.game else 0}.{self.phase}"

    def name(self, player: str) -> str:
        return "(removed)" if player in self.removed else self.students.get(player, player)

    def is_bot(self, player: str) -> bool:
        return player not in self.students and player not in self.removed

    def join(self, player: str, nickname: str, student_number: str = "") -> None:
        name = " ".join(unicodedata.normalize("NFC", nickname).split())
        visible = any(unicodedata.category(letter)[0] in "LNPS" for letter in name)
        if not visible or len(name) > MAX_NICKNAME or printable(name) != name:
            raise Refusal(f"Pick a nickname of 1 to {MAX_NICKNAME} ordinary characters.")
        if player in self.students:
            raise Refusal("This phone already has a seat.")
        if self.locked:
            raise Refusal("The door is locked. Ask the lecturer to let you in.")
        if len(self.students) >= MAX_PLAYERS:
            raise Refusal(
                f"The class is full, at {MAX_PLAYERS} players. Share a neighbour's phone."
            )
        if name.casefold() in {taken.casefold() for taken in self.students.values()}:
            raise Refusal("That nickname is taken. Pick another.")
        number = _checked_number(student_number)
        self.student_numbers[player] = number or self.student_numbers.get(player, "")
        self.students[player] = name
        self.removed.pop(player, None)
        self._reseat()

    def identify(self, player: str, student_number: str) -> None:
        if player not in self.students:
            raise Refusal("Join the class first.")
        self.student_numbers[player] = _checked_number(student_number)

    def remove(self, player: str) -> None:
        if player not in self.students:
            raise Refusal("That player has already gone.")
        self.removed[player] = self.students.pop(player)
        self._reseat()

    def start(self, settings: Settings) -> None:
        if self.playing:
            raise Refusal("A game is under way. End or discard it first.")
        if len(self.games) >= MAX_GAMES:
            raise Refusal(f"A class has at most {MAX_GAMES} games. Start another with --new.")
        self.games.append(self._seated(settings))
        self.starts += 1
        self.slide, self.paused = "game", False

    def require_game(self) -> Game:
        if not self.playing:
            raise Refusal("No game is under way.")
        return self.playing

    def _seated(self, settings: Settings) -> Game:
        bots = [f"Bot {n + 1}" for n in range(settings.seats - len(self.students))]
        return Game(self.bank, settings, dict.fromkeys([*self.students, *bots], DEPOSIT))

    def _reseat(self) -> None:
        """Until something has happened in a game, it is made again for whoever is here."""
        if (game := self.playing) and not game.rounds and not game.news:
            self.games[-1] = self._seated(game.settings)


def is_reserved(nickname: str) -> bool:
    """Whether it reads as a bot's name, such as "Bot 1", "b0t_1" or "Bot l", or as "(removed)"."""
    plain = unicodedata.normalize("NFKD", nickname).replace("I", "l").casefold()
    letters = "".join(filter(str.isalnum, plain))
    return bool(_BOT.fullmatch(letters)) or letters == "removed"


def _checked_number(text: str) -> str:
    number = " ".join(text.split())
    if len(number) > MAX_STUDENT_NUMBER or printable(number) != number:
        raise Refusal(f"A student number has at most {MAX_STUDENT_NUMBER} ordinary characters.")
    return number
