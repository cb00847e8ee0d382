"""Whose default cost whom."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from bankrun.simulation import load_config, load_run, run
from bankrun.simulation.results.contagion.alone import each_alone
from bankrun.simulation.studies.verify.random_configs import random_config
from support import STYLISED, as_json, invoke

PARTS = ["by_own_sales", "by_others_sales", "by_defaults", "by_outside_events"]


def bank(name, nonmarketable, insured):
    nothing = {"cash": 0, "afs": 0, "htm": 0, "uninsured": 0, "max_leverage": 10}
    return nothing | {"name": name, "nonmarketable": nonmarketable, "insured": insured}


def loan(lender, borrower, amount):
    return {"lender": lender, "borrower": borrower, "amount": amount}


TWO_DEFAULTS = {
    "banks": [bank("A", 15, 20), bank("B", 18, 20), bank("C", 50, 20), bank("D", 21, 20)],
    "interbank": [loan("C", "A", 5), loan("C", "B", 10), loan("D", "A", 8), loan("C", "A", 1)],
    "resolution": {"priority": "equal"},
}
"""A pays 75% of its debts, and B 90%."""


def test_each_loan_loses_its_share_of_its_borrowers_shortfall():
    contagion = load_run(run(TWO_DEFAULTS).save("out", plots=False)).contagion
    expected = [["D", "A", 8, 2], ["C", "A", 6, 1.5], ["C", "B", 10, 1]]
    for table in contagion.loans(), pd.read_csv("out/contagion_loans.csv"):
        assert table.round(9).to_numpy().tolist() == expected
    assert not contagion.loans(step=0).loss.any()
    assert contagion.culprits("C").to_dict() == pytest.approx({"A": 1.5, "B": 1, "D": 0})
    table = pd.read_csv("out/contagion.csv").fillna("")
    assert table.by_defaults.tolist() == pytest.approx([0, 0, 2.5, 2])
    assert table.cost_to_lenders.tolist() == pytest.approx([3.5, 1, 0, 0])
    assert table.costliest_borrower.tolist() == ["", "", "A", "A"]
    assert contagion.victims == ["D"]


def test_the_graph_has_the_loans_even_before_they_cost_anything():
    contagion = run(TWO_DEFAULTS).contagion
    contagion.write("out")
    edge = nx.read_graphml("out/contagion.graphml")["A"]["C"]
    assert edge == pytest.approx({"loan": 6, "loss": 1.5, "by_default": 1.5, "by_sales": 0})
    assert contagion.graph(step=0)["A"]["C"] == dict.fromkeys(edge, 0) | {"loan": 6}


@pytest.mark.parametrize("close", ["after_run", "at_failure"])
def test_the_parts_add_up_with_loans_loan_losses_and_closing(close):
    systems = [c for c in (random_config(4, case) for case in range(40)) if len(c["banks"]) > 1]
    defaults = 0
    for config in systems:
        banks = config["banks"]
        pairs = zip(banks, np.roll(banks, 1), strict=True)
        sizes = {(a["name"], b["name"]): min(a["nonmarketable"], b["insured"]) for a, b in pairs}
        config["interbank"] = [loan(*pair, size / 3) for pair, size in sizes.items()]
        config["events"] = [e for e in config["events"] if e["kind"] != "loan_loss"]
        config["events"].append({"step": 2, "kind": "loan_loss", "share": 0.05})
        terms = {"secured_debt": 0, "unsecured_debt": 0, "loan_recovery": 0.7}
        config["banks"] = [b | terms for b in banks]
        config["resolution"] = {"close": close}
        if close == "at_failure":
            config["market"]["settlement"] = "order_book"
        result = run(config, {"run.speed": 0.9})
        for step in None, 3:
            losses, loans = result.contagion.losses(step), result.contagion.loans(step)
            near = {"abs": 1e-7}
            assert [*losses[PARTS].sum(axis=1)] == pytest.approx([*losses.equity_lost], **near)
            by_lender = loans.groupby("lender").loss.sum()[losses.index]
            assert [*by_lender] == pytest.approx([*losses.by_defaults], **near)
            defaults += losses.by_defaults.any()
    assert defaults > 5


def test_no_later_sale_or_shock_hurts_a_closed_bank():
    banks = [{"name": "Seller", **STYLISED, "max_leverage": 3.5}]
    banks.append(bank("Closed", 10, 25) | {"afs": 10})
    events = [{"step": 3, "kind": "price_shock", "fall": 0.01}]
    config = {"banks": banks, "market": {"slope": 0.002}, "events": events}
    result = run(config, {"resolution.close": "at_failure"})
    assert result.final.sold["Seller"] > 0
    assert not result.contagion.losses().loc["Closed"].any()


def test_alone_a_loan_loss_spares_loans_to_banks_and_debts_keep_their_rank():
    config = load_config(
        TWO_DEFAULTS, {"events": [{"step": 1, "kind": "loan_loss", "share": 0.05}]}
    )
    table = run(config).contagion.table
    assert table.by_outside_events["D"] == pytest.approx(0.05 * 13)
    assert table.equity_alone["D"] == pytest.approx(1 - 0.05 * 13)
    assert [own.banks[0].unsecured_debt for own in each_alone(config)] == [14, 10, 0, 0]


def test_the_bundled_lender_fails_only_because_its_borrower_was_run_on():
    found = as_json("contagion", "interbank")
    assert found["victims"] == ["Beech"]
    beech = found["banks"][1]
    assert beech["by_defaults"] == beech["equity_lost"] == pytest.approx(found["loans"][0]["loss"])
    for command in ("contagion", "interbank"), ("run", "interbank", "--no-plots"):
        said = " ".join(invoke(*command).stdout.split())
        assert "Beech's default costs Cherry $3.00bn of the $3.00bn that it lent." in said
        assert "Sales by" not in said  # Alder's hurt only itself
    assert "Sales by" in invoke("contagion", "neighbours").stdout
