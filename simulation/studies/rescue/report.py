"""What it would take to save a bank, with the ways to look at it and keep it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd

from ...config import ConfigSource, load_config
from ...config.rules import Rules
from ...errors import InputError
from ...ticker import ticking
from ..report import Contents, Figures, Report
from .assessment import Assessment
from .delay import cost_of_delay
from .narrative import Delay, caveats, delay_story, in_need, rescue_story, with_headroom
from .trials import POLICIES, SHOCKS, Aim

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def rescue(
    config: ConfigSource,
    overrides: Mapping[str, Any] | None = None,
    *,
    aim: Aim = "survive",
    banks: str | Sequence[str] | None = None,
    steps: int | None = None,
    rules: Rules = None,
) -> Rescue:
    """Find the least new capital, guarantee and credit lines that would each save a bank.

    For a bank that needs no rescue, find the smallest shocks that would make it fail.

    Args:
        config: The name of a bundled config, a file, a mapping or a `Config`.
        overrides: Keys to change, such as `{"market.slope": 0.001}`.
        aim: "survive" is to end neither illiquid nor insolvent. "keep-htm" also requires that the
            held-to-maturity book is never re-marked.
        banks: The banks to search for. By default all of them or, in a large system, a shortlist.
        steps: At about how many steps to repeat the search, for the cost of delay. By default 24,
            or none if the config is slow to run.
        rules: The file or the classes with any rules of your own that the config names.

    Returns:
        The findings, with `table`, `headroom`, `delay`, `story`, `plot()` and `save()`.

    >>> from bankrun.simulation import rescue
    >>> found = rescue("svb-2022q1", steps=0)
    >>> print(f"{found.table.least['SVB', 'injection']:.2f}")
    4.66
    """
    if steps is not None and steps < 0:
        raise InputError(f"steps: {steps} is no count. Use 0 or more.")
    config = load_config(config, overrides, rules=rules)
    with ticking("Searching for the least rescue"):
        assessment = Assessment(config, aim)
        summary = assessment.summary([banks] if isinstance(banks, str) else banks)
    return Rescue(assessment, summary, steps)


class Rescue(Report):
    """What `rescue` found. The `summary` is what `bankrun rescue --json` prints."""

    FILES = ("config.yaml", "rescue.json", "rescue.csv", "headroom.csv", "delay.csv", "delay.png")

    def __init__(self, assessment: Assessment, summary: dict[str, Any], steps: int | None) -> None:
        self.summary, self.config, self._assessment = summary, assessment.config, assessment
        self._steps = steps

    @property
    def table(self) -> pd.DataFrame:
        """A row for each bank in need and each policy. NaN where no amount works."""
        rows = [
            [bank["name"], policy, bank[policy]]
            + ([None] * 3 if bank[policy] is None else _costs(bank["rescues"][policy]))
            for bank in in_need(self.summary)
            for policy in POLICIES
        ]
        amounts = ["least", "outlay", "exposure", "others_saved"]
        table = pd.DataFrame(rows, columns=["bank", "policy", *amounts])
        return table.set_index(["bank", "policy"]).astype(float)

    @property
    def headroom(self) -> pd.DataFrame:
        """The smallest shocks that break each sound bank, the most fragile first. NaN if none."""
        found = {b["name"]: b["headroom"] for b in with_headroom(self.summary)}
        index = pd.Index(list(found), name="bank")
        return pd.DataFrame(list(found.values()), index, list(SHOCKS), dtype=float)

    @property
    def delay(self) -> pd.DataFrame:
        """The least of each policy by the step of acting, for the first bank of the `table`.

        If the aim is to survive, columns that end in `_keep_htm` have the same for that aim.
        """
        if not self._delay:
            return pd.DataFrame(columns=list(POLICIES))
        table, keeping = self._delay.table, self._delay.keeping_htm
        return table if keeping is None else table.join(keeping.add_suffix("_keep_htm"))

    @property
    def story(self) -> list[str]:
        """The findings and their limits, in a few sentences."""
        lines = rescue_story(self.summary)
        if self._delay:
            lines += delay_story(self._delay, self.config.unit)
        return lines + caveats(self.summary)

    def plot(self) -> Figure:
        """Draw the cost of delay: the least of each rescue, by the step at which it comes."""
        from .delay_figure import delay_figure

        if not self._delay:
            cure = "Ask for it with steps=." if in_need(self.summary) else "No bank needs saving."
            raise InputError(f"{self.config.name}: there is no cost of delay to draw. {cure}")
        return delay_figure(self._delay, self.config.unit)

    @cached_property
    def _delay(self) -> Delay | None:
        banks = in_need(self.summary)
        return cost_of_delay(self._assessment, banks[0]["name"], self._steps) if banks else None

    def _name(self) -> str:
        return f"rescue-{self.config.name}"

    def _contents(self) -> Contents:
        tables = {"rescue.csv": self.table, "headroom.csv": self.headroom, "delay.csv": self.delay}
        filled = {name: table.reset_index() for name, table in tables.items() if len(table)}
        return {"config.yaml": self.config.to_yaml(), "rescue.json": self.summary, **filled}

    def _figures(self) -> Figures:
        if self._delay:
            yield "delay.png", self.plot()

    def __repr__(self) -> str:
        return "\n".join(self.story)


def _costs(rescue: Mapping[str, Any]) -> list[float]:
    return [rescue["outlay"], rescue["exposure"], len(rescue["also_saves"])]
