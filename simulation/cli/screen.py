"""bankrun screen"""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..text import number
from .filing_options import Files, with_assumptions
from .options import Bare, Json, NoPlots, OutFolder, Overwrite
from .outcomes import state
from .terminal import Cell, print_json, print_table, say, warn

if TYPE_CHECKING:
    import pandas as pd

    from ..studies.screening.screen import Screening


@with_assumptions
def command(
    files: Files,
    max_leverage: Annotated[
        float | None,
        typer.Option(
            "--max-leverage",
            metavar="L",
            help="Also show how each bank ends if its depositors accept this leverage.",
        ),
    ] = None,
    date: Annotated[
        str | None,
        typer.Option("--date", metavar="D", help="One date, as in 2022Q4. Default: every date."),
    ] = None,
    rank_by: Annotated[
        str,
        typer.Option(
            "--rank-by",
            metavar="MEASURE",
            help="critical_leverage, or one of the plain ratios marked_leverage, uninsured_share "
            "and uninsured_to_equity.",
        ),
    ] = "critical_leverage",
    top: Annotated[
        int,
        typer.Option(
            "--top",
            metavar="N",
            min=1,
            help="How many banks the table shows. Files and JSON have all.",
        ),
    ] = 50,
    out: OutFolder = None,
    overwrite: Overwrite = False,
    no_plots: NoPlots = False,
    bare: Bare = False,
    as_json: Json = False,
    **assumed: Any,
) -> None:
    """Rank real banks by the leverage that their depositors must accept for them to survive."""
    from ..filings.filings import records
    from ..studies.screening.screen import Screening, screening

    Screening.require_free(out, overwrite=overwrite)
    found = screening(*files, rank_by=rank_by, date=date, max_leverage=max_leverage, **assumed)
    folder = found.save(out, overwrite=overwrite, plots=not no_plots)
    if as_json:
        rows = {"banks": records(found.banks), "skipped": records(found.skipped)}
        print_json(rows | found.about | {"folder": str(folder)})
    else:
        _print(found, top)
        say(f"Saved in {folder}")
    for warning in found.warnings:
        warn(warning)


def _print(found: Screening, top: int) -> None:
    from ..filings.filings import distinct_names, list_skipped
    from ..studies.screening.screen_narrative import MEANING, headline, latest

    banks = latest(found.banks)
    shown = banks.assign(name=distinct_names(banks)).head(top)
    say(f"{headline(banks)}.", style="bold")
    _print_ranking(shown)
    if "tipping_point" in shown:
        _print_outcomes(shown.dropna(subset="max_leverage"))
    if len(banks) > top:
        say(f"The table stops at {top:,}; screen.csv has them all.")
    if others := len(found.banks) - len(banks):
        say(f"This is the last date. screen.csv has {others:,} more rows; --date shows another.")
    say(
        MEANING,
        f"The slope is {found.assumptions['slope']:g}. A rank is not a forecast: "
        "`bankrun backtest` tests it against what happened.",
        "",
        *found.notes,
    )
    if len(found.skipped):
        say("Skipped, and listed in skipped.csv:", style="bold")
        say(*(f"  {line}" for line in list_skipped(found.skipped)))


def _print_ranking(banks: pd.DataFrame) -> None:
    from ..filings.filings import records
    from ..filings.sheets import money_unit
    from ..studies.screening.screen_narrative import MEASURE_NAMES, leverage

    rows = [
        [
            str(bank["rank"]),
            bank["name"] + " †" * bank["exhausts_market"],
            leverage(bank["critical_leverage"], "insolvent"),
            leverage(bank["marked_leverage"], "no equity"),
            "~" * bank["uninsured_estimated"] + f"{bank['uninsured_share']:.0%}",
            leverage(bank["uninsured_to_equity"], "no equity"),
            number(bank["total_assets"]),
        ]
        for bank in records(banks)
    ]
    headers = ["Rank", "Bank", "Critical", "Marked", "Uninsured", "× equity", "Assets"]
    print_table(headers, rows, numeric={0, 2, 3, 4, 5, 6})
    keys = {
        f"Ranked by {MEASURE_NAMES[banks.rank_by.iloc[0]]}. Critical and Marked are leverages. "
        "Uninsured deposits are a share of all deposits, and a multiple of equity. The plain "
        f"ratios have all securities at market value. Assets are in {money_unit(banks)}.": True,
        "insolvent: fails whatever the threshold.": banks.critical_leverage.isna().any(),
        "1.00: survives a full run.": banks.critical_leverage.eq(1).any(),
        "~: estimated.": banks.uninsured_estimated.any(),
        "†: can drive the price to zero.": banks.exhausts_market.any(),
    }
    say(*(key for key, needed in keys.items() if needed))


def _print_outcomes(banks: pd.DataFrame) -> None:
    from ..filings.filings import records

    def fate(bank: dict[str, Any], solution: str) -> Cell:
        return state({field: bank[f"{solution}_{field}"] for field in ("stage", "solvent")})

    rows = [
        [
            bank["name"],
            f"{bank['max_leverage']:g}",
            fate(bank, "minimal"),
            fate(bank, "maximal"),
            "none" if bank["tipping_point"] is None else number(bank["tipping_point"]),
            number(bank["excess_htm"]),
        ]
        for bank in records(banks)
    ]
    headers = ["Bank", "Threshold", "Minimal", "Maximal", "Tipping point", "Excess HtM"]
    print_table(headers, rows, numeric={1, 4, 5})
