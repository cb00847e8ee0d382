"""What each kind of event does to a bank and its depositors. No event undoes a sale."""

from typing import Any, assert_never

import numpy as np

from ...model.arrays import Real, clip, ratio
from ..config import events as kinds
from .accounts import DUST, Accounts
from .ledger import Ledger


def apply(event: kinds.AtBanks, model: Any, banks: np.ndarray) -> Real | list[float]:
    """Make an event happen at these banks. Returns the money moved or covered at each."""
    ledger, opening = model.ledger, model.setup.sheets
    accounts: list[Accounts] = [model.deposits.accounts[bank] for bank in banks.tolist()]
    match event:
        case kinds.Rumour():
            model.rules.note_thresholds(banks)
            amounts = event.amount_of(opening.uninsured[banks])
            return list(map(_take_from_the_front, accounts, amounts))
        case kinds.Outflow():
            amounts = event.amount_of(opening.uninsured[banks]) / event.steps
            return list(map(_take_pro_rata, accounts, amounts))
        case kinds.LoanLoss():
            loss = event.amount_of(opening.nonmarketable[banks] - model.setup.terms.lent[banks])
            ledger.add(banks, nonmarketable=-loss, loss_loans=loss)
            return loss
        case kinds.ThresholdShift():
            for own in accounts:
                own.arrays.shift_thresholds(event.change, own.row)
            model.rules.shift_thresholds(banks, event.change)
            return event.change
        case kinds.Recognition() if event.amount is None:
            return _move_htm_to_afs(ledger, banks)
        case kinds.Recognition():
            return _write_down_htm(ledger, banks, event.amount or 0.0)
        case kinds.Guarantee():
            covered = np.array([_insure(own, event.share) for own in accounts])
            moved = np.minimum(covered, ledger.committed.uninsured[banks])
            ledger.add(banks, insured=moved, uninsured=-moved)
            return covered
        case kinds.Injection():
            capital = event.amount_of(opening.insured[banks] + opening.uninsured[banks])
            ledger.add(banks, funds=capital, injected=capital)
            return capital
        case kinds.Suspension():
            model.status.suspend(banks, event.steps)
            return [own.uncommitted().sum() for own in accounts]
        case kinds.Facility() if event.collateral == "loans":
            return _pledge_loans(ledger, banks, event.limit)
        case kinds.Facility():
            return _pledge_securities(ledger, banks, event.limit, at_par=event.valuation == "par")
        case _:
            assert_never(event)


# What happens to the depositors' accounts.


def _take_from_the_front(accounts: Accounts, amount: float) -> float:
    """Empty accounts from the lowest threshold up, the awake first, and wake those touched."""
    free, taken = accounts.uncommitted(), np.zeros(len(accounts))
    queue = np.s_[:] if accounts.in_queue_order else np.argsort(accounts.thresholds, kind="stable")
    for group in accounts.awake, ~accounts.awake:
        held = (free * group)[queue]
        taken[queue] += clip(amount - taken.sum() - (np.cumsum(held) - held), 0, held)
    accounts.arrays.wake(taken > DUST * free, accounts.row)
    return _take(accounts, taken)


def _take_pro_rata(accounts: Accounts, amount: float) -> float:
    """Take the same share of every balance, and wake nobody."""
    arrays, free = accounts.arrays, accounts.uncommitted()
    taken = free * min(float(ratio(amount, free.sum())), 1.0)
    if arrays.outflows is not None:
        arrays.outflows[accounts.row] += taken
    return _take(accounts, taken)


def _take(accounts: Accounts, taken: np.ndarray) -> float:
    """Request these amounts for good, even in a panic. Returns their sum."""
    arrays, row, total = accounts.arrays, accounts.row, float(taken.sum())
    if accounts.panicking:
        arrays.committed[row] += taken
        taken = np.maximum(arrays.committed[row] - accounts.requested, 0)
    arrays.request(taken, np.s_[row, :])
    return total


