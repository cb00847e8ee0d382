"""What the site adds to the pages, which stay plain Markdown so that they read well without it.

| In a page                                | In the site                                   |
| ---------------------------------------- | --------------------------------------------- |
| Code: [`name`](path.py), alone on a line | The source of that function, class or method. |
| <!-- commands -->                        | Every command with its options.               |
| <!-- api MODULE -->                      | Every public name of the module.              |
| <!-- keys CLASS -->, and its tables      | The keys, as entries that the search finds.   |
| The links of a page of contents          | The sidebar.                                  |
"""

import ast
import re
import textwrap
from functools import cache
from pathlib import Path
from typing import Any

from api_reference import api_reference
from command_reference import command_reference
from config_keys import TABLE
from sphinx.application import Sphinx
from sphinx.util import logging

CODE = re.compile(r"^Code: \[`([\w.]+)`\]\((\S+\.py)\)\.?$", re.MULTILINE)
GENERATED = re.compile(r"^<!-- (?:commands|api (\S+)) -->$", re.MULTILINE)
PAGE_LINK = re.compile(r"^(?:\||-|\d+\.) .*?\]\((\w[\w/-]*)\.(?:md|ipynb)\)", re.MULTILINE)
CONTENTS = "index", "lessons/README"


def source_of(name: str, path: Path) -> str:
    """The definition of `name` in the file, with its docstrings cut to their first paragraph."""
    text = path.read_text("utf-8")
    node: Any = ast.parse(text)
    for part in name.split("."):
        node = {getattr(child, "name", None): child for child in node.body}[part]
    code = textwrap.dedent("\n".join(text.splitlines()[node.lineno - 1 : node.end_lineno]))
    return re.sub(r'"""(.*?)"""', _first_paragraph, code, flags=re.DOTALL)


def _first_paragraph(docstring: re.Match[str]) -> str:
    return '"""' + docstring[1].partition("\n\n")[0] + '"""'


def indexed(tables: re.Match[str]) -> str:
    keys = dict.fromkeys(re.findall(r"^\| `(\w+)`", tables[0], re.MULTILINE))
    entries = "".join(f"   !single: {key}\n" for key in keys)
    # The entries lead to whatever follows them, so that must not be the comment, which has no id.
    without_comment = tables[0].partition("\n")[2]
    return f"```{{eval-rst}}\n.. index::\n{entries}```\n{without_comment}"


def toctree(pages: list[str], caption: str = "") -> str:
    options = [":hidden:", f":caption: {caption}"] if caption else [":hidden:"]
    return "\n".join(["", "```{toctree}", *options, "", *dict.fromkeys(pages), "```", ""])


def sidebar(text: str) -> str:
    """The first page that each row or list item links to, under the heading above it."""
    _, *parts = re.split(r"^##+ (.*)", text, flags=re.MULTILINE)
    if not parts:
        return toctree(re.findall(r"\]\((\w[\w-]*)\.md\)", text))
    sections = zip(parts[::2], map(PAGE_LINK.findall, parts[1::2]), strict=True)
    return "".join(toctree(pages, heading) for heading, pages in sections if pages)


def expand(app: Sphinx, page: str, source: list[str]) -> None:
    def code(link: re.Match[str]) -> str:
        path = (app.srcdir / page).parent.joinpath(link[2]).resolve()
        try:
            found = source_of(link[1], path)
        except (OSError, KeyError):
            logging.getLogger(__name__).warning(f"{link[2]} has no {link[1]}", location=page)
            return ""
        app.env.note_dependency(path)
        caption = path.relative_to(app.srcdir.parent).as_posix()
        return f"````{{code-block}} python\n:caption: '`{caption}`'\n\n{found}\n````"

    def generated(marker: re.Match[str]) -> str:
        app.env.note_reread()
        return api_reference(marker[1]) if marker[1] else command_reference()

    source[0] = GENERATED.sub(generated, CODE.sub(code, TABLE.sub(indexed, source[0])))
    if page in CONTENTS:
        source[0] += sidebar(source[0])


def without_types(app: Sphinx, what: str, name: str, *rest: Any) -> None:
    """Stop Sphinx from taking the words before a colon for a type. Ours are in annotations.

    It would do so in the first line of an attribute's docstring, and of a `Returns:` section.
    """
    lines = rest[-1]
    if lines and what in {"attribute", "property"}:
        lines[0] = f": {lines[0]}"
    if "Returns:" in lines:
        first = lines.index("Returns:") + 1
        lines[first] = re.sub(r"^ +", r"\g<0>: ", lines[first])


def check_the_index(app: Sphinx, error: Exception | None) -> None:
    """Warn of an entry that leads nowhere, which Sphinx does not notice."""
    if error or app.builder.name != "html":
        return
    read = cache(lambda page: (app.outdir / page).read_text("utf-8"))
    for page, place in set(re.findall(r'href="([\w/-]+\.html)#([^"]+)"', read("genindex.html"))):
        if f'id="{place}"' not in read(page):
            logging.getLogger(__name__).warning(f"the index has a dead link to {page}#{place}")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("source-read", expand)
    app.connect("autodoc-process-docstring", without_types, priority=400)
    app.connect("build-finished", check_the_index)
    return {"parallel_read_safe": True}
