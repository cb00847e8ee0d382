import numpy as np
import pytest

from bankrun.model import BalanceSheet, Linear, solve, solve_system, stack
from bankrun.model.system import order_book_bounds
from support import SVB_2021Q4, impact_of, random_bank, random_market, reference_cases, split_case


def test_reference_systems_agree():
    for case in reference_cases("many_banks"):
        banks = stack([BalanceSheet(**split_case(given)[0]) for given in case["input"]])
        impact = impact_of(case["input"][0])
        low, high = order_book_bounds(banks, impact)
        found = {name: solve_system(banks, impact, name) for name in ("minimal", "maximal")}
        for name, solution in (found | {"order_book_low": low, "order_book_high": high}).items():
            for key in "withdrawals", "sold":
                error = getattr(solution.banks, key) - [bank[key] for bank in case[name]]
                assert np.all(np.abs(error) <= 1e-8 * banks.liabilities)


def test_equal_banks_clear_as_one_bank_in_a_thinner_market():
    rng = np.random.default_rng(4)
    for _ in range(40):
        bank, slope = BalanceSheet(**random_bank(rng)), rng.uniform(0, 0.0005)
        alone = solve(bank, Linear(slope=3 * slope))
        for name in "minimal", "maximal":
            found = solve_system(stack([bank] * 3), Linear(slope=slope), name).banks.withdrawals
            assert found == pytest.approx([getattr(alone, name).withdrawals] * 3, abs=1e-8)


def test_the_order_of_banks_changes_nothing():
    rng = np.random.default_rng(5)
    for _ in range(20):
        banks = [BalanceSheet(**random_bank(rng)) for _ in range(4)]
        impact = impact_of(random_market(rng, 400))
        forwards, backwards = (solve_system(stack(b), impact).banks for b in (banks, banks[::-1]))
        assert forwards.withdrawals == pytest.approx(backwards.withdrawals[::-1], abs=1e-9)


def test_a_market_too_thin_for_all_the_banks_is_refused():
    with pytest.raises(ValueError, match="lower the slope"):
        solve_system(stack([BalanceSheet(**SVB_2021Q4)] * 2), Linear(slope=0.005))
