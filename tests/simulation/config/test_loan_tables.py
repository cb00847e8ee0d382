"""Loans between banks, given as a table."""

from pathlib import Path

import pandas as pd
import pytest

from bankrun.simulation import InputError, load_config, load_run, run, sweep
from bankrun.simulation.config import loan_tables
from bankrun.simulation.config.loading import load_sent_config
from support import HOSTILE

LISTED = load_config("interbank")
HEADER = "lender,borrower,amount\n"
CLEAN = HEADER + "Beech,Alder,6\nCherry,Beech,3\n"
FRAME = pd.DataFrame([loan.model_dump() for loan in LISTED.interbank])
NAMING_A_TABLE = LISTED.to_yaml().partition("interbank:\n")[0] + "interbank: loans.csv\n"


def loaded(text, **settings):
    Path("loans.csv").write_text(text)
    return load_config("interbank", {"interbank": "loans.csv"} | settings)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        FRAME.to_csv(),
        FRAME.to_json(orient="records"),
        "Exposures\n\nDebtor;Creditor;Exposure;Note\nAlder; Beech ;6,0;x\n;;;\nBeech;Cherry;3,0;\n",
        HEADER + "Beech,Alder,$6bn\nCherry,Beech,3000m\n",
        'Lender,Borrower,Amount ($m)\nBeech,Alder,"6,000"\nCherry,Beech,3bn\n',
        "lender,borrower,amount,unit\nBeech,Alder,6000,USD m\nCherry,Beech,3,\n",
        "lender,borrower,amount,Scale,CCY\nBeech,Alder,6bn,k,USD\nCherry,Beech,3000,millions,\n",
        "lender,borrower,amount,unit\nBeech,Alder,6,\nCherry,Beech,3,\n",
        "Amounts in millions\n" + HEADER + "Beech,Alder,6000\nCherry,Beech,3000\n",
    ],
)
def test_a_table_gives_the_loans_of_the_list_however_it_was_saved(text):
    assert loaded(text).interbank == LISTED.interbank


def test_a_column_of_currencies_is_held_to_the_configs_unit(caplog):
    table = "lender,borrower,amount,currency\nBeech,Alder,6,USD\nCherry,Beech,3,{}\n"
    with pytest.raises(InputError, match=r"row 3.*EUR and USD"):
        loaded(table.format("EUR"))
    assert loaded(table.format("gold")).interbank == LISTED.interbank
    assert "In 1 row, the currency is not known" in caplog.text


def test_a_workbook_or_a_dataframe_will_do_and_names_may_be_numbers():
    numbered = FRAME.assign(lender=[2, 3], borrower=[1, 2])
    numbered.to_excel("loans.xlsx", startrow=2)
    names = {f"banks.{place}.name": str(place + 1) for place in range(3)}
    for source in "loans.xlsx", numbered:
        [first, _] = load_config("interbank", names | {"interbank": source}).interbank
        assert (first.lender, first.borrower, first.amount) == ("2", "1", 6)


def test_the_table_is_found_beside_its_config_and_a_saved_run_keeps_the_loans():
    Path("study").mkdir()
    Path("study/banks.yaml").write_text(NAMING_A_TABLE)
    Path("study/loans.csv").write_text(CLEAN)
    changed = load_config("study/banks.yaml", {"interbank.1.amount": "500m"})
    assert [loan.amount for loan in changed.interbank] == [6, 0.5]
    folder = run("study/banks.yaml").save("out", plots=False)
    Path("study/loans.csv").unlink()
    assert load_run(folder).config.interbank == LISTED.interbank


@pytest.mark.parametrize(
    "name", [HOSTILE, "null", "a, b: {c} #d", "e\u0301😀", "two\nlines", "x " * 99]
)
def test_any_name_survives_saving(name):
    keys = "banks.0.name", "interbank.0.borrower"
    config = load_config("interbank", dict.fromkeys(keys, name) | {"interbank.0.amount": 1e-7})
    Path("saved.yaml").write_text(config.to_yaml(), "utf-8")
    assert load_config("saved.yaml").interbank == config.interbank


