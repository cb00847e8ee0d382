"""Panels of the markets: where prices went, and which bank holds what."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ...results.contagion.holdings import holdings_graph
from ..bank_view import BankView
from ..style import CLIFF, MUTED, RUN, SERIES, STATES, theory_label
from ..timeline import shown_banks
from .panel_style import (
    DASHES,
    TEXT_BOX,
    label,
    label_axes,
    legend,
    measured,
    write_near,
    write_where_clear,
)
from .states import fill
from .time_axis import mark_steps, time_axis

_PRICE = "Price (par = 1)"
_MOST = 6
"""Markets in a panel, and banks in the graph."""
_MOST_SHARES = 10


def draw_price(axes: Axes, view: BankView, step: int) -> None:
    """A lone market's price along its demand curve, or each of several through the steps."""
    if len(view.record.config.curves) > 1:
        draw_prices(axes, view, step)
    else:
        _draw_demand(axes, view, step)
        legend(axes)


def draw_holdings(axes: Axes, view: BankView, step: int) -> None:
    """The graph of banks and markets. A line is as thick as the holding is large."""
    graph, now = holdings_graph(view.record.config), view.place(step)
    every = list(view.record.config.curves)
    banks, markets = shown_banks(view.record, _MOST, view.name), view.shown_markets(_MOST)
    some = len(banks) < len(view.names) or len(markets) < len(every)
    label_axes(axes, "Who holds what" + ", among the hardest hit" * some)
    axes.axis("off")
    axes.set(xlim=(-0.55, 1.5), ylim=(1, 0))
    heights = _even_heights(("bank", name) for name in banks)
    heights |= _even_heights(("market", every[place]) for place in markets)
    shown = graph.subgraph(heights)
    largest = max((amount for *_, amount in shown.edges(data="amount")), default=1)
    for name in banks:
        bank, state = ("bank", name), STATES[view.states[now, view.names.index(name)]]
        axes.scatter(0, heights[bank], 260, zorder=3, **fill(state))
        text = f"{label(name, 14)}\n{state.name}"
        write_near(axes, (0, heights[bank]), (-12, 0), text, ha="right", va="center", size=9)
        for market, edge in shown[bank].items():
            colour = SERIES[markets.index(every.index(market[1]))]
            style: dict[str, Any] = {"lw": 0.6 + 5 * edge["amount"] / largest, "color": colour}
            ends = heights[bank], heights[market]
            axes.plot([0, 1], ends, **style)
            if shown.number_of_edges() <= _MOST_SHARES:
                places = [(x, np.interp(x, [0, 1], ends)) for x in (0.2, 0.36, 0.8, 0.64)]
                write_where_clear(axes, places, f"{edge['share']:.0%}", size=8.5, bbox=TEXT_BOX)
    for colour, place in zip(SERIES, markets, strict=False):
        y, price = heights["market", every[place]], view.prices[now, place]
        axes.scatter(1, y, 220, colour, marker="s", zorder=3)
        text = f"{label(every[place], 14)}\nat {price:.4f}"
        write_near(axes, (1, y), (12, 0), text, ha="left", va="center", size=9)
    text = "A holding, and its share of the bank's securities"
    legend(axes, [Line2D([], [], color=MUTED, lw=3, label=text)])


def _draw_demand(axes: Axes, view: BankView, step: int) -> None:
    x = measured("Securities sold" + " by all banks" * view.is_system, view.unit)
    label_axes(axes, "Market price", x, _PRICE)
    sold = view.record.grid("sold").sum(axis=1) * view.books["settled"]
    price, now = view.prices[:, 0], view.place(step)
    amounts, curve = view.demand
    name = theory_label("Demand curve", view.is_shocked)
    axes.plot(amounts, curve, color=MUTED, lw=1.2, label=name)
    axes.plot(sold[: now + 1], price[: now + 1], color=RUN, lw=2.4, label="This run")
    axes.plot(sold[now], price[now], "o", color=RUN, label=f"Price {price[now]:.4f}")
    if not view.is_system and view.bank.htm:
        axes.axvline(view.bank.afs, color=CLIFF, lw=1, ls=":", label="AfS gone")
    axes.set(
        xlim=(-0.03 * amounts[-1], 1.03 * amounts[-1]), ylim=_price_limits(np.append(curve, price))
    )


def draw_prices(axes: Axes, view: BankView, step: int) -> None:
    """Each market's price through the steps."""
    config, markets = view.record.config, view.shown_markets(_MOST)
    names = list(config.markets or ["Securities"])
    some = f": {len(markets)} of {len(names):,}" * (len(markets) < len(names))
    time_axis(axes, view, f"Market price{'s' * (len(names) > 1)}{some}", _PRICE)
    shown = view.place(step) + 1
    for number, place in enumerate(markets):
        prices = view.prices[:shown, place]
        style = {"color": SERIES[number], "ls": DASHES[number % len(DASHES)], "lw": 2}
        name = f"{label(names[place], 14)} {prices[-1]:.4f}"
        axes.plot(view.steps[:shown], prices, marker="o", markevery=[-1], label=name, **style)
    curves = list(config.curves.values())
    opening = [curves[place].price for place in markets]
    axes.set_ylim(_price_limits(np.append(view.prices[:, markets], opening)))
    mark_steps(axes, view, step)
    legend(axes)


def _price_limits(prices: np.ndarray) -> tuple[float, float]:
    margin = 0.08 * max(np.ptp(prices), 0.01)
    return prices.min() - margin, prices.max() + margin


def _even_heights(nodes: Iterable[tuple[str, str]]) -> dict[tuple[str, str], float]:
    """Even heights for a column of nodes."""
    column = list(nodes)
    return {node: (place + 0.5) / len(column) for place, node in enumerate(column)}
