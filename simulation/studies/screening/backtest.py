"""Rank banks by what was known at one date, and compare with what had happened by another."""

import datetime
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from ....model import clearing_solutions
from ...data.svb import Losses
from ...errors import InputError
from ...fields import Number, Whole
from ...files.csv_files import json_rows
from ...filings.filings import bank_list
from ...filings.reading import read_filings
from ...text import counted, quote
from ..report import Contents, Figures, Report
from .backtest_narrative import MEASURES, cautions, findings, headline, why_left_out
from .later_outcomes import OUTCOMES, later_outcomes, read_period
from .measures import (
    PAPER_SLOPE,
    PLAIN_RATIOS,
    Assumptions,
    balance_sheets,
    deposits,
    fragility,
    plain_ratios,
)
from .ranks import auc, centred_ranks, interval, resamples, spearman

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FEWEST_BANKS = 20
THRESHOLD = 12.0
"""For the score `withdrawals`. It was picked after seeing what happened in 2023."""

_SCORES = ("critical_leverage", "withdrawals", *PLAIN_RATIOS)
_IDENTITY = ("name", "cert", "total_assets")
_TAKEN = (*_SCORES, *OUTCOMES, "name", "date", "source", "row", "reason", "credit_line")
_INTERVALS = (
    *("measure", "score", "value", "low", "high"),
    *("baseline", "difference", "difference_low", "difference_high"),
)


class BacktestAssumptions(Assumptions):
    """The model's assumptions, and those of the test."""

    run_above: Annotated[Number, Field(ge=0, lt=1)] = 0.1
    seed: Annotated[Whole, Field(ge=0)] = 0


@dataclass(frozen=True, eq=False)
class Backtest(Report):
    """How well each score ranked the banks by what then happened to them."""

    FILES = ("scores.csv", "outcomes.csv", "left_out.csv", "backtest.json", "backtest.png")

    intervals: pd.DataFrame
    """A row for each measure and score: its value, low and high; the best plain ratio as its
    baseline; and its difference from that, with difference_low and difference_high."""
    banks: pd.DataFrame
    """Each bank's scores at the start, and its outflow, run, failed and new_borrowing."""
    left_out: pd.DataFrame
    """Every other bank of either date: name, cert, total_assets and reason."""
    start: pd.Timestamp
    end: pd.Timestamp
    notes: tuple[str, ...]
    assumptions: BacktestAssumptions
    reading: dict[str, Any]
    """The options with which the filings were read."""

    @property
    def scores(self) -> pd.DataFrame:
        """A row for each score: spearman, auc, failure_auc and borrowing_spearman."""
        table = self.intervals.pivot(index="score", columns="measure", values="value")
        return table.reindex(self.intervals.score.unique(), columns=list(MEASURES))

    @property
    def summary(self) -> dict[str, Any]:
        """What `bankrun backtest --json` prints."""
        scores: dict[str, dict[str, Any]] = {}
        baselines = {}
        for row in json_rows(self.intervals):
            name = row["measure"]
            baselines[name] = row["baseline"]
            scores[row["score"]] = scores.get(row["score"], {}) | {
                name: row["value"],
                f"{name}_interval": [row["low"], row["high"]],
                f"{name}_difference": row["difference"],
                f"{name}_difference_interval": [row["difference_low"], row["difference_high"]],
            }
        slope = {"slope": self.assumptions.market.slope}
        return {
            "from": f"{self.start:%Y-%m-%d}",
            "to": f"{self.end:%Y-%m-%d}",
            "banks": len(self.banks),
            "runs": int(self.banks.run.sum()),
            "failures": int(self.banks.failed.sum()),
            "scores": scores,
            "best_plain_ratio": baselines,
            "assumptions": self.assumptions.model_dump() | slope | self.reading,
            "notes": [*self.notes, *cautions(self.intervals, self.banks)],
            "left_out": json_rows(self.left_out),
        }

    def plot(self) -> "Figure":
        """Draw each score's measures, and its differences from the best plain ratio."""
        from .backtest_figure import plot_backtest

        return plot_backtest(self.intervals, self.banks, self.headline)

    @property
    def headline(self) -> str:
        return headline(self.banks, self.start, self.end, self.assumptions.run_above)

    def __repr__(self) -> str:
        words = (
            *findings(self.intervals, self.banks),
            *why_left_out(self.left_out),
        )
        return "\n".join([f"{self.headline}.", self.scores.round(2).to_string(), *words])

    def _name(self) -> str:
        return "backtest"

    def _contents(self) -> Contents:
        return {
            "scores.csv": self.intervals,
            "outcomes.csv": self.banks,
            "left_out.csv": self.left_out,
            "backtest.json": self.summary,
        }

    def _figures(self) -> Figures:
        yield "backtest.png", self.plot()


