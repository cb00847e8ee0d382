"""Run one config in bankrun and in the plain model, and compare their books at every step."""

from independent.failure import FailureModel
from independent.plain import PlainModel

TOLERANCE = 1e-7
"""For books of about 100, this is a thousandth of what `match` allows."""
OUTCOME = "withdrawals", "sold", "price", "equity"


def books(bank):
    """A plain bank's books, under the names of the columns of `Result.steps`."""
    price, unpaid = bank.market.price, max(-bank.cash, 0)
    same = "withdrawals", "sold", "htm", "insured", "uninsured", "borrowed", "credit_line", "equity"
    extra = "stage", "proceeds", "loss_sales", "loss_markdown", "loss_remarking", "loss_deadweight"
    extra += "loss_loans", "loss_interbank", "closed"
    return {name: getattr(bank, name) for name in same + extra if hasattr(bank, name)} | {
        "paid": bank.withdrawals - unpaid,
        "unpaid": unpaid,
        "cash": max(bank.cash, 0),
        "price": price,
        "afs": (bank.afs + bank.pledged_afs) * price,
        "pledged_afs": bank.pledged_afs * price,
        "pledged_htm": bank.htm * (1 - bank.htm_free),
        "hidden_loss": bank.htm - price * bank.htm_quantity,
        "nonmarketable": bank.loans,
        "pledged_loans": bank.pledged_loans,
        "franchise_value": bank.capital - bank.equity,
        "solvent": bank.capital > 0,
        "lowest_threshold": bank.depositors[0].threshold,
    }


def first_difference(result, config, models=(PlainModel, FailureModel), columns=None):
    """Where bankrun first parts from one of these models, in words, or None if it never does.

    It compares the given `columns`, or else all that the model has, and at the end who loses.
    """
    rows = result.steps.to_dict("records")
    if result.converged:  # bankrun stopped, so the plain model must not move on
        rows += [row | {"step": row["step"] + 3} for row in rows[-len(config["banks"]) :]]
    for model in (model(config) for model in models):
        banks = {bank.name: bank for bank in model.banks}
        for row in rows:
            while model.steps < row["step"]:
                model.step()
            if wrong := differences(row, books(banks[row["bank"]]), columns):
                return f"at step {row['step']} of bank {row['bank']}, {wrong}"
        has_losses = columns is None and isinstance(model, FailureModel)
        if has_losses and (wrong := difference_in_losses(result.resolution, model.resolution())):
            return wrong
    return None


def difference_in_losses(resolution, expected):
    if set(resolution.index) != set(expected):
        return f"the failed banks are {list(resolution.index)}, not {list(expected)}"
    for bank, row in expected.items():
        if wrong := differences(resolution.loc[bank], row):
            return f"in the resolution of bank {bank}, {wrong}"
    return None if resolution.step.is_monotonic_increasing else "the failures are out of order"


def differences(found, expected, columns=None):
    return "; ".join(
        f"{name} is {found[name]:.9g}, not {value:.9g}"
        for name, value in expected.items()
        if name in (columns or [name]) and not abs(found[name] - value) <= TOLERANCE
    )
