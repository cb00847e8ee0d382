"""The real filings of every US bank at the end of 2022."""

import pandas as pd
import pytest

from bankrun.simulation import read_filings
from support import shared_file

CSV, ZIP = "data/us_banks_2022Q4.csv", "data/FFIEC CDR Call Bulk 12312022.zip"


def test_every_bank_is_accounted_for_and_keeps_its_filed_equity():
    filings, filed = read_filings(shared_file(CSV), losses="hidden"), pd.read_csv(shared_file(CSV))
    banks = filings.banks
    assert (len(banks), len(filings.skipped)) == (4756, 0)
    assets = banks.cash + banks.afs + banks.htm + banks.nonmarketable
    equity = assets - banks.insured - banks.uninsured
    assert (equity * 1e6).round().tolist() == filed.EQTOT.tolist()
    assert ((banks.htm == 0).sum(), (banks.uninsured == 0).sum()) == (2862, 63)
    assert (banks.total_assets >= 50).sum() == 50


def test_the_raw_call_reports_give_the_same_balance_sheets():
    filed = pd.read_csv(shared_file("data/large_banks_2022Q4_2023Q2.csv"))
    filed = filed[filed.REPDTE == 20221231].drop(columns=["DEPUNINS", "BRO"])
    raw, ours = (
        read_filings(source, uninsured_share=0.4).banks.drop(columns="source").set_index("cert")
        for source in (shared_file(ZIP), filed)
    )
    assert (len(raw), len(ours)) == (4756, 986)
    assert raw.pop("pledged_securities")[24735] == pytest.approx(55.358 * 102.144 / 117.303)
    pd.testing.assert_frame_equal(raw.loc[ours.index], ours, check_exact=True)


def test_banks_that_failed_are_found_at_their_last_filing():
    filings = read_filings(shared_file("data/named_banks_2020_2023.csv"))
    chosen = filings.select(["silicon valley", "Signature Bank", "first republic"])
    assert chosen.cert.tolist() == [24735, 57053, 59017]
    assert set(chosen.date) == {pd.Timestamp("2022-12-31")}
    assert chosen.uninsured[0] == pytest.approx(151.6, rel=0.005)  # as SVB reported it
