"""The dashboard's sliders and lists: where each stands, and what it does to a config.

A run depends only on what the controls show. Each control writes its value into a `Draft` of the
config as it was opened, in the order of `controls_of`, and the draft is checked once, as a whole.
"""

import inspect
import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from decimal import ROUND_DOWN, Context
from typing import Any

from ...config import Config
from ...config.banks import BankConfig
from ...config.events import Outflow
from ...config.parameters import Code, parameters_of
from ...config.rules import Role, RuleConfig
from ...errors import InputError, require_known
from ...text import printable, shorten

Overrides = dict[str, Any]

_USUAL_DURATION = 5
_MOST_OUTFLOWS = 6
_MOMENTS = {"After the run": "after_run", "At failure": "at_failure"}
_NOT_OFFERED = "Bank", "Crowd", "Depositor", "Playback"
"""The first three are the standard rules. The last needs a record to play."""


@dataclass(frozen=True)
class ShownBank:
    """The bank of a config that the page shows, and that the controls change."""

    config: Config
    index: int

    @property
    def bank(self) -> BankConfig:
        return self.config.banks[self.index]

    @property
    def securities(self) -> float:
        """Less the hidden loss."""
        return self.bank.afs + self.bank.htm - self.bank.hidden_loss

    @property
    def liabilities(self) -> float:
        return self.bank.liabilities

    def events(self, kind: str) -> dict[int, Any]:
        """By their places, the events of this kind that are for this bank alone, or for markets."""
        names = [self.bank.name] + [None] * (len(self.config.banks) == 1)
        return {
            place: event
            for place, event in enumerate(self.config.events)
            if event.kind == kind and getattr(event, "bank", names[0]) in names
        }

    def first(self, kind: str) -> Any:
        return next(iter(self.events(kind).values()), None)

    def rule(self, role: Role) -> RuleConfig | None:
        return self.bank.rule if role == "bank" else self.bank.depositors.rule

    def key(self, field: str) -> str:
        return f"banks.{self.index}.{field}"


class Draft:
    """Changes to a config that have yet to be checked."""

    def __init__(self, config: Config) -> None:
        self._config = config
        self.keys: Overrides = {}
        self.events = dict(enumerate(event.model_dump() for event in config.events))
        """By their places in the config. New ones have places below 0, and so come first."""
        self.curves: dict[str, Overrides] = defaultdict(dict)

    def set(self, shown: ShownBank, field: str, value: Any) -> None:
        self.keys[shown.key(field)] = value

    def set_amounts(self, shown: ShownBank, **amounts: float) -> None:
        """Without the noise of arithmetic, which a downloaded config would show."""
        self.keys |= {shown.key(field): significant(x, 12) for field, x in amounts.items()}

    def set_event(self, shown: ShownBank, event: dict[str, Any], size: float) -> None:
        """In place of the first of its kind, or else at step 0. An event of size 0 is left out."""
        place = next(iter(shown.events(event["kind"])), min([0, *self.events]) - 1)
        timed = self.events.pop(place, {"step": 0})
        if size:
            self.events[place] = timed | event

    def overrides(self) -> Overrides:
        changed = self.keys | {"events": [self.events[place] for place in sorted(self.events)]}
        if not self._config.markets:
            return changed | {f"market.{key}": x for key, x in self.curves["market"].items()}
        markets = {  # a market's name may hold what a key cannot
            name: curve.model_dump(exclude_unset=True) | self.curves[name]
            for name, curve in self._config.markets.items()
        }
        return changed | {"markets": markets}


@dataclass(frozen=True)
class Slider:
    label: str
    help: str
    read: Callable[[ShownBank], float | None]
    """None where the slider does nothing."""
    change: Callable[[Draft, ShownBank, float], None]
    high: Callable[[ShownBank], float]
    low: float = 0.0
    least_step: float = 0.0
    limits: tuple[float, float] = -math.inf, math.inf
    """What may be typed, for a slider whose number is not the one that the config checks."""
    is_shared: bool = False
    """Whether all banks have the one value."""

    def write(self, draft: Draft, shown: ShownBank, value: Any) -> None:
        least, most = self.limits
        if isinstance(value, str):
            raise InputError(f"{self.label}: '{value}' is not a number.")
        if not least <= value <= most:
            raise InputError(f"{self.label}: {value:g} is out of range. Use {least} to {most}.")
        self.change(draft, shown, value)

    def position(self, opening: ShownBank, now: ShownBank) -> dict[str, Any]:
        """The scale comes from the config as it was opened, so that it never moves."""
        high, value = self.high(opening) or 1, self.read(now)
        step = max(10.0 ** math.floor(math.log10(high / 100)), self.least_step)
        scale = {"min": self.low, "max": significant(high, 2), "step": significant(step, 1)}
        return scale | {"value": significant(value or 0), "disabled": value is None}


