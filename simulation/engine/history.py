"""What a run remembers of each step, in memory that stays bounded however large the run."""

from collections.abc import Callable, Sequence
from copy import copy
from functools import partial
from operator import is_
from typing import Any, NamedTuple

import numpy as np

from .accounts import Accounts
from .books import draw_up
from .large_crowd import LargeAccounts
from .state import BankState
from .status import Status

MAX_ROWS = 200_000
"""Past this many rows of books, only every second step is kept, then every fourth, and so on."""
MAX_IDLE_ROWS = 10_000
FIRST_STEPS = 12
"""These are always kept, since most of a run happens in them."""
MAX_GROUPS = 400
"""A bank with more depositors has them recorded in this many groups of neighbours in the queue."""
MAX_SNAPSHOTS = 600
"""Past this many records of the depositors, a step with an event gets no extra one."""
MAX_DETAILED_BANKS = 24
"""With more banks, depositors are recorded at the end alone."""

Columns = dict[str, Any]
Snapshot = tuple[np.ndarray, ...]


class _Frame(NamedTuple):
    step: int
    notable: bool
    state: BankState
    settled: np.ndarray
    status: np.ndarray
    thresholds: np.ndarray
    cost_to_lenders: np.ndarray
    volumes: np.ndarray
    curves: Any


class Groups:
    """Sums over runs of neighbouring accounts."""

    def __init__(self, accounts: Accounts, most: int) -> None:
        self._accounts = accounts
        count = min(len(accounts), most)
        self.starts = np.arange(count) * len(accounts) // count
        self.sizes = np.diff(self.starts, append=len(accounts))
        self._nothing = np.zeros(count)
        self._sources: tuple[Any, ...] = ()
        self._lasting: tuple[np.ndarray, ...] = ()

    def snapshot(self) -> Snapshot:
        """All that `columns` needs to know of this moment."""
        accounts, arrays = self._accounts, self._accounts.arrays
        unpaid = self._nothing if accounts.unpaid is None else self._sum(accounts.unpaid)
        # These are replaced at times. Only thresholds that are assigned are changed in place.
        sources = arrays.thresholds, accounts.rule_thresholds, arrays.deposits, arrays.awake
        kept = self._sources and all(map(is_, sources, self._sources))
        if not kept or (arrays.thresholds_assigned and accounts.rule_thresholds is None):
            own = accounts.thresholds, accounts.deposits, accounts.awake
            self._sources, self._lasting = sources, tuple(map(self._sum, own))
        if isinstance(arrays, LargeAccounts):
            return arrays.balances_in_groups(self.starts), unpaid, *self._lasting
        return self._sum(accounts.balances), unpaid, *self._lasting

    def columns(self, snapshots: Sequence[Snapshot]) -> Callable[[], Columns]:
        """A function that gives arrays of moments by groups, and needs nothing of the model."""
        return partial(_columns, snapshots, self.sizes, self._sum(self._accounts.opening))

    def _sum(self, values: np.ndarray) -> np.ndarray:
        if len(values) == len(self.starts):
            return values.astype(float)
        if values.dtype == bool and values.all():
            return self.sizes
        return np.add.reduceat(values, self.starts, dtype=float)


def _columns(snapshots: Sequence[Snapshot], sizes: np.ndarray, opening: np.ndarray) -> Columns:
    balance, unpaid, thresholds, deposits, awake = map(np.array, zip(*snapshots, strict=True))
    return {
        "count": np.tile(sizes, (len(balance), 1)),
        "threshold": thresholds / sizes,
        "balance": balance,
        "requested": np.maximum(deposits - balance, 0),
        "guaranteed": opening - deposits,
        "unpaid": unpaid,
        "awake": awake.astype(int),
    }


