"""The panel of loans between banks, along which a default travels."""

from matplotlib.axes import Axes
from matplotlib.patches import Patch

from ...text import money
from ..bank_view import BankView
from ..shown_loans import shown_loans
from ..style import BORDER, LOSSES, MUTED, STATES
from .canvas import literal
from .panel_style import label, label_axes, legend, remark, write_near
from .states import fill

_START, _LENGTH, _HEAD = 0.08, 0.78, 0.06
"""Of the way from a borrower to its lender: where an arrow starts, and its shaft and its head."""


def draw_loans(axes: Axes, view: BankView, step: int) -> None:
    """An arrow from each borrower to its lender, which fills as the loan is written off."""
    (loans, count), now = shown_loans(view.record), view.place(step)
    some = f": {len(loans)} of {count:,} loans" * (len(loans) < count)
    label_axes(axes, f"Who owes whom{some}")
    axes.axis("off")
    if not loans:
        remark(axes, "No bank has lent to another")
        return
    rows, lost = max(len(loans), 3), LOSSES["loss_interbank"].colour
    axes.set(xlim=(-0.6, 1.6), ylim=(rows - 0.5, -0.6))
    for row, loan in enumerate(loans):
        for x, bank, side in (0, loan.borrower, "right"), (1, loan.lender, "left"):
            state = STATES[view.states[now, bank]]
            axes.scatter(x, row, 200, zorder=3, **fill(state))
            text = f"{label(view.names[bank], 12)}\n{state.name}"
            write_near(axes, (x, row), (22 * x - 11, 0), text, ha=side, va="center", size=9)
        loss, half, neck = loan.losses[now], 0.018 * rows, _START + _LENGTH
        axes.barh(row, _LENGTH, 2 * half, _START, color=BORDER)
        axes.barh(row, _LENGTH * loss / (loan.amount or 1), 2 * half, _START, color=lost)
        head = [neck, neck + _HEAD, neck], [row - 2 * half, row, row + 2 * half]
        axes.fill(*head, color=lost if loss else BORDER, lw=0)
        owes, gone = (literal(money(amount, view.unit[:12])) for amount in (loan.amount, loss))
        write_near(axes, (0.47, row), (0, 4), f"owes {owes} to", va="bottom", size=9, color=MUTED)
        if loss:
            write_near(axes, (0.47, row), (0, -5), f"{gone} lost", va="top", size=9, weight="bold")
    names = {"Still good": BORDER, "Written off after a default": lost}
    legend(axes, [Patch(color=colour, label=name) for name, colour in names.items()])
