"""Files that are not text."""

import re
import sys
import tracemalloc
import zipfile

import openpyxl
import pandas as pd
import pytest

from bankrun.simulation import read_filings
from bankrun.simulation.config.edge_files import read_edges
from bankrun.simulation.errors import InputError
from bankrun.simulation.tables import cells
from support import STYLISED

BANKS = pd.DataFrame(
    {
        "name": pd.Categorical(["Crédit", "Oak"]),
        "date": pd.to_datetime(["2021-12-31", "2022-12-31"]),
    }
).assign(**STYLISED | {"cash": pd.array([0.1, 5.3], "float32")})


def figures(path):
    return (
        read_filings(path).banks[["name", "date", "cash"]].astype({"date": str}).to_numpy().tolist()
    )


EXPECTED = [["Crédit", "2021-12-31", 0.1], ["Oak", "2022-12-31", 5.3]]


@pytest.mark.parametrize(("version", "kind"), [(114, "td"), (117, "tm"), (118, "tq"), (118, "ty")])
def test_stata_periods_stand_for_their_last_day(version, kind):
    BANKS.to_stata("banks.dta", convert_dates={"date": kind}, version=version)
    assert figures("banks.dta") == EXPECTED


def test_parquet_is_read_where_its_library_is_installed(write, monkeypatch):
    pytest.importorskip("pyarrow")
    data = BANKS.astype({"cash": "float32"}).set_index("name").to_parquet()
    assert figures(write(data)) == EXPECTED
    with pytest.raises(InputError, match="damaged or cut short"):
        read_filings(write(data[:-9]))
    monkeypatch.setattr(cells, "MAX_CELLS", 10)
    with pytest.raises(InputError, match="limit of 10 cells"):
        read_filings(write(data))
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(InputError, match="pip install pyarrow"):
        read_filings(write(data))


def test_formatted_cells_far_to_the_right_do_not_fill_the_memory():
    workbook = openpyxl.Workbook()
    workbook.active.append(["cert", *STYLISED])
    for cert in range(1, 121):
        workbook.active.append([cert, *STYLISED.values()])
        workbook.active.cell(cert + 1, 16_384).number_format = "0.00"
    workbook.save("wide.xlsx")
    tracemalloc.start()
    try:
        filings, (_, peak) = read_filings("wide.xlsx"), tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert filings.banks.cash.tolist() == [5] * 120
    assert peak < 120 * 16_384 * 8 / 3


def workbook(*rows, merged=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for area in merged:
        book.active.merge_cells(area)
    book.save("book.xlsx")
    return "book.xlsx"


@pytest.mark.parametrize(
    ("value", "asks_to_recalculate", "cash"),
    [("<v />", 1, [5]), ("<v>0</v>", 1, [5]), ("<v>0</v>", 0, [5, 0]), ("<v>6</v>", 1, [5, 6])],
)
def test_a_formula_gives_its_saved_value_or_a_request_to_save(
    pack, value, asks_to_recalculate, cash
):
    elm, oak = STYLISED | {"remark": "=1+1"}, STYLISED | {"cash": "=B2+1"}
    with zipfile.ZipFile(
        workbook(["name", *elm], ["Elm", *elm.values()], ["Oak", *oak.values()])
    ) as book:
        parts = {name: book.read(name).decode() for name in book.namelist()}
    for name, xml in parts.items():
        xml = re.sub(r"(?<=B2\+1</f>)(<v ?/>|<v></v>)", value, xml)
        parts[name] = xml.replace('OnLoad="1"', f'OnLoad="{asks_to_recalculate}"')
    filings = read_filings(pack(parts, "edited.xlsx"))
    assert filings.banks.cash.tolist() == cash
    assert filings.skipped.reason.str.contains("Open the workbook").sum() == 2 - len(cash)


def test_a_list_with_a_formula_that_has_no_value_is_refused():
    with pytest.raises(InputError, match=r"row 2: has a formula with no saved value\. Open"):
        read_edges(workbook([0, 1], ["=A1+1", "=B1+1"]))


def test_merged_figures_are_repeated_and_merged_headings_are_one():
    rows = ([item, bn, 6 if item == "cash" else None] for item, bn in STYLISED.items())
    merged = [f"B{n}:C{n}" for n, item in enumerate(STYLISED, 3) if item != "cash"]
    path = workbook(["Elm", 2021, 2022], [None, "Q2", "Q2"], *rows, merged=["A1:A2", *merged])
    assert figures(path) == [["Elm", "2021-06-30", 5], ["Elm", "2022-06-30", 6]]
    assert read_filings(path).banks.htm.tolist() == [STYLISED["htm"]] * 2
