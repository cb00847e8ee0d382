"""Who withdraws, who hears of it, and that a crowd does just what individuals do."""

import numpy as np
import pandas as pd
import pytest

from bankrun.simulation import Depositor, InputError, build_model, run
from bankrun.simulation.config.depositors import DepositorsConfig
from bankrun.simulation.engine import large_crowd
from bankrun.simulation.engine.signal import BankSignal
from bankrun.simulation.studies.verify.random_configs import random_config
from support import SVB_2021Q4, one_bank

CHAIN = {"kind": "edge_list", "edges": [[n, n + 1] for n in range(7)]}
SOUND = SVB_2021Q4 | {"max_leverage": 30}


def assert_same_path(config):
    crowd, individuals = (run(config, {"run.crowd": crowd}) for crowd in (True, False))
    for table in "steps", "depositors", "depositor_steps":
        pd.testing.assert_frame_equal(
            getattr(crowd, table), getattr(individuals, table), rtol=1e-9, atol=1e-9
        )


def move_in_parts_of(monkeypatch, cells):
    for module in "building", "large_crowd":
        monkeypatch.setattr(f"bankrun.simulation.engine.{module}.CELLS", cells)


def test_a_crowd_follows_the_same_path_as_individuals():
    herd = {"count": 30, "awake": 0.2, "network": {"kind": "scale_free", "herding": 0.3}}
    for config in one_bank(depositors=herd), *(random_config(6, case) for case in range(20)):
        assert_same_path(config)


@pytest.mark.parametrize("order", ["together", "most_cautious_first"])
@pytest.mark.parametrize("start", ["calm", "panic"])
def test_a_crowd_moved_in_chunks_follows_the_same_path(monkeypatch, start, order):
    thresholds = {"distribution": "normal", "mean": 7.5, "sd": 0.5}
    config = one_bank(depositors={"count": 50, "thresholds": thresholds, "order": order})
    whole = run(config, {"run.start": start, "run.crowd": False})
    move_in_parts_of(monkeypatch, 7)
    chunked = run(config, {"run.start": start, "run.crowd": True})
    pd.testing.assert_frame_equal(chunked.steps, whole.steps, rtol=1e-9, atol=1e-9)


def test_a_compiled_crowd_follows_the_same_path_as_individuals(monkeypatch):
    pytest.importorskip("numba")
    monkeypatch.setattr("bankrun.simulation.engine.large_crowd.COMPILE_ABOVE", 0)
    move_in_parts_of(monkeypatch, 2)
    herd = {"count": 30, "awake": 0.2, "network": {"kind": "scale_free", "herding": 0.3}}
    ruined = one_bank(SVB_2021Q4 | {"max_leverage": 4}, depositors={"count": 4200}, speed=1)
    for config in one_bank(depositors=herd), ruined, *(random_config(7, n) for n in range(20)):
        assert_same_path(config)


def test_the_compiled_loop_is_not_used_once_it_disagrees_with_the_rule(monkeypatch):
    pytest.importorskip("numba")
    monkeypatch.setattr(large_crowd, "COMPILE_ABOVE", 0)
    move_in_parts_of(monkeypatch, 2)
    large_crowd.compiled_loop()
    monkeypatch.setattr(BankSignal, "adjust_gap", lambda self, gap, threshold: gap / 2)
    result = run(one_bank(speed=1, crowd=True))
    assert result.steps.withdrawals[1] == pytest.approx((214 - 7.5 * 25.1) / 2)


def test_the_key_of_the_compiled_codes_cache_changes_with_any_function_in_it(monkeypatch):
    before = large_crowd.fingerprint()
    assert large_crowd.fingerprint() == before
    monkeypatch.setattr(BankSignal.adjust_gap, "__code__", BankSignal.reassures.__code__)
    assert large_crowd.fingerprint() != before


@pytest.mark.parametrize(("count", "agents"), [(1_000, 1_001), (1_001, 2)])
def test_a_crowd_is_chosen_for_large_counts(count, agents):
    assert len(build_model(one_bank(depositors={"count": count})).agents) == agents


