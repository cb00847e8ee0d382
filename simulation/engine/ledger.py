"""The one ledger of all banks. They ask it for loans and sales, and it clears them together."""

from typing import Any

import numpy as np

from ...model.arrays import Real, ratio
from ...model.balance_sheet import BalanceSheet
from .books import Books, draw_up
from .market import Market
from .state import BankState
from .status import BankStatus


class Ledger:
    """`banks` is the place of one bank, or an array of places."""

    def __init__(
        self, sheets: BalanceSheet, market: Market, status: BankStatus, settled: np.ndarray
    ) -> None:
        self.market, self._status = market, status
        self.state = BankState.opening(sheets, market.marks)
        """As of the last clearing. In a panic, as it would be if the requests were met."""
        self.committed = self.state
        """The same, without any trades for requests that can still be cancelled."""
        self.previous = self.state
        """The state before the last clearing."""
        self.settled = settled
        """For each bank, false while a panic's requests can still be cancelled."""
        self._withdrawals = self.state.withdrawals
        self._loans, self._orders = np.zeros((2, len(settled)))
        self._last_decisions = np.zeros((2, len(settled)))
        self._drawn_up: tuple[BankState, Books[np.ndarray]] | None = None

    # A step: requests are posted, banks borrow and sell, and all of it clears.

    def post(self, withdrawals: np.ndarray) -> None:
        """Take all that each bank's depositors have requested so far, less rounding error."""
        most, dust = self.committed.uninsured, self.committed.tolerance
        self._withdrawals = np.where(withdrawals > most - dust, most, withdrawals)
        self._withdrawals[withdrawals < dust] = 0

    def requests(self, banks: Any) -> Real:
        return self._withdrawals[banks] - self.committed.paid[banks]

    def cash(self, banks: Any) -> Real:
        bank = self.committed
        in_hand = bank.funds[banks] + bank.borrowed[banks] + bank.raised[banks] - bank.paid[banks]
        return in_hand + self._loans[banks] + self._orders[banks]

    def borrow(self, banks: Any, amount: Real) -> Real:
        if not np.count_nonzero(self.committed.line):
            return 0.0
        undrawn = self.committed.line[banks] - self.committed.borrowed[banks] - self._loans[banks]
        loan = np.maximum(np.minimum(amount, undrawn), 0)
        self._loans[banks] += loan
        return loan

    def sell(self, banks: Any, amount: Real) -> None:
        self._orders[banks] += np.maximum(amount, 0)

    def clear(self, waiting: Any = False) -> None:
        """Make the loans and sales, and pay as much of the requests as the cash allows.

        Between events, banks with their own rules are `waiting` for their turn.
        """
        loans, orders = self._take_decisions(waiting)
        banks, requested = self._sell(orders), self._withdrawals
        self.previous, asked = self.state, requested != self.state.withdrawals
        if banks is self.state and not np.count_nonzero(loans + asked + banks.undecided):
            return  # nothing has happened, as in most steps of a run that waits for a rule
        borrowed = banks.borrowed + loans
        if self.market.pooled:
            borrowed = borrowed + self._loans_for_repricing(banks, borrowed)
        shortfall = requested - (banks.funds + borrowed + banks.raised)
        banks = banks._replace(
            withdrawals=requested,
            paid=requested - shortfall * (shortfall > banks.tolerance),
            borrowed=borrowed,
            undecided=waiting & ((requested > self.state.withdrawals) | self.state.undecided),
        )
        self.state = self.state.where(self._status.is_done, banks)
        self.committed = self.state.where(self.settled, self.committed)

    @property
    def books(self) -> Books[np.ndarray]:
        """Drawn up once for each state, since every depositor's rule may read them."""
        if not self._drawn_up or self._drawn_up[0] is not self.state:
            self._drawn_up = self.state, draw_up(self.state)
        return self._drawn_up[1]

    def _sell(self, orders: np.ndarray) -> BankState:
        """The banks once these orders for cash have been filled, and before they pay."""
        banks, market = self.committed, self.market
        self._unwind()
        # No unit fetches more than 1, so an order for more is an order to sell everything.
        sells = (orders > banks.tolerance) & ~self._status.is_done
        orders = np.minimum(orders, banks.saleable - banks.sold) * sells
        if not np.count_nonzero(orders):
            return banks
        volumes = market.volumes
        sold, raised, past_afs = market.fill(banks, orders)
        if np.count_nonzero(past_afs):
            moment = ratio(banks.afs - banks.sold, sold - banks.sold) * past_afs
            price = market.markets.marks_between(volumes, market.volumes, moment)
            banks = _remarked(banks, past_afs, price)
        return banks._replace(sold=sold, raised=raised, mark=market.marks)

    def _loans_for_repricing(self, banks: BankState, borrowed: np.ndarray) -> np.ndarray:
        """A bank that has sold everything loses cash as its pool's price falls.

        That may be cash that it has paid out. Any credit that it has left makes that up.
        """
        shortfall = self._withdrawals - (banks.funds + borrowed + banks.raised)
        lost, undrawn = self.committed.raised - banks.raised, banks.line - borrowed
        return np.maximum(np.minimum(shortfall, np.minimum(lost, undrawn)), 0)

    # In a panic nothing is final. Each clearing starts again from the `committed` state.

    def settle(self, mask: np.ndarray) -> None:
        """End the panic at the banks in this mask: the trades that it shows are made."""
        self.settled = self.settled | mask
        self.committed = self.state.where(self.settled, self.committed)

    def _take_decisions(self, waiting: Any) -> np.ndarray:
        """The loans and the orders. In a panic, a bank's last ones stand until its next turn."""
        decided = np.array([self._loans, self._orders])
        if np.count_nonzero(waiting):
            decided = np.where(waiting & ~self.settled, self._last_decisions, decided)
        self._last_decisions = decided
        self._loans, self._orders = np.zeros(decided.shape)
        return decided

    def _unwind(self) -> None:
        if np.count_nonzero(panicking := ~self.settled):
            self.market.unwind(panicking)

    # Events change what a bank has. The next clearing shows it.

    def shock(self, factors: np.ndarray) -> None:
        """Multiply each market's whole price curve by its factor. Each bank keeps its own cash."""
        self._unwind()
        before = self.committed
        fall = self.market.shock(factors)
        premium = before.shock_premium + before.sold * fall
        self.committed = before._replace(mark=self.market.marks, shock_premium=premium)

    def add(self, banks: np.ndarray, **changes: Real) -> None:
        """Add to these banks' running totals, each of which is named as in `BankState`."""
        columns = {name: getattr(self.committed, name).copy() for name in changes}
        for name, change in changes.items():
            columns[name][banks] += change
        self.committed = self.committed._replace(**columns)

    def write_down_loans_to_banks(self, losses: np.ndarray) -> None:
        """Bring each lender's loss to this total, even in a panic, or once it is closed."""
        change = losses - self.state.loss_interbank
        self.state, self.committed = (
            bank._replace(loss_interbank=losses, nonmarketable=bank.nonmarketable - change)
            for bank in (self.state, self.committed)
        )


def _remarked(banks: BankState, chosen: np.ndarray, price: np.ndarray) -> BankState:
    """Selling any of the HtM book re-marks all of it, at the `price` at which AfS ran out."""
    carried, held = banks.htm * chosen, banks.htm_quantity * chosen
    recovered = banks.htm_recovery * held
    return banks._replace(
        afs=banks.afs + recovered,
        htm=banks.htm - carried,
        htm_quantity=banks.htm_quantity - held,
        remarked=banks.remarked + chosen,
        forced=np.maximum(banks.forced, chosen),
        cost=banks.cost + recovered * price,
        unit_cost=np.where(chosen, price, banks.unit_cost),
        loss_remarking=banks.loss_remarking + (carried - held) + recovered * (1 - price),
        loss_deadweight=banks.loss_deadweight + (held - recovered),
    )