def _insure(accounts: Accounts, share: float) -> float:
    """Make part of each balance safe, dropping any panic's request for it. Returns the total."""
    arrays, row, covered = accounts.arrays, accounts.row, share * accounts.uncommitted()
    if accounts.panicking:
        arrays.request(-share * (accounts.requested - arrays.committed[row]), np.s_[row, :])
    arrays.insure(covered, row)
    return float(covered.sum())


# What happens to the bank's books.


def securities_destroyed(loss: Real, carried: Real, held: Real, price: Real) -> np.ndarray:
    """The quantity that a write-down of `loss` takes out of an HtM book.

    The book is carried at h and holds q securities, so at the price p before any sales it hides
    h − pq. A write-down first admits that. Only an amount beyond it destroys securities.
    """
    hidden = np.maximum(carried - price * held, 0)
    return clip((loss - hidden) / price, 0, held)


def _write_down_htm(ledger: Ledger, banks: np.ndarray, amount: float) -> np.ndarray:
    """Take a loss on the HtM book, pledged or not, which stays unmarked. Returns the loss."""
    bank, price = ledger.committed.of(banks), ledger.market.marks_before_sales[banks]
    carried, held = bank.htm + bank.pledged_htm, bank.htm_quantity + bank.pledged_htm_quantity
    loss = np.minimum(amount, carried)
    destroyed = securities_destroyed(loss, carried, held, price)
    ledger.add(
        banks,
        htm=-bank.htm * ratio(loss, carried),
        pledged_htm=-bank.pledged_htm * ratio(loss, carried),
        htm_quantity=-bank.htm_quantity * ratio(destroyed, held),
        pledged_htm_quantity=-bank.pledged_htm_quantity * ratio(destroyed, held),
        loss_remarking=loss,
    )
    return loss


def _move_htm_to_afs(ledger: Ledger, banks: np.ndarray) -> np.ndarray:
    """Mark the unpledged HtM book to market, with no dead-weight loss. Returns the loss."""
    bank = ledger.committed.of(banks)
    moved = bank.htm_quantity
    loss = bank.htm - moved * bank.mark
    weight = ratio(moved, bank.afs - bank.sold + moved)
    ledger.add(
        banks,
        htm=-bank.htm,
        htm_quantity=-moved,
        afs=moved,
        remarked=bank.htm + moved > 0,
        loss_remarking=loss,
        cost=moved * bank.mark,
        unit_cost=weight * (bank.mark - bank.unit_cost),
    )
    return loss


def _pledge_loans(ledger: Ledger, banks: np.ndarray, limit: float) -> np.ndarray:
    """Open a credit line against loans that are not yet pledged. Returns the line."""
    bank = ledger.committed.of(banks)
    provisional = bank.loss_interbank * ~ledger.settled[banks]  # a panic only shows this loss
    line = clip(bank.nonmarketable + provisional - bank.pledged_loans, 0, limit)
    ledger.add(banks, line=line, pledged_loans=line)
    return line


def _pledge_securities(
    ledger: Ledger, banks: np.ndarray, limit: float, *, at_par: bool
) -> np.ndarray:
    """Open a credit line against HtM, and then against unsold AfS. Returns the line."""
    bank = ledger.committed.of(banks)
    htm_worth = bank.htm if at_par else bank.htm_quantity * bank.mark
    on_htm = np.minimum(limit, htm_worth)
    htm, quantity = (held * ratio(on_htm, htm_worth) for held in (bank.htm, bank.htm_quantity))
    price = 1.0 if at_par else bank.mark
    afs = clip((limit - on_htm) / price, 0, bank.afs - bank.sold)
    ledger.add(banks, htm=-htm, pledged_htm=htm)
    ledger.add(banks, htm_quantity=-quantity, pledged_htm_quantity=quantity)
    ledger.add(banks, afs=-afs, pledged=afs, pledged_cost=afs * bank.unit_cost)
    ledger.add(banks, line=on_htm + afs * price)
    # Rounding must not leave a bank with less AfS than it has sold, which would re-mark its HtM.
    ledger.add(banks, afs=np.maximum(bank.sold - ledger.committed.afs[banks], 0))
    return on_htm + afs * price
