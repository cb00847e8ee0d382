"""Researchers' rules: worried depositors who leave by chance, and a bank that keeps some cash."""

import math
import tempfile
from collections.abc import Iterator

import numpy as np
from measuring import Figure, require, seconds
from plain import PlainBufferModel, PlainDozyModel, finished

from bankrun.simulation import Crowd, Depositor, load_config, run, sweep

SEEDS = range(10)


class Dozy(Depositor):
    chance: float = 0.05

    def step(self) -> None:
        if self.awake and self.worried and self.rng.random() < self.chance:
            self.withdraw(self.balance)


class RestingDozy(Dozy):
    @property
    def at_rest(self) -> bool | None:
        return None if self.worried else True


class DozyCrowd(Crowd):
    chance: float = 0.05

    def step(self) -> None:
        leaves = self.awake & self.worried & (self.draw() < self.chance)
        self.withdraw(self.balance * leaves)


class RestingDozyCrowd(DozyCrowd):
    @property
    def at_rest(self) -> np.ndarray:
        return ~self.worried


def single_runs() -> Iterator[Figure]:
    cases = {
        "A short run of a rule with at_rest, over plain Mesa": ("svb-2021q4", RestingDozy, 5),
        "  without at_rest": ("svb-2021q4", Dozy, math.inf),
        "A long run of a rule, over plain Mesa": ("svb-2022q4", Dozy, 3),
    }
    for work, (name, rule, most) in cases.items():
        configs = [load_config(name, {"seed": seed}) for seed in SEEDS]

        def ours(configs: list = configs, rule: type = rule) -> list[float]:
            return [run(c, depositor=rule).steps.withdrawals.iloc[-1] for c in configs]

        def theirs(configs: list = configs) -> list[float]:
            return [finished(PlainDozyModel(config)).withdrawals for config in configs]

        require(np.allclose(ours(), theirs()), "withdrawals")
        own, plain = np.divide(seconds(ours, theirs, repeats=9), len(SEEDS))
        detail = f"{own * 1e3:.1f} ms against {plain * 1e3:.1f} ms"
        yield Figure(work, own / plain, detail, at_most=most)


def swept_crowd() -> Iterator[Figure]:
    cases = {
        "1,000 long runs of a Crowd: speed-up on plain Mesa": ("svb-2022q4", DozyCrowd, 20),
        "  short runs, with at_rest": ("svb-2021q4", RestingDozyCrowd, 0),
        "  short runs, without at_rest": ("svb-2021q4", DozyCrowd, 0),
    }
    for work, (name, rule, least) in cases.items():
        config = load_config(name, {"banks.0.depositors.rule": rule})
        sample = [load_config(config, {"seed": seed}) for seed in range(0, 1_000, 25)]
        with tempfile.TemporaryDirectory() as folder:

            def swept(config: object = config, folder: str = folder) -> object:
                return sweep(config, {"seed": range(1_000)}, out=folder, overwrite=True, jobs=1)

            def theirs(sample: list = sample) -> list[float]:
                return [finished(PlainDozyModel(each)).withdrawals for each in sample]

            # A crowd draws for calm depositors too, so its seeds give other runs than these do.
            ours = swept().results.withdrawals[::25]
            alone = [run(each).final.withdrawals.item() for each in sample]
            require(np.allclose(ours, alone), "a sweep and its single runs")
            require(math.isclose(ours.mean(), np.mean(theirs()), rel_tol=0.05), "withdrawals")
            own, plain = np.divide(seconds(swept, theirs, repeats=3), [1_000, len(sample)])
        detail = f"{own * 1e3:.2f} ms a run against {plain * 1e3:.1f} ms, timed on {len(sample)}"
        yield Figure(work, plain / own, detail, at_least=least)


def bank_rule() -> Iterator[Figure]:
    key, buffers = "banks.0.rule.buffer", np.linspace(22, 28, 20).tolist()
    config = load_config("cash-buffer")
    configs = [load_config(config, {key: buffer}) for buffer in buffers]

    def plain(each: object = config) -> float:
        return finished(PlainBufferModel(each)).withdrawals

    require(math.isclose(run(config).final.withdrawals.item(), plain()), "withdrawals")
    own, theirs = seconds(lambda: run(config), plain, repeats=25)
    detail = f"{own * 1e3:.1f} ms against {theirs * 1e3:.1f} ms"
    yield Figure("A bank's own rule, over plain Mesa", own / theirs, detail, at_most=2.5)
    with tempfile.TemporaryDirectory() as folder:

        def swept() -> object:
            return sweep(config, {key: buffers}, out=folder, overwrite=True, jobs=1)

        require(np.allclose(swept().results.withdrawals, list(map(plain, configs))), "withdrawals")
        both = seconds(swept, lambda: list(map(plain, configs)), repeats=5)
    own, theirs = np.divide(both, len(buffers))
    detail = f"{own * 1e3:.1f} ms against {theirs * 1e3:.1f} ms"
    yield Figure("  for each run of a sweep", own / theirs, detail, at_most=2.5)
