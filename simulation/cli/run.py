"""bankrun run"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..views.style import theory_label
from .options import (
    Bare,
    ConfigArgument,
    Json,
    NoPlots,
    OutFolder,
    Overwrite,
    RuleFiles,
    Settings,
    configure,
)
from .outcomes import (
    BAD_CHECKS,
    MOST_BANKS,
    cells,
    heading,
    print_losses,
    print_observed,
    shortlist,
)
from .terminal import print_json, print_table, say, warn

if TYPE_CHECKING:
    from ..result import Result

_FEW_FAILURES = 5
_ONLY_THROUGH_CONTAGION = {True: "no", False: "yes", None: "not known"}


def command(
    config: ConfigArgument,
    settings: Settings = None,
    rules: RuleFiles = None,
    out: OutFolder = None,
    overwrite: Overwrite = False,
    no_plots: NoPlots = False,
    bare: Bare = False,
    watch: Annotated[bool, typer.Option("--watch", help="Play the steps in the terminal.")] = False,
    as_json: Json = False,
) -> None:
    """Simulate a run, check it against theory, and save it.

    It prints what happened, and writes a folder with the tables, the figure run.png, and
    replay.html, which plays the run in a browser.
    """
    loaded = configure(config, settings, rules)
    if rules and not loaded.require_code():
        warn(
            "The config names nothing in --rules, so the standard rules run. "
            "Name yours, as in --set banks.0.depositors.rule=NAME."
        )

    from ..api import run
    from ..files.staging import require_free
    from ..results.run_folder import FILES
    from ..ticker import ticking
    from ..views.narrative.story import verdict

    if out:
        require_free(out, overwrite=overwrite, own_files=FILES)
    result = run(loaded)
    with ticking("Saving"):
        folder = result.save(out, overwrite=overwrite, plots=not no_plots)
    if watch:
        from .watch import play

        play(result, to_stderr=as_json)
    summary, failed = result.summary, result.check in BAD_CHECKS
    if as_json:
        print_json(summary | {"folder": str(folder)})
    else:
        say(loaded.name, style="bold")
        _print_story(result)
        print_observed(result)
        if failed or len(loaded.banks) <= MOST_BANKS:
            _print_against_theory(summary, any(bank.depositors.awake for bank in loaded.banks))
        say(f"Check: {result.check}. {verdict(summary)}", style="bold red" if failed else "bold")
        say(f"Saved in {folder}")
    raise typer.Exit(int(failed))


def _print_story(result: "Result") -> None:
    """Among several banks, the failures are a table in place of a sentence each."""
    from ..views.narrative.story import system_story

    if len(result.config.banks) == 1 or not result.summary["resolution"]:
        say(*result.story)
        return
    outcome, failures, background = system_story(result, result.contagion)
    table = failures.notable(_FEW_FAILURES)
    rows = table.to_dict("records")
    words = {
        "Step": [f"{row['step']:,}" for row in rows],
        "Bank": list(table.index),
        "Why": [row["why"] for row in rows],
        "Only through contagion": [_ONLY_THROUGH_CONTAGION[row["fails_alone"]] for row in rows],
    }
    say(*outcome)
    print_losses("The failures in order", table, words, result.config.unit)
    say(*failures.left_out(_FEW_FAILURES), *background)


def _print_against_theory(summary: Mapping[str, Any], anyone_awake: bool) -> None:
    """The static solutions take all depositors to be awake, so they mislead where none is."""
    rows, solutions = [], ("minimal", "maximal") if anyone_awake else ()
    for bank in shortlist(summary["banks"], "final"):
        outcomes = {"simulated": bank["final"]}
        if predicted := bank["predicted"]:
            low, high = predicted["low"], predicted["high"]
            outcomes |= {"predicted": low} if low == high else {"at least": low, "at most": high}
        eventful = bool(summary["events"])
        outcomes |= {theory_label(name, eventful): bank[name] for name in solutions}
        for index, (label, outcome) in enumerate(outcomes.items()):
            rows.append(["" if index else bank["name"], label, *cells(outcome)])
    headers = ["Bank", "", heading("Withdrawals", summary["unit"]), "Sold", "Stage"]
    print_table(headers, rows, numeric={2, 3})
