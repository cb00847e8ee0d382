"""Text in our tables reads back as it was typed, and is no formula in a spreadsheet."""

import csv
from pathlib import Path

import pandas as pd
import pytest

from bankrun.simulation import Sweep, load_run, run
from bankrun.simulation.files.csv_files import read_csv, write_csv
from support import invoke, one_bank

NUMBERS = ["1.1", "1.10", "007", "1e3"]
WORDS = ["+5 cash", "=1+1", "'=1", "'007", "@home", "NA", "5%", "True"]


def formulas(path):
    cells = (cell for row in csv.reader(Path(path).read_text("utf-8").splitlines()) for cell in row)
    return [cell for cell in cells if cell.startswith(("=", "+", "@"))]


@pytest.mark.parametrize("names", [NUMBERS, WORDS])
def test_names_in_any_column_and_headings_come_back(names):
    columns = dict.fromkeys(("bank", "market", "name", "events.0.label"), names)
    table = pd.DataFrame(columns | {"+note": WORDS[: len(names)], "cash": -1.5})
    write_csv(table, Path("table.csv"))
    assert read_csv(Path("table.csv")).to_dict("list") == table.to_dict("list")
    assert not formulas("table.csv")


@pytest.mark.parametrize("name", ["+10y", "007"])
def test_a_markets_name_comes_back_from_a_run_folder(name):
    config = one_bank() | {"market": {}, "markets": {name: {"slope": 0.0005}}}
    config["banks"][0]["portfolio"] = {name: 1}
    run(config).save("out")
    assert set(load_run("out").prices.market) == {name}
    assert not formulas("out/prices.csv")


@pytest.mark.parametrize("names", [NUMBERS, ["+5 cash", "5%"]])
def test_a_name_that_varies_comes_back_from_a_sweep(names):
    vary = f"--vary=name={','.join(names)}"
    invoke("sweep", "svb-2021q4", vary, "--replications=2", "--static", "--no-plots", "--out=out")
    done = Sweep("out")
    assert done.results.name.unique().tolist() == done.probabilities.name.tolist() == names
    assert not formulas("out/results.csv")
