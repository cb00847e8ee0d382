"""The agents. They read the books and their own state, never the static solution."""

from __future__ import annotations

import math
from bisect import bisect_left
from typing import TYPE_CHECKING, ClassVar

import mesa
import numpy as np

from ...model.arrays import Real
from .accounts import Accounts
from .books import Books
from .compiled import COMPILE_ABOVE, compiled_loop
from .grapevine import Grapevine
from .ledger import Ledger
from .rule import Notice, request
from .setup import Population

if TYPE_CHECKING:
    from .model import BankRunModel

_CHUNK = 16_384
"""Depositors that a crowd moves at a time, so that its working arrays stay in the cache."""


class Bank(mesa.Agent):
    """Shows its books, collects requests and pays them. Its figures are a row of the ledger."""

    model: BankRunModel  # pyright: ignore[reportIncompatibleVariableOverride]
    notice: Notice

    def __init__(self, model: BankRunModel, index: int, name: str, population: Population) -> None:
        super().__init__(model)
        self.index, self.name = index, name
        self.accounts = Accounts(population)
        self.grapevine = population.network and Grapevine(population.network, self.accounts)
        self.depositors: list[Depositor] = []
        """In queue order. Empty if a crowd stands for them."""
        self.reopens = 0
        """The step at which a suspension ends."""
        self.movers = range(0)
        """The places in the queue of those whom this step's notice moves."""
        self.ahead: np.ndarray | None = None
        """Where the most cautious go first, the stakes ahead of each mover."""

    @property
    def ledger(self) -> Ledger:
        return self.model.ledger

    @property
    def books(self) -> Books:
        """The balance sheet, leverage, price and losses, named as in steps.csv."""
        return self.ledger.books.of(self.index)

    @property
    def suspended(self) -> bool:
        return self.model.steps < self.reopens

    def publish(self, notice: Notice) -> None:
        """Post this step's notice, and see whom it moves."""
        self.notice, direction = notice, notice.direction
        self.movers, self.ahead = range(0), None
        if self.suspended:
            return
        if self.grapevine and self.ledger.settled:
            self.grapevine.herd(notice.speed)
        movers = self._find_movers()
        if not movers:
            return
        who = slice(movers.start, movers.stop)
        if (moving := self.accounts.total_stakes(who)) > 0:
            self.notice, self.movers = notice._replace(moving=moving), movers
        if notice.in_turn:  # the most cautious withdraw first and cancel last
            self.ahead = np.zeros(len(self.accounts))
            stakes, ahead = self.accounts.stakes(who)[::direction], self.ahead[who][::direction]
            np.cumsum(stakes[:-1], out=ahead[1:])

    def request_of(self, who: int | slice) -> Real:
        """What the standard rule has these movers withdraw, or if below zero, cancel."""
        ahead = 0.0 if self.ahead is None else self.ahead[who]
        return request(self.notice, self.accounts.thresholds[who], self.accounts.stakes(who), ahead)

    def _find_movers(self) -> range:
        """The worried are at the front of the queue, and the reassured at the back."""
        thresholds, moves = self.accounts.thresholds, self.notice.moves
        first, last = moves(thresholds.item(0)), moves(thresholds.item(-1))
        if first == last:
            return range(len(thresholds) if first else 0)
        places = range(len(thresholds))
        turn = bisect_left(places, True, key=lambda place: moves(thresholds.item(place)) == last)
        return places[:turn] if first else places[turn:]


class Depositor(mesa.Agent):
    """One uninsured depositor. Subclass it and override `step` to give it a rule of your own."""

    follows_theory: ClassVar[bool] = False
    """Set this in a subclass to have its runs checked against the static solutions."""

    def __init__(self, model: BankRunModel, bank: Bank, place: int) -> None:
        super().__init__(model)
        self.bank, self.place = bank, place

    def step(self) -> None:
        """Withdraw a share of the gap if leverage is above the threshold."""
        if self.awake and self.place in self.bank.movers:
            self.withdraw(self.bank.request_of(self.place))

    def withdraw(self, amount: float) -> None:
        """Ask for up to the whole balance. In an unsettled panic, less than zero cancels."""
        if math.isnan(amount):
            raise ValueError("a depositor cannot withdraw NaN; an insolvent bank's leverage is NaN")
        accounts = self.bank.accounts
        least = 0.0 if accounts.firm is None else -accounts.stakes(self.place)
        if not self.bank.suspended:
            accounts.lodge(self.place, min(max(amount, least), self.balance))

    @property
    def threshold(self) -> float:
        return self.bank.accounts.thresholds.item(self.place)

    @property
    def balance(self) -> float:
        """What this depositor has not asked for."""
        return self.bank.accounts.balances.item(self.place)

    @property
    def requested(self) -> float:
        return self.bank.accounts.deposits.item(self.place) - self.balance

    @property
    def awake(self) -> bool:
        return self.bank.accounts.awake.item(self.place)

    @property
    def worried(self) -> bool:
        """Whether leverage was above this depositor's threshold as the step began."""
        return self.bank.notice.worries(self.threshold)

    @property
    def neighbours(self) -> list[Depositor]:
        places = self.bank.grapevine.neighbours(self.place) if self.bank.grapevine else []
        return [self.bank.depositors[place] for place in places]


class Crowd(mesa.Agent):
    """All of a bank's depositors as one agent, which applies their rule to whole arrays."""

    def __init__(self, model: BankRunModel, bank: Bank) -> None:
        super().__init__(model)
        self.bank = bank
        self._loop = compiled_loop() if len(bank.accounts) > COMPILE_ABOVE else None

    def step(self) -> None:
        bank, movers = self.bank, self.bank.movers
        if self._loop and movers:
            who = slice(movers.start, movers.stop)
            ahead = None if bank.ahead is None else bank.ahead[who]
            bank.accounts.lodge_with(self._loop, bank.notice, who, ahead)
            return
        for start in movers[::_CHUNK]:
            who = slice(start, min(start + _CHUNK, movers.stop))
            bank.accounts.lodge(who, bank.request_of(who))
