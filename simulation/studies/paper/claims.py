"""What the paper says, beside what its own formulas and table give."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import pandas as pd

from ....model import (
    BalanceSheet,
    Linear,
    at_price,
    lowest_safe_price,
    max_htm,
    multiple_equilibria_band,
    solve,
)
from ....model.balance_sheet import meets_assumption
from ....model.impact import Impact
from ...config import load_config
from ...data import svb
from .tables import SLOPES


class Claim(NamedTuple):
    section: str
    paper: str
    computed: str
    agrees: bool


def claims(tables: Mapping[str, pd.DataFrame]) -> list[Claim]:
    """Judge each claim from the figures' tables, or else from the model."""
    found = [
        *_stylised(tables["stylised_sheets"]),
        *_table(),
        *_sensitivity(tables["svb_by_price_impact"], tables["svb_by_deadweight_loss"]),
        *_regimes(tables["solutions_by_quarter"]),
        *_designation(tables["stylised_htm"], tables["svb_htm"]),
        *_theory(),
    ]
    return sorted((c._replace(agrees=bool(c.agrees)) for c in found), key=lambda c: c.section)


def _bank(name: str) -> tuple[BalanceSheet, Impact]:
    config = load_config(name)
    return config.banks[0].balance_sheet(), config.market.curve()


def _span(quarters: Any) -> str:
    return " to ".join(dict.fromkeys([min(quarters), max(quarters)])) if len(quarters) else "never"


def _stylised(table: Any) -> Iterator[Claim]:
    calm, mild, deep, steep = table.itertuples()
    bank, _ = _bank("stylised-htm")
    yield Claim(
        "4",
        "At λmax = 4.5, nobody leaves the stylised bank.",
        f"Withdrawals are {calm.withdrawals:g}.",
        calm.withdrawals == 0,
    )
    share = mild.sold / bank.afs
    said = "At 3.5, it sells about a quarter of its AfS."
    yield Claim("4", said, f"It sells {share:.0%}.", abs(share - 0.25) < 0.025)
    share = (deep.sold - bank.afs) / bank.htm
    said = "At 2.5, it also sells 30% of its HtM."
    yield Claim("4", said, f"It sells {share:.0%}.", round(share, 1) == 0.3)
    yield Claim(
        "4",
        "A steeper price curve deepens that run.",
        f"Withdrawals rise from {deep.withdrawals:.2f} to {steep.withdrawals:.2f}.",
        steep.withdrawals > deep.withdrawals,
    )


def _table() -> Iterator[Claim]:
    rows = pd.DataFrame({quarter.upper(): svb.reported(quarter) for quarter in svb.QUARTERS}).T
    quarters = rows.index[rows.htm_gain == -15]
    yield Claim(
        "4",
        "SVB's unrealised HtM loss reaches $15bn in 2022Q2.",
        f"The table has ${-rows.htm_gain['2022Q2']}bn then, and $15bn in {_span(quarters)}.",
        "2022Q2" in quarters,
    )
    last = rows.iloc[-1]
    gains = last.htm_gain + last.afs_gain
    less, plus = (last.total_assets / (last.capital + sign * gains) for sign in (-1, 1))
    yield Claim(
        "4",
        "Implied leverage subtracts unrealised gains from capital.",
        f"For 2022Q4 that gives {less:.1f}, and adding them {plus:.1f}. "
        f"The table prints {last.implied_leverage}.",
        abs(less - last.implied_leverage) < abs(plus - last.implied_leverage),
    )


def _sensitivity(by_impact: Any, by_loss: Any) -> Iterator[Claim]:
    first = by_impact[by_impact.quarter == "2022Q1"]
    illiquid = first.slope[first.stage == 4]
    yield Claim(
        "4",
        "In 2022Q1, SVB stays solvent but may be illiquid.",
        f"Solvent at {first.solvent.sum()} of {len(first)} slopes; illiquid at {len(illiquid)}.",
        first.solvent.all() and len(illiquid) > 0,
    )
    steepest = by_impact[by_impact.slope == by_impact.slope.max()]
    ruined = _span(steepest.quarter[(steepest.stage == 4) & ~steepest.solvent])
    yield Claim(
        "4",
        "Later, with a high price impact, it is illiquid and insolvent.",
        f"At b = {steepest.slope.max():g}: {ruined}.",
        ruined == "2022Q2 to 2022Q4",
    )
    turns = by_loss[by_loss.stage >= 3].groupby(["htm_recovery", "max_leverage"]).quarter.min()
    yield Claim(
        "4",
        "2022Q1 is the turning point, whatever α and λmax.",
        f"Over {len(turns)} pairs, HtM is first re-marked in {_span(turns)}.",
        _span(turns) == "2022Q1",
    )

    def onset(failed: Any) -> list[str]:
        """The first such quarter with no dead-weight loss, and with the largest."""
        ends = by_loss.htm_recovery.max(), by_loss.htm_recovery.min()
        rows = by_loss[failed]
        return [min(rows.quarter[rows.htm_recovery == end], default="never") for end in ends]

    insolvent, dry = onset(~by_loss.solvent), onset(by_loss.stage == 4)
    yield Claim(
        "4",
        "A larger dead-weight loss brings insolvency a quarter earlier.",
        f"From α = 1 to 0.94, insolvency moves from {' to '.join(insolvent)}, "
        f"and illiquidity from {' to '.join(dry)}.",
        tuple(reversed(insolvent)) in set(pairwise(by_loss.quarter.unique())),
    )


