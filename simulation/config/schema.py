"""The sections of a config, and the rules that hold between them."""

from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from ...model import BalanceSheet, Exponential, Linear, Tabulated, stack
from ...model.impact import Impact
from ..engine.events import BankEvent, Event, Recognition, Rumour, Suspension, ThresholdShift
from ..engine.setup import Setup
from ..errors import suggest
from ..fields import Amount, FieldError, Fraction, Name, Section, Steps, Threshold, Whole
from .depositors import MAX_DEPOSITORS, DepositorsConfig
from .parsing import dump

MAX_BANKS = 10_000
MAX_EVENTS = 1_000
MAX_TABLE_POINTS = 500


class MarketConfig(Section):
    impact: Literal["linear", "exponential", "table"] = "linear"
    price: Fraction = 1.0
    slope: Amount = 0.0
    table: Annotated[list[tuple[Amount, Fraction]], Field(max_length=MAX_TABLE_POINTS)] | None = (
        None
    )
    settlement: Literal["pooled", "order_book"] = "pooled"

    @model_validator(mode="after")
    def _one_curve(self) -> Self:
        if self.impact != "table":
            if self.table is not None:
                raise FieldError(("table",), "is not used. Set impact: table, or remove it.")
            return self
        if not self.table:
            example = "table: [[0, 1.0], [50, 0.98], [150, 0.9]]"
            raise FieldError(("table",), f"is missing. List [sold, price] pairs, as in {example}.")
        if self.slope:
            raise FieldError(("slope",), "is not used with impact: table. Remove it.")
        try:
            self.curve()
        except ValueError as error:
            raise FieldError(("table",), f"{error}.") from None
        return self

    def curve(self) -> Impact:
        """The price curve. A table's prices are multiplied by `price`."""
        if self.table:
            return Tabulated([(sold, self.price * price) for sold, price in self.table])
        kind = Linear if self.impact == "linear" else Exponential
        return kind(price=self.price, slope=self.slope)


class BankConfig(Section):
    name: Name
    cash: Amount
    afs: Amount
    htm: Amount
    nonmarketable: Amount
    insured: Amount
    uninsured: Amount
    max_leverage: Threshold
    htm_recovery: Fraction = 1.0
    franchise: Amount = 0.0
    depositors: DepositorsConfig = Field(default_factory=DepositorsConfig)

    def balance_sheet(self) -> BalanceSheet:
        return BalanceSheet(**{k: v for k, v in self if k not in {"name", "depositors"}})


class RunConfig(Section):
    start: Literal["calm", "panic"] = "calm"
    speed: Fraction = 0.25
    max_steps: Steps = 10_000
    crowd: bool | None = None
    """Hold depositors as arrays. By default, only when there are many."""
    depositor_history: bool = False


class Config(Section):
    """A checked, immutable config. `load_config` makes one, and gives the clearest errors."""

    name: Name = "run"
    description: Annotated[str, StringConstraints(max_length=2000)] = ""
    unit: Annotated[str, StringConstraints(max_length=40)] = ""
    seed: Annotated[Whole, Field(ge=0, lt=2**64)] = 0
    market: MarketConfig = Field(default_factory=MarketConfig)
    banks: Annotated[list[BankConfig], Field(min_length=1, max_length=MAX_BANKS)]
    run: RunConfig = Field(default_factory=RunConfig)
    events: list[Event] = Field(default_factory=list, max_length=MAX_EVENTS)

    def to_yaml(self) -> str:
        """The config as a file, with every default filled in."""
        return dump(self.model_dump(mode="json"))

    def setup(self) -> Setup:
        """Draw the depositors and build their networks."""
        return Setup(
            names=tuple(bank.name for bank in self.banks),
            sheets=stack([bank.balance_sheet() for bank in self.banks]),
            populations=tuple(
                bank.depositors.populate(bank.uninsured, bank.max_leverage, self.seed, bank.name)
                for bank in self.banks
            ),
            impact=self.market.curve(),
            settlement=self.market.settlement,
            events=tuple(self.events),
            seed=self.seed,
            config=self,
            **dict(self.run),
        )

    @model_validator(mode="after")
    def _banks_fit(self) -> Self:
        names = set()
        for index, bank in enumerate(self.banks):
            if bank.name in names:
                message = f"'{bank.name}' is taken. Give each bank a name of its own."
                raise FieldError(("banks", index, "name"), message)
            names.add(bank.name)
        if sum(bank.depositors.count for bank in self.banks) > MAX_DEPOSITORS:
            message = f"have more than {MAX_DEPOSITORS:,} depositors in all. Lower the counts."
            raise FieldError(("banks",), message)
        return self

    @model_validator(mode="after")
    def _market_absorbs_everything(self) -> Self:
        market, securities = self.market, sum(bank.afs + bank.htm for bank in self.banks)
        if market.table and market.table[-1][0] < securities * (1 - 1e-12):
            raise FieldError(
                ("market", "table"),
                f"ends at {market.table[-1][0]:g}, but {securities:g} could be sold. Extend it.",
            )
        # An exponential price never reaches zero, but past e⁻²⁰ it is lost in rounding.
        steepest = {"linear": 1, "exponential": 20}.get(market.impact, 1)
        if market.slope * securities >= steepest:
            raise FieldError(
                ("market", "slope"),
                f"{market.slope:g} drives the price to zero before all {securities:g} of the "
                f"securities are sold. Use less than {steepest / securities:.4g}. "
                "The slope is per unit of money, so it changes with the unit.",
            )
        return self

    @model_validator(mode="after")
    def _events_can_happen(self) -> Self:
        by_name = {bank.name: bank for bank in self.banks}
        lowest: dict[str, float] = {}
        for index, event in sorted(enumerate(self.events), key=lambda item: item[1].step):
            if (
                event.step + (event.steps if isinstance(event, Suspension) else 0)
                > self.run.max_steps
            ):
                message = f"runs past max_steps, {self.run.max_steps:,}. Raise run.max_steps."
                raise FieldError(("events", index, "step"), message)
            if not isinstance(event, BankEvent):
                continue
            if event.bank is not None and event.bank not in by_name:
                message = f"there is no bank '{event.bank}'. {suggest(event.bank, by_name)}"
                raise FieldError(("events", index, "bank"), message)
            for bank in self.banks if event.bank is None else [by_name[event.bank]]:
                if fault := self._fault(event, bank, lowest):
                    raise FieldError(("events", index, fault[0]), fault[1])
        return self

    def _fault(
        self, event: BankEvent, bank: BankConfig, lowest: dict[str, float]
    ) -> tuple[str, str] | None:
        """The field of an event that this bank cannot bear. `lowest` follows the thresholds."""
        if isinstance(event, Rumour) and event.amount > bank.uninsured:
            return "amount", f"{bank.name} has only {bank.uninsured:g} uninsured. Use no more."
        if isinstance(event, Recognition) and (event.amount or 0) > bank.htm:
            return "amount", f"{bank.name} holds only {bank.htm:g} to maturity. Use no more."
        if isinstance(event, ThresholdShift):
            if bank.name not in lowest:
                drawn = bank.depositors.draw_thresholds(bank.max_leverage, self.seed, bank.name)
                lowest[bank.name] = drawn.min()
            lowest[bank.name] += event.change
            if lowest[bank.name] <= 1:
                return "change", (
                    f"takes a threshold at {bank.name} to {lowest[bank.name]:g}. "
                    "Use a smaller change, so that all stay above 1."
                )
        return None
