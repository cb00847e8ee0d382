"""What the class is told, in sentences that need no banking."""

from collections.abc import Collection
from typing import Any

from ...config import Config
from ...engine.books import Books
from .bank import LOANS_FETCH, Liquidation
from .game import Game, News, Payoff, Settings, class_can_break

Rows = list[tuple[str, str]]
"""A small table: a label and a figure in each row."""


def dollars(amount: float) -> str:
    """Halves round up, as they do in the pages' scripts. Less than $1 is given to the cent."""
    if 0.005 <= abs(amount) < 1:
        return f"{'−' if amount < 0 else ''}{exactly(amount)}"
    return f"{'−' if amount <= -0.5 else ''}${int(abs(amount) + 0.5):,}"


def exactly(amount: float) -> str:
    """A player's own money, to the cent where it has cents."""
    return f"${abs(amount):,.2f}".removesuffix(".00")


def rules(settings: Settings) -> list[str]:
    failure = (
        "deposit insurance pays you all that it still owes you"
        if settings.insured
        else "everyone it still owes shares what its assets fetch"
    )
    return [
        "Money that the bank pays out to you is yours to keep.",
        f"Money that you leave in earns {100 * settings.interest:g}% if the bank survives round "
        f"{settings.rounds}.",
        f"If the bank fails, {failure}.",
    ]


def warning(bank: Config) -> str:
    """For a lecturer whose bank gives the class no reason to run. Otherwise it is empty."""
    if class_can_break(bank):
        return ""
    cure = (
        "It can fail once the firm has withdrawn."
        if class_can_break(bank, ["withdrawal"])
        else "It also survives the firm's withdrawal, so pick a weaker bank to see a failure."
    )
    return f"The class alone cannot break this bank: it survives if every player leaves. {cure}"


def conditions(settings: Settings) -> list[str]:
    """How a game differs from the plain one."""
    changes = {
        "losses disclosed": settings.disclosed,
        "deposits insured": settings.insured,
        "withdrawals hidden": not settings.visible,
    }
    return [change for change, applies in changes.items() if applies]


def label(game: Game) -> str:
    """What sets a game apart, such as "deposits insured, rumour"."""
    interest = game.settings.interest
    rate = [] if interest == Settings().interest else [f"{100 * interest:g}% interest"]
    news = ["firm's withdrawal" if each == "withdrawal" else each for each in game.news]
    return ", ".join([*conditions(game.settings), *rate, *news]) or "plain"


def headline(news: News, amount: float) -> str:
    return {
        "rumour": "Rumour: people online say that the bank is in trouble.",
        "withdrawal": f"Large withdrawal: a firm has asked for all its {dollars(amount)}.",
        "rescue": f"Rescue: the government has put {dollars(amount)} of capital into the bank.",
    }[news]


def books(shown: dict[str, Any]) -> Rows:
    """The balance sheet, from the figures that players are shown."""
    leverage = shown["leverage"]
    loss = [("Disclosed loss, taken off above", dollars(shown["loss"]))] if shown["loss"] else []
    return [
        ("Cash", dollars(shown["cash"])),
        ("Bonds, sold when cash runs out", dollars(shown["afs"] + shown["htm"])),
        *loss,
        ("Loans, which are hard to sell", dollars(shown["nonmarketable"])),
        ("What it owes", dollars(shown["insured"] + shown["uninsured"] + shown["unpaid"])),
        ("Equity: it fails if losses use this up", dollars(shown["equity"])),
        ("Leverage: assets ÷ equity", "–" if leverage is None else f"{leverage:.1f}"),
    ]


def liquidation_title(game: Game) -> str:
    if game.over:
        return "What the failed bank paid" if game.failed else "If the bank had failed at the end"
    return f"If the bank {_when(game.settings)}"


def _when(settings: Settings) -> str:
    return "failed now" if settings.visible else "had failed as the game began"


