"""The copy of a rule that a run or a sweep keeps, and the edits that it shows up."""

import json
import platform
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path
from types import ModuleType

import pytest

from bankrun.simulation import InputError, load_run, run, sweep
from support import invoke, one_bank, refusal

FILE = """
from bankrun.simulation import *

SHARE = 0.5
steps = [1]
steps.append(2)

def amount(balance):
    return SHARE * balance

class Early(Depositor):
    threshold = 7

    def step(self):
        if self.model.steps in steps:
            self.withdraw(amount(self.balance))

def cash_left(model):
    return 1
"""
EDITS = [
    ("= 7", "= 8"),
    ("0.5", "0.6"),
    ("SHARE * ", "SHARE / 2 * "),
    ("(2)", "(3)"),
    (" in ", " not in "),
]
CONFIG = one_bank(depositors={"rule": "Early"}, max_steps=4)
VARY = {"banks.0.cash": [10, 20]}


def written(text, name="mine.py"):
    Path(name).write_text(text)
    return name


@pytest.mark.parametrize(("old", "new"), EDITS)
def test_an_edit_to_an_attribute_a_constant_or_a_function_is_noticed(old, new, caplog):
    run(CONFIG, rules=written(FILE)).save("run", plots=False)
    sweep(CONFIG, VARY, rules="mine.py", out="sweep")
    written(FILE.replace(old, new))
    with pytest.raises(InputError, match=r"'Early' has changed.*saved-rules.mine\.py"):
        sweep(CONFIG, VARY, rules="mine.py", out="sweep", resume=True)
    run("run", rules="mine.py")
    assert "the code of 'Early' has changed" in caplog.text


def test_a_comment_or_a_function_that_the_rule_never_calls_is_no_edit(caplog):
    sweep(CONFIG, VARY, rules=written(FILE), out="sweep")
    written(FILE.replace("= 7", "=  7  # as in 2021").replace("return 1", "return 2"))
    sweep(CONFIG, VARY, rules="mine.py", out="sweep", resume=True)
    assert not caplog.text


def test_a_file_that_the_rules_import_is_kept_and_compared(monkeypatch):
    monkeypatch.setitem(sys.modules, "shares", None)
    del sys.modules["shares"]
    written("SHARE = 0.5", "shares.py")
    written(FILE.replace("SHARE = 0.5", "from shares import SHARE"))
    sweep(CONFIG, VARY, rules="mine.py", out="sweep")
    assert Path("sweep/saved-rules/shares.py").read_text() == "SHARE = 0.5"
    written("SHARE = 0.6", "shares.py")
    with pytest.raises(InputError, match="'Early' has changed"):
        sweep(CONFIG, VARY, rules="mine.py", out="sweep", resume=True)


def test_so_is_a_file_that_a_function_has_yet_to_import(monkeypatch):
    written("SHARE = 0.5", "later.py")
    monkeypatch.syspath_prepend(Path.cwd())
    written(FILE.replace("    return SHARE", "    if balance < 0: import later\n    return SHARE"))
    sweep(CONFIG, VARY, rules="mine.py", out="sweep")
    sweep(CONFIG, VARY, rules="mine.py", out="sweep", resume=True)
    written("SHARE = 0.6", "later.py")
    with pytest.raises(InputError, match="'Early' has changed"):
        sweep(CONFIG, VARY, rules="mine.py", out="sweep", resume=True)
    assert "later" not in sys.modules


def test_an_edit_to_a_function_that_is_looked_up_by_name_is_noticed():
    text = FILE.replace("(amount(", "(globals()['amount'](")
    sweep(CONFIG, VARY, rules=written(text), out="sweep")
    written(text.replace("SHARE * ", "SHARE / 2 * "))
    with pytest.raises(InputError, match="'Early' has changed"):
        sweep(CONFIG, VARY, rules="mine.py", out="sweep", resume=True)


