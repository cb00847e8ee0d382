"""Two settings compared on the same seeds."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multinomial, ttest_rel

from bankrun.simulation import InputError, sweep
from bankrun.simulation.studies.sweeps.over_seeds import Pairs
from support import invoke, one_bank

CASH = "banks.0.cash"
MIXED = {"count": 20, "thresholds": {"distribution": "uniform", "low": 5, "high": 12}}


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    vary = {CASH: np.linspace(20, 30, 3), "run.speed": [1, 0.5]}
    measures = {"double": lambda model: 2 * model.banks[0].books.equity, "word": lambda _: "a"}
    options = {"replications": 8, "measures": measures, "out": tmp_path_factory.mktemp("s") / "s"}
    return sweep(one_bank(depositors=MIXED), vary, **options)


def test_the_interval_is_that_of_a_paired_t_test(done):
    table = done.compare({CASH: 20, "run.speed": 1}, {CASH: 30, "run.speed": 1})
    assert table.column.tolist() == ["withdrawals", "equity", "fails", "double"]
    rows = done.results[done.results["run.speed"] == 1]
    poor, rich = (rows.withdrawals[rows[CASH] == cash].to_numpy() for cash in (20, 30))
    interval = ttest_rel(rich, poor).confidence_interval()
    expected = [8, poor.mean(), rich.mean(), (rich - poor).mean(), *interval]
    assert table.iloc[0, 2:].tolist() == pytest.approx(expected)
    assert table.equals(done.compare(0, 4))
    figure = done.plot_comparison(0, 4)
    assert "lowers withdrawals" in figure.texts[0].get_text()
    assert figure.axes[0].collections[0].get_offsets()[:, 0].tolist() == (rich - poor).tolist()


@pytest.mark.parametrize(("gained", "lost"), [(0.02, 0.0), (0.3, 0.1), (0.05, 0.6)])
def test_the_interval_for_a_yes_or_no_covers_the_truth_about_95_times_in_100(gained, lost):
    count, covered = 30, 0
    for up in range(count + 1):
        for down in range(count + 1 - up):
            counts = [up, down, count - up - down]
            first, second = np.repeat([[0.0, 1, 0], [1, 0, 0]], counts, axis=1)
            low, high = Pairs("A", "fails", first, second, True).interval()
            if low <= gained - lost <= high:
                covered += multinomial.pmf(counts, count, [gained, lost, 1 - gained - lost])
    assert covered > 0.93
    assert covered < 0.97 or gained < 0.05  # where changes are rare, it errs on the wide side


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((), "This sweep has 6"),
        (({CASH: 20}, 1), "fits 2 settings"),
        (({CASH: 21, "run.speed": 1}, 1), "is no setting"),
        (({"banks.0.cas": 20}, 1), "Did you mean 'banks.0.cash'"),
        ((0, 6), "from 0 to 5"),
    ],
)
def test_a_setting_must_be_one_of_the_sweeps(done, arguments, words):
    with pytest.raises(InputError, match=words):
        done.compare(*arguments)


def test_runs_are_paired_by_seed_whatever_their_order_and_one_seed_is_too_few():
    config = one_bank(depositors=MIXED, speed=1)
    points = [{"seed": seed} for seed in (1, 2, 3)]
    points += [{"name": "same", "seed": seed} for seed in (3, 9, 1)]
    table = sweep(config, points=points).compare({}, {"name": "same"}, columns=["withdrawals"])
    assert table[["pairs", "difference", "low", "high"]].to_numpy().tolist() == [[2, 0, 0, 0]]
    with pytest.raises(InputError, match="Run the sweep with replications"):
        sweep(config, {CASH: [1, 2]}).compare()


def test_the_command_compares_two_settings_and_draws_their_paths():
    options = "--vary=run.start=calm,panic", "--set=run.speed=1", "--replications=2", "--paths"
    printed = invoke("sweep", "svb-2021q4", *options, "--out=out").stdout
    assert "87.9102" in printed  # 113.9089 less 25.9987
    assert pd.read_csv("out/comparison.csv").difference[0] == pytest.approx(87.9102, abs=1e-4)
    assert {path.stem for path in Path("out").glob("*.png")} == {"sweep", "paths", "comparison"}
    assert (
        invoke("sweep", "svb-2021q4", *options, "--out=out", "--overwrite", "--no-plots").exit_code
        == 0
    )
