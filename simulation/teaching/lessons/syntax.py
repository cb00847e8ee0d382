"""A parser for Markdown as GitHub reads it: markdown-it, its plugins, and three inline rules."""

import re
from collections.abc import Callable, Sequence

from markdown_it import MarkdownIt
from markdown_it.renderer import RendererHTML
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin
from mdit_py_plugins.footnote import footnote_plugin
from mdit_py_plugins.front_matter import front_matter_plugin
from mdit_py_plugins.gfm_autolink import gfm_autolink_plugin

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


PARSER = (
    _Parser("gfm-like2", {"linkify": False, "maxNesting": 100})
    .use(gfm_autolink_plugin)
    .use(footnote_plugin, inline=False, move_to_end=False)
    .use(front_matter_plugin)
    .use(dollarmath_plugin, allow_labels=False, allow_blank_lines=False)
)
PARSER.inline.ruler.at("math_inline", _rule("math_inline", _MATH))
PARSER.inline.ruler.push("emoji", _rule("emoji", _EMOJI))
PARSER.inline.ruler.push("broken_comment", _rule("broken_comment", _BROKEN_COMMENT))

_RENDERER = RendererHTML(PARSER)


def render_token(tokens: Sequence[Token], index: int) -> str:
    """The HTML of one token, which may depend on its neighbours."""
    render = _RENDERER.rules.get(tokens[index].type, _RENDERER.renderToken)
    return render(tokens, index, PARSER.options, {})
