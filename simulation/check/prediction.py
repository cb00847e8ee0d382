"""Where theory says that each bank must end, from how things stood after the last event."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from ...model import Markets, Outcome, Queue, Stage, solve_network, solve_system
from ...model.arrays import Real, Truth, least_where
from ...model.balance_sheet import BalanceSheet, after_selling, fails, outcome
from ...model.system import order_book_bounds, rest_after_raising
from .ending import Ending
from .theory import choose

Solution = Literal["minimal", "maximal"]


class Predictor:
    """Solves for all the banks at once. Each method gives outcomes of the whole run."""

    def __init__(self, ending: Ending) -> None:
        self._ending, self._at, self._markets = ending, ending.after.state, ending.markets
        self._volumes = self._markets.holdings.total(self._at.sold)
        self._unsold = self._at.sheets(ending.setup.sheets)
        self._sheets = after_selling(self._unsold, self._at.sold, self._at.raised)
        self._ahead = self._markets.resumed(self._volumes)

    def exact(self, queue: Queue) -> Outcome:
        """The resting point, or where the last event found a panic, the maximal solution."""
        return self._by_start(partial(self._solve, queue))

    def in_order_book(self, least: Queue, most: Queue) -> tuple[Outcome, Outcome]:
        low, high = order_book_bounds(self._sheets, self._ahead, least)
        if most is not least:
            _, high = order_book_bounds(self._sheets, self._ahead, most)
        return self._whole(low.banks), self._whole(high.banks)

    def after_an_overshoot(self, queue: Queue) -> Outcome:
        """The most that can leave if nobody moves unless leverage is above their trigger.

        A lone bank's last step began no later than the maximal solution at the lowest trigger.
        Among several, one such step can push another bank any distance.
        """
        if not self._markets.private:
            everything = np.full(len(queue.gone), Stage.ILLIQUID)
            return Outcome(queue.limits, self._at.saleable, everything, everything < 0)
        curves, largest = self._ahead.curves, self._ending.largest_step
        profile, _ = queue.at_lowest_threshold().profile(self._sheets, curves)
        reach = np.clip(profile.last_unrest() + largest, queue.gone, queue.limits)
        return self._whole(outcome(self._sheets, curves, reach))

    def with_loans(self, queue: Queue) -> Outcome:
        """The end of banks that lend to each other, and have yet to sell or lose anything."""
        face_value = self._at.nonmarketable + self._at.loss_interbank
        banks, terms = replace(self._unsold, nonmarketable=face_value), self._ending.setup.terms
        return self._by_start(
            lambda solution: solve_network(banks, self._markets, terms, solution, queue).banks
        )

    def at_first_failure(self, queue: Queue, most: Outcome) -> Outcome:
        """For lone banks, the least withdrawal at which each fails. It has failed by `most`."""

        def after(withdrawals: Real) -> Outcome:
            if self._markets.private:
                return self._whole(outcome(self._sheets, self._ahead.curves, withdrawals))
            forced = Queue.uniform(replace(self._sheets, uninsured=withdrawals), withdrawals)
            return self._solve(forced, "minimal")

        def has_failed(withdrawals: Real) -> Truth:
            end = after(withdrawals)
            return fails(end.stage, end.solvent)

        return after(least_where(has_failed, queue.gone, most.withdrawals, halvings=30))

    def _by_start(self, solve: Callable[[Solution], Outcome]) -> Outcome:
        """The maximal solution for banks still in a panic, and the minimal one for the rest."""
        settled = self._ending.after.settled
        if settled.all() or not settled.any():
            return solve("minimal" if settled.all() else "maximal")
        return choose(settled, solve("minimal"), solve("maximal"))

    def _solve(self, queue: Queue, solution: Solution) -> Outcome:
        if solution == "minimal" and self._ending.pooled:
            kept = self._at.shock_premium  # no later sale reprices this cash
            banks = replace(self._unsold, cash=self._unsold.cash + kept)
            raised = self._at.raised - kept
            found = rest_after_raising(banks, self._markets, queue, raised, self._volumes)
            return found.after(0.0, self._at.forced)
        if (spare := self._ending.spare_cash).any():
            return self._whole(_keeping(spare, self._sheets, self._ahead, solution, queue))
        return self._whole(solve_system(self._sheets, self._ahead, solution, queue).banks)

    def _whole(self, rest: Outcome) -> Outcome:
        return rest.after(self._at.sold, self._at.forced)


def _keeping(
    spare: np.ndarray,
    banks: BalanceSheet,
    markets: Markets,
    solution: Solution,
    queue: Queue,
) -> Outcome:
    """Raising cash to keep is like meeting a request that leaves an unsaleable asset behind."""
    more = {"uninsured": banks.uninsured + spare, "nonmarketable": banks.nonmarketable + spare}
    tranches = np.diff(queue.firsts, append=len(queue.ends))
    longer = replace(queue, ends=queue.ends + np.repeat(spare, tranches), gone=queue.gone + spare)
    found = solve_system(replace(banks, **more), markets, solution, longer).banks
    withdrawals, sold = found.withdrawals - spare, found.sold
    pays = withdrawals < banks.cash + markets.curves.proceeds(sold) - banks.tolerance
    stage = np.where(pays, 1 + (sold > 0) + (sold > banks.afs), found.stage)
    return replace(found, withdrawals=withdrawals, stage=stage)
