"""Random configs that reach the corners of the model, for holding the agents to the theory."""

from typing import Any, TypeVar

import numpy as np
from numpy.random import Generator

Data = dict[str, Any]
Choice = TypeVar("Choice")

_ASSETS = 100.0
_MOST_EVENTS = 4
_MILESTONES = ("cash_gone", "htm_remarked", "insolvent", "illiquid", "fails")
EVENT_KINDS = (
    *("rumour", "price_shock", "rate_shock", "threshold_shift", "recognition"),
    *("guarantee", "injection", "suspension", "facility", "outflow"),
)


def random_config(seed: int, case: int) -> Data:
    """Any banks, markets, depositors and events for which theory has an answer.

    A case depends on its two numbers alone, so it can be made again by itself.
    """
    rng = np.random.default_rng([seed, case])
    banks = random_banks(rng, pick(rng, 1, 1, 1, 2, 3, 6))
    panic = rng.random() < 0.3
    for bank in banks:
        bank["depositors"] = random_depositors(rng, bank["max_leverage"], panic=panic)
        bank["hidden_loss"] = pick(rng, 0.0, 0.0, 0.2 * rng.random() * bank["htm"])
    markets = {
        name: random_market(rng, _ASSETS * len(banks)) | {"duration": rng.uniform(0, 8)}
        for name in "abc"[: pick(rng, 1, 1, 1, 2, 3)]
    }
    settlement = {"settlement": pick(rng, "pooled", "pooled" if panic else "order_book")}
    if len(markets) == 1:
        trade = {"market": markets["a"] | settlement}
    else:
        trade = {"market": settlement, "markets": markets}
        for bank in banks:
            bank["portfolio"] = random_portfolio(rng, list(markets))
    events = 0 if panic or rng.random() < 0.5 else pick(rng, 1, 1, 2, _MOST_EVENTS)
    return {
        "name": f"random-{seed}-{case}",
        "seed": int(rng.integers(2**32)),
        **trade,
        "banks": banks,
        "run": {
            "start": "panic" if panic else "calm",
            "speed": pick(rng, 1.0, rng.uniform(0.2, 1)),
            "max_steps": 20_000,
        },
        "events": [random_event(rng, banks) for _ in range(events)],
    }


def random_banks(rng: Generator, count: int) -> list[Data]:
    return [{"name": f"Bank {number + 1}"} | random_bank(rng) for number in range(count)]


def random_bank(rng: Generator, franchise: bool = True) -> Data:
    """A bank whose threshold is near its leverage, with the odd empty account."""
    shares = rng.dirichlet([1, 2, 3, 3]) * (rng.random(4) > [0.1, 0.1, 0.1, 0])
    cash, afs, htm, nonmarketable = (_ASSETS * shares / shares.sum()).tolist()
    leverage = rng.uniform(3, 14)
    liabilities = _ASSETS - _ASSETS / leverage
    uninsured = liabilities * float(rng.choice([rng.uniform(0.2, 1), 1, 0], p=[0.92, 0.05, 0.03]))
    return {
        "cash": cash,
        "afs": afs,
        "htm": htm,
        "nonmarketable": nonmarketable,
        "insured": liabilities - uninsured,
        "uninsured": uninsured,
        "max_leverage": leverage * rng.uniform(0.7, 1.3),
        "htm_recovery": pick(rng, 1.0, rng.uniform(0.85, 1)),
        "franchise": pick(rng, 0.0, 0.0, 0.03, 0.2) * rng.random() * franchise,
    }


def random_market(rng: Generator, securities: float = _ASSETS) -> Data:
    """A market that can absorb this many securities."""
    price = pick(rng, 1.0, rng.uniform(0.95, 1))
    fall = float(rng.choice([0, 0.05, 0.15, 0.5], p=[0.1, 0.4, 0.3, 0.2]) * rng.random())
    impact = pick(rng, "linear", "exponential", "table")
    if impact != "table":
        return {"impact": impact, "price": price, "slope": fall / securities}
    sold = [0, *np.sort(rng.uniform(0, securities, 3)), securities]
    prices = price * (1 - fall * np.array([0, *np.sort(rng.random(4))]))
    return {"impact": impact, "table": np.transpose([sold, prices]).tolist()}


def random_portfolio(rng: Generator, markets: list[str]) -> dict[str, float]:
    held = rng.permutation(markets)[: rng.integers(len(markets)) + 1].tolist()
    return dict(zip(held, rng.dirichlet(np.ones(len(held))).tolist(), strict=True))


def random_depositors(rng: Generator, threshold: float, *, panic: bool = False) -> Data:
    """Depositors around a threshold. In a panic, only such as theory has an answer for."""
    depositors: Data = {"count": pick(rng, 1, 3, 12, 12)}
    if rng.random() < 0.3:
        depositors["sizes"] = {"distribution": "pareto", "shape": rng.uniform(0.8, 3)}
    if rng.random() < 0.3:
        low, high = 0.95 * threshold, rng.uniform(1, 1.3) * threshold
        depositors["thresholds"] = {"distribution": "uniform", "low": low, "high": high}
        depositors["order"] = "most_cautious_first" if panic or rng.random() < 0.5 else "together"
    if rng.random() < 0.2:
        depositors["awake"] = rng.uniform(0.1, 0.9)
        if not panic and depositors["count"] > 4:
            kind = pick(rng, "small_world", "scale_free", "random")
            depositors["network"] = {"kind": kind, "wake_share": pick(rng, 0.0, 0.5)}
    return depositors


def random_event(rng: Generator, banks: list[Data], kind: str | None = None) -> Data:
    """An early event that one of these banks can bear."""
    bank, size, kind = pick(rng, *banks), rng.random(), kind or pick(rng, *EVENT_KINDS)
    details: dict[str, Data] = {
        "rumour": {"amount": size * bank["uninsured"]},
        "price_shock": {"fall": size / 10},
        "rate_shock": {"change": size / 50},
        "threshold_shift": {"change": (size - 0.6) * bank["max_leverage"] / 6},
        "recognition": {"amount": pick(rng, None, size * bank["htm"] / 10)},
        "guarantee": {"share": pick(rng, 1.0, size, size)},
        "injection": {"amount": size * _ASSETS / 20},
        "suspension": {"steps": int(rng.integers(1, 8))},
        "facility": pick(
            rng,
            {"limit": size * _ASSETS / 2, "valuation": pick(rng, "par", "market")},
            {"limit": size * bank["nonmarketable"] / _MOST_EVENTS, "collateral": "loans"},
        ),
        "outflow": {"amount": size * bank["uninsured"] / _MOST_EVENTS},
        "loan_loss": {"amount": size * bank["nonmarketable"] / _MOST_EVENTS},
    }
    target = {} if kind in {"price_shock", "rate_shock"} else {"bank": bank["name"]}
    time: Data = {"step": int(rng.integers(12))}
    if rng.random() < 0.25:
        watched = pick(rng, None, pick(rng, *banks)["name"])
        time = {
            "when": {
                "bank": watched,
                "reaches": pick(rng, *_MILESTONES),
                "delay": 1 + time["step"] // 4,
            }
        }
    return time | {"kind": kind} | target | details[kind]


def pick(rng: Generator, *choices: Choice) -> Choice:
    return choices[rng.integers(len(choices))]
