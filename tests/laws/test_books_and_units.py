"""The books balance at every step, and the unit of money does not matter."""

import numpy as np
import pandas as pd
import pytest
from laws.trials import ROUNDING, assert_same_books, for_random_configs, simulate

AMOUNTS = {
    *("cash", "afs", "htm", "hidden_loss", "nonmarketable", "insured", "uninsured"),
    *("secured_debt", "unsecured_debt", "amount", "limit", "buffer", "depth"),
}
RATIOS = ["price", "leverage", "lowest_threshold", "highest_threshold"]
NEVER_NEGATIVE = [
    *("cash", "afs", "htm", "nonmarketable", "insured", "uninsured", "borrowed", "credit_line"),
    *("withdrawals", "paid", "unpaid", "sold", "proceeds"),
]


@for_random_configs(24)
def test_the_books_balance_at_every_step(config, rng):
    result = simulate(config)
    b = result.steps
    opening = pd.DataFrame(config["banks"]).set_index("name").loc[b.bank].set_index(b.index)
    funding = opening.insured + opening.uninsured
    afs = opening.afs * b.bank.map(opening_prices(config))
    equity = opening.cash + afs + opening.htm + opening.nonmarketable - funding
    identities = {
        "assets": (b.cash + b.afs + b.htm + b.nonmarketable, b.assets),
        "liabilities": (b.insured + b.uninsured + b.unpaid + b.borrowed, b.liabilities),
        "balance": (b.liabilities + b.equity, b.assets),
        "funding": (b.insured + b.uninsured + b.withdrawals, funding),
        "requests": (b.paid + b.unpaid, b.withdrawals),
        "cash": (opening.cash + b.proceeds + b.borrowed + b.injected - b.paid, b.cash),
        "equity": (equity + b.injected - b.filter(regex="^loss_").sum(axis=1), b.equity),
        "sales": (result.prices.groupby("step").sold.sum(), b.groupby("step").sold.sum()),
    }
    accounts = result.depositors.groupby("bank", sort=False).sum(numeric_only=True)
    for own, banks in {
        "balance": "uninsured",
        "requested": "withdrawals",
        "unpaid": "unpaid",
    }.items():
        identities[f"depositors' {own}"] = accounts[own], result.final[banks]
    for name, (left, right) in identities.items():
        assert np.abs(left - right).to_numpy().max() < ROUNDING, name
    assert b[NEVER_NEGATIVE].to_numpy().min() > -ROUNDING


def opening_prices(config):
    curves = config.get("markets") or {"a": config["market"]}
    prices = {name: curve.get("price") or curve["table"][0][1] for name, curve in curves.items()}
    return {
        bank["name"]: sum(
            prices[name] * share for name, share in bank.get("portfolio", {"a": 1}).items()
        )
        for bank in config["banks"]
    }


@for_random_configs(8)
def test_the_unit_of_money_changes_nothing(config, rng):
    factor = 2.0 ** rng.choice([-30, 30])  # a power of two, so that rounding is the same
    result, scaled = simulate(config), simulate(in_another_unit(config, factor))
    amounts = scaled.steps.select_dtypes(float).drop(columns=RATIOS)
    assert_same_books(result.steps, scaled.steps.assign(**(amounts / factor)))
    assert result.check == scaled.check
    lost, scaled_lost = (each.resolution.drop(columns="step") for each in (result, scaled))
    assert lost.to_numpy(float) == pytest.approx(scaled_lost.to_numpy(float) / factor)


def in_another_unit(value, factor, key=None):
    if key in AMOUNTS and value is not None:
        return value * factor
    if key == "slope":
        return value / factor
    if key == "table":
        return [[sold * factor, price] for sold, price in value]
    if isinstance(value, dict):
        return {key: in_another_unit(item, factor, key) for key, item in value.items()}
    if isinstance(value, list):
        return [in_another_unit(item, factor) for item in value]
    return value
