"""The model's dealings with Mesa: its agents by role, and how its releases differ."""

from collections.abc import Callable
from functools import cached_property, wraps
from typing import Any, ParamSpec, TypeVar

import mesa
from mesa.agent import AgentSet

from ..config.rule_files import own_code
from .bank import Bank
from .crowd import add_cure
from .depositor import Depositor

P = ParamSpec("P")
R = TypeVar("R")

FEW_BANKS = 10
"""Of more banks with the standard rule, one call of `Bank.step` serves them all, on arrays."""

_MESA_IDS: dict[Any, Any] = getattr(mesa.Agent, "_ids", {})
"""Mesa 3.3 numbers agents from this table, which would keep every model alive for ever."""


class MesaModel(mesa.Model):
    """The sets of agents that step all derive from Mesa's `agents`, so `remove` stops an agent."""

    in_rules = False
    """Whether the agents are being made or stepped, so that any call comes from a rule."""
    postponed: Callable[[], None] | None = None
    """Makes the individual depositors for whom a crowd stands until somebody looks at them."""
    _agents_made = 0

    @cached_property
    def depositor_agents(self) -> AgentSet:
        """:meta private:"""
        return self._agent_set([a for a in super().agents if isinstance(a, Depositor)])

    @cached_property
    def bank_agents(self) -> AgentSet:
        """:meta private:"""
        own = [bank for bank in self._registered_banks() if bank._has_own_rule]
        return self._agent_set([*self.standard_bank_agents, *own])

    @cached_property
    def standard_bank_agents(self) -> AgentSet:
        """:meta private:"""
        banks = [bank for bank in self._registered_banks() if not bank._has_own_rule]
        self._standard_banks = banks if len(banks) <= FEW_BANKS else [Bank._standing_for(banks)]
        return self._agent_set(self._standard_banks)  # which refers to them only weakly

    @property
    def agents(self) -> Any:  # pyright: ignore[reportIncompatibleMethodOverride]
        """:meta private:"""
        self.make_postponed_agents()
        return super().agents

    @property
    def agents_by_type(self) -> Any:
        """:meta private:"""
        self.make_postponed_agents()
        return super().agents_by_type

    def make_postponed_agents(self) -> None:
        """:meta private:"""
        if make := vars(self).pop("postponed", None):
            make()

    def register_agent(self, agent: mesa.Agent) -> None:
        """:meta private:"""
        _MESA_IDS.pop(self, None)
        agent.unique_id = self._agents_made = self._agents_made + 1
        super().register_agent(agent)
        self._forget_sets()

    def deregister_agent(self, agent: mesa.Agent) -> None:
        """:meta private:"""
        super().deregister_agent(agent)
        self._forget_sets()

    def has_agent(self, agent: mesa.Agent) -> bool:
        """:meta private:"""
        return agent in super().agents

    def _registered_banks(self) -> list[Bank]:
        return [agent for agent in super().agents if isinstance(agent, Bank)]

    def _agent_set(self, agents: list[Any]) -> AgentSet:
        return AgentSet(agents, random=self.random)

    def _forget_sets(self) -> None:
        for name in "depositor_agents", "bank_agents", "standard_bank_agents":
            self.__dict__.pop(name, None)


def runs_rules(function: Callable[P, R]) -> Callable[P, R]:
    """For a function of a model that may run users' code. An error then names the user's line."""

    @wraps(function)
    def guarded(*args: P.args, **options: P.kwargs) -> R:
        model: Any = args[0]
        was_in_rules, model.in_rules = model.in_rules, True
        try:
            return function(*args, **options)
        except Exception as error:
            if model.rules.has_crowds:
                add_cure(error)
            with own_code():
                raise
        finally:
            model.in_rules = was_in_rules

    return guarded
