"""Depositors who take everything, or nothing."""

from typing import Annotated

from pydantic import Field

from .. import Depositor


class SuddenExit(Depositor):
    """While worried, leaves all at once with this `chance` in each step."""

    chance: Annotated[float, Field(gt=0, le=1)] = 0.02

    def step(self) -> None:
        if self.awake and self.worried and self.rng.random() < self.chance:
            self.withdraw(self.balance)

    @property
    def leaves_above(self) -> float:
        return self.threshold

    @property
    def at_rest(self) -> bool | None:
        return None if self.awake and self.worried else True