@dataclass(frozen=True)
class RuleChoice:
    """A list of the rules that came with the server, for a bank or for its depositors."""

    label: str
    help: str
    role: Role
    key: str
    is_shared = False

    def write(self, draft: Draft, shown: ShownBank, value: Any) -> None:
        draft.set(shown, self.key, {"name": str(value)} if value else None)

    def position(self, opening: ShownBank, now: ShownBank) -> dict[str, Any]:
        first, chosen = (getattr(each.rule(self.role), "name", "") for each in (opening, now))
        rules = now.config.rulebook
        names = [
            name
            for name in rules.names(self.role)
            if name in rules.code or name not in _NOT_OFFERED
        ]
        return {"value": chosen, "options": list(dict.fromkeys(["", first, *names, chosen]))}


class Closing:
    """A list of the moments at which failed banks can be closed."""

    label = "Closing"
    help = (
        "When a failed bank stops paying: in the step in which it fails, or once the run is over. "
        "Among several banks, closing at failure takes an order book."
    )
    is_shared = True

    def write(self, draft: Draft, shown: ShownBank, value: Any) -> None:
        require_known(self.label, "moment", str(value), _MOMENTS)
        draft.keys["resolution.close"] = _MOMENTS[value]
        if _MOMENTS[value] == "at_failure" and len(shown.config.banks) > 1:
            draft.keys["market.settlement"] = "order_book"

    def position(self, _: ShownBank, now: ShownBank) -> dict[str, Any]:
        names = {close: name for name, close in _MOMENTS.items()}
        return {"value": names[now.config.resolution.close], "options": list(_MOMENTS)}


Control = Slider | RuleChoice | Closing


def describe(
    control: Control, opening: ShownBank, now: ShownBank, *, is_idle: bool
) -> dict[str, Any]:
    """A control as the page shows it. It `is_idle` if it needs a depositor who is watching."""
    shown = {"label": control.label, "help": control.help} | control.position(opening, now)
    if not is_idle:
        return shown
    why = "It has no effect while no depositor watches the books. A rumour makes some watch."
    label = f"{control.label}: no effect, as nobody is watching"
    return shown | {"label": label, "help": f"{control.help} {why}", "disabled": True}


def significant(value: float, digits: int = 4) -> float:
    return float(f"{value:.{digits}g}")


def _percent(part: float, whole: float) -> float | None:
    return 100 * part / whole if whole else None


def _set_threshold(draft: Draft, shown: ShownBank, value: float) -> None:
    """Thresholds that differ all move in proportion."""
    factor, own = value / shown.bank.max_leverage, shown.bank.depositors.thresholds
    draft.set(shown, "max_leverage", value)
    if isinstance(own, list):
        draft.set(shown, "depositors.thresholds", [factor * each for each in own])
    elif own is not None:
        for key, level in own:
            if key not in {"distribution", "sigma", "shape"}:
                draft.set(shown, f"depositors.thresholds.{key}", factor * level)


def _set_htm(draft: Draft, shown: ShownBank, percent: float) -> None:
    """The securities keep their market value, and HtM hides the same share of its cost."""
    share, loss_rate = percent / 100, shown.bank.hidden_loss / (shown.bank.htm or 1)
    carried = shown.securities / (1 - share * loss_rate or 1)
    htm = share * carried
    draft.set_amounts(shown, afs=carried - htm, htm=htm, hidden_loss=loss_rate * htm)


def _set_hidden_loss(draft: Draft, shown: ShownBank, percent: float) -> None:
    htm = draft.keys.get(shown.key("htm"), shown.bank.htm)
    draft.set_amounts(shown, hidden_loss=htm * percent / 100)


