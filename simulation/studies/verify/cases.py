"""The cases of `bankrun verify`: random runs, with creditors, closing and loans between banks."""

from itertools import permutations

import numpy as np
from numpy.random import Generator

from .random_configs import Data, pick, random_config, random_depositors, random_event

_TAKE_NO_MONEY = (
    *("price_shock", "rate_shock", "loan_loss", "recognition"),
    *("threshold_shift", "guarantee", "injection"),
)
_SHARE_OF = {
    "rumour": ["uninsured"],
    "outflow": ["uninsured"],
    "loan_loss": ["nonmarketable"],
    "injection": ["insured", "uninsured"],
}


def random_case(seed: int, case: int) -> Data:
    """A config for which theory has an answer. It depends on its two numbers alone."""
    rng, config = np.random.default_rng([seed, case, 1]), random_config(seed, case)
    banks, calm = config["banks"], config["run"]["start"] == "calm"
    for bank in banks:
        bank |= random_creditors(rng, bank)
    config["resolution"] = {"priority": pick(rng, "depositors_first", "insured_first", "equal")}
    if calm and rng.random() < 0.2:
        config["events"].append(random_event(rng, banks, "loan_loss"))
    if len(banks) == 1 and rng.random() < 0.3:
        config["resolution"]["close"] = "at_failure"
        weaken_one(rng, banks)
    if len(banks) > 1 and rng.random() < 0.4:
        weaken_one(rng, banks)
        # Theory asks as much of these as of a panic: a pool, an orderly queue, no later event.
        config["interbank"], config["market"]["settlement"] = random_loans(rng, banks), "pooled"
        for bank in banks:
            bank["depositors"] = random_depositors(rng, bank["max_leverage"], panic=True)
        config["events"] = [_opening_event(rng, banks) for _ in range(rng.integers(3))]
    config["events"] = [sized_either_way(rng, event, banks) for event in config["events"]]
    return config


def weaken_one(rng: Generator, banks: list[Data]) -> None:
    """Few random banks fail. So this one owes more, up to a little beyond its assets."""
    bank = pick(rng, *banks)
    assets = bank["cash"] + bank["afs"] + bank["htm"] + bank["nonmarketable"]
    equity = assets - bank["insured"] - bank["uninsured"]
    bank["insured"] += rng.uniform(0.3, 1.05) * max(equity, 0)


def random_creditors(rng: Generator, bank: Data) -> Data:
    """Its debts leave half of `insured` free for loans from banks."""
    return {
        "loan_recovery": pick(rng, 1.0, rng.uniform(0.7, 1), rng.random()),
        "secured_debt": pick(rng, 0.0, rng.random() * bank["insured"] / 4),
        "unsecured_debt": pick(rng, 0.0, rng.random() * bank["insured"] / 4),
    }


def random_loans(rng: Generator, banks: list[Data]) -> list[Data]:
    """They take up at most half of a lender's `nonmarketable`, and of a borrower's `insured`."""
    room = 0.5 / (len(banks) - 1)
    return [
        {
            "lender": lender["name"],
            "borrower": borrower["name"],
            "amount": rng.random() * room * min(lender["nonmarketable"], borrower["insured"]),
        }
        for lender, borrower in permutations(banks, 2)
        if rng.random() < 0.6
    ]


def _opening_event(rng: Generator, banks: list[Data]) -> Data:
    event = random_event(rng, banks, pick(rng, *_TAKE_NO_MONEY))
    return without(event, "when") | {"step": 0}


def sized_either_way(rng: Generator, event: Data, banks: list[Data]) -> Data:
    """An event that can take a `share` in place of its `amount` does so half of the time."""
    if event["kind"] not in _SHARE_OF or rng.random() < 0.5:
        return event
    [bank] = [bank for bank in banks if bank["name"] == event["bank"]]
    size = sum(bank[key] for key in _SHARE_OF[event["kind"]])
    return without(event, "amount") | {"share": event["amount"] / (size or 1)}


def without(data: Data, *keys: str) -> Data:
    return {key: value for key, value in data.items() if key not in keys}
