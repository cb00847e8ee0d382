"""The agents against values from an independent solver, not against our own check."""

import numpy as np
import pytest

from bankrun.simulation import build_model, run
from support import one_bank, reference_cases, split_case


def final_books(config):
    model = build_model(config)
    model.run_model()
    assert model.converged
    return model.ledger.books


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
    for number, case in enumerate(reference_cases("one_bank")):
        bank, market = split_case(case["input"])
        rumour = [{"step": 0, "kind": "rumour", "amount": case["rumour"]}] * (start == "rumour")
        config = one_bank(bank, depositors={"count": 2}, events=rumour, speed=1)
        config["market"], config["run"]["start"] = market, "panic" if start == "panic" else "calm"
        books = final_books(config).of(0)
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
    for number, case in enumerate(reference_cases("many_banks")):
        banks = [
            split_case(given)[0] | {"name": str(index), "depositors": {"count": 1}}
            for index, given in enumerate(case["input"])
        ]
        market = split_case(case["input"][0])[1] | {"settlement": settlement}
        books = final_books(
            {"market": market, "banks": banks, "run": {"start": start, "speed": speed}}
        )
        margin = 1e-8 * np.array([bank["insured"] + bank["uninsured"] for bank in banks])
        for key in "withdrawals", "sold":
            least, most = ([bank[key] for bank in case[bound]] for bound in (low, high))
            assert np.all(getattr(books, key) >= least - margin), number
            assert np.all(getattr(books, key) <= most + margin), number
