"""A whole config, and the arrays that one or more of them come to."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, PrivateAttr, StringConstraints, ValidationInfo, model_validator

from ...model.balance_sheet import BalanceSheet
from ...model.impact import Impact
from ...model.markets import Markets
from ...model.resolution import Loans, Priority, Terms
from ..fields import FieldError, Fraction, Name, Section, Steps, Whole
from .banks import SHEET_KEYS, BankConfig
from .consistency import (
    require_distinct_banks,
    require_observed_banks,
    require_portfolios,
    require_possible_events,
)
from .depositors import Population
from .events import Event
from .interbank import MAX_LOANS, Loan, loans_as_yaml, require_possible_loans
from .markets import MAX_MARKETS, CurveConfig, MarketConfig, blend
from .observed import MAX_OBSERVED, Observation
from .parameters import Code
from .parsing import dump
from .rules import Role, Rulebook, RuleConfig

MAX_BANKS = 10_000
MAX_EVENTS = 5_000  # enough for one at each US bank

_WRITTEN_IF_SET = {
    *("markets", "portfolio", "duration", "function", "rule", "bundled"),
    *("patience", "step", "when", "market", "label", "fired_by_rule"),
    *("amount", "share"),
}


class RunConfig(Section):
    start: Literal["calm", "panic"] = "calm"
    """In a `calm` start nobody has asked for anything. In a `panic` everyone opens by asking for
    everything, and may then cancel."""
    speed: Fraction = 0.25
    """The share of the gap to their threshold that depositors close in each step."""
    max_steps: Steps = 10_000
    """A run that is still moving after so many steps gets the verdict `not_converged`."""
    patience: Steps | None = None
    """With a rule of your own, the run ends after so many steps in which nobody moves. By default
    that is 1,000 while anyone draws random numbers, is worried or is unpaid, and otherwise 50."""
    crowd: bool | None = None
    """True holds a bank's depositors as arrays, and false as one Mesa agent each. The result is the
    same. By default `build_model` makes agents of up to 1,000 depositors."""
    depositor_history: bool = False
    """Keep each depositor's state at each step in the model's DataCollector."""


class ResolutionConfig(Section):
    close: Literal["after_run", "at_failure"] = "after_run"
    """With `at_failure`, a bank is closed at the end of the step in which it first fails. It then
    pays, borrows and sells nothing. Among several banks, this uses an order book."""
    priority: Priority = "depositors_first"
    """How a failed bank's creditors rank, after the secured ones: all depositors and then unsecured
    lenders, the insured before the uninsured and then those lenders, or all `equal`."""


class Config(Section):
    """A checked config, which cannot be changed. `load_config` makes one.

    Its attributes are the keys of a config file.
    """

    name: Name = "run"
    """The name for titles and for the run folder. A config that is read from a file takes the
    file's name unless it gives one."""
    description: Annotated[str, StringConstraints(max_length=2000)] = ""
    """Free text."""
    unit: Annotated[str, StringConstraints(max_length=40)] = ""
    """The unit of all amounts, such as `USD bn`."""
    seed: Annotated[Whole, Field(ge=0, lt=2**64)] = 0
    """The seed of all random draws. The same config and seed give the same run."""
    market: MarketConfig = Field(default_factory=MarketConfig)
    """The price curve of the securities, and how sales are settled."""
    markets: (
        Annotated[dict[Name, CurveConfig], Field(min_length=1, max_length=MAX_MARKETS)] | None
    ) = None
    """For securities of several kinds, a price curve for each, by name."""
    banks: Annotated[list[BankConfig], Field(min_length=1, max_length=MAX_BANKS)]
    """A list of one or more banks."""
    interbank: list[Loan] = Field(default_factory=list, max_length=MAX_LOANS)
    """A list of loans between the banks, or the path of a table of them."""
    resolution: ResolutionConfig = Field(default_factory=ResolutionConfig)
    """When a failed bank is closed, and how its creditors rank."""
    run: RunConfig = Field(default_factory=RunConfig)
    """How the run starts, how fast it goes, and when it is cut off."""
    events: list[Event] = Field(default_factory=list, max_length=MAX_EVENTS)
    """A list of shocks and rescues."""
    observed: list[Observation] = Field(default_factory=list, max_length=MAX_OBSERVED)
    """A list of what really happened, to be shown beside the run."""
    _rulebook: Rulebook = PrivateAttr(default_factory=Rulebook)

    @property
    def rulebook(self) -> Rulebook:
        """The code that came with this config.

        :meta private:
        """
        return self._rulebook

    @property
    def curves(self) -> dict[str, CurveConfig]:
        """Each market's section by name. A lone one is called "market"."""
        return self.markets or {"market": self.market}

    def portfolios(self) -> list[dict[int, float]]:
        """For each bank, its share of each market that it holds, by place among `curves`.

        :meta private:
        """
        return [self.portfolio_of(bank) for bank in self.banks]

    def portfolio_of(self, bank: BankConfig) -> dict[int, float]:
        """One bank's entry in `portfolios`.

        :meta private:
        """
        if not (held := bank.portfolio):
            return {0: 1.0}
        names, total = list(self.curves), sum(held.values())
        return {names.index(name): share / total for name, share in held.items() if share}

    def curve_of(self, bank: int) -> Impact:
        """The price curve that a bank would face if no other bank sold.

        Args:
            bank: The bank's place in `banks`, from 0.

        Returns:
            A curve for the solvers of `bankrun.model`.
        """
        own, curves = self.banks[bank], [market.curve() for market in self.curves.values()]
        return blend(curves, self.portfolio_of(own), own.afs + own.htm)

    def named_code(self) -> Iterator[tuple[str, Role, RuleConfig]]:
        """Each place at which the config names code, with what the code must be.

        :meta private:
        """
        for name, market in self.curves.items():
            if market.function:
                place = f"markets.{name}" if self.markets else "market"
                yield f"{place}.function", "function", market.function
        for index, bank in enumerate(self.banks):
            if bank.rule:
                yield f"banks.{index}.rule", "bank", bank.rule
            if bank.depositors.rule:
                yield f"banks.{index}.depositors.rule", "depositor", bank.depositors.rule

    @property
    def has_rules(self) -> bool:
        """Whether any bank, or any bank's depositors, are given a rule by name."""
        return any(role != "function" for _, role, _ in self.named_code())

    def require_code(self, only: Role | None = None) -> dict[str, Code]:
        """The code that is named, in one role or in any, by name. Refuses if any is missing.

        :meta private:
        """
        return {
            rule.name: self.rulebook.require(rule, role, place)
            for place, role, rule in self.named_code()
            if only in {None, role}
        }

    def to_yaml(self) -> str:
        """The text of a config file that gives this config, with every default filled in."""
        data = _without_unused(self.model_dump(mode="json", exclude={"interbank"}))
        data = {key: value for key, value in data.items() if value != [] or key == "events"}
        if self.markets:
            data["market"] = {"settlement": self.market.settlement}
        if len(self.banks) > 1 and "settlement" not in self.market.model_fields_set:
            del data["market"]["settlement"]  # it follows from resolution.close
        return dump(data) + loans_as_yaml(self.interbank)

    def setup(self) -> Setup:
        """The config as the arrays that the engine runs on.

        :meta private:
        """
        return Setup((self,))

    @model_validator(mode="after")
    def _sections_agree(self, info: ValidationInfo) -> Self:
        if isinstance(info.context, Rulebook):
            self._rulebook = info.context
        require_distinct_banks(self.banks)
        require_portfolios(self.banks, self.markets)
        require_observed_banks(self.observed, self.banks)
        for key, field in CurveConfig.model_fields.items() if self.markets else ():
            if getattr(self.market, key) != field.default:
                raise FieldError(("market", key), "is not used with markets. Set it in each one.")
        self._fit_curves()
        self._choose_settlement()
        lent = require_possible_loans(self.interbank, self.banks)
        if self.events:
            steps = self.run.max_steps
            require_possible_events(self.events, self.banks, self.curves, self.seed, steps, lent)
        return self

    def _choose_settlement(self) -> None:
        """A pool reprices earlier sales, which a closed bank cannot follow."""
        closes = self.resolution.close == "at_failure" and len(self.banks) > 1
        market, usual = self.market, "order_book" if closes else "pooled"
        if market.settlement == usual:
            return
        if "settlement" not in market.model_fields_set:
            vars(self)["market"] = market.model_copy(update={"settlement": usual})
            self.market.model_fields_set.discard("settlement")
        elif closes:
            raise FieldError(
                ("market", "settlement"),
                "a pool reprices earlier sales, which a closed bank cannot follow. With "
                "resolution.close: at_failure, set this to order_book, or remove it.",
            )

    def _fit_curves(self) -> None:
        """See that each market can take all that is held of it, and tabulate users' functions."""
        securities, curves = [0.0] * len(self.curves), dict(self.curves)
        for bank, portfolio in zip(self.banks, self.portfolios(), strict=True):
            for market, share in portfolio.items():
                securities[market] += share * (bank.afs + bank.htm)
        for (name, market), most in zip(curves.items(), securities, strict=True):
            try:
                market.require_depth(most)
                if market.function and (code := self.rulebook.find(market.function.name)):
                    curves[name] = market.tabulated(code, most)
            except FieldError as error:
                place = ("markets", name) if self.markets else ("market",)
                raise FieldError((*place, *error.path), str(error)) from None
        vars(self).update({"markets": curves} if self.markets else curves)


