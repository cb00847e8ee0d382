"""Panels of all banks together: their failures and what those cost, withdrawals and losses."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ....model.resolution import CREDITORS_LOSSES
from ...text import counted, money
from ..bank_view import BankView
from ..style import FAILURES, HIDDEN, LOSSES, PAID, QUEUED, UNPAID, Fill
from ..system_view import failure_table, losses_of, summed_books
from .canvas import literal
from .costs import draw_cost_bars
from .panel_style import compact, legend, measured, remark, scale
from .states import fill
from .time_axis import mark_steps, time_axis

_MOST_BARS = 7


def draw_failures(axes: Axes, view: BankView, step: int) -> None:
    """How many banks have failed so far, and how many of them only through contagion."""
    time_axis(axes, view, "Failures so far", "Number of banks")
    table = failure_table(view.record, view.contagion)
    edge, kinds = axes.get_xlim()[1], table["fails_alone"].astype(object).fillna("unknown")
    end = edge if step == view.steps[-1] else step + 0.5
    steps = np.unique([0, *table["step"], end, edge])
    counts = {
        look: pd.Series(np.searchsorted(table["step"][kinds == kind], steps, "right"), steps)
        for kind, look in FAILURES.items()
    }
    _stack(axes, counts, end, step="post")
    scale(axes.yaxis, whole=True)
    _finish(axes, view, step, "No bank fails")


def draw_costs(axes: Axes, view: BankView, step: int) -> None:
    """What the creditors of the banks that have failed so far lose by the end of the run."""
    table = failure_table(view.record, view.contagion)
    table = table.loc[table["step"] <= step].sort_values("cost", ascending=False, kind="stable")
    losses = table.loc[:, list(CREDITORS_LOSSES)]
    if len(losses) > _MOST_BARS:
        losses, rest = losses.iloc[: _MOST_BARS - 1], losses.iloc[_MOST_BARS - 1 :]
        others = pd.DataFrame([rest.sum()], pd.Index([counted(len(rest), "other bank")]))
        losses = pd.concat([losses, others])
    total = sum(losses_of(view.record, table).values())
    title = f"What the failures cost: {literal(money(total, view.unit[:12]))}"
    if not math.isclose(total, table["cost"].sum()):
        title += ", counting each loss once"
    draw_cost_bars(axes, losses, view.unit, title)


def draw_all_withdrawals(axes: Axes, view: BankView, step: int) -> None:
    """All requests, as paid, queued or unpaid."""
    time_axis(axes, view, "Withdrawals from all banks", measured("Requested so far", view.unit))
    books = summed_books(view.record)
    queued = (books.withdrawals - books.paid - books.unpaid) * ~view.books["settled"]
    _stack(axes, {PAID: books.paid, QUEUED: queued, UNPAID: books.unpaid}, step)
    _finish(axes, view, step, "Nobody withdraws")


def draw_all_losses(axes: Axes, view: BankView, step: int) -> None:
    """Equity lost by cause, and above it the loss that the HtM books keep out of sight."""
    time_axis(axes, view, "Equity lost at all banks", measured("Total", view.unit))
    books = summed_books(view.record)
    causes = {look: books[column] for column, look in LOSSES.items()}
    _stack(axes, causes | {HIDDEN: books.hidden_loss.clip(lower=0)}, step)
    _finish(axes, view, step, "No equity is lost")


def _stack(axes: Axes, layers: Mapping[Fill, Any], until: float, **style: Any) -> None:
    """Pile up Series that are indexed by step. The legend gives the latest of each."""
    floor, bottom, top = 0.0, 0.0, 0.0
    for look, amounts in layers.items():
        if amounts.any():
            ceiling = floor + amounts
            shown, latest = amounts.index <= until, amounts.loc[:until].iloc[-1]
            written = f"{latest:,}" if amounts.dtype.kind == "i" else compact(latest)
            style |= fill(look) | {"label": f"{look.name}: {written}"}
            axes.fill_between(amounts.index, floor, ceiling, where=shown, **style)
            floor, bottom, top = ceiling, min(bottom, ceiling.min()), max(top, ceiling.max())
    axes.set_ylim(1.15 * bottom, 1.15 * top or 1)


def _finish(axes: Axes, view: BankView, step: int, if_empty: str) -> None:
    if not axes.collections:
        axes.set_yticks([0])
        remark(axes, if_empty)
    mark_steps(axes, view, step)
    legend(axes)
