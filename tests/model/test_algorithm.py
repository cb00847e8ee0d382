import numpy as np
import pytest

from bankrun.model import BalanceSheet, Linear, algorithm_one, iterate_clearing_map, solve
from support import SVB_2021Q4, impact_of, random_bank, random_market


def test_solver_algorithm_one_and_iteration_of_the_map_agree():
    rng = np.random.default_rng(3)
    cases_that_cleared = set()
    for _ in range(300):
        bank, impact = BalanceSheet(**random_bank(rng)), impact_of(random_market(rng))
        if bank.kappa >= 1:
            continue
        solution = solve(bank, impact)
        for name, exact in ("minimal", solution.minimal), ("maximal", solution.maximal):
            expected = pytest.approx((exact.withdrawals, exact.sold), abs=1e-8 * bank.liabilities)
            iteration = iterate_clearing_map(bank, impact, name)
            assert iteration.converged
            assert iteration.path[-1] == expected
            if solution.assumption_holds:
                case = algorithm_one(bank, impact, backwards=name == "maximal")[-1]
                assert (case.outcome.withdrawals, case.outcome.sold) == expected
                cases_that_cleared.add(case.label)
    assert cases_that_cleared == {"1", "2(i)", "2(ii)", "3(i)", "3(ii)", "4(i)", "4(ii)"}


def test_svb_fails_step_one_by_its_own_numbers():
    first, second = algorithm_one(BalanceSheet(**SVB_2021Q4), Linear(slope=0.0005))
    [condition] = first.conditions
    assert (condition.left, condition.right) == pytest.approx((7.5 * 188.9 - 6.5 * 214, 23))
    assert (first.outcome, second.label) == (None, "2(i)")


def test_an_iteration_cut_short_says_so():
    bank = BalanceSheet(**SVB_2021Q4)
    assert not iterate_clearing_map(bank, Linear(slope=0.0005), max_iterations=3).converged


def test_the_map_refuses_a_franchise_that_makes_runs_all_or_nothing():
    with pytest.raises(ValueError, match="all or nothing"):
        algorithm_one(BalanceSheet(**SVB_2021Q4, franchise=0.2), Linear())
