"""bankrun rescue"""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import typer

from ..studies.rescue.narrative import POLICY_NAMES, SHOCK_NAMES, amount, in_need, with_headroom
from ..text import listing, number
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
from .outcomes import heading
from .terminal import print_json, print_table, say


def command(
    config: ConfigArgument,
    aim: Annotated[
        Literal["survive", "keep-htm"],
        typer.Option(
            "--aim",
            help="survive: end neither illiquid nor insolvent. keep-htm: also never re-mark "
            "the held-to-maturity book.",
        ),
    ] = "survive",
    banks: Annotated[
        list[str] | None,
        typer.Option(
            "--bank",
            metavar="NAME",
            help="Search for this bank. May be repeated. Default: all, or in a large system, "
            "those in need and then the most fragile.",
        ),
    ] = None,
    steps: Annotated[
        int | None,
        typer.Option(
            "--steps",
            metavar="N",
            min=0,
            max=1_000,
            help="Find the cost of delay at about N steps. Default: 24, or 0 for a slow config.",
        ),
    ] = None,
    settings: Settings = None,
    rules: RuleFiles = None,
    out: OutFolder = None,
    overwrite: Overwrite = False,
    no_plots: NoPlots = False,
    bare: Bare = False,
    as_json: Json = False,
) -> None:
    """Find the least rescue that saves a bank, or the least shock that breaks it.

    The tables and the figure are saved, though with --json only if --out is given.
    """
    from ..studies.rescue.report import Rescue, rescue

    loaded = configure(config, settings, rules)
    Rescue.require_free(out, overwrite=overwrite)
    found = rescue(loaded, aim=aim, banks=banks or None, steps=steps)
    saves = out or not as_json
    folder = found.save(out, overwrite=overwrite, plots=not no_plots) if saves else None
    if as_json:
        print_json(found.summary | {"folder": folder and str(folder)})
        return
    say(loaded.name, style="bold")
    _print_rescues(found.summary, several=len(loaded.banks) > 1)
    _print_headroom(found.summary)
    say(*found.story)
    if steps is None and len(found.table) and found.delay.empty:
        say("This config is slow to run, so the cost of delay is left out. Try --steps 6.")
    say(f"Saved in {folder}")


def _print_rescues(summary: Mapping[str, Any], *, several: bool) -> None:
    unit, rows = summary["unit"], []
    for bank in in_need(summary):
        for policy, rescue in bank["rescues"].items():
            cells = ["none works", "", "", ""]
            if (least := bank[policy]) is not None:
                costs = number(rescue["outlay"]), number(rescue["exposure"])
                cells = [amount(policy, least, unit), *costs, _others(rescue)]
            rows.append([bank["name"] * (policy == "injection"), POLICY_NAMES[policy], *cells])
    costs = heading("Outlay", unit), heading("Exposure", unit)
    headers = ["Bank", "Rescue", "Least", *costs, *["Also saves"] * several]
    if rows:
        print_table(headers, [row[: len(headers)] for row in rows], numeric={2, 3, 4})


def _others(rescue: Mapping[str, Any]) -> str:
    saved, sunk = rescue["also_saves"], rescue["also_sinks"]
    return (listing(saved) if saved else "nobody") + (
        f", but sinks {listing(sunk)}" if sunk else ""
    )


def _print_headroom(summary: Mapping[str, Any]) -> None:
    banks = with_headroom(summary)
    rows = [
        [bank["name"]]
        + [
            "none does" if size is None else amount(kind, size, summary["unit"])
            for kind, size in bank["headroom"].items()
        ]
        for bank in banks
    ]
    if rows:
        shocks = [f"{SHOCK_NAMES[kind]} that breaks it" for kind in banks[0]["headroom"]]
        print_table(["Needs no rescue", *shocks], rows, numeric={1, 2, 3})
