"""The dashboard's sliders and lists: where each stands, and what it does to a config.

A run depends only on what the controls show. Each control writes its value into a `Draft` of the
config as it was opened, in the order of `controls_of`, and the draft is checked once, as a whole.
"""

import inspect
import math
from decimal import ROUND_DOWN, Context

from ...config.events import Outflow
from ...config.parameters import Code, parameters_of
from ...config.rules import RuleConfig
from ...errors import InputError
from ...text import printable, shorten
from .control_types import Closing, Control, Draft, RuleChoice, ShownBank, Slider, significant

_USUAL_DURATION = 5
_MOST_OUTFLOWS = 6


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
    share, whole = percent / 100, shown.bank.liabilities
    draft.set_amounts(shown, uninsured=whole * share, insured=whole * (1 - share))


def _most_uninsured(shown: ShownBank) -> float:
    """A whole percentage that leaves room in `insured` for the debts that are part of it."""
    bank, loans = shown.bank, shown.config.interbank
    to_banks = sum(loan.amount for loan in loans if loan.borrower == bank.name)
    debts = bank.secured_debt + bank.unsecured_debt + to_banks
    return math.floor(100 - (_percent(debts, shown.bank.liabilities) or 0))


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
        lambda shown: _percent(shown.bank.uninsured, shown.bank.liabilities),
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
