"""bankrun import"""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError
from .filing_options import (
    CreditLine,
    Files,
    Franchise,
    HtmRecovery,
    LossesOption,
    MinAssets,
    UninsuredShare,
    Unit,
)
from .options import Overwrite, write_config
from .terminal import say, warn


def command(
    files: Files,
    banks: Annotated[
        list[str] | None,
        typer.Option(
            "--bank",
            metavar="NAME_OR_CERT",
            help="A bank's name or FDIC certificate number. Repeat it for several in one market.",
        ),
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="Every bank, in one market.")] = False,
    date: Annotated[
        str | None,
        typer.Option(
            "--date", metavar="D", help="The filing's date, as in 2022Q4. Default: the latest."
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out", metavar="FILE", help="The config to write. Default: named after the bank."
        ),
    ] = None,
    max_leverage: Annotated[
        float | None,
        typer.Option(
            "--max-leverage",
            metavar="L",
            help="The assets over equity at which depositors start to leave. "
            "Default: the table's, or 7.5.",
        ),
    ] = None,
    threshold_margin: Annotated[
        float | None,
        typer.Option(
            "--threshold-margin",
            metavar="M",
            help="In place of --max-leverage, set each bank's threshold so much above its own "
            "opening leverage. With 25%, a bank at 12 gets 15.",
        ),
    ] = None,
    slope: Annotated[
        float | None,
        typer.Option(
            "--slope",
            metavar="B",
            help="The share of the price lost for each billion sold. Default: the paper's 0.0005, "
            "but for banks with over 500bn of securities in all, the lower slope at which selling "
            "every one takes a quarter off the price.",
        ),
    ] = None,
    losses: LossesOption = "recognised",
    min_assets: MinAssets = 0.0,
    htm_recovery: HtmRecovery = None,
    franchise: Franchise = None,
    credit_line: CreditLine = 0.0,
    loan_line: Annotated[
        float,
        typer.Option(
            "--loan-line",
            metavar="S",
            help="Give each bank a credit line of this share of its pledged loans, less what it "
            "has borrowed already. 1 means no haircut.",
        ),
    ] = 0.0,
    uninsured_share: UninsuredShare = None,
    unit: Unit = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a commented config for one or more banks in a filing."""
    from ..filings.reading import read_filings
    from ..studies.screening.importing import (
        ImportAssumptions,
        choose,
        commented,
        config_of,
        omissions,
        warnings_for,
    )

    if banks and (every or min_assets):
        raise InputError("--bank names the banks itself. Leave out --all and --min-assets.")
    assumptions = ImportAssumptions.checked(
        slope=slope,
        max_leverage=max_leverage,
        htm_recovery=htm_recovery,
        franchise=franchise,
        credit_line=credit_line,
        loan_line=loan_line,
        min_assets=min_assets,
        threshold_margin=threshold_margin,
    )
    filings = read_filings(*files, losses=losses, uninsured_share=uninsured_share, unit=unit)
    chosen = choose(filings, banks or None, date, min_assets)
    if len(chosen.banks) > 1 and not (banks or every or min_assets):
        raise InputError(
            f"{files[0]}: has {len(chosen.banks):,} banks. Name one with --bank, or pass --all."
        )
    config = config_of(chosen.banks, assumptions)
    text = commented(config, chosen.banks, losses)
    write_config(text, out or Path(f"{config.name}.yaml"), overwrite=overwrite)
    say(*chosen.notes, *omissions(chosen, assumptions))
    if losses == "recognised" and any(bank.htm for bank in config.banks):
        say(
            "A credit line at par lends these securities' fair value, so it carries no subsidy. "
            "To lend on HtM at cost, import with --losses filed."
        )
    low, high = (f"{end(bank.max_leverage for bank in config.banks):.4g}" for end in (min, max))
    thresholds = f"threshold ({low})" if low == high else f"thresholds ({low} to {high})"
    say(
        f"The {thresholds} and the slope ({config.market.slope:g}) are assumptions, "
        "not in any filing."
    )
    for warning in warnings_for(chosen.banks, assumptions):
        warn(warning)
