"""What the tests share."""

import json
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from bankrun.model import Exponential, Linear, Tabulated
from bankrun.simulation.studies.verify.random_configs import random_bank as random_bank
from bankrun.simulation.studies.verify.random_configs import random_market as random_market

ROOT = Path(__file__).parent.parent
BANKRUN = [sys.executable, "-c", "from bankrun.simulation.cli import main; main()"]
"""The command, for tests that need it in a process of its own."""
HOSTILE = "</script><b>$x^$"


def shared_file(name):
    """A file of the reference material kept beside the checkout; skips the test without it."""
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"the reference file ../shared/{name} is not beside this checkout")
    return path


def reference_cases(name):
    return json.loads(shared_file(f"reference/{name}.json").read_text(encoding="utf-8"))


SHEET_KEYS = ("cash", "afs", "htm", "nonmarketable", "insured", "uninsured", "max_leverage")
MARKET_KEYS = ("impact", "price", "slope")

STYLISED = dict(zip(SHEET_KEYS, (5, 10, 10, 10, 5, 22, 3.5), strict=True))
SVB_2021Q4 = dict(zip(SHEET_KEYS, (23, 27, 102, 62, 24.9, 164, 7.5), strict=True), htm_recovery=0.9)


def split_case(given):
    """A reference case's input as the keys of a bank and those of its market."""
    market = {key: given[key] for key in MARKET_KEYS}
    return {key: value for key, value in given.items() if key not in market}, market


def impact_of(market):
    if market["impact"] == "table":
        return Tabulated(market["table"])
    curve = {"linear": Linear, "exponential": Exponential}[market["impact"]]
    return curve(price=market["price"], slope=market["slope"])


def one_bank(bank=SVB_2021Q4, slope=0.0005, depositors=None, events=(), **run):
    """A config as data; by default SVB's 2021Q4 books, with a few depositors."""
    return {
        "market": {"slope": slope},
        "banks": [{"name": "A", **bank, "depositors": {"count": 8} | (depositors or {})}],
        "run": run,
        "events": list(events),
    }


def invoke(*arguments):
    """Run the command line in this process."""
    from bankrun.simulation.cli.app import app

    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def as_json(*arguments, status=0):
    """What a command prints with --json, which must be strict JSON and nothing else."""
    result = invoke(*arguments, "--json")
    assert result.exit_code == status, result.stderr
    return json.loads(result.stdout, parse_constant=pytest.fail)


def refusal(*arguments):
    """The message of a command that must refuse its input."""
    result = invoke(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    return result.stderr
