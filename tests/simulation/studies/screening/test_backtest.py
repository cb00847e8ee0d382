from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import mannwhitneyu, spearmanr

from bankrun.simulation import InputError, backtest
from bankrun.simulation.studies.screening import ranks
from support import HOSTILE, as_json, invoke, refusal, shared_file

PERIOD = {"start": "2022Q4", "end": "2023Q1"}
FLAGS = "--from", "2022Q4", "--to", "2023Q1"


def filings(count=40):
    """Bank i has 100 of deposits, and loses the share i/count × 25% of them. It borrows as much."""
    rng, lost = np.random.default_rng(1), 25 * np.arange(count) / count
    before = pd.DataFrame({"cert": np.arange(count) + 1, "date": "2022Q4", "cash": 5.0}).assign(
        **{"afs": 10, "htm": 10, "nonmarketable": rng.uniform(80, 90, count)},
        **{"insured": 70 - lost, "uninsured": 30 + lost, "deposits": 100.0},
        **{"brokered": 0.0, "borrowing": 0.0, "perfect": lost, "shuffled": rng.permutation(lost)},
    )
    after = before.assign(date="2023Q1", deposits=100 - lost, borrowing=lost, perfect=np.nan)
    return pd.concat([before, after], ignore_index=True)


def test_a_perfect_score_is_at_1_and_a_shuffled_one_near_chance():
    found = backtest(filings(200), **PERIOD, scores=["perfect", "shuffled"], failed=200)
    rows = found.intervals.set_index(["score", "measure"])
    for measure in "spearman", "auc", "failure_auc":
        perfect = rows.loc[("perfect", measure)]
        assert [perfect.value, perfect.low, perfect.high] == pytest.approx([1, 1, 1])
        assert (perfect.baseline, perfect.difference) == ("uninsured_share", 0)
    assert found.scores.borrowing_spearman["perfect"] > 0.99
    for measure, chance in ("spearman", 0), ("auc", 0.5):
        shuffled = rows.loc[("shuffled", measure)]
        assert shuffled.low < chance < shuffled.high
        assert shuffled.value == pytest.approx(chance, abs=0.1)
        assert shuffled.difference_low < shuffled.value - 1 < shuffled.difference_high
    # With no association, a rank correlation has a standard error of 1/√(n − 1).
    width = rows.high["shuffled", "spearman"] - rows.low["shuffled", "spearman"]
    assert width == pytest.approx(2 * 1.96 / 199**0.5, rel=0.1)


def test_counted_ranks_give_what_scipy_gives_for_each_resample():
    rng = np.random.default_rng(0)
    score, outflow = rng.choice([1, 2, 3, 5, np.inf], 30), rng.integers(6, size=30)
    counts = list(ranks.resamples(30, 0))[1][:10]
    centred = ranks.centred_ranks(score, counts)
    found = zip(
        ranks.spearman(centred, ranks.centred_ranks(outflow, counts), counts),
        ranks.auc(centred, outflow > 3, counts),
        strict=True,
    )
    for row, statistics in zip(counts.astype(int), found, strict=True):
        x, y = score.repeat(row), outflow.repeat(row)
        area = mannwhitneyu(x[y > 3], x[y <= 3]).statistic / (y > 3).sum() / (y <= 3).sum()
        assert statistics == pytest.approx((spearmanr(x, y).statistic, area))


def test_intervals_depend_on_the_seed_and_not_on_the_order_of_rows():
    first, again, other = (
        backtest(table, **PERIOD, seed=seed).intervals
        for table, seed in ((filings(), 0), (filings()[::-1], 0), (filings(), 1))
    )
    pd.testing.assert_frame_equal(first, again)
    assert first.value.equals(other.value)
    assert not first.low.equals(other.low)


