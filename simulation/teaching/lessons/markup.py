"""From a lesson's text to the HTML of its page.

A lesson is ordinary Markdown, so that it reads well anywhere. A page makes four things interactive:

    - A choice <!-- Yes. Why. -->       a list in which each item has a reply, Yes or No
    | Threshold | … |       a table headed by a slider, whose rows can be played; a bold row
                            in <details> answers an exercise
    <!-- map -->            the results of the runs that the reader has tried
    [cash](glossary.md#cash)            a definition that pops up, as a footnote does
"""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from difflib import get_close_matches
from html import escape

from ...errors import InputError
from .lesson import MAP, Lesson, anchor_of
from .links import ANCHOR_PREFIX, Links
from .markdown import EMPTY_TAGS, Node

Content = Iterable[Node | str]

_TERM = re.compile(r'\(?<button class="term".*?</button>[.,:;?)]*', re.DOTALL)


class Markup:
    """Renders the texts of one page, and notes what they use."""

    def __init__(self, lesson: Lesson, site: Mapping[str, Lesson] | None = None) -> None:
        self.lesson = lesson
        self.links = Links(lesson, site or {})
        self._cards: dict[str, tuple[str, Content]] = {}
        """The title and the text of each term and footnote that was used, by its popover's id."""
        self._notes: list[int] = []

    def html(self, content: Content) -> str:
        return _TERM.sub(r'<span class="whole">\g<0></span>', self._all(content))  # on one line

    def definitions(self) -> str:
        """A popover for each term and footnote that was used, and for those that they use."""
        done: dict[str, str] = {}
        while missing := sorted(self._cards.keys() - done.keys()):
            done |= {name: self.popover(name, *self._cards[name]) for name in missing}
        return "\n".join(done.values())

    def popover(self, name: str, title: str, content: Content) -> str:
        close = _tag("button", {"popovertarget": name, "aria-label": "Close"}, "×")
        inner = f"<b>{escape(title)}</b>{self.html(content)}{close}"
        return _tag("aside", {"popover": "", "id": name, "aria-label": title}, inner)

    def _all(self, content: Content) -> str:
        return "".join(escape(n, False) if isinstance(n, str) else self._one(n) for n in content)

    def _one(self, node: Node) -> str:
        match node.tag:
            case "comment":
                return '<figure id="map"></figure>' if node.words == MAP else ""
            case "reply":
                raise node.fault("a reply ends an item of a list. Move it there, or reword it.")
            case "footnote" if node.note:
                return self._footnote(node.note)
            case "a" if "href" in node.attributes:
                return self._link(node)
            case "img":
                source = self.links.image(node)
                return self._element(node, {"src": source, "alt": node.attributes.get("alt", "")})
            case "input":
                return self._element(node, {"aria-label": "Done"})
            case "ul" | "ol" if _is_question(node):
                return self._question(node)
            case "table":
                return self._table(node)
        return self._element(node)

    def _element(self, node: Node, more: Mapping[str, str] = {}, inner: str | None = None) -> str:
        attributes = {**node.attributes, **more}
        if anchor := anchor_of(node):
            attributes["id"] = ANCHOR_PREFIX + anchor
            attributes.pop("name", None)
        return _tag(node.tag, attributes, self._all(node.children) if inner is None else inner)

    def _link(self, link: Node) -> str:
        if not (anchor := self.links.term(link)):
            return self._element(link, self.links.link(link))
        term, name = self.lesson.terms[anchor], f"term-{anchor}"
        self._cards[name] = term.name, term.meaning
        return _tag("button", {"class": "term", "popovertarget": name}, self._all(link.children))

    def _footnote(self, note: Node) -> str:
        if id(note) not in self._notes:
            self._notes.append(id(note))
        number = self._notes.index(id(note)) + 1
        name, title = f"note-{number}", f"Note {number}"
        self._cards[name] = title, note.children
        attributes = {"class": "link", "popovertarget": name, "aria-label": title}
        return f"<sup>{_tag('button', attributes, f'[{number}]')}</sup>"

    def _question(self, question: Node) -> str:
        items = question.parts("li")
        replies = [_reply_to(item) for item in items]
        if len(items) < 2 or "Yes" not in [reply.attributes["verdict"] for reply in replies]:
            raise question.fault(
                "a question is one list of two or more choices, and the reply to a right one "
                "starts with Yes."
            )
        choices = "".join(map(self._choice, items, replies))
        return self._element(question, {"class": "choices"}, choices)

    def _choice(self, item: Node, reply: Node) -> str:
        """Its words without their paragraphs, since they go in a button, and its unseen reply."""
        words = "".join(
            self._all(part.children if isinstance(part, Node) and part.tag == "p" else [part])
            for part in _without(reply, item).children
        )
        inner = f"{words.strip()}<template>{self._all(reply.children)}</template>"
        return self._element(item, {"data-verdict": reply.attributes["verdict"]}, inner)

    def _table(self, table: Node) -> str:
        """A wide table scrolls sideways. With no button in it, the keyboard needs a stop for it."""
        stop = {} if self._mark_runs(list(table.find("tr"))) else {"tabindex": "0"}
        return _tag("div", {"class": "table", **stop}, self._element(table))

    def _mark_runs(self, rows: list[Node]) -> bool:
        """If a slider heads the table, give each row its position of the sliders."""
        if not (lab := self.lesson.lab) or len(rows) < 2:
            return False
        labels = [slider.label for slider in lab.sliders]
        first, *_ = header = [cell.text for cell in rows[0].parts("th", "td")] or [""]
        if first not in labels:
            if meant := get_close_matches(first.capitalize(), labels, cutoff=0.85):
                raise rows[0].fault(f"no slider is called '{first}'. Did you mean '{meant[0]}'?")
            return False
        for row in rows[1:]:
            written = row.parts("th", "td")
            cells = dict(zip(header, (cell.text for cell in written), strict=False))
            try:
                position = lab.position_of(cells)
            except InputError as error:
                raise row.fault(str(error)) from None
            row.attributes["data-position"] = json.dumps(position)
            if any(bold for cell in written[:1] for bold in cell.find("strong", "b")):
                # A slider that the table leaves out may stand anywhere.
                row.attributes["data-answer"] = json.dumps([label in cells for label in labels])
        return True


