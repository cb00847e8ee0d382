"""`bankrun lessons`: what it writes, and what it refuses."""

import json
import re
from pathlib import Path

import pytest

from bankrun.simulation.teaching.lessons import limits, runs
from bankrun.simulation.teaching.lessons.handout import handout
from bankrun.simulation.teaching.lessons.lesson import read_lesson
from bankrun.simulation.teaching.lessons.markup import Markup
from support import ROOT, invoke, one_bank, refusal

EXAMPLE = re.findall(
    r"```markdown\n(.*?)```", (ROOT / "docs/guides/teaching.md").read_text("utf-8"), re.DOTALL
)[0]
THRESHOLD = "stylised-cash", "--vary", "banks.0.max_leverage=4.5,4"


def data_of(page):
    return json.loads(
        re.findall(r'id="data"[^>]*>(.*?)</script>', Path(page).read_text("utf-8"))[0]
    )


@pytest.fixture
def course():
    Path("course").mkdir()
    Path("course/1 cash.md").write_text(EXAMPLE, "utf-8")
    return "course"


def test_a_folder_of_lessons_gets_a_first_page_that_links_to_them(course):
    assert "3 runs: 3 match" in invoke("lessons", course, "--out", "site").stdout
    assert '<a href="1%20cash.html">Does cash help?</a>' in Path("site/index.html").read_text(
        "utf-8"
    )
    ends = [run["end"] for run in data_of("site/1 cash.html")["runs"]]
    assert ends == ["AfS sold", "no sales", "no sales"]


def test_a_slider_can_swap_the_config_for_one_beside_the_lesson(course):
    Path("course/mine.json").write_text(json.dumps(one_bank()))
    slider = "Bank: {key: config, stops: [stylised-cash, mine.json]}"
    Path("course/2.md").write_text(re.sub("Cash: .*", slider, EXAMPLE), "utf-8")
    invoke("lessons", "course/2.md", "--out", "page.html")
    runs = data_of("page.html")["runs"]
    assert [run["figure"] for run in runs] == ["3.00", "26.0"]
    assert runs[1]["command"] == "bankrun run mine.json"


def test_only_an_earlier_build_is_replaced_and_only_when_asked(course):
    invoke("lessons", course, "--out", "site")
    assert "--overwrite" in refusal("lessons", course, "--out", "site")
    Path("course/1 cash.md").rename("course/2.md")
    assert invoke("lessons", course, "--out", "site", "--overwrite").exit_code == 0
    assert sorted(path.name for path in Path("site").iterdir()) == ["2.html", "index.html"]
    Path("site/index.html").write_text("My course")
    assert "index.html, which is not ours" in refusal(
        "lessons", course, "--out", "site", "--overwrite"
    )
    assert "already exists" in refusal("lessons", *THRESHOLD, "--out", "site/index.html")
    assert Path("site/index.html").read_text() == "My course"


def test_a_handout_starts_at_the_configs_own_value_and_knows_its_ending():
    invoke("lessons", *THRESHOLD, "--vary", "market.slope=0,0.01", "--out", "page.html")
    assert data_of("page.html")["start"] == [1, 1]
    verdicts = re.findall(r'<li data-verdict="(\w+)"', Path("page.html").read_text("utf-8"))
    assert verdicts == ["Yes", "No", "No", "No"]


def test_a_handout_names_its_events_and_what_each_slider_moves():
    sliders = {"events.0.amount": [1 / 3, 6], "banks.1.cash": [1, 2]}
    lesson = handout(
        "neighbours", {"events.0": {"step": 2, "kind": "rumour", "amount": 6}}, sliders
    )
    assert lesson.lab.stops_at((0, 0)) == {"Amount (rumour)": "0.3333", "Cash (Birch)": "1"}
    assert "rumour</button></span> (step: 2, amount: 6" in Markup(lesson).html(
        lesson.before.children
    )


def test_a_slider_moves_a_parameter_of_a_rule_whose_code_stays_out_of_the_page():
    Path("private").mkdir()
    Path("private/mine.py").write_text(
        "from bankrun.simulation import Bank\n"
        "class Early(Bank):\n"
        "    amount: float = 0\n"
        "    def step(self):\n"
        "        super().step()\n"
        "        if self.model.steps == 1: self.sell(self.amount)\n"
    )
    rule = "--rules", "private/mine.py", "--set", "banks.0.rule=Early", "--set", "market.slope=0"
    invoke(
        "lessons", "stylised-no-run", *rule, "--vary", "banks.0.rule.amount=0,3", "--out", "a.html"
    )
    runs, html = data_of("a.html")["runs"], Path("a.html").read_text("utf-8")
    assert [run["film"]["banks"][0]["final"]["sold"] for run in runs] == pytest.approx([0, 3])
    assert "--rules mine.py" in runs[1]["command"]
    assert "follows the rule Early" in html
    assert not re.search(r"private/|self\.sell", html)


def test_a_run_that_does_not_settle_is_reported_and_still_written():
    done = invoke("lessons", *THRESHOLD, "--set", "run.max_steps=2", "--out", "page.html")
    assert (done.exit_code, Path("page.html").exists()) == (1, True)
    assert "1 not_converged" in done.stdout


