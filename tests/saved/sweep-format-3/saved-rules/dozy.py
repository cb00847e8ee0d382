from bankrun.simulation import Depositor


class Dozy(Depositor):
    chance: float = 0.5

    def step(self):
        if self.worried and self.random.random() < self.chance:
            self.withdraw(self.balance)
