"""All that can happen in a class. A move is both a page's message and a line of the journal.

Each `play` either changes the room, or raises `Refusal` and leaves it as it was.
"""

from typing import Annotated, Literal, Self

from pydantic import Field

from ...fields import Section
from .game import Choice, News, Refusal, Settings
from .room import Room, Slide


class Join(Section):
    do: Literal["join"] = "join"
    player: str = ""
    """Filled in by the server, from the connection's secret."""
    nickname: str
    student_number: str = ""

    def play(self, room: Room) -> None:
        room.join(self.player, self.nickname, self.student_number)


class Identify(Section):
    """Add or correct a student number."""

    do: Literal["identify"] = "identify"
    player: str = ""
    student_number: str

    def play(self, room: Room) -> None:
        room.identify(self.player, self.student_number)


class Decide(Section):
    do: Literal["decide"] = "decide"
    player: str = ""
    game: int
    round: int
    choice: Choice

    @classmethod
    def now(cls, room: Room, player: str, choice: Choice) -> Self:
        """A choice for the round that is open."""
        number = len(room.require_game().rounds)
        return cls(player=player, game=len(room.games), round=number, choice=choice)

    def play(self, room: Room) -> None:
        if self.player in room.removed:
            raise Refusal("The lecturer has removed you.")
        if not room.game or self.game != len(room.games):
            raise Refusal("That game had ended.")
        if room.paused:
            raise Refusal("The game is paused. Decide when it goes on.")
        room.game.decide(self.player, self.round, self.choice)


class Start(Section):
    do: Literal["start"] = "start"
    settings: Settings = Field(default_factory=Settings)

    def play(self, room: Room) -> None:
        room.start(self.settings)


class Advance(Section):
    """End the round that is open, or else open the next."""

    do: Literal["advance"] = "advance"
    turn: str

    def play(self, room: Room) -> None:
        if self.turn != room.turn:
            raise Refusal("The game had already moved on.")
        game = room.require_game()
        if game.open_round:
            game.close_round()
        else:
            game.begin_round()
        room.slide, room.paused = "game", False


class Pause(Section):
    do: Literal["pause"] = "pause"
    on: bool

    def play(self, room: Room) -> None:
        if not room.require_game().open_round:
            raise Refusal("No round is open.")
        room.paused = self.on


class Fire(Section):
    do: Literal["fire"] = "fire"
    news: News

    def play(self, room: Room) -> None:
        game = room.require_game()
        game.fire(self.news)
        room.slide, room.paused = "game", room.paused and not game.over


class End(Section):
    """Make this round the last, and count the game. One that had no round is dropped."""

    do: Literal["end"] = "end"

    def play(self, room: Room) -> None:
        game = room.require_game()
        if game.open_round:
            game.close_round()
        game.over, room.slide, room.paused = True, "game", False
        if not game.rounds:
            room.games.pop()


class Discard(Section):
    """Drop the game that is under way, as if it had never been started."""

    do: Literal["discard"] = "discard"
    game: int

    def play(self, room: Room) -> None:
        if not room.playing or self.game != len(room.games):
            raise Refusal("That game had ended, so it counts.")
        room.games.pop()
        room.paused = False


class Remove(Section):
    """Take a student out of the class. Their money stays in, whatever they chose in this round."""

    do: Literal["remove"] = "remove"
    player: str
    choice_stands: bool = False
    """True in a journal of format 1 or 2, in which the open round's choice was still paid."""

    def play(self, room: Room) -> None:
        room.remove(self.player)
        if room.playing and (now := room.playing.open_round) and not self.choice_stands:
            now.choices.pop(self.player, None)


class Lock(Section):
    do: Literal["lock"] = "lock"
    on: bool

    def play(self, room: Room) -> None:
        room.locked = self.on


class Show(Section):
    do: Literal["show"] = "show"
    slide: Slide
    game: int = 0

    def play(self, room: Room) -> None:
        if self.slide not in {"game", "join"}:
            if room.playing or not 1 <= self.game <= len(room.games):
                raise Refusal("The debrief gives the game away, so finish the game first.")
            room.discussed = self.game
        room.slide = self.slide


class Opened(Section):
    """The server has started, with a new secret link."""

    do: Literal["opened"] = "opened"
    lecturer: str

    def play(self, room: Room) -> None:
        room.lecturers.add(self.lecturer)


class Closed(Section):
    """The server was stopped between games, so the class is not one to resume."""

    do: Literal["closed"] = "closed"

    def play(self, room: Room) -> None:
        pass


_Student = Join | Identify | Decide
_Lecturer = Start | Advance | Pause | Fire | End | Discard | Remove | Lock | Show

StudentMove = Annotated[_Student, Field(discriminator="do")]
LecturerMove = Annotated[_Lecturer, Field(discriminator="do")]
Move = Annotated[_Student | _Lecturer | Opened | Closed, Field(discriminator="do")]