def _set_uninsured(draft: Draft, shown: ShownBank, percent: float) -> None:
    if percent > (most := _most_uninsured(shown)):
        raise InputError(
            f"Uninsured, %: {percent:g} leaves no room for the bank's other debts. "
            f"Use {most} or less."
        )
    share, whole = percent / 100, shown.liabilities
    draft.set_amounts(shown, uninsured=whole * share, insured=whole * (1 - share))


def _most_uninsured(shown: ShownBank) -> float:
    """A whole percentage that leaves room in `insured` for the debts that are part of it."""
    bank, loans = shown.bank, shown.config.interbank
    to_banks = sum(loan.amount for loan in loans if loan.borrower == bank.name)
    debts = bank.secured_debt + bank.unsecured_debt + to_banks
    return math.floor(100 - (_percent(debts, shown.liabilities) or 0))


def _at_most(amount: float) -> float:
    """Rounded down to the two digits of a slider's end."""
    return float(Context(2, ROUND_DOWN).create_decimal(f"{max(amount, 0):.12g}"))


def _set_rumour(draft: Draft, shown: ShownBank, amount: float) -> None:
    draft.set_event(shown, {"kind": "rumour", "bank": shown.bank.name, "amount": amount}, amount)


def _outflow(event: Outflow, place: int) -> Slider:
    def left_by_the_others(shown: ShownBank) -> float:
        deposits = shown.bank.uninsured
        others = [other for at, other in shown.events("outflow").items() if at != place]
        return _at_most(deposits - sum(other.amount_of(deposits) for other in others))

    when = event.label or (f"step {event.step:,}" if event.when is None else "when set off")
    return Slider(
        f"Outflow: {shorten(printable(when))}",
        "The deposits that this outflow takes, whatever depositors think. At 0 it is left out.",
        lambda shown: event.amount_of(shown.bank.uninsured),
        lambda draft, _, amount: draft.events[place].update(amount=amount, share=None),
        left_by_the_others,
    )


def _set_rates(draft: Draft, shown: ShownBank, points: float) -> None:
    draft.set_event(shown, {"kind": "rate_shock", "change": significant(points / 100, 12)}, points)
    for name, curve in shown.config.curves.items():
        if curve.duration is None:
            draft.curves[name]["duration"] = _USUAL_DURATION


def _slope(market: str, label: str) -> Slider:
    def read(shown: ShownBank) -> float | None:
        curve = shown.config.curves[market]
        return None if curve.table else curve.slope

    def steepest(shown: ShownBank) -> float:
        config, place = shown.config, list(shown.config.curves).index(market)
        holders = zip(config.banks, config.portfolios(), strict=True)
        securities = sum(held.get(place, 0) * (bank.afs + bank.htm) for bank, held in holders)
        return max(2 * config.curves[market].slope, 0.4 / (securities or 1))

    return Slider(
        label,
        "How far the price falls for each unit of securities that is sold.",
        read,
        lambda draft, _, slope: draft.curves[market].update(slope=slope),
        steepest,
        is_shared=True,
    )


def _parameter(choice: RuleChoice, rule: RuleConfig, code: Code, key: str) -> Slider | None:
    """A slider up to five times the parameter's default, if it is a number."""
    check, default = parameters_of(code)[key]
    schema = check.json_schema()["additionalProperties"]
    if schema.get("type") not in {"number", "integer"} or key not in rule.parameters:
        return None
    usual = abs(default if isinstance(default, int | float) else rule.parameters[key])
    return Slider(
        f"↳ {key}",
        " ".join((inspect.getdoc(code) or rule.name).replace("`", "").split()),
        lambda _: rule.parameters[key],
        lambda draft, shown, value: draft.set(shown, f"{choice.key}.{key}", value),
        lambda _: min(5 * usual or 1, schema.get("maximum", math.inf)),
        low=schema.get("minimum", 0),
        least_step=schema["type"] == "integer",
    )


