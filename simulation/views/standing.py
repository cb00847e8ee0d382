"""A bank's books as they stand, which in a panic are not the books that the run records.

Until a panic is settled, each recorded row answers the depositors' question: what would be left
if the whole queue were paid? The bank itself has paid nothing and sold nothing. Only events have
touched it, and its books are those of the opening with the events applied.
"""

import numpy as np
import pandas as pd

from ...model import Stage
from ...model.arrays import ratio
from ..record.record import Record


def standing_prices(record: Record) -> np.ndarray:
    """The price at each recorded step, without the sales that a panic only threatens."""
    curve, price = record.config.market.curve(), record.grid("price")[:, 0]
    threatened = record.grid("sold").sum(axis=1) * ~record.grid("settled")[:, 0]
    return price * (curve.price_after(0.0) / curve.price_after(threatened))


def standing_books(record: Record, index: int, rows: pd.DataFrame) -> pd.DataFrame:
    """One bank's `rows`, with the untouched books in place of those that are not settled."""
    pending = ~rows.settled.to_numpy()
    if not pending.any():
        return rows
    bank, steps = record.config.banks[index], rows.index.to_numpy()
    price = standing_prices(record)
    written_off, moved = _recognised(record, bank.name, steps)
    cash = bank.cash + rows.injected.to_numpy()
    htm = (bank.htm - written_off) * ~moved
    afs = (bank.afs + _moved_to_afs(bank.htm, written_off, moved, price)) * price
    assets, owed = cash + afs + htm + bank.nonmarketable, bank.insured + bank.uninsured
    capital = assets - owed + bank.franchise * owed
    opening_afs = bank.afs * record.config.market.curve().price_after(0.0)
    lost = opening_afs + bank.htm - afs - htm
    untouched = {
        **dict.fromkeys(("paid", "unpaid", "sold", "proceeds", "borrowed"), 0.0),
        "price": price,
        "cash": cash,
        "afs": afs,
        "htm": htm,
        "assets": assets,
        "uninsured": owed - rows.insured.to_numpy(),
        "liabilities": owed,
        "equity": assets - owed,
        "franchise_value": bank.franchise * owed,
        "leverage": 1 + ratio(owed + 0 * capital, np.maximum(capital, 0), np.nan),
        "stage": int(Stage.NO_SALES),
        "solvent": capital > 0,
        "remarked": moved,
        "loss_sales": 0.0,
        "loss_markdown": lost - written_off,
        "loss_remarking": written_off,
        "loss_deadweight": 0.0,
    }
    columns = {name: column.to_numpy() for name, column in rows.items()}
    columns |= {name: np.where(pending, value, columns[name]) for name, value in untouched.items()}
    return pd.DataFrame(columns, rows.index)


def _recognised(record: Record, bank: str, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By each step: the loss recognised on the HtM book, and whether the book has moved to AfS."""
    loss, moved = np.zeros(len(steps)), np.zeros(len(steps), bool)
    for event in record.summary["events"]:
        if (event["kind"], event["bank"]) == ("recognition", bank):
            loss += event["amount"] * (steps >= event["step"])
    for stated in record.config.events:
        if stated.kind == "recognition" and stated.amount is None and stated.bank in (None, bank):
            moved |= steps >= (np.inf if stated.step is None else stated.step)
    return loss, moved


def _moved_to_afs(htm: float, loss: np.ndarray, moved: np.ndarray, price: np.ndarray) -> np.ndarray:
    """The quantity that an HtM book became, at the price of the step at which it moved."""
    first = moved.argmax()
    return moved * (htm - loss[first]) / price[first]