def liquidation_sum(closure: Liquidation) -> Rows:
    """The rule for a failed bank, with today's figures."""
    return [
        ("Its cash", dollars(closure.cash)),
        ("+ its bonds, all sold at once", dollars(closure.bonds)),
        (f"+ its loans, sold for {LOANS_FETCH:.0%}", dollars(closure.loans)),
        ("= what it raises", dollars(closure.raised)),
        ("÷ what it owes", dollars(closure.owed)),
        ("= paid for each $1, at most $1", f"{100 * closure.recovery:.0f} cents"),
    ]


def prospect(settings: Settings, balance: float, recovery: float) -> str:
    """What a player's balance comes to if the bank survives, and if it fails."""
    earned = exactly(balance * (1 + settings.interest))
    survives = f"If the bank survives, your {exactly(balance)} becomes {earned}."
    if settings.insured:
        return f"{survives} If it fails, insurance makes sure that you get {exactly(balance)}."
    fails = f"If it {_when(settings)}, you would get {exactly(balance * recovery)}."
    falls = " That falls as others are paid first." if recovery < 1 else ""
    return f"{survives} {fails}{falls}"


def receipt(payoff: Payoff) -> str:
    """How a player's payoff came about."""
    paid, claim, total = payoff
    kept = f"You were paid {exactly(paid)}." if paid >= 0.005 else ""
    rest = f"The {exactly(claim)} that the bank still owed you became {exactly(total - paid)}."
    return f"{kept} {rest}".strip() if claim >= 0.005 else kept


def report(game: Game) -> str:
    """What the requests made the bank do: the latest ones, or all of them in a finished game."""
    return _whole_game(game) if game.over else _latest(game)


def _whole_game(game: Game) -> str:
    taken = [game.deposits[player] - game.balance(player) for player in game.seats]
    requests = [_requests(taken)] if any(taken) else []
    if game.firm_took:
        requests.append(f"the firm asked for {dollars(game.firm_took)}")
    if not requests:
        return "Nobody took money out in the whole game."
    payment = _payment(game.opening, game.books)
    return f"Over the whole game, {' and '.join(requests)}. The bank {payment}"


def _latest(game: Game) -> str:
    """The last round's requests, and the firm's if they have come since."""
    lines, after = [], game.opening
    if game.closings:
        _, before, after, asked = game.closings[-1]
        if any(asked.values()):
            lines.append(f"{_requests(asked.values())}. The bank {_payment(before, after)}")
        else:
            lines.append("Nobody took money out.")
    if game.books.withdrawals > after.withdrawals:
        lines.append(f"When the firm asked, the bank {_payment(after, game.books)}")
    return " ".join(lines)


def _requests(amounts: Collection[float]) -> str:
    leavers = sum(amount > 0 for amount in amounts)
    return f"{leavers} player{'' if leavers == 1 else 's'} asked for {dollars(sum(amounts))}"


def _payment(before: Books, after: Books) -> str:
    if after.sold == before.sold:
        return "had nothing left to sell." if after.unpaid else "paid in cash."
    raised, fall = after.proceeds - before.proceeds, 1 - after.price / before.price
    moved = f", and their price fell {fall:.1%}" if fall else ""
    cash = "used up its cash and " if before.cash else ""
    told = f"{cash}sold bonds to raise {dollars(raised)}{moved}."
    if after.remarked and not before.remarked:
        told += " It dipped into the bonds held at cost, so all now count at what they fetch."
    return told


def ending(game: Game) -> str:
    if not game.failed:
        return f"Money left in it earned {100 * game.settings.interest:g}%."
    cause = (
        "It ran out of things to sell." if game.books.unpaid else "Its losses used up its equity."
    )
    fetched = f"Its assets fetched {100 * game.recovery:.0f} cents for each dollar that it owed"
    if not game.settings.insured:
        return f"{cause} {fetched}."
    cost = (1 - game.recovery) * sum(payoff.claim for payoff in game.payoffs.values())
    return f"{cause} {fetched}, and the insurer paid the class {dollars(cost)}."
