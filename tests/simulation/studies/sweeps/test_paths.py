"""The steps that a sweep keeps of each run, and the fan chart drawn from them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from bankrun.simulation import InputError, Sweep, run, sweep
from bankrun.simulation.studies.sweeps import checkpoint
from bankrun.simulation.studies.sweeps.over_seeds import bands_of
from support import one_bank

THRESHOLD = "banks.0.max_leverage"
VARY = {THRESHOLD: [12, 0.5, 7.5, 4]}  # the second gives no result
QUICK = {"vary": VARY, "paths": True, "out": "out"}


def files(folder="out"):
    return {name: Path(folder, name).read_bytes() for name in ("results.csv", "paths.csv")}


def test_a_path_is_the_single_runs_steps():
    vary = {"run.speed": [1, 0.5], "run.start": ["calm", "panic"]}
    done = sweep("neighbours", vary, paths=True)
    assert {"withdrawals", "sold", "price", "equity", "leverage"} < {*done.paths}
    for number, path in done.paths.groupby("run"):
        alone = run("neighbours", done.plan.setting(number)).steps[list(path)[1:]]
        path, alone = (each.set_index(["bank", "step"]).sort_index() for each in (path, alone))
        np.testing.assert_array_equal(path.drop(columns="run"), alone)


@pytest.mark.parametrize("name", ["results.csv", "paths.csv"])
def test_either_file_cut_anywhere_resumes_to_the_same_files(name):
    config = one_bank(speed=1)
    sweep(config, **QUICK)
    whole = files()
    size = len(whole[name])
    for kept in 5, size // 2, size - 9, whole[name].rindex(b"\n", 0, -1) + 1:
        Path("out", name).write_bytes(whole[name][:kept])
        sweep(config, **QUICK, resume=True)
        assert files() == whole


def test_a_killed_sweep_opens_with_its_whole_runs_alone():
    sweep(one_bank(speed=1), **QUICK)
    for name, text in files().items():
        Path("out", name).write_bytes(text[:-40])
    killed = Sweep("out")
    assert killed.results.run.tolist() == [0, 1, 2]
    assert set(killed.paths.run) == {0, 2}
    assert len(killed.plot_paths("leverage").axes) == 2


def test_paths_past_the_limit_stop_the_sweep_which_can_finish_without_them(monkeypatch):
    config = one_bank(speed=1)
    whole = sweep(config, VARY, paths=True)
    monkeypatch.setattr(checkpoint, "MAX_PATH_ROWS", len(whole.paths) - 1)
    with pytest.raises(InputError, match=r"(?s)past the limit.*3 of 4 runs are kept"):
        sweep(config, **QUICK)
    with pytest.raises(InputError, match="Leave out --paths"):
        sweep(config, **QUICK, resume=True)
    done = sweep(config, VARY, out="out", resume=True)
    assert done.results.equals(whole.results)
    assert done.paths.equals(whole.paths[whole.paths.run < 3])


def test_paths_are_not_dropped_by_an_oversight_or_read_where_none_were_kept():
    sweep(one_bank(speed=1), **QUICK)
    with pytest.raises(InputError, match="'paths' has changed"):
        sweep(one_bank(speed=1), VARY, out="out", resume=True)
    with pytest.raises(InputError, match="paths=True"):
        sweep(one_bank(), VARY, static=True).plot_paths()


def test_a_run_that_has_ended_keeps_its_value_and_an_insolvent_bank_ranks_highest():
    rows = [(0, 0, 1), (1, 0, 2), (1, 1, 4), (1, 3, np.nan), (4, 0, 3), (4, 1, 9), (4, 2, np.nan)]
    bands = bands_of(pd.DataFrame(rows, columns=["run", "step", "leverage"]), "leverage")
    np.testing.assert_equal(bands["median"].to_numpy(), [2, 4, 4, np.nan])
    assert bands.p25[:3].tolist() == [1.5, 2.5, 2.5]


def test_the_fan_chart_draws_each_settings_median_over_its_seeds():
    config = one_bank(depositors={"thresholds": {"distribution": "uniform", "low": 5, "high": 12}})
    done = sweep(config, {"run.speed": [1, 0.5]}, replications=5, paths=True)
    ends = done.results.groupby("run.speed").withdrawals
    assert done.bands(setting={"run.speed": 1}).p95.iloc[-1] == ends.quantile(0.95)[1]
    panels = done.plot_paths().axes
    assert [axes.get_title("left") for axes in panels] == ["Speed = 1", "Speed = 0.5"]
    drawn = [axes.lines[0].get_ydata()[-1] for axes in panels]
    assert drawn == pytest.approx(ends.median()[[1, 0.5]].tolist(), rel=0.01)
    assert [len(axes.collections) for axes in panels] == [2, 2]
