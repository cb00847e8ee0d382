"""The accounts of all banks, kept as arrays.

Within an episode the books are a pure function of the opening sheets and the requests so far,
which is what lets a panic be shown before it is settled. Closing an episode makes the current
books the opening sheets of the next, and carries the running totals forward.
"""

from dataclasses import dataclass, fields, replace

import numpy as np

from ...model import BalanceSheet, Outcome, Stage
from ...model.arrays import ratio
from ...model.balance_sheet import borrowed, funding, outcome
from .books import Books
from .market import Market


@dataclass(frozen=True)
class Carried:
    """Totals from the episodes that have closed."""

    paid: np.ndarray
    sold: np.ndarray
    proceeds: np.ndarray
    borrowed: np.ndarray
    injected: np.ndarray
    loss_sales: np.ndarray
    loss_remarking: np.ndarray
    loss_deadweight: np.ndarray
    stage: np.ndarray
    remarked: np.ndarray
    pledged_htm: np.ndarray
    pledged_cost: np.ndarray
    afs_cost: np.ndarray
    """What the AfS book was worth when it was first marked; losses are measured from there."""

    def add_to(self, episode: Outcome) -> Outcome:
        """An outcome of the current episode as one of the whole run."""
        stage = np.maximum(episode.stage, self.stage).astype(int)
        return Outcome(
            self.paid + episode.withdrawals, self.sold + episode.sold, stage, episode.solvent
        )


