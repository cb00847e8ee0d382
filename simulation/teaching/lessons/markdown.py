"""GitHub's Markdown, and the HTML within it, as one tree whose nodes know their file and line.

markdown-it parses the text, with its plugins and three inline rules of ours. Whatever the tree
cannot hold is refused, so that nothing is lost on the way to a page.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from html import unescape
from html.parser import HTMLParser
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markdown_it import MarkdownIt
from markdown_it.renderer import RendererHTML
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.footnote import footnote_plugin
from mdit_py_plugins.front_matter import front_matter_plugin
from mdit_py_plugins.gfm_autolink import gfm_autolink_plugin
from rich.emoji import Emoji

from ...errors import InputError
from ...text import decode, read_bytes

MAX_BYTES = 200_000
HEADINGS = "h1", "h2", "h3", "h4", "h5", "h6"
EMPTY_TAGS = "br", "hr", "img", "input", "wbr"
HIDE, SHOW = "not in the site", "back in the site"

_TAGS = {
    *HEADINGS,
    *("a", "abbr", "b", "blockquote", "br", "caption", "cite", "code", "dd", "del", "details"),
    *("dfn", "div", "dl", "dt", "em", "figcaption", "figure", "hr", "i", "img", "ins", "kbd"),
    *("li", "mark", "ol", "p", "pre", "q", "s", "samp", "small", "span", "strong", "sub"),
    *("summary", "sup", "table", "tbody", "td", "tfoot", "th", "thead", "tr", "ul", "var", "wbr"),
}
_ATTRIBUTES = {
    *("align", "alt", "colspan", "dir", "height", "href", "id", "lang", "name", "open"),
    *("rowspan", "src", "start", "title", "width"),
}
_DIAGRAMS = "mermaid", "geojson", "topojson", "stl"
_MOST_DEPTH = 50
_REPLY = re.compile(r"\s*(yes|no)\b[.,:;!]?\s*", re.IGNORECASE)


_MATH = r"(?<![\w$])(?P<mark>\$\$|\$(?!\s))`?(?P<text>[^$]+?)`?(?:(?<=\S)|(?=\$\$))(?P=mark)(?!\w)"
"""$x$, $`x`$ or $$x$$. Neither "$5 to $9" nor "($bn) and ($bn)" is an equation."""
_EMOJI = r"(?<!\w)(?P<text>:[a-z\d_+-]+:)(?!\w)"
_BROKEN_COMMENT = r"(?i)<!--|< ?!? ?[-–—]+\s*(?:yes|no)\b"
"""Where it is not HTML, this is a comment or a reply that would show as text."""


def _rule(kind: str, pattern: str) -> Callable[[StateInline, bool], bool]:
    """A rule that makes a token of this kind, from the pattern's groups `mark` and `text`."""
    match = re.compile(pattern).match

    def rule(state: StateInline, silent: bool) -> bool:
        if not (found := match(state.src, state.pos, state.posMax)):
            return False
        if not silent:
            token, groups = state.push(kind, "", 0), found.groupdict()
            token.markup, token.content = groups.get("mark", ""), groups.get("text", "")
        state.pos = found.end()
        return True

    return rule


class _Parser(MarkdownIt):
    def validateLink(self, url: str) -> bool:
        """A link that a page cannot follow is refused later, and not left as text."""
        return True


_PARSER = (
    _Parser("gfm-like2", {"linkify": False, "maxNesting": 100})
    .use(gfm_autolink_plugin)
    .use(footnote_plugin, inline=False, move_to_end=False)
    .use(front_matter_plugin)
    .use(dollarmath_plugin, allow_labels=False, allow_blank_lines=False)
)
_PARSER.inline.ruler.at("math_inline", _rule("math_inline", _MATH))
_PARSER.inline.ruler.push("emoji", _rule("emoji", _EMOJI))
_PARSER.inline.ruler.push("broken_comment", _rule("broken_comment", _BROKEN_COMMENT))

_RENDERER = RendererHTML(_PARSER)