def controls_of(shown: ShownBank) -> dict[str, Control]:
    """SLIDERS for one bank, with its outflows, a slope for each market, closing and rules."""
    config, found = shown.config, dict[str, Control]()
    outflows = list(shown.events("outflow").items())[:_MOST_OUTFLOWS]
    for number, (place, outflow) in enumerate(outflows, 1):
        found[f"outflow.{number}" if number > 1 else "outflow"] = _outflow(outflow, place)
    for name, control in SLIDERS.items():
        if name == "slope" and config.markets:
            for place in config.portfolios()[shown.index]:
                market = list(config.markets)[place]
                label = f"Impact: {shorten(printable(market), 12)}"
                found[f"slope.{place}"] = _slope(market, label)
        else:
            found[name] = control
    found["close"] = Closing()
    for name, choice in RULES.items():
        found[name] = choice
        if (rule := shown.rule(choice.role)) and (code := config.rulebook.find(rule.name)):
            sliders = {key: _parameter(choice, rule, code, key) for key in parameters_of(code)}
            found |= {f"{name}.{key}": control for key, control in sliders.items() if control}
    return found


RULES = {
    "depositor_rule": RuleChoice(
        "Depositors",
        "How depositors decide. --rules FILE adds your own.",
        "depositor",
        "depositors.rule",
    ),
    "bank_rule": RuleChoice(
        "Bank", "When the bank sells. --rules FILE adds your own.", "bank", "rule"
    ),
}
SLIDERS = {
    "threshold": Slider(
        "Threshold",
        "The most leverage, or assets for each unit of equity, that depositors put up with.",
        lambda shown: shown.bank.max_leverage,
        _set_threshold,
        lambda shown: 2 * shown.bank.max_leverage,
        low=1.1,
    ),
    "slope": _slope("market", "Price impact"),
    "htm": Slider(
        "HtM share, %",
        "The share of securities held to maturity, which count at cost until one is sold.",
        lambda shown: _percent(shown.bank.htm, shown.bank.afs + shown.bank.htm),
        _set_htm,
        lambda _: 100,
        limits=(0, 100),
    ),
    "hidden_loss": Slider(
        "Hidden loss, %",
        "How far the HtM book's market value is below its cost. The books show that loss only "
        "once the bank must sell from it.",
        lambda shown: _percent(shown.bank.hidden_loss, shown.bank.htm),
        _set_hidden_loss,
        lambda shown: max(30, _percent(shown.bank.hidden_loss, shown.bank.htm) or 0),
        limits=(0, 100),
    ),
    "uninsured": Slider(
        "Uninsured, %",
        "The share of what the bank owes that is not insured, and so may run.",
        lambda shown: _percent(shown.bank.uninsured, shown.liabilities),
        _set_uninsured,
        _most_uninsured,
        limits=(0, 100),
    ),
    "deadweight": Slider(
        "Dead-weight, %",
        "The share of the HtM book that is lost outright once the bank must sell from it.",
        lambda shown: 100 * (1 - shown.bank.htm_recovery),
        lambda draft, shown, percent: draft.set_amounts(shown, htm_recovery=1 - percent / 100),
        lambda _: 50,
        limits=(0, 99),
    ),
    "speed": Slider(
        "Run speed",
        "The share of what depositors want out that they ask for in one step.",
        lambda shown: shown.config.run.speed,
        lambda draft, _, speed: draft.keys.update({"run.speed": speed}),
        lambda _: 1,
        low=0.02,
        is_shared=True,
    ),
    "rumour": Slider(
        "Rumour",
        "Deposits that a rumour pulls out at the start, whatever the books say.",
        lambda shown: getattr(shown.first("rumour"), "amount", 0.0),
        _set_rumour,
        lambda shown: _at_most(shown.bank.uninsured),
    ),
    "rates": Slider(
        "Rate rise, %",
        "A rise in interest rates, in points. AfS securities lose value at once, and HtM hides its "
        f"loss. A market with no duration is given one of {_USUAL_DURATION} years.",
        lambda shown: 100 * getattr(shown.first("rate_shock"), "change", 0.0),
        _set_rates,
        lambda _: 5,
        limits=(-99, 99),
        is_shared=True,
    ),
    "loan_recovery": Slider(
        "Loans fetch, %",
        "The share of their book value that the loans fetch if the bank fails. It decides who "
        "loses, and not whether this bank fails.",
        lambda shown: 100 * shown.bank.loan_recovery,
        lambda draft, shown, percent: draft.set_amounts(shown, loan_recovery=percent / 100),
        lambda _: 100,
        limits=(0, 100),
    ),
}
