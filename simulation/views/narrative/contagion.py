"""Who hurt whom, in a sentence or two."""

from ...results.contagion.who_hurt_whom import Contagion
from ...text import listing, money

_MOST_NAMED = 3


def contagion_story(contagion: Contagion, unit: str) -> list[str]:
    """Who fails only through contagion and who did most harm. Nothing for a lone bank."""
    if len(contagion.table) == 1:
        return []
    return _failures(contagion) + _harm(contagion, unit) + _defaults(contagion, unit)


def describe_victims(contagion: Contagion) -> list[str]:
    """A sentence on the banks that fail only through contagion, if there are any."""
    runs = contagion.table.withdrawals[contagion.victims]
    names = list(runs.sort_values(ascending=False, kind="stable").index)
    fail, it = ("fails", "it") if len(names) == 1 else ("fail", "each")
    if not names:
        return []
    return [f"{listing(names)} {fail} only through contagion: alone, {it} would survive."]


def _failures(contagion: Contagion) -> list[str]:
    table, lines = contagion.table, describe_victims(contagion)
    failed, untested = table.fails.sum(), table.fails_only_through_contagion.isna().sum()
    if failed and not lines and not untested:
        lines.append("No bank fails only through contagion: each failure would happen alone too.")
    if untested:
        lines.append(f"Failed banks whose end alone is not known: {untested:,} of {failed:,}.")
    if untested or contagion.missing_code:
        lines.append(_advice(contagion))
    return lines


def _advice(contagion: Contagion) -> str:
    if not contagion.reproducible:
        return "A bank cannot be run alone with changes that its config does not hold."
    if names := contagion.missing_code:
        return (
            f"A bank cannot be run alone without the code of {listing(names)}. "
            "Give its file with --rules FILE, or in Python with load_run(folder, rules=)."
        )
    if contagion.forgot_its_rule:
        return "This run did not record its rule. In Python, use Contagion(result, depositor=)."
    return (
        "Raise run.max_steps if they do not stop, or for banks with rules of their own, "
        "`bankrun contagion --reruns N`."
    )


def _harm(contagion: Contagion, unit: str) -> list[str]:
    table = contagion.table
    worst = table.harm_to_others.idxmax()
    if table.harm_to_others[worst] <= 0:
        return []
    return [
        f"Other banks' sales cause {money(table.by_others_sales.sum(), unit)} of the "
        f"{money(table.equity_lost.sum(), unit)} of equity lost; those of {worst} do most harm, "
        f"{money(table.harm_to_others[worst], unit)}."
    ]


def _defaults(contagion: Contagion, unit: str) -> list[str]:
    if (loans := contagion.loans()).empty:
        return []
    if (bad := loans.query("loss > 0")).empty:
        return ["Every loan between the banks is still worth its face value."]
    lines = [
        f"{borrower}'s default costs {lender} {money(loss, unit)} of the {money(amount, unit)} "
        "that it lent."
        for lender, borrower, amount, loss in bad.head(_MOST_NAMED).itertuples(index=False)
    ]
    if len(bad) > _MOST_NAMED:
        total = money(bad.loss.sum(), unit)
        lines = [
            f"Banks lose {total} on {len(bad):,} of their {len(loans):,} loans to each other.",
            lines[0],
        ]
    return lines
