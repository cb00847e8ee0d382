"""Many depositors as one agent. They inherit `Depositor.step`, which then works on arrays."""

from typing import Any, ClassVar

import numpy as np
from scipy.sparse import csr_array

from .bank import Bank, answer_of
from .depositor import Depositor
from .deposits import balances_ahead


class Crowd(Depositor):
    """All of a bank's depositors as one agent, for a rule that is quick in sweeps.

    `balance`, `requested`, `threshold`, `awake`, `worried`, `place` and `draw()` are NumPy arrays,
    with one value for each depositor. Without a `step` of its own, a subclass runs the standard
    rule on those arrays.

    >>> from bankrun.simulation import Crowd, run
    >>> class Dozy(Crowd):
    ...     chance: float = 0.05
    ...
    ...     def step(self):
    ...         leaves = self.awake & self.worried & (self.draw() < self.chance)
    ...         self.withdraw(self.balance * leaves)
    >>> run("svb-2022q4", depositor=Dozy).final.solvent.item()
    False
    """

    _role: ClassVar[str] = "depositor"
    _holds_arrays: ClassVar[bool] = True

    def withdraw(self, amount: Any) -> None:
        """Ask the bank for money. Nothing happens while the bank is suspended.

        Args:
            amount: an amount for each depositor, or one number for all, which is cut to each
                balance. While a panic is unsettled, an amount below zero cancels that much.
        """
        self._request(self._checked(amount) * self.bank._is_open)

    @property
    def threshold(self) -> Any:
        """The most leverage that each depositor accepts. A rule may assign a new array to it."""
        return self._own(self._arrays.thresholds)

    @threshold.setter
    def threshold(self, value: Any) -> None:
        self._arrays.assign_thresholds(value, self._who)

    @property
    def balance(self) -> Any:
        """What each depositor has not asked for."""
        return self._own(self._arrays.balances)

    @property
    def requested(self) -> Any:
        """What each depositor has asked for, whether or not it has been paid."""
        return self._own(self._arrays.deposits) - self.balance

    @property
    def awake(self) -> Any:
        """Whether each depositor is watching the bank."""
        return self._own(self._arrays.awake)

    def draw(self) -> Any:
        """Draw from the bank's own stream, so that the seed decides the run.

        Returns:
            For each depositor, a number from 0 up to 1, with all equally likely.
        """
        return self.rng.random(len(self.place))

    @property
    def neighbours(self) -> Any:
        """Who talks to whom, as a sparse matrix: `neighbours @ values` sums over neighbours."""
        network, count = self._network, len(self.place)
        return network.links(self._who[0]) if network else csr_array((count, count))

    def _take_account(self, model: Any, bank: Bank, place: Any) -> None:
        super()._take_account(model, bank, slice(None))

    def _own(self, array: np.ndarray) -> Any:
        """A copy, so that a rule can keep it for a later step."""
        own = array[self._who].copy()
        own.flags.writeable = False
        return own

    def _checked(self, amount: Any) -> np.ndarray:
        amounts, count = np.asarray(amount), len(self.place)
        cure = "To let some leave, write self.withdraw(self.balance * leaves)."
        if amounts.dtype == bool:
            raise TypeError(f"withdraw takes amounts of money, not True and False. {cure}")
        if amounts.shape not in {(), self._arrays.balances[self._who].shape}:
            raise ValueError(f"withdraw got {amounts.size} amounts for {count} depositors. {cure}")
        if np.isnan(amounts.min()):
            raise ValueError("cannot withdraw NaN; an insolvent bank's leverage is NaN")
        return amounts

    def _request(self, amounts: Any) -> None:
        arrays, who = self._arrays, self._who
        least = 0.0
        if arrays.committed is not None:
            least = -arrays.movable_balances(who) * arrays.panicking[who[0]]
        arrays.request(np.minimum(np.maximum(amounts, least), arrays.balances[who]), who)

    def _moves(self) -> Any:
        bank, worried = self.bank_signal, self.worried
        moves = worried & (bank.direction > 0)
        if np.count_nonzero(bank.direction < 0):
            reassured = bank.reassures(self.threshold) & np.logical_not(worried)
            moves = moves | (reassured & (bank.direction < 0))
        return moves & self.awake

    def _balance_if_awake_and_worried(self) -> Any:
        return self._arrays.movable_balances(self._who) * self._moves()

    def _all_worried_balances(self, own: Any) -> Any:
        total = np.add.reduce(own, axis=-1, keepdims=True)
        return total + (total == 0)

    def _balances_ahead(self, own: Any) -> Any:
        return balances_ahead(own, self.bank_signal.direction, self.threshold)

    def _answer(self, name: str) -> Any:
        """What the rule says about itself in this attribute or method."""
        return answer_of(getattr(self, name))


class StandardCrowd(Crowd):
    """Depositors who keep the standard rule, which needs none of a rule's copies and checks."""

    def withdraw(self, amount: Any) -> None:
        self._request(amount)

    @property
    def threshold(self) -> Any:
        """Where a bank's depositors all have one threshold, it stands for them all."""
        thresholds = self._arrays.thresholds[self._who]
        if not self._arrays.alike:
            return thresholds
        return thresholds.item(0) if thresholds.ndim == 1 else thresholds[:, :1]

    @threshold.setter
    def threshold(self, value: Any) -> None:
        self._arrays.assign_thresholds(value, self._who)

    def _own(self, array: np.ndarray) -> Any:
        return array[self._who]


# The mistakes that come from treating arrays as numbers, and what to write instead.

_NEIGHBOURS = (
    "`neighbours` is a matrix and not a list. self.neighbours @ values sums over each depositor's "
    "neighbours, and self.neighbours.sum(axis=1) counts them."
)
_CURES = {
    "truth value of an array": (
        "`if`, `and`, `or`, `not`, `min` and `max` cannot be used on them. Combine conditions "
        "with &, | and ~, as in leaves = self.awake & self.worried & (self.draw() < 0.05), and "
        "then call self.withdraw(self.balance * leaves). Choose between values with numpy.where, "
        "numpy.minimum and numpy.maximum."
    ),
    "can be converted to Python scalars": (
        "functions of one number cannot be used on them. Use NumPy's, such as numpy.exp in place "
        "of math.exp."
    ),
    "not supported for the input types": (
        "each comparison needs brackets of its own, as in self.worried & (self.draw() < 0.05)."
    ),
    "__round__": "functions of one number cannot be used on them. Use numpy.round.",
    "has no setter": (
        "only `threshold` can be assigned. Call self.withdraw(amounts) to move money, and override "
        "`awake` or `worried` with a property."
    ),
    "'csr_array' object": _NEIGHBOURS,
    "sparse array length": _NEIGHBOURS,
    "draw() takes": "self.draw() needs no size: it gives one number for each depositor.",
    "instances of 'method' and": "self.draw needs its brackets, as in self.draw() < 0.05.",
    "read-only": (
        "they cannot be changed in place. Call self.withdraw(amounts) to move money, and assign a "
        "whole array to change thresholds, as in self.threshold = self.threshold - 0.1."
    ),
}


def add_cure(error: Exception) -> None:
    for symptom, cure in _CURES.items():
        if symptom in str(error) and cure not in str(error):
            said = f"{str(error).rstrip('.')}.\nIn a Crowd, the attributes are arrays, so {cure}"
            error.args = (said,)
