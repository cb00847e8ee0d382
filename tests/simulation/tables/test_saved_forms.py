"""A file as people really save it gives the same result as a clean one."""

import datetime
import json

import openpyxl
import pytest

from bankrun.simulation import read_filings
from bankrun.simulation.errors import InputError

HEADER = ["name", "date", "cash", "afs", "htm", "nonmarketable", "insured", "uninsured"]
ROWS = [
    ["Crédit Alpha", "2022-12-31", 1234.5, 27.25, 102, 62, 24.9, 1164],
    ["Beta", "2022-09-30", 5, 0, 10.125, 10, 5, 12],
]
CLEAN = "".join(",".join(map(str, row)) + "\n" for row in (HEADER, *ROWS))
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def figures(path):
    banks = read_filings(path).banks
    return banks[HEADER].astype({"date": str}).to_numpy().tolist()


def column(write, name, cells, separator=";"):
    """Read a table in which one column holds these cells."""
    rows = [
        dict.fromkeys(HEADER, "1") | {"name": f"Bank {place}", "date": "", name: f'"{cell}"'}
        for place, cell in enumerate(cells)
    ]
    lines = [HEADER, *(row.values() for row in rows)]
    return read_filings(write("\n".join(map(separator.join, lines))))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
def test_encodings(write, encoding):
    assert figures(write(CLEAN, encoding=encoding)) == ROWS


def test_a_guessed_code_page_is_named(write):
    assert any("Windows-1252" in note for note in read_filings(write(CLEAN, "a", "cp1252")).notes)
    assert not any("Windows-1252" in note for note in read_filings(write(CLEAN)).notes)


FORMS = {
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "decimal commas": EUROPEAN,
    "thousands points": EUROPEAN.replace("1234,5", "1.234,5").replace("1164", "1.164"),
    "thousands spaces": EUROPEAN.replace("1234,5", "1\u202f234,5 €"),
    "thousands commas": CLEAN.replace("1234.5", '"$1,234.50"').replace("1164", '"1,164"'),
    "accounting zero": CLEAN.replace(",0,", ", $ -   ,"),
    "separator line": "sep=;\n" + EUROPEAN,
    "title rows": "Our banks; in cash, mostly\n\nExported,today\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,,,,,,,\n  \n"),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators below the header": CLEAN.replace("4\n", "4,\n").replace("2\n", "2,\n"),
    "header spellings": CLEAN.replace(
        ",".join(HEADER),
        "Bank, DATE ,Cash ($bn),Available-for-sale,HtM,Non marketable,Insured,Uninsured deposits",
    ),
    "odd spaces in a name": CLEAN.replace("Crédit Alpha", '" Cre\u0301dit\u00a0\nAlpha "'),
    "NULs after a name": CLEAN.replace("Beta", "Beta\0\0"),
    "R's write.table": '"{}"\n'.format('" "'.join(HEADER))
    + "".join(
        f'"{n}" ' + " ".join(json.dumps(c, ensure_ascii=False) for c in row) + "\n"
        for n, row in enumerate(ROWS, 1)
    ),
    "JSON records": json.dumps([dict(zip(HEADER, row, strict=True)) for row in ROWS]),
}


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_text(write, form):
    assert figures(write(FORMS[form])) == ROWS


def test_a_workbook_with_a_cover_sheet_a_title_and_mixed_cells(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Read me first"])
    sheet = workbook.create_sheet("Banks")
    for row in (["Our banks"], [], HEADER, *ROWS, ["Gamma", None, True, 1, 1, 1, 1, 1]):
        sheet.append([None, *row])
    sheet["C4"], sheet["D4"] = datetime.datetime(2022, 12, 31), "$1,234.50"
    path = tmp_path / "banks.XLSX"
    workbook.save(path)

    filings = read_filings(path)
    assert figures(path) == ROWS
    assert filings.skipped.loc[0, ["source", "row"]].tolist() == [f"{path} [Banks]", 6]
    assert filings.notes[0].startswith(f"Passed over {path} [Sheet]")


@pytest.mark.parametrize(
    ("cells", "amounts"),
    [
        (["1,234", "2.5"], [1234, 2.5]),
        (["1,234", "2,5"], [1.234, 2.5]),
        (["1.234", "1.234.567"], [1234, 1234567]),
        (["1.234", "0.125"], [1.234, 0.125]),
        (["1'234.5", "US$ 3", "4 USD", "+5", "1.5E+03", "１２"], [1234.5, 3, 4, 5, 1500, 12]),
        (["0.30000000000000004"], [0.1 + 0.2]),
    ],
)
def test_the_decimal_mark_is_settled_by_the_whole_table(write, cells, amounts):
    assert column(write, "cash", cells).banks.cash.tolist() == amounts


@pytest.mark.parametrize("cell", ["-1.5", "−1.5", "(1.5)", "$(1.5)", "($1.5)", "-$1.5", "1.5-"])
def test_negatives(write, cell):
    assert "below zero" in column(write, "cash", [cell]).skipped.reason[0]


@pytest.mark.parametrize(
    "cell", ["1 2", "1,2,3", "5 bananas", "1_000", "--1", "(-1)", "1$2", "²", "$"]
)
def test_what_only_resembles_a_number_is_not_guessed_at(write, cell):
    assert "not a number" in column(write, "cash", [cell]).skipped.reason[0]


def test_a_number_that_nothing_settles_is_refused_with_its_place(write):
    with pytest.raises(InputError, match=r"row 3, htm: '1\.234' may have a decimal mark"):
        column(write, "htm", ["7", "1.234"])


def test_commas_between_cells_settle_a_number(write):
    assert column(write, "htm", ["1.234", "1,234"], ",").banks.htm.tolist() == [1.234, 1234]


def test_a_stray_decimal_mark_loses_its_row_only(write):
    filings = column(write, "cash", ["1.5", "2.5", "1,23"])
    assert filings.banks.cash.tolist() == [1.5, 2.5]
    assert "with a decimal point, as the others are" in filings.skipped.reason[0]
