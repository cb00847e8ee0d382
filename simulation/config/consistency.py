"""The rules that hold between the sections of a config."""

import math
from collections.abc import Collection, Mapping, Sequence

from ..errors import suggest
from ..fields import FieldError
from .banks import BankConfig
from .depositors import MAX_DEPOSITORS
from .events import (
    MAX_EFFECTS,
    BankEvent,
    Event,
    Facility,
    LoanLoss,
    Outflow,
    PriceShock,
    RateShock,
    Recognition,
    Rumour,
    SizedEvent,
    Suspension,
    ThresholdShift,
    count_effects,
    parts,
)
from .markets import CurveConfig
from .observed import Observation


def require_distinct_banks(banks: Sequence[BankConfig]) -> None:
    names = set()
    for index, bank in enumerate(banks):
        if bank.name in names:
            message = f"'{bank.name}' is taken. Give each bank a name of its own."
            raise FieldError(("banks", index, "name"), message)
        names.add(bank.name)
    if sum(bank.depositors.count for bank in banks) > MAX_DEPOSITORS:
        message = f"have more than {MAX_DEPOSITORS:,} depositors in all. Lower the counts."
        raise FieldError(("banks",), message)


def require_portfolios(banks: Sequence[BankConfig], markets: Collection[str] | None) -> None:
    for index, bank in enumerate(banks):
        path = "banks", index, "portfolio"
        if bank.portfolio is None and markets and len(markets) > 1:
            example = ", ".join(f"{name}: 0.5" for name in list(markets)[:2])
            raise FieldError(path, f"is missing. Give the share in each market: {{{example}}}.")
        if bank.portfolio is not None and not markets:
            raise FieldError(path, "there are no markets to hold. List them under markets.")
        for name in bank.portfolio or ():
            _require_known((*path, name), "market", name, markets or ())


def require_possible_events(
    events: Sequence[Event],
    banks: Sequence[BankConfig],
    markets: Mapping[str, CurveConfig],
    seed: int,
    max_steps: int,
    lent: Mapping[str, float],
) -> None:
    """An event that waits on a milestone is taken at its worst: first, or never.

    `lent` is what each bank has lent to banks.
    """
    if count_effects(events, len(banks)) > MAX_EFFECTS:
        return  # this check would be slow, and the run is refused for its size anyway
    by_name = {bank.name: bank for bank in banks}
    lowest: dict[str, float] = {}
    totals: dict[tuple[str, str], float] = {}
    prices = {name: (market.price, market.price) for name, market in markets.items()}
    for index, event in sorted(enumerate(events), key=lambda item: _order(item[1])):
        path = "events", index
        lasts = event.steps if isinstance(event, Suspension) else parts(event) - 1
        if (event.when.delay if event.when else event.step or 0) + lasts > max_steps:
            message = f"runs past max_steps, {max_steps:,}. Raise run.max_steps."
            raise FieldError((*path, "when" if event.when else "step"), message)
        if event.when and event.when.bank is not None:
            _require_known((*path, "when", "bank"), "bank", event.when.bank, by_name)
        if not isinstance(event, BankEvent):
            _follow_prices(path, event, markets, prices)
            continue
        if event.bank is not None:
            _require_known((*path, "bank"), "bank", event.bank, by_name)
        if not isinstance(event, SizedEvent | Recognition | Facility | ThresholdShift):
            continue
        for bank in banks if event.bank is None else [by_name[event.bank]]:
            fault = _fault(event, bank, seed, lowest)
            if fault := fault or _past_total(event, bank, lent[bank.name], totals):
                raise FieldError((*path, fault[0]), fault[1])


def require_observed_banks(observed: Sequence[Observation], banks: Sequence[BankConfig]) -> None:
    names = [bank.name for bank in banks]
    for index, observation in enumerate(observed):
        path = "observed", index, "bank"
        if observation.bank is not None:
            _require_known(path, "bank", observation.bank, names)
        elif len(names) > 1:
            raise FieldError(path, f"is missing. Name the bank, as in bank: {names[0]}.")


def price_factors(event: PriceShock | RateShock, markets: Mapping[str, CurveConfig]) -> list[float]:
    """What a shock multiplies each market's prices by."""
    if isinstance(event, RateShock):
        return [math.exp(-(market.duration or 0) * event.change) for market in markets.values()]
    return [1 - event.fall * (event.market in {None, name}) for name in markets]


