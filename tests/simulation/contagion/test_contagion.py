"""Who hurt whom."""

import tracemalloc

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from bankrun.simulation import load_config, run
from bankrun.simulation.studies.verify.random_configs import random_banks, random_config
from support import HOSTILE, STYLISED, as_json, invoke, refusal

SYSTEMS = [c for c in (random_config(9, case) for case in range(90)) if len(c["banks"]) > 1]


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


def test_a_banks_end_alone_is_that_of_a_run_with_no_other_bank():
    for config in SYSTEMS[:20]:
        table, bank = run(config).contagion.table, config["banks"][0]
        events = [e for e in config["events"] if e.get("bank", bank["name"]) == bank["name"]]
        alone = run(config | {"banks": [bank], "events": events}).final.withdrawals.item()
        assert table.withdrawals_alone.iloc[0] == pytest.approx(alone, abs=1e-6)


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
    count = 1500
    banks = [
        b | {"depositors": {"count": 1}} for b in random_banks(np.random.default_rng(0), count)
    ]
    result = run(load_config({"market": {"slope": 1e-7}, "banks": banks, "run": {"speed": 1}}))
    tracemalloc.start()
    result.contagion.write("out")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 8 * count**2
