"""What each event does, against hand calculations on SVB's 2021Q4 books."""

import pytest

from bankrun.model import BalanceSheet, Linear, solve
from bankrun.simulation import run
from support import SVB_2021Q4, one_bank

RUMOUR = {"step": 0, "kind": "rumour", "amount": 55}


def after(*events, **settings):
    result = run(one_bank(events=events, **settings))
    assert result.check == "match"
    return result, result.final.loc["A"]


def minimal(price=1.0, **changes):
    found = solve(BalanceSheet(**SVB_2021Q4 | changes), Linear(price=price, slope=0.0005)).minimal
    return pytest.approx(found.withdrawals, abs=1e-6)


@pytest.mark.parametrize(
    ("event", "changed"),
    [
        ({"kind": "price_shock", "fall": 0.05}, {"price": 0.95}),
        ({"kind": "threshold_shift", "change": -0.5}, {"max_leverage": 7}),
        ({"kind": "recognition", "amount": 2}, {"htm": 100}),
        ({"kind": "recognition"}, {"afs": 129, "htm": 0}),
        ({"kind": "guarantee", "share": 0.9}, {"uninsured": 16.4, "insured": 172.5}),
        ({"kind": "injection", "amount": 3}, {"cash": 26}),
    ],
    ids=lambda value: value.get("kind", ""),
)
def test_an_event_before_anyone_moves_is_a_change_of_the_opening_books(event, changed):
    assert after(event | {"step": 0})[1].withdrawals == minimal(**changed)


def test_a_price_shock_leaves_earlier_sales_at_their_prices():
    result, _ = after({"step": 150, "kind": "price_shock", "fall": 0.02}, speed=1)
    before, now = result.steps.iloc[149], result.steps.iloc[150]
    sale = now.sold - before.sold
    assert before.proceeds == pytest.approx(25.9987 - 23, abs=5e-5)
    assert now.price == pytest.approx(0.98 * (1 - 0.0005 * now.sold))
    assert now.proceeds - before.proceeds == pytest.approx(
        sale * (0.98 * before.price + now.price) / 2
    )


def test_a_run_at_rest_waits_for_a_pending_event():
    result, final = after(RUMOUR | {"step": 200, "amount": 30}, speed=1)
    assert result.steps.withdrawals[199] == pytest.approx(25.9987, abs=5e-5)
    assert final.withdrawals == pytest.approx(113.9089, abs=5e-5)


def test_a_suspension_only_puts_the_run_off():
    result, final = after({"step": 3, "kind": "suspension", "steps": 10})
    moved = result.steps.set_index("step").withdrawals.diff()
    assert (moved.loc[3:12] == 0).all()
    assert (moved.loc[[2, 13]] > 0).all()
    assert final.withdrawals == minimal()


def test_a_rumour_waits_out_a_suspension():
    result, _ = after({"step": 0, "kind": "suspension", "steps": 5}, RUMOUR | {"step": 2})
    assert [event["step"] for event in result.summary["events"]] == [0, 6]


def test_a_full_guarantee_stops_the_run_where_it_stands():
    result, final = after(RUMOUR, {"step": 2, "kind": "guarantee"})
    assert final.withdrawals == pytest.approx(result.steps.withdrawals[1], rel=1e-14)
    assert final.withdrawals > 55
    guarantee = result.summary["events"][1]
    assert guarantee["exposure"] == pytest.approx(164 - final.withdrawals)
    assert guarantee["outlay"] == 0
    assert result.depositors.guaranteed.sum() == pytest.approx(guarantee["exposure"])
    assert result.depositors.fate.tolist() == ["out"] * 2 + ["withdrew_some"] * 6


def test_borrowing_spares_sales_without_lowering_leverage():
    result, final = after({"step": 0, "kind": "facility", "limit": 40})
    steps = result.steps
    borrowing = steps[(steps.borrowed > 0) & (steps.credit_line > 0)]
    assert len(borrowing) > 1
    assert (borrowing.sold == 0).all()
    assert borrowing.leverage.tolist() == pytest.approx([(214 - 23) / 25.1] * len(borrowing))
    assert final.withdrawals == pytest.approx(25.9987 + 40, abs=5e-5)
    assert result.summary["events"][0]["outlay"] == pytest.approx(40)


@pytest.mark.parametrize(("valuation", "line"), [("par", 129), ("market", 129 * 0.9)])
def test_a_facility_lends_no_more_than_the_collateral_is_worth(valuation, line):
    shock = {"step": 0, "kind": "price_shock", "fall": 0.1}
    result, _ = after(shock, {"step": 0, "kind": "facility", "limit": 500, "valuation": valuation})
    assert result.summary["events"][1]["exposure"] == pytest.approx(line)


def test_an_injection_pays_those_who_were_left_unpaid():
    result = run("svb-2022q1", {"events.0": {"step": 400, "kind": "injection", "amount": 50}})
    assert result.steps.unpaid[399] > 30
    assert (result.final.unpaid.item(), result.depositors.unpaid.sum()) == (0, 0)
    assert result.summary["events"][0]["outlay"] == 50
