"""Panels that follow one bank through the steps: withdrawals, leverage and losses."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ..bank_view import BankView
from ..style import (
    AT_MARKET,
    BORDER,
    HIDDEN,
    INK,
    LOSSES,
    MUTED,
    PAID,
    QUEUED,
    RUN,
    UNPAID,
    WAITING,
)
from .observed import mark_observed
from .panel_style import DASHES, TEXT_BOX, compact, legend, measured, remark, spread, titled
from .states import fill
from .time_axis import mark_steps, time_axis

_MAIN: dict[str, Any] = {"color": RUN, "lw": 2.4, "zorder": 4}
_LEVEL: dict[str, Any] = {"color": INK, "lw": 1, "ls": (0, (4, 2)), "zorder": 5}


def draw_withdrawals(axes: Axes, view: BankView, step: int) -> None:
    """What was requested and paid, against where theory says that a run can end."""
    time_axis(axes, view, titled(view, "withdrawals"), measured("Total", view.unit))
    whole, rows = view.table, view.until(step)
    _main_line(axes, rows.withdrawals, "Requested")
    axes.fill_between(rows.index, rows.paid, label=PAID.name, **fill(PAID))
    answered = rows.withdrawals - rows.unpaid
    if not whole.settled.all():
        axes.fill_between(rows.index, rows.paid, answered, label=QUEUED.name, **fill(QUEUED))
    if whole.unpaid.any():
        axes.fill_between(rows.index, answered, rows.withdrawals, label=UNPAID.name, **fill(UNPAID))

    levels = view.levels
    observed = mark_observed(axes, view, step, "withdrawals", "paid")
    top = 1.15 * (max([*levels, *observed, whole.withdrawals.max()]) or view.bank.uninsured or 1)
    axes.set_ylim(-0.02 * top, top)
    if (predicted := view.summary["predicted"]) and predicted["low"] != predicted["high"]:
        low, high = (predicted[bound]["withdrawals"] for bound in ("low", "high"))
        axes.axhspan(low, high, color=MUTED, alpha=0.2, lw=0, label="Predicted range")
    heights = _beside_levels(np.array(list(levels)) / top, whole.withdrawals.iloc[-1] / top)
    for (level, text), height in zip(levels.items(), heights, strict=True):
        axes.axhline(level, label="Theory", **_LEVEL)
        style: dict[str, Any] = {"ha": "right", "va": "center", "size": 9.5, "color": INK}
        style |= {"transform": axes.transAxes, "bbox": TEXT_BOX, "zorder": 7}
        axes.text(0.97, height, f"{text} {compact(level)}", **style)
    mark_steps(axes, view, step)
    legend(axes)


def draw_leverage(axes: Axes, view: BankView, step: int) -> None:
    """Leverage against the thresholds above which depositors withdraw."""
    whole, rows = view.table, view.until(step)
    franchise = ", with franchise" * bool(view.bank.franchise)
    time_axis(axes, view, titled(view, "leverage"), f"Assets / equity{franchise}")
    axes.set_ylim(_leverage_range(view))
    now = rows.leverage.iloc[-1]
    _main_line(axes, rows.leverage, "Leverage" if np.isnan(now) else f"Leverage {compact(now)}")
    if (waiting := ~whole.settled | (whole.unpaid > 0)).any():
        joined = np.convolve(waiting, np.ones(3))[1 : len(rows) + 1] > 0  # to the main line
        if_paid = rows.leverage_if_paid.where(joined)
        axes.plot(if_paid, color=WAITING, lw=1.5, ls=DASHES[2], label="If all requests were paid")
    if view.hides_a_loss:
        marked = np.where(rows.htm > 0, view.marked_leverage[: len(rows)], np.nan)
        style: dict[str, Any] = {"color": AT_MARKET, "lw": 1.8, "ls": DASHES[3]}
        axes.plot(rows.index, marked, label="With the hidden loss", **style)

    low, high = rows.lowest_threshold, rows.highest_threshold
    mixed = (whole.lowest_threshold < whole.highest_threshold).any()
    name = "Lowest threshold" if mixed else f"Threshold {low.iloc[-1]:g}"
    if view.is_watched:
        axes.step(rows.index, low, where="post", label=name, **_LEVEL)
    if view.is_watched and mixed:
        style = {"color": MUTED, "alpha": 0.15, "lw": 0, "step": "post"}
        axes.fill_between(rows.index, low, high, label="Others", **style)
    if not whole.solvent.all():
        style = {"facecolor": "none", "edgecolor": BORDER, "hatch": "xx", "lw": 0}
        style |= {"transform": axes.get_xaxis_transform(), "step": "post"}
        edges = np.append(rows.index, step + 0.5)  # so that the last step has some width
        insolvent = ~np.append(rows.solvent, rows.solvent.iloc[-1])
        axes.fill_between(edges, insolvent, label="Insolvent", **style)
    mark_steps(axes, view, step)
    legend(axes)


def draw_hidden(axes: Axes, view: BankView, step: int) -> None:
    """Equity on the books, and the part of it that the HtM book's market value would take away."""
    time_axis(axes, view, titled(view, "the loss hidden in HtM"), measured("Value", view.unit))
    rows = view.until(step)
    marked = view.table.equity - view.hidden_loss
    so_far = marked.iloc[: len(rows)]
    _main_line(axes, rows.equity, "Book equity")
    axes.plot(so_far, color=AT_MARKET, lw=1.8, ls=DASHES[3], label="At market prices", zorder=3)
    name = f"{HIDDEN.name} {compact(view.hidden_loss[len(rows) - 1])}"
    axes.fill_between(rows.index, so_far, rows.equity, label=name, **fill(HIDDEN))
    axes.axhline(0, color=MUTED, lw=0.8)
    both = [0, *marked, *view.table.equity, *mark_observed(axes, view, step, "equity")]
    margin = 0.12 * np.ptp(both) or 1
    axes.set_ylim(min(both) - 0.3 * margin, max(both) + margin)
    mark_steps(axes, view, step)
    legend(axes)