@dataclass(frozen=True)
class Setup:
    """Configs as arrays over all their banks, each worked out when it is first needed.

    Runs that share no market are independent, so many side by side are one large system.
    They must agree in `market.settlement` and in `resolution`.
    """

    configs: tuple[Config, ...]

    @property
    def config(self) -> Config:
        return self.configs[0]

    @cached_property
    def banks(self) -> list[BankConfig]:
        return [bank for config in self.configs for bank in config.banks]

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(bank.name for bank in self.banks)

    @cached_property
    def run_of(self) -> np.ndarray:
        """For each bank, the place of its config."""
        return np.repeat(np.arange(len(self.configs)), [len(c.banks) for c in self.configs])

    @cached_property
    def first_banks(self) -> np.ndarray:
        """For each run, the place of its first bank."""
        return np.searchsorted(self.run_of, np.arange(len(self.configs)))

    @cached_property
    def first_markets(self) -> list[int]:
        return np.cumsum([0, *(len(config.curves) for config in self.configs[:-1])]).tolist()

    def banks_of(self, run: int) -> range:
        first = self.first_banks.item(run)
        return range(first, first + len(self.configs[run].banks))

    def anywhere(self, banks: np.ndarray) -> np.ndarray:
        """For each run, whether any of its banks is in this mask."""
        if len(banks) == len(self.configs):
            return banks
        return np.logical_or.reduceat(banks, self.first_banks)

    def setting(self, key: str) -> np.ndarray:
        """A key of the `run` section, for each run."""
        return np.array([getattr(config.run, key) for config in self.configs])

    @cached_property
    def sheets(self) -> BalanceSheet:
        columns = {key: np.array([getattr(b, key) for b in self.banks]) for key in SHEET_KEYS}
        nothing = np.zeros(len(self.banks))
        return BalanceSheet(**columns, credit_line=nothing, pledged=nothing)

    @cached_property
    def terms(self) -> Terms:
        keys = "loan_recovery", "secured_debt", "unsecured_debt"
        columns: Any = {key: np.array([getattr(bank, key) for bank in self.banks]) for key in keys}
        return Terms(**columns, loans=self._loans(), priority=self.config.resolution.priority)

    def _loans(self) -> Loans:
        lenders, borrowers, amounts = [], [], []
        for run, config in enumerate(self.configs):
            if config.interbank:
                places = {self.names[bank]: bank for bank in self.banks_of(run)}
                lenders += [places[loan.lender] for loan in config.interbank]
                borrowers += [places[loan.borrower] for loan in config.interbank]
                amounts += [loan.amount for loan in config.interbank]
        return Loans(np.array(lenders, int), np.array(borrowers, int), np.array(amounts, float))

    @property
    def impact(self) -> Impact:
        """The price curve of a config with one market."""
        [market] = self.config.curves.values()
        return market.curve()

    @cached_property
    def markets(self) -> Markets:
        curves = [market.curve() for config in self.configs for market in config.curves.values()]
        portfolios = (
            {first + market: share for market, share in portfolio.items()}
            for config, first in zip(self.configs, self.first_markets, strict=True)
            for portfolio in config.portfolios()
        )
        return Markets.of(curves, portfolios)

    @cached_property
    def populations(self) -> tuple[Population, ...]:
        """Each bank's depositors, with their thresholds drawn and their networks built.

        Runs that hold the very same bank, with one seed, share its draw.
        """
        keys = [(id(bank), config.seed) for config in self.configs for bank in config.banks]
        drawn = {
            key: bank.depositors.populate(bank.uninsured, bank.max_leverage, key[1], bank.name)
            for key, bank in dict(zip(keys, self.banks, strict=True)).items()
        }
        return tuple(drawn[key] for key in keys)

    @cached_property
    def headcount(self) -> int:
        return sum(bank.depositors.count for bank in self.banks)


def _without_unused(data: Any, within_rule: bool = False) -> Any:
    if isinstance(data, list) and data and isinstance(data[0], dict):
        return [_without_unused(item) for item in data]
    if not isinstance(data, dict):
        return data
    unused = {"bundled"} if within_rule else _WRITTEN_IF_SET
    return {
        key: value if within_rule else _without_unused(value, key in {"rule", "function"})
        for key, value in data.items()
        if value is not None or key not in unused
    }
