"""bankrun reproduce"""

import typer

from .options import Bare, Json, NoPlots, OutFolder, Overwrite
from .terminal import print_json, print_table, say


def command(
    out: OutFolder = None,
    overwrite: Overwrite = False,
    no_plots: NoPlots = False,
    bare: Bare = False,
    as_json: Json = False,
) -> None:
    """Draw the paper's figures, and check its claims."""
    from ..studies.paper.report import Reproduction
    from ..ticker import ticking

    Reproduction.require_free(out, overwrite=overwrite)
    with ticking("Tables") as ticker:
        found = Reproduction(ticker.count)
    with ticking("Saving"):
        folder = found.save(out, overwrite=overwrite, plots=not no_plots)
    checks = found.checks
    if as_json:
        claims, figures = [claim._asdict() for claim in found.claims], list(found.tables)
        print_json({"claims": claims, "checks": checks, "figures": figures, "folder": str(folder)})
    else:
        rows = [[c.section, c.paper, c.computed, "yes" if c.agrees else "NO"] for c in found.claims]
        print_table(["§", "The paper says", "We compute", "Agree"], rows)
        say(f"The agents match the static solution in {checks['match']} of {checks.total()} runs.")
        say(f"Saved in {folder}")
    raise typer.Exit(int(checks["match"] < checks.total()))
