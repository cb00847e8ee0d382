"""Arguments that the commands which read filings share."""

from collections.abc import Callable
from inspect import Parameter, signature
from typing import Annotated

import typer

from ..data.svb import Losses
from .numbers import billions

Files = Annotated[
    list[str],
    typer.Argument(
        metavar="FILE...",
        help="Your own table, FDIC BankFind data, or an FFIEC Call Report zip or folder.",
    ),
]
LossesOption = Annotated[
    Losses,
    typer.Option(
        "--losses",
        help="What becomes of unrealised losses on securities. recognised: they are deducted now. "
        "hidden: they are ignored. filed: held-to-maturity securities stay at cost, and their "
        "loss is booked only if the bank must re-mark them.",
    ),
]
UninsuredShare = Annotated[
    float | None,
    typer.Option(
        "--uninsured-share",
        metavar="S",
        help="The share of deposits taken as uninsured where a filing has no figure, as in 0.4.",
    ),
]
Unit = Annotated[
    str | None,
    typer.Option(
        "--unit",
        metavar="UNIT",
        help="dollars, thousands, millions or billions. Default: what the table says, or else "
        "billions for your own and thousands for the agencies'.",
    ),
]
MinAssets = Annotated[
    float,
    typer.Option(
        "--min-assets",
        metavar="A",
        parser=billions,
        help="Leave out banks with smaller total assets: 50 or 50bn, or 500m.",
    ),
]
HtmRecovery = Annotated[
    float | None,
    typer.Option(
        "--htm-recovery",
        metavar="R",
        help="The share of an HtM book that survives re-marking. Default: the table's, or 1.",
    ),
]
Franchise = Annotated[
    float | None,
    typer.Option(
        "--franchise",
        metavar="D",
        help="The value of each unit of funding that stays. Default: the table's, or 0.",
    ),
]
Price = Annotated[
    float,
    typer.Option(
        "--price", metavar="P", help="The securities' opening price: 0.9 is a fall of 10%."
    ),
]
CreditLine = Annotated[
    float,
    typer.Option(
        "--credit-line",
        metavar="S",
        help="The share of its unpledged securities that each bank can borrow against, as in 0.5.",
    ),
]
Slope = Annotated[
    float | None,
    typer.Option(
        "--slope",
        metavar="B",
        help="The share of the price lost for each billion sold. Default: the paper's 0.0005.",
    ),
]


_SHARED = {
    "min_assets": (MinAssets, 0.0),
    "slope": (Slope, None),
    "price": (Price, 1.0),
    "credit_line": (CreditLine, 0.0),
    "losses": (LossesOption, "recognised"),
    "htm_recovery": (HtmRecovery, None),
    "franchise": (Franchise, None),
    "uninsured_share": (UninsuredShare, None),
    "unit": (Unit, None),
}
"""The options with which both `screen` and `backtest` turn filings into banks of the model."""


def with_assumptions(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer these options, before --out, in place of a command's closing `**assumed`."""
    stated = signature(command, eval_str=True)
    *parameters, _ = stated.parameters.values()
    place = list(stated.parameters).index("out")
    parameters[place:place] = [
        Parameter(name, Parameter.POSITIONAL_OR_KEYWORD, default=default, annotation=option)
        for name, (option, default) in _SHARED.items()
    ]
    vars(command)["__signature__"] = stated.replace(parameters=parameters)
    return command
