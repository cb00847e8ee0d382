"""Random numbers for rules. Each bank has its own, so a change to one bank redraws no other."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from random import Random
from typing import Any, Protocol

import mesa
import numpy as np

from ..config.depositors import named_generator
from ..config.schema import Setup


class Stream(Protocol):
    """A Mesa model is one, and is the stream of a run's only bank."""

    @property
    def rng(self) -> np.random.Generator: ...
    @property
    def random(self) -> Random: ...


class Streams:
    """The streams of all a model's banks. It also tells which of them have been drawn from."""

    def __init__(self, model: mesa.Model, setup: Setup) -> None:
        self._model, self._setup = model, setup
        self._in_use: dict[int, BankStream] = {}
        self._states: dict[int, Any] = {-1: _state(model)} if setup.config.has_rules else {}
        self.drawn = np.zeros(len(setup.banks), bool)

    def of(self, bank: int) -> Stream:
        return self._model if len(self._setup.banks) == 1 else BankStream(self, bank)

    def generator(self, bank: int) -> np.random.Generator:
        """A new generator, at the start of this bank's stream."""
        config = self._setup.configs[self._setup.run_of.item(bank)]
        if len(config.banks) == 1:
            return np.random.default_rng(config.seed)
        return named_generator(config.seed, self._setup.names[bank], "rules")

    def python_generator(self, bank: int) -> Random:
        config = self._setup.configs[self._setup.run_of.item(bank)]
        name = self._setup.names[bank]
        return Random(config.seed if len(config.banks) == 1 else f"{config.seed}:{name}")

    def watch(self, stream: "BankStream") -> None:
        self._in_use[stream.bank], self._states[stream.bank] = stream, _state(stream)

    def take_drawn(self) -> np.ndarray:
        """For each bank, whether its rules have drawn a number since this was last asked."""
        drawn, self.drawn = self.drawn, np.zeros(len(self.drawn), bool)
        for bank, stream in self._watched():
            before, self._states[bank] = self._states.get(bank), _state(stream)
            if before != self._states[bank]:
                drawn[slice(None) if bank < 0 else bank] = True
        return drawn

    @contextmanager
    def left_as_they_are(self) -> Iterator[Callable[[], bool]]:
        """For asking rules something for the record, without changing the run.

        It gives a function that says whether a number has been drawn within it.
        """
        before = {bank: _state(stream) for bank, stream in self._watched()}

        def at_first(bank: int) -> Any:
            return before.get(bank) or self._states[bank]

        yield lambda: any(_state(stream) != at_first(bank) for bank, stream in self._watched())
        for bank, stream in self._watched():
            stream.rng.bit_generator.state, python_state = at_first(bank)
            stream.random.setstate(python_state)

    def _watched(self) -> list[tuple[int, Stream]]:
        """The model's own stream counts as every bank's, under the number −1."""
        return [(-1, self._model), *self._in_use.items()]


class BankStream:
    """Its generators are made when a rule first asks for one."""

    rng: np.random.Generator
    random: Random

    def __init__(self, streams: Streams, bank: int) -> None:
        self._streams, self.bank = streams, bank

    def __getattr__(self, name: str) -> Any:
        if name not in {"rng", "random"}:
            raise AttributeError(name)
        self.rng = self._streams.generator(self.bank)
        self.random = self._streams.python_generator(self.bank)
        self._streams.watch(self)
        return getattr(self, name)


def _state(stream: Stream) -> tuple[Any, Any]:
    return stream.rng.bit_generator.state, stream.random.getstate()