class Ledger:
    def __init__(self, sheets: BalanceSheet, market: Market, *, settled: bool) -> None:
        zeros = np.zeros_like(sheets.cash)
        self.sheets = sheets
        self.market = market
        self.settled = settled
        """False while a panic's requests can still be cancelled."""
        self.requests = zeros
        """In this episode, with those left unpaid by the last."""
        nothing = Carried(*[zeros] * len(fields(Carried)))
        self.carried = replace(nothing, afs_cost=sheets.afs * market.price)
        self._forget_sales()
        self.post(zeros)

    def post(self, requests: np.ndarray | float) -> None:
        """Take new requests. Banks pay from cash, then credit, then AfS, then re-marked HtM."""
        sheets, total = self.sheets, self.requests + requests
        total = np.where(total > sheets.uninsured - sheets.tolerance, sheets.uninsured, total)
        self.requests = np.where(total < sheets.tolerance, 0.0, total)
        if not self.settled:
            self._forget_sales()
        self.books = self._draw_up(self.requests)

    def close(self) -> None:
        """End the episode: its sales keep their prices for good."""
        if not self.settled:  # nothing has been sold
            self.market.sold = 0.0
            return
        if not self.requests.any():
            return
        sheets, carried, books = self.sheets, self.carried, self.books
        remarked = self._sold > sheets.afs
        loan = borrowed(sheets, self.requests)
        self.sheets = replace(
            sheets,
            cash=books.cash,
            afs=np.where(remarked, sheets.saleable, sheets.afs) - self._sold,
            htm=np.where(remarked, 0.0, sheets.htm),
            insured=sheets.insured + loan,
            uninsured=books.uninsured + books.unpaid,
            credit_line=sheets.credit_line - loan,
        )
        totals = {
            f.name: getattr(books, f.name) for f in fields(Carried) if f.name in books._fields
        }
        # An illiquid bank may yet be rescued; what it has sold and re-marked stays so.
        depth = Stage.NO_SALES + (books.sold > 0) + (remarked | (carried.stage > Stage.AFS_SOLD))
        self.carried = replace(carried, **totals | {"stage": depth, "afs_cost": self._unsold_cost})
        self.requests = books.unpaid
        self.market.close()
        self._forget_sales()
        self.books = self._draw_up(self.requests)

    def shock(self, factor: float) -> None:
        self.close()
        self.market.close(factor)

    def inject(self, bank: int, amount: float) -> None:
        self.close()
        self._add(bank, cash=amount, injected=amount)

    def insure(self, bank: int, amount: float) -> None:
        amount = min(amount, self.sheets.uninsured[bank])
        self._add(bank, insured=amount, uninsured=-amount)

    def recognise(self, bank: int, amount: float | None) -> float:
        """Write HtM down, or move all of it to AfS with no dead-weight loss. Returns the loss."""
        self.close()
        htm = float(self.sheets.htm[bank])
        if amount is not None:
            loss = min(amount, htm)
            self._add(bank, htm=-loss, loss_remarking=loss)
            return loss
        value = htm * self.market.price
        self._add(bank, htm=-htm, afs=htm, afs_cost=value, loss_remarking=htm - value, remarked=htm)
        return htm - value

    def pledge(self, bank: int, limit: float, *, at_par: bool) -> float:
        """Lodge HtM, then AfS, as collateral for a credit line. Returns the line."""
        self.close()
        value = 1.0 if at_par else self.market.price
        htm = min(limit / value, self.sheets.htm[bank])
        afs = min(limit / value - htm, self.sheets.afs[bank])
        cost = self.carried.afs_cost[bank] * ratio(afs, self.sheets.afs[bank])
        line = float((htm + afs) * value)
        # Pledged HtM cannot be sold, so it is never re-marked: it counts as nonmarketable.
        self._add(bank, htm=-htm, nonmarketable=htm, pledged_htm=htm, credit_line=line)
        self._add(bank, afs=-afs, pledged=afs, afs_cost=-cost, pledged_cost=cost)
        return line

    def _add(self, bank: int, **changes: float) -> None:
        for name, change in changes.items():
            owner = "sheets" if hasattr(self.sheets, name) else "carried"
            column = getattr(getattr(self, owner), name).astype(float)
            column[bank] += change
            setattr(self, owner, replace(getattr(self, owner), **{name: column}))

    def _forget_sales(self) -> None:
        self._sold = np.zeros_like(self.requests)
        self._remark_price = np.zeros_like(self.requests)
        self.market.sold = 0.0

    def _trade(self, requests: np.ndarray) -> Outcome:
        """Clear the market, and note the price at the moment each AfS book runs out."""
        sheets, market, before = self.sheets, self.market, self.market.sold
        market.clear(sheets, requests)
        episode = outcome(sheets, market.quote, requests)
        crossing = (episode.sold > sheets.afs) & (self._sold <= sheets.afs)
        if crossing.any():
            moment = ratio(sheets.afs - self._sold, episode.sold - self._sold) * crossing
            price = market.impact.price_after(before + moment * (market.sold - before))
            self._remark_price = np.where(crossing, price, self._remark_price)
        self._sold = episode.sold
        return episode

    def _draw_up(self, requests: np.ndarray) -> Books:
        sheets, carried = self.sheets, self.carried
        episode = self._trade(requests)
        whole, quote, sold = carried.add_to(episode), self.market.quote, episode.sold
        loan, proceeds = borrowed(sheets, requests), quote.proceeds(sold)
        shortfall = np.maximum(requests - sheets.liquidity - proceeds, 0)
        unpaid = shortfall * (episode.stage == Stage.ILLIQUID)

        remarked = sold > sheets.afs
        converted = remarked * sheets.htm
        recovered = sheets.htm_recovery * converted
        unsold = sheets.afs + recovered - sold
        unit_cost = np.where(remarked, self._remark_price, ratio(carried.afs_cost, sheets.afs))
        self._unsold_cost = unsold * unit_cost
        cost_of_sales = carried.afs_cost + recovered * self._remark_price - self._unsold_cost

        cash = np.maximum(sheets.cash - requests, 0)
        afs = (unsold + sheets.pledged) * quote.mark
        assets = cash + afs + (sheets.htm - converted) + sheets.nonmarketable
        owed = funding(sheets, requests)
        equity = assets - (owed + unpaid)
        capital = equity + sheets.franchise * owed
        return Books(
            withdrawals=whole.withdrawals,
            paid=whole.withdrawals - unpaid,
            unpaid=unpaid,
            sold=whole.sold,
            proceeds=carried.proceeds + proceeds,
            price=np.full_like(cash, quote.mark),
            cash=cash,
            afs=afs,
            htm=sheets.htm - converted + carried.pledged_htm,
            nonmarketable=sheets.nonmarketable - carried.pledged_htm,
            assets=assets,
            insured=sheets.insured - carried.borrowed,
            uninsured=sheets.uninsured - requests,
            borrowed=carried.borrowed + loan,
            liabilities=owed + unpaid,
            equity=equity,
            franchise_value=sheets.franchise * owed,
            leverage=1 + ratio(owed, capital * whole.solvent, np.nan),
            stage=whole.stage,
            solvent=whole.solvent,
            remarked=remarked | (carried.remarked > 0),
            loss_sales=carried.loss_sales + cost_of_sales - proceeds,
            loss_markdown=self._unsold_cost + carried.pledged_cost - afs,
            loss_remarking=carried.loss_remarking + recovered * (1 - self._remark_price),
            loss_deadweight=carried.loss_deadweight + converted - recovered,
            injected=carried.injected,
            credit_line=sheets.credit_line - loan,
            pledged_afs=sheets.pledged * quote.mark,
            pledged_htm=carried.pledged_htm,
        )
