"""How each bank of a system fares if the others do not exist.

Nobody else sells or defaults, and an event that waits on another bank's milestone never comes. A
rule may look at other banks, so around a bank with a rule they stay in the config, but nothing
happens at them.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ...config import Config
from ...config.arguments import without_fired_events
from ...config.banks import BankConfig
from ...config.batches import batches, lean
from ...config.depositors import DepositorsConfig
from ...config.events import BankEvent, Event, LoanLoss, PriceShock
from ...config.schema import Setup
from ..batch import ManyRuns

_COLUMNS = ["withdrawals", "sold", "stage", "solvent", "equity"]
_ASLEEP = DepositorsConfig(count=1, awake=0)


def each_alone(config: Config) -> list[Config]:
    """A config for each bank. Depositors are drawn by their bank's name, so they stay the same."""
    config = without_fired_events(config)
    concerning: dict[frozenset[str], list[int]] = defaultdict(list)
    for place, event in enumerate(config.events):
        concerning[_banks_named(event)].append(place)
    general, alone = concerning[frozenset()], []
    terms = config.setup().terms
    for bank, lent, debt in zip(config.banks, terms.lent, terms.unsecured, strict=True):
        places = sorted(general + concerning[frozenset([bank.name])])
        events = [_sized(config.events[place], bank.nonmarketable - lent) for place in places]
        borrows = debt > bank.unsecured_debt
        own = bank.model_copy(update={"unsecured_debt": float(debt)}) if borrows else bank
        alone.append(_only(config, own, events))
    return [lean(own) for own in alone]


def ends(system: Config, configs: Sequence[Config]) -> pd.DataFrame:
    """The closing books of these lone banks of a system, by name.

    One is left out if it never stops, or if its rule cannot do without what the other banks do.
    """
    found = {}
    for setup in batches(own for own in configs if not own.has_rules):
        found |= _closing_books(setup, range(len(setup.banks)))
    for own in (own for own in configs if own.has_rules):
        place = [bank.name for bank in system.banks].index(own.banks[0].name)
        with suppress(Exception):
            found |= _closing_books(_among_idle_banks(system, own, place).setup(), [place])
    rows = np.array(list(found.values()), float).reshape(-1, len(_COLUMNS))
    return pd.DataFrame(rows, pd.Index(list(found), dtype=object), _COLUMNS)


def _closing_books(setup: Setup, banks: Iterable[int]) -> dict[str, np.ndarray]:
    model = ManyRuns(setup)
    model.run_model()
    rows = np.column_stack([getattr(model.ledger.books, name) for name in _COLUMNS])
    stopped = model.ends.converged
    return {setup.names[bank]: rows[bank] for bank in banks if stopped[bank]}


def _among_idle_banks(system: Config, own: Config, place: int) -> Config:
    [bank] = own.banks
    banks = [
        other.model_copy(update={"rule": None, "depositors": _ASLEEP}) for other in system.banks
    ]
    banks[place] = bank
    events = []
    for event in own.events:
        changes: dict[str, Any] = {"bank": bank.name} if isinstance(event, BankEvent) else {}
        if event.when:
            changes["when"] = event.when.model_copy(update={"bank": bank.name})
        events.append(event.model_copy(update=changes))
    return own.model_copy(update={"banks": banks, "markets": system.markets, "events": events})


def missing_code(config: Config) -> set[str]:
    """The rules and functions that a config names, but came without."""
    named = (rule for _, _, rule in config.named_code())
    return {rule.name for rule in named if not config.rulebook.find(rule.name, rule.bundled)}


def _banks_named(event: Event) -> frozenset[str]:
    names = getattr(event, "bank", None), event.when.bank if event.when else None
    return frozenset(name for name in names if name is not None)


def _sized(event: Event, other_loans: float) -> Event:
    """Alone, a bank's loans to banks are not listed, but a loan loss must still spare them."""
    if not isinstance(event, LoanLoss):
        return event
    return event.model_copy(update={"amount": float(event.amount_of(other_loans)), "share": None})


def _only(config: Config, bank: BankConfig, events: list[Event]) -> Config:
    markets = config.markets
    if markets and bank.portfolio:
        markets = {name: markets[name] for name in bank.portfolio}
        known = {None, *markets}
        events = [e for e in events if not isinstance(e, PriceShock) or e.market in known]
    return config.model_copy(
        update={"banks": [bank], "markets": markets, "events": events, "interbank": []}
    )
