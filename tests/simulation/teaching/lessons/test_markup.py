"""What GitHub would render in a lesson either works, or stops the build with the file and line."""

import re
from pathlib import Path

import pytest

from bankrun.simulation.errors import InputError
from bankrun.simulation.teaching.lessons import links, runs
from bankrun.simulation.teaching.lessons.page import lesson_html
from bankrun.simulation.teaching.lessons.site import read_site
from support import invoke, refusal

QUESTION = "- Sells <!-- No. Too little. -->\n- Holds <!-- Yes. Enough. -->"
LAB = """<!-- lab
config: stylised-afs
charts: [sheet]
sliders:
  Cash: {key: banks.0.cash, stops: [5, 6]}
-->"""
FIRST_LINE_AFTER = 13


@pytest.fixture(autouse=True)
def _course(_in_an_empty_folder):
    Path("course/my pictures").mkdir(parents=True)
    Path("course/2 own.md").write_text("# Second\n\n## Part *two*")
    Path("course/slides.pdf").write_text("PDF")
    Path("course/my pictures/a.png").write_text("PNG")
    Path("private.txt").write_text("Marks")


def write(after="", before=QUESTION, lab=LAB):
    Path("course/1.md").write_text(f"# Own\n\n{before}\n\n{lab}\n\n{after}\n", "utf-8")


def body(*texts, **parts):
    """The page's text and its popovers."""
    write(*texts, **parts)
    site = read_site(Path("course"))
    return lesson_html(site["1.md"], [], site).partition("<main")[2].partition("<script")[0]


@pytest.mark.parametrize(
    ("markdown", "html"),
    [
        ("<details>\n<summary>A</summary>\n\n*B*\n\n</details>", "</summary>\n<p><em>B</em></p>"),
        ("<DETAILS open><summary><b>A</b></summary>B</DETAILS>", "</b></summary>B</details>"),
        ("H<sub>2</sub>O<br>~~old~~", "H<sub>2</sub>O<br><s>old</s>"),
        ("[a](./2%20own.md)", '<a href="2%20own.html">a</a>'),
        ("[a](<2 own.md#part-two>)", '<a href="2%20own.html#text-part-two">a</a>'),
        ('<a href="README.md">a</a>', '<a href="index.html">a</a>'),
        ("## Cash\n## Cash\n[a](#cash-1)", 'id="text-cash-1">Cash</h2>\n<p><a href="#text-cash-1"'),
        ("[a](slides.pdf)", '<a href="data:application/pdf;base64,UERG" download="slides.pdf">'),
        ("![A *b*](my%20pictures/a.png)", '<img src="data:image/png;base64,UE5H" alt="A b">'),
        ("[a](mailto:a@example.org)", '<a href="mailto:a@example.org">'),
        ("See www.example.org.", '<a href="http://www.example.org">www.example.org</a>.'),
        ("[a](./glossary.md#cash)", 'popovertarget="term-cash">a</button>'),
        ("A[^x]\n\n[^x]: B[^x] *c*", "[1]</button></sup> <em>c</em></p>"),
        ("> [!TIP]\n> A", '<p class="markdown-alert-title">Tip</p>'),
        ("- [x] Read", 'type="checkbox" checked=""'),
        ("A :warning: at 10:30:00 :nothing:", "A ⚠ at 10:30:00 :nothing:"),
        ("$a<b_1$", "<mi>a</mi><mo>&lt;</mo><msub><mi>b</mi><mn>1</mn></msub>"),
        ("$`x`$", 'display="inline"><mrow><mi>x</mi></mrow>'),
        ("$$\n\\frac{A}{E}\n$$", 'display="block"><mrow><mfrac>'),
        ("```math\n\\text{<b>}\n```", "<mtext>&lt;b&gt;</mtext>"),
        ("$5 to $9, $5-$9, ($bn) or ($bn)", "$5 to $9, $5-$9, ($bn) or ($bn)"),
        (
            "```\n<!-- lab\n<!-- not in the site -->\n```\nLast",
            "site --&gt;\n</code></pre>\n<p>Last",
        ),
        ("```console\nbankrun run\n```", "bankrun run\n</code>"),
        ("<div>1 <![2</div>", "<div>1 &lt;![2</div>"),
        ("<!--Map-->", '<figure id="map">'),
        ("A <!-- my note --> --> B", "<p>A  --&gt; B</p>"),
        ("| Cash |\n|-|\n| __6__ |", '<tr data-position="[1]" data-answer="[true]">'),
    ],
)
def test_what_github_renders_is_in_the_page(markdown, html):
    assert html in body(markdown)


