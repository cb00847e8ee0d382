"""The player's script and style, and the pages that hold them with their data in one file."""

import json
from functools import cache
from html import escape
from pathlib import Path
from string import Template
from typing import Any

from ...results.record import Record
from .. import style
from .replay_data import MOST_STEPS, replay_data

MAX_BYTES = 2_900_000

_SCRIPTS = (
    "plot.js",
    "time_axis.js",
    "bank_charts.js",
    "jars.js",
    "market_charts.js",
    "loans.js",
    "tables.js",
    "panel.js",
    "player.js",
)


def replay_html(record: Record, bank: str | None = None) -> str:
    """The replay of a run, thinned until it fits in MAX_BYTES."""
    most_steps = MOST_STEPS
    while True:
        data = {"film": replay_data(record, most_steps, bank)}
        page = player_page(record.config.name, data, "player.load(DATA.film)")
        if len(page.encode()) <= MAX_BYTES:
            return page
        most_steps //= 2


@cache
def player_script() -> str:
    """A classic script that defines one global, `bankrun`. player.js shows how it is used."""
    parts = f"const STYLE = {script_json(_palette())}", *map(_asset, _SCRIPTS)
    body = "\n".join(['"use strict"', *parts, "return { Player, Plot, element, shape }"])
    return f"var bankrun = (() => {{\n{body}\n}})();\n"


def player_style() -> str:
    return _asset("player.css")


def script_json(data: Any) -> str:
    """JSON in which no name can close the script element that holds it."""
    return json.dumps(data, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")


def player_page(
    title: str, data: dict[str, Any], script: str, sidebar: str = "", css: str = ""
) -> str:
    """A page that the player fills. Its `script` sees the player as `player`, and `DATA`."""
    return Template(_asset("page.html")).substitute(
        title=escape(title),
        style=player_style() + _asset("page.css") + css,
        sidebar=sidebar,
        data=script_json(data),
        player=player_script(),
        script=script,
    )


def _palette() -> dict[str, Any]:
    """The colours and names that the pages share with the figures."""
    parts = {"queued": style.QUEUED, "unpaid": style.UNPAID, "hidden": style.HIDDEN}
    return {
        "ink": style.INK,
        "muted": style.MUTED,
        "border": style.BORDER,
        "faint": style.FAINT,
        "blue": style.RUN,
        "observed": style.OBSERVED,
        "waiting": style.WAITING,
        "atMarket": style.AT_MARKET,
        "cliff": style.CLIFF,
        **{
            name: {"key": part.name, "fill": part.colour, "hatch": part.hatch}
            for name, part in parts.items()
        },
        "series": style.SERIES,
        "states": [state._asdict() for state in style.STATES],
        "losses": [{"column": column} | fill._asdict() for column, fill in style.LOSSES.items()],
        "depositors": [
            {"id": key} | fill._asdict() for key, fill in style.DEPOSITOR_STATES.items()
        ],
    }


def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text("utf-8")
