"""A bank's actual books, where those differ from the books that the run records.

A recorded row answers the depositors' question: what would be left if every request were paid?

- Until a panic is settled, the bank has paid nothing and sold nothing. Its actual books are those
  of the opening, with the events applied, and its loans to other banks have lost nothing.
- A request that the bank cannot pay is still a debt. Its actual leverage counts that debt, and so
  agrees with its balance sheet.
"""

from typing import NamedTuple

import numpy as np

from ...model import Stage
from ...model.arrays import ratio
from ..engine.events import securities_destroyed
from ..results.record import Record
from .columns import Columns, columns_of


class Prices(NamedTuple):
    """Recorded steps by markets, without the sales that a panic only threatens."""

    price: np.ndarray
    sold: np.ndarray
    shift: np.ndarray
    """What shocks have multiplied the opening curve by."""


class _Securities(NamedTuple):
    """By recorded step, in money."""

    afs: np.ndarray
    htm: np.ndarray
    hidden_loss: np.ndarray
    written_off: np.ndarray
    remarked: np.ndarray


def actual_prices(record: Record) -> Prices:
    curves, settled = [m.curve() for m in record.config.curves.values()], record.grids["settled"]
    price, sold = (
        record.prices[key].to_numpy().reshape(len(settled), -1) for key in ("price", "sold")
    )

    def unshocked(sold: np.ndarray) -> np.ndarray:
        along = (curve.price_after(sold[:, k]) + 0 * sold[:, k] for k, curve in enumerate(curves))
        return np.column_stack(list(along))

    shift, made = price / unshocked(sold), sold * settled[:, :1]
    return Prices(np.where(settled[:, :1], price, shift * unshocked(made)), made, shift)


def actual_books(record: Record, index: int) -> Columns:
    """One bank's books, with the untouched ones in place of those that are not settled.

    The recorded leverage, which is the one that depositors judge, is kept as `leverage_if_paid`.
    """
    rows = columns_of(record, index)
    capital = (rows["equity"] + rows["franchise_value"]) * rows["solvent"]
    rows["leverage_if_paid"] = rows["leverage"]
    rows["leverage"] = rows["leverage"] + ratio(rows["unpaid"], capital, np.nan)
    pending = ~rows["settled"]
    if not pending.any():
        return rows
    bank = record.config.banks[index]
    markets, held = actual_prices(record).price, record.config.portfolio_of(bank)
    price = markets[:, list(held)] @ list(held.values())
    afs, htm, hidden_loss, written_off, remarked = _securities(record, index, price)
    cash = bank.cash + rows["injected"]
    loans = bank.nonmarketable - rows["loss_loans"]
    assets, owed = cash + afs + htm + loans, bank.liabilities
    capital = assets - owed + bank.franchise * owed
    opening_afs = bank.afs * record.config.curve_of(index).price_after(0.0)
    lost = opening_afs + bank.htm - afs - htm
    untouched = {
        **dict.fromkeys(("paid", "unpaid", "sold", "proceeds", "borrowed"), 0.0),
        "price": price,
        "cash": cash,
        "afs": afs,
        "htm": htm,
        "nonmarketable": loans,
        "assets": assets,
        "uninsured": owed - rows["insured"],
        "liabilities": owed,
        "equity": assets - owed,
        "franchise_value": bank.franchise * owed,
        "leverage": 1 + ratio(owed + 0 * capital, np.maximum(capital, 0), np.nan),
        "stage": int(Stage.NO_SALES),
        "solvent": capital > 0,
        "remarked": remarked,
        "hidden_loss": hidden_loss,
        "credit_line": rows["credit_line"] + rows["borrowed"],
        "pledged_afs": rows["pledged_afs"] * price / rows["price"],
        "loss_sales": 0.0,
        "loss_markdown": lost - written_off,
        "loss_remarking": written_off,
        "loss_deadweight": 0.0,
        "loss_interbank": 0.0,
    }
    return rows | {name: np.where(pending, value, rows[name]) for name, value in untouched.items()}


def _securities(record: Record, index: int, price: np.ndarray) -> _Securities:
    """What `recognition` events have made of the opening securities."""
    bank, rows = record.config.banks[index], columns_of(record, index)
    opening = bank.afs, bank.htm, bank.htm - bank.hidden_loss, 0, 0
    afs, htm, quantity, written_off, remarked = (np.full(len(price), float(x)) for x in opening)
    for event in record.summary["events"]:
        if (event["kind"], event["bank"]) != ("recognition", bank.name):
            continue
        at, loss = np.searchsorted(rows["step"], event["step"]), event["amount"]
        written_off[at:] += loss
        if record.config.events[event["index"]].amount is None:  # all that is unpledged moves
            kept = ratio(rows["pledged_htm"][at], htm[at])
            afs[at:] += (1 - kept) * quantity[at]
            remarked[at:] += htm[at] * (1 - kept)
            htm[at:] *= kept
            quantity[at:] *= kept
        else:
            quantity[at:] -= securities_destroyed(loss, htm[at], quantity[at], price[at])
            htm[at:] -= loss
    return _Securities(afs * price, htm, htm - quantity * price, written_off, remarked > 0)