def _regimes(table: Any) -> Iterator[Claim]:
    least, most = (table[table.solution == s].set_index("quarter") for s in ("minimal", "maximal"))
    unique = (most.withdrawals - least.withdrawals).abs() < 1e-9
    regimes = {
        "the solution is unique and benign": (unique & (most.stage == 1), "2020Q1 to 2021Q1"),
        "only the maximal solution re-marks HtM": (
            (least.stage < 3) & (most.stage == 3),
            "2021Q2 to 2021Q4",
        ),
        "the solution is unique and illiquid": (unique & (least.stage == 4), "2022Q1 to 2022Q4"),
    }
    for regime, (holds, said) in regimes.items():
        span = _span(least.index[holds])
        unbroken = holds[slice(*said.split(" to "))].all()
        yield Claim("4", f"From {said}, {regime}.", f"{span}.", span == said and unbroken)
    [(low, high)] = multiple_equilibria_band(*_bank("svb-2021q4"))
    yield Claim(
        "4",
        "2021Q4 has several equilibria for λmax in [6.6, 11.3].",
        f"[{low:.4f}, {high:.4f}].",
        (round(low, 1), round(high, 1)) == (6.6, 11.3),
    )


def _designation(stylised: Any, by_threshold: Any) -> Iterator[Claim]:
    bank, curve = _bank("stylised-afs")
    cutoff = lowest_safe_price(bank, curve)
    rows = stylised[stylised.max_leverage == 3.5]
    yield Claim(
        "5.2",
        "At λmax = 3.5, the stylised bank needs all AfS only for p₁ < 0.8.",
        f"Nearly: h* is 0 up to p₁ = {rows.price[rows.max_htm == 0].max():g}, "
        f"and its actual book is unsafe below {cutoff:.3f}.",
        rows.max_htm[rows.price >= 0.8].all(),
    )
    bank, curve = _bank("stylised-htm")
    largest = max_htm(bank, at_price(curve, 0.95)).htm
    yield Claim(
        "5.2",
        "At 2.5, it must hold everything as AfS.",
        f"Only after deep shocks: at p₁ = 0.95 and b = 0.01, h* is {largest:.3f}.",
        not stylised.max_htm[stylised.max_leverage == 2.5].any(),
    )
    rows = by_threshold[
        (by_threshold.quarter == "2022Q4") & by_threshold.max_leverage.isin([7.9, 8.0])
    ]
    short = rows[rows.max_htm < rows.htm].groupby("max_leverage").price.max()
    yield Claim(
        "5.2",
        "At 7.9 and 8.0, some shocks put SVB's 2022Q4 HtM book above h*.",
        f"They do, from p₁ = {' and '.join(f'{price:.2f}' for price in short)} down.",
        len(short) == 2,
    )


def _theory() -> Iterator[Claim]:
    bank, curve = _bank("svb-2021q4")
    broken = [f"{slope:g}" for slope in SLOPES if not meets_assumption(bank, Linear(slope=slope))]
    yield Claim(
        "2",
        "Assumption 2.6 is to hold throughout, so also for SVB.",
        f"For 2021Q4 it fails at b = {', '.join(broken) or 'none'}.",
        not broken,
    )
    bank, curve = _bank("svb-2022q1")
    rich = replace(bank, htm_recovery=0.7, franchise=1 / (bank.max_leverage - 1))
    solution = solve(rich, curve)
    yield Claim(
        "3.1",
        "With κ ≥ 1, a bank with positive equity is never run on.",
        f"Only in the minimal solution. For 2022Q1 at κ = 1 and α = 0.7, withdrawals are "
        f"{solution.minimal.withdrawals:g} or {solution.maximal.withdrawals:g}.",
        solution.maximal.withdrawals == 0,
    )
