"""Things that happen to a run from outside: shocks, and the policies that answer them."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from ..fields import (
    MAX_STEPS,
    Amount,
    FieldError,
    Multiple,
    Name,
    Number,
    Section,
    Share,
    Steps,
    Whole,
)

Milestone = Literal["cash_gone", "htm_remarked", "insolvent", "illiquid"]


class When(Section):
    """The first time that this bank, or without a name any bank, reaches a milestone."""

    bank: Name | None = None
    """The bank whose milestone to wait for. Without it, any bank's will do."""
    reaches: Literal[Milestone, "fails"]
    """The milestone. `fails` means either `insolvent` or `illiquid`."""
    delay: Steps = 1
    """The event fires once, so many steps after the milestone."""


class _Event(Section):
    step: Annotated[Whole, Field(ge=0, le=MAX_STEPS)] | None = None
    """The step at which it fires, before depositors move. At step 0 nobody has moved yet."""
    when: When | None = None
    """A milestone to wait for, in place of a `step`."""
    kind: Any  # each subclass narrows it to its own name
    label: Name | None = None
    """A few words, such as a date, that the story, the charts and the player show with it."""
    fired_by_rule: bool | None = None
    """Set in a saved run on each event that a rule fired. A rerun leaves it to the rule."""

    @model_validator(mode="before")
    @classmethod
    def _delay_beside_when(cls, data: Any) -> Any:
        if isinstance(data, dict) and "delay" in data and isinstance(data.get("when"), dict | When):
            data = dict(data)
            data["when"] = dict(data["when"]) | {"delay": data.pop("delay")}
        return data

    @model_validator(mode="after")
    def _has_one_time(self) -> Self:
        if self.step is None and self.when is None:
            message = "is missing. Add it, or wait for a milestone with when: {reaches: cash_gone}."
            raise FieldError(("step",), message)
        if self.step is not None and self.when is not None:
            raise FieldError(("step",), "is not used with when. Remove one of the two.")
        return self


class PriceShock(_Event):
    """The price of securities falls. No sale that was already made is undone."""

    kind: Literal["price_shock"]
    fall: Annotated[Number, Field(ge=0, lt=1)]
    """The share that every price on the curve loses."""
    market: Name | None = None
    """The market that falls. Without it, they all do."""


class RateShock(_Event):
    """Interest rates move, which multiplies each price by exp(−`duration` × `change`).

    AfS takes the loss at once, and HtM hides it until it is re-marked.
    """

    kind: Literal["rate_shock"]
    change: Annotated[Number, Field(gt=-1, lt=1)]
    """The move, where 0.01 is a rise of one point. A cut may not lift a price above 1."""


class BankEvent(_Event):
    """An event for the named bank, or without a name, for each bank."""

    bank: Name | None = None
    """The bank that it happens to. Without it, it happens to each bank."""


class SizedEvent(BankEvent):
    """An event whose size is an `amount`, or a `share` of something that each bank has."""

    amount: Amount | None = None
    share: Share | None = None

    def amount_of(self, whole: Any) -> Any:
        """Its size at a bank that has this `whole`, or at several."""
        return self.amount + 0 * whole if self.share is None else self.share * whole

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if self.amount is None and self.share is None:
            raise FieldError(("amount",), "is missing. Add it, or a share, as in share: 20%.")
        if self.amount is not None and self.share is not None:
            raise FieldError(("share",), "is not used with amount. Remove one of the two.")
        return self


class Rumour(SizedEvent):
    """Depositors withdraw for good whatever the leverage, the most cautious first.

    It wakes those whom it touches, and waits until any suspension is over.
    """

    kind: Literal["rumour"]
    amount: Amount | None = None
    """How much they withdraw."""
    share: Share | None = None
    """In place of `amount`, a share of the bank's opening `uninsured`."""


class Outflow(SizedEvent):
    """An observed withdrawal, which all depositors share in proportion to their balances.

    It wakes nobody, and waits until any suspension is over.
    """

    kind: Literal["outflow"]
    amount: Amount | None = None
    """How much they withdraw. A bank's outflows add up to at most its `uninsured`."""
    share: Share | None = None
    """In place of `amount`, a share of the bank's opening `uninsured`."""
    steps: Steps = 1
    """The number of steps over which the amount is spread, in equal parts."""


class LoanLoss(SizedEvent):
    """Some of the bank's loans go bad, and are written off. Its loans to banks are not touched."""

    kind: Literal["loan_loss"]
    amount: Amount | None = None
    """The loss. A bank's losses add up to at most its loans."""
    share: Share | None = None
    """In place of `amount`, a share of the bank's opening `nonmarketable`, less loans to banks."""


class ThresholdShift(BankEvent):
    """Depositors become more or less tolerant of leverage."""

    kind: Literal["threshold_shift"]
    change: Annotated[Multiple, Field(ge=-1e6, le=1e6)]
    """What is added to every threshold. Below zero makes depositors more nervous."""


class Recognition(BankEvent):
    """The bank admits a loss on its HtM book."""

    kind: Literal["recognition"]
    amount: Amount | None = None
    """The write-down, which first admits any loss that the book hides. Without it, the HtM book
    becomes AfS at the market price, with no dead-weight loss."""


class Guarantee(BankEvent):
    """Uninsured deposits become insured, so that they no longer run."""

    kind: Literal["guarantee"]
    share: Share = 1.0
    """The share of each uninsured balance that is covered."""


class Injection(SizedEvent):
    """The bank gets new equity, paid in cash."""

    kind: Literal["injection"]
    amount: Amount | None = None
    """How much it gets."""
    share: Share | None = None
    """In place of `amount`, a share of the bank's opening liabilities, `insured` + `uninsured`."""


class Suspension(BankEvent):
    """The bank stops all withdrawals for a while."""

    kind: Literal["suspension"]
    steps: Steps
    """The number of steps for which nobody may withdraw."""


class Facility(BankEvent):
    """The central bank offers a credit line, which the bank draws once its cash is gone."""

    kind: Literal["facility"]
    limit: Amount
    """The most that the bank may borrow, if its collateral covers that much."""
    collateral: Literal["securities", "loans"] = "securities"
    """What the bank pledges. `securities` pledges HtM and then AfS, which can then not be sold.
    `loans` pledges the `nonmarketable` assets, and leaves the securities free."""
    valuation: Literal["par", "market"] = "par"
    """Whether a pledged security backs a loan of its book value (`par`), or of its `market` value.
    """

    @model_validator(mode="after")
    def _loans_have_no_market(self) -> Self:
        if self.collateral == "loans" and self.valuation == "market":
            message = "loans have no market price. Remove it, and take any haircut off the limit."
            raise FieldError(("valuation",), message)
        return self


AtBanks = (
    Rumour
    | Outflow
    | LoanLoss
    | ThresholdShift
    | Recognition
    | Guarantee
    | Injection
    | Suspension
    | Facility
)
Event = Annotated[AtBanks | PriceShock | RateShock, Field(discriminator="kind")]

MAX_EFFECTS = 1_000_000
"""Events times the banks that each reaches. A run's summary has a record of each."""


def parts(event: Event) -> int:
    """The number of steps in which an event happens."""
    return event.steps if isinstance(event, Outflow) else 1


def count_effects(events: Sequence[Event], banks: int) -> int:
    at_banks = (event for event in events if isinstance(event, BankEvent))
    return sum(parts(event) * (banks if event.bank is None else 1) for event in at_banks)
