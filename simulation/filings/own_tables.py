"""Tables that users make themselves: in our names or an annual report's, or like the paper's."""

import re
from itertools import chain
from pathlib import PurePath

import pandas as pd

from ..amounts import split_label
from ..data.svb import sheet_from_row
from ..errors import InputError
from ..tables.cells import fill_merged
from ..tables.dates import read_dates, readings
from ..tables.labels import Layout, heading_key
from ..tables.table import Table, as_digits
from ..text import as_text, quote
from .checks import ROUNDING, check_equity, check_totals, reject_sum
from .sheets import (
    ASSETS,
    DEBTS,
    FUNDING,
    OPTIONAL,
    VALUATION,
    Choices,
    in_billions,
    pledged_after,
    read_figures,
    read_identity,
)

_BOOK = "(total|investment|debt)*(securities)?({})(debt|investment)*(securities|investments)?"
_AT_COST = "net|(at)?(amorti[sz]ed)?cost"
_GAIN = "unreali[sz]edgains?(loss(es)?)?"
_HTM = _BOOK.format("htm|heldtomaturity")
_IFRS = "(financial(assets|investments)|(debt|investment)(securities|instruments))(measured)?at"
_LOANS = "loans(and(leases|advances(tocustomers)?)|heldforinvestment|receivable|tocustomers)?"
_LOSSES = ("hidden_loss", "htm_fair_value", "htm_loss")
_SHARED = {
    "name": ("bank", "bankname", "institution(name)?", "entity(name)?|company(name)?"),
    "cert": ("certificate", "fdiccertificate"),
    "date": ("reportdate", "period", "asof", "quarterend", "quarterended", "(period|year)end(ed)?"),
    **dict.fromkeys(("year", "quarter", "month", "total_assets"), ()),
    "pledged_loans": ("loanspledged(ascollateral)?",),
    "cash": ("(total)?cash(and)?(cash)?equivalents",),
    "afs": (
        _BOOK.format("afs|availableforsale") + "((at)?fairvalue.*)?",
        f"({_IFRS})?(fvt?oci|fairvaluethrough(oci|othercomprehensiveincome))",
    ),
    "htm": (f"{_HTM}({_AT_COST})?(fairvalueof[0-9].*)?", f"(?!financialassets){_IFRS}({_AT_COST})"),
    "brokered": ("brokereddeposits",),
    "borrowing": ("borrowings", "totalborrowings?"),
    "equity": ("capital", "totalequity", "(total)?(share|stock)holdersequity"),
}
_PARTS = {
    "cash+": "cashand(duefrom|balances(at|with))(central)?banks?|fed(eral)?fundssold.*"
    "|interest(bearing|earning)(deposits|balances)(with|in|at)(other)?banks|reverserepos",
    "nonmarketable+": "(all|accrued.*and)?otherassets|accruedinterestreceivable|loansheldforsale"
    "|(premises|property)(plant)?(andequipment)?(net)?|goodwill.*|(other)?intangible(s|assets).*"
    "|trading(account)?(assets|securities)|loansandadvancestobanks|bankownedlifeinsurance",
    "borrowing+": "((short|long)term|other|fhlb|federalhomeloanbank|subordinated|senior)+"
    "(borrowings?|borrowed(money|funds)|debt|notes|advances)|fed(eral)?fundspurchased.*|repos"
    "|debt(securitiesinissue)?|securitiessoldunder.*",
    "insured+": "(all|accrued.*and)?other(liabilities|funding)|accruedinterestpayable",
}

PLAIN = Layout(
    "a plain table",
    _SHARED
    | {"nonmarketable": ("nonmarketableassets",), "insured": (), "insured_deposits": ()}
    | {"deposits": ("totaldeposits", "customerdeposits|depositsfromcustomers")}
    | {"uninsured": ("(estimated|total)?uninsureddeposits", "ofwhichuninsured(deposits)?")}
    | {"net_loans": (f"(total)?net{_LOANS}|(total)?{_LOANS}net.*", f"(total|gross)?{_LOANS}")}
    | {"pledged_securities": ("securitiespledged(ascollateral)?|pledgedsec",)}
    | {"allowance": ("(less)?allowancefor(loan|credit)(andlease)?losses",)}
    | {"htm_fair_value": (f"{_HTM}(at)?fairvalue|fairvalue(of)?{_HTM}",)}
    | {"htm_loss": (f"unreali[sz]edloss(es)?(on)?{_HTM}|{_HTM}unreali[sz]edloss(es)?",)}
    | dict.fromkeys(("total_liabilities", "uninsured_estimated", "hidden_loss", *DEBTS), ())
    | {name: (pattern,) for name, pattern in _PARTS.items()},
    required=(
        *("cash|cash+", "afs", "htm", "nonmarketable|net_loans|total_assets"),
        *("insured|insured_deposits|deposits|total_liabilities", "uninsured"),
    ),
)
PAPER = Layout(
    "a table shaped like the paper's",
    _SHARED
    | dict.fromkeys(("total_deposits", "other_funding", "insured_deposits"), ())
    | {f"{book}_gain": (f"{_GAIN}{book}|{book}{_GAIN}",) for book in ("afs", "htm")},
    ("total_deposits", "other_funding", "insured_deposits", "total_assets", "cash", "afs", "htm"),
)


