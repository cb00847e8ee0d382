"""A bank that sells before it has to."""

from typing import Annotated

from pydantic import Field

from .. import Bank


class CashBuffer(Bank):
    """Keeps `buffer` in cash after paying, for as long as it has securities to sell."""

    buffer: Annotated[float, Field(ge=0, le=1e21)] = 10.0

    follows_theory = True
    at_rest = True

    def step(self) -> None:
        super().step()
        self.sell(self.requests + self.buffer - self.cash)

    @property
    def spare_cash(self) -> float:
        return self.buffer
