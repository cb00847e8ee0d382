"""What closing failed banks, and loans between banks, add to a large system's run."""

from collections.abc import Callable, Iterator
from unittest.mock import patch

import numpy as np
from measuring import Figure, require, seconds, tenfold_growth

from bankrun.simulation import build_model, load_config, run
from bankrun.simulation.studies.verify.random_configs import random_banks

BANKS = 4_800


def _system(count: int, loans: int = 0) -> dict[str, object]:
    """Random banks in one market. Each loan is a random part of what both its banks can bear."""
    rng = np.random.default_rng(0)
    banks = [bank | {"depositors": {"count": 1}} for bank in random_banks(rng, count)]
    lenders = rng.integers(count, size=loans)
    borrowers = (lenders + rng.integers(1, count, size=loans)) % count
    assets, debts = (
        np.array([bank[key] for bank in banks]) for key in ("nonmarketable", "insured")
    )
    may_lend = assets[lenders] / np.bincount(lenders)[lenders]
    may_owe = debts[borrowers] / np.bincount(borrowers)[borrowers]
    amounts = 0.5 * rng.random(loans) * np.minimum(may_lend, may_owe)
    return {
        "market": {"slope": 0.1 / (100 * count)},
        "banks": banks,
        "events": [{"step": 0, "kind": "loan_loss", "share": 0.1}],
        "interbank": [
            {"lender": banks[lender]["name"], "borrower": banks[borrower]["name"], "amount": amount}
            for lender, borrower, amount in zip(lenders, borrowers, amounts.tolist(), strict=True)
        ],
    }


def closing() -> Iterator[Figure]:
    """Both runs take the same number of steps, and the baseline works out nobody's losses."""
    steps = {"market.settlement": "order_book", "run.speed": 0.1, "run.max_steps": 60}
    unclosed = load_config(_system(BANKS), steps)
    closed = load_config(unclosed, {"resolution.close": "at_failure"})

    def baseline() -> object:
        with patch("bankrun.simulation.results.summary.failures"):
            return run(unclosed).steps

    def resolved() -> object:
        result = run(closed)
        require(result.summary["steps"] == 60 and len(result.resolution), "no bank was closed")
        return result.steps

    ours, theirs = seconds(resolved, baseline, repeats=5)
    detail = f"{ours:.2f} s against {theirs:.2f} s, with {len(run(closed).resolution):,} closed"
    yield Figure(
        "Closing and the waterfall, over a run without", ours / theirs, detail, at_most=1.2
    )


def loans() -> Iterator[Figure]:
    steps = 20

    def stepping(loans: int) -> Callable[[], None]:
        model = build_model(_system(BANKS, loans), {"run.speed": 0.02})
        model.run_model(until=lambda: model.steps == 100)

        def take_steps() -> None:
            before = model.ledger.state.loss_interbank.sum()
            for _ in range(steps):
                model.step()
            require(model.running, "the system stood still")
            require(not loans or model.ledger.state.loss_interbank.sum() > before, "no default")

        return take_steps

    ours, theirs = np.divide(seconds(stepping(50_000), stepping(0), repeats=9), steps)
    detail = f"{ours * 1e3:.2f} ms against {theirs * 1e3:.2f} ms"
    yield Figure("A step with 50,000 loans, over one without", ours / theirs, detail, at_most=1.5)

    def running(factor: int) -> Callable[[], object]:
        data = _system(480 * factor, 20_000 * factor)
        return lambda: run(data, {"run.speed": 0.05, "run.max_steps": 40})

    yield from tenfold_growth("the loans and banks, from 20,000 and 480", running(1), running(10))