def read_plain(table: Table, choices: Choices) -> pd.DataFrame:
    """Balance sheets as they stand, with any item that is missing made up from its parts."""
    identity = _identity(table)
    parts = _parts(table)
    required = [next(filter(table.fields, names.split("|"))) for names in PLAIN.required]
    required = table.fields(*required)
    optional = ("total_assets", "total_liabilities", "equity", "hidden_loss", *OPTIONAL)
    optional += (next(filter(table.fields, _LOSSES), "hidden_loss"),)
    money = dict.fromkeys([*required, *ASSETS, *optional, *FUNDING, *chain(*parts.values())])
    sheet, power = read_figures(table, [*money], required, choices, "billions")
    if "allowance" in sheet:
        sheet["allowance"] = -sheet.allowance.abs()
    for name in "cash", "nonmarketable", "borrowing":
        if parts[name]:
            sheet[name] = sheet.loc[:, parts[name]].sum(axis=1, min_count=1)
            terms = (f"{'+-'[p == 'allowance']} {quote(table.headings[p])}" for p in parts[name])
            table.notes.append(f"{name} is {' '.join(terms).removeprefix('+ ')}.")
    if "nonmarketable" not in table:
        listed = sheet.loc[:, ASSETS].sum(axis=1)
        rest = _not_itemised(table, "assets", listed, sheet.total_assets, parts["nonmarketable"])
        sheet["nonmarketable"] = sheet.nonmarketable.fillna(0.0) + rest
        table.reject(sheet.nonmarketable < 0, "Cash and securities exceed total assets.")
    sheet["insured"] = _funding_that_stays(table, sheet, parts["insured"])
    sheet["hidden_loss"] = _hidden_loss(table, sheet, choices)
    check_totals(table, sheet)
    is_checked = len(table.fields("total_assets", "total_liabilities")) == 2 or "equity" in table
    if any(parts.values()) and table.unknown and not is_checked:
        cure = "Add total assets and total liabilities, so that none is lost."
        table.notes.append(f"An item with an unknown label is in none of these sums. {cure}")
    flags = table["uninsured_estimated"].map(lambda cell: as_text(cell).lower())
    sheet["uninsured_estimated"] = flags.isin({"true", "yes", "1"})
    unclear = ~sheet.uninsured_estimated & ~flags.isin({"false", "no", "0", "none"})
    table.reject_cells(unclear, "uninsured_estimated", "which is neither true nor false")
    sheet["total_assets"] = sheet.total_assets.fillna(sheet.loc[:, ASSETS].sum(axis=1))
    if _deducts_loss(table, choices):
        loss = sheet.hidden_loss.fillna(0.0)
        pledged = pledged_after(loss, sheet.pledged_securities, sheet.afs + sheet.htm)
        sheet = sheet.assign(htm=sheet.htm - loss, hidden_loss=0.0, pledged_securities=pledged)
    return in_billions(table, sheet.join(identity), power, choices)


def _parts(table: Table) -> dict[str, list[str]]:
    """The fields that add up to each item which has no column of its own."""
    keys = {name: heading_key(heading) for name, heading in table.headings.items()}
    allowance = [] if "net" in keys.get("net_loans", "net") else ["allowance"]
    parts = {
        "cash": table.fields("cash+"),
        "nonmarketable": table.fields("net_loans", "nonmarketable+", *allowance),
        "borrowing": table.fields("borrowing+"),
    }
    if "goodwill" in keys.values():  # then "Goodwill and intangibles" is a subtotal
        parts["nonmarketable"] = [n for n in parts["nonmarketable"] if "goodwilland" not in keys[n]]
    others = table.fields("insured+")
    if keys.get("borrowing") == "borrowings":  # unlike "Total borrowings"
        others += [name for name in parts["borrowing"] if "subordinated" in keys[name]]
    parts = {name: [] if name in table else fields for name, fields in parts.items()}
    return parts | {"insured": [] if _has_our_names(table) else others}


