"""How each bank of a system fares with the market to itself, under the same events."""

import numpy as np
import pandas as pd

from ...model import Outcome, Queue
from ...model.arrays import take
from ...model.balance_sheet import equity, outcome
from ..config import Config
from ..config.banks import BankConfig
from ..config.events import Event, Rumour
from ..engine.depositor import Depositor
from ..engine.model import BankRunModel

_COLUMNS = ["withdrawals", "sold", "stage", "solvent", "equity"]


def solve_alone(config: Config) -> pd.DataFrame:
    """The ends of those banks for which the static solution is exact, all solved at once."""
    restless = {_target(event) for event in config.events if not _sets_the_scene(event)}
    banks = [b for b in config.banks if not restless & {None, b.name} and _follows_theory(b)]
    if not banks:
        return _table([], [])
    # Building the model fires the events of step 0, none of which makes a bank sell.
    model = BankRunModel(_only(config, banks), attended=False)
    sheets = model.origin.position.sheets(model.setup.sheets)
    impact = take(model.market.markets.curves, 0)
    thresholds = [bank.accounts.thresholds for bank in model.banks]
    queue = Queue.join(list(map(Queue.of, thresholds, model.origin.balances)))
    respond = queue.first_rest if config.run.start == "calm" else queue.last_unrest
    end: Outcome = outcome(sheets, impact, respond(sheets, impact))
    columns = *vars(end).values(), equity(sheets, impact, end.sold)
    return _table([bank.name for bank in banks], np.transpose(columns))


def rerun_alone(
    config: Config, banks: list[BankConfig], depositor: type[Depositor] | None
) -> pd.DataFrame:
    """The ends of these banks, each simulated by itself. One that never stops is left out."""
    ends = {}
    for bank in banks:
        model = BankRunModel(_only(config, [bank]), depositor, attended=False)
        model.run_model()
        if model.converged:
            ends[bank.name] = [getattr(model.banks[0].books, name) for name in _COLUMNS]
    return _table(list(ends), list(ends.values()))


def _table(names: list[str], rows: object) -> pd.DataFrame:
    values = np.array(rows, float).reshape(len(names), len(_COLUMNS))
    return pd.DataFrame(values, index=pd.Index(names, dtype=object), columns=_COLUMNS)


def _only(config: Config, banks: list[BankConfig]) -> Config:
    """Depositors are drawn by the bank's name, so they are the same without the other banks."""
    targets = {None, *(bank.name for bank in banks)}
    events = [event for event in config.events if _target(event) in targets]
    return config.model_copy(update={"banks": banks, "events": events})


def _target(event: Event) -> str | None:
    return getattr(event, "bank", None)


def _sets_the_scene(event: Event) -> bool:
    return event.step == 0 and not isinstance(event, Rumour)


def _follows_theory(bank: BankConfig) -> bool:
    depositors = bank.depositors
    in_order = depositors.thresholds is None or depositors.order == "most_cautious_first"
    ruled = bank.rule or depositors.rule
    return not ruled and in_order and depositors.awake == 1 and depositors.network is None
