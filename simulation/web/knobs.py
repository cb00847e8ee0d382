"""The dashboard's sliders and interventions: where each stands, and what it does to a config."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..config import Config
from ..config.banks import BankConfig
from ..config.events import Rumour

Overrides = dict[str, Any]


@dataclass(frozen=True)
class Target:
    """One bank of a config."""

    config: Config
    index: int

    @property
    def bank(self) -> BankConfig:
        return self.config.banks[self.index]

    @property
    def securities(self) -> float:
        return self.bank.afs + self.bank.htm

    @property
    def liabilities(self) -> float:
        return self.bank.insured + self.bank.uninsured

    @property
    def rumour(self) -> Rumour | None:
        """The first rumour about this bank."""
        rumours = (event for event in self.config.events if isinstance(event, Rumour))
        return next((rumour for rumour in rumours if rumour.bank == self.bank.name), None)

    def with_bank(self, **values: Any) -> Overrides:
        return {f"banks.{self.index}.{key}": value for key, value in values.items()}

    def with_split(self, part: str, rest: str, percent: float) -> Overrides:
        """Two items of the balance sheet with their sum unchanged."""
        whole = getattr(self.bank, part) + getattr(self.bank, rest)
        shares = {part: percent / 100, rest: 1 - percent / 100}
        return self.with_bank(**{key: _tidy(whole * share, 12) for key, share in shares.items()})


@dataclass(frozen=True)
class Knob:
    label: str
    help: str
    read: Callable[[Target], float | None]
    """None where the knob does nothing."""
    write: Callable[[Target, float], Overrides]
    high: Callable[[Target], float]
    low: float = 0.0

    def slider(self, opening: Target, now: Target) -> dict[str, Any]:
        """The scale comes from the config as it was opened, so that it never moves."""
        high, value = self.high(opening) or 1, self.read(now)
        step = 10.0 ** math.floor(math.log10(high / 100))
        scale = {"min": self.low, "max": _tidy(high, 2), "step": _tidy(step, 1)}
        words = {"label": self.label, "help": self.help}
        return scale | words | {"value": _tidy(value or 0), "disabled": value is None}


def _tidy(value: float, digits: int = 4) -> float:
    return float(f"{value:.{digits}g}")


def _percent(part: float, whole: float) -> float | None:
    return 100 * part / whole if whole else None


def _set_threshold(target: Target, value: float) -> Overrides:
    """Thresholds that differ all move in proportion."""
    factor, own = value / target.bank.max_leverage, target.bank.depositors.thresholds
    overrides = target.with_bank(max_leverage=value)
    if isinstance(own, list):
        overrides |= target.with_bank(**{"depositors.thresholds": [factor * each for each in own]})
    elif own is not None:
        levels = {key: v for key, v in own if key not in {"distribution", "sigma", "shape"}}
        scaled = {f"depositors.thresholds.{key}": factor * v for key, v in levels.items()}
        overrides |= target.with_bank(**scaled)
    return overrides


def _set_rumour(target: Target, amount: float) -> Overrides:
    old = target.rumour
    events = [event.model_dump() for event in target.config.events if event is not old]
    new = {"step": old.step if old else 0, "kind": "rumour", "bank": target.bank.name}
    return {"events": [new | {"amount": amount}] * (amount != 0) + events}


def _steepest(target: Target) -> float:
    securities = sum(bank.afs + bank.htm for bank in target.config.banks)
    return max(2 * target.config.market.slope, 0.4 / (securities or 1))


KNOBS = {
    "threshold": Knob(
        "Threshold",
        "The most leverage, or assets for each unit of equity, that depositors put up with.",
        lambda target: target.bank.max_leverage,
        _set_threshold,
        lambda target: 2 * target.bank.max_leverage,
        low=1.1,
    ),
    "slope": Knob(
        "Price impact",
        "How far the price falls for each unit of securities that is sold.",
        lambda target: None if target.config.market.table else target.config.market.slope,
        lambda _, slope: {"market.slope": slope},
        _steepest,
    ),
    "htm": Knob(
        "HtM share, %",
        "The share of securities held to maturity, which count at par until one is sold.",
        lambda target: _percent(target.bank.htm, target.securities),
        lambda target, percent: target.with_split("htm", "afs", percent),
        lambda _: 100,
    ),
    "uninsured": Knob(
        "Uninsured, %",
        "The share of what the bank owes that is not insured, and so may run.",
        lambda target: _percent(target.bank.uninsured, target.liabilities),
        lambda target, percent: target.with_split("uninsured", "insured", percent),
        lambda _: 100,
    ),
    "deadweight": Knob(
        "Dead-weight, %",
        "The share of the HtM book that is lost outright once the bank must sell from it.",
        lambda target: 100 * (1 - target.bank.htm_recovery),
        lambda target, percent: target.with_bank(htm_recovery=_tidy(1 - percent / 100, 12)),
        lambda _: 50,
    ),
    "speed": Knob(
        "Run speed",
        "The share of what depositors want out that they ask for in one step.",
        lambda target: target.config.run.speed,
        lambda _, speed: {"run.speed": speed},
        lambda _: 1,
        low=0.02,
    ),
    "rumour": Knob(
        "Rumour",
        "Deposits that a rumour pulls out at the start, whatever the books say.",
        lambda target: target.rumour.amount if target.rumour else 0.0,
        _set_rumour,
        lambda target: target.liabilities,
    ),
}


@dataclass(frozen=True)
class Intervention:
    """An event with one number left to choose."""

    label: str
    help: str
    measure: str
    event: dict[str, str]
    field: str
    suggest: Callable[[Target], float]

    def offer(self, target: Target) -> dict[str, Any]:
        value = _tidy(self.suggest(target), 2)
        return {"label": self.label, "help": self.help, "measure": self.measure, "value": value}

    def at(self, step: int, bank: str, value: str) -> dict[str, Any]:
        named = {} if self.event["kind"] == "price_shock" else {"bank": bank}
        return {"step": step} | self.event | named | {self.field: value}


def _facility(valuation: str) -> Intervention:
    event = {"kind": "facility", "valuation": valuation}
    words = f"The central bank lends up to this much against securities, valued at {valuation}."
    return Intervention(
        f"Lend at {valuation}", words, "Limit", event, "limit", lambda t: t.securities / 2
    )


INTERVENTIONS = {
    "injection": Intervention(
        "Inject capital",
        "New owners pay in this much cash, which adds to equity.",
        "Amount",
        {"kind": "injection"},
        "amount",
        lambda t: t.liabilities / 30,
    ),
    "guarantee": Intervention(
        "Guarantee deposits",
        "This share of the uninsured deposits that are left becomes insured.",
        "Share, 0 to 1",
        {"kind": "guarantee"},
        "share",
        lambda _: 1,
    ),
    "suspension": Intervention(
        "Suspend withdrawals",
        "Nobody can withdraw for this many steps.",
        "Steps",
        {"kind": "suspension"},
        "steps",
        lambda _: 5,
    ),
    "facility_par": _facility("par"),
    "facility_market": _facility("market"),
    "rumour": Intervention(
        "Start a rumour",
        "Depositors ask for this much, whatever the books say.",
        "Amount",
        {"kind": "rumour"},
        "amount",
        lambda t: t.bank.uninsured / 4,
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
        lambda t: t.bank.htm / 10,
    ),
}
