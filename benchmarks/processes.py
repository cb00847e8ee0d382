"""Whole commands, timed from outside."""

import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from measuring import Figure, require, seconds

BANKRUN = Path(sys.executable).with_name("bankrun")


def _command(*words: object) -> Callable[[], object]:
    return partial(subprocess.run, list(map(str, words)), check=True, stdout=subprocess.DEVNULL)


def start() -> Iterator[Figure]:
    baseline = _command(sys.executable, "-c", "import mesa")
    with tempfile.TemporaryDirectory() as folder:
        command = BANKRUN, "run", "svb-2021q4", "--out", folder, "--overwrite"
        works = baseline, _command(*command), _command(*command, "--no-plots")
        theirs, whole, bare = seconds(*works, repeats=9)
    for work, ours, target in ("with its figure and replay", whole, 3), ("--no-plots", bare, 1.5):
        detail = f"{ours:.2f} s against {theirs:.2f} s"
        yield Figure(f"bankrun run {work}, over import mesa", ours / theirs, detail, at_most=target)


def sweep() -> Iterator[Figure]:
    times, tables = [], []
    for jobs in 1, 2:
        with tempfile.TemporaryDirectory() as folder:
            grid = "svb-2021q4", "--vary", "banks.0.max_leverage=4:8:100000", "--no-plots"
            times += seconds(_command(BANKRUN, "sweep", *grid, "--jobs", jobs, "--out", folder))
            tables.append(Path(folder, "results.csv").read_bytes())
    require(tables[0] == tables[1], "results.csv")
    detail = f"{times[0]:.1f} s to {times[1]:.1f} s"
    yield Figure("A sweep: speed-up on two workers", times[0] / times[1], detail, at_least=1.6)
