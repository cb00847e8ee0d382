"""What depositors can see of their bank as a step begins."""

from typing import Any, NamedTuple

import numpy as np

from ...model.arrays import clip
from .ledger import Ledger
from .status import BankStatus


class BankSignal(NamedTuple):
    """Numbers for one bank, or arrays for several."""

    assets: Any
    """What is left once all requests so far are paid, with any franchise value."""
    equity: Any
    """With any franchise value."""
    tolerance: Any
    speed: Any
    direction: Any
    """1 when depositors may withdraw, −1 when they may cancel, and 0 unless the bank is open."""
    capital_lost_per_withdrawal: Any = 0.0
    """At today's prices: the franchise value of a deposit, less any gain from selling in a pool."""
    largest_gap: Any = np.inf
    """A gap so large that it stands for everything."""
    credit: Any = 0.0
    """Withdrawals that the central bank would fund, which leave leverage where it is."""
    before_credit: Any = 0.0
    """What moves before that credit does: the cash or, when cancelling, what sales would raise."""
    loses_capital: bool = False
    has_credit: bool = False
    """Whether any bank has those terms. If none has, the gap needs no adjusting."""

    def adjust_gap(self, gap: Any, threshold: Any) -> Any:
        """Allow for withdrawals that do not lower leverage one for one.

        One that costs capital c lowers the gap by only 1 − (λ − 1)c, and if that is not above zero,
        nothing short of everything will do. One that is paid by borrowing does not lower it at all.
        """
        if self.loses_capital:
            relief = np.maximum(1 - (threshold - 1) * self.capital_lost_per_withdrawal, 1e-30)
            gap = clip(gap / relief, -self.largest_gap, self.largest_gap)
        if self.has_credit:
            borrows = self.direction * gap > self.before_credit + self.tolerance * threshold
            gap = gap + self.direction * self.credit * borrows
        return gap

    def reassures(self, threshold: Any) -> Any:
        """Whether leverage is below this threshold."""
        return threshold * self.equity - self.assets > self.tolerance * threshold

    def of(self, banks: Any) -> "BankSignal":
        """One bank's signal, or a column of several."""
        if not banks.ndim:
            return self._make([f.item(banks) if type(f) is np.ndarray else f for f in self])
        return self._make([f[banks, None] if type(f) is np.ndarray else f for f in self])


def read_signal(ledger: Ledger, status: BankStatus, speed: np.ndarray) -> BankSignal:
    """What the books now show the depositors of each bank."""
    bank, settled = ledger.state, ledger.settled
    funding, capital = bank.funding, bank.capital
    direction = np.where(settled, 1.0, -1.0) * status.is_open
    signal = BankSignal(funding + capital, capital, bank.tolerance, speed, direction)
    # A sale in a pool lowers leverage faster than paying out does. Depositors who ignored that
    # would overshoot.
    lost = bank.franchise - ledger.market.gain_on_sales()
    if np.count_nonzero(lost):
        rounding = abs(lost) < 1e-14  # as between the mark and the average of a flat price curve
        largest = np.where(rounding, np.inf, funding + abs(capital))
        signal = signal._replace(
            loses_capital=True, capital_lost_per_withdrawal=lost, largest_gap=largest
        )
    if np.count_nonzero(bank.line):
        cash = bank.resources - bank.withdrawals
        from_sales = bank.withdrawals - bank.funds - bank.line
        signal = signal._replace(
            has_credit=True,
            credit=np.where(settled, bank.line - bank.borrowed, bank.borrowed),
            before_credit=np.maximum(np.where(settled, cash, from_sales), 0),
        )
    return signal
