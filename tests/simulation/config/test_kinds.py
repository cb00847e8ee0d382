"""Setting a section's kind drops the keys of its old kind, and no others."""

from pathlib import Path

import pytest

from bankrun.simulation import Depositor, InputError, load_config, run, sweep
from support import as_json, one_bank, refusal

TABLE = [(0, 1), (200, 0.9)]
DEPOSITORS = {
    "thresholds": {"distribution": "uniform", "low": 7, "high": 9},
    "network": {"kind": "small_world", "degree": 6, "rewiring": 0.3, "herding": 0.5},
}
RUMOUR = {"step": 3, "kind": "rumour", "bank": "A", "amount": 2}


@pytest.fixture(params=[dict, load_config], ids=["data", "config"])
def base(request):
    market = {"slope": 0.0005, "price": 0.9}
    return request.param(one_bank(depositors=DEPOSITORS, events=[RUMOUR]) | {"market": market})


@pytest.mark.parametrize("order", [list, reversed])
def test_the_price_curve_changes_kind_and_back(base, order):
    overrides = {"market.impact": "table", "market.table": TABLE}
    tabled = load_config(base, dict(order(overrides.items())))
    assert (tabled.market.table, tabled.market.slope, tabled.market.price) == (TABLE, 0, 0.9)
    back = load_config(tabled, {"market.impact": "linear", "market.slope": 0.0005})
    assert back == load_config(base)
    assert load_config(base, {"market.impact": "exponential"}).market.slope == 0.0005


def test_distributions_networks_and_events_keep_the_keys_that_both_kinds_have(base):
    normal = {"distribution": "normal", "mean": 8, "sd": 1}
    overrides = {f"banks.*.depositors.thresholds.{key}": normal[key] for key in normal}
    overrides |= {"banks.A.depositors.network.kind": "random", "events[0].kind": "guarantee"}
    network = {"kind": "random", "degree": 6, "herding": 0.5}
    expected = one_bank(
        depositors={"thresholds": normal, "network": network},
        events=[{"step": 3, "kind": "guarantee", "bank": "A"}],
    )
    assert load_config(base, overrides | {"market.price": 1}) == load_config(expected)
    assert load_config(base, {"events.0.kind": "injection"}).events[0].amount == 2


@pytest.mark.parametrize("also", [{"events.0.amount": 5}, {"events.0": RUMOUR}])
def test_a_key_that_is_set_in_the_same_command_is_never_dropped(base, also):
    with pytest.raises(InputError, match=r"events\.0\.amount: unknown key"):
        load_config(base, also | {"events.0.kind": "guarantee"})


def test_a_misspelt_key_or_kind_is_still_reported():
    config = one_bank(events=[RUMOUR | {"bnak": "A"}])
    with pytest.raises(InputError, match="Did you mean 'bank'"):
        load_config(config, {"events.0.kind": "guarantee"})
    with pytest.raises(InputError, match="Did you mean 'guarantee'"):
        load_config(config, {"events.0.kind": "garantee"})


def test_a_named_market_changes_kind():
    config = one_bank() | {"market": {}, "markets": {"bonds": {"slope": 0.001, "duration": 4}}}
    config["banks"][0]["portfolio"] = {"bonds": 1}
    overrides = {"markets.bonds.impact": "table", "markets.bonds.table": TABLE}
    bonds = load_config(load_config(config), overrides).markets["bonds"]
    assert (bonds.slope, bonds.table, bonds.duration) == (0, TABLE, 4)


class Timid(Depositor):
    chance: float = 0.1
    doubt: float = 1


class Bold(Depositor):
    chance: float = 0.5

    def step(self):
        self.withdraw(self.balance * self.chance if self.requested == 0 else 0)


@pytest.mark.parametrize("checked", [False, True])
@pytest.mark.parametrize("new", ["Bold", Bold])
@pytest.mark.parametrize(("given", "chance"), [({"chance": 0.1}, 0.1), ({}, 0.5)])
def test_a_new_rule_keeps_the_parameters_that_were_given_and_that_it_has(
    checked, new, given, chance
):
    config = one_bank(depositors={"rule": {"name": "Timid", "doubt": 2} | given})
    config = load_config(config, rules=Timid) if checked else config
    changed = load_config(config, {"banks.0.depositors.rule.name": new}, rules=[Timid, Bold])
    assert changed.banks[0].depositors.rule.parameters == {"chance": chance}


def test_a_sweep_can_vary_the_rule_itself():
    config = one_bank(depositors={"rule": Timid}, speed=1)
    done = sweep(config, {"banks.0.depositors.rule.name": [Timid, Bold]})
    assert done.results["banks.0.depositors.rule.name"].tolist() == ["Timid", "Bold"]
    for rule, found in zip((Timid, Bold), done.results.withdrawals, strict=True):
        alone = run(config, {"banks.0.depositors.rule": rule})
        assert found == pytest.approx(alone.final.withdrawals.item())
    assert done.results.withdrawals.nunique() == 2


def test_a_sweep_takes_keys_that_suit_each_kind_that_it_varies():
    tabled = load_config("svb-2021q4", {"market.impact": "table", "market.table": TABLE})
    Path("tabled.yaml").write_text(tabled.to_yaml())
    arguments = "sweep", "tabled.yaml", "--static", "--no-plots", "--set=market.slope=0.001"
    report = as_json(*arguments, "--vary=market.impact=linear,exponential")
    assert (report["runs"], report["failed"]) == (2, 0)
    assert "market.slope: is not used" in refusal(*arguments, "--vary=market.impact=linear,table")
