"""A config with one more event, run for many sizes of that event at once."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple, get_args

import numpy as np
from pydantic import TypeAdapter

from ....model import Stage
from ....model.arrays import Real, Truth
from ....model.balance_sheet import fails
from ...check.verdict import exact_end
from ...config import Config
from ...config.batches import batches, lean, weight
from ...config.events import Event, Facility, Outflow
from ...errors import InputError, require_known
from ...fields import MAX_STEPS
from ...results.batch import ManyRuns

Aim = Literal["survive", "keep-htm"]
POLICIES = {
    "injection": "amount",
    "guarantee": "share",
    "facility": "limit",
    "loan_facility": "limit",
}
SHOCKS = {"rumour": "amount", "price_shock": "fall", "rate_shock": "change"}
"""What is tried, each with the key that sets its size. All but one are kinds of event."""
_AGAINST_LOANS = {"kind": "facility", "collateral": "loans"}

MAX_EFFORT = 5_000
_UNBATCHED = 300
"""The effort of a run that must have a model to itself."""
_EVENT: TypeAdapter[Event] = TypeAdapter(Event)


class Question(NamedTuple):
    """How large must this event be for the bank to meet the aim or, for a shock, to miss it?"""

    kind: str
    bank: int
    step: int = 0


def meets(aim: str, stage: Real, solvent: Truth, remarked: Truth) -> np.ndarray:
    return ~np.logical_or(fails(stage, solvent), np.logical_and(remarked, aim == "keep-htm"))


def with_event(config: Config, question: Question, size: float) -> Config:
    """The config with the event that this question asks about, at `place_of_event`."""
    kind, bank, step = question
    event = {"step": step, "kind": kind, (POLICIES | SHOCKS)[kind]: size}
    if kind == "loan_facility":
        event |= _AGAINST_LOANS
    if not kind.endswith("_shock"):
        event["bank"] = config.banks[bank].name
    events = list(config.events)
    events.insert(place_of_event(config, step, event.get("bank")), _EVENT.validate_python(event))
    return config.model_copy(update={"events": events})


def place_of_event(config: Config, step: int | None, bank: str | None) -> int:
    """After the config's own events, but before an outflow, which forces its sales at once.

    Only one that can come in this step, and at this bank, counts. None stands for any.
    """
    for place, event in enumerate(config.events):
        if isinstance(event, Outflow) and (bank is None or event.bank in (None, bank)):
            first = event.step
            if step is None or first is None or first == step or (first < step and event.steps > 1):
                return place
    return len(config.events)


class Trials:
    """`checkpoint` is called at each step of each batch, and may raise to give up."""

    def __init__(
        self, config: Config, aim: str, checkpoint: Callable[[], object] | None = None
    ) -> None:
        require_known("aim", "aim", aim, get_args(Aim))
        self.config, self._aim, self._checkpoint = lean(config), aim, checkpoint or (lambda: None)
        agents = sum(bank.depositors.count for bank in config.banks if bank.depositors.rule)
        self.effort = weight(self.config) + config.has_rules * _UNBATCHED + agents
        """Roughly the work of one trial, where a lone bank with one threshold counts 1."""
        if self.effort > MAX_EFFORT:
            raise InputError(
                f"{config.rulebook.source}: banks: a search runs the config some 100 times, and "
                f"this one is {self.effort / MAX_EFFORT:.1f} times the largest that it takes: "
                "about 5,000 banks, a million depositors who differ, or 4,500 who follow a rule. "
                "Use fewer banks, or lower depositors.count."
            )

    def largest(self, question: Question) -> float:
        """The greatest size that is tried. Of a policy, more could do nothing that counts."""
        bank = self.config.banks[question.bank]
        pledged_loans = sum(
            event.limit
            for event in self.config.events
            if isinstance(event, Facility)
            and event.collateral == "loans"
            and event.bank in (None, bank.name)
        )
        return {
            "injection": bank.liabilities,
            "guarantee": 1.0,
            "facility": bank.afs + bank.htm,
            "loan_facility": max(bank.nonmarketable - pledged_loans, 0),
            "rumour": bank.uninsured,
            "price_shock": 0.99,
            "rate_shock": 0.2,
        }[question.kind]

    def suffice(
        self,
        cases: Sequence[tuple[Question, float]],
        *,
        solve: bool = False,
        seed: int | None = None,
        within: int = MAX_STEPS,
    ) -> np.ndarray:
        """Whether each size answers its question. A run that does not stop `within` answers none.

        With `solve`, the agents stop after the last event if theory knows the end from there.
        """
        config = self.config if seed is None else self.config.model_copy(update={"seed": seed})
        ends = [np.empty((2, 0), bool)]
        for setup in batches(with_event(config, *case) for case in cases):
            ends.append(self._ends(ManyRuns(setup), solve, within))
        banks = [run * len(config.banks) + case[0].bank for run, case in enumerate(cases)]
        met, known = np.hstack(ends)[:, banks]
        return known & (met == np.array([question.kind in POLICIES for question, _ in cases], bool))

    def broken_by(self, shock: str, size: float, *, solve: bool) -> np.ndarray:
        """For every bank, whether it misses the aim after this shock to the markets."""
        setup = with_event(self.config, Question(shock, 0), size).setup()
        met, known = self._ends(ManyRuns(setup), solve, MAX_STEPS)
        return known & ~met

    def _ends(self, model: ManyRuns, solve: bool, within: int) -> np.ndarray:
        """For each bank, whether it meets the aim, and whether that is known."""

        def out_of_time() -> bool:
            self._checkpoint()
            return model.steps >= within

        if solve and not model.closes:  # theory does not say who is closed on the way
            plan = model.schedule
            model.run_model(until=lambda: out_of_time() or not (plan.waiting or plan.pending.any()))
            if model.running and (met := self._foreseen(model)) is not None:
                return np.array([met, np.ones_like(met)])
        model.run_model(until=out_of_time)
        books, known = model.ledger.books, model.ends.converged
        return np.array([meets(self._aim, books.stage, books.solvent, books.remarked), known])

    def _foreseen(self, model: ManyRuns) -> np.ndarray | None:
        """What the check will predict, if that is exact for every run, and nobody can yet wake."""
        if any(b.depositors.network and b.depositors.awake < 1 for b in self.config.banks):
            return None
        if (end := exact_end(model.ending())) is None:
            return None
        remarked = (model.schedule.after.state.remarked > 0) | (end.stage >= Stage.HTM_REMARKED)
        return meets(self._aim, end.stage, end.solvent, remarked)
