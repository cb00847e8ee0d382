"""What `bankrun solve` says in words."""

from support import invoke


def test_solve_gives_the_tipping_point_or_says_that_there_is_none():
    assert "Tipping point: once more than $49.8bn has left" in invoke("solve", "svb-2021q4").stdout
    # With no HtM bonds and no price impact, nothing that depositors do can cost the bank equity.
    lossless = "--set", "banks.0.htm=0", "--set", "banks.0.afs=118.8", "--set", "market.slope=0"
    assert "Tipping point: none." in invoke("solve", "svb-2021q4", *lossless).stdout
