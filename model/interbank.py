"""Banks that lend to each other. The paper leaves this case open; it is our extension.

Let v be the worth of a unit of each bank's unsecured debt. A lender loses Σ amount × (1 − v) on its
loans. With those losses taken from the banks' assets, the market clears as in `system`. That gives
a new v: 1 for a bank that survives, and otherwise the share that `resolution` pays.

Repeating this from v = 1 with minimal solutions gives the minimal solution, and from v = 0 with
maximal ones the maximal. That depositors reach these is tested, and not proved. With no
securities, no uninsured deposits and equal ranks, this is Eisenberg and Noe's clearing.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from types import SimpleNamespace
from typing import Literal

import numpy as np

from .balance_sheet import ROUNDING, BalanceSheet, Outcome, borrowed, fails, marked
from .impact import Impact
from .markets import Markets
from .resolution import Resolution, Terms, resolve
from .system import SystemSolution, as_markets, solve_system
from .thresholds import Queue

_MAX_ROUNDS = 100_000
_SLOW = 30
"""After each so many rounds without an end, the loans' worth is extrapolated."""


@dataclass(frozen=True)
class NetworkSolution(SystemSolution):
    """One clearing solution of banks that share markets and lend to each other."""

    loss_interbank: np.ndarray
    """What each bank loses on its loans to banks."""
    resolution: Resolution
    """Each bank's estate, and its creditors' `losses`. They count only where the bank fails."""


def solve_network(
    banks: BalanceSheet,
    impact: Impact | Markets,
    terms: Terms,
    solution: Literal["minimal", "maximal"] = "minimal",
    queue: Queue | None = None,
) -> NetworkSolution:
    """Find where a run ends for banks that lend to each other, and who loses.

    Args:
        banks: The banks as one balance sheet of arrays, from `stack`.
        impact: The price curve of their one market, or `Markets` for several.
        terms: The loans between them, and how a failed bank's creditors rank.
        solution: Whether to find the smallest or the largest equilibrium.
        queue: Their depositors, if thresholds differ within a bank.

    Returns:
        What `solve_system` does, with each bank's `loss_interbank` and its `resolution`.

    >>> import numpy as np
    >>> from bankrun.model import BalanceSheet, Linear, Loans, Terms, solve_network, stack
    >>> sheet = dict(cash=0, afs=0, htm=0, insured=10, uninsured=0, max_leverage=9)
    >>> banks = stack([BalanceSheet(nonmarketable=assets, **sheet) for assets in (8, 12)])
    >>> loan = Loans(lender=np.array([1]), borrower=np.array([0]), amount=np.array([5.0]))
    >>> none = np.zeros(2)
    >>> terms = Terms(loan_recovery=none + 1, secured_debt=none, unsecured_debt=none, loans=loan)
    >>> solve_network(banks, Linear(slope=0), terms).loss_interbank.tolist()
    [0.0, 2.0]
    """
    queue, rising = queue or Queue.uniform(banks), solution == "maximal"
    markets, worth = as_markets(impact, queue), np.full(len(queue.firsts), 0.0 if rising else 1.0)
    earlier = worth
    for round_ in range(1, _MAX_ROUNDS + 1):
        loss = terms.loans.losses(worth)
        poorer = replace(banks, nonmarketable=np.maximum(banks.nonmarketable - loss, 0))
        found = solve_system(poorer, impact, solution, queue)
        end = found.banks
        wind_up = partial(_wind_up, banks, markets, terms, end)
        resolution = wind_up(worth)
        new = np.where(fails(np.asarray(end.stage), np.asarray(end.solvent)), resolution.worth, 1)
        moving = (new - worth) * (1 if rising else -1) > ROUNDING
        if not moving[terms.loans.borrower].any():
            return NetworkSolution(end, found.price, round_, loss, resolution)
        if round_ % _SLOW == 0:
            trend, earlier = moving * (worth - earlier) / _SLOW, worth
            worth = _extrapolated(worth, trend, wind_up)
        elif round_ > _SLOW and round_ % 2:
            # Half steps spread a loss round a cycle of banks, so that all their debts move at once.
            worth = np.where(moving, (worth + new) / 2, worth)
        else:
            worth = np.where(moving, new, worth)
    raise ArithmeticError(f"the loans' worth still moves after {_MAX_ROUNDS:,} rounds")


def _extrapolated(
    worth: np.ndarray, step: np.ndarray, wind_up: Callable[[np.ndarray], Resolution]
) -> np.ndarray:
    """Take ever longer steps, for each debt whose worth would still move that way afterwards.

    Failed banks that owe each other can pass a tiny loss round millions of times, until a debt is
    worth nothing. With withdrawals and prices held still, each debt's worth is linear in the others
    up to that point, so these steps cannot jump past a solution.
    """
    while step.any():
        ahead = worth + step
        too_far = (step != 0) & ((wind_up(ahead).worth - ahead) * step <= 0)
        worth, step = (worth, step * ~too_far) if too_far.any() else (ahead, 2 * step)
    return worth


def _wind_up(
    bank: BalanceSheet, markets: Markets, terms: Terms, end: Outcome, worth: np.ndarray
) -> Resolution:
    """Who loses if the run ends so, and a unit of each bank's debt has this `worth`."""
    loss = terms.loans.losses(worth)
    quote, remarked = markets.quote(markets.holdings.total(end.sold)), end.sold > bank.afs
    loan, htm = borrowed(bank, end.withdrawals), np.where(remarked, 0, bank.htm)
    cash = bank.cash + loan + quote.proceeds(end.sold) - end.withdrawals
    books = SimpleNamespace(
        cash=np.maximum(cash, 0),
        unpaid=np.maximum(-cash, 0),
        afs=(marked(bank, remarked) - end.sold) * quote.mark,
        htm=htm,
        hidden_loss=htm - np.where(remarked, 0, bank.htm_quantity) * quote.mark,
        nonmarketable=bank.nonmarketable - loss,
        insured=bank.insured,
        uninsured=bank.uninsured - end.withdrawals,
        borrowed=loan,
        loss_interbank=loss,
    )
    return resolve(books, bank.htm_recovery, terms)
