"""The Mesa model: one bank or many, their depositors, and their markets."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ..config import Config, ConfigSource, load_config
from ..config.arguments import setup_from
from ..config.limits import REST
from ..config.rules import Rules
from ..config.schema import Setup
from ..errors import require_known
from . import building
from .bank import Bank
from .collector import Collector
from .depositor import Depositor
from .history import History
from .interbank import InterbankLoans
from .ledger import Ledger
from .market import Market
from .mesa_base import MesaModel, batch_run_iteration, runs_rules
from .own_rules import OwnRules
from .schedule import Schedule
from .signal import read_signal
from .status import BankStatus, Milestones, Status
from .stopping import StoppingRule
from .streams import Streams


class BankRunModel(MesaModel):
    """The Mesa model. Step it by hand, or call `run_model`; `run(model)` then checks it.

    Args:
        setup: a bundled config's name, a path, a dictionary or a `Config`.
        depositor: a rule for the depositors of every bank.
        rules: the code that the config names: classes, functions, modules or files.
        attended: with False, the model is run only for its result. It skips steps in which nothing
            can happen, and holds depositors as crowds until a rule looks at them.
        kwargs: as `batch_run` and `SolaraViz` pass them: `config` in place of `setup`, `rng` for
            the seed, and any keys of the config to change.
    """

    @runs_rules
    def step(self) -> None:
        """Events fire, news spreads, depositors ask for money, and banks find it and pay."""
        self.running = self.stopping.resume() or self.running
        self.interbank.write_down()
        self.status.update(self.steps)
        self.schedule.fire(self.steps)
        self.deposits.spread_news()
        self.deposits.show(read_signal(self.ledger, self.status, self.speeds))
        self.depositor_agents.do("step")
        self.ledger.post(self.deposits.requested_so_far())
        self.bank_agents.do("step")
        self.ledger.clear()
        self.deposits.share_shortfall(self.ledger.state.unpaid)
        self.interbank.value(self.steps)
        self.stopping.find_rest(self.steps)
        self._end_step()

    def _end_step(self) -> None:
        self.milestones.note(self.steps, self.ledger.state, self.ledger.settled)
        if self.closes:
            self.status.end(self.milestones.failed, Status.CLOSED)
        self.schedule.set_off(self.steps)
        self.running = self.stopping.goes_on(self.steps, self.running)
        for recorder in self.recorders:
            recorder.record(self.steps)

    def _meet_requests(self) -> None:
        """After an event, banks with the standard rule find the cash at once, and pay."""
        due = self.ledger.settled | (self.steps > 0)  # a panic reaches the books as step 0 ends
        self.ledger.post(self.deposits.requested_so_far() * due)
        self.standard_bank_agents.do("step")
        self.ledger.clear(waiting=self.rules.raise_cash)

    def run_model(self, until: Callable[[], bool] = lambda: False) -> None:
        """Step until the run stops.

        Args:
            until: a function that is called before each step, and returns True to stop sooner.
        """
        while self.running and not until():
            self.step()
            if not self.attended and (idle := self.stopping.idle_steps(self.steps)):
                skipped = self.skip(idle)
                for recorder in self.recorders:
                    recorder.record_idle(skipped)

    def fire(self, event: Mapping[str, Any]) -> None:
        """Add an event to the run and to its config, so that a saved run can be run again.

        An event that a rule fires is marked `fired_by_rule`, and a rerun leaves it to the rule.

        Args:
            event: its keys, as in a config. Without `step` or `when`, it opens the next step.
        """
        place = len(self.config.events)
        keys = dict(event) if "when" in event else {"step": self.steps + 1} | dict(event)
        keys |= {"fired_by_rule": True} if self.in_rules else {}
        config = load_config(self.config, {f"events.{place}": keys})
        if self.schedule.has_come(config.events[place]):
            raise ValueError("that milestone has passed; leave out `when` to fire at the next step")
        if (step := config.events[place].step) is not None and step <= self.steps:
            raise ValueError(f"step {step} has passed; the next is {self.steps + 1}")
        vars(self.setup)["configs"] = (config,)  # all that was worked out from it still holds
        self.schedule.add(place, config.events[place])
        self.running = self.stopping.resume() or self.running

    def banks_named(self, name: str | None) -> list[Bank]:
        """Look up a bank.

        Args:
            name: its name in the config, or None for all the banks.

        Returns:
            A list of that bank, or of all.
        """
        if name is None:
            return self.banks
        require_known("banks_named", "bank", name, self.setup.names)
        return [self.banks[self.setup.names.index(name)]]

    @property
    def config(self) -> Config:
        """The run's config, with any events that have been fired."""
        return self.setup.config

    @property
    def converged(self) -> bool:
        """Whether the run has come to rest, and was not cut short."""
        return bool(self.stopping.converged.all())

    @cached_property
    def datacollector(self) -> Collector:
        """Mesa's DataCollector, with the totals over the banks at each step."""
        return Collector(self)

    # Setting up.

    def __init__(
        self,
        setup: Setup | ConfigSource | None = None,
        depositor: type[Depositor] | None = None,
        *,
        rules: Rules = None,
        attended: bool = True,
        **kwargs: Any,  # Mesa 3.3's SolaraViz knows these by no other name
    ) -> None:
        iteration = batch_run_iteration() if attended else None
        self.setup = setup = setup_from(setup, depositor, rules, kwargs, iteration or 0)
        self.attended = attended
        self.deposits = building.open_accounts(setup)
        super().__init__(rng=int(setup.config.seed))

        sheets, pooled = setup.sheets, setup.config.market.settlement == "pooled"
        self.speeds = setup.setting("speed")[setup.run_of]
        self.noticeable = self.speeds * REST * sheets.liabilities
        """A total that changes by less than this in a step has come to rest."""
        self.closes = setup.config.resolution.close == "at_failure"
        self.status = BankStatus(len(setup.banks))
        self.market = Market(setup.markets, np.add(sheets.afs, sheets.htm), pooled=pooled)
        calm = (setup.setting("start") == "calm")[setup.run_of]
        self.ledger = Ledger(sheets, self.market, self.status, settled=calm)
        building.connect_depositors(self)
        self.interbank = InterbankLoans(self)
        self.milestones = Milestones(len(setup.banks))
        self.streams = Streams(self, setup)
        self.rules = OwnRules(self.deposits, self.streams)
        self.schedule = Schedule(self, self._meet_requests)
        self.stopping = StoppingRule(self)
        self.history = History(self)
        self.recorders: list[Any] = [self.history]
        if attended or setup.config.run.depositor_history:
            self.datacollector = Collector(self, for_batch_run=iteration is not None)
        self._open()

    @runs_rules
    def _open(self) -> None:
        """Step 0: the agents are made, any panic starts, and the first events fire."""
        self.interbank.write_down()
        self.deposits.show(read_signal(self.ledger, self.status, self.speeds))
        self.banks = building.make_banks(self)
        """In the order of the config."""
        self._make_depositors()
        self.stopping.allow_for_rules()
        self.status.update(0)
        self.deposits.panic(~self.ledger.settled)
        self.schedule.fire(0)
        if self.ledger.settled.all():
            self._meet_requests()
        else:
            self.ledger.post(self.deposits.requested_so_far())
            self.bank_agents.do("step")
            self.ledger.clear()
        self.deposits.share_shortfall(self.ledger.state.unpaid)
        self.deposits.show(read_signal(self.ledger, self.status, self.speeds))
        self.interbank.value(0)
        self._end_step()

    def _make_depositors(self) -> None:
        building.make_depositors(self)