def test_a_config_from_a_browser_can_name_no_table():
    Path("loans.csv").write_text(CLEAN)
    with pytest.raises(InputError, match="interbank: names another file"):
        load_sent_config("sent.yaml", NAMING_A_TABLE.encode())


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("Beach,Alder,1", "lender: there is no bank 'Beach'. Did you mean 'Beech'"),
        ("Alder,Alder,1", "Alder cannot lend to itself. Name another"),
        ("Beech,Alder,-1", "amount: '-1.0' is out of range. Use a number of at least 0"),
        ("Beech,Alder,80", "takes Beech's loans to banks to 86, .* Lower the loans"),
        ("Cherry,Alder,40", "takes Alder's loans from banks to 46, .* Lower the loans"),
        ("Beech,Alder,", "amount is blank. Correct the row"),
        ("Total,,9", "borrower is blank. Correct the row"),
        ("Beech,Alder,n/a", "'n/a', which is not a number"),
        ("Beech,Alder,5%", "'5%', which is not a number"),
        ("Beech,Alder,1,000", "has 4 cells where the header has 3"),
        ("Beech,Alder,€1bn", "EUR and USD. Convert"),
    ],
)
def test_a_bad_loan_is_refused_with_its_row(row, words):
    with pytest.raises(InputError, match=rf"^loans\.csv, row 5\b.*{words}"):
        loaded(f"{CLEAN}\n{row}\n")


@pytest.mark.parametrize(
    "text",
    [
        ",Alder,Beech,Cherry\nAlder,0,0,0\nBeech,6,0,0\nCherry,0,3,0\n",
        "lender,Alder,Beech\nAlder,,\nBeech,6,\n",
        "Alder,Beech,Cherry\n0,0,0\n6,0,0\n0,3,0\n",
        "0,0,0\n6,0,0\n0,3,0\n",
        "0 0 0\n6 0 0\n0 3 0\n",
    ],
)
def test_a_matrix_is_refused_with_the_reason(text):
    with pytest.raises(InputError, match=r"loans\.csv: .*whether its rows lend or borrow"):
        loaded(text)


def test_a_matrix_in_the_config_is_refused_too():
    with pytest.raises(InputError, match=r"interbank: .*whether its rows lend or borrow"):
        load_config("interbank", {"interbank": [[0, [0]], [6, 0]]})


def test_a_table_that_does_not_say_who_lends_is_refused():
    for header in "", "source,target,amount\n":
        with pytest.raises(InputError, match="a table of loans has lender, borrower, amount"):
            loaded(header + "Beech,Alder,6\nAlder,Beech,3\nCherry,Beech,3\n")


def test_a_scale_needs_a_unit_and_the_loans_have_a_limit(monkeypatch):
    with pytest.raises(
        InputError, match=r"row 2, amount: this has a scale.*Give the config a unit"
    ):
        loaded(HEADER + "Beech,Alder,6bn\n", unit="")
    monkeypatch.setattr(loan_tables, "MAX_LOANS", 1)
    with pytest.raises(InputError, match="has 2 loans, past the limit of 1"):
        loaded(CLEAN)


def test_a_sweep_over_tables_keeps_their_loans():
    Path("1.csv").write_text(HEADER + "Beech,Alder,500m\n")
    Path("2.csv").write_text(CLEAN)
    vary = {"interbank": ["1.csv", "2.csv"]}
    done = sweep("interbank", vary, out="out")
    assert done.results.query("bank == 'Beech'").fails.tolist() == [False, True]
    whole = Path("out/results.csv").read_bytes()
    Path("out/results.csv").write_bytes(whole[:-5])
    Path("2.csv").write_text(HEADER + "Beech,Alder,1\n")
    with pytest.raises(InputError, match=r"'2\.csv' has changed"):
        sweep("interbank", vary, out="out", resume=True)
    Path("2.csv").unlink()
    sweep("interbank", vary, out="out", resume=True)
    assert Path("out/results.csv").read_bytes() == whole
