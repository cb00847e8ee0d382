"""A sweep's folder: one writer, whole without the files it came from, and safe on a full disk."""

import json
import math
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from bankrun.simulation import InputError, Sweep, run, sweep
from support import invoke, one_bank, refusal

GRID = ["sweep", "neighbours", "--static", "--vary", "banks.0.cash=1:20:12", "--no-plots"]
NETWORK = "banks.0.depositors.network"


def table(folder):
    return Path(folder, "results.csv").read_bytes()


@contextmanager
def files_of_at_most(size):
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize("flag", ["--resume", "--overwrite"])
def test_a_second_writer_is_refused_while_the_first_is_at_work(flag):
    arguments = "sweep", "svb-2021q4", "--static", "--vary=seed=1,2", "--no-plots", "--out=out"
    refusals = []

    def intrude(*_):
        refusals.append(refusal(*arguments, flag))

    done = sweep("svb-2021q4", {"seed": [1, 2]}, static=True, out="out", progress=intrude)
    assert "another sweep is writing" in refusals[0]
    assert done.results.seed.tolist() == [1, 2]
    assert invoke(*arguments, flag).exit_code == 0


def test_a_full_disk_has_its_own_status_and_loses_no_finished_run():
    invoke(*GRID, "--out", "whole")
    room = len(table("whole")) * 3 // 4
    with files_of_at_most(room):
        stopped = invoke(*GRID, "--out", "out")
    assert stopped.exit_code == 3
    kept = (table("whole")[:room].count(b"\n") - 1) // len(Sweep("out").plan.config.banks)
    assert f"{kept} of 12 runs are kept" in stopped.stderr
    assert Sweep("out").summary["runs"] == kept
    assert invoke(*GRID, "--out", "out", "--resume").exit_code == 0
    assert table("out") == table("whole")

    with files_of_at_most(100):
        assert invoke(*GRID, "--out", "out", "--overwrite").exit_code == 3
    assert table("out") == table("whole")
    assert sorted(path.name for path in Path().iterdir()) == ["out", "whole"]


@pytest.fixture
def wired():
    """A bank whose sleepers all wake through star.csv, and hardly through pair.csv."""
    Path("star.csv").write_text("".join(f"0,{other}\n" for other in range(1, 20)))
    Path("pair.csv").write_text("from;to\n0;1\n")
    network = {"kind": "edge_list", "edges": [[0, 1]]}
    return one_bank(depositors={"count": 20, "awake": 0.05, "network": network}, speed=1)


@pytest.mark.parametrize(
    "vary",
    [
        {f"{NETWORK}.edges": [Path("pair.csv"), "star.csv"]},
        {NETWORK: [{"kind": "edge_list", "edges": name} for name in ("pair.csv", "star.csv")]},
    ],
)
def test_a_sweep_over_edge_files_keeps_the_edges(wired, vary):
    done = sweep(wired, vary, out="out")
    whole, (few, all_) = table("out"), done.results.withdrawals
    assert few < all_
    assert b"star.csv" in whole

    Path("out/results.csv").write_bytes(whole[:-5])
    Path("star.csv").write_text("0,1\n")
    with pytest.raises(InputError, match=r"'star\.csv' has changed"):
        sweep(wired, vary, out="out", resume=True)
    Path("star.csv").unlink()
    sweep(wired, vary, out="out", resume=True)
    assert table("out") == table(sweep("out").folder) == whole

    copy = json.loads(Path("out/sweep.json").read_text())["edge_files"]["star.csv"]
    again = run("out", {f"{NETWORK}.edges": Path("out", copy).resolve()})
    assert again.final.withdrawals.item() == pytest.approx(all_)


def test_a_sweep_that_kept_only_the_names_of_edge_files_still_resumes(wired):
    vary = {f"{NETWORK}.edges": ["pair.csv", "star.csv"]}
    whole = table(sweep(wired, vary, out="out").folder)
    terms = json.loads(Path("out/sweep.json").read_text())
    for copy in terms.pop("edge_files").values():
        Path("out", copy).unlink()
    Path("out/sweep.json").write_text(json.dumps(terms))
    Path("out/results.csv").write_bytes(whole[:-5])
    assert table(sweep(wired, vary, out="out", resume=True).folder) == whole


