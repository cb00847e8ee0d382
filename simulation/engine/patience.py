"""How long a run waits for rules of a user's own.

A random rule may do nothing in one step and act in the next, so a single quiet step, in which no
money moves, does not end such a run. After each quiet step the rules are asked their `at_rest`:

    Somebody will still act.    The run goes on.
    Nobody can act.             It is at rest.
    Somebody cannot say.        It is at rest after `run.patience` quiet steps in a row.

A panic waits only where somebody may yet cancel, or a rule has drawn random numbers.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

LONG = 1_000
"""The default patience while anyone draws random numbers, is worried or is unpaid."""
SHORT = 50


class Patience:
    """Arrays are over the banks. `anywhere_near` widens a mask to the banks that wait together."""

    def __init__(self, model: Any, anywhere_near: Callable[[np.ndarray], np.ndarray]) -> None:
        self._model, self._anywhere_near, setup = model, anywhere_near, model.setup
        self._given = np.array([config.run.patience or 0 for config in setup.configs])[setup.run_of]
        self._max_steps = setup.setting("max_steps")[setup.run_of]
        self._least = np.where(self._given, self._given, SHORT)
        self._first_limit = int(self._max_steps.min())
        model.streams.take_drawn()
        self.waited = np.zeros(len(setup.banks), int)
        """Quiet steps in a row."""
        self._random = self.waited > 0
        """Whether any rule drew a random number in those steps, or may yet cancel."""
        self.ran_out = self.waited > 0
        """Whether the wait ended although somebody might yet have moved."""
        self.all_at_rest = False
        """Whether every rule says that it will not act until others do."""
        self.largest_step = np.zeros(len(setup.banks))
        """The most that depositors asked for in one step since the last event, for the check."""

    def has_run_out(self, step: int, quiet: np.ndarray) -> np.ndarray:
        """Call this after each step. It says where nobody is taken to move again."""
        model, near = self._model, self._anywhere_near
        drew, quiet = model.streams.take_drawn(), quiet & near(~model.status.is_done)
        if model.rules.depositors:
            self._note_largest_step(step)
        self.start_again(~quiet | near(model.schedule.fired))
        self.all_at_rest = False
        if not np.count_nonzero(quiet):
            return quiet

        said = model.rules.intentions(quiet & ~model.status.is_done)
        self.all_at_rest = said.all_at_rest and bool(model.ledger.settled.all())
        if np.count_nonzero(said.will_act):
            quiet &= ~near(said.will_act)
            self.start_again(~quiet)
        self.waited += quiet
        self._random |= quiet & near(drew | said.may_cancel)
        waiting = (
            quiet & near(said.may_act | said.may_cancel) & (model.ledger.settled | self._random)
        )

        if np.count_nonzero(self.waited >= self._least) or step >= self._first_limit:
            return quiet & (~waiting | self._has_waited(step, waiting))
        return quiet & ~waiting

    def _has_waited(self, step: int, waiting: np.ndarray) -> np.ndarray:
        """`run.max_steps` cuts a wait short without complaint, unless a move is expected."""
        model, last, expected = self._model, step >= self._max_steps, self._random
        in_doubt = waiting & ~expected & (last | ((self.waited >= SHORT) & (self._given == 0)))
        if np.count_nonzero(in_doubt):
            cause = model.rules.have_cause_to_act(in_doubt & ~model.status.is_done)
            expected = expected | self._anywhere_near(cause)
        limit = np.where(self._given, self._given, np.where(expected, LONG, SHORT))
        self.ran_out = waiting & (self.waited >= limit)
        return self.ran_out | (last & ~expected)

    def start_again(self, mask: np.ndarray) -> None:
        if np.count_nonzero(mask):
            self.waited[mask], self._random[mask], self.ran_out[mask] = 0, False, False

    def _note_largest_step(self, step: int) -> None:
        ledger = self._model.ledger
        so_far = self.largest_step * (self._model.schedule.after.step < step)
        self.largest_step = np.maximum(
            so_far, ledger.state.withdrawals - ledger.previous.withdrawals
        )
