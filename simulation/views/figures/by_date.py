"""Panels with a column for each date of a run: how the requests are met, and the equity left."""

import textwrap

import numpy as np
from matplotlib.axes import Axes

from ..bank_view import BankView
from ..blocks import Block, paid_before_htm, payment_sources
from ..narrative.events import fired_events
from ..style import CLIFF, HIDDEN, INK, MUTED, RUN, Fill
from .balance_sheet import draw_stack
from .canvas import literal
from .panel_style import (
    DASHES,
    as_given,
    compact,
    inches_wide,
    label_axes,
    legend,
    measured,
    step_name,
    titled,
    write_near,
)
from .states import fill, patch

_MOST_DATES = 4
_WIDTH = 0.72
_EQUITY = Fill("Equity", RUN, "")


def draw_funding(axes: Axes, view: BankView, step: int) -> None:
    """All requests so far, split by where the money came from."""
    title = _title(view, "how requests are met")
    label_axes(axes, title, y=measured("Requested so far", view.unit))
    dates = _dates(view)
    _name_columns(axes, [step_name(view, date) for date in dates], least=2)
    axes.set_ylim(0, 1.15 * view.table.withdrawals[dates].max() or 1)
    sources = {row["step"]: row["source_number"] for row in view.observed if row["is_input"]}
    for place, shown in enumerate(_steps_shown(dates, step)):
        row = view.table.loc[shown]
        total = as_given(row.withdrawals) + (f" [{sources[shown]}]" if shown in sources else "")
        _funding_bar(axes, place, payment_sources(view, row), total)
    if (cliff := paid_before_htm(view)) is not None:
        name = f"Beyond {compact(cliff)}, HtM must be sold"
        axes.axhline(cliff, color=CLIFF, lw=1.2, ls=DASHES[1], zorder=0.9, label=name)
        legend(axes)


def draw_equity(axes: Axes, view: BankView, step: int) -> None:
    """Equity on the books, with the part of it that the hidden loss would take."""
    label_axes(axes, _title(view, "equity on the books"), y=measured("Equity", view.unit))
    dates = _dates(view)
    _name_columns(axes, ["Opening", *(step_name(view, date) for date in dates)])
    values = [0, view.opening["equity"], *view.table.equity.loc[: dates[-1]]]
    span = np.ptp(values) or 1
    axes.set_ylim(min(values) - 0.1 * span * (min(values) < 0), max(values) + 0.12 * span)
    axes.axhline(0, color=MUTED, lw=0.8)
    books = [view.opening, *(view.table.loc[shown] for shown in _steps_shown(dates, step))]
    equity, hidden = (np.array([row[name] for row in books]) for name in ("equity", "hidden_loss"))
    for place in range(len(books)):
        _equity_bar(axes, place, equity[place], hidden[place], span)
    if (np.minimum(hidden, equity) > 0).any():
        legend(axes, [patch(HIDDEN._replace(name="Loss hidden in HtM, until any is sold"))])


def _title(view: BankView, text: str) -> str:
    """Beside real dates, nobody must take the model's figures for the record's."""
    return f"Model: {text}" if view.is_replay else titled(view, text)


def _dates(view: BankView) -> list[int]:
    """The last step of each label or outflow, and the run's end if more is requested by then."""
    last = {
        event.get("label") or event["index"]: view.steps[view.place(event["step"])]
        for event in fired_events(view.record)
        if event["bank"] in (None, view.name) and (event.get("label") or event["kind"] == "outflow")
    }
    requested = view.table.withdrawals
    steps = sorted(step for step in {*last.values()} if step or requested[step])
    if not steps or requested.iloc[-1] != requested[steps[-1]]:
        steps.append(view.steps[-1])
    kept = np.linspace(0, len(steps) - 1, min(len(steps), _MOST_DATES)).round().astype(int)
    return [steps[place] for place in kept]


def _steps_shown(dates: list[int], step: int) -> list[int]:
    """The step that each column shows by now. One that is under way shows this step."""
    starts = [min(dates[0], 1), *(date + 1 for date in dates[:-1])]
    return [min(date, step) for start, date in zip(starts, dates, strict=True) if start <= step]


def _name_columns(axes: Axes, names: list[str], least: int = 0) -> None:
    spare = max(least - len(names), 0) / 2
    axes.set_xlim(-0.55 - spare, len(names) - 0.45 + spare)
    inches = inches_wide(axes) / (len(names) + 2 * spare)
    letters = max(int(10.5 * inches), 9)
    wrapped = [textwrap.wrap(name, letters, max_lines=2, placeholder="…") for name in names]
    axes.set_xticks(range(len(names)), ["\n".join(map(literal, lines)) for lines in wrapped])
    axes.tick_params(axis="x", length=0, labelcolor=INK, labelsize=min(10, 12 * inches))
    axes.grid(False)


def _funding_bar(axes: Axes, place: int, blocks: list[Block], total: str) -> None:
    """The last source to be tapped matters most, so if it is thin its label goes above it."""
    blocks = [block for block in blocks if block.amount > 0]
    height, above = float(sum(block.amount for block in blocks)), 0
    if blocks and (last := blocks[-1]).amount < 0.05 * axes.get_ylim()[1]:
        blocks[-1], above = last._replace(name=""), 13
        write_near(axes, (place, height), (0, 4), f"{last.name} {compact(float(last.amount))}")
    draw_stack(axes, place, blocks, _WIDTH, 9.5)
    _write_total(axes, place, height, total, above)


def _equity_bar(axes: Axes, place: int, equity: float, hidden: float, span: float) -> None:
    """A hidden loss above the equity fills the bar, and is still written in full."""
    taken = max(min(hidden, equity), 0)
    axes.bar(place, equity - taken, _WIDTH, **fill(_EQUITY))
    axes.bar(place, taken, _WIDTH, equity - taken, **fill(HIDDEN))
    _write_total(axes, place, equity, compact(equity))
    if taken > 0.08 * span:
        box = {"facecolor": HIDDEN.colour, "edgecolor": "none", "pad": 1.5}
        middle = place, equity - taken / 2
        write_near(axes, middle, (0, 0), compact(hidden), va="center", bbox=box)
    if equity <= 0:
        write_near(axes, (place, 0), (0, 3), "insolvent", va="bottom")


def _write_total(axes: Axes, place: int, height: float, text: str, above: float = 0) -> None:
    offset, side = ((0, 4 + above), "bottom") if height >= 0 else ((0, -4), "top")
    write_near(axes, (place, height), offset, text, va=side, size=10.5, weight="bold")
