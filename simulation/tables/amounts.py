"""Numbers as people write them: 1,234.5, 1.234,5, $1 234.5 and (1.5).

Whether 1,234 is about one or about a thousand is settled once for a whole table, from the cells
that can be read in only one way.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .table import NOT_GIVEN, Table, counted

_LARGEST = 1e18
_EXPONENT = r"(?:e[+-]?\d+)?"
_WITH_POINT = rf"-?(?:(?:\d+|[1-9]\d{{0,2}}(?:,\d{{2,3}})*,\d{{3}})(?:\.\d*)?|\.\d+){_EXPONENT}"
_WITH_COMMA = rf"-?(?:(?:\d+|[1-9]\d{{0,2}}(?:\.\d{{3}})+)(?:,\d+)?|,\d+){_EXPONENT}"
_CURRENCY = r"us\$|[$€£¥]|usd|eur|gbp|chf"
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_SPELLINGS = (
    ("[−–—]", "-"),
    (rf"^(\D*?) ?(?:{_CURRENCY}) ?", r"\1"),
    (rf" ?(?:{_CURRENCY})(?=\D*$)", ""),
    (r"(?<=\d)[ '’](?=\d{3}(?!\d))", ""),
    (r"^\( ?([^-]+?) ?\)$", r"-\1"),
    (r"^([^-]+)-$", r"-\1"),
    (r"^\+ ?|^'|(?<=^-) ", ""),
)


def read_amounts(
    table: Table, names: Sequence[str], *, shares: Sequence[str] = (), whole: bool = False
) -> pd.DataFrame:
    """These fields as floats, NaN where not given. A row with anything else is rejected.

    Fields in `shares` may be written as percentages. `whole` says that the format has no decimals.
    """
    usable = table.reasons.isna().to_numpy()  # a row already rejected has no say in the mark
    columns = [np.where(usable, table[name].to_numpy(object), np.array(None)) for name in names]
    cells = pd.Series(np.concatenate(columns), dtype=object)
    is_text = cells.map(type).eq(str)
    values = cells.mask(is_text).astype(float)
    text = cells.loc[is_text]
    digits = text.str.isdecimal().astype(bool)
    values.update(text.loc[digits].astype(float))

    text = _respell(text.loc[~digits], table)
    may_be_share = np.isin(names, shares)[text.index // len(table.rows)]
    percent = text.str.endswith("%").astype(bool) & may_be_share
    text = text.mask(percent, text.loc[percent].str.rstrip("% "))
    numbers, mark = _to_floats(text, table, names, whole=whole)
    values.update(numbers.mask(percent, numbers / 100))

    given = cells.notna() & ~text.isin(NOT_GIVEN).reindex(cells.index, fill_value=False)
    faulty = given & ~(values.abs() < _LARGEST)
    shape = len(names), len(table.rows)
    for name, where in zip(names, faulty.to_numpy().reshape(shape), strict=True):
        table.reject_cells(pd.Series(where), name, f"which is not a number{mark}")
    return pd.DataFrame(values.mask(faulty).to_numpy().reshape(shape).T + 0.0, columns=list(names))


def require(table: Table, amounts: pd.DataFrame, names: Sequence[str]) -> None:
    """Reject the rows in which one of these amounts is not given, or is below zero."""
    for name in names:
        table.reject_cells(amounts.loc[:, name].isna(), name, "which gives no amount")
        table.reject_cells(amounts.loc[:, name] < 0, name, "which is below zero")


def _respell(text: pd.Series, table: Table) -> pd.Series:
    """Take off currency signs, spaces and brackets, and leave points and commas."""
    odd = text.loc[~text.str.fullmatch(r"-?[0-9.,]+").astype(bool)]
    if odd.empty:
        return text
    odd = odd.str.translate(_FULL_WIDTH).str.lower().str.split().str.join(" ")
    if odd.str.contains("[€£¥]|eur|gbp|chf").any():
        table.notes.append("Some amounts are not in dollars. No currency was converted.")
    for pattern, replacement in _SPELLINGS:
        odd = odd.str.replace(pattern, replacement, regex=True)
    if dashes := int(odd.eq("-").sum()):
        table.notes.append(f"A lone dash was read as zero, in {counted(dashes, 'cell')}.")
    text = text.copy()
    text.loc[odd.index] = odd.mask(odd.eq("-"), "0")
    return text


def _to_floats(
    text: pd.Series, table: Table, names: Sequence[str], *, whole: bool
) -> tuple[pd.Series, str]:
    """The numbers, and words for the decimal mark if some cells use the other."""
    by_point = text.loc[text.str.fullmatch(_WITH_POINT).astype(bool)].str.replace(",", "")
    by_comma = text.loc[text.str.fullmatch(_WITH_COMMA).astype(bool)].str.replace(".", "")
    point = by_point.astype(float).reindex(text.index)
    comma = by_comma.str.replace(",", ".").astype(float).reindex(text.index)
    points, commas = (point.notna() & comma.isna()).sum(), (comma.notna() & point.isna()).sum()
    in_doubt = point.notna() & comma.notna() & (point != comma)

    if points == commas and in_doubt.any():
        if whole:
            return point.mask(comma.abs() > point.abs(), comma), ""
        if points or table.separator != ",":
            column, place = divmod(int(in_doubt.idxmax()), len(table.rows))
            raise table.refuse(
                place,
                names[column],
                "may have a decimal mark or a thousands separator, and the other cells do not "
                "settle it. Remove thousands separators, or write a fourth decimal.",
            )
        if text.loc[in_doubt].str.contains(",").any():
            table.notes.append("Commas in numbers were read as thousands separators.")
    if commas > points:
        table.notes.append("Commas in numbers were read as decimal marks.")
        return comma, " with a decimal comma, as the others are" if points else ""
    return point, " with a decimal point, as the others are" if commas else ""