def _has_our_names(table: Table) -> bool:
    """If so, `insured` is all funding that stays. In a report, it is only the insured deposits."""
    return "insured" in table and "nonmarketable" in table


def _deducts_loss(table: Table, choices: Choices) -> bool:
    """A column named hidden_loss comes from a saved result, whose books stand as they were."""
    given = table.fields(*_LOSSES)
    return choices.losses == "recognised" and bool(given) and "hidden_loss" not in given


def _hidden_loss(table: Table, sheet: pd.DataFrame, choices: Choices) -> pd.Series:
    """HtM less its fair value, in whichever way the table gives it."""
    name = next(filter(table.fields, _LOSSES), "hidden_loss")
    loss = sheet.loc[:, name]
    if name == "htm_fair_value":
        loss = (sheet.htm - loss).clip(lower=0)
        table.notes.append(f"hidden_loss is htm - {quote(table.headings[name])}.")
    elif name == "htm_loss":
        loss = loss.abs()
        table.notes.append(f"hidden_loss is {quote(table.headings[name])}.")
    if choices.losses == "filed" or _deducts_loss(table, choices):
        table.reject_cells((loss < 0) | (loss > sheet.htm), name, "which is not between 0 and htm")
    if _deducts_loss(table, choices):
        table.notes.append("That loss is taken off htm. To keep htm at cost, use --losses filed.")
    elif choices.losses != "filed" and loss.gt(0).any():
        table.notes.append("The model books hidden_loss on re-marking only with --losses filed.")
    elif loss.isna().all() and choices.losses != "recognised":
        table.notes.append("It has no column hidden_loss, so no losses could be hidden.")
    elif loss.isna().all() and re.search("cost|fairvalue", heading_key(table.headings["htm"])):
        table.notes.append("htm is at cost. For its loss, add an item 'HtM fair value'.")
    return loss


def _funding_that_stays(table: Table, sheet: pd.DataFrame, others: list[str]) -> pd.Series:
    """Insured deposits and other funding, unless `insured` or a total shows that it is all one."""
    is_whole, assets = _has_our_names(table), sheet.loc[:, ASSETS].sum(axis=1)
    own = table.fields("insured") or table.fields("insured_deposits")
    base = sheet[own[0]] if own else (sheet.deposits - sheet.uninsured).fillna(0.0)
    more = sheet.loc[:, ["borrowing", *others]].sum(axis=1)
    owed, total = base + sheet.uninsured, sheet.total_liabilities
    stated = total if is_whole else total.fillna(assets - sheet.equity)
    is_apart = (owed - sheet.deposits).abs().lt(more / 100) if is_whole else more > 0
    is_apart = is_apart.mask(stated.notna(), (owed + more - stated).abs() < (owed - stated).abs())
    insured = base + more.where(is_apart, 0.0)
    first = quote(table.headings[own[0]]) if own else "deposits less uninsured deposits"
    rest = [quote(table.headings[name]) for name in table.fields("borrowing", *others)]
    rest += [] if "borrowing" in table else ["borrowing"] * bool(table.fields("borrowing+"))
    if table.count(is_apart) or not (own or sheet.deposits.isna().all()):
        table.notes.append(f"insured, all funding that stays, is {' + '.join([first, *rest])}.")
    table.note_rows(~is_apart & (more > 0), f"{first} was taken to include {' and '.join(rest)}")
    if is_whole:
        return insured
    total = total if "nonmarketable" in table else stated
    return insured + _not_itemised(table, "liabilities", insured + sheet.uninsured, total, others)


def _not_itemised(
    table: Table, side: str, listed: pd.Series, total: pd.Series, parts: list[str]
) -> pd.Series:
    """What a total leaves over, which is nothing if "Other" is listed and no item is unknown."""
    rest = (total - listed).where((total - listed).abs() > total / 500, 0.0)
    is_full = not table.unknown and any("other" in table.headings[p].lower() for p in parts)
    most = total * (ROUNDING if is_full else 0.9 if parts else 1)
    reject_sum(table, (rest > most) | (-rest > ROUNDING * total), side, listed, total)
    name = "nonmarketable" if side == "assets" else "insured"
    table.note_rows(rest != 0, f"{name} takes the rest of the total {side}")
    return rest


