"""One game: a Mesa model whose depositors do as the players say, and what it pays them.

Each round is a step of the model. So is news that moves money, so that players see its effect
before they decide. With `claim` for what the bank still owes a player at the end,

    payoff = paid + claim × (1 + interest)                           if the bank survives
    payoff = paid + claim × min(1, liquidation value / liabilities)  if it fails
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from ....model.balance_sheet import fails
from ...api import build_model
from ...config import Config
from ...engine.books import Books
from ...engine.depositor import Depositor
from ...fields import Section, Share, Whole
from .bank import DEPOSIT, liquidation, resized

MAX_PLAYERS = 400

Choice = Literal["stay", "half", "all"]
SHARES: dict[Choice | None, float] = {None: 0.0, "stay": 0.0, "half": 0.5, "all": 1.0}

News = Literal["rumour", "withdrawal", "rescue"]
"""A rumour is only words. In a withdrawal the firm takes all its money. A rescue is new capital."""
_RESCUE = 0.15
"""As a share of uninsured deposits."""


class Refusal(Exception):
    """A move that is against the rules. The message is for whoever made it."""


class Settings(Section):
    rounds: Annotated[Whole, Field(ge=1, le=20)] = 4
    seconds: Annotated[Whole, Field(ge=0, le=600)] = 30
    """For each round. With 0, the lecturer ends it."""
    interest: Share = 0.2
    seats: Annotated[Whole, Field(ge=1, le=MAX_PLAYERS)] = 10
    """Bots fill as many of these as students do not."""
    disclosed: bool = False
    """Whether players are told of the loss that the HtM book hides."""
    insured: bool = False
    """Whether an insurer, outside the books, makes good every claim on a failed bank."""
    visible: bool = True
    """Whether players see the books and the others' withdrawals after each round."""
    rules: Literal[1, 2] = 2
    """1 is for games from a journal of format 1: a tap is final, and news may break mid-round."""


class Student(Depositor):
    """A depositor with someone at the controls."""

    share = 0.0

    def step(self) -> None:
        self.withdraw(self.share * self.balance)
        self.share = 0.0


@dataclass
class Round:
    choices: dict[str, Choice] = field(default_factory=dict)
    closing: "Closing | None" = None


class Closing(NamedTuple):
    """What a round came to."""

    step: int
    before: Books
    after: Books
    asked: dict[str, float]
    """By each player who had anything left to ask for."""


class Bulletin(NamedTuple):
    """When a piece of news broke, and the money that it moved."""

    rounds_closed: int
    step: int
    amount: float


class Payoff(NamedTuple):
    paid: float
    claim: float
    total: float


