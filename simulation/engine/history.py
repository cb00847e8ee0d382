"""What a run remembers of each step, in memory that stays bounded however large the run."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...model import Stage
from .accounts import Accounts
from .agents import Bank
from .books import Books
from .ledger import Ledger
from .setup import Setup

MILESTONES = ("cash_gone", "htm_remarked", "insolvent", "illiquid")
MAX_ROWS = 200_000
"""Past this many rows of books, only every second step is kept, then every fourth, and so on."""
FIRST_STEPS = 12
"""These are always kept, since most of a run happens in them."""
MAX_GROUPS = 400
"""A bank with more depositors has them recorded in this many groups of neighbours in the queue."""
MAX_DETAILED_BANKS = 24
"""With more banks, depositors are recorded at the end alone."""

_EXTRAS = ("settled", "suspended", "lowest_threshold", "highest_threshold")
_FLAGS = ("settled", "suspended", "solvent", "remarked")


class _Frame(NamedTuple):
    step: int
    notable: bool
    values: np.ndarray


class Groups:
    """Sums over runs of neighbouring accounts."""

    def __init__(self, accounts: Accounts, most: int) -> None:
        self._accounts = accounts
        count = min(len(accounts), most)
        self.starts = np.arange(count) * len(accounts) // count
        self.sizes = np.diff(self.starts, append=len(accounts))
        self._opening = self._sum(accounts.opening)
        self._kept: dict[str, tuple[object, np.ndarray]] = {}

    def measure(self) -> dict[str, np.ndarray]:
        accounts = self._accounts
        balance = self._sum(accounts.balances)
        deposits = self._lasting("deposit", accounts.deposits)
        return {
            "count": self.sizes,
            "threshold": self._lasting("threshold", accounts.thresholds) / self.sizes,
            "balance": balance,
            "requested": np.maximum(deposits - balance, 0),
            "guaranteed": self._opening - deposits,
            "unpaid": 0 * balance if accounts.unpaid is None else self._sum(accounts.unpaid),
            "awake": self._sum(accounts.awake).astype(int) if accounts.sleepers else self.sizes,
        }

    def _sum(self, values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(values, self.starts, dtype=float)

    def _lasting(self, name: str, values: np.ndarray) -> np.ndarray:
        """The sums of an array that events replace but nothing changes in place."""
        if name not in self._kept or self._kept[name][0] is not values:
            self._kept[name] = values, self._sum(values)
        return self._kept[name][1]


class History:
    def __init__(self, setup: Setup) -> None:
        self._names = setup.names
        self._tolerance = setup.sheets.tolerance
        self._detailed = len(setup.names) <= MAX_DETAILED_BANKS
        self._reached = np.full((len(MILESTONES), len(setup.names)), -1)
        self._frames: list[_Frame] = []
        self._stride = 1
        self._groups: list[Groups] = []
        self._depositors: list[tuple[int, int, dict[str, np.ndarray]]] = []

    def record(self, step: int, ledger: Ledger, banks: Sequence[Bank], notable: bool) -> None:
        """Note the books. A `notable` step, and one with a milestone, is never thinned away."""
        milestone = ledger.settled and self._note_milestones(step, ledger.books)
        notable = notable or (milestone and self._detailed) or step <= FIRST_STEPS
        if notable or step % self._stride == 0:
            self._keep_books(step, ledger, banks, notable)
        # Depositors are kept for the first 200 steps, then at intervals that grow by 1%.
        if self._detailed and (notable or step <= 200 or step >= 1.01 * self._depositors[-1][0]):
            self._groups = self._groups or [Groups(bank.accounts, MAX_GROUPS) for bank in banks]
            self._depositors += [(step, i, g.measure()) for i, g in enumerate(self._groups)]

    def milestones(self, bank: int) -> dict[str, int | None]:
        """The step at which the bank first reached each, if it did."""
        steps = self._reached[:, bank].tolist()
        return {
            name: None if step < 0 else step for name, step in zip(MILESTONES, steps, strict=True)
        }

    def steps(self) -> pd.DataFrame:
        """One row for each step and bank."""
        values = np.concatenate([frame.values for frame in self._frames])
        table = pd.DataFrame(values + 0.0, columns=[*Books._fields, *_EXTRAS])
        table.insert(0, "step", np.repeat([frame.step for frame in self._frames], len(self._names)))
        table.insert(1, "bank", list(self._names) * len(self._frames))
        return table.astype({"stage": int} | dict.fromkeys(_FLAGS, bool))

    def depositor_steps(self) -> pd.DataFrame:
        """One row for each recorded step and group of depositors."""
        if not self._depositors:
            return pd.DataFrame()
        steps, banks, groups = zip(*self._depositors, strict=True)
        sizes = [len(group["count"]) for group in groups]
        keys = {
            "step": np.repeat(steps, sizes),
            "bank": np.array(self._names, object)[np.repeat(banks, sizes)],
            "group": np.concatenate([np.arange(size) for size in sizes]),
        }
        return pd.DataFrame(keys | {k: np.concatenate([g[k] for g in groups]) for k in groups[0]})

    def _note_milestones(self, step: int, books: Books) -> bool:
        cash_gone = (books.cash <= self._tolerance) & (books.withdrawals > 0)
        now = cash_gone, books.remarked, ~books.solvent, books.stage == Stage.ILLIQUID
        fresh = np.array(now) & (self._reached < 0)
        self._reached[fresh] = step
        return bool(fresh.any())

    def _keep_books(self, step: int, ledger: Ledger, banks: Sequence[Bank], notable: bool) -> None:
        extras = [
            (ledger.settled, bank.suspended, *map(bank.accounts.thresholds.item, (0, -1)))
            for bank in banks
        ]
        values = np.hstack([np.transpose(ledger.books), extras])
        self._frames.append(_Frame(step, notable, values))
        if step // self._stride * len(banks) > MAX_ROWS:
            self._stride *= 2
            self._frames = [f for f in self._frames if f.notable or f.step % self._stride == 0]
