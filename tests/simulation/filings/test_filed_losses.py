"""HtM at cost with its hidden loss beside it, from each source, and on into a config."""

import pandas as pd
import pytest

from bankrun.simulation import InputError, import_banks, load_config, read_filings
from bankrun.simulation.data import svb
from bankrun.simulation.studies.screening.measures import Assumptions, balance_sheets
from support import invoke, shared_file

FILED = {"CERT": 1, "ASSET": 100, "CHBAL": 10, "SCAF": 20, "SCHA": 30, "SCHF": 26, "LIAB": 90}
FILED |= {"DEPUNINS": 60, "FREPP": 1, "OTHBRF": 4, "PLEDGED_LOANS": 30}
OWN = {"cash": 10, "afs": 20, "htm": 30, "nonmarketable": 40, "insured": 30, "uninsured": 60}
PAPER = {"total_deposits": 80, "other_funding": 10, "insured_deposits": 20, "total_assets": 103}
PAPER |= {"cash": 10, "afs": 23, "htm": 30, "afs_gain": -3, "htm_gain": -4}
AS_FILED = {"losses": "filed", "unit": "billions"}


def sheet(source):
    return read_filings(source, **AS_FILED).banks.loc[0, [*OWN, "hidden_loss"]].to_dict()


@pytest.mark.parametrize("row", [FILED, PAPER, OWN | {"Hidden loss": 4}])
def test_each_kind_of_table_gives_htm_at_cost_and_afs_at_fair_value(row):
    assert sheet(pd.DataFrame([row])) == OWN | {"hidden_loss": 4}


def test_call_reports_give_it_too_with_their_pledged_loans(download, pack):
    download["FFIEC CDR Call Schedule RCCI 12312022.txt"] = "IDRSSD\tRCFDG378\n11\t12000000\n"
    bank = read_filings(pack(download), losses="filed").banks.iloc[0]
    assert bank[["htm", "hidden_loss", "pledged_loans"]].tolist() == [30, 4, 12]


@pytest.mark.parametrize("row", [FILED | {"SCHF": 31}, PAPER | {"htm_gain": 1}])
def test_a_gain_hides_no_loss(row):
    assert sheet(pd.DataFrame([row])) == OWN | {"hidden_loss": 0}


@pytest.mark.parametrize("loss", [-4, 31])
def test_a_loss_of_ones_own_must_lie_within_the_book(loss):
    filings = read_filings(pd.DataFrame([OWN | {"hidden_loss": loss}]), losses="filed")
    assert "not between 0 and htm" in filings.skipped.reason[0]


def test_the_papers_quarters_run_as_filed():
    bank = load_config("svb-2022q4-filed").banks[0]
    assert (bank.afs, bank.htm, bank.hidden_loss) == (24, 93, 15)
    assert svb.balance_sheet("2020q1", "filed")["hidden_loss"] == 0


@pytest.mark.parametrize(
    ("losses", "line", "loss"), [("hidden", 0, 0), ("filed", 0, 4), ("filed", 0.3, 2)]
)
def test_the_model_is_told_only_of_a_filed_loss_on_htm_that_is_not_pledged(losses, line, loss):
    banks = read_filings(pd.DataFrame([FILED]), losses=losses, unit="billions").banks
    assumed = Assumptions(max_leverage=12, credit_line=line).applied_to(banks)
    assert balance_sheets(assumed).hidden_loss.tolist() == [loss]


def test_an_import_writes_the_loss_and_a_line_against_loans():
    pd.DataFrame([FILED]).to_csv("filed.csv")
    invoke("import", "filed.csv", "--losses=filed", "--unit=billions", "--loan-line=0.8", "--out=a")
    config = load_config("a")
    assert config == import_banks("filed.csv", loan_line=0.8, **AS_FILED)
    [line] = config.events
    assert (config.banks[0].hidden_loss, line.collateral, line.limit) == (4, "loans", 0.8 * 30 - 5)
    assert import_banks("filed.csv", losses="hidden").banks[0].hidden_loss == 0


