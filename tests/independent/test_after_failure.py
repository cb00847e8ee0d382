"""Who loses, closing and loans between banks: bankrun against the plain model, at every step."""

from random import Random
from types import SimpleNamespace

import pytest
from independent import cases
from independent.comparison import OUTCOME, first_difference
from independent.failure import FailureModel
from independent.panic import PanicModel

from bankrun.model.resolution import CREDITORS_LOSSES
from bankrun.simulation import run, sweep
from support import SVB_2021Q4, one_bank

MODELS = {"calm": FailureModel, "panic": PanicModel}
LOSSES = {"loss_loans", "loss_interbank", *CREDITORS_LOSSES}


def random_config(rng, start, close, event):
    """One to four banks that meet this event among others."""
    events = [event, *rng.choices([*cases.EVENTS, "loan_loss"], k=rng.randint(0, 5))]
    config = cases.config(rng, rng.sample(events, len(events)), rng.randint(1, 4))
    cases.with_creditors(rng, cases.with_options(rng, config), close)
    return cases.in_a_panic(config) if start == "panic" else config


@pytest.mark.parametrize("close", ["after_run", "at_failure"])
@pytest.mark.parametrize("start", MODELS)
def test_random_networks_with_every_event_and_option(start, close):
    losses = set()
    for seed, event in enumerate(3 * [*cases.EVENTS]):
        config = random_config(Random(f"{start} {close} {seed}"), start, close, event)
        result = run(config)
        assert first_difference(result, config, [MODELS[start]]) is None, config
        assert result.check != "mismatch", config
        ends = result.final.join(result.resolution[[*CREDITORS_LOSSES]])
        losses.update(name for name in LOSSES if ends[name].max() > 0)
    assert losses == LOSSES


@pytest.mark.parametrize("close", ["after_run", "at_failure"])
def test_networks_that_a_sweep_steps_together(close):
    configs = [
        cases.with_creditors(rng, cases.config(rng, ["loan_loss", "rumour"], 3), close)
        for rng in map(Random, range(10))
    ]
    paths = sweep(configs[0], points=list(map(cases.as_point, configs)), paths=True, jobs=1).paths
    for (_, steps), config in zip(paths.groupby("run"), configs, strict=True):
        result = SimpleNamespace(steps=steps, converged=False)
        assert first_difference(result, config, [FailureModel], OUTCOME) is None, config


@pytest.mark.parametrize("start", MODELS)
def test_a_panics_provisional_loss_on_a_loan_does_not_shrink_a_line_against_it(start):
    line = {"step": 0, "kind": "facility", "bank": "A", "limit": 62, "collateral": "loans"}
    config = one_bank(events=[line], start=start, max_steps=5)
    config["banks"].append(config["banks"][0] | {"name": "B"})
    config["interbank"] = [{"lender": "A", "borrower": "B", "amount": 20}]
    result = run(config)
    assert result.final.pledged_loans["A"] == 62
    assert first_difference(result, config, [MODELS[start]]) is None


def test_the_plain_model_shares_out_an_estate_as_by_hand():
    """A rumour takes the cash of 23. At a price of 1, the estate is 27 + 0.9 × 102 + 0.5 × 61.

    That is 149.3. After 9.3 of secured debt, 140 is left for deposits of 13.6 and 141.
    """
    debts = {"loan_recovery": 0.5, "secured_debt": 9.3, "unsecured_debt": 2}
    events = [{"kind": "rumour", "amount": 23}, {"kind": "loan_loss", "amount": 1}]
    config = one_bank(SVB_2021Q4 | debts, events=[event | {"step": 0} for event in events])
    (bank,) = FailureModel(config).banks
    assert bank.estate == pytest.approx(149.3)
    deposits = pytest.approx(140 / 154.6)
    expected = {"secured": 1, "insured": deposits, "uninsured": deposits, "unsecured": 0}
    assert bank.shares_repaid() == expected
