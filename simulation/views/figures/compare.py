"""Several runs laid over one another."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from ...errors import InputError
from ...record.record import Record
from ...text import money
from ..headings import is_bare
from ..scene import Scene
from ..style import INK, SERIES
from ..words.story import headline
from .canvas import drawing, literal, new_figure
from .dressing import DASHES, dress, label, measured, scale


@drawing()
def compare(*runs: Record, labels: Sequence[str] | None = None, bank: str | None = None) -> Figure:
    """Overlay up to eight runs. Several banks are added up, unless one `bank` is named."""
    if not 2 <= len(runs) <= len(SERIES):
        raise InputError(f"From 2 to {len(SERIES)} runs can be compared, not {len(runs)}.")
    if len(units := {run.config.unit for run in runs} - {""}) > 1:
        raise InputError(f"unit: the runs are in {' and '.join(sorted(units))}. Use one unit.")
    if labels is not None and len(labels) != len(runs):
        raise InputError(f"labels: {len(labels)} for {len(runs)} runs. Give one for each.")
    unit = units.pop() if all(run.config.unit for run in runs) else ""
    scenes = [Scene(run, bank) for run in runs]
    tables = [scene.rows if bank else _totals(scene.record.steps) for scene in scenes]
    panels = {
        "withdrawals": ("Withdrawals", measured("Requested so far", unit)),
        "leverage": ("Leverage, while solvent", "Assets / equity"),
        "price": ("Market price", "Price (par = 1)"),
        "equity": ("Equity", measured("Value", unit)),
    }

    ends = [table.withdrawals.iloc[-1] for table in tables]
    span = " to ".join(dict.fromkeys(money(end, unit) for end in (min(ends), max(ends))))
    title = f"Depositors ask for {span}" + (f" at {bank}" if bank else "")
    figure = new_figure(12, 7.2 + 0.22 * len(runs), title)
    horizon = max(scene.horizon for scene in scenes)
    for axes, (column, (title, y)) in zip(figure.subplots(2, 2).flat, panels.items(), strict=True):
        dress(axes, "", "Step", y)
        axes.set_title(title, loc="left", size=13, weight="bold", color=INK)
        scale(axes.xaxis, whole=True)
        for number, table in enumerate(tables):
            style = {"color": SERIES[number], "ls": DASHES[number % len(DASHES)], "lw": 2.2}
            values = table[column]  # a run that has stopped stays where it is
            axes.plot(
                [*values.index, max(horizon, values.index[-1])], [*values, values.iloc[-1]], **style
            )
        axes.set_xlim(0, horizon)
        if column == "leverage":
            bottoms, tops = zip(*(scene.leverage_range for scene in scenes), strict=True)
            closing = [table.leverage.fillna(1).iloc[-1] for table in tables]
            axes.set_ylim(min(bottoms), max(*tops, 1.05 * max(closing)))
    names = labels or [run.config.name for run in runs]
    key = [
        label(name, 40) + ("" if is_bare() else f": {literal(headline(run.summary))}")
        for name, run in zip(names, runs, strict=True)
    ]
    figure.legend(figure.axes[0].lines, key, loc="outside lower left", frameon=False)
    return figure


def _totals(steps: pd.DataFrame) -> pd.DataFrame:
    """The banks as one. Leverage is that of their combined books."""
    by_step = steps.groupby("step")
    sums: Any = by_step[["withdrawals", "equity", "franchise_value", "liabilities", "unpaid"]].sum()
    capital = sums.equity + sums.franchise_value
    leverage = 1 + (sums.liabilities - sums.unpaid) / capital.where(capital > 0)
    return sums.assign(leverage=leverage, price=by_step.price.first())
