"""Measure bankrun against its speed targets: `python benchmarks/run.py [NAME...]`.

Every figure is a ratio between two things measured in the same run, whose answers must agree.
"""

import sys

import classroom
import crowd
import processes
import scaling
import solver
from rich.console import Console
from rich.table import Table

BENCHMARKS = {
    "step": crowd.step,
    "memory": crowd.memory,
    "solver": solver.solutions,
    "scaling": scaling.tenfold,
    "start": processes.start,
    "sweep": processes.sweep,
    "classroom": classroom.lecture_hall,
}


def main(names: list[str]) -> None:
    if unknown := set(names) - BENCHMARKS.keys():
        sys.exit(f"No benchmark is named {unknown.pop()}. Choose from: {', '.join(BENCHMARKS)}.")
    table = Table("Work", "Measured", "Target", "Met", "From", box=None)
    for name in names or BENCHMARKS:
        print(f"{name} ...", file=sys.stderr)
        for figure in BENCHMARKS[name]():
            table.add_row(*figure.cells())
    Console(width=160).print(table)


if __name__ == "__main__":
    main(sys.argv[1:])
