"""A number with two readings is refused with both, wherever it is typed."""

from pathlib import Path

import pandas as pd
import pytest

from bankrun.simulation import Depositor, InputError, Sweep, load_config, load_run, run
from bankrun.simulation.config.overrides import parse_overrides
from support import invoke, refusal

SIZES, COUNT = "banks.0.depositors.sizes", "banks.0.depositors.count"
SWEEP = "sweep", "svb-2021q4", "--static", "--no-plots", "--out=out"


class Waits(Depositor):
    wait: int = 1
    quarters: list[str] = []  # noqa: RUF012


def with_setting(setting):
    return load_config("svb-2021q4", parse_overrides([setting]), rules=Waits)


@pytest.mark.parametrize(
    "text", ["[700 150 150]", "[7.  8.5 9. ]", "[700 150, 150]", "[1e3\n 2e3]", "- 700 150"]
)
def test_a_list_with_spaces_for_commas_is_refused(text):
    with pytest.raises(InputError, match=r"one number or several.*Put commas"):
        with_setting(f"{SIZES}={text}")
    if text.startswith("["):
        assert "Put commas" in refusal(*SWEEP, f"--vary=banks.0.cash={text[1:-1]}")


def test_spaces_with_one_reading_are_read():
    assert with_setting("banks.0.cash=1 200").banks[0].cash == 1200
    sizes = with_setting(f"{SIZES}=[1\u202f200, 5 bn, '2 500']").banks[0].depositors.sizes
    assert sizes == [1200, 5, 2500]


@pytest.mark.parametrize(
    ("other", "notes"),
    [("cash: 2,5", 1), ("cash: 1.000.000", 1), ("cash: 2.5", 0), ("cash: 2.5\n  name: 2,5", 0)],
)
def test_a_point_that_may_mark_thousands_gets_a_note_beside_a_decimal_comma(caplog, other, notes):
    rest = "htm: 1", "nonmarketable: 1", "insured: 1", "uninsured: 1", "max_leverage: 7"
    lines = "<<: {name: A}", "afs: 1.250", other, *rest
    Path("bank.yaml").write_text("banks:\n- " + "\n  ".join(lines))
    assert load_config("bank.yaml").banks[0].afs == 1.25
    assert caplog.text.count("line 3: banks.0.afs: 1.250 is read with a decimal point") == notes


def test_a_column_of_a_dataframe_is_a_list():
    sizes = pd.Series([7, 1.5], index=["a", "b"])
    assert load_config("svb-2021q4", {SIZES: sizes, COUNT: 2}).banks[0].depositors.sizes == [7, 1.5]


def test_a_saved_list_of_text_with_spaces_opens():
    rule = {"name": Waits, "quarters": ["2022 4"]}
    run("svb-2021q4", {"banks.0.depositors.rule": rule, COUNT: 2}).save("out")
    assert load_run("out").config.banks[0].depositors.rule.parameters["quarters"] == ["2022 4"]


@pytest.mark.parametrize(
    "arguments",
    [
        ("solve", "svb-2021q4", f"--set={COUNT}=10.000"),
        ("solve", "svb-2021q4", "--set=run.max_steps=10.000"),
        (*SWEEP, f"--vary={COUNT}=10.000,20.000"),
        (*SWEEP, f"--vary={COUNT}=10.000:20.000:3"),
        (*SWEEP, "--replications=10.000"),
    ],
)
def test_a_count_with_a_point_before_three_digits_is_refused_with_both_readings(arguments):
    message = " ".join(refusal(*arguments).replace("│", "").split())
    assert "is 10 if the point is a decimal mark, and 10000 if" in message


def test_so_is_a_rules_own_count():
    with pytest.raises(InputError, match="and 2000 if"):
        with_setting("banks.0.depositors.rule={name: Waits, wait: 2.000}")


def test_an_amount_has_a_decimal_point_and_a_count_may_end_in_one_zero():
    assert with_setting(f"{COUNT}=10.0").banks[0].depositors.count == 10
    invoke(*SWEEP, "--vary=banks.0.cash=10.000,20.500")
    assert Sweep("out").plan.vary == {"banks.0.cash": [10, 20.5]}
