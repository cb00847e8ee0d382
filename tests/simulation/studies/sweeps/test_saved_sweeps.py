"""Sweeps that earlier releases saved still open and resume, and never mix old rows with new."""

import json
import shutil
from pathlib import Path

import pytest

from bankrun.simulation import InputError, Sweep, plot_sweep, sweep
from support import ROOT, invoke

DOZY = """
from bankrun.simulation import Depositor

class Dozy(Depositor):
    chance: float = 0.5

    def step(self):
        if self.worried and self.random.random() < self.chance:
            self.withdraw(self.balance)
"""


def copy_of(name):
    shutil.copytree(ROOT / "tests" / "saved" / name, "old")
    return Path("old/results.csv").read_bytes()


def resume():
    terms = json.loads(Path("old/sweep.json").read_text())
    return sweep("old", terms["vary"], replications=terms["replications"], out="old", resume=True)


def test_format_1_without_events_or_rules_keeps_its_rows_and_its_columns():
    *kept, _ = copy_of("sweep-format-1").splitlines(keepends=True)
    Path("old/results.csv").write_bytes(b"".join(kept))
    done = resume()
    assert Path("old/results.csv").read_bytes().startswith(b"".join(kept))
    assert done.results.withdrawals.tolist() == pytest.approx([25.9987, 113.9089], abs=1e-4)
    assert list(done.sources) == list(done.results)
    assert "cash_gone" not in done.results


def test_format_1_with_results_since_corrected_opens_as_it_was_and_is_left_so(caplog):
    before = copy_of("sweep-format-1-corrected")
    assert Sweep("old").results.withdrawals.tolist()[:2] == pytest.approx([164, 164])
    assert plot_sweep(Sweep("old")).axes
    resume()
    assert Path("old/results.csv").read_bytes() == before
    assert "It is left as it is" in caplog.text


def test_such_a_sweep_that_is_unfinished_starts_again_and_keeps_the_old_rows_aside(caplog):
    *kept, _ = copy_of("sweep-format-1-corrected").splitlines(keepends=True)
    Path("old/results.csv").write_bytes(b"".join(kept))
    rows = resume().results
    assert rows.withdrawals[0] == pytest.approx(66.03, abs=0.005)
    assert (len(rows), rows.cash_gone.notna().all()) == (4, True)
    assert Path("old/results-format-1.csv").read_bytes() == b"".join(kept)
    assert "results-format-1.csv" in caplog.text
    caplog.clear()
    assert resume().results.equals(rows)
    assert not caplog.text


def test_format_2_opens_and_resumes_with_its_points_measures_and_paths():
    *kept, _ = copy_of("sweep-format-2").splitlines(keepends=True)
    old = Sweep("old")
    results, paths = old.results, old.paths
    assert old.compare().difference[0] == pytest.approx(113.9089 - 25.9987, abs=1e-4)
    Path("old/results.csv").write_bytes(b"".join(kept))
    Path("mine.py").write_text("def count(model):\n    return len(model.banks)")
    Path("points.csv").write_text("run.start\ncalm\npanic\n")
    options = "--points=points.csv", "--rules=mine.py", "--measure=count", "--replications=2"
    done = invoke("sweep", "old", *options, "--paths", "--out=old", "--resume", "--no-plots")
    assert done.exit_code == 0
    assert Sweep("old").results.withdrawals.tolist() == pytest.approx(results.withdrawals.tolist())
    assert Sweep("old").paths.equity.tolist() == pytest.approx(paths.equity.tolist())


def test_format_2_with_a_rule_resumes_only_if_the_rule_still_gives_its_rows(caplog):
    *kept, _ = copy_of("sweep-format-2-rule").splitlines(keepends=True)
    whole = Sweep("old").results
    Path("old/results.csv").write_bytes(b"".join(kept))
    Path("dozy.py").write_text(DOZY.replace("(self.balance)", "(self.balance / 2)"))
    with pytest.raises(InputError, match=r"'withdrawals' has changed.*source of 'Dozy'"):
        sweep("old", rules="dozy.py", out="old", resume=True)
    Path("dozy.py").write_text(DOZY)
    done = sweep("old", rules="dozy.py", out="old", resume=True)
    assert "5 of its runs were done again" in caplog.text
    assert Path("old/results.csv").read_bytes().startswith(b"".join(kept))
    assert list(done.results) == list(whole)
    assert done.results.withdrawals.tolist() == pytest.approx(whole.withdrawals.tolist())


def test_a_column_that_a_saved_sweep_lacks_is_left_out_until_it_is_repeated():
    done = sweep("svb-2021q4", {"banks.0.cash": [10, 20, 30]}, out="old")
    whole, about = done.results, json.loads(Path("old/sweep.json").read_text())
    del about["columns"]["cash_gone"]
    Path("old/sweep.json").write_text(json.dumps(about))
    whole.drop(columns="cash_gone").head(2).to_csv(
        "old/results.csv", index=False, lineterminator="\n"
    )
    assert plot_sweep(Sweep("old")).axes
    done = resume()
    assert list(done.results) == list(done.sources) == list(whole.drop(columns="cash_gone"))
    assert done.results.withdrawals.equals(whole.withdrawals)
    assert sweep("old", out="new").results.equals(whole)


def test_format_3_opens_resumes_and_repeats_with_the_copy_of_its_rule():
    *kept, _ = copy_of("sweep-format-3").splitlines(keepends=True)
    whole = Sweep("old").results.withdrawals.tolist()
    Path("old/results.csv").write_bytes(b"".join(kept))
    for options in {"out": "old", "resume": True}, {"out": "new"}:
        done = sweep("old", rules="old/saved-rules/dozy.py", **options)
        assert done.results.withdrawals.tolist() == pytest.approx(whole)
