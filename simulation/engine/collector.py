"""The model's Mesa DataCollector."""

from functools import partial
from operator import attrgetter
from typing import Any

import mesa

from ..config.limits import require_room_for_history
from .depositor import Depositor

_TOTALS = ("withdrawals", "paid", "unpaid", "sold", "assets", "equity")
_STATES = {name: attrgetter(name) for name in ("threshold", "balance", "requested", "awake")} | {
    "bank": attrgetter("bank.name")
}


class Collector(mesa.DataCollector):
    """Totals over the banks at every step and, if asked for, each depositor's state.

    Collecting takes time, so a model that is run only for its result makes its collector when
    somebody first asks for it. The steps before then are filled in from the model's history.
    """

    def __init__(self, model: Any) -> None:
        self._model = model
        model.recorders.append(self)
        reporters = {name: partial(_total, name) for name in _TOTALS} | {"price": partial(_price)}
        states = _STATES if model.config.run.depositor_history else None
        super().__init__(reporters, states, states and {Depositor: states})
        self._latest: tuple[int, list[tuple[Any, ...]]] = -1, []
        if len(model.history.steps):
            books, prices = model.history.books(), model.history.prices()["price"]
            self.model_vars |= {name: books[name].sum(axis=1).tolist() for name in _TOTALS}
            self.model_vars["price"] = list(map(model.market.mean_of, prices))

    def record(self, step: int) -> None:
        self.collect(self._model)

    def record_idle(self, steps: range) -> None:
        """Steps that were skipped get no rows."""

    def _record_agents(self, model: mesa.Model) -> Any:
        """Mesa would list the banks too, and find no subclass beside the plain depositors."""
        if self._latest[0] != model.steps:
            reporters = self.agent_reporters.values()
            rows = [
                (model.steps, agent.unique_id, *(report(agent) for report in reporters))
                for agent in model.agents
                if isinstance(agent, Depositor)
            ]
            require_room_for_history(self._model.config, len(rows), model.steps)
            self._latest = model.steps, rows
        return iter(self._latest[1])

    def _record_agenttype(self, model: mesa.Model, agent_type: Any) -> Any:
        if agent_type is Depositor:
            return self._record_agents(model)
        return super()._record_agenttype(model, agent_type)


def _total(name: str, model: Any) -> float:
    return float(getattr(model.ledger.state, name).sum())


def _price(model: Any) -> float:
    return model.market.price