@pytest.mark.parametrize(
    ("count", "settings", "words"),
    [
        (1_000_001, {"crowd": False}, r"depositors\.count: 1,000,001 is past the limit"),
        (100_000, {"depositor_history": True}, r"run\.depositor_history: 100,000 depositors"),
    ],
)
def test_too_much_is_refused_before_anyone_is_drawn(monkeypatch, count, settings, words):
    monkeypatch.delattr(DepositorsConfig, "populate")
    with pytest.raises(InputError, match=words):
        run(one_bank(depositors={"count": count, "network": {"kind": "random"}}, **settings))


def test_a_history_that_outgrows_its_limit_stops_the_run(monkeypatch):
    model = build_model(one_bank(depositor_history=True))
    monkeypatch.setattr("bankrun.simulation.config.limits.MAX_HISTORY", 80)
    with pytest.raises(InputError, match="8 depositors for some 11 steps"):
        run(model)


def test_the_first_step_closes_a_share_of_the_gap_in_proportion_to_balances():
    model = build_model(one_bank(depositors={"count": 2, "sizes": [1, 3]}, speed=0.2))
    model.step()
    gap = 214 - 7.5 * 25.1
    asked = [depositor.requested for depositor in model.banks[0].depositors]
    assert asked == pytest.approx([0.2 * gap / 4, 0.2 * gap * 3 / 4])


def test_the_most_cautious_are_out_before_the_next_begin():
    thresholds = [7.4, 7.0, 9.0, 7.2, 9, 9, 9, 9]
    result = run(one_bank(depositors={"thresholds": thresholds, "order": "most_cautious_first"}))
    fates = result.depositors.set_index("depositor").fate.sort_index().tolist()
    assert fates == ["stayed", "out", "stayed", "withdrew_some", *["stayed"] * 4]


def test_those_at_the_back_of_the_queue_are_left_unpaid():
    depositors = {"thresholds": np.linspace(7, 7.5, 20), "order": "most_cautious_first"}
    result = run("svb-2022q4", {"banks.0.depositors": depositors, "run.speed": 0.02})
    fates = result.depositors.fate.tolist()
    assert (fates[0], fates[-1], fates) == ("out", "unpaid", sorted(fates))
    assert result.summary["banks"][0]["depositors"]["unpaid"] == fates.count("unpaid")


def test_news_travels_one_edge_a_step():
    model = build_model(one_bank(depositors={"awake": 0.125, "network": CHAIN}))
    depositors = model.banks[0].depositors
    [source] = [d.place for d in depositors if d.awake]
    for distance in range(4):
        model.step()
        assert [d.awake for d in depositors] == [abs(n - source) <= distance for n in range(8)]


def test_a_herd_empties_a_bank_whose_leverage_worries_nobody():
    rumour = [{"step": 0, "kind": "rumour", "amount": 164 / 8}]
    calm = run(one_bank(SOUND, 0, {"network": CHAIN}, rumour))
    herd = run(one_bank(SOUND, 0, {"network": CHAIN | {"herding": 0.5}}, rumour))
    assert calm.final.withdrawals.item() == pytest.approx(164 / 8)
    assert herd.final.withdrawals.item() == pytest.approx(164)


def test_edges_name_depositors_by_their_place_in_the_config():
    network = {"kind": "edge_list", "edges": [[0, 1]]}
    model = build_model(
        one_bank(depositors={"count": 3, "thresholds": [9, 7, 8], "network": network})
    )
    known = {d.threshold: [n.threshold for n in d.neighbours] for d in model.banks[0].depositors}
    assert known == {7: [9], 8: [], 9: [7]}


def test_a_rule_cannot_overdraw_or_pay_money_back():
    class Erratic(Depositor):
        def step(self):
            self.withdraw(1e9 if self.place == 0 else -1e9)

    assert run(one_bank(), depositor=Erratic).final.withdrawals.item() == pytest.approx(164 / 8)
