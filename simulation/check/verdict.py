"""Did the agents stop where the static model says they must?

This is the only part of the engine that calls a solver, and it runs after the agents are done.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from ...model import Outcome, Queue, solve_system
from ...model.arrays import ratio
from ...model.system import order_book_bounds
from ..engine.agents import Depositor

if TYPE_CHECKING:
    from ..engine.model import BankRunModel

TOLERANCE = 1e-6
"""As a share of each bank's opening liabilities."""

Verdict = Literal["match", "within_bounds", "no_prediction", "not_converged", "mismatch"]


@dataclass(frozen=True)
class Prediction:
    """Where each bank must end. An exact prediction is its own `low` and `high`."""

    low: Outcome
    high: Outcome

    @property
    def exact(self) -> bool:
        return self.low is self.high


@dataclass(frozen=True)
class Check:
    verdict: Verdict
    basis: str
    """What was predicted, or why nothing was."""
    prediction: Prediction | None
    errors: np.ndarray | None
    """How far each bank's withdrawals or sales lie outside it, as a share of liabilities."""


def check(model: BankRunModel) -> Check:
    queue = _queue(model)
    if obstacle := _obstacle(model, queue):
        return Check("no_prediction" if model.converged else "not_converged", obstacle, None, None)

    basis, prediction = _predict(model, queue)
    books, low, high = model.ledger.books, prediction.low, prediction.high
    misses = (
        low.withdrawals - books.withdrawals,
        books.withdrawals - high.withdrawals,
        low.sold - books.sold,
        books.sold - high.sold,
    )
    errors = ratio(np.max(misses, axis=0, initial=0), model.setup.sheets.liabilities)
    if not model.converged:
        verdict = "not_converged"
    elif not np.all(errors <= TOLERANCE):
        verdict = "mismatch"
    else:
        verdict = "match" if prediction.exact else "within_bounds"
    return Check(verdict, basis, prediction, errors)


def _queue(model: BankRunModel) -> Queue:
    """The balances left after the last event, of those who were awake by the end."""
    origin, queues = model.origin, []
    for bank, balances in zip(model.banks, origin.balances, strict=True):
        accounts = bank.accounts
        gone = max(origin.sheets.uninsured[bank.index] - balances.sum(), 0.0)
        gone *= gone > origin.sheets.tolerance[bank.index]
        if accounts.sleepers == len(accounts):
            queues.append(Queue.of(accounts.thresholds[:1], [0.0], gone))
        else:
            watching = accounts.awake if accounts.sleepers else slice(None)
            queues.append(Queue.of(accounts.thresholds[watching], balances[watching], gone))
    return Queue.join(queues)


def _obstacle(model: BankRunModel, queue: Queue) -> str | None:
    """Why theory has no answer for this run, if it has none."""
    populations = model.setup.populations
    networks = [population.network for population in populations if population.network]
    if model.depositor_type is not Depositor and not model.depositor_type.follows_theory:
        return "the depositors follow a rule of your own"
    if any(network.herding is not None for network in networks):
        return "herding depositors ignore leverage"
    if model.origin.settled:
        return None
    asleep = not all(population.awake.all() for population in populations)
    obstacles = {
        "an event came while the panic was unsettled": model.origin.step > 0,
        "a panic in an order book has no proven end": _order_book(model),
        "a panic can wake sleepers after it settles": asleep and (networks or queue.gone.any()),
        "in a panic, thresholds that differ need most_cautious_first": _out_of_turn(model, queue),
    }
    return next((reason for reason, applies in obstacles.items() if applies), None)


def _predict(model: BankRunModel, queue: Queue) -> tuple[str, Prediction]:
    origin = model.origin
    sheets, impact = origin.sheets, origin.impact
    solution = "minimal" if origin.settled else "maximal"
    resting = origin.settled and (origin.step > 0 or queue.gone.any())
    basis = "the resting point" if resting else f"the {solution} solution"
    if any(bank.accounts.sleepers for bank in model.banks):
        basis += " for the deposits that were awake"

    unordered = _out_of_turn(model, queue)
    worst = queue.at_lowest_threshold() if unordered else queue
    if _order_book(model):
        low = order_book_bounds(sheets, impact, queue)[0]
        high = order_book_bounds(sheets, impact, worst)[1]
        basis += ", between all sales fetching the opening price and all the closing one"
    elif unordered:
        low, high = (solve_system(sheets, impact, solution, q) for q in (queue, worst))
        basis += ", between the most cautious going first and all being as cautious as they"
    else:
        exact = origin.carried.add_to(solve_system(sheets, impact, solution, queue).banks)
        return basis, Prediction(exact, exact)
    return basis, Prediction(origin.carried.add_to(low.banks), origin.carried.add_to(high.banks))


def _order_book(model: BankRunModel) -> bool:
    """A lone bank raises the same cash in either settlement."""
    return model.setup.settlement == "order_book" and len(model.banks) > 1


def _out_of_turn(model: BankRunModel, queue: Queue) -> bool:
    """Whether anyone could withdraw before a more cautious depositor had finished."""
    tranches = np.diff(queue.firsts, append=len(queue.ends))
    for population, count in zip(model.setup.populations, tranches, strict=True):
        # Sleepers who wake late have missed their turn.
        late = population.network is not None and not population.awake.all()
        if count > 1 and (late or not population.in_turn):
            return True
    return False
