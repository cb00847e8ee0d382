"""Who hurt whom."""

import tracemalloc
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from bankrun.simulation import Contagion, load_run, run
from bankrun.simulation.studies.verify.random_configs import random_banks, random_config
from support import HOSTILE, ROOT, STYLISED, as_json, invoke, refusal

SYSTEMS = [c for c in (random_config(9, case) for case in range(90)) if len(c["banks"]) > 1]
for system in SYSTEMS:
    system["run"]["speed"] = max(system["run"]["speed"], 0.8)


def test_a_bystander_loses_its_markdown_to_the_sellers_in_proportion_to_their_sales():
    thresholds = {"A": 3.5, "B": 3.0, "Bystander": 50}
    banks = [{"name": name, **STYLISED, "max_leverage": t} for name, t in thresholds.items()]
    result = run({"market": {"slope": 0.002}, "banks": banks})
    losses = result.contagion.matrix()["Bystander"]
    assert losses.tolist() == pytest.approx((10 * 0.002 * result.final.sold).tolist())
    assert losses["B"] > losses["A"] > 0


def test_the_parts_add_up_to_the_equity_lost_through_any_events():
    for config in SYSTEMS:
        result = run(config)
        for step in None, 3:
            losses, matrix = result.contagion.losses(step), result.contagion.matrix(step)
            rows = result.steps if step is None else result.steps[result.steps.step <= step]
            lost = rows.tail(len(losses)).filter(like="loss_").sum(axis=1).to_numpy()
            assert (matrix.sum() + losses.by_outside_events).to_numpy() == pytest.approx(
                lost, abs=1e-8
            )
            assert np.diag(matrix) == pytest.approx(losses.by_own_sales.to_numpy(), abs=1e-8)
            harm = matrix.sum(axis=1) - np.diag(matrix)
            assert harm.to_numpy() == pytest.approx(losses.harm_to_others.to_numpy(), abs=1e-8)


def test_a_bank_is_hurt_market_by_market_by_that_markets_sellers():
    held = {"A": {"a": 1}, "B": {"b": 1}, "Bystander": {"a": 0.25, "b": 0.75}}
    banks = [{"name": name, **STYLISED, "portfolio": own} for name, own in held.items()]
    banks[2]["max_leverage"] = 50
    markets = {"a": {"slope": 0.002}, "b": {"slope": 0.005}}
    shock = {"step": 0, "kind": "price_shock", "market": "b", "fall": 0.04}
    for settlement in "pooled", "order_book":
        market = {"settlement": settlement}
        result = run({"market": market, "markets": markets, "banks": banks, "events": [shock]})
        matrix, sold = result.contagion.matrix(), result.final.sold
        expected = [2.5 * 0.002 * sold["A"], 7.5 * 0.96 * 0.005 * sold["B"], 0]
        assert matrix["Bystander"].tolist() == pytest.approx(expected)
        assert matrix["A"]["B"] == matrix["B"]["A"] == 0 < min(expected[:2])
        assert result.contagion.culprits("Bystander").tolist() == pytest.approx(expected[1::-1])
        outside = result.contagion.losses().by_outside_events
        assert [outside["A"], outside["Bystander"]] == pytest.approx([0, 7.5 * 0.04])


def test_in_a_pool_a_late_shock_spares_what_each_bank_has_sold():
    banks = [{"name": name, **STYLISED, "htm": 0, "afs": 20, "max_leverage": 3} for name in "AB"]
    banks[1]["max_leverage"] = 3.3
    shock = {"step": 8, "kind": "price_shock", "fall": 0.05}
    result = run({"market": {"slope": 0.002}, "banks": banks, "events": [shock]})
    sold_by_then = result.grid("sold")[7]
    assert 0 < sold_by_then[1] < sold_by_then[0] < result.final.sold["A"]
    expected = 0.05 * result.prices.price[7] * (20 - sold_by_then)
    assert result.contagion.losses().by_outside_events.tolist() == pytest.approx(expected.tolist())


@pytest.mark.parametrize("settlement", ["pooled", "order_book"])
def test_a_negligible_event_changes_the_blame_negligibly(settlement):
    settings = {"market.settlement": settlement, "market.duration": 5, "run.speed": 0.9}
    plain = run("neighbours", settings).contagion.matrix().to_numpy()
    sizes = {"price_shock": "fall", "rate_shock": "change", "injection": "amount"}
    for kind, key in (sizes | {"facility": "limit", "recognition": "amount"}).items():
        events = [{"step": 3, "kind": kind, key: 1e-10}]
        nudged = run("neighbours", settings | {"events": events}).contagion.matrix()
        assert nudged.to_numpy() == pytest.approx(plain, abs=1e-5)


