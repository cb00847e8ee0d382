"""Many variants of one config, advanced together, for when only their ends matter."""

from collections.abc import Iterable, Iterator

from ..config import Config
from ..config.banks import BankConfig
from ..config.depositors import DepositorsConfig
from ..config.schema import Setup
from .model import BankRunModel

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


def batches(configs: Iterable[Config]) -> Iterator[BankRunModel]:
    """Models at step 0 that hold these runs, in order. A run with rules has one to itself."""
    batch: list[Config] = []
    room = 0.0
    for config in configs:
        size, ruled = weight(config), config.has_rules
        if batch and (ruled or size > room):
            yield BankRunModel(Setup(tuple(batch)), attended=False)
            batch = []
        room = 0.0 if ruled else (room if batch else BATCH_WEIGHT) - size
        batch.append(config)
    if batch:
        yield BankRunModel(Setup(tuple(batch)), attended=False)


def _act_alike(bank: BankConfig) -> bool:
    """A bank's own rule may look at its depositors one by one."""
    people = bank.depositors
    differ = people.thresholds is not None or people.awake < 1 or people.network
    return not (differ or people.rule or bank.rule)
