"""Setting a section's kind drops the keys of its old kind, and no others."""

from pathlib import Path

import pytest

from bankrun.simulation import InputError, load_config
from bankrun.simulation.config.overrides import apply_overrides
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


def test_named_markets_and_rules_change_kind_too():
    data = {"markets": {"m": {"slope": 1, "duration": 4}}, "rule": {"name": "Dozy", "chance": 1}}
    changed, _ = apply_overrides(data, {"markets.m.impact": "table", "rule.name": "Early"})
    assert changed == {
        "markets": {"m": {"impact": "table", "duration": 4}},
        "rule": {"name": "Early"},
    }
    assert apply_overrides(data, {"rule.name": "Dozy"})[0] == data


def test_a_sweep_takes_keys_that_suit_each_kind_that_it_varies():
    tabled = load_config("svb-2021q4", {"market.impact": "table", "market.table": TABLE})
    Path("tabled.yaml").write_text(tabled.to_yaml())
    arguments = "sweep", "tabled.yaml", "--static", "--no-plots", "--set=market.slope=0.001"
    report = as_json(*arguments, "--vary=market.impact=linear,exponential")
    assert (report["runs"], report["failed"]) == (2, 0)
    assert "market.slope: is not used" in refusal(*arguments, "--vary=market.impact=linear,table")
