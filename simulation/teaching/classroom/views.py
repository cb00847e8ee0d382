"""What each page may know. Whatever a game hides is left out here, so it is never sent."""

import math
from collections import Counter
from collections.abc import Collection
from typing import Any

from ...engine.books import Books
from ...views.style import ASSETS, CLAIMS
from . import narrative as words
from .bank import DEPOSIT, Liquidation, liquidation
from .game import Closing, Game, Payoff, Settings
from .room import Room

_PODIUM = 5


def public(room: Room) -> dict[str, Any]:
    """For every page: the state of play, and what the bank discloses."""
    view = {"bank": room.bank.banks[0].name, "phase": room.phase, "paused": room.paused}
    if not (game := room.game):
        return view
    seen = _in_sight(game)
    closings = game.closings if seen else []
    books = _disclosed(game, game.books if seen else game.opening)
    closure = _closure(game)
    hidden = "You cannot see what others do. These are the books as the game began."
    return view | {
        "game": len(room.games),
        "start": None if game.over else room.starts,
        "round": len(game.rounds),
        "settings": game.settings.model_dump(),
        "rules": words.rules(game.settings),
        "conditions": words.conditions(game.settings),
        "news": [{"kind": k, "text": words.headline(k, v.amount)} for k, v in game.news.items()],
        "books": books,
        "book_rows": words.books(books),
        "recovery": closure.recovery,
        "liquidation_title": words.liquidation_title(game),
        "liquidation_rows": words.liquidation_sum(closure),
        "opening": _disclosed(game, game.opening),
        "prices": [[_price(game, each.before), _price(game, each.after)] for each in closings],
        "report": words.report(game) if seen else hidden,
        "failed": game.over and game.failed,
        "ending": words.ending(game) if game.over else "",
    }


def queue(room: Room) -> dict[str, Any]:
    """For every page: counts of players as of the last round to close, and never their names.

    Nothing here changes while a round is open, so a player learns nothing by waiting.
    """
    if not (game := room.game):
        return {}
    if not _in_sight(game):
        return {"seats": len(game.seats)}
    balances = [game.balance(player) for player in game.seats]
    return {
        "seats": len(game.seats),
        "gone": balances.count(0),
        "partly": sum(0 < balance < DEPOSIT for balance in balances),
        "share_out": game.share_out,
    }


def seat(room: Room, player: str) -> dict[str, Any]:
    """For one phone."""
    if player not in room.students:
        return {"removed": player in room.removed}
    view: dict[str, Any] = {"nickname": room.students[player]}
    view["student_number"] = room.student_numbers[player]
    view["last_tap"] = _last_tap(room, player)
    if (game := room.game) and player in game.seats:
        view["balance"] = balance = game.balance(player)
        view["taken"] = DEPOSIT - balance
        view["choice"] = game.rounds[-1].choices.get(player) if game.rounds else None
        if game.over:
            view["payoff"] = game.payoffs[player]._asdict()
            view["receipt"] = words.receipt(game.payoffs[player])
        elif balance:
            view["prospect"] = words.prospect(game.settings, balance, _closure(game).recovery)
    return view


def projector(room: Room) -> dict[str, Any]:
    """Anyone may open the projector's page, so this too is public."""
    view = {"slide": room.slide, "discussed": room.discussed, "locked": room.locked}
    view |= {"students": list(room.students.values())}
    if (game := room.game) and game.over:
        view["takings"] = takings(game)
        totals = _totals(room).most_common()
        view["podium"] = [[room.name(p), total] for p, total in totals[:_PODIUM]]
        view["tied"] = sum(math.isclose(t, totals[_PODIUM - 1][1]) for _, t in totals[_PODIUM:])
    return view


def console(room: Room, online: Collection[str]) -> dict[str, Any]:
    """For the lecturer, whose screen may be mirrored: who has answered, but not what."""
    game, totals = room.game, _totals(room)
    waiting = room.students.keys() & (game.undecided() if game else ())
    answers = game.open_round.choices if game and game.open_round else ()
    return {
        "turn": room.turn,
        "slide": room.slide,
        "discussed": room.discussed,
        "locked": room.locked,
        "answered": len(room.students.keys() & answers),
        "waiting": len(waiting),
        "settings": (game.settings if game else Settings()).model_dump(),
        "finished": [words.label(each) for each in room.games if each.over],
        "students": [
            {"player": p, "nickname": name, "online": p in online, "waiting": p in waiting}
            | {"total": totals.get(p)}
            for p, name in room.students.items()
        ],
    }


def takings(game: Game) -> list[dict[str, Any]]:
    """How many stayed, took some and took all, and what each group ended with on average."""
    groups: dict[str, list[Payoff]] = {"stayed": [], "some": [], "all": []}
    for player, payoff in game.payoffs.items():
        balance = game.balance(player)
        groups["stayed" if balance == DEPOSIT else "some" if balance else "all"].append(payoff)
    return [
        {"group": name, "count": len(group), "mean": sum(p.total for p in group) / len(group)}
        for name, group in groups.items()
        if group
    ]


def leverage_shown(game: Game, closing: Closing) -> float | None:
    """What players were told as a round ended. None if the books showed no equity."""
    return _disclosed(game, closing.before if game.settings.visible else game.opening)["leverage"]


def _last_tap(room: Room, player: str) -> dict[str, Any] | None:
    """The latest choice that counts, by which a phone that was away learns if its tap arrived."""
    for number, game in reversed([*enumerate(room.games, 1)]):
        for round_number, played in reversed([*enumerate(game.rounds, 1)]):
            if choice := played.choices.get(player):
                return {"game": number, "round": round_number, "choice": choice}
    return None


def _in_sight(game: Game) -> bool:
    return game.settings.visible or game.over


def _closure(game: Game) -> Liquidation:
    """The true figures. One sum covers all the bonds, so a hidden loss cannot be read off it."""
    return liquidation(game.config, game.books if _in_sight(game) else game.opening)


def _disclosed(game: Game, books: Books) -> dict[str, Any]:
    """The books, with the loss on the HtM book taken off only in a game that discloses it."""
    loss = max(books.hidden_loss, 0.0) if game.settings.disclosed else 0.0
    capital = books.equity + books.franchise_value - loss
    firm_took = 0.0 if books is game.opening else game.firm_took
    firm = game.opening.uninsured - game.class_money - firm_took
    return {name: getattr(books, name) for name in (*ASSETS, *CLAIMS)} | {
        "firm": firm,
        "players": books.uninsured - firm,
        "htm": books.htm - loss,
        "equity": books.equity - loss,
        "loss": loss,
        "leverage": 1 + (books.liabilities - books.unpaid) / capital if capital > 0 else None,
        "price": _price(game, books),
    }


def _price(game: Game, books: Books) -> float:
    """As an index from 100, since the price itself would give the hidden loss away."""
    return 100 * books.price / game.opening.price


def _totals(room: Room) -> Counter[str]:
    """Each student's payoffs, over the finished games."""
    totals: Any = Counter()
    for game in room.games:
        if game.over:
            totals.update({p: game.payoffs[p].total for p in room.students if p in game.seats})
    return totals