def test_a_banks_end_alone_is_that_of_a_run_with_no_other_bank():
    for config in SYSTEMS[:12]:
        table, bank = run(config).contagion.table, config["banks"][-1]
        events = [
            event
            for event in config["events"]
            if {event.get("bank"), event.get("when", {}).get("bank")} <= {None, bank["name"]}
        ]
        alone = run(config | {"banks": [bank], "events": events}).final.withdrawals.item()
        assert table.withdrawals_alone.iloc[-1] == pytest.approx(alone, abs=1e-6)


def test_a_bank_sunk_by_news_of_another_fails_only_through_contagion():
    banks = [{"name": "A", **STYLISED, "max_leverage": 1.2, "cash": 1, "nonmarketable": 14}]
    banks.append(banks[0] | {"name": "B", "max_leverage": 6})
    news = {"when": {"bank": "A", "reaches": "fails"}, "kind": "threshold_shift", "change": -4.8}
    contagion = run({"banks": banks, "events": [news | {"bank": "B"}]}).contagion
    assert contagion.victims == ["B"]
    assert contagion.table.by_others_sales["B"] == 0


def test_a_saved_run_needs_its_code_only_for_the_ends_alone(tmp_path):
    code = "from bankrun.simulation import Depositor\nclass Mine(Depositor):\n    at_rest = True\n"
    (tmp_path / "mine.py").write_text(code)
    settings = {"banks.Birch.depositors": {"rule": "Mine", "count": 2}, "run.speed": 1}
    result = run("neighbours", settings, rules=tmp_path / "mine.py")
    folder = result.save("run", plots=False)
    banks = as_json("contagion", folder)["banks"]
    assert [bank["fails_alone"] is None for bank in banks] == [False, True, False]
    said = " ".join(invoke("contagion", folder).stdout.split())
    assert "the code of Mine. Give its file with --rules" in said
    assert as_json("contagion", folder, "--rules", tmp_path / "mine.py")["victims"] == ["Birch"]
    mine = result.config.rulebook.code["Mine"]
    assert Contagion(load_run(folder), depositor=mine).victims == ["Birch"]
    assert Contagion(result, reruns=0).victims == []


def test_a_run_of_format_1_gives_the_table_that_it_gave():
    folder = ROOT / "tests/saved/run-format-1"
    saved, table = pd.read_csv(folder / "contagion.csv"), load_run(folder).contagion.table
    saved = saved.set_index("bank")
    assert table[[*saved]].to_numpy(float) == pytest.approx(saved.to_numpy(float), abs=1e-8)


def test_those_that_fail_only_through_contagion_are_named():
    assert as_json("contagion", "neighbours")["victims"] == ["Birch"]
    said = invoke("run", "three-banks-2022q4", "--no-plots").stdout
    assert "First Republic fails only through contagion" in said
    assert "only one" in refusal("contagion", "svb-2021q4")


def test_the_graph_and_the_matrix_are_exported_with_names_intact():
    result = run("neighbours", {"banks.0.name": HOSTILE, "banks.1.name": "=seller"})
    invoke("contagion", result.save("run", plots=False), "--out", "out", "--matrix")
    graph, matrix = nx.read_graphml("out/contagion.graphml"), result.contagion.matrix()
    assert graph[HOSTILE]["Cedar"]["loss"] == pytest.approx(matrix["Cedar"][HOSTILE])
    assert graph.out_degree("Cedar") == 0
    assert list(pd.read_csv("out/contagion_matrix.csv")) == ["seller", HOSTILE, "'=seller", "Cedar"]


def test_memory_does_not_grow_as_banks_squared():
    count = 2200
    banks = [
        b | {"depositors": {"count": 1}} for b in random_banks(np.random.default_rng(0), count)
    ]
    loans = [
        {
            "lender": a["name"],
            "borrower": b["name"],
            "amount": min(a["nonmarketable"], b["insured"]),
        }
        for a, b in pairwise(banks)
    ]
    config = {"market": {"slope": 1e-7}, "banks": banks, "interbank": loans, "run": {"speed": 1}}
    result = run(config)
    tracemalloc.start()
    result.contagion.write("out")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 8 * count**2
