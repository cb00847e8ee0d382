"""A crowd against the model that a Mesa user would write, with one object for each depositor."""

import math
from collections.abc import Iterator

import mesa
import numpy as np
from measuring import Figure, peak_bytes, require, seconds

from bankrun.simulation import build_model, run

SPEED = 0.002
"""Slow enough that every depositor is worried, and cash lasts, in every step that is timed."""


def mixed(count: int) -> dict[str, object]:
    thresholds = {"distribution": "uniform", "low": 7, "high": 9}
    return {"banks.0.depositors": {"count": count, "thresholds": thresholds}}


class PlainDepositor(mesa.Agent):
    def __init__(self, model: "PlainBank", threshold: float, balance: float) -> None:
        super().__init__(model)
        self.threshold, self.balance = threshold, balance

    def step(self) -> None:
        bank = self.model
        gap = bank.assets - self.threshold * bank.equity
        if gap > 0:
            amount = min(self.balance, SPEED * gap * self.balance / bank.worried)
            self.balance -= amount
            bank.withdrawals += amount


class PlainBank(mesa.Model):
    """SVB in 2022Q1, for as long as it pays from cash."""

    def __init__(self, thresholds: list[float]) -> None:
        super().__init__(rng=0)
        self.assets, self.equity, self.withdrawals = 216.0, 17.7, 0.0
        PlainDepositor.create_agents(self, len(thresholds), thresholds, 172 / len(thresholds))

    def step(self) -> None:
        self.assets = 216.0 - self.withdrawals
        worried = (d for d in self.agents if self.assets > d.threshold * self.equity)
        self.worried = sum(depositor.balance for depositor in worried)
        self.agents.do("step")


def step() -> Iterator[Figure]:
    count, steps = 1_000_000, 20
    model = build_model("svb-2022q1", mixed(count) | {"run.speed": SPEED})
    thresholds = model.banks[0].accounts.thresholds
    plain = PlainBank(thresholds.tolist())
    [first] = seconds(model.step)
    plain.step()
    for _ in range(2):
        model.step()
        plain.step()
    require(math.isclose(plain.withdrawals, model.banks[0].books.withdrawals), "withdrawals")

    scratch = np.zeros(count)
    theirs, ours, one_pass = seconds(
        plain.step,
        lambda: [model.step() for _ in range(steps)],
        lambda: [np.add(scratch, thresholds, out=scratch) for _ in range(steps)],
        repeats=5,
    )
    ours, one_pass = ours / steps, one_pass / steps
    plain.remove_all_agents()
    detail = f"{ours * 1e3:.2f} ms against {theirs * 1e3:.0f} ms; the first takes {first:.2f} s"
    yield Figure("A step of 1,000,000: speed-up on plain Mesa", theirs / ours, detail, at_least=300)
    detail = f"{one_pass * 1e3:.2f} ms for one in-place addition"
    yield Figure("  as a multiple of one NumPy pass", ours / one_pass, detail)


def memory() -> Iterator[Figure]:
    count = 10_000_000
    run("svb-2022q1", mixed(500_000))  # so that loading the compiler is not counted
    for speed in 0.8, 0.1:
        results = []
        overrides = mixed(count) | {"run.speed": speed}
        peak = peak_bytes(lambda o=overrides, r=results: r.append(run("svb-2022q1", o)))
        detail = f"{results[0].summary['steps']} steps, with set-up, the check and the tables"
        yield Figure("Bytes for each of 10,000,000 depositors", peak / count, detail, at_most=64)
