"""Each bank's lost equity, traced to the sales, defaults and events that caused it.

Sales that clear together form a *round*: one step of an order book, or the whole of a pool. In each
market they fetch one price, so no unit is more to blame than another, and what the round's slide in
that price costs bank i is shared among that market's sellers by quantity:

    loss[j, i] = Σ over markets and rounds r of  share[r, j] · damage[r, i]

Only the two factors are kept, so memory grows as rounds × holdings. An HtM book takes its part of
every earlier fall at the moment it is re-marked. Its dead-weight loss is the bank's own doing.
A closed bank's books stand still, so no later fall in price reaches it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....model.arrays import ratio
from ...config.consistency import price_factors
from ...config.events import PriceShock, RateShock
from ...engine.books import LOSSES
from ..record import Record
from .falls import Falls, falls

FIX_PRICES = ("price_shock", "recognition", "injection", "facility")
"""In the pools of format 1, each of these ended a round."""
_COLUMNS = ("price", "sold", "proceeds", "afs", "htm", "loss_deadweight", "closed")
_DUST = 1e-12
"""A change in the price, or in a bank's books as a share of its size, that is only rounding."""


class Trades(NamedTuple):
    """One market. Arrays are rounds by its `holders`."""

    holders: np.ndarray
    shares: np.ndarray
    damage: np.ndarray


@dataclass(frozen=True)
class Blame:
    """The losses up to one step. Arrays are over the banks."""

    markets: list[Trades]
    deadweight: np.ndarray
    defaults: np.ndarray
    outside: np.ndarray
    cost_to_lenders: np.ndarray
    equity_lost: np.ndarray

    def totals(self) -> dict[str, np.ndarray]:
        """The diagonal of the matrix and the sums of the rest, without forming it."""
        own, others, harm = np.zeros((3, len(self.outside)))
        for holders, shares, damage in self.markets:
            own[holders] += (shares * damage).sum(axis=0)
            others[holders] += ((1 - shares) * damage).sum(axis=0)
            harm[holders] += (shares * (damage.sum(axis=1, keepdims=True) - damage)).sum(axis=0)
        return {
            "equity_lost": self.equity_lost,
            "by_own_sales": own + self.deadweight,
            "by_others_sales": others,
            "by_defaults": self.defaults,
            "by_outside_events": self.outside,
            "harm_to_others": harm,
            "cost_to_lenders": self.cost_to_lenders,
        }

    def among(self, banks: np.ndarray) -> np.ndarray:
        """Sellers in rows, and those they hurt in columns."""
        losses = np.diag(self.deadweight[banks] + 0.0)
        for holders, shares, damage in self.markets:
            present = np.flatnonzero(np.isin(banks, holders))
            own = np.searchsorted(holders, banks[present])
            losses[np.ix_(present, present)] += shares[:, own].T @ damage[:, own]
        return losses

    def suffered_by(self, bank: int) -> np.ndarray:
        """One column of the matrix, without the dead-weight loss."""
        losses = np.zeros(len(self.outside))
        for holders, shares, damage in self.markets:
            losses[holders] += damage[:, holders == bank].sum(axis=1) @ shares
        return losses


