"""One snapshot of how a model's runs ended. It is all that the check knows of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...model import Markets, Queue
from ..config.schema import Setup
from ..engine.accounts import Accounts
from ..engine.bank import answer_of
from ..engine.mesa_base import runs_rules
from ..engine.model import BankRunModel
from ..engine.schedule import AfterEvents
from ..engine.state import BankState
from .cases import Feature, unknown_features


class Said(NamedTuple):
    """What one bank's depositors, who follow a rule of their own, say of themselves."""

    follows_theory: bool
    triggers: np.ndarray | None
    """Each one's `leaves_above`, if all give one and do not simply follow theory."""
    still_worried: int
    """Counted only if the run's patience ran out."""


@dataclass(frozen=True)
class Ending:
    """Arrays and `queues` are over the banks, and other lists over the runs."""

    setup: Setup
    converged: list[bool]
    features: list[set[str]]
    """All that bears on whether theory can predict the run."""
    state: BankState
    after: AfterEvents
    markets: Markets
    """With the shocks that came."""
    pooled: bool
    order_book: bool
    queues: list[Queue]
    """The balances left after the last event, of those who were awake by the end."""
    spare_cash: np.ndarray
    largest_step: Any
    said: dict[int, Said]


@runs_rules
def ask_depositors(model: BankRunModel, mask: np.ndarray) -> dict[int, Said]:
    """What the rules at these banks say now, by bank."""
    model.rules.note_thresholds(mask)
    patience, said = model.stopping.patience, {}
    for own in model.rules.depositors_at(mask):
        follows = own.agents[0].follows_theory
        triggers = None if follows else own.values("leaves_above")
        ran_out = patience and (mask & patience.ran_out)[own.banks].any()
        worried = own.still_worried() if ran_out else 0 * own.banks
        for row in np.flatnonzero(mask[own.banks]):
            own_triggers = None if triggers is None else triggers[row].copy()
            said[own.banks.item(row)] = Said(follows, own_triggers, worried.item(row))
    return said


@runs_rules
def ending_of(
    model: BankRunModel, said: dict[int, Said] | None = None, converged: Any = None
) -> Ending:
    """A batch, whose runs ended at different steps, gives what it noted as each did."""
    setup, market, after = model.setup, model.market, model.schedule.after
    if said is None:
        said, converged = ask_depositors(model, setup.run_of >= 0), model.stopping.converged
    spare_cash = np.zeros(len(setup.banks))
    for bank in model.rules.banks:
        spare_cash[bank.index] = answer_of(bank.spare_cash)
    accounts = enumerate(model.deposits.accounts)
    queues = [_queue(own, after, bank, said.get(bank)) for bank, own in accounts]

    features = [set(unknown_features(config)) for config in setup.configs]
    for feature, mask in _by_bank(model, spare_cash).items():
        for run in np.flatnonzero(setup.anywhere(mask + np.zeros(len(queues), bool))).tolist():
            features[run].add(feature)
    for bank, run in enumerate(setup.run_of.tolist()):
        features[run].update(_of_depositors(model, bank, queues[bank], said.get(bank)))
    patience = model.stopping.patience
    return Ending(
        setup=setup,
        converged=converged[setup.first_banks].tolist(),
        features=features,
        state=model.ledger.state,
        after=after,
        markets=market.markets,
        pooled=market.pooled,
        order_book=market.order_book,
        queues=queues,
        spare_cash=spare_cash,
        largest_step=patience.largest_step if patience else 0.0,
        said=said,
    )


