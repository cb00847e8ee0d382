"""Sweeps: the same table however it is made."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pytest
from scipy.stats import binomtest

from bankrun.simulation import InputError, Sweep, plot_sweep, run, solve_config, sweep
from bankrun.simulation.studies.sweeps import running
from bankrun.simulation.studies.sweeps.over_seeds import wilson
from bankrun.simulation.studies.sweeps.plan import parse_vary
from bankrun.simulation.studies.verify.random_configs import random_config
from bankrun.simulation.studies.workers import cluster_map
from bankrun.simulation.views.figures.canvas import png
from support import BANKRUN, as_json, invoke, refusal

THRESHOLD = "banks.0.max_leverage"
SLOW_RULE = "--rules", str(Path(__file__).with_name("slow_rule.py"))
LONG = ["sweep", "svb-2021q4", "--vary", f"{THRESHOLD}=4:8:12", "--set", "run.speed=1"]
LONG += [*SLOW_RULE, "--set", "banks.0.rule=Slow", "--set", "banks.0.depositors.count=1"]
LONG += [
    "--points",
    str(Path(__file__).with_name("two_points.csv")),
    "--paths",
    "--measure",
    "cash_left",
]
RANDOM = {"banks.0.depositors.network.wake_share": [0.5], "banks.0.depositors.awake": [0.1, 0.18]}


def table(folder):
    return Path(folder, "results.csv").read_bytes()


def with_paths(folder):
    return table(folder), Path(folder, "paths.csv").read_bytes()


@pytest.fixture(scope="module")
def long_table(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweeps") / "whole"
    assert as_json(*LONG, "--jobs", 1, "--no-plots", "--out", folder)["checks"] == {"match": 24}
    return with_paths(folder)


@contextmanager
def process(*command):
    # Under a shell that ignores Ctrl-C, children would too, unless their parent handles it.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    started = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    signal.signal(signal.SIGINT, before)
    try:
        yield started
    finally:
        started.kill()
        started.wait()


def wait_until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def has_rows(folder):
    return Path(folder, "results.csv").exists() and table(folder).count(b"\n") > 4


def test_values_are_a_grid_a_log_grid_or_a_list():
    options = "a=0:0.3:4", "b=1:100:3:log", "c=calm, panic", "d=[7,8],[9,10]"
    assert parse_vary(options) == {
        "a": [0, 0.1, 0.2, 0.3],
        "b": [1, 10, 100],
        "c": ["calm", "panic"],
        "d": [["7", "8"], ["9", "10"]],
    }


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["market.slop=0:0.001:3"], "Did you mean 'slope'?"),
        (["market.slope=0:1"], "KEY=LOW:HIGH:N"),
        (["market.slope=0:nan:3"], "finite"),
        (["market.slope=0:0.001:2000", f"{THRESHOLD}=4:8:2000"], "limit of 1,000,000 runs"),
        ([], "Nothing varies"),
    ],
)
def test_a_sweep_that_cannot_work_is_refused_before_it_starts(options, words):
    assert words in refusal("sweep", "svb-2021q4", *(f"--vary={option}" for option in options))
    assert not Path("runs").exists()


def test_a_failing_run_is_a_row_and_the_rest_go_on():
    report = as_json("sweep", "svb-2021q4", "--vary", "market.slope=0.5,0.0005", "--out", "out")
    assert (report["runs"], report["failed"], report["checks"]) == (2, 1, {"match": 1})
    rows = pd.read_csv("out/results.csv")
    assert "drives the price to zero" in rows.problem[0]
    assert rows.withdrawals[1] == pytest.approx(25.9987, abs=5e-5)


def test_any_row_can_be_run_again_alone():
    done = sweep("word-of-mouth", RANDOM, replications=3, jobs=1)
    assert done.results.withdrawals.nunique() > 2
    for row in done.results.to_dict("records"):
        alone = run(done.folder, {key: row[key] for key in (*RANDOM, "seed")})
        assert alone.final.withdrawals.item() == row["withdrawals"]


def test_runs_that_advance_together_end_as_they_would_alone():
    """Each varies in what ends a run, or settles it, at another step than its neighbours."""
    for case in range(6):
        config = random_config(8, case)
        vary = {"run.speed": [1, 0.6], "run.start": ["calm", "panic"], "run.max_steps": [15, 60]}
        done = sweep(config, vary, out=f"together-{case}")
        for _, rows in done.results.groupby("run"):
            alone = run(config, {key: rows[key].tolist()[0] for key in vary})
            for column in "withdrawals", "paid", "sold", "equity":
                assert rows[column].tolist() == alone.final[column].tolist()
            assert (set(rows.steps), set(rows.check)) == ({alone.summary["steps"]}, {alone.check})


def test_runs_of_different_shapes_can_share_a_sweep():
    vary = {"market.impact": ["linear", "exponential"], "banks.0.depositors.count": [1, 20_000]}
    vary |= {"market.settlement": ["pooled", "order_book"], "run.speed": [1]}
    rows = sweep("neighbours", vary).results
    for _, own in rows.groupby("run"):
        alone = run("neighbours", {key: own[key].tolist()[0] for key in vary})
        assert own.withdrawals.tolist() == alone.final.withdrawals.tolist()


@pytest.mark.parametrize("config", ["svb-2021q4", "neighbours", "large-accounts"])
def test_a_static_sweep_gives_what_solve_gives(config):
    vary = {THRESHOLD: [5, 7.5, 14], "market.impact": ["linear", "exponential"]}
    for row in sweep(config, vary, static=True).results.to_dict("records"):
        banks = solve_config(config, {key: row[key] for key in vary})["banks"]
        [bank] = (bank for bank in banks if bank["name"] == row["bank"])
        assert row["withdrawals"] == pytest.approx(bank["minimal"]["withdrawals"])
        assert row["maximal_withdrawals"] == pytest.approx(bank["maximal"]["withdrawals"])


def test_the_region_of_several_equilibria_is_the_papers_band():
    rows = sweep("svb-2021q4", parse_vary([f"{THRESHOLD}=4:13:901"]), static=True).results
    assert rows[THRESHOLD][rows.multiple_equilibria].agg(["min", "max"]).tolist() == [6.59, 11.31]


def test_replications_give_failure_probabilities_with_wilsons_interval():
    done = sweep("word-of-mouth", RANDOM, replications=8, jobs=1)
    failures = done.results.groupby("banks.0.depositors.awake").fails.sum()
    assert done.probabilities.failures.tolist() == failures.tolist()
    assert 0 < failures.sum() < 16
    for count in range(9):
        interval = binomtest(count, 8).proportion_ci(method="wilson")
        assert wilson(count, 8) == pytest.approx((count / 8, *interval))


@pytest.mark.parametrize("replications", [1, 2])
@pytest.mark.parametrize(
    "options",
    [
        [f"{THRESHOLD}=12,5,7.5"],
        ["run.start=calm,panic"],
        [f"{THRESHOLD}=4:13:6", "market.slope=0.0001:0.01:5:log"],
        ["name=$x^$", "market.slope=0.0005,0.0005"],
    ],
)
def test_one_or_two_keys_can_be_drawn(options, replications):
    done = sweep("svb-2021q4", parse_vary(options), static=True, replications=replications)
    figure = plot_sweep(done)
    assert figure.axes[0].get_xlabel() in {"Leverage that depositors accept", "Start", "Name"}
    assert "several equilibria" in [text.get_text() for text in figure.axes[0].get_legend().texts]
    assert png(figure).startswith(b"\x89PNG")


@pytest.mark.parametrize("kept", [0.3, 0.77, 1])
def test_resuming_a_file_cut_anywhere_gives_the_same_table(kept):
    options = {"vary": parse_vary([f"{THRESHOLD}=4:13:600"]), "static": True, "out": "out"}
    whole = table(sweep("svb-2021q4", **options).folder)
    Path("out/results.csv").write_bytes(whole[: int(kept * len(whole))])
    reports = []
    sweep("svb-2021q4", **options, resume=True, progress=lambda done, _: reports.append(done))
    assert table("out") == whole
    assert reports[0] == whole[: int(kept * len(whole))].count(b"\n") - 1


def test_resuming_is_refused_if_anything_has_changed():
    before = table(sweep("svb-2021q4", {THRESHOLD: [5, 6]}, out="out").folder)
    for config, values in ("svb-2022q1", [5, 6]), ("svb-2021q4", [5, 7]):
        with pytest.raises(InputError, match="has changed"):
            sweep(config, {THRESHOLD: values}, out="out", resume=True)
    with pytest.raises(InputError, match="--resume"):
        sweep("svb-2021q4", {THRESHOLD: [5, 6]}, out="out")
    assert table("out") == before


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
@pytest.mark.parametrize("stop", ["SIGINT", "SIGKILL"])
def test_a_sweep_on_two_workers_that_is_stopped_resumes_to_the_same_table(long_table, stop):
    arguments = *LONG, "--no-plots", "--out", "out"
    with process(*BANKRUN, *arguments, "--jobs", "2") as sweeping:
        wait_until(lambda: has_rows("out"))
        sweeping.send_signal(getattr(signal, stop))
        assert sweeping.wait(60) == {"SIGINT": 130, "SIGKILL": -9}[stop]
    assert Sweep("out").summary["runs"] < 24
    assert invoke(*arguments, "--jobs", 1, "--resume").exit_code == 0
    assert with_paths("out") == long_table


def test_a_run_that_kills_its_workers_costs_no_other_run_of_its_batch(monkeypatch):
    def deadly(work, batches, _, if_died):
        return (if_died(batch) if 2 in batch else work(batch) for batch in batches)

    options = {"vary": {THRESHOLD: [5, 6, 7, 8]}, "static": True}
    whole = sweep("svb-2021q4", **options).results
    monkeypatch.setattr(running, "ordered_map", deadly)
    rows = sweep("svb-2021q4", **options).results
    assert rows.problem.notna().tolist() == [False, False, True, False]
    assert "workers died" in rows.problem[2]
    assert rows.withdrawals.drop(2).equals(whole.withdrawals.drop(2))


def test_a_cluster_that_loses_a_worker_gives_the_same_table(long_table):
    distributed = pytest.importorskip("distributed")
    here = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(0, threads_per_worker=1, processes=False, **here) as cluster:
        address = cluster.scheduler_address
        worker = "worker", address, "--no-nanny", "--nthreads", "1", "--no-dashboard"
        worker += "--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"
        with process(sys.executable, "-m", "dask", *worker) as doomed:
            wait_until(lambda: cluster.scheduler.workers)

            class Unimportable:
                amount = 4

            assert list(cluster_map(lambda rule: rule.amount, [Unimportable], address, str)) == [4]
            with ThreadPoolExecutor() as beside:
                arguments = *LONG, "--no-plots", "--scheduler", address, "--out", "out"
                sweeping = beside.submit(invoke, *arguments)
                wait_until(lambda: has_rows("out") or sweeping.done())
                doomed.kill()
                cut_short = table("out")
                cluster.scale(1)
            assert sweeping.result().exit_code == 0
    assert cut_short != table("out")
    assert with_paths("out") == long_table


def test_a_scheduler_address_that_makes_no_sense_is_refused():
    pytest.importorskip("distributed")
    assert "--scheduler" in refusal(*LONG, "--scheduler", "nonsense://127.0.0.1:1")