class History:
    def __init__(self, model: Any) -> None:
        self._model, self._accounts = model, model.deposits.accounts
        self._banks = len(self._accounts)
        self.detailed = self._banks <= MAX_DETAILED_BANKS
        self._groups = [Groups(own, MAX_GROUPS) for own in self._accounts if self.detailed]
        self._frames: list[_Frame] = []
        self._stride, self._seen = 1, 0
        self._snapshots: list[tuple[int, list[Snapshot]]] = []

    def record(self, step: int) -> None:
        """Note the books and the depositors. A step with an event or a milestone is always kept."""
        model = self._model
        fired = not step or bool(np.count_nonzero(model.schedule.fired))
        rules = model.rules
        # A rule that draws its thresholds will draw others once the run has begun.
        chosen = rules.depositors and rules.note_thresholds(np.s_[:], unless_drawn=not step)
        if fired or chosen or any(a.thresholds_assigned for a in model.deposits.arrays):
            self._thresholds = self._threshold_range()
        self._keep(step, notable=fired or (self.detailed and model.milestones.latest == step))

    def record_idle(self, steps: range) -> None:
        """Note steps in which nothing moved: all of them, or if they are very many, the last."""
        long = len(steps) * self._banks > MAX_IDLE_ROWS
        for step in steps[-1:] if long else steps:
            self._keep(step, notable=long)

    def until(self, step: int) -> "History":
        """Without a tail in which nothing happened: the present state counts as this step's."""
        short, self._thresholds = copy(self), self._threshold_range()
        short._frames = [*(f for f in self._frames if f.step < step), self._frame(step, True)]
        earlier = [snapshot for snapshot in self._snapshots if snapshot[0] < step]
        short._snapshots = [*earlier, self._snapshot(step)] if self._groups else []
        return short

    def _keep(self, step: int, *, notable: bool) -> None:
        notable = notable or step <= FIRST_STEPS
        if notable or step % self._stride == 0:
            self._frames.append(self._frame(step, notable))
        self._seen += 1
        if self._seen // self._stride * self._banks > MAX_ROWS:
            self._stride *= 2
            self._frames = [f for f in self._frames if f.notable or f.step % self._stride == 0]
        # Depositors are kept for the first 200 steps, then at intervals that grow by 1%.
        if self._groups and (notable or step <= 200 or step >= 1.01 * self._snapshots[-1][0]):
            if len(self._snapshots) > MAX_SNAPSHOTS and step < 1.01 * self._snapshots[-2][0]:
                self._snapshots.pop()
            self._snapshots.append(self._snapshot(step))

    def _frame(self, step: int, notable: bool) -> _Frame:
        ledger, market = self._model.ledger, self._model.market
        banks = ledger.state, ledger.settled, self._model.status.of_banks, self._thresholds
        costs = self._model.interbank.cost_to_lenders
        return _Frame(step, notable, *banks, costs, market.volumes, market.markets.curves)

    def _snapshot(self, step: int) -> tuple[int, list[Snapshot]]:
        return step, [groups.snapshot() for groups in self._groups]

    def _threshold_range(self) -> np.ndarray:
        """Each bank's lowest threshold, and its highest."""
        ends = np.empty((2, self._banks))
        for arrays in self._model.deposits.arrays:
            ends[:, arrays.banks] = arrays.thresholds[:, [0, -1]].T
        for bank, own in enumerate(self._accounts):
            if not own.in_queue_order:
                ends[:, bank] = own.thresholds.min(), own.thresholds.max()
        return ends

    @property
    def steps(self) -> np.ndarray:
        return np.array([frame.step for frame in self._frames])

    def books(self) -> Columns:
        """Arrays of recorded steps by banks, named as in steps.csv."""
        _, _, states, settled, statuses, thresholds, costs, *_ = zip(*self._frames, strict=True)
        books = draw_up(BankState._make(map(np.array, zip(*states, strict=True))))._asdict()
        lowest, highest = np.stack(thresholds, axis=1)
        flags = {"settled": np.array(settled), "suspended": np.array(statuses) == Status.SUSPENDED}
        flags["closed"] = np.array(statuses) == Status.CLOSED
        books["cost_to_lenders"] = np.array(costs)
        return books | flags | {"lowest_threshold": lowest, "highest_threshold": highest}

    def prices(self) -> Columns:
        """Arrays of recorded steps by markets."""
        prices = [frame.curves.price_after(frame.volumes) for frame in self._frames]
        return {"price": np.array(prices), "sold": np.array([f.volumes for f in self._frames])}

    def depositors(self) -> tuple[np.ndarray, list[Callable[[], Columns]]]:
        """The steps at which depositors were recorded, and for each bank, those steps by groups."""
        steps = np.array([step for step, _ in self._snapshots])
        return steps, [
            groups.columns([snapshots[bank] for _, snapshots in self._snapshots])
            for bank, groups in enumerate(self._groups)
        ]
