"""A run on one page: a title that says what happened, the timeline, and a grid of panels.

A replay of a real run is instead one 16:9 slide, with the record beside the model.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...errors import require_known
from ...results.record import Record
from ...text import shorten
from ..bank_view import BankView
from ..headings import is_bare
from ..narrative.losses import losses_in_brief
from ..narrative.narration import sentences
from ..narrative.replay import replay_caption, replay_headline
from ..narrative.rules import describe_patience
from ..narrative.story import headline, verdict
from ..system_view import SystemView
from .balance_sheet import draw_balance_sheet
from .by_date import draw_equity, draw_funding
from .canvas import MARGIN, caption_lines, drawing, heading_height, new_figure
from .clearing import draw_clearing
from .creditors import draw_creditors
from .depositors import draw_depositors, draw_network, draw_queue
from .loans import draw_loans
from .markets import draw_holdings, draw_price, draw_prices
from .observed import draw_observed, source_lines, sources_height, write_sources
from .over_time import draw_hidden, draw_leverage, draw_losses, draw_withdrawals
from .system import MOST_LISTED, draw_banks, draw_contagion, draw_stages
from .time_axis import draw_timeline
from .totals import draw_all_losses, draw_all_withdrawals, draw_costs, draw_failures

Panel = Callable[[Axes, BankView, int], None]

SYSTEM_PANELS: dict[str, Panel] = {
    "failures": draw_failures,
    "costs": draw_costs,
    "stages": draw_stages,
    "loans": draw_loans,
    "contagion": draw_contagion,
    "all_withdrawals": draw_all_withdrawals,
    "all_prices": draw_prices,
    "all_losses": draw_all_losses,
    "banks": draw_banks,
    "holdings": draw_holdings,
}
BANK_PANELS: dict[str, Panel] = {
    "withdrawals": draw_withdrawals,
    "leverage": draw_leverage,
    "clearing": draw_clearing,
    "balance_sheet": draw_balance_sheet,
    "price": draw_price,
    "losses": draw_losses,
    "creditors": draw_creditors,
    "hidden": draw_hidden,
    "depositors": draw_depositors,
    "network": draw_network,
    "funding": draw_funding,
    "equity": draw_equity,
    "observed": draw_observed,
    "queue": draw_queue,
}
PANELS = SYSTEM_PANELS | BANK_PANELS

_REPLAY_PANELS = {"funding": (0.95, 3.6), "equity": (5.4, 3.2), "observed": (9.05, 2.6)}
"""The panels of a replay's slide, each with its left edge and its width."""
_SLIDE, _SLIDE_PIXELS = (12.0, 6.75), 1920
_OVER_STEPS = {
    *("failures", "stages", "all_withdrawals", "all_prices", "all_losses"),
    *("withdrawals", "leverage", "losses", "hidden", "depositors"),
}
_WITH_OBSERVED = {"withdrawals", "hidden", *_REPLAY_PANELS}
_COLUMNS = 3
_CELL, _LONE = (5.0, 3.8), (8.0, 5.2)
_LOW_ROW = 2.4
_TIMELINE = 1.0
"""Inches, as are all lengths on the page."""


def run_figure(
    record: Record,
    bank: str | None = None,
    step: int | None = None,
    panels: str | Sequence[str] | None = None,
) -> Figure:
    """The whole run or, with a `step`, the run up to there. See `Result.plot`."""
    view, chosen = view_and_panels(record, bank, panels)
    if step is not None:
        step = view.recorded(step)
        return _frame(view, step, chosen, sentences(view, [view.before(step), step])[-1])
    if chosen == list(_REPLAY_PANELS):
        return _replay_slide(view)
    summary = record.summary
    told = [f"{shorten(record.config.name, 40)}.", verdict(summary), *describe_patience(summary)]
    if isinstance(view, SystemView):
        told[1:1] = losses_in_brief(record)
    elif view.is_system:
        told.append(f"The timeline follows {shorten(view.name, 40)}.")
    return _page(view, view.steps[-1], chosen, headline(summary), " ".join(told))


def slides(
    view: BankView, steps: Sequence[int], since: Sequence[int], panels: list[str]
) -> Iterator[Figure]:
    """A 16:9 picture for each step, which tells what has happened `since` an earlier one."""
    captions = [sentences(view, span)[-1] for span in zip(since, steps, strict=True)]
    lines = max(2, *(caption_lines(told, _SLIDE[0]) for told in captions))
    for step, told in zip(steps, captions, strict=True):
        yield _frame(view, step, panels, told, lines)


def _frame(
    view: BankView, step: int, panels: list[str], told: str, lines: int | None = None
) -> Figure:
    """The run up to a step. With `lines`, it is a slide that keeps so many for its caption."""
    whose = view.record.config.name if isinstance(view, SystemView) else view.name
    title = f"{shorten(whose, 40)}, step {step:,} of {view.steps[-1]:,}"
    title += f": {view.labels[step]}" if step in view.labels else ""
    if panels == list(_REPLAY_PANELS):
        return _replay_slide(view, step, title, told, lines or caption_lines(told, _SLIDE[0]))
    return _page(view, step, panels, title, told, lines)