def _is_question(listing: Node) -> bool:
    """Whether an item has a reply, or each has a comment that is likely meant as one."""
    items = [_comments(item) for item in listing.parts("li")]
    has_reply = any(comment.tag == "reply" for comments in items for comment in comments)
    return has_reply or (len(items) > 1 and all(items))


def _comments(item: Node) -> list[Node]:
    """Those of the item itself, and not of a list within it."""
    return [node for part in (item, *item.parts("p")) for node in part.parts("reply", "comment")]


def _reply_to(item: Node) -> Node:
    replies = [comment for comment in _comments(item) if comment.tag == "reply"]
    if len(replies) != 1:
        raise item.fault("end this choice with one reply: <!-- Yes. Why. --> or <!-- No. Why. -->.")
    choice = _without(replies[0], item)
    if "-->" in choice.text:
        raise item.fault("a reply ends at its first -->, so the rest would show. Reword it.")
    if any(choice.find("a", "footnote", "input", "details", "reply")):
        raise item.fault(
            "a choice is a button, so it cannot hold a link, a footnote, a tick box or another "
            "question. Move that to the question or the reply."
        )
    return replies[0]


def _without(unwanted: Node, node: Node) -> Node:
    kept = [child for child in node.children if child is not unwanted]
    return replace(
        node, children=[n if isinstance(n, str) else _without(unwanted, n) for n in kept]
    )


def _tag(name: str, attributes: Mapping[str, str], inner: str) -> str:
    written = "".join(f' {key}="{escape(value)}"' for key, value in attributes.items())
    return f"<{name}{written}>" + ("" if name in EMPTY_TAGS else f"{inner}</{name}>")
