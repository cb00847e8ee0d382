"""From a model that has stopped to the summary and the record of its run."""

from typing import Any

import numpy as np

from ...model import Outcome
from ..check.theory import outcomes, static_solutions
from ..check.verdict import TOLERANCE, check
from ..config.rule_copies import RuleCopies
from ..engine.bank import Bank
from ..engine.books import LOSSES
from ..engine.deposits.accounts import Accounts
from ..engine.model import BankRunModel
from ..engine.own_rules.agents import OwnDepositors
from .observed import comparisons
from .record import FORMAT, Record, versions
from .tables import FATES, MAX_LISTED_DEPOSITORS, fate, tables


def record(model: BankRunModel) -> Record:
    assert model.history, "a batch of runs keeps no history"
    summary = summarise(model)
    kept = tables(model, model.history.until(summary["steps"]))
    found = Record(model.config, summary, **kept, rule_copies=_rule_copies(model))
    if model.config.observed:
        summary["observed"] = comparisons(found)
    return found


def summarise(model: BankRunModel) -> dict[str, Any]:
    """The outcome, the theory and the verdict, as strict JSON data."""
    config, books, checked = model.config, model.ledger.books, check(model)
    banks, market = static_solutions(model.setup), model.market
    finals = outcomes(Outcome(books.withdrawals, books.sold, books.stage, books.solvent))
    # Against selling the same amount at the average price of everybody's sales.
    advantage = books.proceeds - books.sold * market.average_prices_fetched
    for agent, bank, final in zip(model.banks, banks, finals, strict=True):
        own = books.of(agent.index)
        bank["final"] = final | {"paid": own.paid, "unpaid": own.unpaid, "equity": own.equity}
        bank["predicted"] = None
        bank["milestones"] = model.milestones.of(agent.index)
        bank["losses"] = {cause: getattr(own, f"loss_{cause}") for cause in LOSSES}
        bank["depositors"] = _count_fates(agent.accounts)
        bank["first_mover_advantage"] = float(advantage[agent.index])
    if checked.low and checked.high and checked.errors is not None:
        bounds = outcomes(checked.low), outcomes(checked.high), checked.errors.tolist()
        for bank, low, high, error in zip(banks, *bounds, strict=True):
            bank["predicted"] = {"low": low, "high": high, "error": error}
    ends = zip(config.curves, market.prices.tolist(), market.volumes.tolist(), strict=True)
    return {
        "format_version": FORMAT,
        **versions(),
        "name": config.name,
        "unit": config.unit,
        "converged": model.converged,
        "steps": model.stopping.lengths(model.steps)[0],
        "check": checked.verdicts[0],
        "basis": checked.bases[0],
        "error": checked.worst[0],
        "tolerance": TOLERANCE,
        "rules": dict(_rule_copies(model).homes),
        "patience": _patience(model),
        "price": market.price,
        "markets": [{"name": name, "price": price, "sold": sold} for name, price, sold in ends],
        "banks": banks,
        "events": _events(model),
    }


def _rule_copies(model: BankRunModel) -> RuleCopies:
    return model.config.rulebook.copies(rule.name for *_, rule in model.config.named_code())


def _patience(model: BankRunModel) -> dict[str, Any] | None:
    """For a run that was stopped although somebody might yet have moved."""
    patience = model.stopping.patience
    if not (patience and patience.ran_out[0] and model.converged):
        return None
    counts = {bank.name: _still_worried(model, bank) for bank in model.banks}
    worried = {name: count for name, count in counts.items() if count}
    return {"waited": patience.waited.item(), "worried": worried}


def _still_worried(model: BankRunModel, bank: Bank) -> int:
    """How many of its depositors are worried, and have money left to take."""
    if ending := model.own_rules.endings.get(bank.index):
        return ending.still_worried
    if not bank.depositors:
        return 0
    standard = OwnDepositors(bank.depositors, bank.accounts.arrays, bank.accounts.row)
    return standard.still_worried().item()


def _count_fates(accounts: Accounts) -> dict[str, int]:
    """A part at a time, so that a huge crowd needs no more arrays of its size."""
    counts = np.zeros(len(FATES), int)
    for start in range(0, len(accounts), MAX_LISTED_DEPOSITORS):
        who = slice(start, start + MAX_LISTED_DEPOSITORS)
        unpaid = None if accounts.unpaid is None else accounts.unpaid[who]
        fates = fate(accounts.opening[who], accounts.deposits[who] - accounts.balances[who], unpaid)
        counts += np.bincount(fates, minlength=len(FATES))
    return dict(zip(FATES, counts.tolist(), strict=True))


def _events(model: BankRunModel) -> list[dict[str, Any]]:
    """Each event as it fired. A policy also says what it paid out and what it put at risk."""
    loans = dict(zip(model.setup.names, model.ledger.books.borrowed.tolist(), strict=True))
    events = []
    for effect in model.schedule.effects[0]:
        event = dict(vars(effect))
        if label := model.config.events[effect.index].label:
            event["label"] = label
        if effect.kind in {"guarantee", "injection", "suspension", "facility"}:
            outlay = effect.amount if effect.kind == "injection" else 0.0
            if effect.kind == "facility" and effect.bank:  # the oldest line is drawn first
                outlay = min(loans[effect.bank], effect.amount)
                loans[effect.bank] -= outlay
            event |= {"outlay": outlay, "exposure": effect.amount}
        events.append(event)
    return events
