"""One HTML file that holds its scripts, its styles and its data."""

import json
from functools import cache
from html import escape
from pathlib import Path
from string import Template
from typing import Any

from bokeh.resources import Resources

from ...record.record import Record
from ..style import STATES, ink_on
from .charts import charts
from .film import MOST_STEPS, film

MAX_BYTES = 2_900_000


def replay_html(record: Record, bank: str | None = None) -> str:
    """The replay of a run, thinned until it fits in MAX_BYTES."""
    most_steps = MOST_STEPS
    while True:
        page = _page(record.config.name, {"film": film(record, most_steps, bank)}, "replay.js")
        if len(page.encode()) <= MAX_BYTES:
            return page
        most_steps //= 2


def dashboard_html(opening: dict[str, Any]) -> str:
    return _page("Dashboard", opening, "dashboard.js", _asset("settings.html"))


def _page(title: str, data: dict[str, Any], script: str, sidebar: str = "") -> str:
    states = [{"name": s.name, "colour": s.colour, "ink": ink_on(s.colour)} for s in STATES]
    data = data | {"charts": _charts(), "states": states}
    text = json.dumps(data, allow_nan=False, separators=(",", ":"))
    return Template(_asset("page.html")).substitute(
        title=escape(title),
        style=_asset("page.css"),
        sidebar=sidebar,
        data=text.replace("<", "\\u003c"),  # so that no name can close the script element
        bokeh="\n".join(Resources(mode="inline", components=["bokeh"], log_level="warn").js_raw),
        script="\n".join(map(_asset, ["frames.js", "panel.js", "player.js", script])),
    )


_charts = cache(charts)


def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text("utf-8")
