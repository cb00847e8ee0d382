"""Things that happen to a run from outside: shocks, and the policies that answer them.

Each kind is both a section of the config and the action it stands for. An event that changes
a bank's assets closes the episode first, so earlier sales keep their prices.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field

from ..fields import MAX_STEPS, Amount, Name, Number, Section, Share, Steps, Whole

if TYPE_CHECKING:
    from .agents import Bank
    from .model import BankRunModel


@dataclass(frozen=True)
class Effect:
    """What an event came to."""

    step: int
    kind: str
    bank: str | None
    amount: float
    """Money moved or covered; for a price shock the fall, for a threshold shift the change."""


class _Event(Section):
    step: Annotated[Whole, Field(ge=0, le=MAX_STEPS)]
    kind: Any  # each subclass narrows it to its own name

    def can_fire(self, model: BankRunModel) -> bool:
        return self.step <= model.steps


class PriceShock(_Event):
    """Every price on the curve loses the share `fall`."""

    kind: Literal["price_shock"]
    fall: Annotated[Number, Field(ge=0, lt=1)]

    def fire(self, model: BankRunModel) -> list[Effect]:
        model.ledger.shock(1 - self.fall)
        return [Effect(model.steps, self.kind, None, self.fall)]


class BankEvent(_Event):
    """An event for the named bank, or without a name, for each bank."""

    bank: Name | None = None

    def fire(self, model: BankRunModel) -> list[Effect]:
        banks = model.banks_named(self.bank)
        return [Effect(model.steps, self.kind, bank.name, self.apply(bank)) for bank in banks]

    def apply(self, bank: Bank) -> float:
        raise NotImplementedError


class Rumour(BankEvent):
    """Depositors withdraw `amount` whatever the leverage, and cannot take it back."""

    kind: Literal["rumour"]
    amount: Amount

    def can_fire(self, model: BankRunModel) -> bool:
        banks = model.banks_named(self.bank)
        return super().can_fire(model) and not any(bank.suspended for bank in banks)

    def apply(self, bank: Bank) -> float:
        return bank.accounts.force(self.amount)


class ThresholdShift(BankEvent):
    """Every threshold moves by `change`."""

    kind: Literal["threshold_shift"]
    change: Annotated[Number, Field(ge=-1e6, le=1e6)]

    def apply(self, bank: Bank) -> float:
        bank.accounts.thresholds = bank.accounts.thresholds + self.change
        return self.change


class Recognition(BankEvent):
    """The HtM book is written down by `amount`, or without one, marked to market."""

    kind: Literal["recognition"]
    amount: Amount | None = None

    def apply(self, bank: Bank) -> float:
        return bank.ledger.recognise(bank.index, self.amount)


class Guarantee(BankEvent):
    """This `share` of every uninsured balance becomes insured."""

    kind: Literal["guarantee"]
    share: Share = 1.0

    def apply(self, bank: Bank) -> float:
        covered = bank.accounts.insure(self.share)
        bank.ledger.insure(bank.index, covered)
        return covered


class Injection(BankEvent):
    """New equity, paid in cash."""

    kind: Literal["injection"]
    amount: Amount

    def apply(self, bank: Bank) -> float:
        bank.ledger.inject(bank.index, self.amount)
        return self.amount


class Suspension(BankEvent):
    """Nobody may withdraw for this many `steps`."""

    kind: Literal["suspension"]
    steps: Steps

    def apply(self, bank: Bank) -> float:
        bank.reopens = max(bank.reopens, max(bank.model.steps, 1) + self.steps)
        return float(bank.accounts.uncommitted().sum())


class Facility(BankEvent):
    """The central bank lends against securities, valued at par or at market, up to a `limit`."""

    kind: Literal["facility"]
    limit: Amount
    valuation: Literal["par", "market"] = "par"

    def apply(self, bank: Bank) -> float:
        return bank.ledger.pledge(bank.index, self.limit, at_par=self.valuation == "par")


FIX_PRICES = ("price_shock", "recognition", "injection", "facility")
"""The kinds that close the episode."""

Event = Annotated[
    Rumour
    | PriceShock
    | ThresholdShift
    | Recognition
    | Guarantee
    | Injection
    | Suspension
    | Facility,
    Field(discriminator="kind"),
]
