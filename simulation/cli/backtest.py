"""bankrun backtest"""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from .filing_options import Files, with_assumptions
from .options import Bare, Json, NoPlots, OutFolder, Overwrite
from .terminal import print_json, print_table, say

if TYPE_CHECKING:
    from ..studies.screening.backtest import Backtest


@with_assumptions
def command(
    files: Files,
    start: Annotated[
        str, typer.Option("--from", metavar="DATE", help="When banks are scored, as in 2022Q4.")
    ],
    end: Annotated[str, typer.Option("--to", metavar="DATE", help="When outcomes are measured.")],
    failed: Annotated[
        list[str] | None,
        typer.Option(
            "--failed",
            metavar="CERT",
            help="A bank that failed in between, by certificate or name. May be repeated.",
        ),
    ] = None,
    scores: Annotated[
        list[str] | None,
        typer.Option(
            "--score",
            metavar="COLUMN",
            help="A column of your own, in which higher is more fragile. May be repeated.",
        ),
    ] = None,
    run_above: Annotated[
        float,
        typer.Option(
            "--run-above", metavar="S", help="Count a loss of over this share of deposits as a run."
        ),
    ] = 0.1,
    max_leverage: Annotated[
        float | None,
        typer.Option(
            "--max-leverage",
            metavar="L",
            help="The threshold for the score `withdrawals`. Default: the table's, or 12.",
        ),
    ] = None,
    seed: Annotated[int, typer.Option("--seed", metavar="N", help="Seeds the intervals.")] = 0,
    out: OutFolder = None,
    overwrite: Overwrite = False,
    no_plots: NoPlots = False,
    bare: Bare = False,
    as_json: Json = False,
    **assumed: Any,
) -> None:
    """Test how well the screen, and plain ratios, ranked the banks that then lost deposits."""
    from ..studies.screening.backtest import Backtest, backtest

    Backtest.require_free(out, overwrite=overwrite)
    found = backtest(
        *files,
        start=start,
        end=end,
        failed=failed or (),
        scores=scores or (),
        run_above=run_above,
        seed=seed,
        max_leverage=max_leverage,
        **assumed,
    )
    folder = found.save(out, overwrite=overwrite, plots=not no_plots)
    if as_json:
        print_json(found.summary | {"folder": str(folder)})
    else:
        _print(found)
        say(f"Saved in {folder}")


def _print(found: Backtest) -> None:
    from ..studies.screening.backtest_narrative import (
        findings,
        scored_measures,
        why_left_out,
        with_interval,
    )

    say(f"{found.headline}.", style="bold")
    for measure, table in scored_measures(found.intervals):
        rows = [
            [
                row["score"],
                with_interval(row["value"], row["low"], row["high"]),
                "the best plain ratio"
                if row["score"] == row["baseline"]
                else with_interval(
                    row["difference"], row["difference_low"], row["difference_high"], "+"
                ),
            ]
            for row in table.to_dict("records")
        ]
        statistic = f"{measure.statistic} (chance: {measure.chance:g})"
        print_table([measure.question, statistic, "Lead on the best ratio"], rows, numeric={1, 2})
    say("In brackets are 95% bootstrap intervals. A perfect score is 1.", "")
    say(*findings(found.intervals, found.banks), "", *found.notes)
    say(*why_left_out(found.left_out))
