"""Stacked bars: a balance sheet, the sources of what a bank has paid, and who loses."""

from typing import Any, NamedTuple

import numpy as np

from ...model.arrays import Real, ratio
from .bank_view import BankView
from .style import ASSETS, CLAIMS, COVERED, CREDITORS, INSOLVENT_COLOUR, LOST, PAID, UNPAID, Fill


class Block(NamedTuple):
    name: str
    colour: str
    amount: Real
    hatch: str = ""


def stacks(books: Any) -> tuple[list[Block], list[Block]]:
    """Assets and claims from the bottom up, for one row of books or a table of them."""
    remarked = books["afs"] * books["remarked"]
    assets = [
        Block(*ASSETS["nonmarketable"], books["nonmarketable"]),
        Block(*ASSETS["htm"], books["htm"]),
        Block("Re-marked", ASSETS["afs"][1], remarked),
        Block(*ASSETS["afs"], books["afs"] - remarked),
        Block(*ASSETS["cash"], books["cash"]),
        Block("Deficit", INSOLVENT_COLOUR, np.maximum(-books["equity"], 0), "xx"),
    ]
    claims = [
        Block(*CLAIMS[name], np.maximum(books[name], 0), UNPAID.hatch if name == "unpaid" else "")
        for name in sorted(CLAIMS, key=lambda name: name != "equity")
    ]
    return assets, claims


def split_block(stack: list[Block], name: str, part: Fill, amount: Real) -> list[Block]:
    """The stack with so much of the named block's top shown as a part of its own."""
    place = [block.name for block in stack].index(name)
    whole, amount = stack[place], np.clip(amount, 0, stack[place].amount)
    rest = whole._replace(amount=whole.amount - amount)
    top = Block(part.name, part.colour, amount, part.hatch)
    return [*stack[:place], rest, top, *stack[place + 1 :]]


def payment_sources(view: BankView, books: Any) -> list[Block]:
    """Where the money came from, in the order of use, for one row of books or a table of them.

    Sales are split between the two books as the opening price curve would split them.
    """
    paid, sold, curve = books["paid"], books["sold"], view.record.config.curve_of(view.index)
    borrowed = np.minimum(books["borrowed"], paid)
    raised = np.minimum(books["proceeds"], paid - borrowed)
    afs = np.maximum(view.bank.afs - books["pledged_afs"] / books["price"], 0)
    from_afs = raised * ratio(curve.proceeds(np.minimum(afs, sold)), curve.proceeds(sold))
    return [
        Block(*ASSETS["cash"], paid - borrowed - raised),
        Block(*CLAIMS["borrowed"], borrowed),
        Block("AfS sales", ASSETS["afs"][1], from_afs),
        Block("HtM sales", ASSETS["htm"][1], raised - from_afs),
        Block(UNPAID.name, UNPAID.colour, books["unpaid"], UNPAID.hatch),
    ]


def creditor_stacks(view: BankView, places: Any) -> dict[str, list[Block]]:
    """What becomes of the money of the bank's CREDITORS, at one place or an array of them."""
    found, least = {}, 1e-9 * view.bank.liabilities
    for kind in CREDITORS:
        owed, lost = (getattr(each, kind) for each in view.resolution[1:])
        paid = view.books["paid"] * (kind == "uninsured")
        parts = {PAID._replace(name="Paid in time"): paid, COVERED: owed - lost, LOST: lost}
        if (paid + owed).max() > least:
            found[kind] = [
                Block(part.name, part.colour, (amount * (amount > least))[places], part.hatch)
                for part, amount in parts.items()
            ]
    return found


def paid_before_htm(view: BankView) -> float | None:
    """What had been paid when sales reached the HtM book, if they did."""
    step = view.summary["milestones"]["htm_remarked"]
    if step is None:
        return None
    place = view.place(step)
    row = {name: column[place] for name, column in view.books.items()}
    *before, htm, _ = payment_sources(view, row)
    return float(sum(block.amount for block in before)) if htm.amount > 0 else None