@dataclass
class Node:
    """An element of HTML or MathML, or one of three more: a `comment`, a `reply` to a choice (a
    comment that opens with yes or no), and a `footnote` at the place where it is cited."""

    tag: str
    file: Path = field(compare=False)
    line: int
    attributes: dict[str, str] = field(default_factory=dict)
    children: list["Node | str"] = field(default_factory=list)
    note: "Node | None" = field(default=None, compare=False, repr=False)
    """The text of a footnote."""

    @property
    def text(self) -> str:
        """What a reader sees, as plain text on one line."""
        return " ".join("".join(self._strings()).split())

    @property
    def words(self) -> str:
        """A comment in lower case, with single spaces."""
        return " ".join(self.attributes.get("comment", "").lower().split())

    def parts(self, *tags: str) -> list["Node"]:
        """The children with these tags, or with any."""
        nodes = [child for child in self.children if isinstance(child, Node)]
        return [node for node in nodes if not tags or node.tag in tags]

    def find(self, *tags: str) -> Iterator["Node"]:
        """The descendants with these tags, or with any."""
        for node in self.parts():
            if not tags or node.tag in tags:
                yield node
            yield from node.find(*tags)

    def fault(self, message: str) -> InputError:
        return InputError(f"{self.file}, line {self.line}: {message}")

    def _strings(self) -> Iterator[str]:
        for child in self.children:
            if isinstance(child, str):
                yield child
            elif child.tag != "reply":
                yield from child._strings()


def read_markdown(file: Path) -> Node:
    return parse(decode(read_bytes(file, MAX_BYTES), str(file)), file)


def parse(text: str, file: Path, line: int = 1) -> Node:
    """The tree of a text that starts at this line. Each heading has the `id` that GitHub gives."""
    root, definitions = Node("article", file, line), {}
    builder = _Builder(root, definitions)
    builder.add(_PARSER.parse(text, definitions), line)
    builder.require_closed(root)
    for citation in (node for tree in (root, *builder.notes.values()) for node in tree.find()):
        if citation.tag == "footnote":
            citation.note = builder.notes.get(citation.attributes["label"])
            if not citation.note:
                raise citation.fault(f"this footnote's text is below <!-- {HIDE} -->. Move it up.")
    seen: list[str] = []
    for heading in root.find(*HEADINGS):
        name = anchor(heading.text)
        heading.attributes.setdefault("id", f"{name}-{seen.count(name)}".removesuffix("-0"))
        seen.append(name)
    return root


def anchor(heading: str) -> str:
    """A heading's name in an address, as GitHub spells it."""
    return re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")


