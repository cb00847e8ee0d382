"""What each kind of event does."""

from collections.abc import Sequence
from typing import assert_never

import numpy as np

from ...model.arrays import Real
from ..config import events as kinds
from .accounts import Accounts
from .ledger import Ledger


def apply(
    event: kinds.AtBanks, step: int, ledger: Ledger, banks: slice, accounts: Sequence[Accounts]
) -> Real:
    """Make an event happen at these banks. Returns the money moved or covered at each."""
    match event:
        case kinds.Rumour():
            return [own.force(event.amount) for own in accounts]
        case kinds.ThresholdShift():
            for own in accounts:
                own.shift(event.change)
            return event.change
        case kinds.Recognition():
            amount = event.amount
            return ledger.remark(banks) if amount is None else ledger.write_down(banks, amount)
        case kinds.Guarantee():
            covered = np.array([own.insure(event.share) for own in accounts])
            ledger.insure(banks, covered)
            return covered
        case kinds.Injection():
            ledger.inject(banks, event.amount)
            return event.amount
        case kinds.Suspension():
            ledger.reopens[banks] = np.maximum(ledger.reopens[banks], max(step, 1) + event.steps)
            return [own.uncommitted().sum() for own in accounts]
        case kinds.Facility():
            return ledger.pledge(banks, event.limit, at_par=event.valuation == "par")
        case _:
            assert_never(event)
