"""Closing stops a bank, and what its estate lacks is what its creditors lose."""

import numpy as np
import pandas as pd
import pytest
from laws.configs import closes, loans, without
from laws.trials import (
    AT_REST,
    ROUNDING,
    assert_same_books,
    for_random_configs,
    has_ended,
    simulate,
)

MOVED_BY_DEFAULTS = ["loss_interbank", "nonmarketable", "assets", "equity", "leverage", "solvent"]
"""A closed bank's loans to banks can still lose worth."""


def a_bank_fails(config):
    result = simulate(config)
    return result.converged and len(result.resolution) > 0


def closing(config, when):
    return config | {"resolution": config["resolution"] | {"close": when}}


@for_random_configs(6, lambda c: len(c["banks"]) == 1 and a_bank_fails(closing(c, "after_run")))
def test_a_lone_banks_closed_run_is_its_unclosed_run_cut_at_its_failure(config, rng):
    unclosed, closed = (simulate(closing(config, when)) for when in ("after_run", "at_failure"))
    step = unclosed.resolution.step.item()
    cut = unclosed.steps[unclosed.steps.step <= step]
    assert closed.steps.closed.tolist() == [False] * step + [True]
    assert_same_books(
        *(steps.drop(columns=["closed", "suspended"]) for steps in (cut, closed.steps))
    )


@for_random_configs(6, lambda c: closes(c) and len(c["banks"]) > 1 and a_bank_fails(c))
def test_a_bank_is_closed_as_it_fails_and_its_books_never_move_again(config, rng):
    result = simulate(config)
    lenders = {loan["lender"] for loan in loans(config)}
    for name, steps in result.steps.groupby("bank"):
        failure = result.resolution.step.get(name, np.inf)
        assert steps.closed.tolist() == (steps.step >= failure).tolist()
        moving = ["step", "cost_to_lenders", *MOVED_BY_DEFAULTS * (name in lenders)]
        assert len(steps[steps.closed].drop(columns=moving).drop_duplicates()) <= 1


@for_random_configs(8, a_bank_fails)
def test_creditors_lose_what_the_estate_lacks_and_the_junior_ones_first(config, rng):
    result = simulate(config)
    lost = result.resolution
    books = result.final.loc[lost.index]
    banks = pd.DataFrame(config["banks"]).set_index("name").loc[lost.index]
    to_banks = total_of_loans(config, "lender", lost.index) - books.loss_interbank
    securities = books.afs + banks.htm_recovery * (books.htm - books.hidden_loss)
    estate = (
        books.cash + securities + banks.loan_recovery * (books.nonmarketable - to_banks) + to_banks
    )
    assert lost.estate.to_numpy() == pytest.approx(estate.to_numpy(), abs=ROUNDING)
    shortfall = (books.liabilities - estate).clip(lower=0).to_numpy()
    assert lost.filter(like="_loss").sum(axis=1).to_numpy() == pytest.approx(
        shortfall, abs=ROUNDING
    )
    secured = banks.secured_debt + books.borrowed
    assert np.allclose(lost.secured_loss, (secured - estate).clip(lower=0), atol=ROUNDING)
    if config["resolution"]["priority"] != "equal":
        unsecured = banks.unsecured_debt + total_of_loans(config, "borrower", lost.index)
        assert np.allclose(lost.unsecured_loss, np.minimum(shortfall, unsecured), atol=ROUNDING)


@for_random_configs(6, lambda config: loans(config) and has_ended(simulate(config)))
def test_lenders_lose_their_part_of_what_unsecured_creditors_lose(config, rng):
    result = simulate(config)
    banks = pd.DataFrame(config["banks"]).set_index("name")
    owed = banks.unsecured_debt + total_of_loans(config, "borrower", banks.index)
    share_lost = (result.resolution.unsecured_loss / owed).astype(float).fillna(0)
    expected = dict.fromkeys(banks.index, 0)
    for loan in loans(config):
        expected[loan["lender"]] += loan["amount"] * share_lost[loan["borrower"]]
    assert result.final.loss_interbank.to_dict() == pytest.approx(expected, abs=AT_REST)


@for_random_configs(3, lambda config: loans(config) and config["run"]["start"] == "panic")
def test_a_panic_settles_in_one_step_at_a_lender_and_its_borrower(config, rng):
    """Here each has a market to itself, so that only the loans link them."""
    markets = {bank["name"]: {"slope": 0.001, "duration": 3} for bank in config["banks"]}
    config = config | {
        "market": {"settlement": config["market"]["settlement"]},
        "markets": markets,
        "banks": [bank | {"portfolio": {bank["name"]: 1}} for bank in config["banks"]],
        "events": [without(event, "market") for event in config["events"]],
    }
    settled = simulate(config).steps.pivot(index="step", columns="bank", values="settled")
    for loan in loans(config):
        assert settled[loan["lender"]].equals(settled[loan["borrower"]])


@for_random_configs(3, lambda config: not loans(config))
def test_without_loans_between_banks_the_ranks_of_creditors_change_no_step(config, rng):
    keys = "loan_recovery", "secured_debt", "unsecured_debt"
    plain = config | {
        "banks": [without(bank, *keys) for bank in config["banks"]],
        "resolution": without(config["resolution"], "priority"),
    }
    assert_same_books(simulate(config).steps, simulate(plain).steps)


def total_of_loans(config, side, banks):
    totals = [sum(loan["amount"] for loan in loans(config) if loan[side] == name) for name in banks]
    return pd.Series(totals, banks, float)
