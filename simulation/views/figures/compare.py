"""Several runs laid over one another."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure

from ...errors import InputError
from ...results.record import Record
from ...text import money
from ..bank_view import BankView
from ..headings import is_bare
from ..narrative.story import headline
from ..step_scale import StepScale
from ..style import SERIES
from ..system_view import summed_books, totals_of
from .canvas import drawing, literal, new_figure
from .costs import draw_cost_bars, draw_failure_bars
from .panel_style import DASHES, label, label_axes, measured
from .time_axis import use_scale


@drawing()
def compare(*runs: Record, labels: Sequence[str] | None = None, bank: str | None = None) -> Figure:
    """Draw the withdrawals, leverage, price and equity of several runs over one another.

    Where a run has several banks, the number that fail and what that costs are drawn as well.

    Args:
        *runs: From two to eight results of `run` or `load_run`.
        labels: A name for each run in the legend. By default, the names of their configs.
        bank: The bank to draw. By default, the banks of each run are added up.

    Returns:
        A Matplotlib figure.
    """
    if not 2 <= len(runs) <= len(SERIES):
        raise InputError(f"From 2 to {len(SERIES)} runs can be compared, not {len(runs)}.")
    if len(units := {run.config.unit for run in runs} - {""}) > 1:
        raise InputError(f"unit: the runs are in {' and '.join(sorted(units))}. Use one unit.")
    if labels is not None and len(labels) != len(runs):
        raise InputError(f"labels: {len(labels)} for {len(runs)} runs. Give one for each.")
    unit = units.pop() if all(run.config.unit for run in runs) else ""
    views = [BankView(run, bank) for run in runs]
    tables = [view.table if bank else _totals(view) for view in views]
    panels = {
        "withdrawals": ("Withdrawals", measured("Requested in all", unit)),
        "leverage": ("Leverage, while solvent", "Assets / equity"),
        "price": ("Market price", "Price (par = 1)"),
        "equity": ("Equity", measured("Value", unit)),
    }

    ends = [table.withdrawals.iloc[-1] for table in tables]
    span = " to ".join(dict.fromkeys(money(end, unit) for end in (min(ends), max(ends))))
    title = f"Depositors ask for {span}" + (f" at {bank}" if bank else "")
    of_systems = bank is None and any(view.is_system for view in views)
    depths = [3.6, 3.6] + [1.2 + 0.4 * max(len(runs), 3)] * of_systems
    figure = new_figure(12, sum(depths) + 0.22 * len(runs), title)
    grid = figure.subplots(len(depths), 2, height_ratios=depths)
    names = labels or [run.config.name for run in runs]
    if of_systems:
        totals = totals_of(runs, names)
        draw_failure_bars(grid[-1, 0], totals)
        draw_cost_bars(grid[-1, 1], totals, unit, "What the failures cost")
    entries = [
        label(name, 40) + ("" if is_bare() else f": {literal(headline(run.summary))}")
        for name, run in zip(names, runs, strict=True)
    ]
    steps = StepScale(*runs)
    for axes, (column, (title, y)) in zip(grid[:2].flat, panels.items(), strict=True):
        label_axes(axes, title, "Step", y, pad=6)
        use_scale(axes, steps)
        for number, (table, name) in enumerate(zip(tables, entries, strict=True)):
            style = {"color": SERIES[number], "ls": DASHES[number % len(DASHES)], "lw": 2.2}
            style["label"] = name
            values = table[column]  # a run that has stopped stays where it is
            axes.plot([*values.index, steps.edge], [*values, values.iloc[-1]], **style)
        if column == "withdrawals":
            axes.set_ylim(bottom=0)
        if column == "leverage":
            axes.set_ylim(_leverage_range(tables))
    figure.legend(
        figure.axes[0].lines[-len(runs) :], entries, loc="outside lower left", frameon=False
    )
    return figure


def _totals(view: BankView) -> pd.DataFrame:
    """The banks as one, at the market price of what the worst off holds."""
    sums = summed_books(view.record)
    capital = sums.equity + sums.franchise_value
    leverage = 1 + sums.liabilities / capital.where(capital > 0)
    held = view.record.config.portfolios()[view.index]
    return sums.assign(leverage=leverage, price=view.prices[:, list(held)] @ list(held.values()))


def _leverage_range(tables: list[pd.DataFrame]) -> tuple[float, float]:
    """From 1, up to where a bank on its way to insolvency would flatten the others."""
    solvent = [table.leverage.fillna(1) for table in tables]
    highest = max(min(each.max(), max(4 * each.iloc[0], each.iloc[-1])) for each in solvent)
    return 1, 1.1 * highest
