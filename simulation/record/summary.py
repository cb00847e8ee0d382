"""From a model that has stopped to the summary and the record of its run."""

from dataclasses import asdict
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from ...model import Outcome
from ...model.arrays import ratio
from ..check.theory import outcomes, static_solutions
from ..check.verdict import TOLERANCE, check
from ..engine.accounts import DUST, Accounts
from ..engine.books import LOSSES
from ..engine.history import MAX_DETAILED_BANKS, MAX_GROUPS, Groups
from ..engine.model import BankRunModel
from .record import FORMAT, Record

MAX_LISTED_DEPOSITORS = 100_000
FATES = ("stayed", "withdrew_some", "out", "unpaid")


def record(model: BankRunModel) -> Record:
    return Record(
        config=model.setup.config,
        summary=summarise(model),
        steps=model.history.steps(),
        depositors=_depositors(model),
        depositor_steps=model.history.depositor_steps(),
        network=_network(model),
    )


def summarise(model: BankRunModel) -> dict[str, Any]:
    """The outcome, the theory and the verdict, as strict JSON data."""
    config, books, checked = model.setup.config, model.ledger.books, check(model)
    banks = static_solutions(model.setup)
    finals = outcomes(Outcome(books.withdrawals, books.sold, books.stage, books.solvent))
    # Against selling the same amount at the average price of everybody's sales.
    advantage = books.proceeds - books.sold * ratio(books.proceeds.sum(), books.sold.sum())
    for agent, bank, final in zip(model.banks, banks, finals, strict=True):
        own = agent.books
        bank["final"] = final | {"paid": own.paid, "unpaid": own.unpaid, "equity": own.equity}
        bank["predicted"] = None
        bank["milestones"] = model.history.milestones(agent.index)
        bank["losses"] = {cause: getattr(own, f"loss_{cause}") for cause in LOSSES}
        bank["depositors"] = _count_fates(agent.accounts)
        bank["first_mover_advantage"] = float(advantage[agent.index])
    if checked.prediction and checked.errors is not None:
        bounds = outcomes(checked.prediction.low), outcomes(checked.prediction.high)
        for bank, low, high, error in zip(banks, *bounds, checked.errors.tolist(), strict=True):
            bank["predicted"] = {"low": low, "high": high, "error": error}
    return {
        "format_version": FORMAT,
        "bankrun_version": version("bankrun"),
        "name": config.name,
        "unit": config.unit,
        "converged": model.converged,
        "steps": model.steps,
        "check": checked.verdict,
        "basis": checked.basis,
        "error": None if checked.errors is None else float(checked.errors.max()),
        "tolerance": TOLERANCE,
        "price": model.market.price,
        "banks": banks,
        "events": _events(model),
    }


def fate(opening: Any, requested: Any, unpaid: Any) -> np.ndarray:
    """For each depositor or group, an index into FATES."""
    dust = DUST * opening
    fates = (requested > dust) * (np.int8(1) + (requested >= (1 - DUST) * opening))
    return fates if unpaid is None else np.where(unpaid > dust, np.int8(3), fates)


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
    for effect in model.effects:
        event = asdict(effect)
        if effect.kind in {"guarantee", "injection", "suspension", "facility"}:
            outlay = effect.amount if effect.kind == "injection" else 0.0
            if effect.kind == "facility" and effect.bank:  # the oldest line is drawn first
                outlay = min(loans[effect.bank], effect.amount)
                loans[effect.bank] -= outlay
            event |= {"outlay": outlay, "exposure": effect.amount}
        events.append(event)
    return events


def _depositors(model: BankRunModel) -> pd.DataFrame:
    listed = model.setup.headcount <= MAX_LISTED_DEPOSITORS
    most = min(MAX_GROUPS, MAX_LISTED_DEPOSITORS // len(model.banks))
    parts = []
    for bank, population in zip(model.banks, model.setup.populations, strict=True):
        groups = Groups(bank.accounts, len(population) if listed else most)
        names = np.full(len(groups.starts), bank.name, object)
        parts.append({"bank": names, "depositor": population.numbers[groups.starts].astype(int)})
        parts[-1] |= groups.measure()
    table = pd.DataFrame({name: np.concatenate([p[name] for p in parts]) for name in parts[0]})
    table["paid"] = np.maximum(table.requested - table.unpaid, 0)
    opening = table.balance + table.requested + table.guaranteed
    table["fate"] = np.array(FATES, object)[fate(opening, table.requested, table.unpaid)]
    return table


def _network(model: BankRunModel) -> pd.DataFrame:
    setup = model.setup
    edges = [
        (name, *edge)
        for name, population in zip(setup.names, setup.populations, strict=True)
        if population.network and len(population) <= MAX_GROUPS
        for edge in population.network.edges.tolist()
    ]
    if not edges or len(setup.names) > MAX_DETAILED_BANKS:
        return pd.DataFrame()
    return pd.DataFrame(edges, columns=["bank", "source", "target"])