def test_values_are_saved_as_plain_data_or_refused_before_the_start():
    vary = {"banks.0.depositors.thresholds": [(np.float32(7), 8), np.array([9, 10])]}
    done = sweep(one_bank(depositors={"count": 2}), vary, static=True, out="out")
    assert done.plan.vary == {"banks.0.depositors.thresholds": [[7, 8], [9, 10]]}
    for value in math.nan, object(), "\ud800":
        with pytest.raises(InputError, match="cannot be saved"):
            sweep("svb-2021q4", {"name": ["fine", value]})


def test_a_sweep_resumes_and_opens_whatever_its_values_are():
    vary = {"name": ["e\u0301\rx"], "banks.0.depositors.sizes": [[1.23456789] * 12_000]}
    config = one_bank(depositors={"count": 12_000})
    sweep(config, vary, static=True, out="out")
    assert sweep(config, vary, static=True, out="out", resume=True).summary["runs"] == 1
    with pytest.raises(InputError, match="also a column"):
        sweep(config, {"run": [{"speed": 1}]})


RULES = """
from bankrun.simulation import Depositor

class Eager(Depositor):
    share: float = 0.5

    def step(self):
        if self.model.steps == 1:
            self.withdraw(self.share * self.random.random() * self.balance)

class Timid(Eager):
    share: float = 0.1

def cash_left(model):
    return model.banks[0].books.cash
"""


def test_a_sweep_is_repeated_from_its_folder_alone():
    """Timid must keep its own share, although config.yaml spells out Eager's."""
    Path("mine.py").write_text(RULES)
    config = one_bank(depositors={"rule": "Eager"}, max_steps=3)
    options = {"points": [{"banks.0.cash": 20}], "replications": 2, "paths": True}
    vary, measures = {"banks.0.depositors.rule.name": ["Eager", "Timid"]}, {"left": "cash_left"}
    sweep(config, vary, **options, measures=measures, rules="mine.py", out="first")
    Path("mine.py").unlink()
    copy = Path("first/saved-rules/mine.py")
    assert str(copy) in refusal("sweep", "first", "--out=again")
    assert "Drop --set" in refusal("sweep", "first", "--set=seed=1")
    invoke("sweep", "first", "--rules", copy, "--out=again", "--no-plots")
    for name in "results.csv", "paths.csv", "probabilities.csv", "sweep.json":
        assert Path("again", name).read_bytes() == Path("first", name).read_bytes()


def test_a_sweep_begun_on_other_software_resumes_only_if_its_runs_end_as_before(caplog):
    whole = table(sweep("svb-2021q4", {"seed": [1, 2]}, out="out").folder)
    about = json.loads(Path("out/sweep.json").read_text())
    assert about["numpy_version"] == np.__version__
    Path("out/sweep.json").write_text(json.dumps(about | {"numpy_version": "1.0"}))
    Path("out/results.csv").write_bytes(whole[:-5].replace(b"25.99", b"24.99", 1))
    assert "run with numpy 1.0" in refusal("sweep", "out", "--out=out", "--resume")
    Path("out/results.csv").write_bytes(whole[:-5])
    assert table(sweep("out", out="out", resume=True).folder) == whole


def test_failures_are_still_counted_once_a_spreadsheet_has_saved_the_table():
    table = sweep("svb-2022q1", {"banks.0.cash": [20, 200]}, out="out").folder / "results.csv"
    text = table.read_text().replace("True", "TRUE").replace("False", "FALSE")
    table.write_text(text, "utf-8-sig", newline="\r\n")
    assert Sweep("out").totals.failures.tolist() == [1, 0]
    assert Sweep("out").probabilities.probability.tolist() == [1, 0]
