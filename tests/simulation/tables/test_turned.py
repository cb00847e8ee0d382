import io

import pandas as pd
import pytest

from bankrun.simulation import read_filings
from bankrun.simulation.errors import InputError

ITEMS = "Cash,5,6\nAfS,10,10\nHtM,11,11\nNonmarketable,12,12\nInsured,6,6\nUninsured,22,23.5\n"
DATES = ["2022-09-30", "2022-12-31"]


def found(source):
    filings = read_filings(source)
    assert filings.skipped.empty
    banks = filings.banks
    return list(banks.name), [*banks.date.dropna().astype(str)], [*banks.cash, *banks.uninsured]


@pytest.mark.parametrize(
    ("top", "names", "dates"),
    [
        ("Elm Bank ($bn),2022Q3,2022Q4", ["Elm Bank"] * 2, DATES),
        ("Item,30/09/2022,31/12/2022", ["banks"] * 2, DATES),
        ("Our balance sheet\nSource:,us\nUSD bn,20223,20224\nAssets", ["banks"] * 2, DATES),
        (",Elm,Oak", ["Elm", "Oak"], []),
        (",A,B", ["A", "B"], []),
        ("Bank,Elm,Oak\nDate,2022Q3,2022Q4", ["Elm", "Oak"], DATES),
        (",Elm,\n,2022Q3,2022Q4", ["Elm"] * 2, DATES),
        ("Elm,2022Q3,2022Q4\nLoans,2000,40\nAuditor,Us,Them", ["Elm"] * 2, DATES),
    ],
)
def test_dates_or_banks_may_run_across_the_top(write, top, names, dates):
    assert found(write(f"{top}\n{ITEMS}")) == (names, dates, [5, 6, 22, 23.5])


def test_it_may_be_a_workbook_a_dataframe_or_european_text(write, tmp_path):
    text = f",Elm,Oak\n{ITEMS}"
    frame = pd.read_csv(io.StringIO(text), index_col=0)
    frame.to_excel(tmp_path / "banks.xlsx", startrow=2, startcol=2)
    for source in frame, tmp_path / "banks.xlsx", write(text.replace(",", ";").replace(".", ",")):
        assert found(source) == (["Elm", "Oak"], [], [5, 6, 22, 23.5])


def test_a_column_of_units_or_of_other_text_may_stand_beside_the_items(write):
    items = [line.split(",") for line in ITEMS.splitlines()]
    text = "Book,Item,Unit,2022Q4\n" + "".join(f"UK,{item},$m,{a}\n" for item, a, _ in items)
    assert found(write(text)) == (["banks"], DATES[1:], [0.005, 0.022])
    assert any("under 'Book' was not used" in n for n in read_filings(write(text)).notes)


def test_a_lone_column_of_figures_needs_no_heading(write):
    lone = "".join(line.rpartition(",")[0] + "\n" for line in ITEMS.splitlines())
    assert found(write(lone, "Elm.csv")) == (["Elm"], [], [5, 22])


@pytest.mark.parametrize("top", ["Elm (m),2021,2022", "$m,2021,2022", ",Elm,Oak\n,$m,$m"])
def test_a_unit_above_the_items_is_applied_and_other_items_are_named(write, top):
    filings = read_filings(write(f"{top}\n{ITEMS}Goodwill,1,1\n"))
    assert filings.banks.cash.tolist() == [0.005, 0.006]
    assert any("not used: 'Goodwill'." in note for note in filings.notes)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Cash,5", "Cash,1,005", "row 2 has more cells than row 1"),
        ("AfS,10,10", "AfS,10", "row 1 has more cells than row 3"),
        ("Insured", "Cash,1,1\nInsured", "rows 2 and 6 both hold cash.*pivot"),
        ("Cash,5,6\n", "Assets ($bn)\nCash,5,6\nLiabilities ($m)\n", "billions and millions"),
        ("HtM", "HmT", "no column for htm.*'HmT'"),
    ],
)
def test_figures_that_may_have_slipped_are_refused(write, old, new, message):
    with pytest.raises(InputError, match=message):
        read_filings(write(f",Elm,Oak\n{ITEMS.replace(old, new)}"))
