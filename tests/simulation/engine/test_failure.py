"""Who loses when a bank fails, and what closing it does, against hand calculations."""

import pytest

from bankrun.simulation import InputError, build_model, load_config, load_run, run, sweep
from support import one_bank

LOSSES = ["secured_loss", "insured_loss", "uninsured_loss", "unsecured_loss"]
CLOSE = {"resolution.close": "at_failure"}
SMALL = {"cash": 10, "afs": 0, "htm": 0, "nonmarketable": 90, "insured": 40, "uninsured": 50}
SMALL |= {"max_leverage": 20, "secured_debt": 10, "unsecured_debt": 5, "loan_recovery": 0.6}
OUTFLOW = {"step": 1, "kind": "outflow", "share": "40%"}


@pytest.mark.parametrize(
    ("priority", "losses"),
    [
        ("depositors_first", [0, 21 * 25 / 65, 21 * 40 / 65, 5]),
        ("insured_first", [0, 0, 21, 5]),
        ("equal", [0, 26 * 25 / 70, 26 * 40 / 70, 26 * 5 / 70]),
    ],
)
def test_the_estate_pays_one_rank_after_another(priority, losses):
    """It pays out its cash of 10, which leaves loans worth 54 against claims of 80."""
    result = run(one_bank(SMALL, events=[OUTFLOW]), {"resolution.priority": priority})
    row = result.resolution.loc["A"]
    assert (row.step, row.estate, result.final.unpaid.item()) == pytest.approx((1, 54, 10))
    assert row[LOSSES].tolist() == pytest.approx(losses)


def test_an_illiquid_bank_whose_estate_covers_its_claims_loses_nobody_anything():
    result = run(one_bank(SMALL | {"loan_recovery": 1}, events=[OUTFLOW]))
    assert result.resolution.loc["A", ["estate", *LOSSES]].tolist() == [90, 0, 0, 0, 0]


def test_svb_closed_after_9_march():
    inputs = {"secured_debt": 15.564, "unsecured_debt": 2.628, "loan_recovery": 1 - 16.5 / 78.505}
    result = run("svb-march-2023", CLOSE | {f"banks.0.{k}": v for k, v in inputs.items()})
    assert result.resolution[LOSSES].round(2).to_numpy().tolist() == [[0, 1.11, 13.73, 2.63]]


def test_a_lone_banks_closed_run_is_its_unclosed_run_cut_at_its_failure():
    closed, whole = run("svb-2022q4", CLOSE), run("svb-2022q4")
    assert closed.steps.closed.tolist() == [False, False, True]
    assert closed.steps.drop(columns="closed").equals(whole.steps.drop(columns="closed")[:3])
    [bank] = closed.summary["banks"]
    assert closed.check == "within_bounds"
    assert whole.steps.withdrawals[1] < bank["predicted"]["low"]["withdrawals"]


def test_a_closed_bank_keeps_the_prices_of_its_last_step_and_no_event_reaches_it():
    config = one_bank(SMALL | {"afs": 20, "insured": 60}, slope=0.001)
    config["banks"].append(config["banks"][0] | {"name": "B"})
    config["events"] = [
        {"step": 0, "kind": "loan_loss", "share": 0.2, "bank": "A"},
        {"step": 2, "kind": "price_shock", "fall": 0.1},
        {"step": 3, "kind": "injection", "amount": 50},
    ]
    result = run(config, CLOSE)
    final = result.final
    assert result.config.market.settlement == "order_book"
    assert (final.price.tolist(), final.injected.tolist()) == ([1, 0.9], [0, 50])
    assert (final.equity["A"], final.loss_loans["A"], result.check) == (-8, 18, "no_prediction")
    assert result.resolution.loc["A", ["step", "estate"]].tolist() == pytest.approx([0, 30 + 43.2])
    assert run(result.save(plots=False)).steps.equals(result.steps)
    assert (
        load_config(result.config, {"resolution.close": "after_run"}).market.settlement == "pooled"
    )


def test_loan_losses_add_up_and_depositors_see_them():
    losses = [{"step": 1, "kind": "loan_loss"} | size for size in ({"share": 0.02}, {"amount": 1})]
    model = build_model(one_bank(events=losses, speed=0.1))
    model.step()
    books = model.banks[0].books
    assert (books.loss_loans, books.nonmarketable) == pytest.approx((2.24, 59.76))
    assert books.withdrawals == pytest.approx(0.1 * (214 - 2.24 - 7.5 * (25.1 - 2.24)))


def test_new_capital_can_be_a_share_of_each_banks_opening_liabilities():
    config = one_bank(events=[OUTFLOW, {"step": 2, "kind": "injection", "share": "2%"}])
    config["banks"].append(config["banks"][0] | {"name": "B", "insured": 6})
    capital = pytest.approx([0.02 * 188.9, 0.02 * 170])
    assert run(config).final.injected.tolist() == capital
    assert sweep(config, {"seed": [1]}).results.injected.tolist() == capital


def test_a_saved_run_and_a_sweep_give_the_same_losses():
    config = one_bank(SMALL, events=[OUTFLOW])
    result = run(config)
    folder = result.save(plots=False)
    assert load_run(folder).resolution.equals(result.resolution)
    assert (folder / "resolution.csv").read_text().startswith("bank,step,estate,secured_loss")
    rows = sweep(config, {"events.0.share": [0.1, 0.4]}, jobs=1).results
    assert rows[LOSSES].to_numpy().tolist() == [
        [0] * 4,
        result.resolution.loc["A", LOSSES].tolist(),
    ]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"banks.0.unsecured_debt": 31}, r"unsecured_debt: takes the debts to 41.*insured"),
        ({"events.0.share": 1.2}, r"events\.0\.share: '1.2' is out of range"),
        ({"events.0.amount": 1}, r"events\.0\.share: is not used with amount"),
        ({"events.0.share": None}, r"events\.0\.amount: is missing"),
        ({"events.1": OUTFLOW | {"share": 0.7}}, r"events\.1\.share: A's outflows come to 55"),
        ({"events.1": {"step": 0, "kind": "loan_loss", "amount": 91}}, "loan losses come to 91"),
        (
            {"events": [{"when": {"reaches": "fails"}, "kind": "loan_loss", "share": 0.6}] * 2},
            r"events\.1\.share: A's loan losses come to 108",
        ),
        (
            CLOSE | {"market.settlement": "pooled", "banks.1": SMALL | {"name": "B"}},
            r"market\.settlement: .*order_book",
        ),
    ],
)
def test_bad_input_names_its_key(changes, words):
    with pytest.raises(InputError, match=words):
        load_config(one_bank(SMALL, events=[OUTFLOW]), changes)


def test_a_panic_that_is_cut_off_before_it_settles_has_cost_nobody_anything():
    changes = {"run.start": "panic", "run.max_steps": 1, "banks.0.loan_recovery": 0.1}
    config = load_config("svb-2021q4", changes)
    result = run(config)
    assert (result.final.stage.item(), len(result.resolution)) == (4, 0)
    assert not sweep(config, {"seed": [1, 2]}, jobs=1).results[LOSSES].to_numpy().any()
