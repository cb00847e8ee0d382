"""The waterfall, by hand and by the properties that define it."""

from itertools import permutations

import numpy as np
import pytest

from bankrun.model import Claims, waterfall

CLAIMS = Claims(secured=10, insured=20, uninsured=60, unsecured=20)
SENIORITY = {
    "depositors_first": Claims(secured=0, insured=1, uninsured=1, unsecured=2),
    "insured_first": Claims(secured=0, insured=1, uninsured=2, unsecured=3),
    "equal": Claims(secured=0, insured=1, uninsured=1, unsecured=1),
}


@pytest.mark.parametrize(
    ("priority", "estate", "losses"),
    [
        ("depositors_first", 120, (0, 0, 0, 0)),
        ("depositors_first", 110, (0, 0, 0, 0)),
        ("depositors_first", 95, (0, 0, 0, 15)),
        ("depositors_first", 50, (0, 10, 30, 20)),  # 40 for deposits of 80
        ("depositors_first", 4, (6, 20, 60, 20)),
        ("insured_first", 50, (0, 0, 40, 20)),
        ("insured_first", 25, (0, 5, 60, 20)),
        ("equal", 50, (0, 12, 36, 12)),  # 40 for claims of 100
        ("equal", 4, (6, 20, 60, 20)),
        ("equal", 0, (10, 20, 60, 20)),
    ],
)
def test_losses_by_hand(priority, estate, losses):
    assert waterfall(estate, CLAIMS, priority) == pytest.approx(losses)


@pytest.fixture
def banks():
    """The estates of 500 banks, and the claims on them. A fifth of the claims are 0."""
    rng = np.random.default_rng(0)
    claims = rng.uniform(0, 50, (4, 500)) * (rng.random((4, 500)) > 0.2)
    return claims.sum(axis=0) * rng.uniform(0, 1.2, 500), Claims(*claims)


@pytest.mark.parametrize("priority", SENIORITY)
def test_the_losses_add_up_to_the_shortfall_and_none_exceeds_its_claim(banks, priority):
    estate, claims = banks
    losses = np.array(waterfall(estate, claims, priority))
    assert losses.sum(axis=0) == pytest.approx(np.maximum(sum(claims) - estate, 0))
    assert np.all((losses >= 0) & (losses <= claims))


@pytest.mark.parametrize("priority", SENIORITY)
def test_juniors_get_nothing_while_seniors_lose_and_equals_lose_alike(banks, priority):
    estate, claims = banks
    creditors = zip(SENIORITY[priority], claims, waterfall(estate, claims, priority), strict=True)
    for (rank, claim, loss), (other_rank, other_claim, other_loss) in permutations(creditors, 2):
        if rank < other_rank:
            assert other_loss[loss > 0] == pytest.approx(other_claim[loss > 0])
        elif rank == other_rank:
            assert loss * other_claim == pytest.approx(other_loss * claim)


@pytest.mark.parametrize("priority", SENIORITY)
def test_a_larger_estate_leaves_nobody_worse_off(banks, priority):
    estate, claims = banks
    richer, poorer = (np.array(waterfall(e, claims, priority)) for e in (estate + 3, estate))
    assert np.all(richer <= poorer)
