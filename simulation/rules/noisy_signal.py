"""Depositors who each see the bank a little differently, as in a global game."""

from functools import cached_property
from typing import Annotated

from pydantic import Field

from .. import Depositor


class NoisySignal(Depositor):
    """Misjudges leverage by a private error, drawn once, of about the share `noise`.

    While it looks too high, they take the share `pace` of their deposit in each step.
    """

    noise: Annotated[float, Field(ge=0, le=2)] = 0.05
    pace: Annotated[float, Field(gt=0, le=1)] = 0.1

    at_rest = True

    @property
    def leaves_above(self) -> float:
        """Seeing leverage too high by some factor is like having a threshold too low by it."""
        return self.threshold / self.error

    @cached_property
    def error(self) -> float:
        return self.rng.lognormal(0, self.noise)

    def step(self) -> None:
        if self.awake and self.sees_leverage_above(self.leaves_above):
            self.withdraw(self.pace * (self.balance + self.requested))
