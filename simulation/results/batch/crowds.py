"""One agent for the `Crowd` rules of many runs, each of which must end as it would alone.

The rule sees only its own run. If it asks for more, such as `model.fire`, `NeedsOwnRun` is raised.
"""

from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import Any

import numpy as np

from ...config.rules import RuleConfig
from ...engine import building
from ...engine.books import Books
from ...engine.crowd import Crowd
from ...engine.deposits import balances_ahead
from ...engine.own_rules import OwnDepositors
from .per_run import NeedsOwnRun, PerRun, unwrap


class Only:
    """Stands in for a model or a bank, with only these attributes. Each is given by a function."""

    def __init__(self, **getters: Callable[[], Any]) -> None:
        vars(self)["_getters"] = getters

    @classmethod
    def of(cls, whole: Any, *names: str) -> "Only":
        return cls(**{name: lambda name=name: getattr(whole, name) for name in names})

    def __getattr__(self, name: str) -> Any:
        if name not in self._getters:
            raise NeedsOwnRun
        return self._getters[name]()

    def __setattr__(self, name: str, value: Any) -> None:
        raise NeedsOwnRun


def join_crowds(model: Any) -> None:
    """Make one agent for each set of accounts."""
    for arrays in model.deposits.arrays:
        rules = [model.setup.banks[bank].depositors.rule for bank in arrays.banks]
        kind = model.config.rulebook.find(rules[0].name, rules[0].bundled) if rules[0] else Crowd
        if kind is Crowd:
            building.standard_crowd(model, arrays)
            continue
        make = building.maker(_for_many_runs(kind), rules[0], **_varying_parameters(rules))
        banks = building.banks_of(model, arrays)
        crowd = make(model, banks, np.arange(arrays.balances.shape[1]))
        model.rules.depositors.append(OwnDepositors([crowd], banks.accounts))


def _varying_parameters(rules: Sequence[RuleConfig]) -> dict[str, PerRun]:
    values = {key: [rule.parameters[key] for rule in rules] for key in rules[0].parameters}
    return {
        key: PerRun(np.array(each)[:, None])
        for key, each in values.items()
        if each.count(each[0]) < len(each)
    }


@cache
def _for_many_runs(rule: type) -> type:
    """The rule as it is written, but with `_ForManyRuns` between it and `Crowd`."""
    return type(rule.__name__, (rule, _ForManyRuns), {"__module__": rule.__module__})


class _ForManyRuns(Crowd):
    """Each array is a `PerRun`. Runs that have ended are still in it, but draw and move nothing."""

    _answering = False

    def __init__(self, model: Any, bank: Any, place: np.ndarray) -> None:
        super().__init__(model, bank, place)
        self._batch, self._banks = model, bank
        self.model: Any = Only.of(model, "steps")
        self.bank: Any = Only(
            books=lambda: Books._make(map(PerRun, bank.books)),
            requests=lambda: PerRun(bank.requests),
            cash=lambda: PerRun(bank.cash),
            suspended=lambda: PerRun(bank.suspended),
        )

    def withdraw(self, amount: Any) -> None:
        amounts = np.asarray(unwrap(amount))
        fits = amounts.ndim == 2 or amounts.shape in {(), self.place.shape}
        if amounts.dtype == bool or not fits:
            raise NeedsOwnRun  # alone, it is told what is wrong
        if not np.all(is_open := self._banks._is_open):
            amounts = np.where(is_open, amounts, 0.0)
        if np.isnan(most := amounts.max()):
            raise NeedsOwnRun
        if most or self._arrays.committed is not None:  # in a panic, some may cancel
            self._request(amounts)

    def draw(self) -> PerRun:
        numbers, generators = np.full(self._arrays.balances.shape, 0.5), self._generators
        for row in self._rows_that_draw():
            generators[row].random(out=numbers[row])
        return PerRun(numbers)

    @property
    def rng(self) -> Any:
        """A generator's functions of plain numbers, each run drawing from its own stream."""
        names = "random", "uniform", "normal", "standard_normal", "lognormal", "exponential"
        return Only(**{name: lambda name=name: self._drawer(name) for name in names})

    @property
    def random(self) -> Any:
        raise NeedsOwnRun

    @property
    def threshold(self) -> Any:
        thresholds = self._arrays.thresholds
        if self._arrays.alike:
            return PerRun(np.broadcast_to(thresholds[:, :1], thresholds.shape))
        return self._own(thresholds)

    @threshold.setter
    def threshold(self, value: Any) -> None:
        over = self._batch.ends.over[self._banks.index]
        values = np.where(over, self._arrays.thresholds, unwrap(value))
        self._arrays.assign_thresholds(values, self._who)

    def sees_leverage_above(self, level: Any) -> Any:
        if isinstance(level, PerRun) and not level.rows.strides[1]:  # one level for all, repeated
            above = np.asarray(super().sees_leverage_above(level.rows[:, :1]))
            return PerRun(np.repeat(above, len(level), axis=1))
        return PerRun(np.atleast_2d(super().sees_leverage_above(unwrap(level))))

    @property
    def neighbours(self) -> Any:
        raise NeedsOwnRun

    def _own(self, array: np.ndarray) -> PerRun:
        return PerRun(super()._own(array))

    def _answer(self, name: str) -> Any:
        """It is asked for the sake of some of its runs, so it must not draw from the others'."""
        self._answering = True
        answer = super()._answer(name)
        self._answering = False
        if name == "at_rest" and isinstance(answer, PerRun) and len(self.place) == 1:
            raise NeedsOwnRun  # the shape cannot tell one answer for all from one for each
        return unwrap(answer)

    def _shift_threshold(self, change: float) -> None:
        raise NeedsOwnRun

    def _balance_if_awake_and_worried(self) -> Any:
        return self._arrays.movable_balances(self._who) * unwrap(self._moves())

    def _balances_ahead(self, own: Any) -> Any:
        return balances_ahead(own, self.bank_signal.direction, unwrap(self.threshold))

    def _drawer(self, name: str) -> Callable[..., PerRun]:
        def draw(*args: Any, **options: Any) -> PerRun:
            rows = self._rows_that_draw()
            drawn = np.array([getattr(self._generators[r], name)(*args, **options) for r in rows])
            if drawn.ndim > 2:
                raise NeedsOwnRun
            numbers = np.full((len(self._generators), drawn[0].size), 0.5)
            numbers[rows] = drawn.reshape(len(rows), -1)
            return PerRun(numbers)

        return draw

    def _rows_that_draw(self) -> list[int]:
        if self._answering:
            raise NeedsOwnRun
        banks = self._arrays.banks
        self._batch.streams.drawn[banks] = True
        return np.flatnonzero(~self._batch.ends.over[banks]).tolist()

    @cached_property
    def _generators(self) -> list[np.random.Generator]:
        return [self._batch.streams.generator(bank) for bank in self._arrays.banks.tolist()]
