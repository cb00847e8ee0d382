"""The agents against values from an independent solver, not against our own check."""

import pytest

from bankrun.simulation import load_config, run
from bankrun.simulation.check.theory import extremes
from bankrun.simulation.config.batches import batches_of_a_kind
from bankrun.simulation.results.batch import ManyRuns
from support import one_bank, reference_cases, split_case


def final_books(configs):
    """Each run's closing books. Those of a kind advance together, as they do in a sweep."""
    books = {}
    for group, setup in batches_of_a_kind(dict(enumerate(map(load_config, configs)))):
        model = ManyRuns(setup)
        model.run_model()
        assert model.converged
        for place, number in enumerate(group):
            books[number] = [model.banks[bank].books for bank in model.setup.banks_of(place)]
    return [books[number] for number in range(len(configs))]


def assert_between(found, cases, low, high):
    for number, (banks, case) in enumerate(zip(found, cases, strict=True)):
        for books, least, most in zip(banks, case[low], case[high], strict=True):
            margin = 1e-8 * (books.liabilities + books.paid - books.borrowed)
            for key in "withdrawals", "sold":
                assert least[key] - margin <= getattr(books, key) <= most[key] + margin, number


@pytest.mark.parametrize(
    ("name", "withdrawals", "sold", "stage", "solvent"),
    [
        ("stylised-no-run", 0, 0, 1, True),
        ("stylised-afs", 7.5653, 2.5991, 2, True),
        ("stylised-htm", 17.6950, 13.6229, 3, True),
        ("stylised-htm-steep", 19.3507, 16.3575, 3, True),
        ("svb-2021q1", 2.75, 0, 1, True),
        ("svb-2021q2", 7.25, 0, 1, True),
        ("svb-2021q4", 25.9987, 3.0010, 2, True),
        ("svb-2021q4-panic", 113.9089, 93.0746, 3, True),
        ("svb-2021q4-rumour", 113.9089, 93.0746, 3, True),
        ("svb-2022q1", 163.5626, 109.65, 4, True),
        ("svb-2022q3", 152, 95.1, 4, False),
    ],
)
def test_the_papers_banks_end_where_they_should(name, withdrawals, sold, stage, solvent):
    result = run(name)
    final = result.summary["banks"][0]["final"]
    assert (final["withdrawals"], final["sold"]) == pytest.approx((withdrawals, sold), abs=5e-5)
    assert (final["stage"], final["solvent"], result.check) == (stage, solvent, "match")


@pytest.mark.parametrize("start", ["calm", "panic", "rumour"])
def test_reference_banks_agree(start):
    cases, configs = reference_cases("one_bank"), []
    for case in cases:
        bank, market = split_case(case["input"])
        rumour = [{"step": 0, "kind": "rumour", "amount": case["rumour"]}] * (start == "rumour")
        config = one_bank(bank, depositors={"count": 2}, events=rumour, speed=1)
        config["market"], config["run"]["start"] = market, "panic" if start == "panic" else "calm"
        configs.append(config)
    for number, (case, [books]) in enumerate(zip(cases, final_books(configs), strict=True)):
        bank = case["input"]
        expected = {
            "calm": case["equilibria"][0],
            "panic": case["equilibria"][-1],
            "rumour": {"withdrawals": case["resting_point"]},
        }[start]
        found = {key: getattr(books, key) for key in expected}
        margin = 1e-8 * (bank["insured"] + bank["uninsured"])
        assert found == pytest.approx(expected, abs=margin), number


@pytest.mark.parametrize("speed", [0.4, 1])
@pytest.mark.parametrize(
    ("start", "settlement", "low", "high"),
    [
        ("calm", "pooled", "minimal", "minimal"),
        ("panic", "pooled", "maximal", "maximal"),
        ("calm", "order_book", "order_book_low", "order_book_high"),
    ],
)
def test_reference_systems_agree(start, settlement, low, high, speed):
    cases, configs = reference_cases("many_banks"), []
    for case in cases:
        banks = [split_case(given)[0] for given in case["input"]]
        market = split_case(case["input"][0])[1] | {"settlement": settlement}
        configs.append({"market": market} | system(banks, start, speed))
    assert_between(final_books(configs), cases, low, high)


@pytest.mark.parametrize(("start", "solution"), [("calm", "minimal"), ("panic", "maximal")])
def test_reference_systems_with_several_markets_agree(start, solution):
    cases = reference_cases("several_markets")
    configs = [case["input"] | system(case["input"]["banks"], start, 1) for case in cases]
    assert_between(final_books(configs), cases, solution, solution)
    for config, case in zip(configs, cases, strict=True):
        solved = extremes(load_config(config).setup())[start == "panic"]
        for key in "withdrawals", "sold":
            expected = [bank[key] for bank in case[solution]]
            assert getattr(solved, key).tolist() == pytest.approx(expected, abs=1e-7)


def system(banks, start, speed):
    named = [{"name": str(n), "depositors": {"count": 1}} | bank for n, bank in enumerate(banks)]
    return {"banks": named, "run": {"start": start, "speed": speed}}


def test_a_late_shock_reprices_no_sale_that_was_made():
    keys = "name", "afs", "nonmarketable", "insured", "uninsured", "max_leverage"
    rows = ("A", 20, 80, 80, 10, 5), ("B", 60, 140, 120, 60, 11)
    banks = [dict(zip(keys, row, strict=True), cash=0, htm=0) for row in rows]
    shock = {"step": 200, "kind": "price_shock", "fall": 0.2}
    result = run({"market": {"slope": 0}, "banks": banks, "events": [shock]})
    assert (result.final.sold["A"], result.final.equity["A"]) == pytest.approx((10, 8))
    assert result.check == "match"


def test_reference_pools_come_to_rest_again_after_a_late_shock():
    cases, configs = reference_cases("late_shocks"), []
    for case in cases:
        parts = [split_case(given) for given in case["input"]]
        people = {"depositors": {"count": 1}}
        banks = [bank | people | {"name": f"B{n}"} for n, (bank, _) in enumerate(parts)]
        shock = {"step": 2_000, "kind": "price_shock", "fall": case["fall"]}
        configs.append(
            {"market": parts[0][1], "banks": banks, "run": {"speed": 1}, "events": [shock]}
        )
    assert_between(final_books(configs), cases, "end", "end")


def test_reference_banks_borrow_against_their_loans():
    cases, configs = reference_cases("loan_lines"), []
    for case in cases:
        bank, market = split_case(case["input"])
        line = {"step": 0, "kind": "facility", "limit": case["limit"], "collateral": "loans"}
        configs.append(one_bank(bank, events=[line], speed=1) | {"market": market})
    for [books], case in zip(final_books(configs), cases, strict=True):
        found = {key: getattr(books, key) for key in case["end"]}
        assert found == pytest.approx(case["end"], abs=1e-8 * books.liabilities)