def backtest(
    *sources: str | os.PathLike[str] | pd.DataFrame,
    start: str | datetime.date,
    end: str | datetime.date,
    failed: str | int | Iterable[str | int] = (),
    scores: str | Sequence[str] = (),
    min_assets: float = 0.0,
    run_above: float = 0.1,
    seed: int = 0,
    slope: float = PAPER_SLOPE,
    price: float = 1.0,
    max_leverage: float | None = None,
    htm_recovery: float | None = None,
    franchise: float | None = None,
    credit_line: float = 0.0,
    losses: Losses = "recognised",
    uninsured_share: float | None = None,
    unit: str | None = None,
) -> Backtest:
    """Score banks at one date, and judge each score by what had happened to them by another.

    Args:
        *sources: Files or DataFrames of filings at both dates, as for `read_filings`.
        start: The date at which the banks are scored, such as "2022Q4".
        end: The date at which their outflows and new borrowing are measured.
        failed: Certificate numbers or names of the banks that failed in between.
        scores: Columns of your own to judge too, in which higher means more fragile.
        min_assets: Leave out banks with assets below this, in billions.
        run_above: An outflow above this share of deposits counts as a run.
        seed: Seeds the bootstrap intervals.
        slope: As for `screen`.
        price: As for `screen`.
        max_leverage: The threshold for the score `withdrawals`. By default the table's, or 12.
        htm_recovery: As for `screen`.
        franchise: As for `screen`.
        credit_line: As for `screen`.
        losses: As for `read_filings`.
        uninsured_share: As for `read_filings`.
        unit: As for `read_filings`.

    Returns:
        The findings, with `scores`, `intervals`, `banks`, `left_out`, `plot()` and `save()`.
    """
    given = BacktestAssumptions.checked(
        slope=slope,
        price=price,
        max_leverage=max_leverage,
        htm_recovery=htm_recovery,
        franchise=franchise,
        credit_line=credit_line,
        min_assets=min_assets,
        run_above=run_above,
        seed=seed,
    )
    own = list(dict.fromkeys([scores] if isinstance(scores, str) else scores))
    if taken := [name for name in own if name in _TAKEN]:
        raise InputError(f"score: {quote(taken[0])} is a name of ours. Rename your column.")
    reading: dict[str, Any] = {"losses": losses, "uninsured_share": uninsured_share, "unit": unit}
    filings = read_filings(*sources, **reading, keep=own)
    period = read_period(filings, start, end)
    banks, left_out, notes = later_outcomes(
        filings,
        period,
        bank_list(failed),
        min_assets=min_assets,
        run_above=run_above,
        needed=own,
    )
    if len(banks) < FEWEST_BANKS:
        fault = (
            f"Only {counted(len(banks), 'bank')} can be scored, which is too few: chance would "
            f"decide the result. Give filings of at least {FEWEST_BANKS} banks at both dates"
        )
        cure = ", or lower --min-assets." if min_assets else "."
        raise InputError("\n".join([fault + cure, *why_left_out(left_out)]))
    if given.max_leverage is None and banks.max_leverage.isna().any():
        notes.append(
            f"withdrawals is the minimal run over deposits at a threshold of {THRESHOLD:g}. That "
            "threshold was picked after seeing 2023, which flatters the score for that year."
        )
    notes = *filings.notes, *given.notes(banks), *notes
    banks = _scored(banks, given, own)
    intervals = pd.DataFrame(_judged(banks, [*_SCORES, *own], given.seed))
    return Backtest(intervals, banks, left_out, *period, notes, given, reading)


def _scored(banks: pd.DataFrame, given: BacktestAssumptions, own: Sequence[str]) -> pd.DataFrame:
    assumed = given.applied_to(banks).fillna({"max_leverage": THRESHOLD})
    minimal, _ = clearing_solutions(balance_sheets(assumed), given.market)
    scores = plain_ratios(assumed, given.price).assign(
        critical_leverage=fragility(assumed, given.market).critical_leverage,
        withdrawals=minimal.withdrawals / deposits(assumed),
    )
    columns = dict.fromkeys([*_IDENTITY, *_SCORES, *own, *OUTCOMES])
    return banks.join(scores.round(10)).loc[:, list(columns)]  # rounding error breaks no tie


def _judged(banks: pd.DataFrame, scores: Sequence[str], seed: int) -> Iterator[dict[str, Any]]:
    """Every score and measure sees the same resamples, so differences are paired."""
    for name, measure in MEASURES.items():
        statistic = auc if measure.is_auc else spearman
        known = banks.dropna(subset=measure.outcome)
        if len(known) < FEWEST_BANKS:
            known = known.head(0)
        outcome, columns = known[measure.outcome].to_numpy(float), known[scores].to_numpy(float).T
        blocks = []
        for counts in resamples(len(known), seed):
            target = outcome if measure.is_auc else centred_ranks(outcome, counts)
            blocks.append([statistic(centred_ranks(x, counts), target, counts) for x in columns])
        values = dict(zip(scores, np.hstack(blocks), strict=True))
        rivals = [ratio for ratio in PLAIN_RATIOS if not np.isnan(values[ratio][0])]
        best = max(rivals, key=lambda ratio: values[ratio][0], default=None)
        for score, found in values.items():
            lead = found - (np.nan if best is None else values[best])
            row = name, score, *_estimate(found), best, *_estimate(lead)
            yield dict(zip(_INTERVALS, row, strict=True))


def _estimate(values: np.ndarray) -> tuple[float, float, float]:
    """A statistic in the sample, which comes first, and its interval from the resamples."""
    return float(values[0]), *interval(values[1:])
