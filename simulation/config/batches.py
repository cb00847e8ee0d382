"""Many variants of one config, advanced together, for when only their ends matter."""

from collections.abc import Iterable, Iterator, Mapping

from .banks import BankConfig
from .depositors import DepositorsConfig
from .schema import Config, Setup

BATCH_WEIGHT = 4_000
"""A batch takes the steps of its slowest run, so a larger one would gain nothing."""
_DEPOSITORS_PER_BANK = 250
"""So many in a crowd take about as long as their bank does."""
_ONE = DepositorsConfig(count=1)


def lean(config: Config) -> Config:
    """The same books at every step, for less work: depositors who all act alike become one."""
    banks = [
        bank.model_copy(update={"depositors": _ONE}) if _act_alike(bank) else bank
        for bank in config.banks
    ]
    run = config.run.model_copy(update={"crowd": None, "depositor_history": False})
    return config.model_copy(update={"banks": banks, "run": run})


def weight(config: Config) -> float:
    """Roughly the work of a run within a batch, where a bank with one depositor counts 1."""
    return sum(1 + bank.depositors.count / _DEPOSITORS_PER_BANK for bank in config.banks)


def batches(configs: Iterable[Config], *, with_crowd_rules: bool = False) -> Iterator[Setup]:
    """Setups that hold these runs, in order. A run with rules has one to itself.

    `results.batch.Batch` can also step `Crowd` rules together, and asks for it `with_crowd_rules`.
    """
    batch: list[Config] = []
    room = 0.0
    for config in configs:
        alone = config.has_rules and not (with_crowd_rules and has_only_crowd_rules(config))
        if batch and (alone or weight(config) > room):
            yield Setup(tuple(batch))
            batch = []
        room = 0.0 if alone else (room if batch else BATCH_WEIGHT) - weight(config)
        batch.append(config)
    if batch:
        yield Setup(tuple(batch))


def batches_of_a_kind(configs: Mapping[int, Config]) -> Iterator[tuple[list[int], Setup]]:
    """Batches, and their runs' numbers, in which each run has just the arithmetic it has alone."""
    kinds: dict[object, list[int]] = {}
    for run, config in configs.items():
        curves = [(c.impact, c.table and (c.price, *c.table)) for c in config.curves.values()]
        held = config.markets and repr(config.portfolios())
        rules = [rule.name for *_, rule in config.named_code()]
        kind = config.market.settlement, config.resolution, len(config.banks), held, *curves, *rules
        kinds.setdefault(kind, []).append(run)
    for runs in kinds.values():
        numbers = iter(runs)
        for setup in batches((configs[run] for run in runs), with_crowd_rules=True):
            yield [next(numbers) for _ in setup.configs], setup


def has_only_crowd_rules(config: Config) -> bool:
    named = (rule for _, role, rule in config.named_code() if role != "function")
    found = (config.rulebook.find(rule.name, rule.bundled) for rule in named)
    return all(hasattr(code, "_holds_arrays") for code in found)


def _act_alike(bank: BankConfig) -> bool:
    """A bank's own rule may look at its depositors one by one."""
    people = bank.depositors
    differ = people.thresholds is not None or people.awake < 1 or people.network
    return not (differ or people.rule or bank.rule)