class Game:
    """`deposits` gives what each player has in the bank at the start."""

    def __init__(self, bank: Config, settings: Settings, deposits: Mapping[str, float]) -> None:
        self.settings, self.deposits = settings, deposits
        self.config = resized(bank, deposits.values())
        self.model = build_model(self.config, depositor=Student)
        self._firm, *students = (each for each in self.model.agents if isinstance(each, Student))
        self.seats = dict(zip(deposits, students, strict=True))
        self.opening = self.books = self.model.banks[0].books
        self.rounds: list[Round] = []
        self.news: dict[News, Bulletin] = {}
        self.over = False

    @property
    def open_round(self) -> Round | None:
        return self.rounds[-1] if self.rounds and not self.rounds[-1].closing else None

    @property
    def closings(self) -> list[Closing]:
        return [each.closing for each in self.rounds if each.closing]

    @property
    def failed(self) -> bool:
        return bool(fails(self.books.stage, self.books.solvent))

    @property
    def class_money(self) -> float:
        """What the players began with. Every share that a page shows is a share of this."""
        return sum(self.deposits.values())

    @property
    def firm_took(self) -> float:
        return self.news["withdrawal"].amount if "withdrawal" in self.news else 0.0

    @property
    def share_out(self) -> float:
        """The share of the class's money that was asked for in the rounds that have closed."""
        return 1 - sum(map(self.balance, self.seats)) / self.class_money

    def balance(self, player: str) -> float:
        """To a millionth, which hides the rounding in shares of the bank's deposits."""
        return round(self.seats[player].balance, 6)

    def undecided(self) -> list[str]:
        """Those who have money in the bank, and have not answered in the open round."""
        now = self.open_round
        return [p for p in self.seats if now and p not in now.choices and self.balance(p)]

    def begin_round(self) -> None:
        self.rounds.append(Round())

    def decide(self, player: str, number: int, choice: Choice) -> None:
        """A player's last choice before the round closes is the one that counts."""
        if player not in self.seats:
            raise Refusal("This game began without you. You are in the next.")
        if not self.open_round or number != len(self.rounds):
            raise Refusal("That round had ended.")
        if self.settings.rules == 1 and player in self.open_round.choices:
            raise Refusal("You have already decided in this round.")
        if not self.balance(player):
            raise Refusal("You have nothing left in the bank.")
        self.open_round.choices[player] = choice

    def close_round(self) -> None:
        self.settle({player: SHARES[choice] for player, choice in self.rounds[-1].choices.items()})

    def settle(self, shares: Mapping[str, float]) -> None:
        """Close the round, with each player asking for this share of their balance.

        All of a round's requests reach the bank together, so being quick gains nothing.
        """
        now, before = self.rounds[-1], self.books
        asked = {}
        for player, student in self.seats.items():
            if balance := self.balance(player):
                student.share = shares.get(player, 0.0)
                asked[player] = student.share * balance
        self._step()
        now.closing = Closing(self.model.steps, before, self.books, asked)
        self.over |= len(self.rounds) == self.settings.rounds

    def fire(self, news: News) -> None:
        if news in self.news:
            raise Refusal(f"This game has had its {news}.")
        if self.open_round and self.settings.rules > 1:
            raise Refusal("News breaks between rounds, so that all hear it before they choose.")
        amount = 0.0
        if news == "withdrawal":
            amount, self._firm.share = self._firm.balance, 1.0
        elif news == "rescue":
            amount = _RESCUE * self.opening.uninsured
            self.model.fire({"kind": "injection", "amount": amount})
        if amount:
            self._step()
        self.news[news] = Bulletin(len(self.closings), self.model.steps, amount)
        if self.over and self.open_round:  # those who had asked in time keep their place
            self.close_round()

    @property
    def recovery(self) -> float:
        """What liquidation would pay now for each dollar that the bank owes."""
        return liquidation(self.config, self.books).recovery

    @property
    def claim_value(self) -> float:
        """What each dollar that the bank still owes a player is worth, once the game is over."""
        if not self.failed:
            return 1 + self.settings.interest
        return 1.0 if self.settings.insured else self.recovery

    @cached_property
    def payoffs(self) -> dict[str, Payoff]:
        """For a game that is over. Any shortfall is shared pro rata by the last round's queue."""
        unpaid: dict[str, float] = {}
        if self.books.unpaid and self.closings:
            _, before, after, asked = self.closings[-1]
            queue = after.unpaid + after.paid - before.paid
            unpaid = {
                p: amount * after.unpaid / queue for p, amount in asked.items() if after.unpaid
            }
        claims = {player: self.balance(player) + unpaid.get(player, 0) for player in self.seats}
        value = self.claim_value
        paid = {player: self.deposits[player] - claim for player, claim in claims.items()}
        return {p: Payoff(paid[p], c, paid[p] + c * value) for p, c in claims.items()}

    def _step(self) -> None:
        self.model.step()
        self.books = self.model.banks[0].books
        self.over |= self.failed


def class_can_break(bank: Config, news: Iterable[News] = ()) -> bool:
    """Whether the bank fails at any point while the whole class leaves, after this news.

    The class leaves by twentieths, since a bank's own sales can lift its equity above 0 again.
    """
    game = Game(bank, Settings(rounds=20), {"class": DEPOSIT})
    for each in news:
        if not game.over:
            game.fire(each)
    while not game.over:
        parts_left = game.settings.rounds - len(game.rounds)
        game.begin_round()
        game.settle({"class": 1 / parts_left})
    return game.failed
