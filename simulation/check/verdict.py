"""Did the agents stop where the static model says they must? This runs after they are done."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from ...model import Outcome, Queue
from ...model.arrays import ratio
from ..config.rule_files import own_code
from ..engine.model import BankRunModel
from ..engine.patience import still_worried
from .prediction import Predictor, queue_of, triggers_at
from .theory import choose

TOLERANCE = 1e-6
"""As a share of each bank's opening liabilities."""

Verdict = Literal["match", "within_bounds", "no_prediction", "not_converged", "mismatch"]


@dataclass(frozen=True)
class Check:
    """Lists over a model's runs, and arrays over its banks."""

    verdicts: list[Verdict]
    bases: list[str]
    """What was predicted, or why nothing was."""
    worst: list[float | None]
    """The greatest of the run's errors, if there is a prediction."""
    low: Outcome | None = None
    high: Outcome | None = None
    """Where each bank must end. An exact prediction is its own `low` and `high`."""
    errors: np.ndarray | None = None
    """How far each bank's withdrawals or sales lie outside them, as a share of liabilities."""


class _Case(NamedTuple):
    """What theory has to say about one run."""

    basis: str
    predicted: bool = False
    exact: bool = False
    unordered: bool = False
    leaps: bool = False


def check(model: BankRunModel) -> Check:
    with own_code():
        queues, predictor = [queue_of(model, bank) for bank in model.banks], Predictor(model)
        rising = model.clock.anywhere(predictor.prices_may_rise()).tolist()
        cases = [_case(model, run, queues, rises) for run, rises in enumerate(rising)]
    bases, converged = [case.basis for case in cases], model.clock.converged.tolist()
    if not any(case.predicted for case in cases):
        return Check(list(map(_verdict, cases, converged)), bases, [None] * len(cases))

    low, high = _bounds(model, predictor, cases, queues)
    end = model.ledger.position
    misses = (
        low.withdrawals - end.withdrawals,
        end.withdrawals - high.withdrawals,
        low.sold - end.sold,
        end.sold - high.sold,
    )
    errors = ratio(np.max(misses, axis=0, initial=0), model.setup.sheets.liabilities)
    greatest = np.maximum.reduceat(errors, model.setup.first_banks).tolist()
    worst = [error if case.predicted else None for case, error in zip(cases, greatest, strict=True)]
    return Check(list(map(_verdict, cases, converged, greatest)), bases, worst, low, high, errors)


def _verdict(case: _Case, converged: bool, error: float = 0.0) -> Verdict:
    if not converged:
        return "not_converged"
    if not case.predicted:
        return "no_prediction"
    if not error <= TOLERANCE:
        return "mismatch"
    return "match" if case.exact else "within_bounds"


def _bounds(
    model: BankRunModel, predictor: Predictor, cases: list[_Case], queues: list[Queue]
) -> tuple[Outcome, Outcome]:
    unordered = np.array([case.unordered for case in cases])[model.setup.run_of]
    least = most = Queue.join(queues)
    if unordered.any():
        pairs = zip(queues, unordered, strict=True)
        most = Queue.join([q.at_lowest_threshold() if loose else q for q, loose in pairs])
    if _order_book(model):
        low, high = predictor.in_order_book(least, most)
    else:
        low = predictor.exact(least)
        high = low if most is least else choose(unordered, predictor.exact(most), low)
    return low, predictor.after_a_last_leap(least) if cases[0].leaps else high


def _case(model: BankRunModel, run: int, queues: list[Queue], prices_rise: bool) -> _Case:
    banks = model.setup.banks_of(run)
    people = [model.setup.populations[bank] for bank in banks]
    own = [queues[bank] for bank in banks]
    networks = [population.network for population in people if population.network]
    asleep = [
        model.setup.banks[bank].depositors.awake < 1 and not p.awake.all()
        for bank, p in zip(banks, people, strict=True)
    ]
    # Anyone out of turn could withdraw before a more cautious depositor had finished. Sleepers who
    # wake late have missed their turn.
    unordered = any(
        queue.mixed and (not p.in_turn or (sleeps and p.network is not None))
        for queue, p, sleeps in zip(own, people, asleep, strict=True)
    )
    gone = any(queue.gone.item() for queue in own)
    panic, later = not model.origin.settled[banks.start], model.origin.step[banks.start] > 0
    leaps = any(not depositor.follows_theory for depositor in model.cast.own_depositors)
    obstacles = _of_rules(model, panic=panic, leaps=leaps) | {
        "herding depositors ignore leverage": any(n.herding is not None for n in networks),
        "a rate cut has lifted the price above its pool's average": prices_rise,
        "an event came while the panic was unsettled": panic and later,
        "a panic in an order book has no proven end": panic and _order_book(model),
        "a panic can wake sleepers after it settles": panic and any(asleep) and (networks or gone),
        "in a panic, thresholds that differ need most_cautious_first": panic and unordered,
    }
    if obstacle := next((reason for reason, applies in obstacles.items() if applies), None):
        return _Case(obstacle)

    basis = "the maximal solution" if panic else "the minimal solution"
    if not panic and (later or gone):
        basis = "the resting point"
    if any(asleep) and not all(model.banks[bank].accounts.awake.all() for bank in banks):
        basis += " for the deposits that were awake"
    if leaps:
        basis += (
            " at least, and no more than one step's withdrawals past the last cause for worry"
            if model.market.markets.private
            else " at least"
        )
    elif _order_book(model):
        basis += ", between all sales fetching the opening price and all the closing one"
    elif unordered:
        basis += ", between the most cautious going first and all being as cautious as they"
    exact = not (leaps or unordered or _order_book(model))
    return _Case(basis, predicted=True, exact=exact, unordered=unordered, leaps=leaps)


def _of_rules(model: BankRunModel, *, panic: bool, leaps: bool) -> dict[str, object]:
    """The obstacles that rules of one's own may put in theory's way."""
    if not (patience := model.clock.patience):
        return {}
    banks = model.cast.own_banks
    ruled = {person.bank for person in model.cast.own_depositors if not person.follows_theory}
    hoards = any(bank.spare_cash for bank in banks)
    plain = model.market.markets.private and not (leaps or model.ledger.position.line.any())
    return {
        "the depositors follow a rule of your own": any(triggers_at(b) is None for b in ruled),
        "a bank follows a rule of your own": not all(bank.follows_theory for bank in banks),
        "the depositors' rule has no proven end in a panic": leaps and panic,
        "some were still worried when the run's patience ended": (
            leaps and patience.ran_out and any(map(still_worried, ruled))
        ),
        "a cash buffer has a proven end only at a lone bank with no credit line and the "
        "standard depositors": hoards and not plain,
    }


def _order_book(model: BankRunModel) -> bool:
    """A bank with its markets to itself raises the same cash in either settlement."""
    market = model.market
    return not market.pooled and market.shared