def _order(event: Event) -> int:
    return -1 if event.step is None else event.step


def _require_known(
    path: tuple[str | int, ...], kind: str, name: str, known: Collection[str]
) -> None:
    if name not in known:
        raise FieldError(path, f"there is no {kind} '{name}'. {suggest(name, known)}")


def _follow_prices(
    path: tuple[str | int, ...],
    event: PriceShock | RateShock,
    markets: Mapping[str, CurveConfig],
    prices: dict[str, tuple[float, float]],
) -> None:
    """`prices` holds the least and the most that each market's opening price may have become."""
    if isinstance(event, PriceShock) and event.market is not None:
        _require_known((*path, "market"), "market", event.market, markets)
    for (name, market), factor in zip(markets.items(), price_factors(event, markets), strict=True):
        where = "market" if name == "market" else f"markets.{name}"
        if isinstance(event, RateShock) and market.duration is None:
            raise FieldError(
                (*path, "kind"),
                f"a rate shock moves each price by its duration. Set {where}.duration, in years, "
                "such as 5, or 0 for securities that rates do not move.",
            )
        least, most = prices[name]
        least, most = least * min(factor, 1.0), most * (max(factor, 1.0) if event.when else factor)
        prices[name] = least, most
        if least < 1e-100 and factor < 1:
            message = "with the shocks before it, this leaves no price at all. Use smaller ones."
            raise FieldError(path, message)
        if factor > 1 and (top := most * (market.table or [(0, 1)])[0][1]) > 1 + 1e-12:
            raise FieldError(
                (*path, "change"),
                f"takes a price to {top:.4g}, but the model has none above 1, the book value. "
                f"Use a smaller cut, or start from a lower {where}.price.",
            )


def _past_total(
    event: BankEvent, bank: BankConfig, lent: float, totals: dict[tuple[str, str], float]
) -> tuple[str, str] | None:
    """`totals` adds up all loan losses, and the outflows and lines against loans with a step."""
    key = "amount" if getattr(event, "share", None) is None else "share"
    if isinstance(event, Outflow):
        size, most = event.amount_of(bank.uninsured), bank.uninsured
        what, holding = "outflows", "uninsured deposits"
    elif isinstance(event, LoanLoss):
        size = event.amount_of(most := max(bank.nonmarketable - lent, 0))
        what, holding = "loan losses", "loans (nonmarketable, less any loans to banks)"
    elif isinstance(event, Facility) and event.collateral == "loans":
        key, size, most = "limit", event.limit, bank.nonmarketable
        what, holding = "credit lines against loans", "loans (nonmarketable)"
    else:
        return None
    total = totals.get((what, bank.name), 0.0) + size
    if event.step is not None or isinstance(event, LoanLoss):
        totals[what, bank.name] = total
    if total > most * (1 + 1e-12):
        return key, (
            f"{bank.name}'s {what} come to {total:g}, but it has only {most:g} of {holding}. "
            "Use no more in all."
        )
    return None


def _fault(
    event: BankEvent, bank: BankConfig, seed: int, lowest: dict[str, float]
) -> tuple[str, str] | None:
    """The field of an event that this bank cannot bear. `lowest` follows the thresholds."""
    if isinstance(event, Rumour) and event.amount_of(bank.uninsured) > bank.uninsured:
        return "amount", f"{bank.name} has only {bank.uninsured:g} uninsured. Use no more."
    if isinstance(event, Recognition) and (event.amount or 0) > bank.htm:
        return "amount", f"{bank.name} holds only {bank.htm:g} to maturity. Use no more."
    if isinstance(event, ThresholdShift):
        if bank.name not in lowest:
            drawn = bank.depositors.draw_thresholds(bank.max_leverage, seed, bank.name)
            lowest[bank.name] = drawn.min()
        lowest[bank.name] += min(event.change, 0) if event.when else event.change
        if lowest[bank.name] <= 1:
            return "change", (
                f"takes a threshold at {bank.name} to {lowest[bank.name]:g}. "
                "Use a smaller change, so that all stay above 1."
            )
    return None
