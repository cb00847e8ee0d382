"""The dashboard's interventions: what each offers, and the event that it comes to."""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context
from typing import Any

from ...config import Config
from ...errors import InputError
from ...results.record import Record
from ...studies.rescue.search import least
from ...text import printable, shorten
from .control_types import ShownBank, significant


@dataclass(frozen=True)
class Intervention:
    """An event with one number left to choose."""

    label: str
    help: str
    measure: str
    event: dict[str, str]
    field: str
    suggest: Callable[[ShownBank], float]
    policy: str | None = None
    """Its name in `bankrun rescue`, if its least amount can be found."""

    @property
    def quantity(self) -> str:
        """What its number is, without the range."""
        return self.measure.partition(",")[0]

    @property
    def box(self) -> str:
        """The name of the box that holds its number, for a message."""
        return f"{self.label}, {self.quantity}"

    def offer(self, shown: ShownBank) -> dict[str, Any]:
        words = {"label": self.label, "help": self.help, "measure": self.measure}
        return words | {"value": significant(self.suggest(shown), 2), "isRescue": bool(self.policy)}

    def least(
        self, config: Config, step: int, bank: str, aim: str, checkpoint: Callable[[], None]
    ) -> float | None:
        """The least amount that meets the aim, rounded up to four digits. None if none is found."""
        if not self.policy:
            raise InputError(f"{self.label}: this has no least amount. Choose a rescue.")
        size = least(config, self.policy, bank, step, aim, checkpoint)
        return size and float(Context(4, ROUND_CEILING).create_decimal(repr(size)))

    def at(self, time: int | str, bank: str, value: str) -> dict[str, Any]:
        """The event, at a step or once the bank reaches a milestone."""
        if not value.strip():
            raise InputError(f"{self.box}: it is empty. Type a number.")
        timed = (
            {"step": time} if isinstance(time, int) else {"when": {"bank": bank, "reaches": time}}
        )
        named = {} if self.event["kind"] == "price_shock" else {"bank": bank}
        return timed | self.event | named | {self.field: value}

    def report(self, finished: Record, place: int) -> str:
        """A line for the list of those in force, for the event at this place in the config."""
        event, banks = finished.config.events[place], finished.config.banks
        fired = next((each for each in finished.summary["events"] if each["index"] == place), None)
        bank = getattr(event, "bank", None) if len(banks) > 1 else None
        where = f" at {shorten(printable(bank), 24)}" if bank else ""
        what = f"{self.label}{where}, {self.quantity.lower()} {getattr(event, self.field):,.15g}"
        if fired is None:
            return f"Never set off: {what}"
        return f"Step {fired['step']:,}: {what}" + " (no effect)" * (not fired["amount"])


def _facility(against: str, terms: dict[str, str], policy: str | None = None) -> Intervention:
    on_loans = against == "loans"
    effect = "Its securities stay free to sell." if on_loans else "Those can no longer be sold."
    return Intervention(
        f"Lend on {against}",
        f"The central bank lends up to this much against the bank's {against}. {effect}",
        "Limit",
        {"kind": "facility"} | terms,
        "limit",
        lambda shown: (shown.bank.nonmarketable if on_loans else shown.securities) / 2,
        policy,
    )


INTERVENTIONS = {
    "injection": Intervention(
        "Inject capital",
        "New owners pay in this much cash, which adds to equity.",
        "Amount",
        {"kind": "injection"},
        "amount",
        lambda shown: shown.bank.liabilities / 30,
        "injection",
    ),
    "guarantee": Intervention(
        "Guarantee deposits",
        "This share of the uninsured deposits that are left becomes insured.",
        "Share, 0 to 1",
        {"kind": "guarantee"},
        "share",
        lambda _: 1,
        "guarantee",
    ),
    "suspension": Intervention(
        "Suspend withdrawals",
        "Nobody can withdraw for this many steps.",
        "Steps",
        {"kind": "suspension"},
        "steps",
        lambda _: 5,
    ),
    "facility_par": _facility("securities at par", {"valuation": "par"}, "facility"),
    "facility_market": _facility("securities at market", {"valuation": "market"}),
    "facility_loans": _facility("loans", {"collateral": "loans"}, "loan_facility"),
    "rumour": Intervention(
        "Start a rumour",
        "Depositors ask for this much, whatever the books say.",
        "Amount",
        {"kind": "rumour"},
        "amount",
        lambda shown: shown.bank.uninsured / 4,
    ),
    "outflow": Intervention(
        "Take an outflow",
        "This much leaves, from all uninsured balances alike. Unlike a rumour, it alerts nobody.",
        "Amount",
        {"kind": "outflow"},
        "amount",
        lambda shown: shown.bank.uninsured / 10,
    ),
    "price_shock": Intervention(
        "Shock prices",
        "All security prices fall by this share.",
        "Fall, 0 to 1",
        {"kind": "price_shock"},
        "fall",
        lambda _: 0.05,
    ),
    "threshold_shift": Intervention(
        "Shift thresholds",
        "Every depositor's threshold moves by this much. Less is stricter.",
        "Change",
        {"kind": "threshold_shift"},
        "change",
        lambda _: 1,
    ),
    "recognition": Intervention(
        "Recognise a loss",
        "The bank writes this much off its HtM book.",
        "Amount",
        {"kind": "recognition"},
        "amount",
        lambda shown: shown.bank.htm / 10,
    ),
}
