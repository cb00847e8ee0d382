"""One bank with very many depositors, moved a part at a time so that memory stays small.

Above `COMPILE_ABOVE` depositors, a compiled loop does the same arithmetic in one pass. It is the
one place where the standard rule is written a second time. So in every step it is tried against
`Depositor.step` on a sample, and is used only if the two agree.
"""

import hashlib
import marshal
from bisect import bisect_left
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ...model.arrays import clip
from .accounts import AccountArrays
from .crowd import StandardCrowd
from .signal import BankSignal

CELLS = 16_384
"""Accounts that are moved at a time, so that the working arrays stay in the processor's cache."""
COMPILE_ABOVE = 400_000
_SAMPLE = 16

_adjust_gap = BankSignal.adjust_gap
_INLINED = clip, _adjust_gap


class LargeAccounts(AccountArrays):
    """Each pass over so many accounts counts, so it sums and wipes them only when it must."""

    total: np.ndarray | None = None
    """What `requested_so_far` last gave, until a balance changes."""
    subtotals: np.ndarray | None = None
    """Likewise, the balances in each of the groups that begin at `starts`."""
    all_paid = True
    """While this holds there are no claims, whatever `claims` still shows."""

    def __init__(self, banks: list[int], populations: list[Any]) -> None:
        super().__init__(banks, populations)
        self.starts = np.arange(0, self.balances.size, 4096)

    def request(self, amounts: Any, who: Any) -> None:
        self.wipe_paid_claims()
        super().request(amounts, who)
        self.total = self.subtotals = None

    def balances_in_groups(self, starts: np.ndarray) -> np.ndarray:
        if self.subtotals is None or starts is not self.starts:
            self.starts, self.subtotals = starts, np.add.reduceat(self.balances[0], starts)
        return self.subtotals

    def requested_so_far(self) -> np.ndarray:
        if self.total is None:
            self.total = super().requested_so_far()
        return self.total

    def share_shortfall(self, shortfalls: np.ndarray) -> None:
        if shortfalls.item():
            self.wipe_paid_claims()
            super().share_shortfall(shortfalls)
        else:
            self.shortfalls, self.all_paid = shortfalls, True

    def insure(self, covered: np.ndarray, row: int) -> None:
        super().insure(covered, row)
        self.total = self.subtotals = None

    def wipe_paid_claims(self, but: slice = slice(0, 0)) -> None:
        if self.all_paid:
            self.claims[:, : but.start] = self.claims[:, but.stop :] = 0
        self.all_paid = False


