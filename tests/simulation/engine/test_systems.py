"""Several banks in one market."""

import numpy as np
import pytest

from bankrun.simulation import run
from bankrun.simulation.studies.verify.random_configs import random_banks, random_config
from support import SVB_2021Q4, one_bank, random_bank

MONEY = ("cash", "afs", "htm", "nonmarketable", "insured", "uninsured")


def scaled(bank, factor):
    return bank | {key: bank[key] * factor for key in MONEY}


def system(banks, slope, settlement="pooled", **settings):
    named = [bank | {"name": str(n), "depositors": {"count": 2}} for n, bank in enumerate(banks)]
    market = {"slope": slope, "settlement": settlement}
    return run({"market": market, "banks": named, "run": {"speed": 0.8} | settings})


def test_the_order_of_banks_changes_nothing():
    configs = [c for c in (random_config(5, n) for n in range(30)) if len(c["banks"]) > 1]
    assert len(configs) > 10
    for config in configs:
        forwards, backwards = run(config), run(config | {"banks": config["banks"][::-1]})
        for key in "withdrawals", "sold", "equity":
            assert backwards.final[key].to_dict() == pytest.approx(
                forwards.final[key].to_dict(), abs=1e-7
            )


@pytest.mark.parametrize(
    ("start", "settlement"), [("calm", "pooled"), ("panic", "pooled"), ("calm", "order_book")]
)
def test_equal_banks_behave_as_one_bank_of_their_total_size(start, settlement):
    rng = np.random.default_rng(6)
    for _ in range(10):
        bank, count, slope = random_bank(rng), rng.integers(2, 6), rng.uniform(0, 0.0004)
        many = system([bank] * count, slope, settlement, start=start).final
        one = system([scaled(bank, count)], slope, start=start).final
        assert many.withdrawals.sum() == pytest.approx(one.withdrawals.item(), abs=1e-6)
        assert many.equity.sum() == pytest.approx(one.equity.item(), abs=1e-6)


@pytest.mark.parametrize("start", ["calm", "panic"])
def test_with_no_price_impact_banks_are_independent(start):
    rng = np.random.default_rng(7)
    for _ in range(5):
        banks = random_banks(rng, 4)
        alone = [system([bank], 0, start=start).final.withdrawals.item() for bank in banks]
        together = system(banks, 0, start=start).final.withdrawals.tolist()
        assert together == pytest.approx(alone, abs=1e-6)


def test_in_an_order_book_the_first_to_sell_does_better():
    banks = [SVB_2021Q4 | {"max_leverage": 5}, SVB_2021Q4]

    def advantages(settlement):
        result = system(banks, 0.0005, settlement)
        return [bank["first_mover_advantage"] for bank in result.summary["banks"]]

    early, late = advantages("order_book")
    assert early == pytest.approx(-late)
    assert early > 0.1
    assert advantages("pooled") == pytest.approx([0, 0], abs=1e-9)


@pytest.mark.parametrize("unit", [1e9, 1e-6])
@pytest.mark.parametrize("start", ["calm", "panic"])
def test_the_unit_of_money_changes_nothing(start, unit):
    rng = np.random.default_rng(8)
    for _ in range(8):
        bank, slope = random_bank(rng), rng.uniform(0, 0.002)
        plain = run(one_bank(bank, slope, start=start, speed=0.8))
        other = run(one_bank(scaled(bank, unit), slope / unit, start=start, speed=0.8))
        assert other.check == "match"
        assert other.final.stage.item() == plain.final.stage.item()
        assert other.final.withdrawals.item() / unit == pytest.approx(
            plain.final.withdrawals.item(), abs=1e-7
        )
