"""What is refused or noted before a sweep begins."""

import pytest

from bankrun.simulation import InputError, sweep
from bankrun.simulation.studies.sweeps.plan import parse_vary
from support import one_bank

CASH = "banks.0.cash"


@pytest.mark.parametrize(
    ("points", "vary"),
    [
        ([{CASH: 20, "banks.SVB.cash": 30}], None),
        ([{CASH: 20}, {"banks[0].cash": 20, "banks.*.cash": 30}], None),
        ([{CASH: 20}], {"banks.SVB.cash": [30]}),
        (None, {"market.slope": [0], "market": [{"slope": 0.001}]}),
    ],
)
def test_a_key_whose_values_would_never_be_run_is_refused(points, vary):
    with pytest.raises(InputError, match=r"\S+ and \S+ set the same value"):
        sweep("svb-2021q4", vary, points=points, static=True)


def test_one_bank_may_be_an_exception_to_a_star():
    config = one_bank(slope=0)
    config["banks"].append(config["banks"][0] | {"name": "B"})
    done = sweep(config, points=[{"banks.*.cash": 60, "banks.B.cash": 23}], static=True)
    assert (done.results.withdrawals > 0).tolist() == [False, True]


@pytest.mark.parametrize(("seeds", "note"), [([3, 1, 2], "only 12 differ"), ([0, 10, 10], None)])
def test_replications_that_reach_the_next_seed_get_a_note(caplog, seeds, note):
    done = sweep("svb-2021q4", points=[{"seed": s} for s in seeds], replications=10, static=True)
    assert done.results.seed.nunique() == (12 if note else 20)
    assert note in caplog.text if note else not caplog.text


@pytest.mark.parametrize(
    ("text", "note"),
    [("10:5:30", "10, 9.82759, 9.65517 and 27 more. "), ("5:12:1", "5. "), ("5:12:8", None)],
)
def test_a_range_that_may_have_been_meant_with_a_step_gets_a_note(caplog, text, note):
    parse_vary([f"{CASH}={text}"])
    assert f"gives {note}The form is LOW:HIGH:N" in caplog.text if note else not caplog.text
