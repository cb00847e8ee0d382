"""From a US filing to a balance sheet, in the field names of the FDIC's BankFind:

    x = CHBAL + FREPO          s = SCAF            ℓ = ASSET − x − SCAF − SCHA
    L_U = DEPUNINS + DEPFOR    L_I = LIAB − L_U
    h = SCHF with losses recognised, or else SCHA, which hides a loss of SCHA − SCHF

Filings carry AfS at fair value already, so its loss is not deducted again. Trading assets fall
under ℓ: one figure mixes securities with loans and derivatives.
"""

import pandas as pd

from ..errors import InputError
from ..tables.dates import read_dates
from ..tables.labels import Layout
from ..tables.table import Table
from ..text import counted
from .checks import check_equity
from .sheets import VALUATION, Choices, in_billions, pledged_after, read_figures, read_identity

ASSUME_A_SHARE = "assume a share of deposits with --uninsured-share (in Python, uninsured_share)"
HIDE_LOSSES = "use book values with --losses hidden"

_REQUIRED = ("ASSET", "CHBAL", "SCAF", "SCHA", "LIAB")
_AMOUNTS = (
    *(*_REQUIRED, "SCHF", "DEP", "DEPUNINS", "DEPUNA"),
    *("FREPO", "DEPFOR", "BRO", "FREPP", "OTHBRF", "EQTOT", "PLEDGED_LOANS", "PLEDGED_SEC"),
)
_TAKEN_AS_ZERO = {
    "FREPO": "fed funds sold and reverse repos do not count as cash",
    "DEPFOR": "foreign deposits do not count as uninsured",
}
BANKFIND = Layout(
    "FDIC BankFind data",
    {"CERT": (), "NAME": ("namefull",), "REPDTE": ("risdate", "date")}
    | dict.fromkeys(_AMOUNTS, ()),
    _REQUIRED,
)


def read_bankfind(table: Table, choices: Choices) -> pd.DataFrame:
    """BankFind's data, as its web export or its API gives them."""
    share, no_uninsured = choices.uninsured_share, not table.fields("DEPUNINS", "DEPUNA")
    for lacks, field, cure in (
        (not table.fields("CERT", "NAME"), "CERT, the bank's certificate number", ""),
        ("SCHF" not in table and choices.losses != "hidden", "SCHF, HtM's fair value", HIDE_LOSSES),
        (no_uninsured and share is None, "DEPUNINS, uninsured deposits", ASSUME_A_SHARE),
        (no_uninsured and "DEP" not in table, "DEP, the deposits to take a share of", ""),
    ):
        if lacks:
            cure = f"Download it with that field{cure and ', or '}{cure}."
            raise InputError(f"{table.source}: has no field {field}. {cure}")
    identity = read_identity(table, "NAME", "CERT").assign(date=read_dates(table, "REPDTE"))
    filed, power = read_figures(table, _AMOUNTS, _REQUIRED, choices, "thousands")
    own = filed.DEPUNA.where(filed.DEPUNA != 0)  # 0 stands for "not reported"
    filed["reported"] = own.where(filed.DEPUNINS.fillna(own) == own)
    filed["borrowing"] = filed.FREPP + filed.OTHBRF
    sheets = filed_sheets(table, filed, {"BankFind's field DEPUNINS": filed.DEPUNINS}, choices)
    for name, effect in _TAKEN_AS_ZERO.items():
        if name not in table:
            table.notes.append(f"It has no field {name}, so {effect}.")
    if ("FREPP" in table) != ("OTHBRF" in table):
        table.notes.append("Borrowing is FREPP + OTHBRF. It has only one, which was not used.")
    return in_billions(table, sheets.join(identity), power, choices)


def filed_sheets(
    table: Table, filed: pd.DataFrame, estimates: dict[str, pd.Series], choices: Choices
) -> pd.DataFrame:
    """Apply the mapping, and reject the rows that it cannot be applied to.

    `filed` has BankFind's fields, `borrowing`, and the uninsured deposits that a bank `reported`.
    `estimates` stand in for those, best first, each under words for how it is got.
    """
    value = filed.SCHF.mask(filed.SCHF.isna() & filed.SCHA.eq(0), 0.0)
    if choices.losses != "hidden":
        table.reject(~(value >= 0), f"It has no fair value for its HtM securities; {HIDE_LOSSES}.")
    htm = value if choices.losses == "recognised" else filed.SCHA
    table.reject(filed.FREPO < 0, "Its fed funds sold and reverse repos are below zero.")
    cash = filed.CHBAL + filed.FREPO.fillna(0.0)
    nonmarketable = filed.ASSET - cash - filed.SCAF - filed.SCHA
    table.reject(nonmarketable < 0, "Cash and securities exceed total assets.")
    check_equity(table, filed.ASSET, filed.LIAB, filed.EQTOT)
    table.notes.append(VALUATION[choices.losses])
    uninsured = _uninsured(table, filed, estimates, choices.uninsured_share)
    names = {"ASSET": "total_assets", "SCAF": "afs", "DEP": "deposits", "BRO": "brokered"}
    return filed.rename(columns=names | {"PLEDGED_LOANS": "pledged_loans"}).assign(
        cash=cash,
        htm=htm,
        nonmarketable=nonmarketable,
        insured=filed.LIAB - uninsured,
        uninsured=uninsured,
        uninsured_estimated=filed.reported.isna(),
        pledged_securities=pledged_after(
            filed.SCHA - htm, filed.PLEDGED_SEC, filed.SCAF + filed.SCHA
        ),
        hidden_loss=(htm - value).clip(lower=0 if choices.losses == "filed" else None),
    )


def _uninsured(
    table: Table, filed: pd.DataFrame, estimates: dict[str, pd.Series], share: float | None
) -> pd.Series:
    """What each bank reports, or else its best estimate, and all of its foreign deposits."""
    foreign, uninsured, used = filed.DEPFOR.fillna(0.0), filed.reported, {}
    table.reject(foreign < 0, "Its foreign deposits are below zero.")
    table.reject(foreign > filed.DEP, "Its foreign deposits exceed its deposits.")
    if share is not None:
        assumed = f"an assumed {100 * share:g}% of deposits in domestic offices"
        estimates = estimates | {assumed: share * (filed.DEP - foreign)}
    for method, estimate in estimates.items():
        used[method], uninsured = uninsured.isna() & estimate.notna(), uninsured.fillna(estimate)
    cure = f"; {ASSUME_A_SHARE}" if share is None else ", nor for deposits to take a share of"
    table.reject(uninsured.isna(), f"It has no figure for uninsured deposits{cure}.")
    table.reject(uninsured < 0, "Its uninsured deposits are below zero.")
    table.reject(uninsured + foreign > filed.LIAB, "Its uninsured deposits exceed its liabilities.")
    for method, where in used.items():
        if count := table.count(where):
            table.notes.append(f"Uninsured deposits are estimated in {counted(count)}: {method}.")
    if share is not None and not [*used.values()][-1].any():
        table.notes.append("--uninsured-share was not used: no row needs it.")
    if count := table.count(foreign > 0):
        table.notes.append(
            f"Deposits in foreign offices are added to uninsured deposits in {counted(count)}. "
            "Branches in US territories, such as Guam, may be in both figures. A bank with such "
            "branches then has its uninsured deposits overstated."
        )
    return uninsured + foreign
