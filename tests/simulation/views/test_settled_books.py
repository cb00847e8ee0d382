import pandas as pd
import pytest

from bankrun.simulation import run
from bankrun.simulation.views.bank_view import BankView
from support import one_bank

EVENTS = [
    {"step": 0, "kind": "price_shock", "fall": 0.01},
    {"step": 1, "kind": "injection", "amount": 3},
    {"step": 2, "kind": "recognition", "amount": 1},
    {"step": 3, "kind": "recognition"},
    {"step": 4, "kind": "price_shock", "fall": 0.01},
    {"step": 4, "kind": "loan_loss", "amount": 1},
]
LENDING = [
    {"step": 1, "kind": "facility", "limit": 110},
    {"step": 2, "kind": "rate_shock", "change": 0.002},
    {"step": 3, "kind": "price_shock", "fall": 0.01, "market": "bills"},
]
MARKETS = {"bills": {"slope": 1e-3, "duration": 1}, "bonds": {"price": 0.99, "duration": 6}}
HELD = {"market": {}, "markets": MARKETS, "banks.0.portfolio": {"bills": 0.3, "bonds": 0.7}}
HIDING = {"banks.0.hidden_loss": 0.5}
PLEDGING = [
    {"step": 0, "kind": "facility", "limit": 5, "collateral": "loans"},
    {"step": 1, "kind": "facility", "limit": 30},
    *EVENTS[2:],
]


@pytest.mark.parametrize(
    ("events", "markets"),
    [([], HIDING), (EVENTS, {}), (EVENTS, HIDING), (PLEDGING, HIDING), (LENDING, HELD)],
)
def test_a_panic_leaves_the_bank_as_untouched_as_one_that_nobody_watches(events, markets):
    wait = {"step": 6, "kind": "threshold_shift", "change": 0.01}
    panic = BankView(run(one_bank(events=[*events, wait], start="panic"), markets))
    asleep = BankView(run(one_bank(events=[*events, wait], depositors={"awake": 0}), markets))
    assert not panic.table.settled[5]
    assert panic.table.withdrawals[5] > 0
    of_the_queue = ["withdrawals", "settled", "leverage_if_paid"]
    queued, calm = (view.table[:6].drop(columns=of_the_queue) for view in (panic, asleep))
    pd.testing.assert_frame_equal(queued, calm, atol=1e-9)
    recorded = panic.record.steps.set_index("step").drop(columns="bank").tail(1)
    pd.testing.assert_frame_equal(panic.table.tail(1).drop(columns="leverage_if_paid"), recorded)


def test_a_fall_in_prices_hides_in_the_htm_book():
    view = BankView(run(one_bank(events=[{"step": 0, "kind": "price_shock", "fall": 0.1}])))
    # Of equity of 25.1, AfS loses 2.7 in the open and HtM hides 10.2.
    assert view.hidden_loss[0] == pytest.approx(10.2)
    assert view.table.leverage_if_paid[0] == pytest.approx(1 + 188.9 / 22.4)
    assert view.marked_leverage[0] == pytest.approx(1 + 188.9 / 12.2)
