"""Making the accounts and the agents that a setup calls for, each with its rule's parameters."""

import gc
import pickle
from collections import defaultdict
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import numpy as np

from ..config import Config
from ..config.annotations import signature
from ..config.banks import BankConfig
from ..config.limits import require_room_for_events, require_room_for_individuals
from ..config.parameters import arguments
from ..config.rules import RuleConfig
from ..config.schema import Setup
from ..errors import InputError
from .accounts import AccountArrays, Accounts
from .bank import Bank
from .crowd import Crowd, StandardCrowd
from .depositor import Depositor
from .deposits import Deposits
from .large_crowd import CELLS, LargeAccounts, LargeCrowd
from .network import DepositorNetwork
from .own_rules import OwnDepositors

CROWD_ABOVE = 1_000
"""More depositors than this are held as a crowd, unless a config or a rule says otherwise."""
_COLLECT_ABOVE = 200_000
"""A finished model is a cycle, and Python, which counts objects, is in no hurry to free arrays."""


def open_accounts(setup: Setup) -> Deposits:
    """Banks share arrays if their depositors are of one number and kind."""
    for config in setup.configs:
        _require_room(config)
    if setup.headcount > _COLLECT_ABOVE:
        gc.collect()
    people, alike = setup.populations, defaultdict(list)
    for place, (bank, own) in enumerate(zip(setup.banks, people, strict=True)):
        alike[len(own), own.in_turn, own.network is None, _kind_of_rule(bank)].append(place)
    arrays = []
    for (count, *_), banks in alike.items():
        large = count > CELLS
        rows, kind = (1, LargeAccounts) if large else (2 * CELLS // count, AccountArrays)
        for part in (banks[start : start + rows] for start in range(0, len(banks), rows)):
            arrays.append(kind(part, [people[bank] for bank in part]))
    return Deposits(arrays)


def connect_depositors(model: Any) -> None:
    for arrays in model.deposits.arrays:
        if model.setup.populations[arrays.banks[0]].network:
            model.deposits.networks[arrays] = DepositorNetwork(model, arrays)


def make_banks(model: Any) -> list[Bank]:
    code, banks = model.config.require_code("bank"), []
    for index, own in enumerate(model.setup.banks):
        kind = code[own.rule.name] if own.rule else Bank
        place = model, model.ledger, index, own.name, model.deposits.accounts[index]
        banks.append(bank := maker(kind, own.rule)(*place))
        if suspends := kind.suspended is not Bank.suspended:
            model.status.suspending.append(bank)
        if suspends or bank._has_own_rule:
            model.rules.banks.append(bank)
            model.rules.raise_cash[index] = bank._has_own_rule
    return banks


def make_depositors(model: Any) -> None:
    """Those with a rule are what that rule says. The rest are individuals if they are few.

    Where nobody but a bank's rule could look at them, crowds stand in for them until one does.
    """
    run, configs = model.config.run, model.setup.banks
    few = run.crowd is None and model.setup.headcount <= CROWD_ABOVE
    watched = model.attended or any(bank.depositors.rule for bank in configs)
    usual = Depositor if (few and watched) or _wants_individuals(model.config) else Crowd
    kinds = [_rule_of(model.config, bank) or usual for bank in configs]
    for bank, kind, config in zip(model.banks, kinds, configs, strict=True):
        if kind is not Crowd:
            _give_depositors(model, bank, kind, config.depositors.rule)
    shared = [arrays for arrays in model.deposits.arrays if kinds[arrays.banks[0]] is Crowd]
    crowds = [standard_crowd(model, arrays) for arrays in shared]
    if few and not watched:
        model.postponed = partial(_replace_by_individuals, model, crowds)


def banks_of(model: Any, arrays: AccountArrays) -> Bank:
    """One `Bank` for a crowd that holds all these rows. Its figures are columns."""
    joint = Bank._standing_for([model.banks[bank] for bank in arrays.banks.tolist()])
    joint.index, joint.accounts = joint.index[:, None], Accounts(arrays, slice(None))
    return joint


def maker(kind: Any, rule: RuleConfig | None, **preset: Any) -> Callable[..., Any]:
    """A function that makes agents of this class, with a rule's parameters and any `preset`."""
    if rule is None:
        return kind
    parameters = arguments(kind, rule.parameters)
    if issubclass(kind, Crowd):  # so that they behave as they do when a sweep makes arrays of them
        parameters |= {k: np.float64(v) for k, v in rule.parameters.items() if type(v) is float}
    parameters |= preset
    changeable = {key: value for key, value in parameters.items() if isinstance(value, list | dict)}
    pickled = pickle.dumps(changeable) if changeable else None
    _require_signature(kind)
    if not parameters:
        return kind

    def make(*place: Any) -> Any:
        agent = kind.__new__(kind)
        # The rule's own __init__ can read them, and each agent has lists of its own to change.
        for name, value in (parameters | pickle.loads(pickled) if pickled else parameters).items():
            setattr(agent, name, value)
        agent.__init__(*place)
        return agent

    return make


def _give_depositors(model: Any, bank: Bank, kind: type, rule: RuleConfig | None = None) -> None:
    make, places = maker(kind, rule), range(len(bank.accounts))
    if issubclass(kind, Crowd):
        bank._gives_numpy = model.rules.has_crowds = True
        bank._depositors = [make(model, bank, np.array(places))]
    else:
        bank._depositors = [make(model, bank, place) for place in places]
        model.deposits.view_of(bank.accounts).individuals = bank._depositors
    if kind is not Depositor:
        model.rules.depositors.append(OwnDepositors(bank._depositors, bank.accounts))


def standard_crowd(model: Any, arrays: AccountArrays) -> Crowd:
    if isinstance(arrays, LargeAccounts):
        return LargeCrowd(model, model.banks[arrays.banks[0]], None)
    bank = banks_of(model, arrays) if len(arrays.banks) > 1 else model.banks[arrays.banks[0]]
    return StandardCrowd(model, bank, np.arange(arrays.balances.shape[1]))


def _replace_by_individuals(model: Any, crowds: list[Crowd]) -> None:
    for crowd in crowds:
        crowd.remove()
    for bank in model.banks:
        _give_depositors(model, bank, Depositor)


def _rule_of(config: Config, bank: BankConfig) -> Any:
    rule = bank.depositors.rule
    return rule and config.rulebook.find(rule.name, rule.bundled)


def _kind_of_rule(bank: BankConfig) -> Hashable:
    """Rules are of one kind if they differ only in parameters that are plain numbers."""
    if not (rule := bank.depositors.rule):
        return None
    return rule.name, repr({k: type(v) is float or [v] for k, v in rule.parameters.items()})


def _wants_individuals(config: Config) -> bool:
    return config.run.crowd is False or config.run.depositor_history


def _require_room(config: Config) -> None:
    config.require_code()
    usual = Depositor if _wants_individuals(config) else Crowd
    alone = [
        bank for bank in config.banks if not issubclass(_rule_of(config, bank) or usual, Crowd)
    ]
    if config.run.depositor_history and len(alone) < len(config.banks):
        raise InputError(
            f"{config.rulebook.source}: run.depositor_history: a Crowd rule has no agent for each "
            "depositor to record. Remove this key, and read result.depositor_steps instead."
        )
    require_room_for_individuals(config, sum(bank.depositors.count for bank in alone))
    if config.events:
        require_room_for_events(config)


def _require_signature(kind: type) -> None:
    standard = Bank if issubclass(kind, Bank) else Depositor
    if kind.__init__ is standard.__init__:
        return
    try:
        signature(kind).bind(*signature(standard).parameters)
    except TypeError:
        raise InputError(
            f"{kind.__name__}.__init__ does not take what a {standard.__name__} is made with. "
            "Begin it with: def __init__(self, *args): super().__init__(*args)"
        ) from None
