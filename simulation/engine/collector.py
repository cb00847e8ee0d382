"""The model's Mesa DataCollector."""

from functools import partial
from operator import attrgetter
from typing import Any

import mesa
import pandas as pd

from ..config.limits import require_room_for_history
from .depositor import Depositor
from .mesa_base import OLD_MESA

_TOTALS = ("withdrawals", "paid", "unpaid", "sold", "assets", "equity")
_STATES = {name: attrgetter(name) for name in ("threshold", "balance", "requested", "awake")} | {
    "bank": attrgetter("bank.name")
}


class Collector(mesa.DataCollector):
    """Totals over the banks at every step and, if asked for, each depositor's state.

    Collecting takes time, so a model that is run only for its result makes its collector when
    somebody first asks for it. The steps before then are filled in from the model's history.
    """

    def __init__(self, model: Any, *, for_batch_run: bool = False) -> None:
        self._model, self._for_old_batch_run = model, for_batch_run and OLD_MESA
        model.recorders.append(self)
        reporters = {name: partial(_total, name) for name in _TOTALS} | {"price": partial(_price)}
        super().__init__(reporters, _STATES if model.config.run.depositor_history else None)
        if len(model.history.steps):
            books, prices = model.history.books(), model.history.prices()["price"]
            self.model_vars |= {name: books[name].sum(axis=1).tolist() for name in _TOTALS}
            self.model_vars["price"] = list(map(model.market.mean_of, prices))

    def record(self, step: int) -> None:
        self.collect(model := self._model)
        if self._for_old_batch_run and not model.running and model.datacollector is self:
            model.steps += 1  # it reads the rows below `steps`, and then discards the model

    def record_idle(self, steps: range) -> None:
        """Steps that were skipped get no rows."""

    def collect(self, model: Any) -> None:
        if self.agent_reporters:
            model = _WithDepositorsOnly(model)
            require_room_for_history(model.config, len(model.agents), model.steps)
        super().collect(model)

    def get_agenttype_vars_dataframe(self, agent_type: Any) -> pd.DataFrame:
        """With reporters for this type too, `batch_run` would list each depositor twice."""
        if agent_type is Depositor and self.agent_reporters:
            return self.get_agent_vars_dataframe()
        return super().get_agenttype_vars_dataframe(agent_type)


class _WithDepositorsOnly:
    """Mesa asks every one of a model's `agents` for a report, and a bank has no threshold."""

    def __init__(self, model: Any) -> None:
        self._model, self.agents = model, model.depositor_agents

    def __getattr__(self, name: str) -> Any:
        return getattr(self._model, name)


def _total(name: str, model: Any) -> float:
    return float(getattr(model.ledger.state, name).sum())


def _price(model: Any) -> float:
    return model.market.price