def view_and_panels(
    record: Record, bank: str | None, panels: str | Sequence[str] | None
) -> tuple[BankView, list[str]]:
    """Several banks are seen as a whole, unless a bank or a panel of one bank is asked for."""
    chosen = [] if panels is None else _known_panels(panels)
    if len(record.config.banks) > 1 and bank is None and BANK_PANELS.keys().isdisjoint(chosen):
        return SystemView(record), chosen or _system_panels(record)
    view = BankView(record, bank)
    return view, chosen or _bank_panels(view)


def _system_panels(record: Record) -> list[str]:
    """Among a few banks, `stages` already shows when each one fails."""
    config, failed = record.config, record.resolution
    applies = {
        "failures": len(failed) and len(config.banks) > MOST_LISTED,
        "costs": failed.filter(like="_loss").to_numpy().any(),
        "loans": config.interbank,
        "holdings": len(config.curves) > 1,
    }
    return _applying(SYSTEM_PANELS, applies, record)


def _bank_panels(view: BankView) -> list[str]:
    """All that have something to show in this run, or for a replay, the three of its slide."""
    if view.is_replay:
        return list(_REPLAY_PANELS)
    people, recorded = view.bank.depositors, not view.record.depositor_steps.empty
    differ = people.thresholds or people.sizes or people.network or people.awake < 1
    applies = {
        "creditors": view.has_failed[-1],
        "hidden": view.hides_a_loss,
        "depositors": recorded and (differ or people.order != "together"),
        "network": recorded and people.network,
        "funding": view.outflow,
        "equity": False,
        "observed": view.observed,
        "queue": recorded,
    }
    return _applying(BANK_PANELS, applies, view.record)


def _applying(panels: Iterable[str], applies: dict[str, object], record: Record) -> list[str]:
    if not record.summary["steps"]:  # closed at once, so there is no time to draw
        applies = applies | dict.fromkeys(_OVER_STEPS, False)
    return [name for name in panels if applies.get(name, True)]


def _known_panels(panels: str | Sequence[str]) -> list[str]:
    names = [panels] if isinstance(panels, str) else list(dict.fromkeys(panels))
    for name in names or [""]:
        require_known("panels", "panel", name, PANELS)
    return names


@drawing()
def _page(
    view: BankView, step: int, panels: list[str], title: str, detail: str, lines: int | None = None
) -> Figure:
    """Laid out by hand, so that nothing shifts between the frames of an animation."""
    columns = 2 if len(panels) == 4 else min(len(panels), _COLUMNS)
    rows = [panels[first : first + columns] for first in range(0, len(panels), columns)]
    width, depths = columns * _CELL[0], [_LOW_ROW if row == ["queue"] else _CELL[1] for row in rows]
    if columns == 1:
        width, depths = _LONE[0], [_LONE[1]]
    # In a paper the timeline serves only as the legend of the marks on an axis of steps.
    timeline = 0 if is_bare() and _OVER_STEPS.isdisjoint(panels) else _TIMELINE
    sources = source_lines(view, width) if _WITH_OBSERVED.intersection(panels) else []
    foot = sources_height(sources)
    if lines:
        above = heading_height(lines) + timeline + foot
        width = max(width, _SLIDE[0], (above + sum(depths)) * 16 / 9)
        depths = [depth * (width * 9 / 16 - above) / sum(depths) for depth in depths]
    top = sum(depths) + foot
    figure = new_figure(width, top + timeline, title, detail, lines)
    figure.set_layout_engine(None)
    if timeline:
        draw_timeline(_add_axes(figure, MARGIN, top + 0.1, width - 2 * MARGIN, 0.8, ""), view, step)
    across = (width - 0.1) / columns
    for row, depth in zip(rows, depths, strict=True):
        top -= depth
        for column, name in enumerate(row):
            span = columns - column if name == row[-1] else 1
            box = column * across + 0.85, top + 0.65, span * across - 1.05, depth - 1.37
            PANELS[name](_add_axes(figure, *box, name), view, step)
    write_sources(figure, sources)
    return figure


@drawing()
def _replay_slide(
    view: BankView,
    step: int | None = None,
    title: str = "",
    caption: str | list[str] = "",
    lines: int = 0,
) -> Figure:
    """The whole replay under its own heading, or the replay up to a step under a given one."""
    if step is None:
        step, title, caption = view.steps[-1], replay_headline(view), replay_caption(view)
    lines = max(lines, len(replay_caption(view)))
    width, body = _SLIDE[0], _SLIDE[1] - heading_height(lines)
    figure = new_figure(width, body, title, caption, lines)
    figure.set_layout_engine(None)
    figure.set_dpi(_SLIDE_PIXELS / width)
    sources = source_lines(view, width)
    bottom = sources_height(sources) + 0.68
    for name, (left, across) in _REPLAY_PANELS.items():
        axes = _add_axes(figure, left, bottom, across, body - bottom - 0.72, name)
        PANELS[name](axes, view, step)
    write_sources(figure, sources)
    return figure


def _add_axes(figure: Figure, x: float, y: float, width: float, height: float, name: str) -> Axes:
    box = np.array([x, y, width, height]) / np.tile(figure.get_size_inches(), 2)
    return figure.add_axes(tuple(box), label=name)
