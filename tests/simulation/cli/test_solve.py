"""What `bankrun solve` says in words."""

import re

import pytest

from bankrun.simulation import sweep
from support import as_json, invoke


def test_solve_gives_the_tipping_point_or_says_that_there_is_none():
    assert "Tipping point: once more than $49.8bn has left" in invoke("solve", "svb-2021q4").stdout
    # With no HtM bonds and no price impact, nothing that depositors do can cost the bank equity.
    lossless = "--set", "banks.0.htm=0", "--set", "banks.0.afs=118.8", "--set", "market.slope=0"
    assert "Tipping point: none." in invoke("solve", "svb-2021q4", *lossless).stdout


def test_solve_says_who_loses_in_each_solution():
    """Alder loses 4.5 on its securities and 9 on its loans, with equity of 10."""
    alder, beech, cherry = (bank["minimal"] for bank in as_json("solve", "interbank")["banks"])
    assert alder["unsecured_loss"] == pytest.approx(3.5) == beech["loss_interbank"]
    # Beech's equity of 8 meets that 3.5, and 15% of its other loans of 74.
    assert beech["insured_loss"] + beech["uninsured_loss"] == pytest.approx(3.5 + 11.1 - 8 - 3)
    assert (cherry["loss_interbank"], cherry["unsecured_loss"]) == pytest.approx((3, 0))
    assert re.search(r"Beech +minimal +3\.50 .* 3\.00", invoke("solve", "interbank").stdout)


def test_a_static_sweep_has_the_losses_that_the_agents_reach():
    vary = {"interbank.0.amount": [0, 6], "run.start": ["calm", "panic"]}
    solved, ran = (sweep("interbank", vary, static=s).results.filter(like="_loss") for s in (1, 0))
    assert solved.shape == (12, 4)
    assert solved.to_numpy() == pytest.approx(ran.to_numpy(), abs=1e-6)
    assert solved.unsecured_loss.max() == pytest.approx(3.5)
