"""Panels that follow one bank through the steps: withdrawals, leverage and losses."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..scene import Scene
from ..style import BLUE, CLAIMS, INK, LOSSES, MUTED
from .dressing import HALO, compact, key, measured, remark, spread, titled
from .time_axis import mark_steps, time_axis

_LOSS_HATCHES = ("", "..", "//", "xx")


def draw_withdrawals(axes: Axes, scene: Scene, step: int) -> None:
    """What was requested and paid, against where theory says that a run can end."""
    time_axis(axes, scene, titled(scene, "withdrawals"), measured("Total so far", scene.unit))
    rows = scene.until(step)
    axes.plot(rows.index, rows.withdrawals, color=BLUE, lw=2.4, label="Requested", zorder=4)
    settled = rows[rows.settled]
    axes.fill_between(settled.index, settled.paid, color=BLUE, alpha=0.15, lw=0, label="Paid")
    if scene.rows.unpaid[scene.rows.settled].any():
        name, colour = CLAIMS["unpaid"]
        style: dict[str, Any] = {"facecolor": colour, "edgecolor": "white", "hatch": "//", "lw": 0}
        axes.fill_between(settled.index, settled.paid, settled.withdrawals, label=name, **style)
    _mark_now(axes, scene, step, rows.withdrawals.iloc[-1])

    levels = scene.levels
    top = 1.15 * (max(*levels, scene.rows.withdrawals.max()) or scene.bank.uninsured or 1)
    axes.set_ylim(-0.02 * top, top)
    if (predicted := scene.summary["predicted"]) and predicted["low"] != predicted["high"]:
        low, high = (predicted[bound]["withdrawals"] for bound in ("low", "high"))
        axes.axhspan(low, high, color=MUTED, alpha=0.2, lw=0, label="Predicted range")
    heights = spread([level + 0.045 * top for level in levels], 0.075 * top, 0, 0.95 * top)
    for (level, text), height in zip(levels.items(), heights, strict=True):
        axes.axhline(level, color=INK, lw=1, ls=(0, (5, 3)), zorder=5)
        style = {"ha": "right", "va": "center", "size": 9.5, "color": INK, "zorder": 7}
        axes.text(0.97 * scene.horizon, height, f"{text} {compact(level)}", bbox=HALO, **style)
    axes.plot([], color=INK, lw=1, ls=(0, (3, 1.5)), label="Theory")
    mark_steps(axes, scene, step)
    key(axes)


def draw_leverage(axes: Axes, scene: Scene, step: int) -> None:
    """Leverage against the thresholds above which depositors withdraw."""
    time_axis(axes, scene, titled(scene, "leverage"), "Assets / equity")
    whole, rows = scene.rows, scene.until(step)
    axes.plot(rows.index, rows.leverage, color=BLUE, lw=2.4, label="Leverage", zorder=4)
    low, high = rows.lowest_threshold, rows.highest_threshold
    mixed = (whole.lowest_threshold < whole.highest_threshold).any()
    name = "Lowest threshold" if mixed else f"Threshold {low.iloc[-1]:g}"
    axes.step(rows.index, low, where="post", color=INK, lw=1, ls=(0, (3, 1.5)), label=name)
    if mixed:
        style: dict[str, Any] = {"color": MUTED, "alpha": 0.15, "lw": 0, "step": "post"}
        axes.fill_between(rows.index, low, high, label="Others", **style)

    bottom, top = scene.leverage_range
    axes.set_ylim(bottom, top)
    if not whole.solvent.all():
        style = {"facecolor": "none", "edgecolor": "#c3c9cf", "hatch": "xx", "lw": 0}
        style |= {"transform": axes.get_xaxis_transform(), "step": "post"}
        axes.fill_between(rows.index, ~rows.solvent, label="Insolvent", **style)
    if rows.leverage.iloc[-1] <= top:
        _mark_now(axes, scene, step, rows.leverage.iloc[-1])
    mark_steps(axes, scene, step)
    key(axes)


def draw_losses(axes: Axes, scene: Scene, step: int) -> None:
    """Equity lost, by cause."""
    rows, lost = scene.until(step), scene.rows[list(LOSSES)].sum(axis=1)
    title = titled(scene, "equity lost")
    time_axis(axes, scene, title, measured("Total so far", scene.unit))
    axes.set_ylim(0, 1.15 * max(lost.max(), 0) or 1)
    if lost.max() <= 0:
        axes.set_yticks([0])
        remark(axes, "No equity is lost")
        return
    floor = np.zeros(len(rows))
    for (column, (name, colour)), hatch in zip(LOSSES.items(), _LOSS_HATCHES, strict=True):
        if np.any(scene.rows[column]):
            style: dict[str, Any] = {"facecolor": colour, "edgecolor": "white", "hatch": hatch}
            ceiling = floor + rows[column].to_numpy()
            axes.fill_between(rows.index, floor, ceiling, label=name, lw=0, **style)
            floor = ceiling
    mark_steps(axes, scene, step)
    key(axes)


def _mark_now(axes: Axes, scene: Scene, step: int, value: float) -> None:
    axes.plot(min(step, scene.horizon), value, "o", color=BLUE, clip_on=False, zorder=8)
