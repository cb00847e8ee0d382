"""The bank as an agent. It reads its books and its requests, never the static solution."""

import math
from typing import Any, ClassVar

import mesa
import numpy as np

from ...model.arrays import Real
from .accounts import Accounts
from .books import Books
from .ledger import Banks, Ledger


class Treasury:
    """What a bank can know and do about its cash. With many places for `index`, what all can."""

    def __init__(self, ledger: Ledger, index: Banks) -> None:
        self.ledger, self.index = ledger, index

    @property
    def requests(self) -> Real:
        """What depositors have asked for and not been paid."""
        return self.ledger.requests(self.index)

    @property
    def cash(self) -> Real:
        """What is there to pay them with, counting this step's loans and sales."""
        return self.ledger.cash(self.index)

    def borrow(self, amount: Real) -> Real:
        """Draw up to this much on the credit line, if there is one. Returns the loan."""
        return self.ledger.borrow(self.index, number(amount, "borrow"))

    def sell(self, amount: Real) -> None:
        """Raise this much more cash along the price curve: from AfS, and then from HtM."""
        self.ledger.sell(self.index, number(amount, "sell"))


class Bank(Treasury, mesa.Agent):
    """A bank. Subclass it and override `step` to give it a rule of your own."""

    _role: ClassVar[str] = "bank"
    follows_theory: ClassVar[bool] = False
    """Set this in a subclass to have its runs checked against the static solutions."""
    spare_cash: Any = 0.0
    """For that check: the cash that the rule keeps in hand by selling early."""
    at_rest: Any = None
    """After a quiet step: true if it will not act until others do, and false if it still will.

    With None, the run waits and sees for `run.patience` steps.
    """

    index: int

    def __init__(
        self, model: mesa.Model, ledger: Ledger, index: int, name: str, accounts: Accounts
    ) -> None:
        mesa.Agent.__init__(self, model)
        Treasury.__init__(self, ledger, index)
        self.name, self.accounts = name, accounts
        self.depositors: list[Any] = []
        """In queue order. Empty if a crowd stands for them."""

    def step(self) -> None:
        """Find the cash for today's requests. They are paid once every bank has decided."""
        short = self.requests - self.cash  # cash goes first,
        short -= self.borrow(short)  # then credit,
        self.sell(short)  # and the rest is raised by selling along f

    @property
    def books(self) -> Books:
        """The balance sheet, leverage, price and losses, named as in steps.csv."""
        return self.ledger.books.of(self.index)

    @property
    def suspended(self) -> bool:
        return self.model.steps < self.ledger.reopens.item(self.index)


def number(amount: Real, verb: str) -> Real:
    if not isinstance(amount, np.ndarray) and math.isnan(amount):
        raise ValueError(f"cannot {verb} NaN; an insolvent bank's leverage is NaN")
    return amount


def told(answer: Any) -> Any:
    """What a rule says of itself, be it in an attribute, a property or a method."""
    return answer() if callable(answer) else answer
