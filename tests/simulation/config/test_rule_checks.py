"""Slips in a rule that Python lets pass."""

from pathlib import Path

import pytest

from bankrun.simulation import rules
from bankrun.simulation.config.rule_checks import skips_our_init, warn_of_slips
from bankrun.simulation.config.rules import Rulebook
from support import invoke, refusal

TOP = """\
import random
from random import gauss
import numpy as np
from bankrun.simulation import Bank, Crowd, Depositor

RNG = np.random.default_rng(1)
def coin(): return random.random() < 0.5
class Remembers:
    def __init__(self, *args): self.seen = 0
class Forgets(Depositor):
    def __init__(self, *args): self.seen = 0
"""


def rule_file(base, *lines):
    Path("mine.py").write_text(f"{TOP}class Mine({base}):\n    " + "\n    ".join(lines))
    return "mine.py"


@pytest.mark.parametrize(
    ("base", "line", "words"),
    [
        ("Depositor", "def Step(self): pass", "'Step'. Did you mean 'step'?"),
        ("Depositor", "treshold = 7", "Did you mean 'threshold'?"),
        ("Depositor", "def _init_(self): pass", "Did you mean '__init__'?"),
        ("Depositor", "woried = property(lambda self: True)", "Did you mean 'worried'?"),
        ("Crowd", "def step(self): self.thresholds = 7", "Did you mean 'threshold'?"),
        ("Bank", "def suspend(self): return True", "Did you mean 'suspended'?"),
        ("Depositor", "def step(self): random.random()", "'random.random' draws"),
        ("Depositor", "def setp(self): pass", "Did you mean 'step'?"),
        ("Bank", "def suspended(self): return False", "'suspended' is read, and not called"),
        ("Crowd", "def worried(self): return False", "Put @property above it"),
        ("Depositor", "luck = np.random.default_rng()", "'luck' draws"),
        ("Depositor", "def step(self): import random as r; r.random()", "'r.random' draws"),
        ("Depositor", "def step(self): from random import choice; choice('a')", "'choice' draws"),
        ("Bank", "def step(self): import numpy.random; x = numpy.random.rand()", "random.rand'"),
        ("Depositor", "def step(self): gauss(0, 1)", "Use self.draw()"),
        ("Depositor", "def step(self): [coin() for _ in 'ab']", "'random.random' draws"),
        ("Crowd", "awake = property(lambda self: np.random.rand(9))", "'np.random.rand' draws"),
        ("Crowd", "def step(self): np.random.default_rng().random()", "default_rng()' draws"),
        (
            "Bank",
            "def step(self): RNG.random()",
            "'RNG' draws, so a run may not repeat. Use self.rng",
        ),
    ],
)
def test_a_slip_gets_one_warning(caplog, base, line, words):
    for _ in range(2):
        Rulebook.of(rule_file(base, line))
    [message] = caplog.messages
    assert message.startswith("Mine: ")
    assert words in message


@pytest.mark.parametrize(
    "lines",
    [
        ("steps: int = 3", "withdrawn = False", "memory = []"),
        ("thresholds = (7, 8)", "def step(self): self.threshold = self.thresholds[0]"),
        ("def step(self): RNG = self.rng; RNG.random()",),
        ("def step(self): import numpy; numpy.random.default_rng(self.place)",),
        ("def step(self): pass", "def steps(self): pass"),
        ("def at_rest(self): return True",),
        ("def step(self): self.random.random(), self.rng.random(), self.draw()",),
        ("def step(self): np.random.default_rng(self.place), random.Random(1)",),
    ],
)
def test_a_sound_rule_gets_none(caplog, lines):
    Rulebook.of(rule_file("Depositor", *lines))
    assert not caplog.messages


def test_nor_does_a_bundled_rule(caplog):
    classes = [each for each in vars(rules).values() if isinstance(each, type)]
    for each in classes:
        warn_of_slips(each)
    assert classes
    assert not caplog.messages
    assert not any(map(skips_our_init, classes))


RUN = "run", "svb-2021q4", "--no-plots", "--set=banks.0.depositors.rule=Mine", "--rules"


@pytest.mark.parametrize(
    ("base", "line"),
    [
        ("Crowd", "def __init__(self, *args): self.seen = 0"),
        ("Forgets", "pass"),
        ("Remembers, Depositor", "pass"),
        ("Forgets", "def __init__(self, *args): super().__init__(*args)"),
    ],
)
def test_an_init_that_skips_ours_is_refused_with_the_cure(base, line):
    assert "super().__init__(*args)" in refusal(*RUN, rule_file(base, line))


def test_an_init_may_call_ours_by_name():
    path = rule_file("Forgets", "def __init__(self, *args): Depositor.__init__(self, *args)")
    assert invoke(*RUN, path).exit_code == 0


def test_a_file_of_rules_that_the_config_never_names_gets_a_note():
    path = rule_file("Depositor", "threshold = 7")
    assert "names nothing" in invoke("run", "svb-2021q4", "--no-plots", "--rules", path).stderr
    assert not invoke(*RUN, path).stderr


@pytest.mark.parametrize("line", ["def step(): pass", "threshold = 7,5"])
def test_a_slip_that_fails_in_no_line_of_the_rule_names_its_file_and_class(line):
    rule = "--rules", rule_file("Depositor", line), "--set", "banks.0.depositors.rule=Mine"
    message = " ".join(invoke("run", "svb-2021q4", *rule).stderr.split())
    assert "mine.py, class Mine: check each attribute's value" in message
    assert "TypeError" in message
