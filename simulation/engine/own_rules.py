"""The agents that follow rules of a user's own, and what the engine asks of them.

Asking a rule runs the user's code, which may draw random numbers. So a rule is asked only when its
own run needs the answer.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from copy import copy
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from .accounts import DUST, Accounts
from .bank import Bank, answer_of
from .crowd import Crowd
from .depositor import Depositor
from .deposits import Deposits
from .streams import Streams


class Intentions(NamedTuple):
    """What rules say in `at_rest` after a quiet step. Each field but the first holds by bank."""

    all_at_rest: bool = False
    will_act: Any = False
    may_act: Any = False
    """Whether any has not said, and has something to move."""
    may_cancel: Any = False
    """Whether any is not at rest in a panic. The worried have asked for all, and may stay so."""


class OwnRules:
    """All of a model's banks and depositors that follow rules of a user's own."""

    def __init__(self, deposits: Deposits, streams: Streams) -> None:
        self._accounts, self._streams = deposits.accounts, streams
        self.banks: list[Bank] = []
        self.depositors: list[OwnDepositors] = []
        self.has_crowds = False
        self.raise_cash = np.zeros(len(self._accounts), bool)
        """For each bank, whether its own rule decides how it raises cash."""

    @property
    def any(self) -> bool:
        return bool(self.banks or self.depositors)

    @property
    def classes(self) -> list[type]:
        return list(map(type, [*self.banks, *(own.agents[0] for own in self.depositors)]))

    def depositors_at(self, banks: np.ndarray) -> Iterator["OwnDepositors"]:
        """`banks` is a mask, or their places."""
        mask = np.zeros(len(self._accounts), bool)
        mask[banks] = True
        return (own for own in self.depositors if np.count_nonzero(mask[own.banks]))

    def _banks_at(self, mask: np.ndarray) -> Iterator[Bank]:
        return (bank for bank in self.banks if mask[bank.index] and bank.model.has_agent(bank))

    def intentions(self, mask: np.ndarray) -> Intentions:
        all_at_rest, answers = True, np.zeros((3, len(mask)), bool)
        will_act, may_act, may_cancel = answers
        for own in self.depositors_at(mask):
            resting, will_act[own.banks], may_act[own.banks], may_cancel[own.banks] = (
                own.intentions()
            )
            all_at_rest &= resting
        for bank in self._banks_at(mask):
            answer, suspended = answer_of(bank.at_rest), not bank._is_open
            all_at_rest &= bool(answer) and bank not in bank._status.suspending
            will_act[bank.index] |= answer is not None and not answer
            may_act[bank.index] |= answer is None and _can_raise_cash(bank)
            may_cancel[bank.index] |= suspended  # its depositors wait for it to reopen
        return Intentions(all_at_rest, *answers)

    def have_cause_to_act(self, mask: np.ndarray) -> np.ndarray:
        """For each bank, whether a rule's depositors are worried, or its requests are unpaid."""
        cause = np.zeros(len(mask), bool)
        for own in self.depositors_at(mask):
            cause[own.banks] = own.still_worried(unless_at_rest=True) > 0
        for bank in self._banks_at(mask):
            if answer_of(bank.at_rest) is None and _can_raise_cash(bank):
                cause[bank.index] |= bank.ledger.state.unpaid[bank.index] > 0
        return cause

    def note_thresholds(self, banks: np.ndarray, *, unless_drawn: bool = False) -> bool:
        """Copy into these banks' accounts any thresholds that rules have chosen.

        That changes nothing in the run. Returns whether there are any.
        """
        choosing = [own for own in self.depositors_at(banks) if own.chooses_thresholds]
        for own in choosing:
            with self._streams.left_as_they_are() as has_drawn:
                thresholds = own.thresholds()
                if thresholds is None or (unless_drawn and has_drawn()):
                    continue
            for row in np.flatnonzero(np.isin(own.banks, np.arange(len(self._accounts))[banks])):
                self._accounts[own.banks[row]].rule_thresholds = thresholds[row]
        return bool(choosing)

    def shift_thresholds(self, banks: np.ndarray, change: float) -> None:
        """A threshold that a rule gives as a number moves as the config's does."""
        for own in self.depositors_at(banks):
            if isinstance(getattr(type(own.agents[0]), "threshold", None), Real):
                for agent in own.agents:
                    agent._shift_threshold(change)


