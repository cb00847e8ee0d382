"""The one ledger of all banks. They ask it for loans and sales, and it settles them together."""

import numpy as np

from ...model.arrays import Real, clip, ratio
from ...model.balance_sheet import BalanceSheet
from .books import Books, draw_up
from .market import Market
from .position import Position

Banks = int | slice | np.ndarray
"""One bank or several, by place."""


class Ledger:
    def __init__(self, sheets: BalanceSheet, market: Market, settled: np.ndarray) -> None:
        self.market = market
        self.settled = settled
        """For each bank, false while a panic's requests can still be cancelled."""
        self.all_settled = bool(settled.all())
        self.position = Position.opening(sheets, market.marks)
        """As of the last clearing. In a panic, as it would be if the requests were met."""
        self.firm = self.position
        """The same, without any trades for requests that can still be cancelled."""
        self.reopens = np.zeros(len(settled), int)
        """The step at which each bank's suspension ends."""
        self._withdrawals = self.position.withdrawals
        self._loans, self._orders = np.zeros((2, len(settled)))
        self._last_word = 0 * self._loans, 0 * self._orders
        self._shocked = False
        self._drawn_up: tuple[Position, Books] | None = None

    @property
    def books(self) -> Books:
        if not self._drawn_up or self._drawn_up[0] is not self.position:
            self._drawn_up = self.position, draw_up(self.position)
        return self._drawn_up[1]

    # A step: requests are posted, banks borrow and sell, and all of it clears.

    def post(self, withdrawals: np.ndarray) -> None:
        """Take all that each bank's depositors have requested so far."""
        most, dust = self.firm.uninsured, self.firm.tolerance
        self._withdrawals = np.where(withdrawals > most - dust, most, withdrawals)
        self._withdrawals[withdrawals < dust] = 0

    def requests(self, banks: Banks) -> Real:
        return self._withdrawals[banks] - self.firm.paid[banks]

    def cash(self, banks: Banks) -> Real:
        firm = self.firm
        return firm.resources[banks] - firm.paid[banks] + self._loans[banks] + self._orders[banks]

    def borrow(self, banks: Banks, amount: Real) -> Real:
        if not np.count_nonzero(self.firm.line):
            return 0.0
        undrawn = self.firm.line[banks] - self.firm.borrowed[banks] - self._loans[banks]
        loan = np.maximum(np.minimum(amount, undrawn), 0)
        self._loans[banks] += loan
        return loan

    def sell(self, banks: Banks, amount: Real) -> None:
        self._orders[banks] += np.maximum(amount, 0)

    def clear(self, undecided: np.ndarray) -> None:
        """Make the loans and sales, and pay as much of the requests as the cash allows.

        The `undecided` banks have not been asked since the last clearing.
        """
        firm, w = self.firm, self._withdrawals
        loans, orders = self._take_decisions(undecided)
        self._unwind()
        # No unit fetches more than 1, so an order for more is an order to sell everything.
        orders = np.minimum(orders, firm.saleable - firm.sold) * (orders > firm.tolerance)
        trade = self._trade(orders) if self._shocked or np.count_nonzero(orders) else {}
        borrowed, raised = firm.borrowed + loans, trade.get("raised", firm.raised)
        shortfall = w - (firm.funds + borrowed + raised)
        if self.market.pooled:
            # A bank that has sold everything loses cash as its pool's price falls, perhaps cash
            # that it has paid out. Any credit that it has left makes that up.
            lost, undrawn = firm.raised - raised, firm.line - borrowed
            loan = np.maximum(np.minimum(shortfall, np.minimum(lost, undrawn)), 0)
            borrowed, shortfall = borrowed + loan, shortfall - loan
        paid = w - shortfall * (shortfall > firm.tolerance)
        totals = {"withdrawals": w, "paid": paid, "borrowed": borrowed, "undecided": undecided}
        self.position = firm.but(**totals, **trade)
        self.firm, self._shocked = self.position.where(self.settled, firm), False

    def settle(self, banks: np.ndarray) -> None:
        """End the panic at the banks in this mask: the trades that it shows are made."""
        self.settled = self.settled | banks
        self.all_settled = bool(self.settled.all())
        self.firm = self.position.where(self.settled, self.firm)

    def _take_decisions(self, undecided: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """In a panic nothing is final, so a bank's last word stands until it is asked again."""
        loans, orders = self._loans, self._orders
        if not self.all_settled:
            standing = undecided & ~self.settled
            loans, orders = np.where(standing, self._last_word, (loans, orders))
        self._last_word = loans, orders
        self._loans, self._orders = np.zeros(len(loans)), np.zeros(len(loans))
        return loans, orders

    def _unwind(self) -> None:
        if not self.all_settled:
            self.market.unwind(~self.settled)

    def _trade(self, orders: np.ndarray) -> dict[str, Real]:
        p, market, before = self.firm, self.market, self.market.volumes
        sold, raised, past_afs = market.fill(p, orders)
        changes = {"sold": sold, "raised": raised, "mark": market.marks}
        if not np.count_nonzero(past_afs):
            return changes
        # Selling any of the HtM book re-marks all of it, at the price at which AfS ran out.
        moment = ratio(p.afs - p.sold, sold - p.sold) * past_afs
        price = market.markets.marks_between(before, market.volumes, moment)
        converted = p.htm * past_afs
        recovered = p.htm_recovery * converted
        return changes | {
            "afs": p.afs + recovered,
            "htm": p.htm - converted,
            "remarked": p.remarked + past_afs,
            "forced": np.maximum(p.forced, past_afs),
            "cost": p.cost + recovered * price,
            "unit_cost": np.where(past_afs, price, p.unit_cost),
            "loss_remarking": p.loss_remarking + recovered * (1 - price),
            "loss_deadweight": p.loss_deadweight + (converted - recovered),
        }

    # Events change what a bank has. They close nothing, and undo no sale.

    def shock(self, factors: np.ndarray) -> None:
        """Multiply all later prices in each market by its factor."""
        self._unwind()
        self.market.shock(factors)
        self.firm, self._shocked = self.firm.but(mark=self.market.marks), True

    def inject(self, banks: slice, amount: float) -> None:
        self._add(banks, funds=amount, injected=amount)

    def insure(self, banks: slice, amounts: np.ndarray) -> None:
        amounts = np.minimum(amounts, self.firm.uninsured[banks])
        self._add(banks, insured=amounts, uninsured=-amounts)

    def write_down(self, banks: slice, amount: float) -> np.ndarray:
        """Take a loss on the HtM book, which stays unmarked. Returns the loss."""
        loss = np.minimum(amount, self.firm.htm[banks])
        self._add(banks, htm=-loss, loss_remarking=loss)
        return loss

    def remark(self, banks: slice) -> np.ndarray:
        """Move the HtM book to AfS, with no dead-weight loss. Returns the loss."""
        p = self.firm
        htm, mark = p.htm[banks], p.mark[banks]
        weight = ratio(htm, p.afs[banks] - p.sold[banks] + htm)
        self._add(banks, htm=-htm, afs=htm, remarked=htm > 0, loss_remarking=htm - htm * mark)
        self._add(banks, cost=htm * mark, unit_cost=weight * (mark - p.unit_cost[banks]))
        return htm - htm * mark

    def pledge(self, banks: slice, limit: float, *, at_par: bool) -> np.ndarray:
        """Lodge HtM, then AfS, as collateral for a credit line. Returns the line."""
        p = self.firm
        value = 1.0 if at_par else p.mark[banks]
        htm = np.minimum(limit / value, p.htm[banks])
        afs = clip(limit / value - htm, 0, p.afs[banks] - p.sold[banks])
        self._add(banks, htm=-htm, pledged_htm=htm, line=(htm + afs) * value)
        self._add(banks, afs=-afs, pledged=afs, pledged_cost=afs * p.unit_cost[banks])
        self.firm = self.firm.but(afs=np.maximum(self.firm.afs, p.sold))
        return (htm + afs) * value

    def _add(self, banks: slice, **changes: Real) -> None:
        columns = {name: getattr(self.firm, name).copy() for name in changes}
        for name, change in changes.items():
            columns[name][banks] += change
        self.firm = self.firm.but(**columns)
