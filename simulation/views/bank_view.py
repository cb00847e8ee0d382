"""One bank in one run: what figures and pages draw from, worked out once for all frames."""

from __future__ import annotations

import math
from bisect import bisect_right
from functools import cached_property
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...model.arrays import ratio
from ...model.balance_sheet import fails
from ...model.resolution import Resolution, resolve
from ..errors import InputError, require_known
from ..results.observed import comparisons, given_outflow, step_labels
from ..results.record import Record
from .clearing import Clearing
from .columns import Columns
from .depositor_states import DepositorStates, depositor_states, is_watched
from .settled_books import actual_books, actual_prices
from .style import ASSETS, CLAIMS, CLOSED, state_index
from .timeline import Mark, marks, shown_banks, shown_steps

if TYPE_CHECKING:
    from ..results.contagion.who_hurt_whom import Contagion

_NOTICEABLE = 0.1


class BankView:
    """Without a `bank`, it is the one that fares worst."""

    def __init__(self, record: Record, bank: str | None = None) -> None:
        self.record, self.unit = record, record.config.unit
        self.names = [each.name for each in record.config.banks]
        self.name = shown_banks(record, 1)[0] if bank is None else bank
        require_known("bank", "bank", self.name, self.names)
        self.index = place = self.names.index(self.name)
        self.is_system = len(self.names) > 1
        self.bank = record.config.banks[place]
        self.summary: dict[str, Any] = record.summary["banks"][place]
        self.steps: list[int] = record.grid("step")[:, place].tolist()

    def recorded(self, step: int) -> int:
        """The last recorded step up to this one. A very long run keeps only some."""
        if not 0 <= step <= self.steps[-1]:
            raise InputError(
                f"step: this run has no step {step:,}. Choose from 0 to {self.steps[-1]:,}."
            )
        return self.steps[self.place(step)]

    def place(self, step: int) -> int:
        return bisect_right(self.steps, step) - 1

    def until(self, step: int) -> pd.DataFrame:
        """The bank's books up to a step."""
        return self.table.iloc[: self.place(step) + 1]

    def before(self, step: int) -> int:
        """The step recorded before this one, or else the first."""
        return self.steps[max(self.place(step) - 1, 0)]

    @cached_property
    def books(self) -> Columns:
        """The recorded books, except that while a panic is unsettled the bank is untouched.

        Only `withdrawals`, the queue, then moves, and `uninsured` includes it.
        """
        return actual_books(self.record, self.index)

    @cached_property
    def table(self) -> pd.DataFrame:
        """`books` as a table, by step."""
        return pd.DataFrame(self.books).set_index("step")

    @cached_property
    def prices(self) -> np.ndarray:
        """Recorded steps by markets, as they stand."""
        return actual_prices(self.record).price

    def shown_markets(self, most: int) -> list[int]:
        """The places of those that the bank holds, and then of those that end lowest."""
        own, ends = self.record.config.portfolios()[self.index], self.prices[-1]
        return sorted(sorted(range(len(ends)), key=lambda k: (-own.get(k, 0), ends[k]))[:most])

    @cached_property
    def hidden_loss(self) -> np.ndarray:
        """At each step, how far the HtM book stands above its market value."""
        return np.maximum(self.books["hidden_loss"], 0)

    @property
    def is_watched(self) -> bool:
        """Whether any depositor reads the books. If none does, thresholds play no part."""
        return is_watched(self.record, self.name)

    @property
    def is_shocked(self) -> bool:
        """Whether an event moved prices."""
        return any(event["bank"] is None for event in self.record.summary["events"])

    @cached_property
    def hides_a_loss(self) -> bool:
        """Whether to draw it: if it was given or follows a shock, or once it is large enough."""
        expected = self.is_shocked or self.bank.hidden_loss
        least = 0 if expected else _NOTICEABLE * abs(self.opening["equity"])
        return bool(self.hidden_loss.max() > least)

    @cached_property
    def marked_leverage(self) -> np.ndarray:
        """Leverage with the hidden loss counted. NaN where that leaves no equity."""
        books = self.books
        capital = books["equity"] + books["franchise_value"] - self.hidden_loss
        return 1 + ratio(books["liabilities"], np.maximum(capital, 0), np.nan)

    @cached_property
    def active_steps(self) -> list[int]:
        """The steps in which something can be seen to happen, and the last."""
        return shown_steps(self.record, len(self.steps))

    @cached_property
    def states(self) -> np.ndarray:
        """Recorded steps by banks: places in `style.STATES`."""
        stage, solvent, settled = map(self.record.grid, ("stage", "solvent", "settled"))
        return np.where(self.record.grid("closed"), CLOSED, state_index(stage, solvent) * settled)

    @cached_property
    def has_failed(self) -> np.ndarray:
        """At each step, whether the bank is illiquid or insolvent."""
        return fails(self.books["stage"], self.books["solvent"]) & self.books["settled"]

    @cached_property
    def resolution(self) -> Resolution:
        """At each step, what the bank's creditors would get if it were wound up then."""
        books, terms = SimpleNamespace(**self.books), self.record.config.setup().terms
        return resolve(books, self.bank.htm_recovery, terms, self.index)

    @cached_property
    def levels(self) -> dict[float, str]:
        """Levels of withdrawals, ascending, each named for the solutions that lie there."""
        bank = self.summary
        named = {
            "smallest run": bank["minimal"]["withdrawals"],
            "tipping point": bank.get("tipping_point"),
            "largest run": bank["maximal"]["withdrawals"],
        }
        if not self.is_watched:
            named.clear()
        if (predicted := bank["predicted"]) and predicted["low"] == predicted["high"]:
            named["theory"] = predicted["low"]["withdrawals"]
        names: dict[float, list[str]] = {}
        for name, level in named.items():
            if level is not None:
                same = (seen for seen in names if abs(seen - level) <= 1e-6 * self.bank.uninsured)
                names.setdefault(next(same, level), []).append(name)
        return {level: self._level_name(found) for level, found in sorted(names.items())}

    def _level_name(self, solutions: list[str]) -> str:
        """The static solutions are those of the opening books, which events may have changed."""
        unique = {"smallest run", "largest run"} <= {*solutions}
        eventful = self.clearing.phases or self.outflow
        if "theory" in solutions and (unique or eventful or len(solutions) == 1):
            return "theory"
        if unique:
            return "without events" if eventful else "static solution"
        return solutions[0] + ", without events" * bool(eventful)

    @cached_property
    def opening(self) -> dict[str, float]:
        """The books before step 0's events and, in a panic, before the requests."""
        books = {name: getattr(self.bank, name, 0.0) for name in (*ASSETS, *CLAIMS, "remarked")}
        price = float(self.record.config.curve_of(self.index).price_after(0.0))
        books["afs"] *= price
        books["hidden_loss"] = self.bank.htm - price * (self.bank.htm - self.bank.hidden_loss)
        owed = self.bank.liabilities
        books["equity"] = sum(books[name] for name in ASSETS) - owed
        books["franchise_value"] = self.bank.franchise * owed
        return books

    @cached_property
    def demand(self) -> tuple[np.ndarray, np.ndarray]:
        """A lone market's opening curve, as far as all banks could sell: quantities and prices."""
        config = self.record.config
        saleable = sum(bank.balance_sheet().saleable for bank in config.banks)
        amounts = np.linspace(0, saleable or 1, 60)
        return amounts, config.curve_of(self.index).price_after(amounts) + 0 * amounts

    @cached_property
    def labels(self) -> dict[int, str]:
        """The steps that an event has given a label, such as a date."""
        return step_labels(self.record, self.name)

    @cached_property
    def observed(self) -> list[dict[str, Any]]:
        """The bank's observed values, each beside the model's.

        One whose step is labelled as expected, such as "10 March, expected", never came about.
        One is shown as an input only while the outflows still add up to it.
        """
        rows = comparisons(self.record, self.name)
        for row in rows:
            row["is_expected"] = "expected" in row["when"].lower().split()
            row["is_input"] &= math.isclose(row["model"], row["observed"], rel_tol=1e-5)
        return rows

    @property
    def outflow(self) -> float:
        """The withdrawals that the config dictates."""
        return given_outflow(self.record, self.name, self.steps[-1])

    @property
    def is_replay(self) -> bool:
        """Whether this is a lone bank with observed values, and only given outflows leave it."""
        requested = self.summary["final"]["withdrawals"]
        only_given = 0 < requested <= self.outflow * (1 + 1e-9)
        return bool(self.observed) and only_given and not self.is_system

    @cached_property
    def marks(self) -> list[Mark]:
        return marks(self.record, self.name)

    @cached_property
    def clearing(self) -> Clearing:
        return Clearing(self.record, self.name)

    @cached_property
    def depositors(self) -> DepositorStates | None:
        return depositor_states(self.record, self.name, self.steps)

    @cached_property
    def contagion(self) -> Contagion:
        from ..results.contagion.who_hurt_whom import Contagion

        return Contagion(self.record)
