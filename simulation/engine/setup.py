"""A run ready to start: a config with its thresholds drawn and its networks built."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from ...model import BalanceSheet, Queue
from ...model.impact import Impact
from .events import Event


@dataclass(frozen=True)
class Network:
    """Who talks to whom among one bank's depositors."""

    edges: np.ndarray
    """Pairs of places in the queue, each pair once."""
    wake_share: float
    herding: float | None


@dataclass(frozen=True)
class Population:
    """One bank's uninsured depositors, in queue order: by rising threshold."""

    thresholds: np.ndarray
    deposits: np.ndarray
    awake: np.ndarray
    numbers: np.ndarray
    """Each depositor's place in the config's lists and edges."""
    in_turn: bool
    """Whether the most cautious go first."""
    network: Network | None

    def __len__(self) -> int:
        return len(self.thresholds)


@dataclass(frozen=True)
class Setup:
    names: tuple[str, ...]
    sheets: BalanceSheet
    """Arrays, in the order of `names`."""
    populations: tuple[Population, ...]
    impact: Impact
    settlement: Literal["pooled", "order_book"]
    start: Literal["calm", "panic"]
    speed: float
    max_steps: int
    events: tuple[Event, ...]
    seed: int
    crowd: bool | None
    depositor_history: bool
    config: Any
    """Where all this came from. The engine never looks inside."""

    @cached_property
    def headcount(self) -> int:
        return sum(map(len, self.populations))

    def queue(self) -> Queue:
        """All the uninsured deposits, awake or not, for the static solver."""
        return Queue.join([Queue.of(p.thresholds, p.deposits) for p in self.populations])
