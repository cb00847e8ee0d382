"""The depositors of all banks: they are shown the books, their requests are added up and paid."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ...model.arrays import Real
from .accounts import AccountArrays, Accounts
from .network import DepositorNetwork
from .signal import BankSignal


class Deposits:
    """Arguments and results are arrays over the banks."""

    def __init__(self, arrays: list[AccountArrays]) -> None:
        self.arrays = arrays
        rows = {b: Accounts(own, row) for own in arrays for row, b in enumerate(own.banks.tolist())}
        self.accounts = [rows[bank] for bank in range(len(rows))]
        self._requested = np.zeros(len(rows))
        self.views: dict[Accounts, View] = {}
        self.networks: dict[AccountArrays, DepositorNetwork] = {}
        self.woke = np.zeros(len(rows), bool)
        """Whether word of mouth woke anyone in this step."""

    def spread_news(self) -> None:
        for arrays, network in self.networks.items():
            self.woke[arrays.banks] = network.spread()

    def show(self, signal: BankSignal) -> None:
        self._signal = signal
        for view in self.views.values():
            view.show(signal)

    def requested_so_far(self) -> np.ndarray:
        for arrays in self.arrays:
            self._requested[arrays.banks] = arrays.requested_so_far()
        return self._requested

    def share_shortfall(self, shortfalls: np.ndarray) -> None:
        for arrays in self.arrays:
            arrays.share_shortfall(shortfalls[arrays.banks])

    def panic(self, mask: np.ndarray) -> None:
        for arrays in self.arrays:
            if mask[arrays.banks].any():
                arrays.panic(mask[arrays.banks])

    def settle(self, mask: np.ndarray) -> None:
        for arrays in self.arrays:
            arrays.settle(mask[arrays.banks])

    def view_of(self, accounts: Accounts) -> "View":
        """What the owners of these accounts are shown, from now on."""
        if accounts not in self.views:
            self.views[accounts] = View(accounts)
            self.views[accounts].show(self._signal)
        return self.views[accounts]


class View:
    """What one bank's depositors see as a step begins."""

    def __init__(self, accounts: Accounts) -> None:
        self._accounts, self._banks = accounts, accounts.arrays.banks[accounts.row]
        self.individuals: Sequence[Any] = ()
        """Empty for a crowd."""

    def show(self, signal: BankSignal) -> None:
        self.signal = signal.of(self._banks)
        if self.individuals:
            self.worried = Worried(self.individuals, self._accounts, self.signal.direction)


class Worried:
    """Individuals move one by one, but share the gap by their balances as the step began."""

    def __init__(self, depositors: Sequence[Any], accounts: Accounts, direction: Real) -> None:
        self._depositors, self._direction = depositors, direction
        everyone = accounts.row, slice(None)
        self._held = (
            accounts.arrays.movable_balances(everyone) * accounts.arrays.has_agent[everyone]
        )

    @cached_property
    def balances(self) -> np.ndarray:
        return self._held * [bool(depositor._moves()) for depositor in self._depositors]

    @cached_property
    def total(self) -> float:
        return float(self.balances.sum())

    @cached_property
    def ahead(self) -> np.ndarray:
        """For each depositor, the part of that total which moves before theirs."""
        thresholds = np.array([depositor.threshold for depositor in self._depositors])
        return balances_ahead(self.balances, self._direction, thresholds)


def balances_ahead(balances: np.ndarray, direction: Real, thresholds: Any) -> np.ndarray:
    """What those ahead in the queue hold. The most cautious withdraw first, and cancel last."""
    if np.ndim(thresholds) and np.count_nonzero(np.diff(thresholds) < 0):  # a rule has set them
        order = np.argsort(np.broadcast_to(thresholds, balances.shape), kind="stable")
        ahead = balances_ahead(np.take_along_axis(balances, order, -1), direction, 0.0)
        return np.take_along_axis(ahead, np.argsort(order), -1)
    ahead = np.zeros(balances.shape)
    np.cumsum(balances[..., :-1], axis=-1, out=ahead[..., 1:])
    if np.count_nonzero(direction < 0):
        behind = balances_ahead(balances[..., ::-1], 1, 0.0)[..., ::-1]
        return np.where(direction < 0, behind, ahead)
    return ahead
