"""The one market in which all banks sell."""

import numpy as np

from ...model import BalanceSheet
from ...model.balance_sheet import ROUNDING
from ...model.impact import Impact, Quote


class Market:
    """Prices for an *episode*: a stretch of the run whose sales all fetch one average price.

    Pooled settlement makes the whole run one episode. An order book makes each step one.
    """

    def __init__(self, impact: Impact) -> None:
        self.impact = impact
        """The price curve from the start of this episode."""
        self.sold = 0.0
        """Γ, in this episode."""

    @property
    def price(self) -> float:
        return float(self.impact.price_after(self.sold))

    @property
    def quote(self) -> Quote:
        return Quote(mark=self.price, fetch=float(self.impact.average_price(self.sold)))

    def clear(self, sheets: BalanceSheet, requests: np.ndarray) -> None:
        """Find the total sale at whose average price each bank raises its need, or all it can."""
        need = requests - sheets.liquidity
        selling = need > sheets.tolerance
        need, saleable = need[selling], sheets.saleable[selling]

        def surplus(total: float) -> float:
            return total - np.minimum(need / self.impact.average_price(total), saleable).sum()

        most = float(saleable.sum())
        if need.sum() < self.impact.proceeds(most):
            most = float(self.impact.quantity_for(need.sum()))
        if surplus(most) <= ROUNDING * most:
            self.sold = most
        else:  # some banks run out of securities while others do not
            from scipy.optimize import brentq

            self.sold = float(np.asarray(brentq(surplus, 0, most, xtol=ROUNDING * most / 100)))

    def close(self, factor: float = 1.0) -> None:
        """End the episode, and multiply all later prices by `factor`."""
        self.impact, self.sold = self.impact.resumed(self.sold, factor), 0.0
