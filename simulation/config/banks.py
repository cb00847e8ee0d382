"""A bank's section of a config."""

from typing import Self

from pydantic import Field, model_validator

from ...model.balance_sheet import BalanceSheet
from ..fields import Amount, FieldError, Fraction, Name, Ratio, Section, Share, Threshold
from .depositors import DepositorsConfig
from .rules import RuleConfig

SHEET_KEYS = (
    *("cash", "afs", "htm", "nonmarketable", "insured", "uninsured"),
    *("max_leverage", "htm_recovery", "franchise", "hidden_loss"),
)


class BankConfig(Section):
    name: Name
    """A name that no other bank in the config has."""
    cash: Amount
    """Cash and reserves, which are paid out first."""
    afs: Amount
    """Securities available for sale (AfS). They are valued at the market price, and sold next."""
    htm: Amount
    """Securities held to maturity (HtM). They stay at this value until one is sold, which re-marks
    them all at the market price."""
    hidden_loss: Amount = 0.0
    """For an HtM book that is given at cost, its cost less its fair value. This loss appears only
    when the book is re-marked. It is at most `htm`."""
    nonmarketable: Amount
    """Loans, and every other asset that cannot be sold in a run."""
    insured: Amount
    """All funding that does not run: insured deposits and other debt."""
    uninsured: Amount
    """Deposits that can run."""
    max_leverage: Threshold
    """The depositors' threshold. They withdraw while assets divided by equity is above it."""
    htm_recovery: Fraction = 1.0
    """The share of the HtM book that survives re-marking. The rest is a dead-weight loss."""
    franchise: Ratio = 0.0
    """The value to the bank of each unit of funding that stays. Depositors count it as equity."""
    loan_recovery: Share = 1.0
    """If the bank fails, the share of their book value that its loans fetch."""
    secured_debt: Amount = 0.0
    """The part of `insured` that is secured borrowing. If the bank fails, it is paid first."""
    unsecured_debt: Amount = 0.0
    """The part of `insured` that is unsecured borrowing, other than loans from these banks."""
    portfolio: dict[Name, Share] | None = None
    """The share of its securities in each of the `markets`, by name. The shares add up to 1. It is
    needed if there are several markets."""
    rule: RuleConfig | None = None
    """A rule of your own for how the bank raises cash."""
    depositors: DepositorsConfig = Field(default_factory=DepositorsConfig)
    """How many uninsured depositors it has, and how they differ."""

    @model_validator(mode="after")
    def _portfolio_adds_up(self) -> Self:
        if self.portfolio is not None and abs((total := sum(self.portfolio.values())) - 1) > 1e-6:
            message = f"its shares add up to {total:.7g}. Change them so that they add up to 1."
            raise FieldError(("portfolio",), message)
        return self

    @model_validator(mode="after")
    def _loss_fits_the_book(self) -> Self:
        if self.hidden_loss > self.htm:
            raise FieldError(
                ("hidden_loss",),
                f"is {self.hidden_loss:g}, but the HtM book that hides it is only {self.htm:g}. "
                "Give the book at cost in htm, and here its cost less its fair value.",
            )
        return self

    @model_validator(mode="after")
    def _debts_fit_in_insured(self) -> Self:
        if (debts := self.secured_debt + self.unsecured_debt) > self.insured * (1 + 1e-12):
            raise FieldError(
                ("unsecured_debt" if self.secured_debt <= self.insured else "secured_debt",),
                f"takes the debts to {debts:g}, but they are parts of insured, which is "
                f"{self.insured:g}. Give all funding that does not run in insured, debts included.",
            )
        return self

    @property
    def liabilities(self) -> float:
        """All that the bank owes."""
        return self.insured + self.uninsured

    def balance_sheet(self) -> BalanceSheet:
        return BalanceSheet(**{key: getattr(self, key) for key in SHEET_KEYS})
