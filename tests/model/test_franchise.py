"""The paper's Propositions 3.4 and 3.5, on a solver that uses neither."""

from dataclasses import replace

import numpy as np
import pytest

from bankrun.model import BalanceSheet, Linear, solve
from support import STYLISED, impact_of, random_bank, random_market


def cases(seed, kappas, *, solvent):
    """Banks with κ in this range and plain equity E(0, 0) of the given sign, and that equity."""
    rng = np.random.default_rng(seed)
    for _ in range(150):
        bank, impact = BalanceSheet(**random_bank(rng)), impact_of(random_market(rng))
        assets = bank.cash + bank.afs * impact.price_after(0.0) + bank.htm + bank.nonmarketable
        franchise = rng.uniform(*kappas) / (bank.max_leverage - 1)
        bank = replace(bank, franchise=franchise)
        if not solvent:  # but solvent with its franchise value
            liabilities = assets * (1 + franchise * rng.random())
            bank = replace(bank, insured=max(liabilities - bank.uninsured, 0))
        equity = assets - bank.liabilities
        if (equity > 0) == solvent and bank.uninsured:
            yield bank, impact, equity


def test_large_franchise_value_never_lets_a_run_start_on_a_solvent_bank():
    runs = {solve(*case[:2]).minimal.withdrawals for case in cases(1, (1, 3), solvent=True)}
    assert runs == {0}


def test_large_franchise_value_makes_a_run_on_an_insolvent_bank_all_or_nothing():
    seen = set()
    for bank, impact, equity in cases(2, (1, 3), solvent=False):
        capital = equity + bank.franchise * bank.liabilities
        starts = (bank.liabilities + capital) / capital > bank.max_leverage
        assert solve(bank, impact).minimal.withdrawals == (bank.uninsured if starts else 0)
        seen.add(starts)
    assert seen == {True, False}


def test_large_franchise_value_does_not_rule_out_a_self_fulfilling_run():
    # κ = 1. Re-marking costs 9 of the equity of 8, so X = 2.5 from then on.
    solution = solve(BalanceSheet(**STYLISED, franchise=0.4, htm_recovery=0.1), Linear())
    assert (solution.minimal.withdrawals, solution.maximal.withdrawals) == (0, 22)


def test_small_franchise_value_acts_as_a_more_lenient_threshold():
    stages = set()
    for bank, impact, _ in cases(3, (0, 0.5), solvent=True):
        kappa = (bank.max_leverage - 1) * bank.franchise
        lenient = replace(bank, franchise=0, max_leverage=(bank.max_leverage - kappa) / (1 - kappa))
        pairs = zip(solve(bank, impact).equilibria, solve(lenient, impact).equilibria, strict=True)
        for found, expected in pairs:
            assert found.withdrawals == pytest.approx(expected.withdrawals, abs=1e-8)
            assert found.stage == expected.stage
            stages.add(found.stage)
    assert stages == {1, 2, 3, 4}


@pytest.mark.parametrize(("franchise", "solvent"), [(0.19, False), (0.21, True)])
def test_solvency_counts_the_franchise_value_of_the_funding_that_stays(franchise, solvent):
    # A full run leaves plain equity of −1 and funding of 5.
    bank = BalanceSheet(**STYLISED | {"max_leverage": 1.5}, franchise=franchise, htm_recovery=0.1)
    minimal = solve(bank, Linear()).minimal
    assert (minimal.withdrawals, minimal.solvent) == (22, solvent)


def test_small_franchise_value_cannot_spare_an_insolvent_bank_a_full_run():
    shares = {
        solve(bank, impact).minimal.withdrawals / bank.uninsured
        for bank, impact, _ in cases(4, (0, 1), solvent=False)
    }
    assert shares == {1}