def test_runs_that_cannot_fit_in_a_page_are_refused(monkeypatch):
    monkeypatch.setattr(runs, "MAX_BYTES", 1_000)
    assert "fewer values" in refusal("lessons", *THRESHOLD, "--out", "page.html")
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize(
    ("stops", "settings", "message"),
    [
        (42, "{}", "from 2 to 41"),
        (21, "{}", "21 × 21 values.*at most 400 runs"),
        (20, "{banks.0.depositors.count: 1000000}", "100,000,000 depositors.*at most 100 runs"),
    ],
)
def test_a_lesson_past_a_limit_is_refused_before_any_run(stops, settings, message, monkeypatch):
    monkeypatch.setattr(runs, "run", pytest.fail)
    values = list(range(stops))
    sliders = f"A: {{key: seed, stops: {values}}}\n  B: {{key: banks.0.cash, stops: {values}}}"
    Path("mine.md").write_text(re.sub("Cash: .*", f"{sliders}\nset: {settings}", EXAMPLE), "utf-8")
    assert re.search(f"mine.md.*{message}", refusal("lessons", "mine.md"))


def test_many_banks_and_many_lessons_are_refused_before_any_run(course, monkeypatch):
    monkeypatch.setattr(runs, "run", pytest.fail)
    monkeypatch.setattr(limits, "MAX_BANKS", 8)
    assert "at most 2 runs" in refusal("lessons", "neighbours", "--vary", "seed=1,2,3")
    monkeypatch.setattr(limits, "MAX_SITE_RUNS", 5)
    Path("course/2.md").write_text(EXAMPLE, "utf-8")
    assert "limit of 5 runs" in refusal("lessons", course)


def test_the_help_and_the_manual_state_the_limits():
    stated = (ROOT / "docs/reference/lessons.md").read_text("utf-8").partition("## Limits")[2]
    for name in "STOPS", "PAGE_RUNS", "SITE_RUNS", "BANKS", "DEPOSITORS":
        assert f" {getattr(limits, f'MAX_{name}'):,} " in stated
    assert f" {limits.MAX_FILE_BYTES / 1e6:g} MB " in stated
    numbers = re.findall(r"\d+", invoke("lessons", "--help").stdout)
    assert {str(limits.MAX_STOPS), str(limits.MAX_PAGE_RUNS)} <= set(numbers)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["htm-cliff"], "--vary banks.0.max_leverage"),
        (["--set", "seed=1"], "a config and a slider"),
        (["htm-cliff", "--vary", "seed=1"], "from 2 to 41"),
        (["htm-cliff", "--vary", "market.slope=0:0.001:1000000"], "limit of 41"),
        (["htm-cliff", "--vary", "seed=1:21:21", "--vary", "banks.0.cash=1:20:20"], "400 runs"),
        (["htm-cliff", "--vary", "market.slop=0,0.001"], "Did you mean 'slope'"),
        (["htm-cliff", "--vary", "banks.0.max_leverage=7,0.5"], "max_leverage"),
        ([*THRESHOLD, "--vary", "seed=1,2", "--vary", "run.speed=0.5,1"], "one or two sliders"),
        ([*THRESHOLD, "--chart", "shet"], "Did you mean 'sheet'"),
        ([*THRESHOLD, "--bank", "Oak"], "no bank 'Oak'"),
        ([*THRESHOLD, "--out", "page.pdf"], "End its name with .html"),
        (["."], "holds no lesson"),
        (["missing.md"], "no such file"),
    ],
)
def test_bad_arguments_are_refused_with_their_cure(arguments, message):
    assert message in refusal("lessons", *arguments)
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("charts:", "chats:", "line 12: lab.chats: .*Did you mean 'charts'"),
        ("start: 10", "start: 11", "line 14: .*no stop '11'"),
        ("key: banks.0.cash, ", "", "give the slider a `key`"),
        ("[5, 6, 10]", "[5, 6, 10", "line 14"),
        ("<!-- map -->", "| Cash | End |\n|-|-|\n| 7 | ? |", "line 21: .*no stop '7'"),
        ("<!-- map -->", "<!-- lab -->", "line 19: a lesson has one lab"),
        ("<!-- lab", "<!-- lap", "line 10: this looks like a lab"),
        pytest.param(EXAMPLE, "# Only words", "has no lab", id="no lab"),
    ],
)
def test_a_fault_in_a_lesson_names_its_file_and_field(right, wrong, message):
    Path("mine.md").write_text(EXAMPLE.replace(right, wrong), "utf-8")
    assert re.search(f"mine.md.*{message}", refusal("lessons", "mine.md"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_lesson_saved_on_windows_is_the_same_lesson(encoding):
    text = EXAMPLE.replace("# Does", "# Café: does")
    Path("clean.md").write_text(text, "utf-8")
    Path("saved.md").write_text(text, encoding, newline="\r\n")
    assert read_lesson(Path("saved.md")) == read_lesson(Path("clean.md"))
