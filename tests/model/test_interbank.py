"""`solve_network` against the two classic models of clearing, each solved by its own method.

Both have banks with no securities and no deposits that can run, whose creditors rank equally.
"""

from typing import NamedTuple

import numpy as np
import pytest
from scipy.optimize import linprog

from bankrun.model import BalanceSheet, Linear, Loans, Terms, solve_network, stack


class Network(NamedTuple):
    owes: np.ndarray
    """Row i has what bank i owes to each other bank."""
    outside_assets: np.ndarray
    outside_debt: np.ndarray

    @property
    def debt(self):
        return self.owes.sum(axis=1) + self.outside_debt

    @property
    def receives(self):
        """The matrix that turns what each bank pays into what each bank receives."""
        return (self.owes / self.debt[:, None]).T

    def solve(self, solution, loan_recovery=1.0):
        """What each bank pays in all, and what it loses on its loans, by `solve_network`."""
        zero, (borrower, lender) = np.zeros(len(self.owes)), np.nonzero(self.owes)
        banks = BalanceSheet(
            **dict.fromkeys(("cash", "afs", "htm", "uninsured"), zero),
            nonmarketable=self.outside_assets + self.owes.sum(axis=0),
            insured=self.debt,
            max_leverage=zero + 10,
        )
        terms = Terms(
            loan_recovery=zero + loan_recovery,
            secured_debt=zero,
            unsecured_debt=zero,
            loans=Loans(lender, borrower, self.owes[borrower, lender]),
            priority="equal",
        )
        found = solve_network(banks, Linear(slope=0), terms, solution)
        lost = np.where(found.banks.solvent, 0, sum(found.resolution.losses))
        return self.debt - lost, found.loss_interbank

    def assert_clears_at(self, payments, *arguments):
        paid, lost = self.solve(*arguments)
        assert paid == pytest.approx(payments, abs=1e-7)
        assert lost == pytest.approx(self.receives @ (self.debt - payments), abs=1e-7)


def random_networks(count):
    """2 to 8 banks. Most have a little equity, and the rest are insolvent from the start."""
    for rng in map(np.random.default_rng, range(count)):
        size = rng.integers(2, 9)
        owes = rng.uniform(0, 10, (size, size)) * (rng.random((size, size)) < 0.6)
        np.fill_diagonal(owes, 0)
        net_lending = owes.sum(axis=0) - owes.sum(axis=1)
        outside_debt = np.maximum(net_lending, 0) + rng.uniform(5, 15, size)
        equity = np.where(rng.random(size) < 0.8, rng.uniform(0, 1.5, size), -rng.uniform(0, 5))
        yield Network(owes, outside_debt - net_lending + equity, outside_debt)


def eisenberg_noe(network):
    """Their linear programme: the largest payments that exceed no bank's debt or means."""
    size = len(network.owes)
    bounds = [(0, debt) for debt in network.debt]
    net_payments = np.eye(size) - network.receives
    return linprog(-np.ones(size), net_payments, network.outside_assets, bounds=bounds).x


def rogers_veraart(network, recovery, payments):
    """Iterate their map, in which a bank in default realises only part of its outside assets."""
    for _ in range(300):
        received = network.receives @ payments
        solvent = network.outside_assets + received >= network.debt
        payments = np.where(solvent, network.debt, recovery * network.outside_assets + received)
    return payments


def test_both_solutions_are_eisenberg_and_noes_one_clearing_vector():
    contagious = 0
    for network in random_networks(30):
        payments = eisenberg_noe(network)
        for solution in "minimal", "maximal":
            network.assert_clears_at(payments, solution)
        sound = network.outside_assets + network.owes.sum(axis=0) > network.debt
        contagious += np.any(sound & (payments < network.debt - 1e-6))
    assert contagious >= 5


def test_the_solutions_are_rogers_and_veraarts_greatest_and_least_clearing_vectors():
    several = 0
    for network, recovery in zip(random_networks(30), np.linspace(0.3, 0.99, 30), strict=True):
        greatest = rogers_veraart(network, recovery, payments=network.debt)
        least = rogers_veraart(network, recovery, payments=0 * network.debt)
        network.assert_clears_at(greatest, "minimal", recovery)
        network.assert_clears_at(least, "maximal", recovery)
        several += not np.allclose(greatest, least)
    assert several >= 5


@pytest.mark.parametrize("size", [2, 3])
@pytest.mark.parametrize("solution", ["minimal", "maximal"])
@pytest.mark.parametrize("surplus", [-1e-6, 1e-6])
def test_a_cycle_that_only_just_fails_or_survives_is_solved(size, solution, surplus):
    """Each lends 20 to the next. The first lacks 2, and the last has 2 and this surplus to spare.

    Depositors rank first, so a shortfall comes back round undiminished, 20 million times, until
    the first bank's debt is worth nothing. The last bank then passes on all of that 20 but its 2.
    """
    equity, zero = [-2, *[0] * (size - 2), 2 + surplus], np.zeros(size)
    sheet = {"cash": 0, "afs": 0, "htm": 0, "insured": 100, "uninsured": 0, "max_leverage": 9}
    banks = stack([BalanceSheet(nonmarketable=100 + own, **sheet) for own in equity])
    loans = Loans(np.arange(size), np.roll(np.arange(size), -1), zero + 20)
    terms = Terms(loan_recovery=zero + 1, secured_debt=zero, unsecured_debt=zero, loans=loans)
    found = solve_network(banks, Linear(slope=0), terms, solution)
    others, last = (0, 2) if surplus > 0 else (18 - surplus, 20)
    assert found.loss_interbank == pytest.approx([*[others] * (size - 1), last], abs=1e-9)