def test_a_line_is_at_most_the_loans_and_needs_a_figure_for_them(caplog):
    def lines(**changes):
        config = import_banks(pd.DataFrame([FILED | changes]), loan_line=1, **AS_FILED)
        return [event.limit for event in config.events]

    assert (lines(PLEDGED_LOANS=70), lines(PLEDGED_LOANS=3)) == ([40], [])
    assert "No line against loans for 1 bank" in caplog.text
    with pytest.raises(InputError, match="no figure for pledged loans"):
        lines(PLEDGED_LOANS=None)


@pytest.mark.parametrize(
    "row", [FILED | {"PLEDGED_SEC": 20}, OWN | {"HtM fair value": 26, "Pledged securities": 20}]
)
@pytest.mark.parametrize(("losses", "free"), [("filed", 30), ("recognised", 0.6 * 46)])
def test_a_line_is_against_the_securities_that_are_not_yet_pledged(row, losses, free, caplog):
    config = import_banks(pd.DataFrame([row]), credit_line=0.5, losses=losses, unit="billions")
    assert config.events[0].limit == pytest.approx(free / 2)
    assert "no figure for pledged securities" not in caplog.text


def test_a_line_says_when_pledged_securities_are_not_known(caplog):
    assert import_banks(pd.DataFrame([FILED]), credit_line=1, **AS_FILED).events[0].limit == 50
    assert "no figure for pledged securities in 1 row" in caplog.text


def test_call_reports_give_pledged_securities_and_warn_of_the_territories(download, pack):
    name = "FFIEC CDR Call Schedule RCB 12312022(2 of 2).txt"
    download[name] = "IDRSSD\tRCON1771\tRCFD0416\n11\t\t7000000\n22\t0\t\n"
    filings = read_filings(pack(download), losses="filed")
    assert filings.banks.pledged_securities[0] == 7
    assert any("in 1 row. Branches in US territories" in note for note in filings.notes)


@pytest.mark.parametrize("losses", ["recognised", "filed"])
def test_an_import_says_when_lending_at_par_carries_no_subsidy(losses):
    pd.DataFrame([FILED]).to_csv("filed.csv")
    said = " ".join(invoke("import", "filed.csv", "--losses", losses).stdout.split())
    assert ("no subsidy" in said) == (losses == "recognised")


@pytest.mark.parametrize(
    ("row", "debts"),
    [
        (FILED | {"DEP": 82}, (5, 3)),
        (FILED, (5, 0)),
        (OWN | {"deposits": 82, "secured_debt": 6}, (6, 2)),
        (OWN | {"Unsecured debt": 7}, (0, 7)),
        (OWN | {"insured": 10 / 3, "deposits": 60, "borrowing": 2 / 3}, (2 / 3, 8 / 3)),
    ],
)
def test_an_import_splits_the_debts_that_a_filing_shows(row, debts):
    [bank] = import_banks(pd.DataFrame([row]), unit="billions").banks
    assert (bank.secured_debt, bank.unsecured_debt) == pytest.approx(debts)


def test_debts_that_cannot_be_split_or_cannot_be_are_reported(caplog):
    [bank] = import_banks(pd.DataFrame([OWN | {"deposits": 82}])).banks
    assert (bank.secured_debt, bank.unsecured_debt) == (0, 0)
    assert "no figure for borrowing in 1 row" in caplog.text
    too_much = pd.DataFrame([OWN | {"secured_debt": 20, "unsecured_debt": 20}])
    assert "debts exceed insured" in read_filings(too_much).skipped.reason[0]


def test_svbs_debts_are_written_as_filed():
    invoke(
        "import", shared_file("data/three_banks.csv"), "--bank=24735", "--date=2022Q4", "--out=a"
    )
    [bank] = load_config("a").banks
    assert (bank.secured_debt, bank.unsecured_debt) == (15.564, 2.628)
