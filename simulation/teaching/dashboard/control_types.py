"""The types of the dashboard's controls, the bank that they read and the draft that they write."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ...config import Config
from ...config.banks import BankConfig
from ...config.rules import Role, RuleConfig
from ...errors import InputError, require_known

Overrides = dict[str, Any]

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