def test_a_run_keeps_its_versions_and_the_rules_as_they_were_when_it_ran():
    result = run(CONFIG, rules=written(FILE))
    written("# edited before the save")
    load_run(result.save("first", plots=False)).save("run", plots=False)
    summary = json.loads(Path("run/summary.json").read_text())
    assert Path("run", summary["rules"]["Early"]).read_text() == FILE
    assert summary["python_version"] == platform.python_version()
    for name in "bankrun", "mesa", "numpy":
        assert summary[f"{name}_version"] == version(name)
    result.save("run", overwrite=True, plots=False)


def test_a_copy_runs_only_when_it_is_named():
    written(FILE + "open('ran', 'w').close()")
    run(CONFIG, rules="mine.py").save("run", plots=False)
    sweep(CONFIG, VARY, rules="mine.py", out="sweep")
    Path("ran").unlink()
    for command in "run", "sweep":
        assert str(Path(command, "saved-rules")) in refusal(command, command)
        assert invoke("plot", command).exit_code == 0
    assert not Path("ran").exists()
    invoke("run", "run", "--rules=run/saved-rules/mine.py", "--no-plots")
    assert Path("ran").exists()


def test_a_script_may_change_around_its_rule_and_its_copy_holds_the_rule_alone():
    script = f"""{FILE}
from bankrun.simulation import InputError, sweep
from pathlib import Path

def resume(old, new):
    Path(__file__).write_text(Path(__file__).read_text().replace(old, new, 1))
    return sweep({CONFIG}, {VARY}, rules=Early, out="out", resume=True).summary["runs"]

print(resume("", ""), resume('out="out"', "out='out', jobs=1"))
resume("SHARE = 0.5", "SHARE = 0.6")
"""
    done = subprocess.run([sys.executable, written(script)], capture_output=True, text=True)
    assert done.stdout == "2 2\n"
    assert "'Early' has changed" in done.stderr
    assert "resume" not in Path("out/saved-rules/script_rules.py").read_text()
    sweep("out", rules="out/saved-rules/script_rules.py", out="again")
    assert Path("again/results.csv").read_bytes() == Path("out/results.csv").read_bytes()


def test_in_a_notebook_a_cell_may_be_run_again_but_not_edited(monkeypatch):
    notebook = ModuleType("__main__")
    notebook.In = ["this cell failed!"]
    monkeypatch.setitem(sys.modules, "__main__", notebook)

    def resume_after(*cells):
        for cell in cells:
            notebook.In.append(cell)
            exec(cell, vars(notebook))
        return sweep(CONFIG, VARY, rules=notebook.Early, out="out", resume=True, jobs=1)

    resume_after(FILE.replace("= 7", "= 6"), FILE)
    resume_after("unrelated = 1", FILE)
    for edit in "SHARE = 0.6", "Early.threshold = 8":
        with pytest.raises(InputError, match="'Early' has changed"):
            resume_after(edit)
        resume_after(FILE)
    sweep("out", rules="out/saved-rules/script_rules.py", out="again")
    assert Path("again/results.csv").read_bytes() == Path("out/results.csv").read_bytes()


@pytest.mark.parametrize("annotation", ["Undefined", "list[Undefined] | None", "float"])
def test_an_annotation_may_name_what_is_not_defined(annotation):
    """Before 3.14, only the import from __future__ makes annotations lazy."""
    lazy = "" if sys.version_info >= (3, 14) else "from __future__ import annotations"
    Path("lazy.py").write_text(f"""{lazy}
from bankrun.simulation import Depositor

class Partial(Depositor):
    share: float = 0.0
    _friend: {annotation}

    def __init__(self, *args: {annotation}):
        super().__init__(*args)

    def step(self) -> {annotation}:
        if self.model.steps == 1:
            self.withdraw(self.share * self.balance)

def curve(sold: {annotation}, slope: float = 0.001) -> {annotation}:
    return 1 / (1 + slope * sold)
""")
    config = one_bank(depositors={"rule": "Partial"}, max_steps=3)
    config["market"] = {"impact": "function", "function": {"name": "curve", "slope": 0.002}}
    vary = {"banks.0.depositors.rule.share": [0.1, 0.2]}
    table = sweep(config, vary, rules="lazy.py", jobs=2).results
    assert table["withdrawals"].tolist() == pytest.approx([16.4, 32.8])
