"""The docs' examples run, their links lead somewhere, and the lessons' numbers are right."""

import re
import shlex
from pathlib import Path

import pytest

from bankrun.simulation import Config, run, solve_config
from bankrun.simulation.config.overrides import parse_overrides
from bankrun.simulation.views.style import state_name
from support import ROOT, invoke

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
LESSONS = sorted(ROOT.glob("docs/lessons/[0-9]*.md"))
EXAMPLES = re.compile(r"^```(sh|python|yaml|csv)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def pages(paths):
    return pytest.mark.parametrize(
        "text", [p.read_text("utf-8") for p in paths], ids=[p.stem for p in paths]
    )


@pages([page for page in PAGES if EXAMPLES.search(page.read_text("utf-8"))])
def test_the_examples_run_in_order(text):
    """A yaml or csv block is a file, named in its first line. Console blocks are not run."""
    names = {}
    for kind, block in EXAMPLES.findall(text):
        if kind == "python":
            exec(block, names)
        elif kind == "sh":
            for line in block.splitlines():
                program, *arguments = shlex.split(line, comments=True)
                result = invoke(*arguments)
                assert (program, result.exit_code) == ("bankrun", 0), (line, result.stderr)
        else:
            name, _, content = block.partition("\n")
            Path(name.removeprefix("# ")).write_text(content, "utf-8")


def test_links_lead_to_files_and_headings_that_exist():
    for page in PAGES:
        for target, anchor in re.findall(
            r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
        ):
            path = page.parent / (target or page.name)
            assert path.exists(), (page, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
                assert anchor in {
                    re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
                }


def test_the_reference_names_every_config_key_and_every_column_of_steps_csv():
    schema = Config.model_json_schema()
    keys = {key for part in (schema, *schema["$defs"].values()) for key in part["properties"]}
    for page, names in ("config", keys), ("run-folder", run("stylised-no-run").steps):
        text = (ROOT / "docs" / f"{page}.md").read_text("utf-8")
        assert [name for name in names if f"`{name}`" not in text] == []


@pages(LESSONS)
def test_a_lessons_tables_are_what_its_runs_give(text):
    rows = re.findall(r"^\| `(.*?)` \| (.*) \|$", text, re.MULTILINE)
    assert len(rows) >= 3
    for command, cells in rows:
        config, *settings = shlex.split(command)
        *bank, requested, sold, equity, end = cells.split(" | ")
        final = run(config, parse_overrides(settings[1::2])).final
        books = final.loc[bank[0]] if bank else final.iloc[0]
        quoted = [float(requested), float(sold), float(equity)]
        assert quoted == pytest.approx([books.withdrawals, books.sold, books.equity], abs=0.0501)
        assert end == state_name(books.stage, books.solvent)


def test_the_numbers_in_the_lessons_prose_are_what_their_runs_give():
    def bank(config, overrides=None, index=0):
        return run(config, overrides).summary["banks"][index]

    extra = [
        bank("stylised-afs", {"market.slope": b})["final"]["withdrawals"] - 7
        for b in (0.01, 0.02, 0.03)
    ]
    cliff = run("htm-cliff", {"banks.0.max_leverage": 6.5})
    jump = cliff.summary["banks"][0]["milestones"]["htm_remarked"]
    before, after = cliff.steps.leverage[[jump - 1, jump]]
    gossip, birch = bank("word-of-mouth"), bank("neighbours", index=1)["milestones"]
    guarantee = run("svb-2022q1", {"events": [{"step": 3, "kind": "guarantee"}]}).summary["events"][
        0
    ]
    phrases = [
        (1, f"Its leverage is {run('stylised-cash').steps.leverage[0]}."),
        (2, "{:.2f}, {:.2f} and {:.2f} above the 7".format(*extra)),
        (3, f"At step {jump} the HtM block is re-marked, and leverage jumps from {before:.1f}"),
        (3, f"to {after:.1f}."),
        (4, f"More than ${solve_config('svb-2021q4')['banks'][0]['tipping_point']:.1f}bn"),
        (6, f"is gone at step {gossip['milestones']['cash_gone']}."),
        (6, f"Only {gossip['depositors']['out']} depositors"),
        (7, "re-marks at step {htm_remarked} and is illiquid at step {illiquid}".format(**birch)),
        (
            7,
            "Aspen is at {:g}. Birch and Cedar are both at {:g}".format(
                *run("neighbours").steps.leverage
            ),
        ),
        (8, f"re-mark at step {bank('svb-2022q1')['milestones']['htm_remarked']} "),
        (8, f"an exposure of ${guarantee['exposure']:.1f}bn"),
    ]
    for lesson, phrase in phrases:
        assert phrase in " ".join(LESSONS[lesson - 1].read_text("utf-8").split())
