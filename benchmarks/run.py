"""Measure bankrun against its speed targets: `python benchmarks/run.py [NAME...]`.

Every figure is a ratio between two things measured in the same run, whose answers must agree.
"""

import sys

import classroom
import crowd
import everyday
import failure
import processes
import reading
import rules
import scaling
import slider
import solver

BENCHMARKS = {
    "run": everyday.small_run,
    "runs": everyday.small_runs,
    "rule": rules.single_runs,
    "rules": rules.swept_crowd,
    "bank-rule": rules.bank_rule,
    "closing": failure.closing,
    "loans": failure.loans,
    "banks": everyday.many_banks,
    "idle": everyday.idle_steps,
    "slider": slider.replies,
    "start": processes.start,
    "sweep": processes.sweep,
    "step": crowd.step,
    "memory": crowd.memory,
    "solver": solver.solutions,
    "scaling": scaling.tenfold,
    "reading": reading.tenfold,
    "classroom": classroom.lecture_hall,
}


def show(work: str, measured: str, target: str, met: str, detail: str) -> None:
    print(f"{work:<60}{measured:>9}  {target:<7}{met:<5}{detail}", flush=True)


def main(names: list[str]) -> None:
    if unknown := set(names) - BENCHMARKS.keys():
        sys.exit(f"No benchmark is named {unknown.pop()}. Choose from: {', '.join(BENCHMARKS)}.")
    show("Work", "Measured", "Target", "Met", "From")
    for name in names or BENCHMARKS:
        for figure in BENCHMARKS[name]():
            show(*figure.cells())


if __name__ == "__main__":
    main(sys.argv[1:])