def read_paper(table: Table, choices: Choices) -> pd.DataFrame:
    """Balance sheets by the mapping that the bundled SVB table goes through."""
    gains, is_hidden = ["afs_gain", "htm_gain"], choices.losses == "hidden"
    if (missing := [name for name in gains if name not in table]) and not is_hidden:
        raise InputError(
            f"{table.source}: has no column for {' or '.join(missing)}, the unrealised gains "
            "(losses below zero). Add it, or use book values with --losses hidden."
        )
    identity = _identity(table)
    money = [*PAPER.required, *gains, "equity", "brokered", "borrowing", "pledged_loans"]
    row, power = read_figures(table, money, PAPER.required, choices, "billions")
    for name in () if is_hidden else gains:
        table.reject_cells(row.loc[:, name].isna(), name, "which gives no amount")
    sheet = pd.DataFrame(sheet_from_row(dict(row), choices.losses))
    sheet = sheet.round(9).mask(sheet.abs().lt(1e-12 * row.total_assets, axis=0), 0.0)
    if is_hidden:
        sheet["hidden_loss"] = -row.loc[:, gains].sum(axis=1).round(9)
    table.reject(sheet.nonmarketable < 0, "Cash and securities exceed total assets.")
    table.reject(sheet.uninsured < 0, "Insured deposits exceed total deposits.")
    exceeds = (row.afs + row.afs_gain < 0) | (row.htm + row.htm_gain < 0)
    table.reject(exceeds & (not is_hidden), "A loss exceeds its portfolio.")
    check_equity(table, row.total_assets, row.total_deposits + row.other_funding, row.equity)
    table.notes.append("Securities are at book value." if is_hidden else VALUATION[choices.losses])
    row = row.assign(**dict(sheet), deposits=row.total_deposits, uninsured_estimated=False)
    return in_billions(table, row.join(identity), power, choices)


def _identity(table: Table) -> pd.DataFrame:
    """Each row's name, certificate and date. A name such as "Alder ($m)" gives its row's unit."""
    sheet = "".join(re.findall(r" \[([^\[]+)\]$", table.source))
    is_dated = bool(table.fields("date", "year", "quarter", "month"))
    if not is_dated and len(days := set(readings(sheet))) == 1 and any(days):
        table.cells["date"] = pd.Series(sheet, index=table.cells.index, dtype=object)
        table.notes.append("The sheet's name was read as its date.")
        sheet = ""
    if "name" not in table and "cert" not in table:
        if len(table.rows) > 1 and not is_dated:
            fault = "has no column for name or date to tell its rows apart"
            raise InputError(f"{table.source}: {fault}. Add one.")
        name = sheet or PurePath(table.source).stem
        table.cells["name"] = pd.Series(name, index=table.cells.index, dtype=object)
        table.notes.append(f"It names no bank, so its rows are of one bank, {quote(name)}.")
    elif "unit" not in table:
        labels = {name: split_label(str(name)) for name in table["name"] if "(" in str(name)}
        if names := {name: text for name, (text, unit) in labels.items() if all(unit)}:
            table.cells["unit"] = table["name"].where(table["name"].isin(names), None)
            table.cells["name"] = table["name"].replace(names)
    dates, names = _dates(table), table["name"]
    if "cert" not in table and dates.nunique() > 1 and names.dropna().is_unique:
        is_merged = names.isna() & dates.notna() & names.notna().cummax()
        table.note_rows(is_merged, "a blank name was taken for the one above it")
        table.cells["name"] = names.mask(is_merged, pd.Series(fill_merged(names), dtype=object))
    return read_identity(table, "name", "cert").assign(date=dates)


def _dates(table: Table) -> pd.Series:
    part = next((name for name in ("quarter", "month") if name in table), None)
    if "date" in table or part is None:
        return read_dates(table, "date" if "date" in table else "year")
    if "year" in table:  # which the paper writes only once
        years, parts = ([as_digits(cell or "") for cell in table[each]] for each in ("year", part))
        joined = [
            text if re.search(r"\d\d\d|\d\D+\d", text) else f"{year or '?'} {text or '?'}"
            for year, text in zip(fill_merged(years), parts, strict=True)
        ]
        table.cells[part] = pd.Series(joined, dtype=object)
    return read_dates(table, part)
