"""The uninsured accounts: what each depositor holds, has asked for, and is still owed.

Banks with the same number and kind of depositors share one set of arrays, with a row for each
bank. Each row is in queue order: by rising threshold.
"""

from typing import Any

import numpy as np

from ...model.arrays import ratio
from ..config.depositors import Population

DUST = 1e-9
"""A share of a deposit too small to count as a withdrawal, or as a balance."""


class AccountArrays:
    """`who` is a row and a place, either of which may be a slice."""

    def __init__(self, banks: list[int], populations: list[Population]) -> None:
        self.banks = np.array(banks)
        """For each row, its bank's place in the model."""
        self.in_turn = populations[0].in_turn
        self.opening = _rows([p.deposits for p in populations])
        self.deposits = self.opening
        """What each could withdraw in all: the opening balance, less any part since insured."""
        self.balances = self.deposits.copy()
        """What each has not asked for."""
        self.claims = np.zeros(self.balances.shape)
        """What each has asked for and not been paid."""
        self.shortfalls = np.zeros(len(banks))
        """What each bank left unpaid at its last payout."""
        self.thresholds = _rows([p.thresholds for p in populations])
        self.alike = all(p.alike for p in populations)
        """Whether at each bank, all depositors have one threshold."""
        self.thresholds_assigned = False
        self.awake = _rows([p.awake for p in populations])
        self.has_agent = np.zeros(self.balances.shape, bool)
        """False for an account whose agent has been removed from the model."""
        self.outflows: Any = np.zeros(self.balances.shape) if populations[0].network else None
        """What `outflow` events have taken from each, which is no news to their neighbours."""
        self.panicking = np.zeros((len(banks), 1), bool)
        self.committed: Any = None
        """While any of these banks is in a panic, the requests that cannot be cancelled."""
        self._deposited = self.balances.sum(axis=1)

    # A step.

    def movable_balances(self, who: Any) -> Any:
        """What each can move: their balance or, in a panic, the request that they may cancel."""
        if self.committed is None:
            return self.balances[who]
        cancellable = np.maximum(self.deposits[who] - self.committed[who] - self.balances[who], 0)
        panicking = self.panicking[who[0]] if type(who[0]) is slice else self.panicking.item(who[0])
        return np.where(panicking, cancellable, self.balances[who])

    def request(self, amounts: Any, who: Any) -> None:
        """Take requests, or with amounts below zero, cancel them."""
        self.balances[who] -= amounts
        self.claims[who] += amounts

    def requested_so_far(self) -> np.ndarray:
        """All that each bank's depositors have asked for so far."""
        return self._deposited - np.add.reduce(self.balances, axis=1)

    def share_shortfall(self, shortfalls: np.ndarray) -> None:
        """The claims are paid, all but each bank's shortfall, which their owners bear pro rata."""
        self.shortfalls, claims, short = shortfalls, self.claims, shortfalls[:, None]
        if not np.count_nonzero(shortfalls):
            claims.fill(0)
            return
        if self.committed is not None:  # nothing is paid for good until the panic settles
            np.subtract(self.deposits, self.balances, out=claims, where=self.panicking)
        total = claims.sum(axis=1, keepdims=True)
        share = ratio(short, total)
        # A pool can lower what past sales fetched, and so take back some of what was paid.
        if np.count_nonzero(repriced := short > total * (1 + DUST)):
            paid = self.deposits - self.balances - claims
            claims += paid * (ratio(short - total, paid.sum(axis=1, keepdims=True)) * repriced)
            share[repriced] = 1.0
        claims *= share

    # A panic.

    def panic(self, rows: np.ndarray) -> None:
        """In this mask, everyone who is awake asks for everything, but may still think again."""
        self.committed, self.panicking = np.zeros(self.balances.shape), rows[:, None]
        self.request(self.balances * (self.awake & self.panicking), np.s_[:, :])

    def settle(self, rows: np.ndarray) -> None:
        self.panicking = self.panicking & ~rows[:, None]
        if not self.panicking.any():
            self.committed = None

    # What events and rules change. The config's arrays are shared, so these make new ones.

    def insure(self, covered: np.ndarray, row: int) -> None:
        self.balances[row] = np.maximum(self.balances[row] - covered, 0)
        self.deposits = self.deposits.copy()
        self.deposits[row] -= covered
        self._deposited = self.deposits.sum(axis=1)

    def wake(self, woken: np.ndarray, rows: Any) -> None:
        self.awake = self.awake.copy()
        self.awake[rows] |= woken

    def shift_thresholds(self, change: float, row: int) -> None:
        self.thresholds = self.thresholds.copy()
        self.thresholds[row] += change

    def assign_thresholds(self, values: Any, who: Any) -> None:
        """For a rule that sets its depositors' thresholds. They may then be out of order."""
        if not self.thresholds_assigned:
            self.thresholds = self.thresholds.copy()
            self.thresholds_assigned, self.alike = True, False
        self.thresholds[who] = values


class Accounts:
    """One bank's row of the arrays, or for an agent that stands for many banks, all the rows."""

    def __init__(self, arrays: AccountArrays, row: Any) -> None:
        self.arrays, self.row = arrays, row
        self.rule_thresholds: np.ndarray | None = None
        """What a rule that overrides `threshold` gave when it was last asked."""

    def __len__(self) -> int:
        return self.arrays.balances.shape[1]

    @property
    def thresholds(self) -> np.ndarray:
        chosen = self.rule_thresholds
        return self.arrays.thresholds[self.row] if chosen is None else chosen

    @property
    def in_queue_order(self) -> bool:
        """Whether the thresholds still rise along the row, as the config's do."""
        return self.rule_thresholds is None and not self.arrays.thresholds_assigned

    @property
    def opening(self) -> np.ndarray:
        return self.arrays.opening[self.row]

    @property
    def deposits(self) -> np.ndarray:
        return self.arrays.deposits[self.row]

    @property
    def balances(self) -> np.ndarray:
        return self.arrays.balances[self.row]

    @property
    def requested(self) -> np.ndarray:
        return self.deposits - self.balances

    @property
    def awake(self) -> np.ndarray:
        return self.arrays.awake[self.row]

    @property
    def unpaid(self) -> np.ndarray | None:
        """What each is owed since the last payout, or None if all were paid."""
        return self.arrays.claims[self.row] if self.arrays.shortfalls[self.row] else None

    @property
    def panicking(self) -> bool:
        return self.arrays.panicking.item(self.row)

    def uncommitted(self) -> np.ndarray:
        """What each has not withdrawn for good, in an array that later steps leave alone."""
        if self.panicking:
            return self.deposits - self.arrays.committed[self.row]
        return self.balances.copy()


def _rows(arrays: list[np.ndarray]) -> np.ndarray:
    """One bank may have millions of depositors, so its array is not copied."""
    return arrays[0][None] if len(arrays) == 1 else np.array(arrays)
