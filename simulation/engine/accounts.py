"""One bank's uninsured accounts, as arrays in queue order.

Individual agents and crowds both act on these, so events, payouts and records are written once.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...model.arrays import Real, clip, ratio
from .setup import Population

DUST = 1e-9
"""A share of a deposit too small to count as a withdrawal, or as a balance."""


class Accounts:
    def __init__(self, population: Population) -> None:
        self.thresholds = population.thresholds
        self.opening = population.deposits
        self.deposits = population.deposits
        """What each could withdraw in all: the opening balance, less any part since insured."""
        self.balances = population.deposits.copy()
        """What each has not asked for."""
        self.awake = population.awake.copy()
        self.sleepers = len(population) - np.count_nonzero(self.awake)
        self.unpaid: np.ndarray | None = None
        self.firm: Real = None
        """In an unsettled panic, the requests that cannot be cancelled. None once settled."""
        self.flow = 0.0
        """Net requests that the bank has not yet collected."""
        self._untouched = True
        self._latest = np.zeros(len(population))
        """This step's requests, unless it is `_stale`: then there are none, whatever it holds."""
        self._stale = False
        self._left: tuple[slice, float] | None = None
        """What a compiled loop left in the accounts that it moved, until anything else moves."""

    def __len__(self) -> int:
        return len(self.balances)

    @property
    def requested(self) -> np.ndarray:
        return self.deposits - self.balances

    def uncommitted(self) -> np.ndarray:
        """What each has not withdrawn for good, in an array that later steps leave alone."""
        if self.firm is not None:
            return self.deposits - self.firm
        return self.deposits if self._untouched else self.balances.copy()

    def stakes(self, who: int | slice) -> Real:
        """What the awake can move: their balance or, in a panic, their request."""
        stakes = self.balances[who]
        if self.firm is not None:
            stakes = np.maximum(self.deposits[who] - self.firm[who] - stakes, 0)
        return stakes * self.awake[who] if self.sleepers else stakes

    def total_stakes(self, who: slice) -> float:
        if self._all_at_stake and self._left and self._left[0] == who:
            return self._left[1]
        return float(self.stakes(who).sum())

    def lodge(self, who: int | slice, amounts: Real) -> None:
        """Take requests, or with amounts below zero, cancel them."""
        self._freshen()
        self._latest[who] += amounts
        self.balances[who] -= amounts
        self._note(amounts.sum() if isinstance(who, slice) else amounts)

    def lodge_with(self, loop: Callable[..., Any], notice: Any, who: slice, ahead: Real) -> None:
        """Let a compiled `rule.lodge_all` work out these depositors' requests and take them."""
        stakes = None if self._all_at_stake else self.stakes(who)
        keep = 0.0 if self._stale else 1.0  # the loop wipes as it goes, which saves a pass
        self._freshen(but=who)
        arrays = self.thresholds[who], stakes, ahead, self.balances[who], self._latest[who]
        total, left = loop(notice, *arrays, keep)
        self._note(total)
        self._left = who, left

    def collect(self) -> float:
        flow, self.flow = self.flow, 0.0
        return flow

    def wake(self, who: np.ndarray) -> bool:
        """Wake those in a mask. Returns whether any was asleep."""
        self.awake |= who
        before, self.sleepers = self.sleepers, len(self) - np.count_nonzero(self.awake)
        return bool(self.sleepers < before)

    def panic(self) -> None:
        """Everyone who is awake asks for everything, but may still think again."""
        self.firm = np.zeros(len(self))
        self.lodge(slice(None), self.balances * self.awake)

    def force(self, amount: float) -> float:
        """Empty accounts from the front of the queue, the awake first. Returns the total."""
        free, taken = self.uncommitted(), np.zeros(len(self))
        for group in self.awake, ~self.awake:
            held = free * group
            taken += clip(amount - taken.sum() - (np.cumsum(held) - held), 0, held)
        self.wake(taken > DUST * free)
        total = float(taken.sum())
        if self.firm is not None:
            self.firm += taken
            taken = np.maximum(self.firm - self.requested, 0)
        self.lodge(slice(None), taken)
        return total

    def insure(self, share: float) -> float:
        """Make part of each balance safe, dropping any request for it. Returns the total."""
        covered = share * self.uncommitted()
        if self.firm is not None:
            self.lodge(slice(None), -share * (self.requested - self.firm))
        self.deposits = self.deposits - covered
        self.balances, self._left = np.maximum(self.balances - covered, 0), None
        return float(covered.sum())

    def pay(self, shortfall: float) -> None:
        """Meet the requests that stand, all but `shortfall`, which their owners bear pro rata."""
        if not shortfall:
            self.unpaid = None
        elif self.firm is not None:
            self.unpaid = self.requested * ratio(shortfall, self.requested.sum())
        else:
            self._freshen()
            claims = self._latest.copy() if self.unpaid is None else self.unpaid + self._latest
            total = claims.sum()
            if shortfall > total * (1 + DUST):  # pooled sales were repriced after they paid out
                paid = self.requested - claims
                claims += paid * ratio(shortfall - total, paid.sum())
            else:
                claims *= shortfall / total
            self.unpaid = claims
        self._stale = True

    @property
    def _all_at_stake(self) -> bool:
        return not self.sleepers and self.firm is None

    def _freshen(self, but: slice = slice(0, 0)) -> None:
        if self._stale:
            self._latest[: but.start] = self._latest[but.stop :] = 0
            self._stale = False

    def _note(self, total: float) -> None:
        self.flow += float(total)
        self._untouched, self._left = False, None
