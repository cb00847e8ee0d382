"""The panel of who loses when a bank has failed."""

from typing import Any

from matplotlib.axes import Axes

from ..bank_view import BankView
from ..blocks import creditor_stacks
from ..narrative.losses import loans_counted
from ..style import CREDITORS, INK, Fill
from .panel_style import compact, label_axes, legend, measured, remark, titled
from .states import fill

_BAR = 0.42


def draw_creditors(axes: Axes, view: BankView, step: int) -> None:
    """A bar for each kind of creditor: what was paid in time, is covered, and is lost."""
    label_axes(axes, titled(view, "who loses"), grid=False)
    now = view.place(step)
    if not view.has_failed[now]:
        axes.set(xticks=[], yticks=[])
        remark(axes, "The bank has not failed")
        return
    rows = creditor_stacks(view, now)
    for row, (kind, stack) in enumerate(rows.items()):
        amounts, left = [float(block.amount) for block in stack], 0.0
        for block, amount in zip(stack, amounts, strict=True):
            if amount > 0:
                share, look = 100 * amount / sum(amounts), Fill(*block[:2], block.hatch)
                axes.barh(row, share, _BAR, left, label=block.name, **fill(look))
                left += share
        style: dict[str, Any] = {"va": "bottom", "size": 10, "color": INK}
        top, lost = row - 0.55 * _BAR, compact(amounts[-1]) if amounts[-1] else "nothing"
        axes.text(0, top, CREDITORS[kind].name, **style)
        axes.text(100, top, f"lost: {lost}", ha="right", weight="bold", **style)
    axes.set(xlim=(0, 100), ylim=(len(rows) - 0.6, -0.7), yticks=[])
    axes.spines["left"].set_visible(False)
    estate, debts = compact(view.resolution.estate[now]), compact(view.books["liabilities"][now])
    loans = loans_counted(view.record, [{"bank": view.name}])
    axes.set_xlabel(f"{measured('Estate', view.unit)} {estate} for debts of {debts},\nwith {loans}")
    axes.set_xticks([0, 50, 100], ["0%", "50%", "100%"])
    legend(axes)