@pytest.mark.parametrize(
    "question",
    [
        "- A <!-- no. -->\n- B <!--yes: *Why* [so]. -->",
        "1. A <!-- NO -->\n2. B <!-- Yes, *Why*\n   [so]. -->",
        "* A <!-- No. -->\n\n* B\n  <!-- Yes. *Why* [so]. -->",
    ],
)
def test_a_question_may_be_written_in_any_way_and_its_replies_are_markdown(question):
    page = body("[so]: https://example.org", before=question)
    assert re.findall('data-verdict="(.*?)"', page) == ["No", "Yes"]
    assert re.search(r'<template><em>Why</em>\s<a href="https://example.org">so</a>\.', page)


@pytest.mark.parametrize(
    ("markdown", "line", "message"),
    [
        ("- A <!-- Yes. -->\n- B", 2, "end this choice with one reply"),
        ("- A <!-- Right. -->\n- B <!-- Wrong. -->", 1, "end this choice with one reply"),
        ("- A <!-- Yes. --> <!-- No. -->\n- B <!-- No. -->", 1, "with one reply"),
        ("- A <!-- No. -->\n- B <!-- No. -->", 1, "starts with Yes"),
        ("- A <!-- Yes. -->\n* B <!-- No. -->", 1, "one list of two or more"),
        ("- A <!-- No. -->\n- B <!-- Yes. Why.", 2, "ends with -->"),
        ("- A <!— Yes. —>\n- B <!— No. —>", 1, "opens with <!--"),
        ("- A <-- Yes. -->\n- B <-- No. -->", 1, "opens with <!--"),
        ("- A <!-- Yes. a --> b -->\n- B <!-- No. -->", 1, "the rest would show"),
        ("- [x] A <!-- Yes. -->\n- [ ] B <!-- No. -->", 1, "a tick box"),
        ("- [A](#cash) <!-- Yes. -->\n- B <!-- No. -->", 1, "cannot hold a link"),
        ("- A <!-- No. -->\n- B <!-- Yes.\n  [c](lost.pdf) -->", 3, "no such file"),
        ("a) A\nb) B <!-- Yes. -->", 2, "a reply ends an item of a list"),
        ("A\n\n<!-- my note\n\nB", 3, "<!-- is not closed"),
        ("<!-- my note\n\nB\n\n<!-- map -->", 1, "runs on into the next"),
        ("<details>\n<summary>A</summary>\n\nB", 1, "<details> is not closed"),
        ("<details>\n<summary>A\n\nB\n\n</details>", 2, "<summary> is not closed"),
        ("<details>\n\nB </details>", 3, "on a line of its own"),
        ("A\n\n</details>", 3, "closes nothing"),
        ("A\nB <b>C", 2, "<b> is not closed"),
        ("<div>\nA\n<script>b()</script></div>", 3, "cannot hold <script>"),
        ("Dear <name>", 1, "`backticks`"),
        ('<p style="display: none">A</p>', 1, "cannot hold `style`"),
        ("> " * 200 + "A", 1, "nested more than 50"),
        ("A\nB [c](3.md)", 2, "3.md is not among the pages"),
        ("| A |\n|-|\n| B |\n| [c](lost.pdf) |", 4, "no such file"),
        ("[a](../private.txt)", 1, "outside the lesson's folder"),
        ("[a](javascript:b())", 1, "starts with https://"),
        ("[a](<2 own.md#part-too>)", 1, "Did you mean 'part-two'"),
        ("[a](glossary.md#equty)", 1, "Did you mean 'equity'"),
        ("![a](https://example.org/a.png)", 1, "nothing from the web"),
        ("![a](slides.pdf)", 1, "must be a PNG"),
        ("```mermaid\ngraph\n```", 1, "cannot draw mermaid"),
        ("A\n$\\nosuch{b}$", 2, "Check its LaTeX"),
        ("$x^$", 1, "Check its LaTeX"),
        ("A[^1]\n\n<!-- not in the site -->\n\n[^1]: B", 1, "Move it up"),
        ("<!-- not in site -->\nMarks", 1, "Did you mean <!-- not in the site -->"),
        ("A <!-- not in the site --> Marks", 1, "on a line of its own"),
        ("<!-- map -->\n<!-- map -->", 2, "one map"),
        ("<!-- solo game -->", 1, "a file with no lab"),
        ("| cash |\n|-|\n| **6** |", 1, "Did you mean 'Cash'"),
    ],
)
def test_what_a_page_cannot_hold_is_refused_with_its_line(markdown, line, message):
    where = rf"1\.md, line {FIRST_LINE_AFTER + line - 1}: "
    with pytest.raises(InputError, match=f"{where}.*{re.escape(message)}"):
        body(markdown)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"before": "<!-- map -->"}, "line 3: .*after its lab"),
        ({"lab": f"<details>\n\n{LAB}\n\n</details>"}, "line 8: start the lab at the left margin"),
        ({"lab": ""}, "line 3: a reply needs a page with a lab"),
        ({"lab": LAB.replace("6]", "6], help: '[a](lost.pdf)'")}, "line 10: .*no such file"),
    ],
)
def test_a_fault_in_or_around_the_lab_is_refused_with_its_line(parts, message):
    with pytest.raises(InputError, match=message):
        body(**parts)


