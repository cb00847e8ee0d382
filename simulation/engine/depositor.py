"""The depositor's rule. A depositor reads the bank's books, and never the static solution.

With assets A, equity E and a threshold λ, leverage A/E is too high while A − λE is above zero.
Paying out a deposit lowers A and leaves E alone, so A − λE is also the *gap*: the withdrawals that
would bring leverage back to λ. In each step the worried ask for `speed` times their gap, shared in
proportion to their balances. Since the speed is at most 1, and fire sales only add to leverage,
they cannot jump past an equilibrium.

While a panic is unsettled the same rule runs in reverse: the gap is below zero, and they cancel.
"""

from random import Random
from typing import Any, ClassVar

import mesa
import numpy as np

from ...model.arrays import clip
from .bank import Bank, require_number
from .signal import BankSignal


class Depositor(mesa.Agent):
    """One uninsured depositor. For a rule of your own, subclass it and override `step`.

    The standard `step` reads `threshold`, `awake` and `worried`, so a subclass can also change the
    rule by overriding one of those.

    >>> from bankrun.simulation import Depositor, run
    >>> class Nervous(Depositor):
    ...     threshold = 7
    >>> round(run("svb-2021q4", depositor=Nervous).final.withdrawals.item(), 2)
    39.22
    """

    def step(self) -> None:
        """While leverage is above the threshold, ask for a share of what would bring it back."""
        signal, balance = self.bank_signal, self._balance_if_awake_and_worried()
        if not np.count_nonzero(balance):
            return
        gap = signal.assets - self.threshold * signal.equity
        gap = signal.adjust_gap(gap, self.threshold)  # for a credit line, franchise value or a pool
        if self._all_move_together():
            share = signal.speed * gap / self._all_worried_balances(balance)
            self.withdraw(balance * clip(share, -1, 1))
        else:
            self.withdraw(self._left_by_the_more_cautious(signal.speed * gap, balance))

    # What a rule can do and see. Here each is a number, and in a `Crowd` each is an array.

    def withdraw(self, amount: Any) -> None:
        """Ask the bank for money. Nothing happens while the bank is suspended.

        Args:
            amount: how much, which is cut to the balance. While a panic is unsettled, an amount
                below zero cancels that much of what was asked for.
        """
        accounts, own = self._arrays, self._who
        most_to_cancel = accounts.movable_balances(own) if self.bank.accounts.panicking else 0.0
        amount = min(max(require_number(amount, "withdraw"), -most_to_cancel), self.balance)
        if amount and self.bank._is_open and accounts.has_agent.item(own):
            accounts.request(amount, own)

    @property
    def threshold(self) -> Any:
        """λ: the most leverage that this depositor accepts. A rule may assign to it."""
        return self._arrays.thresholds.item(self._who)

    @threshold.setter
    def threshold(self, value: Any) -> None:
        self._arrays.assign_thresholds(value, self._who)

    @property
    def balance(self) -> Any:
        """What this depositor has not asked for."""
        return self._arrays.balances.item(self._who)

    @property
    def requested(self) -> Any:
        """What this depositor has asked for, whether or not it has been paid."""
        return self._arrays.deposits.item(self._who) - self.balance

    @property
    def awake(self) -> Any:
        """Whether this depositor is watching the bank."""
        return self._arrays.awake.item(self._who)

    @property
    def worried(self) -> Any:
        """Whether leverage was above this depositor's threshold as the step began."""
        return self.sees_leverage_above(self.threshold)

    def sees_leverage_above(self, level: Any) -> Any:
        """Compare leverage with a level. Unlike the ratio, this holds for an insolvent bank too.

        Args:
            level: a leverage, such as 8.

        Returns:
            Whether the bank's leverage was above it as the step began.
        """
        bank = self._view.signal
        return bank.assets - level * bank.equity > bank.tolerance * level

    @property
    def bank_signal(self) -> BankSignal:
        """What the bank's books showed as the step began.

        :meta private:
        """
        return self._view.signal

    @property
    def neighbours(self) -> Any:
        """The depositors to whom this one talks. The list is empty if the bank has no network."""
        network = self._network
        places = network.neighbours(*self._who) if network else []
        return [self.bank.depositors[place] for place in places]

    def draw(self) -> Any:
        """Draw a random number from the bank's own stream, so that the seed decides the run.

        Returns:
            A number from 0 up to 1, with all equally likely. In a `Crowd`, one for each depositor.
        """
        return self.rng.random()

    @property
    def rng(self) -> np.random.Generator:
        """The NumPy generator of this depositor's bank."""
        return self._stream.rng

    @property
    def random(self) -> Random:
        """The Python generator of this depositor's bank."""
        return self._stream.random

    # What a rule can say about itself.

    follows_theory: ClassVar[bool] = False
    """Set this in a subclass to have its runs checked against the static solutions."""
    leaves_above: Any = None
    """The leverage above which, and only above which, the depositor leaves sooner or later.

    If a subclass gives it, its runs are checked against bounds.
    """
    at_rest: Any = None
    """After a step in which nobody moved: true if this depositor will not act until others do.

    It is false if they still will. With None, the run waits for `run.patience` steps to see.
    """

    # The parts of `step`.

    def _all_move_together(self) -> bool:
        return not self._arrays.in_turn

    def _moves(self) -> bool:
        """Whether they are awake and worried or, in a panic, awake and reassured."""
        bank = self.bank_signal
        if bank.direction < 0:
            return self.awake and bank.reassures(self.threshold) and not self.worried
        return bank.direction > 0 and self.awake and self.worried

    def _balance_if_awake_and_worried(self) -> Any:
        """Otherwise zero. In a panic, it is the request of a depositor who is reassured."""
        return self._arrays.movable_balances(self._who) if self._moves() else 0.0

    def _all_worried_balances(self, own: Any) -> Any:
        return max(self._view.worried.total, own)

    def _balances_ahead(self, own: Any) -> Any:
        return self._view.worried.ahead.item(self.place)

    def _left_by_the_more_cautious(self, wanted: Any, balance: Any) -> Any:
        """With `order: most_cautious_first`, those ahead in the queue take all of theirs first."""
        direction = self.bank_signal.direction
        return direction * clip(direction * wanted - self._balances_ahead(balance), 0.0, balance)

    # Joining and leaving the model.

    _role: ClassVar[str] = "depositor"

    def __init__(self, model: Any, bank: Bank, place: Any) -> None:
        super().__init__(model)
        self.bank, self.place = bank, place
        self._take_account(model, bank, place)

    def remove(self) -> None:
        """Take this agent out of the model. Its money stays in the bank.

        :meta private:
        """
        super().remove()
        self._arrays.has_agent[self._who] = False

    def _shift_threshold(self, change: float) -> None:
        self.threshold = self.threshold + change

    def _take_account(self, model: Any, bank: Bank, place: Any) -> None:
        self._arrays, self._stream = bank.accounts.arrays, bank._stream
        self._view = model.deposits.view_of(bank.accounts)
        self._network = model.deposits.networks.get(self._arrays)
        self._who: Any = bank.accounts.row, place
        """Where this depositor is in the arrays that hold everybody's accounts."""
        self._arrays.has_agent[self._who] = True
