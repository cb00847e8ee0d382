"""The bank's rule. A bank reads its books and its requests, and never the static solution."""

import math
from collections.abc import Sequence
from random import Random
from typing import Any, ClassVar

import mesa
import numpy as np

from .accounts import Accounts
from .books import Books
from .ledger import Ledger


class Bank(mesa.Agent):
    """A bank. For a rule of your own, subclass it and override `step`.

    >>> from bankrun.simulation import Bank, run
    >>> class Cautious(Bank):
    ...     def step(self):
    ...         super().step()
    ...         self.sell(self.requests + 2 - self.cash)  # keep 2 in hand after paying
    >>> round(run("svb-2021q4", {"banks.0.rule": Cautious}).final.cash.item(), 2)
    2.0
    """

    model: Any

    def step(self) -> None:
        """Find the cash for today's requests. They are paid once every bank has decided."""
        short = self.requests - self.cash  # cash goes first,
        short -= self.borrow(short)  # then credit,
        self.sell(short)  # and the rest is raised by selling, if there is any rest

    # What a rule can do and see.

    @property
    def requests(self) -> Any:
        """What depositors have asked for and not been paid."""
        return self.ledger.requests(self.index)

    @property
    def cash(self) -> Any:
        """What is there to pay them with, counting this step's loans and sales."""
        return self.ledger.cash(self.index)

    def borrow(self, amount: Any) -> Any:
        """Draw on the bank's credit line, if a `facility` event has given it one.

        Args:
            amount: the most to borrow.

        Returns:
            The loan, which is less if the line does not reach.
        """
        return self.ledger.borrow(self.index, require_number(amount, "borrow"))

    def sell(self, amount: Any) -> None:
        """Sell securities along the price curve: AfS first, and then HtM, which re-marks it all.

        Args:
            amount: the cash to raise. If it is zero or less, nothing is sold.
        """
        self.ledger.sell(self.index, require_number(amount, "sell"))

    @property
    def books(self) -> Books[float]:
        """The balance sheet, leverage, price and losses, named as the columns of steps.csv are."""
        books = self.ledger.books
        return books.entries(self.index) if self._gives_numpy else books.of(self.index)

    @property
    def suspended(self) -> Any:
        """Whether withdrawals are halted. A rule may override this, to halt them itself."""
        suspended = self.model.steps < self._status.reopens[self.index]
        return suspended if self._gives_numpy else suspended.tolist()

    @property
    def depositors(self) -> list[Any]:
        """In order of threshold. With a `Crowd` rule it holds that one agent.

        It is empty if standard depositors are held as arrays: by `run.crowd`, or above 1,000.
        """
        self.model.make_postponed_agents()
        return self._depositors

    @property
    def rng(self) -> np.random.Generator:
        """This bank's own NumPy generator, which no other bank draws from."""
        return self._stream.rng

    @property
    def random(self) -> Random:
        """This bank's own Python generator."""
        return self._stream.random

    # What a rule can say about itself.

    follows_theory: ClassVar[bool] = False
    """Set this in a subclass to have its runs checked against the static solutions."""
    spare_cash: Any = 0.0
    """For that check: the cash that the rule keeps in hand by selling early."""
    at_rest: Any = None
    """After a step in which nobody moved: true if this bank will not act until others do.

    It is false if it still will. With None, the run waits for `run.patience` steps to see.
    """

    # Joining the model.

    _role: ClassVar[str] = "bank"
    _gives_numpy = False
    """For a `Crowd` rule its figures are NumPy's, on which ~ and + work as they do on arrays."""

    def __init__(
        self, model: Any, ledger: Ledger, index: int, name: str, accounts: Accounts
    ) -> None:
        super().__init__(model)
        self.ledger, self.name, self.accounts = ledger, name, accounts
        self.index: Any = index
        self._status, self._stream = model.status, model.streams.of(index)
        self._depositors: list[Any] = []

    @property
    def _is_open(self) -> Any:
        return self._status.is_open[self.index]

    @property
    def _has_own_rule(self) -> bool:
        """Whether its class changes how it raises cash."""
        parts = "step", "requests", "cash", "borrow", "sell"
        kind = type(self)
        return kind is not Bank and any(getattr(kind, p) is not getattr(Bank, p) for p in parts)

    @staticmethod
    def _standing_for(banks: Sequence["Bank"]) -> "Bank":
        """One `Bank` whose figures are arrays over these."""
        joint = Bank.__new__(Bank)
        vars(joint).update(vars(banks[0]), index=np.array([bank.index for bank in banks]))
        joint._gives_numpy = True
        return joint


def require_number(amount: Any, verb: str) -> Any:
    if not isinstance(amount, np.ndarray) and math.isnan(amount):
        raise ValueError(f"cannot {verb} NaN; an insolvent bank's leverage is NaN")
    return amount


def answer_of(attribute: Any) -> Any:
    """What a rule says about itself, be it in an attribute, a property or a method."""
    return attribute() if callable(attribute) else attribute