def test_front_matter_is_refused():
    Path("course/1.md").write_text("---\nanswer: 3\n---\n")
    assert "1.md, line 1: a page has no front matter" in refusal("lessons", "course")


def test_text_that_is_not_for_the_site_stays_out_and_is_not_checked():
    page = body("<!-- Not in the site -->\n\nMarks <x> [a](b)\n\n<!-- back in the site -->\nEnd")
    assert "Marks" not in page
    assert "<p>End</p>" in page


def test_a_lab_without_a_prediction_is_built_with_a_warning():
    write(before="- Sells\n- Holds")
    done = invoke("lessons", "course/1.md", "--out", "page.html")
    assert done.exit_code == 0
    assert "line 6: no prediction comes before the lab" in " ".join(done.stderr.split())


def test_the_folders_own_glossary_explains_its_terms_and_sliders():
    Path("course/glossary.md").write_text(
        "# Terms\n### Cash\nCoins, not [gilts](#gilt).\n### Gilt\nUK"
    )
    page = body("[a](glossary.md#cash) [b](glossary.md#bond)")
    assert page.count("Coins, not") == 2
    assert "<p>UK</p>" in page
    assert "A loan to a government" in page
    assert "pay out at once" not in page


def test_a_fault_in_the_last_page_stops_the_build_before_any_run(monkeypatch):
    monkeypatch.setattr(runs, "run", pytest.fail)
    monkeypatch.setattr(links, "MAX_FILE_BYTES", 5)
    write()
    Path("course/3.md").write_text("[a](slides.pdf)\n[b](slides.pdf)")
    assert re.search(
        "3.md, line 2: .*past the limit", refusal("lessons", "course", "--out", "site")
    )
    assert not Path("site").exists()
