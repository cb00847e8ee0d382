"""The glossary, which also explains each slider by the config key that it moves."""

from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files
from pathlib import Path

from .markdown import HEADINGS, Node, read_markdown

BUNDLED = Path(str(files("bankrun.lessons")))
"""docs/lessons, wherever it is installed."""
GLOSSARY = "glossary.md"


@dataclass(frozen=True)
class Term:
    name: str
    meaning: list[Node] = field(default_factory=list)
    keys: list[str] = field(default_factory=list)
    """The config keys and kinds of event that go by this name."""


def glossary(folder: Path = BUNDLED) -> dict[str, Term]:
    """Each term by its anchor. Those of the folder's own glossary take the place of ours."""
    has_own = folder != BUNDLED and (folder / GLOSSARY).is_file()
    return _bundled_terms() | (_terms(folder / GLOSSARY) if has_own else {})


def term_for(key: str) -> str | None:
    """The anchor of the term for a kind of event, or for the end of a key such as market.slope."""
    word = key.rpartition(".")[2]
    return next((anchor for anchor, term in glossary().items() if word in term.keys), None)


@cache
def _bundled_terms() -> dict[str, Term]:
    return _terms(BUNDLED / GLOSSARY)


def _terms(file: Path) -> dict[str, Term]:
    """Each heading with the text below it."""
    terms, term = {}, Term("")
    for node in read_markdown(file).parts():
        if node.tag in HEADINGS:
            terms[node.attributes["id"]] = term = Term(node.text)
        elif node.text.startswith("In a config:"):
            term.keys.extend(code.text for code in node.find("code"))
        else:
            term.meaning.append(node)
    return {anchor: term for anchor, term in terms.items() if term.meaning}
