"""A finished game beside the theory. Every share is a share of the class's money.

The class's money is what the players, bots included, began with. It leaves out the firm's deposit.
"""

import math
from bisect import bisect_left
from functools import cache
from itertools import accumulate
from typing import Any

import numpy as np

from ...config import Config
from ...result import Result
from ...views.clearing import Clearing, Diagram
from ...views.pages.replay_data import replay_data
from . import narrative as words
from .bank import DEPOSIT
from .game import Game, class_can_break
from .views import leverage_shown, takings

_STEPS = 20
"""`why_run` tries this many even steps, the class's own totals, and those beside any jump."""


def debrief(bank: Config, game: Game, result: Result) -> dict[str, Any]:
    """All that the slides need. `result` is the game as a run."""
    payoffs = game.payoffs.values()
    return {
        "label": words.label(game),
        "failed": game.failed,
        "breakable": game.failed or class_can_break(bank, game.news),
        "seats": len(game.seats),
        "threshold": bank.banks[0].max_leverage,
        "clearing": _clearing(game, result),
        "rounds": [
            {
                "leverage": leverage_shown(game, each),
                "share": sum(each.asked.values()) / game.class_money,
            }
            for each in game.closings
        ],
        "share_out": game.share_out,
        "mean": sum(payoff.total for payoff in payoffs) / len(payoffs),
        "takings": takings(game),
        "why_run": why_run(bank, game),
        "film": replay_data(result, charts=("sheet", "withdrawals", "price")),
    }


def _clearing(game: Game, result: Result) -> dict[str, Any]:
    """The clearing diagram after all the news, and before it if the news moved money.

    Whatever the firm took is taken off both axes, since the class starts that far along the curve.
    """
    clearing = Clearing(result, game.config.banks[0].name)
    diagram, firm = clearing.diagram(), game.firm_took

    def share(withdrawals: float) -> float:
        return _clipped((withdrawals - firm) / game.class_money)

    minimal, maximal = (share(diagram.equilibria[end][0]) for end in (0, -1))
    tipping = diagram.tipping_point
    if tipping is not None and tipping < firm:  # the firm alone took the bank past it
        minimal, tipping = maximal, None
    elif tipping is not None and tipping > firm + game.class_money:  # the class cannot reach it
        maximal, tipping = minimal, None
    moved = any(each.amount for each in game.news.values())
    return {
        "curve": _curve(diagram, firm, game.class_money),
        "before": _curve(clearing.diagram(0), 0, game.class_money) if moved else None,
        "minimal": minimal,
        "maximal": maximal,
        "tipping": None if tipping is None else share(tipping),
    }


def _curve(diagram: Diagram, firm: float, whole: float) -> list[list[float] | None]:
    """None breaks the line at the jump. What was paid out before a rescue cannot come back."""
    wanted = np.maximum(diagram.wanted, diagram.withdrawals[0])
    return [
        None if math.isnan(asked) else [(asked - firm) / whole, _clipped((want - firm) / whole)]
        for asked, want in zip(diagram.withdrawals, wanted, strict=True)
        if not (asked < firm or asked > firm + whole)
    ]


def _clipped(share: float) -> float:
    return min(max(share, 0.0), 1.0)


def why_run(bank: Config, game: Game) -> dict[str, Any]:
    """What staying and leaving would have paid, at each total that the others take out.

    The game is played again at the same bank, with the same seats, rounds and news. One player
    keeps $100 in until the last round that was played, and then stays or takes all. The others
    reach their total round by round as the class did, and take any more in that last round. So at
    the class's own total, the replay is the game itself and pays what the players were paid.
    """

    @cache
    def point(others: float) -> dict[str, float]:
        stay, leave = (_replay(bank, game, others, share) for share in (0, 1))
        return {"others": others / game.class_money, "stay": stay, "leave": leave}

    def leaving_pays(others: float) -> bool:
        return point(others)["leave"] > point(others)["stay"] + 0.005

    def staying_loses(others: float) -> bool:
        return point(others)["stay"] < point(0)["stay"] - 0.005

    dollars, paid = range(round(game.class_money - DEPOSIT) + 1), _paid(game)
    even = (dollars[-1] * step / _STEPS for step in range(_STEPS + 1))
    edges = (bisect_left(dollars, True, key=test) for test in (leaving_pays, staying_loses))
    beside_edges = (total for edge in edges for total in dollars[max(edge - 1, 0) : edge + 1])
    totals = sorted({*even, *beside_edges, *paid.values()})
    return {
        "points": [point(others) for others in totals],
        "turn": next((point(each)["others"] for each in totals if leaving_pays(each)), None),
        "played": {choice: point(others) for choice, others in paid.items()},
    }


def _paid(game: Game) -> dict[str, float]:
    """For each of the two choices that somebody made, the total that their others took out."""
    balances = [game.balance(player) for player in game.seats]
    taken = game.class_money - sum(balances)
    left_last = bool(game.closings) and DEPOSIT in game.closings[-1].asked.values()
    left = left_last or (0 in balances and not game.failed)  # then any round paid the same
    made = {"stay": (DEPOSIT in balances, taken), "leave": (left, taken - DEPOSIT)}
    return {choice: others for choice, (somebody, others) in made.items() if somebody}


def _replay(bank: Config, played: Game, others: float, share: float) -> float:
    """The payoff of a player who asks for this share in the last round. The others act as one."""
    rest = played.class_money - DEPOSIT
    game = Game(bank, played.settings, {"you": DEPOSIT} | ({"others": rest} if rest else {}))

    def break_news() -> None:
        for news, bulletin in played.news.items():
            if bulletin.rounds_closed == len(game.rounds) and not game.failed:
                game.fire(news)

    break_news()
    taken = accumulate(sum(each.asked.values()) for each in played.closings)
    for number, total in enumerate(taken, 1):
        is_last = number == len(played.closings)
        keep = rest - (others if is_last else min(total, others))
        held = game.balance("others") if rest else 0
        game.begin_round()
        game.settle({"you": share * is_last, "others": max(1 - keep / held, 0) if held else 0})
        break_news()
    return game.payoffs["you"].total
