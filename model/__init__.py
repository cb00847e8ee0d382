"""The mathematics: frozen dataclasses and pure functions on NumPy.

>>> from bankrun.model import BalanceSheet, Linear, solve
>>> bank = BalanceSheet(
...     cash=5, afs=10, htm=10, nonmarketable=10, insured=5, uninsured=22, max_leverage=3.5
... )
>>> round(solve(bank, Linear(slope=0.01)).minimal.withdrawals, 4)
7.5653
"""

from .algorithm import algorithm_one
from .arrays import stack
from .balance_sheet import BalanceSheet, Outcome, Stage, excess
from .critical import critical_leverage, multiple_equilibria_band
from .fixed_point import clearing_map, iterate_clearing_map
from .htm import Binding, Designation, at_price, keeps_htm, lowest_safe_price, max_htm
from .impact import Exponential, Linear, Tabulated
from .interbank import solve_network
from .markets import Markets
from .resolution import Claims, Loans, Terms, waterfall
from .solver import Solution, clearing_solutions, resting_point, solve
from .system import solve_system
from .thresholds import Queue

__all__ = [
    "BalanceSheet",
    "Binding",
    "Claims",
    "Designation",
    "Exponential",
    "Linear",
    "Loans",
    "Markets",
    "Outcome",
    "Queue",
    "Solution",
    "Stage",
    "Tabulated",
    "Terms",
    "algorithm_one",
    "at_price",
    "clearing_map",
    "clearing_solutions",
    "critical_leverage",
    "excess",
    "iterate_clearing_map",
    "keeps_htm",
    "lowest_safe_price",
    "max_htm",
    "multiple_equilibria_band",
    "resting_point",
    "solve",
    "solve_network",
    "solve_system",
    "stack",
    "waterfall",
]
