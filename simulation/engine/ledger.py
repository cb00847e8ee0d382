"""The one ledger of all banks. They ask it for loans and sales, and it settles them together."""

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
        bank, w, done = self.committed, self._withdrawals, self._status.is_done
        loans, orders = self._take_decisions(waiting)
        # No unit fetches more than 1, so an order for more is an order to sell everything.
        orders = np.minimum(orders, bank.saleable - bank.sold) * ((orders > bank.tolerance) & ~done)
        self._unwind()
        trade = self._trade(orders) if np.count_nonzero(orders) else {}
        borrowed, raised = bank.borrowed + loans, trade.get("raised", bank.raised)
        shortfall = w - (bank.funds + borrowed + raised)
        if self.market.pooled:
            # A bank that has sold everything loses cash as its pool's price falls, perhaps cash
            # that it has paid out. Any credit that it has left makes that up.
            lost, undrawn = bank.raised - raised, bank.line - borrowed
            loan = np.maximum(np.minimum(shortfall, np.minimum(lost, undrawn)), 0)
            borrowed, shortfall = borrowed + loan, shortfall - loan
        paid = w - shortfall * (shortfall > bank.tolerance)
        before = self.previous = self.state
        undecided = waiting & ((w > before.withdrawals) | before.undecided)
        now = bank._replace(
            withdrawals=w, paid=paid, borrowed=borrowed, undecided=undecided, **trade
        )
        self.state = before.where(done, now)
        self.committed = self.state.where(self.settled, bank)

    @property
    def books(self) -> Books[np.ndarray]:
        """Drawn up once for each state, since every depositor's rule may read them."""
        if not self._drawn_up or self._drawn_up[0] is not self.state:
            self._drawn_up = self.state, draw_up(self.state)
        return self._drawn_up[1]

    def _trade(self, orders: np.ndarray) -> dict[str, np.ndarray]:
        bank, market, before = self.committed, self.market, self.market.volumes
        sold, raised, past_afs = market.fill(bank, orders)
        changes = {"sold": sold, "raised": raised, "mark": market.marks}
        if not np.count_nonzero(past_afs):
            return changes
        # Selling any of the HtM book re-marks all of it, at the price at which AfS ran out.
        moment = ratio(bank.afs - bank.sold, sold - bank.sold) * past_afs
        price = market.markets.marks_between(before, market.volumes, moment)
        carried, held = bank.htm * past_afs, bank.htm_quantity * past_afs
        recovered = bank.htm_recovery * held
        return changes | {
            "afs": bank.afs + recovered,
            "htm": bank.htm - carried,
            "htm_quantity": bank.htm_quantity - held,
            "remarked": bank.remarked + past_afs,
            "forced": np.maximum(bank.forced, past_afs),
            "cost": bank.cost + recovered * price,
            "unit_cost": np.where(past_afs, price, bank.unit_cost),
            "loss_remarking": bank.loss_remarking + (carried - held) + recovered * (1 - price),
            "loss_deadweight": bank.loss_deadweight + (held - recovered),
        }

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