class Attribution:
    """A run's books and prices as arrays over its recorded steps, cut into rounds."""

    def __init__(self, record: Record) -> None:
        self._record, config = record, record.config
        self._steps = record.grid("step")[:, 0]
        self._curves = [market.curve() for market in config.curves.values()]
        self._portfolios = np.zeros((len(self._curves), len(config.banks)))
        for bank, held in enumerate(config.portfolios()):
            self._portfolios[list(held), bank] = list(held.values())

        # Row 0 is the opening, before even the events of step 0.
        prices = np.array([curve.price_after(0.0) for curve in self._curves])
        self._prices, self._volumes = (
            np.vstack([first, record.prices[name].to_numpy().reshape(-1, len(prices))])
            for name, first in (("price", prices), ("sold", 0 * prices))
        )
        afs, htm = np.array([(bank.afs, bank.htm) for bank in config.banks]).T
        marks = prices @ self._portfolios
        opening = {"price": marks, "afs": afs * marks, "htm": htm}
        self._books = {
            name: np.vstack([opening.get(name, 0 * htm), record.grid(name)]) for name in _COLUMNS
        }
        self._lost = sum(record.grid(f"loss_{cause}") for cause in LOSSES) + 0 * htm
        self._dust = _DUST * (record.grid("assets")[0] + record.grid("liabilities")[0])

        self._shocks = _shocks(record)
        pooled, old = config.market.settlement == "pooled", record.summary["format_version"] == 1
        self._one_round = pooled and not old
        self._shocks_reprice = record.summary["format_version"] == 2
        self._stretch_ends = np.flatnonzero(record.grid("settled")[:, 0])
        if pooled:
            kinds = FIX_PRICES if old else ("price_shock", "rate_shock")
            cuts = [event["step"] for event in record.summary["events"] if event["kind"] in kinds]
            rows = np.searchsorted(self._steps, cuts) - 1
            self._stretch_ends = np.intersect1d(self._stretch_ends, rows)

    def row(self, step: int | None) -> int:
        """The place among the recorded steps of the last one up to `step`."""
        if step is None:
            return len(self._steps) - 1
        if step < 0:
            raise ValueError(f"step must be 0 or more, not {step}")
        return int(np.searchsorted(self._steps, step, "right")) - 1

    def blame(self, step: int | None) -> Blame:
        last, portfolios = self.row(step), self._portfolios
        ends, fall, shocks_before_sale = self._rounds(last)
        books = {name: values[np.append(0, ends + 1)] for name, values in self._books.items()}
        change = {name: np.diff(values, axis=0) for name, values in books.items()}
        before, after = books["price"][:-1], books["price"][1:]

        marked = _beyond(np.diff(books["afs"] / books["price"] + books["sold"], axis=0), self._dust)
        written_off = -change["htm"] - change["loss_deadweight"] - marked
        held = books["afs"][1:] / after + marked.sum(axis=0) - marked.cumsum(axis=0)
        held *= 1 - books["closed"][:-1]
        hidden_at_opening = marked * (1 - before[0])

        # The books say what each bank's sales lost. The curves only say in which market.
        sold = _beyond(change["sold"], self._dust)
        on_sales = _beyond(sold * before - change["proceeds"], self._dust)
        by_shocks = np.minimum(shocks_before_sale, np.maximum(on_sales, 0))
        slide = fall.slide_if_sold @ portfolios
        sliding = ratio(on_sales - by_shocks, slide)
        outside = held * (fall.shock @ portfolios) + on_sales - sliding * slide

        markets = []
        for market, shares in enumerate(portfolios):
            own = np.flatnonzero(shares)
            sales = shares[own] * sold[:, own]
            on_held = held[:, own] * fall.slide[:, [market]]
            damage = shares[own] * (on_held + sliding[:, own] * fall.slide_if_sold[:, [market]])
            sellers = ratio(sales, sales.sum(axis=1, keepdims=True))
            markets.append(Trades(own, sellers, _beyond(damage, self._dust[own])))
        outside = (outside + written_off + hidden_at_opening).sum(axis=0)
        grid = self._record.grid
        return Blame(
            markets,
            deadweight=books["loss_deadweight"][-1],
            defaults=grid("loss_interbank")[last],
            outside=_beyond(outside + grid("loss_loans")[last], self._dust),
            cost_to_lenders=grid("cost_to_lenders")[last],
            equity_lost=_beyond(self._lost[last], self._dust),
        )

    def _rounds(self, last: int) -> tuple[np.ndarray, Falls, np.ndarray]:
        """The row at which each round ends, its falls, and what shocks took from the units sold.

        An unsettled panic ends no round. A unit escapes any shock that comes after its sale.
        """
        ends = np.append(self._stretch_ends[self._stretch_ends < last], last)
        factors = np.ones((len(ends) + 1, len(self._curves)))  # a spare row for those to come
        for step, shock in self._shocks:
            factors[np.searchsorted(self._steps[ends], step)] *= shock
        rows = np.append(0, ends + 1)
        fall = falls(self._curves, self._prices[rows], self._volumes[rows], factors[:-1])
        sold, shock = np.diff(self._books["sold"][rows], axis=0), fall.shock_if_sold
        if self._one_round:
            shock = fall.shock.cumsum(axis=0)
            ends, fall = ends[-1:], fall.pooled(self._volumes[rows])
            shock = fall.shock_if_sold if self._shocks_reprice else shock
        lost = _beyond(sold, self._dust) * (_beyond(shock, _DUST) @ self._portfolios)
        lost = lost.sum(axis=0, keepdims=True) if self._one_round else lost
        return ends, Falls(*(_beyond(part, _DUST) for part in fall)), lost


def _shocks(record: Record) -> list[tuple[int, list[float]]]:
    """The step of each shock, and what it multiplied each market's prices by."""
    config = record.config
    fired = ((e["step"], config.events[e["index"]]) for e in record.summary["events"])
    return [
        (step, price_factors(event, config.curves))
        for step, event in fired
        if isinstance(event, PriceShock | RateShock)
    ]


def _beyond(values: np.ndarray, dust: np.ndarray | float) -> np.ndarray:
    return np.where(np.abs(values) > dust, values, 0.0)
