"""Trying a law on random configs, and comparing the runs.

For a long search, set BANKRUN_LAWS to how many times as many configs to try, and BANKRUN_LAWS_SEED
to get other ones. A failure gives its config's name, random-SEED-CASE, for `any_config`.
"""

import os
from itertools import count
from zlib import crc32

import numpy as np
import pytest
from laws import rules
from laws.configs import any_config

from bankrun.simulation import run

TIMES = int(os.environ.get("BANKRUN_LAWS", "1"))
SEED = int(os.environ.get("BANKRUN_LAWS_SEED", "0"))
ROUNDING = 1e-7
"""Of an amount, where each bank's assets are about 100."""
AT_REST = 1e-4
"""The check's own tolerance. A run that is kept going creeps on by less than this."""


def for_random_configs(number, where=lambda config: True):
    """Make a test of `law(config, rng)`, for so many configs that meet a condition."""

    def make_test(law):
        @pytest.mark.parametrize("trial", range(number * TIMES))
        def test(trial):
            cases = count(crc32(f"{law.__name__} {trial}".encode()))
            config = next(filter(where, (any_config(SEED, case) for case in cases)))
            print(config["name"])
            law(config, np.random.default_rng(config["seed"]))

        return test

    return make_test


def simulate(config):
    """Whatever the law, the check must predict nothing that does not come true."""
    result = run(config, rules=rules)
    assert result.check != "mismatch", result.summary["basis"]
    return result


def has_ended(result):
    """Whether nobody would move again, however long the run went on."""
    return result.converged and result.summary["patience"] is None


def assert_same_run(first, second):
    """Every step is the same, and so is the verdict."""
    assert_same_books(first.steps, second.steps)
    assert first.check == second.check
    lost, also_lost = (each.resolution.sort_index().to_numpy(float) for each in (first, second))
    assert lost == pytest.approx(also_lost, abs=ROUNDING)


def assert_same_course(first, second, banks=None):
    """These banks, or all, fare alike in both runs, though one may go on for longer."""
    banks = banks or first.final.index
    last = min(first.summary["steps"], second.summary["steps"])
    tables = first.steps, second.steps
    assert_same_books(*(table[table.bank.isin(banks) & (table.step <= last)] for table in tables))
    if has_ended(first) and has_ended(second):
        endings = (r.final.loc[banks].reset_index().assign(step=last) for r in (first, second))
        assert_same_books(*endings, tolerance=AT_REST)


def assert_same_books(first, second, tolerance=ROUNDING):
    """Compare two tables of steps, and name the earliest difference."""
    first, second = (table.sort_values(["step", "bank"]) for table in (first, second))
    rows = min(len(first), len(second))
    columns = first.columns.drop("bank")
    left, right = (_numbers(table[columns])[:rows] for table in (first, second))
    for row, column in np.argwhere(~(abs(left - right) <= tolerance))[:1]:
        name = columns[column]
        pytest.fail(
            f"at step {first.step.iloc[row]}, {name} of {first.bank.iloc[row]} is "
            f"{first[name].iloc[row]} in one run and {second[name].iloc[row]} in the other"
        )
    assert first.bank.tolist() == second.bank.tolist(), "one run has more steps"


def _numbers(table):
    """Leverage has no bound near insolvency, and is blank beyond it, so we take its inverse."""
    if "leverage" in table:
        table = table.assign(leverage=(1 / table.leverage).fillna(0))
    return table.to_numpy(float)
