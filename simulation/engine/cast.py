"""Making the agents that a setup calls for, each with its rule."""

from typing import Any, NamedTuple, TypeVar

import mesa
import numpy as np

from ..config.rules import RuleConfig, arguments
from ..config.schema import Setup
from .bank import Bank, Treasury
from .crowd import Crowd
from .depositor import Depositor
from .floor import Floor
from .ledger import Ledger

Agent = TypeVar("Agent", Bank, Depositor)


class Cast(NamedTuple):
    banks: list[Bank]
    depositors: list[Depositor | Crowd]
    """In the order in which they move."""
    standard_banks: Any
    """A `Treasury` for all the banks that keep `Bank.step`, which then runs once, on arrays."""
    own_banks: list[Bank]
    own_depositors: list[Depositor]
    """Those with a rule of their own."""


def make_cast(
    model: mesa.Model,
    setup: Setup,
    code: dict[str, Any],
    ledger: Ledger,
    floor: Floor,
    individual: list[bool],
) -> Cast:
    banks = [
        _maker(Bank, config.rule, code)(model, ledger, index, config.name, floor.accounts[index])
        for index, config in enumerate(setup.banks)
    ]
    for bank, config, wanted in zip(banks, setup.banks, individual, strict=True):
        if wanted:
            make = _maker(Depositor, config.depositors.rule, code)
            bank.depositors = [make(model, bank, place) for place in range(len(bank.accounts))]
    people = [depositor for bank in banks for depositor in bank.depositors]
    crowds = [Crowd(model, block) for block in floor.crowded]
    own_banks = [bank for bank in banks if type(bank) is not Bank and not _is_standard(bank)]
    own = [bank.index for bank in own_banks]
    standard = np.delete(np.arange(len(banks)), own) if own else slice(None)
    return Cast(
        banks=banks,
        depositors=[*people, *crowds],
        standard_banks=Treasury(ledger, standard),
        own_banks=own_banks,
        own_depositors=[person for person in people if type(person) is not Depositor],
    )


def _is_standard(bank: Bank) -> bool:
    verbs = "step", "requests", "cash", "borrow", "sell"
    return all(getattr(type(bank), verb) is getattr(Bank, verb) for verb in verbs)


def _maker(standard: type[Agent], rule: RuleConfig | None, code: dict[str, Any]) -> Any:
    if rule is None:
        return standard
    kind = code[rule.name]
    parameters = arguments(kind, rule)

    def make(*place: Any) -> Agent:
        agent = kind.__new__(kind)
        vars(agent).update(parameters)  # so that the rule's own __init__ can read them
        agent.__init__(*place)
        return agent

    return make
