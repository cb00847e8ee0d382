"""screen and import, on a small table and on the US banking system."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from bankrun.model import BalanceSheet, Linear, solve, stack
from bankrun.model.solver import tipping_points
from bankrun.simulation import import_banks, load_config, run, screen
from support import HOSTILE, as_json, invoke, random_bank, refusal, shared_file

TABLE = f"""\
name,cert,date,cash,afs,htm,nonmarketable,insured,uninsured
SVB,1,2021-12-31,23,27,102,62,24.9,164
SVB,1,2022-12-31,17,24,78,78,41,150
=Broke,2,2022-12-31,1,1,0,8,9,2
First Bank,3,2022-12-31,5,1,0,4,5,4
First Bank,4,2022-12-31,1,1,0,8,9,0
{HOSTILE},5,2022-12-31,1,2,0,7,3,6
Blank,6,2022-12-31,,1,0,8,9,0
"""


@pytest.fixture(autouse=True)
def _table(_in_an_empty_folder):
    Path("banks.csv").write_text(TABLE)


def test_screen_ranks_the_doomed_first_and_the_safe_last_and_accounts_for_every_row():
    found = as_json("screen", "banks.csv", "--slope", 0, "--date", "2022Q4", "--no-plots")
    ranked = [(bank["cert"], bank["critical_leverage"]) for bank in found["banks"]]
    # With no price impact, leverage is lowest when only nonmarketable assets are left.
    assert ranked[:3] == [(2, None), (1, pytest.approx(78 / 6)), (5, pytest.approx(7))]
    assert sorted(ranked[3:]) == [(3, 1), (4, 1)]
    assert "insolvent" in found["banks"][0]["reason"]
    assert found["banks"][1]["marked_leverage"] == pytest.approx(197 / 6)
    assert [row["name"] for row in found["skipped"]] == ["Blank"]


def test_screen_writes_a_safe_table_and_both_charts():
    assert HOSTILE in invoke("screen", "banks.csv", "--max-leverage", 7.5, "--out", "out").stdout
    assert "'=Broke" in Path("out/screen.csv").read_text()
    assert {"screen.png", "over_time.png"} <= {path.name for path in Path("out").iterdir()}


def test_a_threshold_adds_outcomes_to_a_dataframe():
    table = pd.read_csv("banks.csv").head(1)
    [bank] = screen(table, max_leverage=7.5, htm_recovery=0.9).itertuples()
    found = bank.minimal_withdrawals, bank.tipping_point, bank.maximal_withdrawals
    assert found == pytest.approx((25.9987, 49.8178, 113.9089), abs=5e-5)
    assert bank.excess_htm == 0


def test_tipping_points_of_many_banks_are_those_of_each_alone():
    rng, market = np.random.default_rng(0), Linear(slope=0.002)
    banks = [BalanceSheet(**random_bank(rng)) for _ in range(200)]
    alone = np.array([solve(bank, market).tipping_point for bank in banks], float)
    assert np.isfinite(alone).sum() > 20
    assert tipping_points(stack(banks), market) == pytest.approx(alone, nan_ok=True)


def test_import_writes_what_the_python_function_gives():
    invoke("import", "banks.csv", "--bank", "svb", "--date", "2021Q4", "--htm-recovery", 0.9)
    written = load_config("svb-2021-12-31.yaml")
    assert written == import_banks("banks.csv", banks="svb", date="2021Q4", htm_recovery=0.9)
    assert run(written).final.withdrawals.item() == pytest.approx(25.9987, abs=5e-5)
    assert "already exists" in refusal("import", "banks.csv", "--bank", 1, "--date", "2021Q4")


def test_import_puts_all_banks_in_one_market_under_names_of_their_own():
    assert "Blank" in invoke("import", "banks.csv", "--all", "--out", "all.yaml").stdout
    names = [bank.name for bank in load_config("all.yaml").banks]
    assert names == ["SVB", "=Broke", "First Bank (3)", "First Bank (4)", HOSTILE]


def test_import_lists_the_candidates_for_an_ambiguous_name():
    message = refusal("import", "banks.csv", "--bank", "first bank")
    assert "certificate 3" in message
    assert "certificate 4" in message
    assert "--bank" in refusal("import", "banks.csv")


def test_the_large_us_banks_rank_as_an_independent_calculation_has_them():
    filed = pd.read_csv(shared_file("data/us_banks_2022Q4.csv")).query("ASSET >= 50e6")
    ranked, hidden = (
        screen(filed, losses=losses)
        .set_index("cert")
        .loc[:, ["rank", "critical_leverage"]]
        .round(2)
        for losses in ("recognised", "hidden")
    )
    failed = ranked.loc[[24735, 59017, 57053]].to_numpy().tolist()
    assert (len(ranked), failed) == (50, [[3, 610.63], [5, 14.14], [12, 11.02]])
    assert hidden.loc[24735].tolist() == [26, 6.59]


def test_the_bundled_banks_are_as_filed():
    filed = import_banks(shared_file("data/us_banks_2022Q4.csv"), banks=[24735, 57053, 59017])
    for ours, theirs in zip(load_config("three-banks-2022q4").banks, filed.banks, strict=True):
        for key in "cash", "afs", "htm", "nonmarketable", "insured", "uninsured":
            assert getattr(ours, key) == pytest.approx(getattr(theirs, key), abs=5e-4)


def test_all_us_banks_run_in_one_market_to_the_static_solution():
    config = import_banks(shared_file("data/us_banks_2022Q4.csv"), max_leverage=15)
    result = run(config, {"run.speed": 1})
    assert (len(result.final), result.check) == (4756, "match")


@pytest.mark.parametrize(
    ("by", "order"),
    [
        ("marked_leverage", [2, 1, 3, 4, 5]),
        ("uninsured_share", [1, 5, 3, 2, 4]),
        ("uninsured_to_equity", [2, 1, 5, 3, 4]),
    ],
)
def test_banks_can_be_ranked_by_a_plain_ratio(by, order):
    found = as_json("screen", "banks.csv", "--date", "2022Q4", "--rank-by", by, "--no-plots")
    assert [bank["cert"] for bank in found["banks"]] == order
    svb = found["banks"][order.index(1)]
    assert (svb["uninsured_share"], svb["uninsured_to_equity"]) == pytest.approx((150 / 191, 25))


def test_a_threshold_that_has_many_banks_running_already_is_warned_of():
    # At 2022Q4 leverage is 32.8 and ∞, and 10 in three banks, of which one cannot be run on.
    for command in ("screen", "--no-plots"), ("import", "--all", "--overwrite"):
        arguments = *command, "banks.csv", "--date", "2022Q4", "--max-leverage"
        assert "80% of the banks (4 of 5" in invoke(*arguments, 9).stderr
        assert "40% of the banks (2 of 5" in invoke(*arguments, 10).stderr
    assert not invoke("import", "banks.csv", "--bank", 5, "--max-leverage", 11).stderr


def test_in_python_the_import_logs_the_threshold_and_the_rows_that_it_skips(caplog):
    import_banks("banks.csv", max_leverage=9)
    assert "80% of the banks (4 of 5" in caplog.text
    assert "Blank" in caplog.text


def test_an_option_that_replaces_a_column_says_so():
    table = pd.read_csv("banks.csv").head(1).assign(franchise=0.1)
    assert any("franchise was not used" in n for n in screen(table, franchise=0).attrs["notes"])


@pytest.mark.parametrize("share", [0.1, 0.9])  # part of the HtM book; all of it, and some AfS
def test_a_credit_line_in_the_screen_is_the_one_that_the_agents_get(share):
    table = pd.read_csv("banks.csv").head(1)
    options = {"max_leverage": 6.5, "htm_recovery": 0.9}
    [plain], [bank] = (screen(table, credit_line=s, **options).itertuples() for s in (0, share))
    config = import_banks(table, credit_line=share, **options)
    assert config.events[0].limit == pytest.approx(bank.credit_line) == share * 129
    assert run(config).final.withdrawals.item() == pytest.approx(bank.minimal_withdrawals)
    assert abs(bank.minimal_withdrawals - plain.minimal_withdrawals) > 1
    for factor, fails in (0.999, True), (1.001, False):
        threshold = {"banks.0.max_leverage": factor * bank.critical_leverage, "run.speed": 1}
        [final] = run(config, threshold).final.itertuples()
        assert (final.stage == 4 or not final.solvent) == fails


def test_import_writes_the_credit_lines():
    invoke("import", "banks.csv", "--all", "--credit-line", 0.5, "--out", "all.yaml")
    assert load_config("all.yaml") == import_banks("banks.csv", credit_line=0.5)
    assert "credit_line" in refusal("import", "banks.csv", "--all", "--credit-line", 50)


def test_past_a_price_of_zero_sales_raise_nothing():
    # All that a bank can raise is its cash of 23, and 25 from the first 50 that it sells.
    table = pd.read_csv("banks.csv").iloc[[0, 0]].assign(cert=[1, 2], uninsured=[48.1, 47.9])
    banks = screen(table.assign(afs=100), slope=0.02, max_leverage=1.01)
    assert banks.exhausts_market.all()
    assert (banks.critical_leverage > 1).tolist() == [True, False]
    assert banks.maximal_stage.tolist() == [4, 2]


def test_a_margin_sets_each_threshold_above_the_banks_own_leverage():
    said = invoke("import", "banks.csv", "--all", "--threshold-margin", "25%", "--out", "a.yaml")
    config = load_config("a.yaml")
    assert config == import_banks("banks.csv", threshold_margin=0.25)
    thresholds = [bank.max_leverage for bank in config.banks]
    assert thresholds == pytest.approx([1.25 * 197 / 6, 7.5, 12.5, 12.5, 12.5])
    assert "1 bank will fail with no shock at all: '=Broke'" in " ".join(said.stdout.split())


def test_within_the_least_margin_nobody_runs_whatever_the_franchise_value():
    sound = {"banks": [1, 3, 5], "franchise": 0.05}
    config = import_banks("banks.csv", threshold_margin=1e-6, **sound)
    assert run(config).final.withdrawals.sum() == 0
    nudge = {"events": [{"step": 0, "kind": "threshold_shift", "change": -1e-3}]}
    assert (run(config, nudge).final.withdrawals > 0).all()


def test_a_margin_is_refused_beside_a_threshold_or_without_its_percent_sign():
    command = "import", "banks.csv", "--all", "--threshold-margin"
    assert "Give one of the two" in refusal(*command, "25%", "--max-leverage", 12)
    assert "threshold_margin" in refusal(*command, 25)


def test_in_a_large_system_a_tiny_rumour_wakes_one_depositor_and_not_the_bank():
    table = pd.read_csv("banks.csv").iloc[[0] * 25].assign(cert=range(1, 26))
    rumour = {"step": 1, "kind": "rumour", "amount": 82e-9, "bank": "SVB (1)"}
    changes = {"banks.*.depositors.awake": 0, "events": [rumour], "run.speed": 1}
    final = run(import_banks(table, max_leverage=2), changes).final
    assert final.withdrawals.sum() == pytest.approx(164 / 200)
