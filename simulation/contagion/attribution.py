"""Each bank's lost equity, traced to the sales and events that caused it.

Sales that clear together form a *round*: one step of an order book, or in a pool, all the sales
between two events that fix prices. They fetch one price, so no unit is more to blame than another,
and what the round's fall in the price costs bank i is shared among the sellers by quantity:

    loss[j, i] = Σ over rounds r of  share[r, j] · damage[r, i]

Only the two factors are kept, so memory grows as rounds × banks. An HtM book takes its part of
every earlier fall at the moment it is re-marked. Its dead-weight loss is the bank's own doing.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...model.arrays import ratio
from ..config.events import Recognition
from ..engine.books import LOSSES
from ..record.record import Record

FIX_PRICES = ("price_shock", "recognition", "injection", "facility")
"""In the pools of format 1, these fixed the prices of earlier sales."""
_COLUMNS = ("price", "sold", "proceeds", "afs", "htm", "loss_deadweight")
_DUST = 1e-12
"""A change in the price, or in a bank's books as a share of its size, that is only rounding."""


@dataclass(frozen=True)
class Blame:
    """The losses up to one step. Arrays are over banks, or rounds by banks."""

    shares: np.ndarray
    damage: np.ndarray
    deadweight: np.ndarray
    outside: np.ndarray
    equity_lost: np.ndarray

    def totals(self) -> dict[str, np.ndarray]:
        """The diagonal of the matrix and the sums of the rest, without forming it."""
        round_damage = self.damage.sum(axis=1, keepdims=True)
        return {
            "equity_lost": self.equity_lost,
            "by_own_sales": (self.shares * self.damage).sum(axis=0) + self.deadweight,
            "by_others_sales": ((1 - self.shares) * self.damage).sum(axis=0),
            "by_outside_events": self.outside,
            "harm_to_others": (self.shares * (round_damage - self.damage)).sum(axis=0),
        }

    def among(self, banks: np.ndarray) -> np.ndarray:
        """Sellers in rows, and those they hurt in columns."""
        losses = self.shares[:, banks].T @ self.damage[:, banks]
        losses[np.diag_indices(len(banks))] += self.deadweight[banks]
        return losses


class Attribution:
    """A run's books as arrays of recorded steps by banks, cut into rounds."""

    def __init__(self, record: Record) -> None:
        self._record, config = record, record.config
        self._steps = record.grid("step")[:, 0]
        htm = np.array([bank.htm for bank in config.banks])
        opening = {"price": config.market.curve().price_after(0.0), "htm": htm}
        self._books = {  # row 0 is the opening, before even the events of step 0
            name: np.vstack([0 * htm + opening.get(name, 0), record.grid(name)])
            for name in _COLUMNS
        }
        self._lost = sum(record.grid(f"loss_{cause}") for cause in LOSSES) + 0 * htm
        self._dust = _DUST * (record.grid("assets")[0] + record.grid("liabilities")[0])
        self._round_ends = self._find_round_ends()
        self._write_downs = self._find_write_downs()

    def row(self, step: int | None) -> int:
        """The place among the recorded steps of the last one up to `step`."""
        if step is None:
            return len(self._steps) - 1
        if step < 0:
            raise ValueError(f"step must be 0 or more, not {step}")
        return int(np.searchsorted(self._steps, step, "right")) - 1

    def blame(self, step: int | None) -> Blame:
        last = self.row(step)
        ends = np.append(self._round_ends[self._round_ends < last], last)
        books = {name: values[np.append(0, ends + 1)] for name, values in self._books.items()}
        change = {name: np.diff(values, axis=0) for name, values in books.items()}
        factors, written_down = self._events_by_round(self._steps[ends])

        before, after = books["price"][:-1], books["price"][1:]
        shock = before * (1 - factors)
        slide = _beyond(before - shock - after, _DUST)
        marked = _beyond(-change["htm"] - change["loss_deadweight"] - written_down, self._dust)
        marked_later = marked.sum(axis=0) - marked.cumsum(axis=0)
        held = books["afs"][1:] / after + marked_later

        sold = _beyond(change["sold"], self._dust)
        on_sales = _beyond(sold * before - change["proceeds"], self._dust)
        shock_on_sales = np.clip(on_sales, 0, sold * shock)
        hidden_at_opening = marked * (1 - before[0])
        return Blame(
            shares=ratio(sold, sold.sum(axis=1, keepdims=True)) + 0 * sold,
            damage=_beyond(held * slide + on_sales - shock_on_sales, self._dust),
            deadweight=books["loss_deadweight"][-1],
            outside=(held * shock + shock_on_sales + written_down + hidden_at_opening).sum(axis=0),
            equity_lost=_beyond(self._lost[last], self._dust),
        )

    def _events(self, *kinds: str) -> list[dict[str, Any]]:
        return [event for event in self._record.summary["events"] if event["kind"] in kinds]

    def _find_round_ends(self) -> np.ndarray:
        """The rows after which earlier sales keep their prices. An unsettled panic has none."""
        settled = np.flatnonzero(self._record.grid("settled")[:, 0])
        if self._record.config.market.settlement == "order_book":
            return settled
        fixing = [event["step"] for event in self._events(*FIX_PRICES)]
        return np.intersect1d(settled, np.searchsorted(self._steps, fixing) - 1)

    def _find_write_downs(self) -> list[tuple[int, int, float]]:
        """The step, bank and loss of each recognition by a stated amount."""
        config = self._record.config
        places = {bank.name: place for place, bank in enumerate(config.banks)}
        stated = [
            event.amount is not None
            for event in sorted(config.events, key=lambda event: event.step or 0)
            if isinstance(event, Recognition)
            for _ in range(1 if event.bank else len(places))
        ]
        return [
            (event["step"], places[event["bank"]], event["amount"])
            for event, by_amount in zip(self._events("recognition"), stated, strict=False)
            if by_amount
        ]

    def _events_by_round(self, last_steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What shocks multiply the price by as each round opens, and what is written down."""
        rounds = len(last_steps) + 1  # the spare one takes events that are still to come
        factors, written_down = np.ones((rounds, 1)), np.zeros((rounds, len(self._dust)))
        for shock in self._events("price_shock"):
            factors[np.searchsorted(last_steps, shock["step"])] *= 1 - shock["amount"]
        for step, bank, loss in self._write_downs:
            written_down[np.searchsorted(last_steps, step), bank] += loss
        return factors[:-1], written_down[:-1]


def _beyond(values: np.ndarray, dust: np.ndarray | float) -> np.ndarray:
    return np.where(np.abs(values) > dust, values, 0.0)
