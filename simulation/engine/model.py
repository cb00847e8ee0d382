"""The Mesa model: one bank or many, their depositors, and their market."""

import gc
from dataclasses import dataclass

import mesa
import numpy as np

from ...model import BalanceSheet
from ...model.impact import Impact
from ..errors import InputError
from .agents import Bank, Crowd, Depositor
from .events import Effect
from .history import History
from .ledger import Carried, Ledger
from .market import Market
from .rule import notices
from .setup import Setup

REST = 1e-11
"""A gap below this share of liabilities moves nobody. The check allows 100,000 times as much."""
CROWD_ABOVE = 1_000
MAX_INDIVIDUALS = 1_000_000

_COLLECT_ABOVE = 200_000
"""A finished model is a cycle, and Python, which counts objects, is in no hurry to free arrays."""


@dataclass(frozen=True)
class Origin:
    """How things stood after the last event. From here on, only depositors moved."""

    step: int
    settled: bool
    sheets: BalanceSheet
    impact: Impact
    carried: Carried
    balances: list[np.ndarray]


class BankRunModel(mesa.Model):
    """Step it by hand, or call `run_model`. `bankrun.simulation.build_model` makes one."""

    def __init__(self, setup: Setup, depositor: type[Depositor] | None = None) -> None:
        if setup.headcount > _COLLECT_ABOVE:
            gc.collect()
        super().__init__(rng=int(setup.seed))
        self.setup = setup
        self.depositor_type = depositor or Depositor
        self.market = Market(setup.impact)
        self.ledger = Ledger(setup.sheets, self.market, settled=setup.start == "calm")
        self.banks = [
            Bank(self, index, name, population)
            for index, (name, population) in enumerate(
                zip(setup.names, setup.populations, strict=True)
            )
        ]
        self._by_name = {bank.name: bank for bank in self.banks}
        self._deciders = self._create_depositors(own_rule=depositor is not None)
        # Mesa 3.3 keys a class-level counter by model, which would keep this one alive for ever.
        getattr(mesa.Agent, "_ids", {}).pop(self, None)

        self.converged = False
        self.effects: list[Effect] = []
        self._pending = sorted(setup.events, key=lambda event: event.step)
        self.history = History(setup)
        self.datacollector = _collector(setup.depositor_history)

        if not self.ledger.settled:
            for bank in self.banks:
                bank.accounts.panic()
        self._clear()
        self._mark_origin()
        self._fire_events()
        self._pay()
        self._record()
        for bank, notice in zip(self.banks, notices(self.ledger, setup), strict=True):
            bank.notice = notice

    def step(self) -> None:
        """Events fire, news spreads, depositors decide, banks sell and pay, books are recorded."""
        self._fire_events()
        woke = self._spread_news()
        self._publish_books()
        for decider in self._deciders:
            decider.step()
        moved = self._clear()
        self._pay()
        self._stop_if_at_rest(quiet=not (woke or moved))
        self._record()

    def banks_named(self, name: str | None) -> list[Bank]:
        """The bank with this name, or without a name, all of them."""
        return self.banks if name is None else [self._by_name[name]]

    def _create_depositors(self, *, own_rule: bool) -> list[Depositor | Crowd]:
        setup = self.setup
        individual = own_rule or setup.depositor_history or setup.crowd is False
        if not individual and (setup.crowd or setup.headcount > CROWD_ABOVE):
            return [Crowd(self, bank) for bank in self.banks]
        if setup.headcount > MAX_INDIVIDUALS:
            raise InputError(
                f"depositors.count: {setup.headcount:,} is past the limit of {MAX_INDIVIDUALS:,} "
                "individual agents. Lower it, or do without run.crowd: false, "
                "run.depositor_history and a rule of your own."
            )
        for bank in self.banks:
            places = range(len(bank.accounts))
            bank.depositors = [self.depositor_type(self, bank, place) for place in places]
        return [depositor for bank in self.banks for depositor in bank.depositors]

    def _fire_events(self) -> None:
        waiting, fired = [], False
        while self._pending and self._pending[0].step <= self.steps:
            event = self._pending.pop(0)
            if event.can_fire(self):
                self.effects += event.fire(self)
                self._clear()
                fired = True
            else:
                waiting.append(event)
        self._pending[:0] = waiting
        if fired:
            self._mark_origin()

    def _spread_news(self) -> bool:
        grapevines = [bank.grapevine for bank in self.banks if bank.grapevine]
        return self.ledger.settled and sum(grapevine.spread() for grapevine in grapevines) > 0

    def _publish_books(self) -> None:
        for bank, notice in zip(self.banks, notices(self.ledger, self.setup), strict=True):
            bank.publish(notice)

    def _clear(self) -> bool:
        """Post the new requests. Returns whether they came to anything."""
        flows = np.array([bank.accounts.collect() for bank in self.banks])
        self.ledger.post(flows)
        if self.setup.settlement == "order_book" and self.ledger.settled:
            self.ledger.close()
        return bool(np.any(np.abs(flows) > self.setup.speed * REST * self.setup.sheets.liabilities))

    def _pay(self) -> None:
        for bank, shortfall in zip(self.banks, self.ledger.books.unpaid.tolist(), strict=True):
            bank.accounts.pay(shortfall)

    def _stop_if_at_rest(self, *, quiet: bool) -> None:
        quiet = quiet and not any(bank.suspended for bank in self.banks)
        self.converged = quiet and self.ledger.settled and not self._pending
        self.running = not self.converged and self.steps < self.setup.max_steps
        if quiet and not self.ledger.settled:  # nobody else cancels, so what stands is settled
            self.ledger.settled = True
            for bank in self.banks:
                bank.accounts.firm = None
            self._clear()

    def _mark_origin(self) -> None:
        ledger = self.ledger
        balances = [bank.accounts.uncommitted() for bank in self.banks]
        self.origin = Origin(
            self.steps, ledger.settled, ledger.sheets, self.market.impact, ledger.carried, balances
        )

    def _record(self) -> None:
        eventful = bool(self.effects) and self.effects[-1].step == self.steps
        self.history.record(self.steps, self.ledger, self.banks, eventful or not self.running)
        self.datacollector.collect(self)


def _collector(depositor_history: bool) -> mesa.DataCollector:
    """Totals over the banks at every step and, if asked for, each depositor's state."""
    totals = ("withdrawals", "paid", "unpaid", "sold", "assets", "equity")
    reporters = {
        name: lambda model, name=name: float(getattr(model.ledger.books, name).sum())
        for name in totals
    }
    states = {name: name for name in ("threshold", "balance", "requested", "awake")}
    states |= {"bank": lambda depositor: depositor.bank.name}
    return mesa.DataCollector(
        model_reporters=reporters | {"price": lambda model: model.market.price},
        agenttype_reporters={Depositor: states} if depositor_history else None,
    )