def literal(text: str) -> str:
    """Markdown that reads as exactly this text."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(text.split()))


class _Builder(HTMLParser):
    """Reads each token as HTML, so that Markdown's tags and the author's own nest in one tree."""

    def __init__(self, root: Node, definitions: dict[str, Any]) -> None:
        super().__init__()
        self.open = [root]
        self.definitions = definitions
        """The parser's record of the text's reference links and footnotes."""
        self.notes: dict[str, Node] = {}
        self.line = root.line
        """Where the present token starts."""
        self.is_raw = False
        """Whether the present token is HTML that the author wrote."""
        self.is_hidden = False

    def add(self, tokens: Sequence[Token], first_line: int) -> None:
        for index, token in enumerate(tokens):
            if token.map:
                self.line = first_line + token.map[0]
            self.is_raw = token.type in {"html_block", "html_inline"}
            if token.type == "inline":
                self.add(token.children or [], self.line)
            elif self.is_raw:
                self._read(token.content)
            elif not self.is_hidden and not self._add_without_html(token):
                render = _RENDERER.rules.get(token.type, _RENDERER.renderToken)
                self._read(render(tokens, index, _PARSER.options, {}))
            if not token.block:
                self.line += token.content.count("\n") + token.type.endswith("break")

    def require_closed(self, parent: Node) -> None:
        if (last := self.open[-1]) is not parent:
            raise last.fault(f"<{last.tag}> is not closed. Add </{last.tag}> where it ends.")

    def _add_without_html(self, token: Token) -> bool:
        """Add or refuse a token that is more than its HTML. False for any other."""
        here, language = self._node(""), token.info.strip().lower() * (token.type == "fence")
        if token.type == "front_matter":
            raise here.fault("a page has no front matter. Remove it, and give the title after a #.")
        if token.type == "broken_comment":
            raise here.fault("a comment opens with <!-- and ends with -->, in one paragraph.")
        if language in _DIAGRAMS:
            raise here.fault(f"a page cannot draw {language}. Save it as an image, and show that.")
        if token.type.startswith("math") or language == "math":
            self.open[-1].children.append(_equation(token, here))
        elif token.type == "emoji":
            self.handle_data(Emoji.replace(token.content))
        elif token.type == "footnote_ref":
            self.open[-1].children.append(self._node("footnote", label=token.meta["label"]))
        elif token.type == "footnote_reference_open":
            self.open.append(self.notes.setdefault(token.meta["label"], self._node("note")))
        elif token.type == "footnote_reference_close":
            self.handle_endtag("note")
        else:
            return False
        return True

    def _read(self, html: str) -> None:
        self.feed(html.replace("<![", "&lt;!["))  # on which HTMLParser may raise
        if self.rawdata.startswith("<") and not self.is_hidden:
            end = "-->" if self.rawdata.startswith("<!--") else ">"
            raise self._node("").fault(f"{self.rawdata.split()[0]} is not closed. Add {end}.")
        self.close()
        self.reset()

    def _node(self, tag: str, /, **attributes: str) -> Node:
        return Node(tag, self.open[0].file, self.line + self.getpos()[0] - 1, attributes)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if self.is_hidden:
            return
        node = self._node(tag, **{name: value or "" for name, value in attrs})
        if self.is_raw and tag not in _TAGS:
            raise node.fault(f"a page cannot hold <{tag}>. Remove it, or put it in `backticks`.")
        if self.is_raw and (unknown := sorted(node.attributes.keys() - _ATTRIBUTES)):
            raise node.fault(f"a page cannot hold `{unknown[0]}` in <{tag}>. Remove it.")
        if len(self.open) > _MOST_DEPTH:
            raise node.fault(f"this is nested more than {_MOST_DEPTH} deep. Make it flatter.")
        self.open[-1].children.append(node)
        if tag not in EMPTY_TAGS:
            self.open.append(node)

    def handle_endtag(self, tag: str) -> None:
        if self.is_hidden or tag in EMPTY_TAGS:
            return
        if self.is_raw and self.open[-1].tag != tag and tag not in {n.tag for n in self.open[1:]}:
            raise self._node(tag).fault(f"</{tag}> closes nothing. Remove it, or add <{tag}>.")
        if self.is_raw and self.open[-1].tag in {"p", "li"} - {tag}:
            raise self._node(tag).fault(
                f"</{tag}> is within a <{self.open[-1].tag}>. Put it on a line of its own, after "
                "the end of that paragraph or list."
            )
        self.require_closed(next((n for n in self.open[::-1] if n.tag == tag), self.open[0]))
        if len(self.open) == 1:
            raise self._node(tag).fault(f"a </{tag}> above ends this text early. Remove it.")
        self.open.pop()

    def handle_data(self, data: str) -> None:
        if not self.is_hidden:
            self.open[-1].children.append(data)

    def handle_comment(self, data: str) -> None:
        node = self._node("comment", comment=data)
        if node.words in {HIDE, SHOW}:
            if len(self.open) > 1:
                raise node.fault(
                    f"put <!-- {node.words} --> on a line of its own, in no <details>."
                )
            self.is_hidden = node.words == HIDE
        elif not self.is_hidden:
            if "<!--" in data:
                raise node.fault("this comment runs on into the next one. End it with -->.")
            if verdict := _REPLY.match(data):
                node.tag, node.attributes["verdict"] = "reply", verdict[1].capitalize()
                reply = _Builder(node, self.definitions)
                tokens = _PARSER.parseInline(data[verdict.end() :], self.definitions)
                reply.add(tokens, node.line + verdict[0].count("\n"))
                reply.require_closed(node)
            self.open[-1].children.append(node)


def _equation(token: Token, here: Node) -> Node:
    """LaTeX as MathML, which browsers draw with no script."""

    def as_node(element: Element) -> Node:
        text = unescape(element.text or "")
        if re.match(r"\\[a-zA-Z]", text) or "href" in element.attrib:
            raise ValueError(text)  # a command that the converter does not know, or a link
        children = [text, *map(as_node, element)]
        return Node(element.tag, here.file, here.line, element.attrib, children)

    display = "inline" if token.markup == "$" else "block"
    try:
        return as_node(convert_to_element(token.content, display=display))
    except Exception:  # the converter's errors have no base class of their own
        raise here.fault(
            f"the equation {token.content.strip()[:40]} cannot be drawn. Check its LaTeX, or "
            "write \\$ for a dollar sign."
        ) from None
