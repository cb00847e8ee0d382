"""A finished game beside the theory. Every share is a share of the class's money.

The class's money is what the players, bots included, began with. It leaves out the firm's deposit.
"""

import math
from typing import Any

import numpy as np

from ...config import Config
from ...result import Result
from ...views.clearing import Clearing, Diagram
from ...views.pages.replay_data import replay_data
from . import narrative as words
from .game import Game, class_can_break
from .views import leverage_shown, takings
from .why_run import why_run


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
