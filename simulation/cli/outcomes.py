"""Outcomes as rows of a table."""

from collections.abc import Mapping, Sequence
from typing import Any

from rich.text import Text

from ..views.style import state_name
from .terminal import Cell, say

MOST_BANKS = 12
BAD_CHECKS = {"not_converged", "mismatch"}
"""The verdicts that make the exit status 1."""
_STYLES = {1: "green", 2: "yellow", 3: "red", 4: "bold reverse"}


def heading(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def figure(value: float) -> str:
    """Enough digits to see that two amounts agree."""
    return f"{value:,.4f}" if abs(value) < 1e5 else f"{value:,.0f}"


def state(outcome: Mapping[str, Any]) -> Text:
    stage = outcome["stage"]
    return Text(f"{stage} {state_name(stage, outcome['solvent'])}", style=_STYLES[stage])


def cells(outcome: Mapping[str, Any]) -> list[Cell]:
    return [figure(outcome["withdrawals"]), figure(outcome["sold"]), state(outcome)]


def shortlist(banks: Sequence[Mapping[str, Any]], outcome: str) -> Sequence[Mapping[str, Any]]:
    """All banks or, of a large system, those with the largest runs."""
    if len(banks) <= MOST_BANKS:
        return banks
    say(f"The {MOST_BANKS} largest runs of {len(banks):,} banks; --json has them all.")
    return sorted(banks, key=lambda bank: -bank[outcome]["withdrawals"])[:MOST_BANKS]
