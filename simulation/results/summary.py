"""From a model that has stopped to the summary and the record of its run."""

from typing import Any

import numpy as np

from ...model import Outcome
from ..check.ending import Ending, ending_of
from ..check.theory import outcomes, static_solutions
from ..check.verdict import TOLERANCE, check
from ..config.events import BankEvent
from ..engine.accounts import Accounts
from ..engine.bank import Bank
from ..engine.books import LOSSES
from ..engine.model import BankRunModel
from ..engine.own_rules import OwnDepositors
from ..engine.status import MILESTONES
from .losses import failures
from .observed import comparisons
from .record import FORMAT, Record, versions
from .tables import FATES, MAX_LISTED_DEPOSITORS, fate, tables


def record(model: BankRunModel) -> Record:
    config = model.config
    copies = config.rulebook.copies(rule.name for *_, rule in config.named_code())
    summary = summarise(model, rules=dict(copies.homes))
    kept = tables(model, model.history.until(summary["steps"]))
    found = Record(model.config, summary, **kept, rule_copies=copies)
    summary["resolution"] = failures(model.setup, model.ledger.books, model.ledger.settled, summary)
    if model.config.observed:
        summary["observed"] = comparisons(found)
    return found


def summarise(model: BankRunModel, rules: dict[str, str]) -> dict[str, Any]:
    """The outcome, the theory and the verdict, as strict JSON data."""
    config, books, ending = model.config, model.ledger.books, ending_of(model)
    checked, reached = check(ending), {m: model.milestones.first_steps(m) for m in MILESTONES}
    banks, market = static_solutions(model.setup), model.market
    finals = outcomes(Outcome(books.withdrawals, books.sold, books.stage, books.solvent))
    # Against selling the same amount at the average price of everybody's sales.
    advantage = books.proceeds - books.sold * market.average_prices_fetched
    for agent, bank, final in zip(model.banks, banks, finals, strict=True):
        own = books.of(agent.index)
        bank["final"] = final | {"paid": own.paid, "unpaid": own.unpaid, "equity": own.equity}
        bank["predicted"] = None
        bank["milestones"] = {name: steps[agent.index] for name, steps in reached.items()}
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
        "steps": model.stopping.lengths(model.steps).item(0),
        "check": checked.verdicts[0],
        "basis": checked.bases[0],
        "error": checked.worst[0],
        "tolerance": TOLERANCE,
        "rules": rules,
        "patience": _patience(model, ending),
        "price": market.price,
        "markets": [{"name": name, "price": price, "sold": sold} for name, price, sold in ends],
        "banks": banks,
        "events": _events(model),
    }


def _patience(model: BankRunModel, ending: Ending) -> dict[str, Any] | None:
    """For a run that was stopped although somebody might yet have moved."""
    patience = model.stopping.patience
    if not (patience and patience.ran_out[0] and model.converged):
        return None
    counts = {bank.name: _still_worried(ending, bank) for bank in model.banks}
    worried = {name: count for name, count in counts.items() if count}
    return {"waited": patience.waited.item(0), "worried": worried}


def _still_worried(ending: Ending, bank: Bank) -> int:
    """How many of its depositors are worried, and have money left to take."""
    if said := ending.said.get(bank.index):
        return said.still_worried
    if not bank.depositors:
        return 0
    return OwnDepositors(bank.depositors, bank.accounts).still_worried().item()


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
    fired = []
    for step, entry, amounts in model.schedule.effects:
        banks = entry.banks.tolist() if isinstance(entry.event, BankEvent) else [-1]
        fired += [(step, entry, *each) for each in zip(banks, amounts.tolist(), strict=False)]
    loans, events = model.ledger.books.borrowed.tolist(), []
    for step, entry, bank, amount in sorted(fired):
        kind, name = entry.event.kind, model.setup.names[bank] if bank >= 0 else None
        event = {"step": step, "kind": kind, "bank": name, "amount": amount, "index": entry.place}
        if label := entry.event.label:
            event["label"] = label
        if kind in {"guarantee", "injection", "suspension", "facility"}:
            outlay = amount if kind == "injection" else 0.0
            if kind == "facility":  # the oldest line is drawn first
                outlay = min(loans[bank], amount)
                loans[bank] -= outlay
            event |= {"outlay": outlay, "exposure": amount}
        events.append(event)
    return events
