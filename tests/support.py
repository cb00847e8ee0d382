"""What the tests share."""

import json
from pathlib import Path

import numpy as np
import pytest

from bankrun.model import Exponential, Linear, Tabulated

ROOT = Path(__file__).parent.parent


def shared_file(name):
    """A file of the reference material kept beside the checkout; skips the test without it."""
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"the reference file ../shared/{name} is not beside this checkout")
    return path


def reference_cases(name):
    return json.loads(shared_file(f"reference/{name}.json").read_text(encoding="utf-8"))


SHEET_KEYS = ("cash", "afs", "htm", "nonmarketable", "insured", "uninsured", "max_leverage")
MARKET_KEYS = ("impact", "price", "slope")

STYLISED = dict(zip(SHEET_KEYS, (5, 10, 10, 10, 5, 22, 3.5), strict=True))
SVB_2021Q4 = dict(zip(SHEET_KEYS, (23, 27, 102, 62, 24.9, 164, 7.5), strict=True), htm_recovery=0.9)


def split_case(given):
    """A reference case's input as the keys of a bank and those of its market."""
    market = {key: given[key] for key in MARKET_KEYS}
    return {key: value for key, value in given.items() if key not in market}, market


def impact_of(market):
    if market["impact"] == "table":
        return Tabulated(market["table"])
    curve = {"linear": Linear, "exponential": Exponential}[market["impact"]]
    return curve(price=market["price"], slope=market["slope"])


def random_bank(rng, franchise=True):
    """The keys of a bank whose threshold is near its leverage, with the odd empty account."""
    shares = rng.dirichlet([1, 2, 3, 3]) * (rng.random(4) > [0.1, 0.1, 0.1, 0])
    assets = 100 * shares / shares.sum()
    leverage = rng.uniform(3, 14)
    liabilities = 100 - 100 / leverage
    uninsured = liabilities * rng.choice([rng.uniform(0.2, 1), 1, 0], p=[0.92, 0.05, 0.03])
    values = *assets, liabilities - uninsured, uninsured, leverage * rng.uniform(0.7, 1.3)
    return dict(zip(SHEET_KEYS, map(float, values), strict=True)) | {
        "htm_recovery": float(rng.choice([1, rng.uniform(0.85, 1)])),
        "franchise": float(rng.choice([0, 0, 0.03, 0.2]) * rng.random() * franchise),
    }


def random_market(rng, securities=100):
    """The keys of a market that can absorb this many securities."""
    price = float(rng.choice([1, rng.uniform(0.95, 1)]))
    fall = float(rng.choice([0, 0.05, 0.15, 0.5], p=[0.1, 0.4, 0.3, 0.2]) * rng.random())
    impact = str(rng.choice(["linear", "exponential", "table"]))
    if impact != "table":
        return {"impact": impact, "price": price, "slope": fall / securities}
    sold = [0, *np.sort(rng.uniform(0, securities, 3)), securities]
    prices = price * (1 - fall * np.array([0, *np.sort(rng.random(4))]))
    return {"impact": impact, "table": np.transpose([sold, prices]).tolist()}


def reference_systems():
    """The reference systems, with three maximal solutions corrected by hand.

    Each is that of a bank with no AfS, which the file values as if its HtM book were re-marked
    although it sells nothing. Unsold, its assets do not depend on the price, so it clears at
    w = [λL − (λ − 1)A]⁺. Its sales stay zero, so the other banks' entries stand.
    """
    cases = reference_cases("many_banks")
    for system, index in (0, 3), (7, 2), (40, 1):
        bank, entry = cases[system]["input"][index], cases[system]["maximal"][index]
        assert bank["afs"] == entry["sold"] == 0
        assets = bank["cash"] + bank["htm"] + bank["nonmarketable"]
        liabilities = bank["insured"] + bank["uninsured"]
        wanted = assets - bank["max_leverage"] * (assets - liabilities)
        entry["withdrawals"] = max(wanted, 0)
    return cases
