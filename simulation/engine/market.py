"""Where the banks' sales meet the price curves. One step's sales clear together."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import ratio
from ...model.balance_sheet import ROUNDING, sale_for
from ...model.impact import Prices, Quote
from ...model.markets import Markets
from .state import BankState

_NEWTON_ROUNDS = 30
_MAX_ROUNDS = 100_000


class Trade(NamedTuple):
    """Each bank's totals once its order is filled."""

    sold: np.ndarray
    raised: np.ndarray
    past_afs: np.ndarray
    """Whether its AfS book did not suffice."""


class Market:
    """In a pool, all sales share one average price, so a later sale reprices the earlier ones.

    In an order book, each step's sales take their own slice of the curve, for good. To a bank that
    has its markets to itself, the two are the same.
    """

    def __init__(self, markets: Markets, securities: np.ndarray, *, pooled: bool) -> None:
        self.markets = markets
        """The curves, with any shocks so far."""
        self._as_traded = markets
        """The same, with what earlier sales fetched counted in the average price."""
        shared = bool(markets.holdings.shares_a_market.any())
        self.pooled, self.order_book = shared and pooled, shared and not pooled
        """Both are false if no two banks share a market."""
        self.volumes = np.zeros(markets.holdings.markets)
        """Γ, in each market."""
        self._sizes = markets.holdings.total(securities)

    @property
    def prices(self) -> np.ndarray:
        return np.asarray(self.markets.curves.price_after(self.volumes))

    @property
    def price(self) -> float:
        """Over several markets, the mean, weighted by the securities that the banks began with."""
        return self.mean_of(self.prices)

    def mean_of(self, prices: np.ndarray) -> float:
        total = self._sizes.sum()
        return float(prices @ (self._sizes / total) if total else prices.mean())

    @property
    def marks(self) -> np.ndarray:
        return self.markets.marks(self.volumes)

    @property
    def marks_before_sales(self) -> np.ndarray:
        """What each bank's securities would be worth, after any shocks, had nobody sold."""
        return self.markets.marks(0 * self.volumes)

    @property
    def average_prices_fetched(self) -> np.ndarray:
        """For each bank, the average price of everybody's sales in its markets."""
        return np.asarray(self._as_traded.quote(self.volumes).average)

    def gain_on_sales(self) -> np.ndarray | float:
        """What a bank gains on each unit of cash that it raises from a pool.

        A unit sold fetches f̄, but was marked at f < f̄. A lone bank's sale gains nothing, since it
        also lowers the price of all the bank's earlier ones.
        """
        if not self.pooled:
            return 0.0
        quote = self.markets.quote(self.volumes)
        return np.maximum(1 - quote.mark / quote.average, 0) * self.markets.holdings.shares_a_market

    def shock(self, factors: np.ndarray) -> np.ndarray:
        """Multiply each curve by its factor. Returns the fall in each bank's average price f̄."""
        before = self.markets.quote(self.volumes).average
        self.markets = self.markets.shocked(0 * self.volumes, factors)
        self._as_traded = self._as_traded.shocked(self.volumes, factors)
        return np.subtract(before, self.markets.quote(self.volumes).average)

    def unwind(self, banks: np.ndarray) -> None:
        """Forget all sales in the markets of these banks."""
        self.volumes = self.volumes * (self.markets.holdings.total(1.0 * banks) == 0)

    def fill(self, bank: BankState, orders: np.ndarray) -> Trade:
        """Sell what it takes for each bank to raise its order, or else all that it has."""
        if self.pooled:  # every sale so far is made again
            sold, raised = 0.0, bank.shock_premium
            wanted = bank.raised - raised + orders
            prices, self.volumes = self._clear(self.markets, wanted, bank.saleable, self.volumes)
        elif self.markets.private:
            sold, raised, wanted = bank.sold, bank.raised, orders
            prices = self.markets.curves.resumed(self.volumes)
        else:
            sold, raised, wanted = bank.sold, bank.raised, orders
            ahead = self.markets.resumed(self.volumes)
            prices, _ = self._clear(ahead, wanted, bank.saleable - sold, 0 * self.volumes)
        trade = _sell(prices, wanted, bank, sold, raised)
        if not self.pooled:
            self.volumes = self.markets.holdings.total(trade.sold)
        return trade

    def _clear(
        self, markets: Markets, wanted: np.ndarray, stock: np.ndarray, volumes: np.ndarray
    ) -> tuple[Quote, np.ndarray]:
        """The volumes at whose average prices each bank raises what is wanted, or all it can.

        Selling to the last volumes' prices always closes in on them. Newton's method is quicker,
        but can cycle where banks run out, so it gets only the first rounds.
        """
        total = markets.holdings.total
        for round_ in range(_MAX_ROUNDS):
            quote = markets.quote(volumes)
            sales = np.minimum(wanted / quote.average, stock)
            offered = total(sales)
            unsettled = np.abs(offered - volumes) > ROUNDING * self._sizes
            if not unsettled.any():
                return quote, volumes
            if round_ < _NEWTON_ROUNDS:
                feedback = total(sales * (sales < stock) * (1 - quote.mark / quote.average))
                offered = volumes + (offered - volumes) / (1 - ratio(feedback, offered))
                offered = np.clip(offered, 0, total(stock))
            volumes = np.where(unsettled, offered, volumes)
        raise ArithmeticError("the market does not clear: its price curve is too steep")


def _sell(
    prices: Prices,
    wanted: np.ndarray,
    bank: BankState,
    sold: np.ndarray | float,
    raised: np.ndarray | float,
) -> Trade:
    saleable = bank.saleable
    afs, stock = bank.afs - sold, saleable - sold
    sale = sale_for(wanted, prices, afs, stock, bank.tolerance)
    past_afs, short = sale > afs, sale >= stock
    most = np.where(past_afs, saleable, bank.afs)
    total = np.minimum(sold + sale, most)
    if np.count_nonzero(short):
        total = np.where(short, most, total)
        wanted = np.where(short, prices.proceeds(stock), wanted)
    return Trade(total, raised + wanted, past_afs)
