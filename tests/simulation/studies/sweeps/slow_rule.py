"""A rule that gives a test the time to stop a sweep."""

import time

from bankrun.simulation import Bank


class Slow(Bank):
    follows_theory = at_rest = True

    def step(self):
        if self.model.steps == 1:
            time.sleep(0.05)
        super().step()
