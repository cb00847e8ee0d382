"""Which events are due, and what those that have fired came to.

Each bank's events fire in the config's order, and it meets one's requests before it faces the
next. Events at different banks clear together, so their order in the config does not matter.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..config.consistency import price_factors
from ..config.events import BankEvent, Event, Outflow, PriceShock, RateShock, Rumour, parts
from .events import apply
from .state import BankState
from .status import NEVER


@dataclass(frozen=True, order=True)
class Entry:
    """An event, and the banks at which it has yet to fire. Entries sort in the order of firing."""

    step: int
    """When it fell due. One that waits for a suspension to end keeps its turn by this."""
    place: int
    """In its config."""
    run: int
    event: Event = field(compare=False)
    banks: np.ndarray = field(compare=False)
    parts_done: int = 0
    """Of an outflow that is spread over several steps."""

    @property
    def withdraws(self) -> bool:
        return isinstance(self.event, Rumour | Outflow)


class Effect(NamedTuple):
    """What an entry came to at its banks."""

    step: int
    entry: Entry
    amounts: np.ndarray
    """Money moved or covered; for a price shock the fall, and otherwise the change."""


class AfterEvents(NamedTuple):
    """How the banks stood after their run's last event. The check predicts the end from there."""

    step: np.ndarray
    settled: np.ndarray
    state: BankState
    balances: list[np.ndarray]


class Schedule:
    """Arrays are over the banks. `meet_requests` has them find the cash for what an event takes."""

    def __init__(self, model: Any, meet_requests: Callable[[], None]) -> None:
        self._model, self._setup, self._meet_requests = model, model.setup, meet_requests
        self._due: list[Entry] = []
        self._held: list[Entry] = []
        """Withdrawals that wait for a suspension to end."""
        self.waiting: list[Entry] = []
        """On a milestone. These do not keep a run going."""
        self.pending = np.zeros(len(self._setup.banks), int)
        """How many events have a step, and have yet to fire."""
        self.fired = self._nowhere = self.pending > 0
        """Whether any fired in this step."""
        self.effects: list[Effect] = []
        opening = [accounts.deposits for accounts in model.deposits.accounts]
        self.after = AfterEvents(
            0 * self.pending, model.ledger.settled, model.ledger.state, opening
        )
        for run, config in enumerate(self._setup.configs):
            for place, event in enumerate(config.events):
                self.add(place, event, run)

    def fire(self, step: int) -> None:
        """Fire the events that are due."""
        self.fired = self._nowhere
        if not (self._held or self.next_step <= step):
            return
        due, self._held, self.fired = self._held, [], self._nowhere.copy()
        while self.next_step <= step:
            due.append(entry := heapq.heappop(self._due))
            self.pending[entry.banks] -= 1
        for entries in self._in_rounds(sorted(due)):
            for entry in entries:
                self._fire(step, entry)
            self._meet_requests()
            self._model.status.update(step)  # a bank's rule may suspend it for what has happened
        self._note_how_banks_stand(step)

    def set_off(self, step: int) -> None:
        """Give a step to each event whose milestone has just come."""
        if self._model.milestones.latest == step:
            waiting, self.waiting = self.waiting, []
            for entry in waiting:
                if (when := entry.event.when) and self.has_come(entry.event, entry.run):
                    self._plan(replace(entry, step=step + when.delay))
                else:
                    self.waiting.append(entry)

    def add(self, place: int, event: Event, run: int = 0) -> None:
        entry = Entry(event.step or 0, place, run, event, self._banks_reached(event, run))
        if event.step is None:
            self.waiting.append(entry)
        else:
            self._plan(entry)

    def has_come(self, event: Event, run: int = 0) -> bool:
        """Whether the event waits on a milestone that has been reached."""
        if not (when := event.when):
            return False
        return self._model.milestones.steps(when.reaches)[self._named(when.bank, run)].min() < NEVER

    @property
    def next_step(self) -> float:
        return self._due[0].step if self._due else np.inf

    def _plan(self, entry: Entry) -> None:
        heapq.heappush(self._due, entry)
        self.pending[entry.banks] += 1

    def _in_rounds(self, due: list[Entry]) -> Iterable[list[Entry]]:
        """While a bank owes money, anything but a further withdrawal waits for its next round."""
        rounds: dict[int, list[Entry]] = defaultdict(list)
        turn, owes = np.zeros(len(self.pending), int), self._nowhere.copy()
        owed_before = self._model.ledger.state.unpaid > 0
        for entry in due:
            banks = entry.banks
            own = turn[banks] + (owes[banks] & (not entry.withdraws))
            if not isinstance(entry.event, BankEvent):  # a price moves for all its holders at once
                own[:] = own.max()
            turn[banks], owes[banks] = own, entry.withdraws | owed_before[banks]
            for number in set(own.tolist()):
                rounds[number].append(replace(entry, banks=banks[own == number]))
        return (rounds[number] for number in sorted(rounds))

    def _fire(self, step: int, entry: Entry) -> None:
        event, status, banks = entry.event, self._model.status, entry.banks
        held = status.is_suspended[banks] & entry.withdraws
        if np.count_nonzero(held):
            self._held.append(replace(entry, banks=banks[held]))
        if not len(banks := banks[~held & ~status.is_done[banks]]):
            return
        if isinstance(event, PriceShock | RateShock):
            self._model.ledger.shock(self._price_factors(event, entry.run))
            amounts = event.fall if isinstance(event, PriceShock) else event.change
        else:
            amounts = apply(event, self._model, banks)
        entry, self.fired[banks] = replace(entry, banks=banks), True
        self.effects.append(Effect(step, entry, np.zeros(len(banks)) + amounts))
        if entry.parts_done + 1 < parts(event):
            self._plan(replace(entry, step=step + 1, parts_done=entry.parts_done + 1))

    def _note_how_banks_stand(self, step: int) -> None:
        ledger, after = self._model.ledger, self.after
        mask = self._setup.anywhere(self.fired)[self._setup.run_of]
        for bank in np.flatnonzero(mask).tolist():
            after.balances[bank] = self._model.deposits.accounts[bank].uncommitted()
        self.after = after._replace(
            step=np.where(mask, step, after.step),
            settled=np.where(mask, ledger.settled, after.settled),
            state=ledger.committed.where(mask, after.state),
        )

    # Whom an event concerns.

    def _banks_reached(self, event: Event, run: int) -> np.ndarray:
        if isinstance(event, BankEvent):
            return self._named(event.bank, run)
        banks, config = self._named(None, run), self._setup.configs[run]
        if isinstance(event, PriceShock) and event.market and config.markets:
            holds = np.array([(b.portfolio or {}).get(event.market, 0) > 0 for b in config.banks])
            return banks[holds] if holds.any() else banks
        return banks

    def _named(self, name: str | None, run: int) -> np.ndarray:
        """The bank with this name, or without a name, all of them."""
        return np.array(self._setup.banks_of(run) if name is None else [self._places[run, name]])

    @cached_property
    def _places(self) -> dict[tuple[int, str], int]:
        keys = zip(self._setup.run_of.tolist(), self._setup.names, strict=True)
        return {key: place for place, key in enumerate(keys)}

    def _price_factors(self, event: PriceShock | RateShock, run: int) -> np.ndarray:
        factors, first = np.ones(len(self._model.market.volumes)), self._setup.first_markets[run]
        own = price_factors(event, self._setup.configs[run].curves)
        factors[first : first + len(own)] = own
        return factors
