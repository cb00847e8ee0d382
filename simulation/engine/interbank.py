"""Loans between banks. Each is worth its face value until the borrower defaults.

A bank defaults when it is closed, or illiquid, or insolvent after a step in which none of its
depositors moved. Until then, its own sales into a pool could still lift its equity. From the next
step, and for as long as it stays failed, its debt is worth what its unsecured creditors would get.
A panic opens with every loan worth nothing, which is provisional like the rest of it.
"""

from typing import Any

import numpy as np

from ...model.resolution import resolve
from .books import draw_up
from .status import Status


class InterbankLoans:
    """Arrays are over the banks."""

    def __init__(self, model: Any) -> None:
        self._model, self._terms = model, model.setup.terms
        self._defaulted = ~model.ledger.settled
        self._withdrawals = model.ledger.state.withdrawals
        loans = self._terms.loans
        self._any = len(loans) > 0
        self._losses = loans.losses(1.0 - self._defaulted)
        """What each lender will have lost by the next step."""
        self._costs = self.cost_to_lenders = self._terms.owed * self._defaulted
        """What its lenders have written off their loans to each bank."""
        self.changing = np.zeros(len(self._losses), bool)
        """Where a write-down or a default is still to come, so that the bank is not at rest."""

    def write_down(self) -> None:
        """Lenders take the losses that the last step's defaults have caused."""
        if self._any:
            ledger, finished = self._model.ledger, self._model.status.of_banks == Status.FINISHED
            losses = np.where(finished, ledger.state.loss_interbank, self._losses)
            ledger.write_down_loans_to_banks(losses)
            self.cost_to_lenders = self._costs

    def value(self, step: int) -> None:
        """See who is in default, and what the loans to them are worth."""
        if not self._any:
            return
        model, bank = self._model, self._model.ledger.state
        # Depositors have their first turn in step 1.
        moved = (abs(bank.withdrawals - self._withdrawals) > model.noticeable) | (not step)
        illiquid, insolvent = bank.illiquid, ~bank.solvent
        self._defaulted = illiquid | (insolvent & (self._defaulted | model.closes | ~moved))
        self._withdrawals, worth = bank.withdrawals, np.ones(len(moved))
        if len(debtors := np.flatnonzero(self._defaulted)):
            own = bank.of(debtors)
            worth[debtors] = resolve(draw_up(own), own.htm_recovery, self._terms, debtors).worth
        going_on = model.status.of_banks != Status.FINISHED
        losses, self._costs = self._terms.loans.losses(worth), self._terms.owed * (1 - worth)
        revalued = (abs(losses - bank.loss_interbank) > model.noticeable) & going_on
        self._losses = np.where(revalued, losses, bank.loss_interbank)
        self.changing = revalued | (insolvent & ~self._defaulted & going_on)
