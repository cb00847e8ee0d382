"""A bank's section of a config."""

from typing import Self

from pydantic import Field, model_validator

from ...model.balance_sheet import BalanceSheet
from ..fields import Amount, FieldError, Fraction, Name, Section, Share, Threshold
from .depositors import DepositorsConfig
from .rules import RuleConfig

SHEET_KEYS = (
    *("cash", "afs", "htm", "nonmarketable", "insured", "uninsured"),
    *("max_leverage", "htm_recovery", "franchise"),
)


class BankConfig(Section):
    name: Name
    cash: Amount
    afs: Amount
    htm: Amount
    nonmarketable: Amount
    insured: Amount
    uninsured: Amount
    max_leverage: Threshold
    htm_recovery: Fraction = 1.0
    franchise: Amount = 0.0
    portfolio: dict[Name, Share] | None = None
    """The share of its securities in each of the `markets`."""
    rule: RuleConfig | None = None
    depositors: DepositorsConfig = Field(default_factory=DepositorsConfig)

    @model_validator(mode="after")
    def _portfolio_adds_up(self) -> Self:
        if self.portfolio is not None and abs((total := sum(self.portfolio.values())) - 1) > 1e-6:
            message = f"its shares add up to {total:.7g}. Change them so that they add up to 1."
            raise FieldError(("portfolio",), message)
        return self

    def balance_sheet(self) -> BalanceSheet:
        return BalanceSheet(**{key: getattr(self, key) for key in SHEET_KEYS})