def draw_losses(axes: Axes, view: BankView, step: int) -> None:
    """Equity lost, by cause."""
    rows, lost = view.until(step), view.table[list(LOSSES)].sum(axis=1)
    time_axis(axes, view, titled(view, "equity lost"), measured("Total", view.unit))
    axes.set_ylim(0, 1.15 * max(lost.max(), 0) or 1)
    if lost.max() <= 0:
        axes.set_yticks([0])
        remark(axes, "No equity is lost")
        return
    gained = view.table[list(LOSSES)].cumsum(axis=1).to_numpy().min(initial=0)
    axes.set_ylim(bottom=1.15 * gained)
    floor = np.zeros(len(rows))
    for column, cause in LOSSES.items():
        if np.any(view.table[column]):
            ceiling = floor + rows[column].to_numpy()
            axes.fill_between(rows.index, floor, ceiling, label=cause.name, **fill(cause))
            floor = ceiling
    mark_steps(axes, view, step)
    legend(axes)


def _beside_levels(levels: np.ndarray, end: float) -> np.ndarray:
    """Heights for their labels: just above the lines, unless the run's `end` is in the way."""
    ceilings = np.array([levels[levels <= level + 0.1].max() for level in levels])
    crossed = (end > ceilings + 0.01) & (end < ceilings + 0.12)
    heights = np.where(crossed, np.where(levels > 0.1, levels - 0.05, end + 0.07), ceilings + 0.07)
    return spread(heights, [0.085] * len(levels), min([*(heights[:1] - 0.045), 0.7]), 0.99)


def _main_line(axes: Axes, values: pd.Series, label: str) -> None:
    """A panel's main line, with a dot where it has got to."""
    axes.plot(values.index, values.to_numpy(), label=label, **_MAIN)
    if values.count() == 1:  # one point makes no line
        values = values.dropna()
    dot = axes.plot(values.index[-1], values.iloc[-1], "o", color=RUN, zorder=8)[0]
    dot.set_clip_on(not axes.get_autoscaley_on() and values.iloc[-1] > axes.get_ylim()[1])


def _leverage_range(view: BankView) -> tuple[float, float]:
    """Leverage runs off to infinity on the way to insolvency, which would flatten all else."""
    seen = view.table[["leverage_if_paid", "lowest_threshold", "highest_threshold"]].to_numpy()
    bottom, top = np.nanmin(seen), min(np.nanmax(seen), 4 * np.nanmax(seen[0, :2]))
    margin = 0.1 * max(top - bottom, 0.05 * top)
    bottom, top = bottom - margin, top + margin
    marked = view.marked_leverage if view.hides_a_loss else []
    others = np.append(view.table.leverage, marked)
    highest = np.max(others, initial=bottom, where=~np.isnan(others))
    return bottom, max(top, min(highest + 0.12 * (highest - bottom), 3 * top))
