"""Rules of each kind for the random configs, beside the bundled ones. None looks at another bank.

Their parameters are shares and steps, so they mean the same in any unit.
"""

import numpy as np

from bankrun.simulation import Bank, Crowd, Depositor


def funding(bank):
    """What has not been asked for, which a guarantee leaves as it is."""
    return bank.books.insured + bank.books.uninsured


def levelling_off(sold, fall=0.1, depth=100.0):
    """A price curve. Its `depth` is an amount of money."""
    return 1 - fall * sold / (sold + depth)


class Follower(Depositor):
    """Keeps the standard rule, and also leaves once a neighbour has asked for a large sum."""

    at_rest = True

    def step(self):
        super().step()
        large = 0.03 * funding(self.bank)
        if self.awake and any(other.requested > large for other in self.neighbours):
            self.withdraw(self.balance)


class Dozy(Crowd):
    """While worried, each leaves with this chance in each step."""

    chance: float = 0.2

    def step(self):
        self.withdraw(self.balance * (self.awake & self.worried & (self.draw() < self.chance)))

    @property
    def at_rest(self):
        return ~(self.awake & self.worried)


class Wary(Crowd):
    """Keeps the standard rule, but grows more cautious as deposits leave."""

    caution: float = 0.1
    at_rest = True

    @property
    def worried(self):
        rushed = self.bank.books.withdrawals > 0.1 * funding(self.bank)
        return self.sees_leverage_above(self.threshold * np.where(rushed, 1 - self.caution, 1))


class Queue(Crowd):
    """The worried depositor with the most money takes this share of it. A sweep cannot join it."""

    share: float = 0.5
    at_rest = True

    def step(self):
        balances = self.balance * (self.awake & self.worried)
        self.withdraw(self.share * balances * (self.place == np.argmax(balances)))


class Late(Bank):
    """Finds cash only in every third step."""

    def step(self):
        if self.model.steps % 3 == 0:
            super().step()


class Erratic(Bank):
    """Raises more or less than it needs, at random."""

    def step(self):
        if self.requests > self.cash:
            self.borrow(self.rng.uniform(0, 1) * (self.requests - self.cash))
            self.sell(self.rng.uniform(0.8, 1.5) * (self.requests - self.cash))


class Shut(Bank):
    """Halts withdrawals from step `first` for so many `steps`, as a suspension event does."""

    first: int = 1
    steps: int = 5

    @property
    def suspended(self):
        return super().suspended or self.first <= self.model.steps < self.first + self.steps

    @property
    def at_rest(self):
        return self.model.steps >= self.first + self.steps


class Supervised(Bank):
    """Asks once for new capital, a share of its assets, when much of its funding has gone."""

    share: float = 0.02
    at_rest = True
    helped = False

    def step(self):
        super().step()
        if not self.helped and self.books.withdrawals > 0.2 * funding(self):
            self.helped = True
            amount = self.share * self.books.assets
            self.model.fire({"kind": "injection", "bank": self.name, "amount": amount})
