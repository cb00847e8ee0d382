"""The `interbank` section: loans between banks."""

from collections.abc import Sequence
from functools import cache

from ..errors import suggest
from ..fields import Amount, FieldError, Name, Section
from .banks import BankConfig
from .parsing import dump

MAX_LOANS = 200_000


class Loan(Section):
    lender: Name
    """The name of the bank that lent. The loan is part of its `nonmarketable`."""
    borrower: Name
    """The name of the bank that owes. The loan is part of its `insured`, and is unsecured."""
    amount: Amount
    """The face value. Two loans between the same banks add up."""


def loans_as_yaml(loans: Sequence[Loan]) -> str:
    """A line for each loan. PyYAML only spells the names: it is too slow for so many lines."""
    spelt = cache(lambda name: dump([name]).strip()[1:-1])
    lines = (
        f"- {{lender: {spelt(loan.lender)}, borrower: {spelt(loan.borrower)}, "
        f"amount: {loan.amount!r}}}\n"
        for loan in loans
    )
    return "interbank:\n" + "".join(lines) if loans else ""


def require_possible_loans(loans: Sequence[Loan], banks: Sequence[BankConfig]) -> dict[str, float]:
    """Returns what each bank has lent, by name."""
    may_lend = {bank.name: bank.nonmarketable for bank in banks}
    may_owe = {bank.name: bank.insured - bank.secured_debt - bank.unsecured_debt for bank in banks}
    lent, owed = dict.fromkeys(may_lend, 0.0), dict.fromkeys(may_lend, 0.0)
    for row, loan in enumerate(loans):
        lender, borrower = loan.lender, loan.borrower
        for key, name in ("lender", lender), ("borrower", borrower):
            if name not in lent:
                message = f"there is no bank '{name}'. {suggest(name, lent)}"
                raise FieldError(("interbank", row, key), message)
        if lender == borrower:
            message = f"{lender} cannot lend to itself. Name another bank, or remove the loan."
            raise FieldError(("interbank", row, "borrower"), message)
        lent[lender] += loan.amount
        owed[borrower] += loan.amount
        if lent[lender] > may_lend[lender] * (1 + 1e-12):
            raise FieldError(
                ("interbank", row, "amount"),
                f"takes {lender}'s loans to banks to {lent[lender]:g}, but they are part of its "
                f"nonmarketable, which is {may_lend[lender]:g}. Lower the loans, or raise that.",
            )
        if owed[borrower] > may_owe[borrower] * (1 + 1e-12):
            raise FieldError(
                ("interbank", row, "amount"),
                f"takes {borrower}'s loans from banks to {owed[borrower]:g}, but they are part of "
                f"its insured, which leaves {may_owe[borrower]:g} beside its other debt. Lower the "
                "loans, or raise insured.",
            )
    return lent