def _by_bank(model: BankRunModel, spare_cash: np.ndarray) -> dict[Feature, Any]:
    """For each feature, the banks that have it, or one truth value for all."""
    after, at = model.schedule.after, model.schedule.after.state
    own_rule, removed, suspends = np.zeros((3, len(spare_cash)), bool)
    for bank in model.rules.banks:
        own_rule[bank.index] = bank._has_own_rule and not bank.follows_theory
        suspends[bank.index] = bank in model.status.suspending
    for arrays in {accounts.arrays for accounts in model.deposits.accounts}:
        removed[arrays.banks] = ~arrays.has_agent.all(axis=1)
    setup, closed = model.setup, model.milestones.failed & model.closes
    state = model.ledger.state
    unbooked = abs(model.deposits.requested_so_far() - state.withdrawals) > 10 * state.tolerance
    alone = np.bincount(setup.run_of)[setup.run_of] == 1
    borrows = np.bincount(setup.terms.loans.borrower, minlength=len(closed)) > 0
    return {
        Feature.ENDED_EARLY: unbooked | (not (model.running or model.stopping.over.all())),
        Feature.AGENT_REMOVED: removed | [not model.has_agent(bank) for bank in model.banks],
        Feature.BANK_RULE: own_rule,
        Feature.STILL_SUSPENDED: model.status.is_suspended & (model.status.reopens <= model.steps),
        Feature.SPARE_CASH: spare_cash != 0,
        Feature.INTERBANK: borrows,
        Feature.SUSPENDED_BORROWER: borrows & (suspends | (model.status.reopens > 0)),
        Feature.CLOSED_ALONE: closed & alone,
        Feature.CLOSED_AMONG_OTHERS: closed & ~alone,
        Feature.PANIC: ~after.settled,
        Feature.LATER_EVENTS: after.step > 0,
        Feature.SHARED_MARKETS: not model.market.markets.private,
        Feature.ORDER_BOOK: model.market.order_book,
        Feature.CREDIT_LINE: model.ledger.state.line > 0,
        Feature.HTM_GAIN: at.htm_recovery * at.htm_quantity * at.mark > at.htm + at.tolerance,
    }


def _of_depositors(
    model: BankRunModel, bank: int, queue: Queue, said: Said | None
) -> Iterator[Feature]:
    people, awake = model.setup.populations[bank], model.deposits.accounts[bank].awake
    sleepers = model.setup.banks[bank].depositors.awake < 1 and not people.awake.all()
    if sleepers:
        yield Feature.SLEEPERS
    if sleepers and not awake.all():
        yield Feature.STILL_ASLEEP
    if not sleepers or awake.any():
        yield Feature.WATCHERS
    if people.network:
        yield Feature.NETWORK
    if people.network and people.network.herding is not None:
        yield Feature.HERDING
    # Those who wake late have missed their turn.
    if queue.mixed and (not people.in_turn or (sleepers and people.network)):
        yield Feature.OUT_OF_TURN
    if queue.gone.item():
        yield Feature.MONEY_GONE
    if said and not said.follows_theory:
        yield Feature.DEPOSITOR_RULE if said.triggers is None else Feature.TRIGGERS
        if said.still_worried:
            yield Feature.OUT_OF_PATIENCE


def _queue(accounts: Accounts, after: AfterEvents, bank: int, said: Said | None) -> Queue:
    balances, thresholds = after.balances[bank], accounts.thresholds
    total = balances.sum(keepdims=True)
    gone = after.state.uninsured.item(bank) - total.item()
    gone *= gone > after.state.tolerance.item(bank)
    if said and said.triggers is not None:
        thresholds = np.maximum(said.triggers, 1 + 1e-9)
    elif not accounts.in_queue_order:
        thresholds = np.maximum(thresholds, 1 + 1e-9)
    elif thresholds.item(0) == thresholds.item(-1):
        thresholds = thresholds[:1]
    if np.count_nonzero(accounts.awake) < len(accounts):
        balances = balances[accounts.awake]
        total, mixed = balances.sum(keepdims=True), len(thresholds) > 1 and len(balances) > 0
        thresholds = thresholds[accounts.awake] if mixed else thresholds[:1]
    if len(thresholds) > 1:
        return Queue.of(thresholds, balances, gone)
    return Queue(thresholds, total + gone, np.zeros(1, int), np.array([gone]))
