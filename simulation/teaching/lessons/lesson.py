"""A lesson: its text on either side of its lab."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property
from pathlib import Path

from ...errors import warn
from .glossary import Term, glossary
from .lab import Lab, read_lab
from .markdown import HIDE, SHOW, Node, read_markdown

MAP, _SOLO_GAME = "map", "solo game"
_LAB = re.compile(r"\s*lab(?=\s*\n|\s*$|\s+\w+:|\s+{)", re.IGNORECASE)


@dataclass(frozen=True)
class Lesson:
    title: str
    """As plain text."""
    before: Node
    """The text that leads up to the prediction."""
    lab: Lab | None = None
    after: Node | None = None
    """The text that waits until the run has been played."""
    terms: Mapping[str, Term] = field(default_factory=glossary, repr=False)

    @property
    def is_solo_game(self) -> bool:
        """Whether a site has the solo game in place of this page's text."""
        return any(node.words == _SOLO_GAME for node in self.before.find("comment"))

    @property
    def runs(self) -> int:
        """One for each position of the sliders."""
        return len(self.lab.positions) if self.lab else 0

    @cached_property
    def anchors(self) -> list[str]:
        """The places in the text to which a link may lead."""
        nodes = [node for text in (self.before, self.after) if text for node in text.find()]
        return [name for node in nodes if (name := anchor_of(node))]


def anchor_of(node: Node) -> str:
    return node.attributes.get("id") or node.attributes.get("name", "")


def read_lesson(path: Path, rules: Sequence[Path] = ()) -> Lesson:
    """A page of Markdown, which may have no lab."""
    text = read_markdown(path)
    title = next((heading.text for heading in text.find("h1")), "") or path.stem
    comment = _lab_comment(text)
    _require_markers_in_place(text, comment)
    if not comment:
        return Lesson(title, text, terms=glossary(path.parent))
    at = text.children.index(comment)
    before = replace(text, children=text.children[:at])
    after = replace(text, children=text.children[at + 1 :])
    lab = read_lab(_LAB.sub("", comment.attributes["comment"], count=1), comment, rules)
    if not any(before.find("reply")):
        fault = comment.fault(
            "no prediction comes before the lab, so the text after it is open from the start. "
            "For one, end each item of a list with <!-- Yes. Why. --> or <!-- No. Why. -->."
        )
        warn("%s", fault)
    return Lesson(title, before, lab, after, glossary(path.parent))


def _lab_comment(text: Node) -> Node | None:
    labs = [node for node in text.find("comment") if _LAB.match(node.attributes["comment"])]
    if labs[1:]:
        raise labs[1].fault("a lesson has one lab. Move this one to a file of its own.")
    if labs and labs[0] not in text.parts():
        raise labs[0].fault("start the lab at the left margin, outside any list or <details>.")
    return labs[0] if labs else None


def _require_markers_in_place(text: Node, lab: Node | None) -> None:
    """Refuse a comment that is meant to do something, and would do nothing."""
    has_map = False
    for node in text.find("comment"):
        meant = get_close_matches(node.words, [MAP, _SOLO_GAME, HIDE, SHOW], n=1, cutoff=0.8)
        if meant and node.words not in meant:
            raise node.fault(f"this comment does nothing. Did you mean <!-- {meant[0]} -->?")
        if node is not lab and "config:" in node.words and "sliders:" in node.words:
            raise node.fault("this looks like a lab. Open it with <!-- lab on a line of its own.")
        if node.words == _SOLO_GAME and lab:
            raise node.fault("the solo game takes a whole page. Move it to a file with no lab.")
        if node.words == MAP:
            if has_map or not lab or node.line < lab.line:
                raise node.fault("a lesson has one map, which comes after its lab.")
            has_map = True
    if not lab and (reply := next(text.find("reply"), None)):
        raise reply.fault("a reply needs a page with a lab. Add one, or reword this comment.")
