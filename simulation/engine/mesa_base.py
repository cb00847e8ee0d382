"""The model's dealings with Mesa: its agents by role, its clock, and how its releases differ.

Python 3.11 gets Mesa 3.3, which counts `steps`. From 3.5, Mesa also keeps `time` and a list of
events, and each step is one of them. Mesa 4 drops `steps`, which can then be a property over
`time`, and drops `batch_run`. Only this file and collector.py write to `steps` or know of either.
"""

import inspect
from collections.abc import Callable
from functools import cached_property, partial, wraps
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

import mesa
from mesa.agent import AgentSet

from ..config.rule_files import own_code
from ..errors import InputError
from .bank import Bank
from .crowd import add_cure
from .depositor import Depositor

P = ParamSpec("P")
R = TypeVar("R")

FEW_BANKS = 10
"""Of more banks with the standard rule, one call of `Bank.step` serves them all, on arrays."""

OLD_MESA = not hasattr(mesa.Model, "schedule_event")

_MESA_IDS: dict[Any, Any] = getattr(mesa.Agent, "_ids", {})
"""Mesa 3.3 numbers agents from this table, which would keep every model alive for ever."""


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
            with own_code(model.rules.classes):
                raise
        finally:
            model.in_rules = was_in_rules

    return guarded


def batch_run_iteration() -> int | None:
    """The iteration for which `mesa.batch_run` is making a model, or None if it is not.

    It passes a model no sign of this, so we look among the calls that led here.
    """
    frame, seen = inspect.currentframe(), {}
    while frame := frame and frame.f_back:
        if frame.f_globals.get("__name__") == "mesa.batchrunner":
            seen = dict(frame.f_locals) | seen
    if "rng" in seen.get("parameters", ()) and not OLD_MESA:
        raise InputError("batch_run: rng: Mesa overwrites this parameter. Name it 'seed' instead.")
    return seen.get("iteration")


class MesaClock(mesa.Model):
    """Mesa's `steps` and `time`, kept right when idle steps are skipped."""

    in_rules = False
    """Whether the agents are being made or stepped, so that any call comes from a rule."""
    last_scheduled = -1.0
    """The latest time given to `schedule_event`. The run goes on until a step has followed it."""
    _recurring = False

    def skip(self, steps: int) -> range:
        """Pass so many idle steps, unless one of Mesa's events may change things. Returns them.

        :meta private:
        """
        if self._recurring or self.steps <= self.last_scheduled:
            return range(0)
        self.steps += steps
        if not OLD_MESA:
            clock: Any = self
            clock._default_schedule.pause()  # no public call moves the time without stepping
            clock.time += steps
            clock._default_schedule.resume()
        return range(self.steps - steps + 1, self.steps + 1)

    if not (TYPE_CHECKING or OLD_MESA):

        def schedule_event(self, function: Any, **when: Any) -> Any:
            event = self._schedule(super().schedule_event, function, **when)
            self.last_scheduled = max(self.last_scheduled, event.time)
            return event

        def schedule_recurring(self, function: Any, *args: Any, **kwargs: Any) -> Any:
            self._recurring = True
            return self._schedule(super().schedule_recurring, function, *args, **kwargs)

    def _schedule(self, schedule: Any, function: Any, /, *args: Any, **kwargs: Any) -> Any:
        """What a rule schedules runs as part of that rule, so a rerun leaves it to the rule."""
        if not self.in_rules:
            return schedule(function, *args, **kwargs)
        event = schedule(call := partial(self._call_rule, function), *args, **kwargs)
        event.call = call  # Mesa refers to it only weakly
        return event

    @runs_rules
    def _call_rule(self, function: Callable[[], None]) -> None:
        function()


class MesaModel(MesaClock):
    """The sets of agents that step all derive from Mesa's `agents`, so `remove` stops an agent."""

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
