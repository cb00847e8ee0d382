"""What each run of a batch came to. Each ends just as it would alone.

Runs with a `Crowd` rule are first tried with one agent for many of them. Each gets a model of its
own if the rule asks for something that runs cannot share, or if a sample run differs when alone.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from ....model.arrays import ratio
from ...check.verdict import check
from ...config.schema import Setup
from ...engine.model import BankRunModel
from ...engine.status import MILESTONES
from ..losses import wind_up
from .crowds import Only
from .many_runs import ManyRuns
from .per_run import NeedsOwnRun

_CLOSING = (
    *("withdrawals", "sold", "stage", "solvent", "paid", "equity"),
    *("borrowed", "injected", "loss_interbank"),
)


class Batch:
    """The finished runs of a setup. A `run` is a place among the setup's configs."""

    def __init__(self, setup: Setup, *, keep_paths: bool = False) -> None:
        self._parts = _finish(setup, keep_paths)
        self._alone: tuple[int, BankRunModel] | None = None

    @cached_property
    def columns(self) -> dict[str, np.ndarray]:
        """Arrays over all the banks: closing books, the check, and each milestone's first step."""
        names = self._parts[0].columns
        return {name: np.concatenate([p.columns[name] for p in self._parts]) for name in names}

    def measure(self, run: int, function: Callable[[Any], Any]) -> Any:
        """What a function of the finished model gives for one run.

        One that looks past the banks' books gets a model of its own, as `build_model` makes it.
        """
        model, place = self._find(run)
        if len(model.setup.configs) == 1 and model.config.has_rules:
            return function(model)
        with suppress(NeedsOwnRun):
            return function(model.as_seen_by(place))
        if not self._alone or self._alone[0] != run:
            self._alone = run, BankRunModel(model.setup.configs[place].setup())
            self._alone[1].run_model()
        return function(self._alone[1])

    def path(self, run: int) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """A run's steps, and each of PATH_COLUMNS as those steps by its banks."""
        model, place = self._find(run)
        return model.paths.of(place)

    def _find(self, run: int) -> tuple["_Finished", int]:
        return (self._parts[0], run) if len(self._parts) == 1 else (self._parts[run], 0)


def _finish(setup: Setup, keep_paths: bool) -> list["_Finished"]:
    if len(setup.configs) == 1 or not setup.config.has_rules:
        return [_Finished(setup, keep_paths)]
    with suppress(NeedsOwnRun, Exception):  # a real error comes up again when the run is alone
        if _sample_agrees(together := _Finished(setup, keep_paths)):
            return [together]
    return [_Finished(config.setup(), keep_paths) for config in setup.configs]


def _sample_agrees(together: "_Finished") -> bool:
    """Whether one run ends in the same way alone.

    A full run, or none, would hide a difference. So would the first run, if all follow its lead.
    """
    setup, columns = together.setup, together.columns
    from_half = abs(ratio(columns["withdrawals"], setup.sheets.uninsured) - 0.5)
    run = setup.run_of.item(np.argmin(from_half + (setup.run_of == 0)))
    alone, banks = _Finished(setup.configs[run].setup(), keep_paths=False), setup.banks_of(run)
    return all(
        np.allclose(columns[name][banks].astype(float), alone.columns[name].astype(float), 1e-9, 0)
        for name in ("withdrawals", "steps")
    )


class _Finished(ManyRuns):
    """A model that runs to its end as it is made, and is checked."""

    def __init__(self, setup: Setup, keep_paths: bool) -> None:
        super().__init__(setup, keep_paths=keep_paths)
        self.run_model()
        checked, books = check(self.ending()), self.ledger.books
        of_runs = {"check": checked.verdicts, "error": checked.worst}
        self.columns = (
            {name: getattr(books, name) for name in _CLOSING}
            | wind_up(setup, books, self.ledger.settled)[1]
            | {"steps": self.ends.length.astype(object)}
            | {name: np.array(values, object)[setup.run_of] for name, values in of_runs.items()}
            | {name: self.milestones.first_steps(name) for name in MILESTONES}
        )

    def as_seen_by(self, run: int) -> Only:
        """What a measure can know of one run without running it again."""
        places, config = self.setup.banks_of(run), self.setup.configs[run]
        banks = [Only.of(self.banks[b], "name", "books", "requests", "cash") for b in places]
        named = {own.name: [bank] for own, bank in zip(config.banks, banks, strict=True)}
        return Only(
            banks=lambda: banks,
            banks_named=lambda: (
                lambda name: banks if name is None else named.get(name) or _refuse()
            ),
            config=lambda: config,
            steps=lambda: self.ends.last_step.item(places.start),
            converged=lambda: self.ends.converged.item(places.start),
        )


def _refuse() -> None:
    raise NeedsOwnRun
