"""A lesson as one HTML file that holds its text, its runs and the player."""

from collections.abc import Mapping, Sequence
from html import escape
from itertools import pairwise
from pathlib import Path
from string import Template
from typing import Any
from urllib.parse import quote

from ...text import printable
from ...views.pages.page import player_script, player_style, script_json
from ...views.style import STATES
from ..classroom.solo import solo_html
from .lab import Lab, Slider
from .lesson import Lesson
from .links import page_name
from .markdown import parse
from .markup import Markup

SIGNATURE = '<meta name="generator" content="bankrun lessons">'
"""Tells our pages from those that a user keeps in the same folder."""

_MEASURES = {
    "withdrawals": "Withdrawals requested",
    "sold": "Bonds sold",
    "equity": "Equity left",
    "insured_loss": "The insurance fund's loss",
    "uninsured_loss": "Uninsured depositors' loss",
}
_MOST_LETTERS = 42
"""In a line under a slider, where names wrap between words. With more, only its ends are named."""


def lesson_html(
    lesson: Lesson, runs: Sequence[dict[str, Any]], site: Mapping[str, Lesson] | None = None
) -> str:
    """`runs` are those of the lab's positions. `site` has the pages to link to, by file name."""
    if lesson.is_solo_game:
        return solo_html(head=SIGNATURE, home=page_name("README.md"))
    site = site or {}
    markup = Markup(lesson, site)
    content = f'<article id="before">{markup.html(lesson.before.children)}</article>'
    scripts = ""
    if lesson.lab and lesson.after:
        content += Template(_asset("lab.html")).substitute(
            sliders="".join(_slider(*each, markup) for each in enumerate(lesson.lab.sliders)),
            after=markup.html(lesson.after.children),
        )
        scripts = _scripts(lesson.lab, runs)
    return Template(_asset("lesson.html")).substitute(
        signature=SIGNATURE,
        title=escape(lesson.title),
        style=_asset("lesson.css") + (player_style() if lesson.lab else ""),
        menu=_menu(lesson, site),
        layout="lesson" if lesson.lab else "prose",
        content=content + _next_lesson(lesson, site),
        definitions=markup.definitions(),
        scripts=scripts,
    )


def _slider(index: int, slider: Slider, markup: Markup) -> str:
    label, names = escape(printable(slider.label)), [printable(name) for name in slider.stops]
    if sum(max(map(len, name.split(" "))) + 1 for name in names) > _MOST_LETTERS:
        names = [names[0], names[-1]]
    help_button = ""
    lesson = markup.lesson
    meaning = lesson.terms[slider.term].meaning if slider.term else []
    if meaning := meaning + parse(slider.help, lesson.before.file, slider.help_line).parts():
        help_button = (
            f'<button class="help" popovertarget="help-{index}" aria-label="About {label}">'
        )
        help_button += "?</button>" + markup.popover(f"help-{index}", slider.label, meaning)
    scale = "".join(f"<span>{escape(name)}</span>" for name in names)
    return (
        f'<div class="slider"><label for="slider-{index}">{label}</label>{help_button}'
        f'<output for="slider-{index}" aria-hidden="true"></output>'
        f'<input id="slider-{index}" type="range" max="{len(slider.stops) - 1}" disabled>'
        f'<div class="scale" aria-hidden="true">{scale}</div></div>'
    )


def _scripts(lab: Lab, runs: Sequence[dict[str, Any]]) -> str:
    data = {
        "sliders": [
            {"label": printable(slider.label), "stops": [*map(printable, slider.stops)]}
            for slider in lab.sliders
        ],
        "start": lab.start,
        "charts": lab.charts,
        "measure": _MEASURES[lab.measure],
        "colours": [state.colour for state in STATES],
        "runs": runs,
    }
    return (
        f'<script id="data" type="application/json">{script_json(data)}</script>\n'
        f"<script>{player_script()}</script>\n"
        f'<script type="module">{_asset("map.js")}\n{_asset("lesson.js")}</script>'
    )


def _menu(lesson: Lesson, site: Mapping[str, Lesson]) -> str:
    """The contents, the lessons by their numbers, the glossary and the game."""
    names = {"README.md": "Lessons", "glossary.md": "Glossary", "solo.md": "Game"}
    links = []
    for file, page in site.items():
        if page.lab or file in names:
            number, dot, _ = page.title.partition(". ")
            name = names.get(file, number if dot and number.isdigit() else page.title)
            current = ' aria-current="page"' * (page is lesson)
            title = ' title="{0}" aria-label="{0}"'.format(escape(page.title)) if page.lab else ""
            links.append(_link(file, name, title + current))
    skip = '<a class="bypass" href="#before">Skip to the text</a>'
    return f'<nav aria-label="Lessons">{skip}{"".join(links)}</nav>' if links else ""


def _next_lesson(lesson: Lesson, site: Mapping[str, Lesson]) -> str:
    files = [file for file, page in site.items() if page.lab]
    following = [after for file, after in pairwise(files) if site[file] is lesson]
    links = [_link(file, f"Next: {site[file].title} →") for file in following]
    return f"<footer>{''.join(links)}</footer>"


def _link(file: str, text: str, attributes: str = "") -> str:
    return f'<a href="{quote(page_name(file))}"{attributes}>{escape(text)}</a>'


def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text("utf-8")
