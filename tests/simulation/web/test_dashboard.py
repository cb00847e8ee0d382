"""What the pages are made of, without a browser."""

import json
import re

import pytest
import yaml

from bankrun.simulation import load_config, run
from bankrun.simulation.web.dashboard import Request, reply
from bankrun.simulation.web.knobs import INTERVENTIONS, KNOBS
from support import SVB_2021Q4

CONFIGS = {name: load_config(name) for name in ("svb-2021q4", "herding", "large-accounts")}


def turned(config, **knobs):
    changes = [{"knob": knob, "bank": "SVB", "value": value} for knob, value in knobs.items()]
    return reply(CONFIGS, Request(config=config, changes=changes))


def test_every_slider_reads_back_as_it_was_set_and_keeps_the_totals():
    values = dict(zip(KNOBS, (8, 0.001, 50, 70, 5, 0.9, 30), strict=True))
    answer = turned("svb-2021q4", **values)
    assert {knob["name"]: knob["value"] for knob in answer["knobs"]} == values
    [bank] = yaml.safe_load(answer["yaml"])["banks"]
    assert (bank["afs"], bank["htm"], bank["htm_recovery"]) == (64.5, 64.5, 0.95)
    assert (bank["insured"], bank["uninsured"]) == pytest.approx((0.3 * 188.9, 0.7 * 188.9))


def test_the_threshold_slider_moves_mixed_thresholds_in_proportion():
    drawn, listed = (
        yaml.safe_load(turned(name, threshold=15)["yaml"])["banks"][0]["depositors"]["thresholds"]
        for name in ("herding", "large-accounts")
    )
    assert (drawn["low"], drawn["high"], listed[0]) == (14, 20, 12)


def test_no_intervention_changes_the_past():
    plain = turned("svb-2021q4")
    for offer in plain["interventions"]:
        added = {"name": offer["name"], "step": 4, "bank": "SVB", "value": str(offer["value"])}
        answer = reply(CONFIGS, Request(config="svb-2021q4", interventions=[added]))
        [before], [after] = plain["film"]["banks"], answer["film"]["banks"]
        assert after["books"]["withdrawals"][:4] == before["books"]["withdrawals"][:4]
        assert after["books"]["withdrawals"] != before["books"]["withdrawals"]
        assert after["sentences"][4].startswith("News:")
    assert len(plain["interventions"]) == len(INTERVENTIONS)


def test_a_long_run_of_many_banks_is_thinned_to_fit_and_keeps_its_milestones():
    people = {"count": 400, "network": {"kind": "random", "degree": 12}}
    banks = [{"name": f"Bank {n}", **SVB_2021Q4, "max_leverage": 4 + n / 9} for n in range(8)]
    config = {"market": {"slope": 5e-5}, "banks": [bank | {"depositors": people} for bank in banks]}
    result = run(config, {"run.speed": 0.004, "run.max_steps": 1000})
    page = result.replay()
    assert len(page.encode()) < 3_000_000
    steps = json.loads(re.search(r'"application/json">(.*?)</script>', page)[1])["film"]["steps"]
    reached = {step for bank in result.summary["banks"] for step in bank["milestones"].values()}
    assert len(reached) > 16
    assert reached - {None} | {0, 1000} <= set(steps)
