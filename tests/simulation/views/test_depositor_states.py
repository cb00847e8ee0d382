import numpy as np
import pytest
from scipy.spatial.distance import pdist

from bankrun.simulation import run
from bankrun.simulation.views.depositor_states import (
    ASLEEP,
    CONTENT,
    INSURED,
    OUT,
    UNPAID,
    WITHDRAWING,
    WORRIED,
    depositor_states,
    network_edges,
    network_layout,
)


def states_of(result, *steps):
    return depositor_states(result, "SVB", [*steps, result.summary["steps"]])


def test_in_a_partial_run_everyone_is_worried_then_withdraws_and_is_then_content():
    found = states_of(run("svb-2021q4"), 0, 1)
    assert found.headcounts[[0, 1, 2], [WORRIED, WITHDRAWING, CONTENT]].tolist() == [200] * 3
    assert found.gone[-1] == pytest.approx(25.9987 / 164, abs=1e-6)


def test_nobody_is_content_far_above_their_threshold_or_at_a_bank_that_has_failed():
    result = run(
        "svb-2022q1", {"banks.0.depositors": {"count": 40, "order": "most_cautious_first"}}
    )
    heads = states_of(result, *range(10)).headcounts
    assert result.steps.leverage[3] > 22
    assert heads[3, WORRIED] > 20
    assert not heads[:, CONTENT].any()


def test_each_depositor_is_worried_by_their_own_threshold():
    people = {"count": 4, "thresholds": [7, 8, 9, 10]}  # leverage opens at 214 / 25.1 = 8.53
    found = states_of(run("svb-2021q4", {"banks.0.depositors": people}), 0)
    assert found.states[0].tolist() == [WORRIED, WORRIED, CONTENT, CONTENT]


@pytest.mark.parametrize(("share", "state"), [(1, INSURED), (0.5, WORRIED)])
def test_depositors_are_worried_only_while_some_of_their_money_is_uninsured(share, state):
    result = run("svb-2022q1", {"events": [{"step": 0, "kind": "guarantee", "share": share}]})
    assert (states_of(result, 0).states[0] == state).all()


def test_nobody_is_out_or_unpaid_while_a_panic_is_unsettled():
    assert (states_of(run("svb-2021q4-panic"), 0).states[0] == WITHDRAWING).all()


def test_the_last_states_agree_with_the_fates_in_the_summary():
    result = run("svb-2022q1", {"banks.0.depositors.order": "most_cautious_first"})
    fates, last = result.summary["banks"][0]["depositors"], states_of(result).headcounts[-1]
    assert (last[OUT], last[UNPAID]) == (fates["out"], fates["unpaid"])
    assert min(last[OUT], last[UNPAID]) > 0


def test_many_depositors_are_grouped_and_all_counted():
    found = states_of(run("svb-2021q4", {"banks.0.depositors.count": 5000}))
    assert found.states.shape == (1, 400)
    assert found.headcounts.sum() == 5000


def test_a_network_is_laid_out_with_neighbours_close_and_no_overlap():
    people = {"count": 100, "awake": 0.1, "network": {"kind": "small_world"}}
    result = run("svb-2021q4", {"banks.0.depositors": people})
    assert states_of(result, 0).headcounts[0, ASLEEP] == 90
    edges = network_edges(result, "SVB")
    places = network_layout(100, edges)
    lengths = np.linalg.norm(places[edges[:, 0]] - places[edges[:, 1]], axis=1)
    assert len(edges) == 200
    assert lengths.mean() < pdist(places).mean() / 2
    assert pdist(places).min() > 0.1