def test_outcomes_are_as_worked_by_hand_and_every_bank_is_scored_or_accounted_for():
    table = filings().set_index(["date", "cert"])
    table.loc[("2023Q1", 1), ["brokered", "borrowing"]] = 20, 10  # it replaced what left
    table.loc[("2022Q4", 4), "cash"] = table.loc[("2023Q1", 5), "cash"] = None
    table.loc[("2022Q4", 6), ["brokered", "perfect"]] = 100, 1
    table.loc[("2022Q4", 7), "perfect"] = table.loc[("2023Q1", 8), "deposits"] = None
    table.loc[("2022Q4", 9), "nonmarketable"] = 50
    table = table.drop([("2023Q1", 2), ("2023Q1", 3), ("2022Q4", 10)])
    found = backtest(table, **PERIOD, failed=[2], scores="perfect", min_assets=100)
    banks = found.banks.set_index("cert")
    assert banks.loc[1, ["outflow", "run", "failed"]].tolist() == [0.2, True, False]
    assert banks.new_borrowing[1] == pytest.approx(10 / banks.total_assets[1])
    assert banks.loc[2, ["outflow", "run", "failed"]].tolist() == [1, True, True]
    assert banks.loc[17, ["outflow", "run"]].tolist() == [0.1, False]
    reasons = dict(zip(found.left_out.cert, found.left_out.reason, strict=True))
    assert reasons == {
        3: "It has no row for 2023-03-31, and was not named as failed.",
        4: "Its row for 2022-12-31 is unusable. cash is blank.",
        5: "Its row for 2023-03-31 is unusable. cash is blank.",
        6: "It has no deposits to lose, other than brokered ones.",
        7: "It has no figure for perfect.",
        8: "Its deposits are given for one date only.",
        9: "Its assets are below $100.0bn.",
        10: "It has no row for 2022-12-31.",
    }
    assert len(banks) + len(found.left_out) == 40


def test_what_cannot_be_measured_is_null_and_said_to_be():
    filings().drop(columns="borrowing").to_csv("banks.csv")
    found = as_json("backtest", "banks.csv", *FLAGS, "--run-above", 0.5, "--no-plots")
    share = found["scores"]["uninsured_share"]
    assert (found["banks"], share["spearman"]) == (40, pytest.approx(1))
    assert share["auc"] is share["failure_auc"] is share["borrowing_spearman"] is None
    assert sum("not scored" in note for note in found["notes"]) == 3


def test_the_command_saves_its_tables_and_a_figure():
    filings().rename(columns={"perfect": HOSTILE}).to_csv("banks.csv")
    printed = invoke("backtest", "banks.csv", *FLAGS, "--score", HOSTILE, "--out", "out").stdout
    assert "Of 40 banks from 2022-12-31 to 2023-03-31, 23 lost more than 10%" in printed
    assert len(pd.read_csv("out/outcomes.csv")[HOSTILE]) == 40
    assert Path("out/backtest.png").read_bytes().startswith(b"\x89PNG")
    assert "Only 0 banks" in refusal("backtest", "banks.csv", *FLAGS, "--min-assets", 500)


@pytest.mark.parametrize(
    ("count", "options", "message"),
    [
        (19, {}, "Only 19 banks can be scored.*at least 20"),
        (20, {"end": "2022Q4"}, "to: 2022-12-31 is not after"),
        (20, {"end": "2023Q2"}, "to: no usable row is for 2023-06-30. The rows have 2022-12-31"),
        (20, {"failed": 99}, "No bank has the certificate number 99"),
        (20, {"scores": "prefect"}, "no column 'prefect'. Choose from 'perfect'"),
        (20, {"scores": "outflow"}, "a name of ours"),
        (20, {"run_above": 10}, "run_above"),
    ],
)
def test_a_test_that_cannot_be_made_is_refused(count, options, message):
    with pytest.raises(InputError, match=message):
        backtest(filings(count), **PERIOD | options)


def test_the_large_us_banks_score_as_an_independent_calculation_has_them():
    file = shared_file("data/large_banks_2022Q4_2023Q2.csv")
    found = backtest(file, **PERIOD, failed=[24735, 57053], min_assets=10)
    assert (len(found.banks), found.banks.run.sum()) == (156, 18)
    expected = [[0.03, 0.66], [0.27, 0.72], [0.14, 0.71], [0.27, 0.59], [0.31, 0.74]]
    assert found.scores[["spearman", "auc"]].to_numpy() == pytest.approx(
        np.array(expected), abs=0.01
    )
