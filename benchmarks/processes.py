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
    with tempfile.TemporaryDirectory() as folder:
        arguments = "svb-2021q4", "--no-plots", "--out", folder, "--overwrite"
        baseline = _command(sys.executable, "-c", "import mesa")
        ours, theirs = seconds(_command(BANKRUN, "run", *arguments), baseline, repeats=9)
    detail = f"{ours:.2f} s against {theirs:.2f} s"
    yield Figure("bankrun run --no-plots over import mesa", ours / theirs, detail, at_most=1.5)


def sweep() -> Iterator[Figure]:
    times, tables = [], []
    for jobs in 1, 2:
        with tempfile.TemporaryDirectory() as folder:
            grid = "svb-2021q4", "--vary", "banks.0.max_leverage=4:8:200", "--no-plots"
            times += seconds(_command(BANKRUN, "sweep", *grid, "--jobs", jobs, "--out", folder))
            tables.append(Path(folder, "results.csv").read_bytes())
    require(tables[0] == tables[1], "results.csv")
    detail = f"{times[0]:.1f} s to {times[1]:.1f} s"
    yield Figure("A sweep: speed-up on two workers", times[0] / times[1], detail, at_least=1.6)
