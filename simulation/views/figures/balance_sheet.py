"""The balance sheet as stacked columns: as it opened, and as it stands."""

from typing import Any

from matplotlib.axes import Axes

from ..bank_view import BankView
from ..blocks import Block, split_block, stacks
from ..style import ASSETS, CLAIMS, HIDDEN, MUTED, PLEDGED, QUEUED, ink_on
from .canvas import fitted, literal, text_width
from .panel_style import compact, label_axes, measured, spread, step_name, titled, write_near

_PLACES = (0, 1, 2.1, 3.1)
_SIZE, _LINE = 8.3, 0.0187
"""The size of a label in points, and the height of a line in inches for each point."""
_TOO_THIN = 1e-3
"""A block below this share of the axis cannot be seen, and is not named."""


def draw_balance_sheet(axes: Axes, view: BankView, step: int) -> None:
    label_axes(axes, titled(view, "balance sheet"), y=measured("Value", view.unit), grid=False)
    whole, place = view.table, view.place(step)
    owed = view.bank.liabilities
    opening, now = view.opening, whole.iloc[place].to_dict()
    (first_assets, first_claims), (assets, claims) = stacks(opening), stacks(now)
    assets = split_block(assets, ASSETS["nonmarketable"][0], PLEDGED, now["pledged_loans"])
    if view.hides_a_loss:
        first_assets = split_block(first_assets, ASSETS["htm"][0], HIDDEN, opening["hidden_loss"])
        assets = split_block(assets, ASSETS["htm"][0], HIDDEN, view.hidden_loss[place])
    if not now["settled"]:
        claims = split_block(claims, CLAIMS["uninsured"][0], QUEUED, now["withdrawals"])

    top = 1.02 * max(_assets(opening), owed, whole.assets.max(), whole.liabilities.max()) or 1
    axes.set(xlim=(-0.52, _PLACES[-1] + 0.5), ylim=(0, top))
    for column, blocks in zip(_PLACES, [first_assets, first_claims, assets, claims], strict=True):
        draw_stack(axes, column, blocks)
    axes.set_xticks(_PLACES, ["Assets", "Claims"] * 2)
    axes.tick_params(axis="x", length=0)
    sheets = {0.5: ("Opening", opening), _PLACES[2] + 0.5: (step_name(view, step), now)}
    room, edge = 1.9 * _inches(axes)[0], axes.get_xaxis_transform()
    for middle, (name, books) in sheets.items():
        sums = _leverage(books)
        above = {"size": fitted(name, room, 10)}
        below = {"size": fitted(sums, room, 9), "va": "top", "color": MUTED}
        write_near(axes, (middle, 1), (0, 5), literal(name), xycoords=edge, **above)
        write_near(axes, (middle, 0), (0, -19), sums, xycoords=edge, **below)


def draw_stack(
    axes: Axes, place: float, blocks: list[Block], width: float = 0.98, size: float = _SIZE
) -> None:
    """One column, in axes whose limits are set. A thin block's label pushes the others aside."""
    across, up = _inches(axes)
    top, line = axes.get_ylim()[1], size * _LINE / up
    floor, named = 0.0, []
    for block in blocks:
        if block.amount > 0:
            style: dict[str, Any] = {"hatch": block.hatch or None, "lw": 0.6}
            axes.bar(place, block.amount, width, floor, color=block.colour, ec="white", **style)
        if block.name and block.amount > _TOO_THIN * top:
            named.append((block, floor + block.amount / 2))
        floor += block.amount
    heights = [line * (1 + (block.amount > 2.6 * line)) for block, _ in named]
    middles = spread([middle for _, middle in named], heights, 0, top)
    for (block, _), middle, height in zip(named, middles, heights, strict=True):
        text = block.name + (" " if height == line else "\n") + compact(float(block.amount))
        if text_width(text, 0.85 * size) > 0.97 * width * across:
            text = block.name
        style = {"ha": "center", "va": "center", "size": fitted(text, 0.91 * width * across, size)}
        rim = "white" if block.amount < line else "none"
        style["bbox"] = {"facecolor": block.colour, "edgecolor": rim, "lw": 0.5, "pad": 1}
        axes.text(place, middle, text, color=ink_on(block.colour), **style)


def _inches(axes: Axes) -> tuple[float, float]:
    """The length on the page of one unit along each axis."""
    box, limits, dpi = axes.bbox, axes.viewLim, axes.figure.dpi
    return box.width / dpi / limits.width, box.height / dpi / limits.height


def _assets(books: Any) -> float:
    return sum(books[name] for name in ASSETS)


def _leverage(books: Any) -> str:
    """The sum that leads from these books to their leverage."""
    assets, equity, franchise = _assets(books), books["equity"], books["franchise_value"]
    if equity + franchise <= 0:
        return "No equity is left"
    leverage = compact((assets + franchise) / (equity + franchise))
    if not franchise:
        return f"Leverage {leverage} =\n{compact(assets)} / {compact(equity)}"
    above, below = (f"({compact(amount)} + {compact(franchise)})" for amount in (assets, equity))
    return f"Leverage {leverage}, with franchise, =\n{above} / {below}"
