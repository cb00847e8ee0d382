"""bankrun contagion"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError
from ..text import number
from .options import Json, Overwrite, RuleFiles, RunArgument, open_run
from .outcomes import MOST_BANKS, heading
from .terminal import print_json, print_table, say

if TYPE_CHECKING:
    from ..results.contagion.who_hurt_whom import Contagion

_FILES = ("contagion.csv", "contagion.graphml", "contagion_loans.csv", "contagion_matrix.csv")
_LOSSES = {
    "by_own_sales": "By own sales",
    "by_others_sales": "By others'",
    "by_defaults": "By defaults",
    "by_outside_events": "By events",
    "harm_to_others": "Harm done",
}


def command(
    run: RunArgument,
    out: Annotated[
        Path | None,
        typer.Option("--out", metavar="DIR", help="Write the table and the GraphML here."),
    ] = None,
    matrix: Annotated[
        bool, typer.Option("--matrix", help="With --out, also write every seller by every bank.")
    ] = False,
    nodes: Annotated[
        int | None,
        typer.Option("--nodes", metavar="N", min=2, help="Banks in the graph. Default: 50."),
    ] = None,
    reruns: Annotated[
        int | None,
        typer.Option(
            "--reruns", metavar="N", min=0, help="Banks with rules to run alone. Default: 25."
        ),
    ] = None,
    overwrite: Overwrite = False,
    rules: RuleFiles = None,
    as_json: Json = False,
) -> None:
    """Show who hurt whom, and who would have survived alone."""
    from ..files.csv_files import json_rows, write_csv
    from ..files.staging import save_folder
    from ..results.contagion.who_hurt_whom import RERUNS, Contagion
    from ..views.narrative.contagion import contagion_story

    if matrix and not out:
        raise InputError("--matrix writes a file. Add --out DIR.")
    result = open_run(run, rules)
    if len(result.config.banks) == 1:
        raise InputError(
            f"{run}: banks: there is only one. Name a run of several, like neighbours."
        )
    contagion = Contagion(result, reruns=RERUNS if reruns is None else reruns)

    def write(folder: Path) -> None:
        contagion.write(folder, nodes)
        if matrix:
            table = contagion.matrix().reset_index(allow_duplicates=True)
            write_csv(table, folder / "contagion_matrix.csv")

    if out:
        out = save_folder(out, write, overwrite=overwrite, own_files=_FILES)
    banks = json_rows(contagion.table.rename_axis("name").reset_index())
    if as_json:
        found = {"victims": contagion.victims, "missing_code": contagion.missing_code}
        print_json(found | {"banks": banks, "loans": json_rows(contagion.loans())})
        return
    say(result.config.name, style="bold")
    _print(contagion, banks, result.config.unit)
    say(*contagion_story(contagion, result.config.unit), *[f"Saved in {out}"] * bool(out))


def _print(contagion: Contagion, banks: list[dict[str, Any]], unit: str) -> None:
    loans = contagion.loans()
    shown = {key: text for key, text in _LOSSES.items() if len(loans) or key != "by_defaults"}
    banks = [b | {"harm_to_others": b["harm_to_others"] + b["cost_to_lenders"]} for b in banks]
    if len(banks) > MOST_BANKS:
        say(f"The {MOST_BANKS} most hurt by others, of {len(banks):,} banks; --json has them all.")
        banks = sorted(banks, key=lambda b: -b["by_others_sales"] - b["by_defaults"])[:MOST_BANKS]
    fates = {True: "fails", False: "survives", None: "not known"}
    rows = [
        [
            bank["name"],
            *(number(bank[column]) for column in ("equity_lost", *shown)),
            *(fates[bank[column]] for column in ("fails", "fails_alone")),
        ]
        for bank in banks
    ]
    headers = ["Bank", heading("Equity lost", unit), *shown.values(), "Together", "Alone"]
    print_table(headers, rows, numeric=range(1, len(shown) + 2))
    if len(contagion.table) <= 6 and any(contagion.table.by_others_sales):
        losses = contagion.matrix()
        rows = [[str(seller), *map(number, row)] for seller, row in losses.iterrows() if any(row)]
        headers = ["Sales by", *(f"cost {name}" for name in losses.columns)]
        print_table(headers, rows, numeric=range(1, 7))
    if len(loans) > MOST_BANKS:
        say(f"The {MOST_BANKS} costliest of {len(loans):,} loans; --json has them all.")
    if len(loans):
        costliest = loans.head(MOST_BANKS).to_numpy()
        rows = [[lender, borrower, *map(number, sums)] for lender, borrower, *sums in costliest]
        print_table(["Lender", "Borrower", heading("Lent", unit), "Lost"], rows, numeric={2, 3})
