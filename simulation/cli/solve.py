"""bankrun solve"""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import typer

from ..errors import InputError
from ..text import money, number
from .options import ConfigArgument, Json, RuleFiles, Settings, configure
from .outcomes import cells, heading, shortlist
from .terminal import print_json, print_table, say

_MOST_EQUILIBRIA = 12
_LOSSES = {
    "loss_interbank": "Written off",
    "secured_loss": "Secured",
    "insured_loss": "Insurance fund",
    "uninsured_loss": "Uninsured",
    "unsecured_loss": "Unsecured",
}


def command(
    config: ConfigArgument,
    settings: Settings = None,
    rules: RuleFiles = None,
    explain: Annotated[
        bool,
        typer.Option(
            "--explain", help="Walk through the paper's algorithm with this bank's numbers."
        ),
    ] = False,
    as_json: Json = False,
) -> None:
    """Work out every way that a run can end, without simulating.

    It lists the equilibria, which are the total withdrawals at which a run can stop. For one bank
    it adds the tipping point, the sale that makes the bank insolvent, and the critical leverage,
    which is the depositors' threshold below which the bank fails. Among several banks, --json
    gives that threshold for each bank alone, as if no other sold or defaulted.
    """
    from ..check.statics import solve_config
    from ..views.narrative.explanation import explanation

    loaded = configure(config, settings, rules)
    if explain and len(loaded.banks) > 1:
        raise InputError(f"{config}: banks: Algorithm 1 is for one bank. Leave out --explain.")
    solved = solve_config(loaded)
    walk = explanation(loaded) if explain else []
    if as_json:
        print_json(solved | ({"explanation": walk} if explain else {}))
        return
    say(loaded.name, style="bold")
    say(*walk)
    if len(loaded.banks) == 1:
        _print_bank(solved["banks"][0], loaded.unit)
        if loaded.banks[0].depositors.thresholds is not None:
            say("The critical leverage and those thresholds are for depositors who are all alike.")
        _print_losses(solved["banks"], loaded.unit)
    else:
        banks = shortlist(solved["banks"], "maximal")
        rows = [
            [bank["name"] if name == "minimal" else "", name, *cells(bank[name])]
            for bank in banks
            for name in ("minimal", "maximal")
        ]
        headers = ["Bank", "", heading("Withdrawals", loaded.unit), "Sold", "Stage"]
        print_table(headers, rows, numeric={2, 3})
        _print_losses(banks, loaded.unit)
    if loaded.events or any(bank.depositors.awake < 1 for bank in loaded.banks):
        say("These are for the opening books, before any event, with every depositor awake.")


def _print_bank(bank: Mapping[str, Any], unit: str) -> None:
    equilibria = bank["equilibria"]
    labels = ["minimal", *["between"] * (len(equilibria) - 2), "maximal"]
    rows = [
        [label, *cells(found), "stable" if found["stable"] else "unstable"]
        for label, found in zip(labels if equilibria[1:] else ["unique"], equilibria, strict=True)
    ]
    if len(rows) > _MOST_EQUILIBRIA:
        rows[1:-1] = [[f"{len(rows) - 2:,} between"]]
    headers = ["Equilibrium", heading("Withdrawals", unit), "Sold", "Stage", ""]
    print_table(headers, rows, numeric={1, 2})
    say(_tipping(bank["tipping_point"], unit))
    say(_insolvency(bank["insolvency_sale"], unit))
    say(_critical(bank["critical_leverage"]), _band(bank["multiple_equilibria_band"]))
    if bank["assumption_holds"]:
        say("The paper's assumption on the price curve holds.")
    else:
        say("The paper's assumption on the price curve does not hold; these are exact regardless.")


def _print_losses(banks: Sequence[Mapping[str, Any]], unit: str) -> None:
    """Only the solutions and the kinds of loss in which anything is lost."""
    ends = [(bank["name"], side, bank[side]) for bank in banks for side in ("minimal", "maximal")]
    kinds = [kind for kind in _LOSSES if any(end[kind] for *_, end in ends)]
    rows = [
        [name, side, *(number(end[kind]) for kind in kinds)]
        for name, side, end in ends
        if any(end[kind] for kind in kinds)
    ]
    if rows:
        own = "what each bank writes off its loans to banks, and " * ("loss_interbank" in kinds)
        say(f"{heading('Losses', unit)}: {own}what each kind of creditor loses when a bank fails.")
        headers = ["Bank", "", *(_LOSSES[kind] for kind in kinds)]
        print_table(headers, rows, numeric=range(2, len(headers)))


def _tipping(point: float | None, unit: str) -> str:
    if point is None:
        return "Tipping point: none. Once withdrawals stop, no rumour can make the run feed itself."
    return f"Tipping point: once more than {money(point, unit)} has left, the run feeds itself."


def _insolvency(sale: float | None, unit: str) -> str:
    if sale is None:
        return "Insolvency: not even a full run makes the bank insolvent."
    if sale == 0:
        return "Insolvency: the bank is insolvent by its first sale."
    return f"Insolvency: the bank turns insolvent once it has sold {money(sale, unit)}."


def _critical(leverage: float | None) -> str:
    if leverage is None:
        return "Critical leverage: none, as the bank fails whatever the threshold."
    if leverage == 1:
        return "Critical leverage: 1, as the bank survives even a full run."
    return f"Critical leverage: {leverage:,.2f}. At any lower threshold, the bank fails."


def _band(band: list[list[Any]]) -> str:
    spans = [f"{low:,.2f} " + (f"to {high:,.2f}" if high else "up") for low, high in band]
    where = f"at thresholds from {' and from '.join(spans)}" if spans else "at no threshold"
    return f"Several equilibria: {where}."
