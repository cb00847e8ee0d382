"""Depositors who do again what was once decided, as by a class."""

from typing import Annotated

from pydantic import Field

from .. import Depositor


class Playback(Depositor):
    """Takes the recorded share of their balance, and nothing where the record ends.

    `shares` has a row for each step from 1, with a share for each place in the queue.
    """

    shares: tuple[list[Annotated[float, Field(ge=0, le=1)]], ...] = ()

    def step(self) -> None:
        row = self.shares[self.model.steps - 1] if self.model.steps <= len(self.shares) else []
        if self.place < len(row):
            self.withdraw(row[self.place] * self.balance)

    @property
    def at_rest(self) -> bool:
        return self.model.steps >= len(self.shares)
