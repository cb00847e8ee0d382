"""Several banks in one market."""

import numpy as np
import pytest

from bankrun.simulation import InputError, load_config, run
from bankrun.simulation.studies.verify.random_configs import random_banks, random_config
from support import SVB_2021Q4, one_bank, random_bank, random_market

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


def spread(banks, markets, portfolios, **settings):
    held = [
        b | {"portfolio": p, "depositors": {"count": 2}}
        for b, p in zip(banks, portfolios, strict=True)
    ]
    return {"markets": markets, "banks": held, "run": {"speed": 0.8} | settings}


@pytest.mark.parametrize(
    ("start", "settlement"), [("calm", "pooled"), ("panic", "pooled"), ("calm", "order_book")]
)
def test_splitting_a_market_in_two_of_twice_the_slope_changes_nothing(start, settlement):
    rng, halves = np.random.default_rng(9), {"a": 0.5, "b": 0.5}
    for count in 1, 2, 3, 5:
        banks, slope = random_banks(rng, count), rng.uniform(0, 0.001)
        config = spread(banks, {name: {"slope": 2 * slope} for name in halves}, [halves] * count)
        split = run(config, {"run.start": start, "market.settlement": settlement})
        whole = system(banks, slope, settlement, start=start)
        assert split.check == whole.check
        for column in "withdrawals", "sold", "equity", "price", "loss_remarking":
            assert split.grid(column)[:20] == pytest.approx(whole.grid(column)[:20], abs=1e-8)
            assert split.grid(column)[-1] == pytest.approx(whole.grid(column)[-1], abs=1e-7)


@pytest.mark.parametrize("start", ["calm", "panic"])
def test_banks_with_no_market_in_common_run_as_they_would_alone(start):
    rng = np.random.default_rng(10)
    for _ in range(4):
        banks, markets = random_banks(rng, 3), {name: random_market(rng) for name in "abcd"}
        portfolios = [{"c": 1}, {"a": 0.3, "d": 0.7}, {"b": 1}]
        together = run(spread(banks, markets, portfolios, start=start))
        assert together.check == "match"
        for place, (bank, held) in enumerate(zip(banks, portfolios, strict=True)):
            alone = run(spread([bank], markets, [held], start=start)).final.withdrawals.item()
            assert together.final.withdrawals.iloc[place] == pytest.approx(alone, abs=1e-7)


def test_a_shock_to_one_market_reaches_each_bank_by_its_share():
    banks = [SVB_2021Q4 | {"name": name, "max_leverage": 50} for name in "AB"]
    config = spread(banks, {"x": {}, "y": {}}, [{"x": 0.25, "y": 0.75}, {"y": 1}])
    result = run(
        config, {"events.0": {"step": 1, "kind": "price_shock", "market": "x", "fall": 0.2}}
    )
    assert result.final.price.tolist() == pytest.approx([0.95, 1])
    assert result.prices.price.tolist() == [1, 1, 0.8, 1]


def test_a_very_steep_pool_clears_while_some_banks_run_out():
    rng = np.random.default_rng(11)
    for _ in range(6):
        markets = {name: {"impact": "exponential", "slope": rng.uniform(0, 0.06)} for name in "ab"}
        portfolios = [dict(zip("ab", rng.dirichlet([1, 1]), strict=True)) for _ in range(3)]
        assert run(spread(random_banks(rng, 3), markets, portfolios)).check == "match"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"banks.0.portfolio.x": 0.4}, r"banks\.0\.portfolio: its shares add up to 0\.9"),
        ({"banks.0.portfolio": {"z": 1}}, r"portfolio\.z: there is no market 'z'"),
        ({"banks.0.portfolio": None}, r"banks\.0\.portfolio: is missing"),
        ({"markets": None}, "there are no markets to hold"),
        ({"market.slope": 0.001}, r"market\.slope: is not used with markets"),
        ({"markets.y.slope": 0.1}, r"markets\.y\.slope: 0\.1 drives the price to zero"),
        ({"markets.y.slop": 0.1}, r"markets\.y\.slop: unknown key\. Did you mean 'slope'"),
        ({"events.0": {"step": 0, "kind": "rate_shock", "change": 0.01}}, r"markets\.y\.duration"),
        ({"events.0": {"kind": "guarantee"}}, r"events\.0\.step: is missing"),
        ({"events.0": {"kind": "guarantee", "when": {"reaches": "ruin"}}}, "'ruin' is not known"),
    ],
)
def test_markets_that_do_not_fit_are_refused(change, words):
    config = spread(
        [SVB_2021Q4 | {"name": "A"}], {"x": {"duration": 3}, "y": {}}, [{"x": 0.5, "y": 0.5}]
    )
    with pytest.raises(InputError, match=words):
        load_config(config, change)
