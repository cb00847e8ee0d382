"""bankrun verify"""

from pathlib import Path
from typing import Annotated

import typer

from ..text import write_text
from .options import Jobs, Json, OutFolder, Overwrite
from .terminal import print_json, say

_FILES = ["random-*.yaml"]


def command(
    cases: Annotated[
        int, typer.Option("--cases", metavar="N", min=1, help="How many random configs to run.")
    ] = 500,
    seed: Annotated[
        int,
        typer.Option("--seed", metavar="N", min=0, help="The same seed gives the same configs."),
    ] = 0,
    jobs: Jobs = None,
    out: OutFolder = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Check the simulation against theory on many random banks.

    Each case is run, and its end is compared with the exact solution. A case that misses is saved
    as a config, and the exit status is then 1.
    """
    from ..config import load_config
    from ..files.staging import new_folder, require_free, save_folder
    from ..studies.verify.verification import verify
    from ..studies.workers import worthwhile_jobs
    from ..ticker import ticking

    folder = out or new_folder("verify")
    require_free(folder, overwrite=overwrite, own_files=_FILES)
    with ticking("Cases") as ticker:
        report = verify(cases, seed, jobs or worthwhile_jobs(cases // 4), ticker.count)
    missed, worst = report["missed"], report["worst"]
    configs = {f"{c.name}.yaml": c for c in (load_config(miss["config"]) for miss in missed)}

    def write(scratch: Path) -> None:
        for file, config in configs.items():
            write_text(config.to_yaml(), scratch / file)

    if missed:
        folder = save_folder(folder, write, overwrite=overwrite, own_files=_FILES)
        for miss, file in zip(missed, configs, strict=True):
            miss["file"] = str(folder / file)
    if as_json:
        print_json(report)
    else:
        counts = ", ".join(f"{n:,} {check}" for check, n in sorted(report["checks"].items()))
        say(f"{cases:,} random cases from seed {seed}: {counts}.")
        say(f"The worst error is {worst['error']:.1e} of liabilities, in case {worst['case']}.")
        say(*(f"{miss['check']}: bankrun run {miss['file']}" for miss in missed))
        say(f"Missed: {len(missed):,}." if missed else "None missed.", style="bold")
    raise typer.Exit(int(bool(missed)))