class LargeCrowd(StandardCrowd):
    """`_who` is the part that is being moved."""

    _arrays: Any
    _woke_up = False
    _sampled: list[Any] | None = None
    _left: tuple[range, np.ndarray, float] | None = None
    """The last compiled step's movers, the bank's total then, and what those movers had left."""

    def step(self) -> None:
        movers = self._movers()
        parts = [slice(start, min(start + CELLS, movers.stop)) for start in movers[::CELLS]]
        if self._arrays.in_turn:
            self._take_turns(parts[:: -1 if self.bank_signal.direction < 0 else 1])
            return
        if self._left and self._left[0] == movers and self._left[1] is self._arrays.total:
            self._total = self._left[2]
        else:
            self._total = sum(map(self._movable, parts))
        if self._total > 0 and not self._ran_compiled(movers):
            for part in parts:
                self._step_part(part)

    def withdraw(self, amount: Any) -> None:
        if self._sampled is None:
            self._request(amount)
        else:
            self._sampled.append(amount)

    def _step_part(self, part: slice) -> None:
        everyone, self._who = self._who, (0, part)
        super().step()
        self._who = everyone

    def _movable(self, part: slice) -> float:
        return float(self._if_awake(part).sum())

    def _if_awake(self, part: slice) -> np.ndarray:
        return self._arrays.movable_balances((0, part)) * self._arrays.awake[0, part]

    def _all_worried_balances(self, own: Any) -> float:
        return self._total

    def _balances_ahead(self, own: Any) -> Any:
        return self._total + super()._balances_ahead(own)

    def _movers(self) -> range:
        """The worried are at the front of the queue, and the reassured at the back."""
        bank, thresholds = self.bank_signal, self._arrays.thresholds

        def moves(place: int) -> bool:
            level = thresholds.item(place)
            return bank.reassures(level) if bank.direction < 0 else self.sees_leverage_above(level)

        places = range(thresholds.size if bank.direction else 0)
        if bank.direction < 0:
            return places[bisect_left(places, True, key=moves) :]
        return places[: bisect_left(places, True, key=lambda place: not moves(place))]

    def _take_turns(self, parts: list[slice]) -> None:
        """Once a part with money to move has moved none, the gap has been shared out."""
        self._total = 0.0
        for part in parts:
            before = self._movable(part)
            self._step_part(part)
            if before and self._movable(part) == before:
                return
            self._total += before

    def _ran_compiled(self, movers: range) -> bool:
        arrays, who = self._arrays, slice(movers.start, movers.stop)
        loop = compiled_loop() if arrays.balances.size > COMPILE_ABOVE else None
        if not loop:
            return False
        all_movable = arrays.committed is None and self._all_awake()
        movable = None if all_movable else self._if_awake(who)
        columns = arrays.thresholds[0, who], movable, arrays.balances[0, who], arrays.claims[0, who]
        if not self._agrees_with_step(loop, movers.start, *columns[:3]):
            return False
        before, keep = arrays.requested_so_far(), 1.0 - arrays.all_paid
        arrays.wipe_paid_claims(but=who)  # the loop wipes the rest as it goes, which saves a pass
        edges = np.clip(np.append(arrays.starts, movers.stop) - movers.start, 0, len(movers))
        asked, left = loop(self.bank_signal, self._total, *columns, keep, edges)
        arrays.total = before + asked.sum()
        if arrays.subtotals is not None:
            arrays.subtotals = np.maximum(arrays.subtotals - asked, 0)
        self._left = (movers, arrays.total, left) if all_movable else None
        return True

    def _all_awake(self) -> bool:
        """Nobody falls asleep again, so once this holds, it is not asked again."""
        self._woke_up = self._woke_up or bool(self._arrays.awake.all())
        return self._woke_up

    def _agrees_with_step(
        self, loop: Callable[..., Any], first: int, thresholds: Any, movable: Any, balances: Any
    ) -> bool:
        """Try both on a few depositors who have money to move, without moving any."""
        money = balances if movable is None else movable
        start = 0 if money[0] else int(np.argmax(money > 0))
        few = slice(start, min(start + _SAMPLE, len(money)))
        self._sampled = sampled = []
        self._step_part(slice(first + few.start, first + few.stop))
        self._sampled = None
        by_step, by_loop = clip(sum(sampled), -money[few], money[few]), np.zeros(len(money[few]))
        sample = thresholds[few], movable if movable is None else movable[few], balances[few].copy()
        loop(self.bank_signal, self._total, *sample, by_loop, 0.0, np.array([0, len(by_loop)]))
        return bool((abs(by_step - by_loop) <= 1e-12 * money[few]).all())


@cache
def compiled_loop() -> Callable[..., Any] | None:
    """The standard rule and its requests as machine code, or None where Numba is not to be had."""
    try:
        import numba
        from numba.extending import register_jitable
    except ImportError:
        return None
    # Free to reorder sums and to assume finite numbers, the compiler can work on several at once.
    options: dict[str, Any] = {"fastmath": {"reassoc", "nnan", "nsz"}, "error_model": "numpy"}
    for function in _INLINED:
        register_jitable(forceinline=True, **options)(function)
    try:
        return numba.njit(cache=True, **options)(_loop(fingerprint()))
    except RuntimeError:  # there is nowhere to keep the cache
        return numba.njit(**options)(_loop(0))


def fingerprint() -> int:
    """Changes with any of the code that the loop takes in from other files."""
    code = [(f.__code__.co_code, f.__code__.co_consts, f.__code__.co_names) for f in _INLINED]
    digest = hashlib.sha256(marshal.dumps((code, BankSignal._fields), 0)).digest()
    return int.from_bytes(digest[:7])


def _loop(version: int) -> Callable[..., tuple[np.ndarray, float]]:
    """Numba's cache watches this file alone, but is also keyed on what a closure holds."""

    def request_all(
        bank: BankSignal,
        total: float,
        thresholds: np.ndarray,
        movable: np.ndarray | None,
        balances: np.ndarray,
        claims: np.ndarray,
        keep: float,
        edges: np.ndarray,
    ) -> tuple[np.ndarray, float]:
        """Returns what is asked for between each pair of `edges`, and all that is left.

        `movable` is None if it is the balances.
        """
        all_asked, all_left = np.zeros(len(edges) - 1), 0.0 * version
        pace = bank.direction * bank.speed / total
        for group in range(len(all_asked)):
            asked = left = 0.0
            for i in range(np.uint64(edges[group]), np.uint64(edges[group + 1])):
                balance = balances[i] if movable is None else movable[i]
                gap = _adjust_gap(bank, bank.assets - thresholds[i] * bank.equity, thresholds[i])
                amount = bank.direction * np.minimum(pace * gap, 1.0) * balance
                balances[i] -= amount
                claims[i] = keep * claims[i] + amount
                asked += amount
                left += balances[i]
            all_asked[group] = asked
            all_left += left
        return all_asked, all_left

    return request_all