class OwnDepositors:
    """The individuals or the crowd that hold these accounts. Arrays have a row for each bank."""

    def __init__(self, agents: Sequence[Depositor], accounts: Accounts) -> None:
        self.agents, self._arrays, row = agents, accounts.arrays, accounts.row
        self._rows = row if isinstance(row, slice) else slice(row, row + 1)
        self._crowd = agents[0] if isinstance(agents[0], Crowd) else None
        self.banks = self._arrays.banks[self._rows]
        source = next(kind for kind in type(agents[0]).__mro__ if "threshold" in vars(kind))
        self.chooses_thresholds = not source.__module__.startswith("bankrun.simulation.")
        """Whether the rule overrides `threshold`, which the accounts then know nothing of."""

    def thresholds(self) -> np.ndarray | None:
        """Copies of the agents are asked, so that nothing is cached before the run needs it."""
        with suppress(Exception):  # it may need what only `step` sets
            return self.values("threshold", [copy(agent) for agent in self.agents])

    def values(self, name: str, agents: Sequence[Any] = ()) -> np.ndarray | None:
        """What each depositor gives for this attribute, unless any gives None."""
        answers = _answers(agents or self.agents, name)
        if answers is None or (isinstance(answers, list) and None in answers):
            return None
        return np.array(np.broadcast_to(answers, self._arrays.balances[self._rows].shape), float)

    def intentions(self) -> Intentions:
        """A crowd may draw numbers in every step, so it never counts as wholly at rest."""
        present = self._arrays.has_agent[self._rows]
        if not (staying := np.count_nonzero(present)):
            return Intentions(all_at_rest=True)
        answers = _answers(self.agents, "at_rest")
        if not self._crowd:
            for removed in np.flatnonzero(~present).tolist() if staying < present.size else ():
                answers[removed] = True
            unsure, resting = answers.count(None), sum(map(bool, answers))
            who = unsure == len(answers) or (unsure and [answer is None for answer in answers])
            may_act = unsure and np.count_nonzero(self._have_money() & who)
            return Intentions(resting == len(answers), resting + unsure < len(answers), may_act)
        if answers is None:
            return Intentions(may_act=self._have_money().any(axis=1))
        restless = np.logical_not(answers)
        if np.shape(answers) in {(), (len(self.banks), 1)}:  # one answer for all of a bank
            return Intentions(will_act=np.ravel(restless))
        restless = (self._have_money() & restless).any(axis=1)
        panicking = self._arrays.panicking[self._rows, 0]
        return Intentions(will_act=restless & ~panicking, may_cancel=restless & panicking)

    def still_worried(self, *, unless_at_rest: bool = False) -> np.ndarray:
        """For each bank, how many are awake and worried, and have money left to take."""
        if crowd := self._crowd:
            worried = crowd._answer("awake") & crowd._answer("worried")
            return (self._have_money() & worried).sum(axis=1)
        agents = (self.agents[place] for place in np.flatnonzero(self._have_money()).tolist())
        agents = (a for a in agents if not (unless_at_rest and answer_of(a.at_rest)))
        return np.array([sum(bool(agent.awake and agent.worried) for agent in agents)])

    def _have_money(self) -> np.ndarray:
        """Who is still in the model, with a balance left or, in a panic, a request."""
        arrays, rows = self._arrays, self._rows
        money = arrays.balances[rows]
        if arrays.committed is not None:
            money = np.where(arrays.panicking[rows], arrays.deposits[rows] - money, money)
        return (money > DUST * arrays.deposits[rows]) & arrays.has_agent[rows]


def _answers(agents: Sequence[Any], name: str) -> Any:
    """What an attribute or a method gives: a list from individuals, or a crowd's one answer."""
    if isinstance(agents[0], Crowd):
        return agents[0]._answer(name)
    answers = [getattr(agent, name) for agent in agents]
    return list(map(answer_of, answers)) if callable(answers[0]) else answers


def _can_raise_cash(bank: Bank) -> bool:
    """Whether its own rule has securities to sell, or credit to draw."""
    state, own = bank.ledger.state, bank.index
    unused = state.sold[own] < state.saleable[own] or state.borrowed[own] < state.line[own]
    return bank._has_own_rule and bool(unused)
