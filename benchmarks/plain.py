"""The baseline: the model as a Mesa user would write it, with one object for each depositor."""

import math
from collections.abc import Sequence

import mesa


class Depositor(mesa.Agent):
    def __init__(self, model: "PlainModel", threshold: float, balance: float) -> None:
        super().__init__(model)
        self.threshold, self.balance = threshold, balance

    def step(self) -> None:
        bank = self.model
        gap = bank.assets - self.threshold * bank.equity
        if gap > 0:
            amount = min(self.balance, bank.speed * gap * self.balance / bank.worried)
            self.balance -= amount
            bank.withdrawals += amount


class PlainModel(mesa.Model):
    """One bank with a linear price curve, from a calm start. Nothing is checked."""

    depositor = Depositor
    buffer = 0.0
    """The cash that the bank keeps in hand after paying."""

    def __init__(self, config: object, thresholds: Sequence[float] | None = None) -> None:
        super().__init__(rng=config.seed)
        self.bank, self.slope, self.speed = config.banks[0], config.market.slope, config.run.speed
        thresholds = thresholds or [self.bank.max_leverage] * self.bank.depositors.count
        for threshold in thresholds:
            self.depositor(self, threshold, self.bank.uninsured / len(thresholds))
        self.withdrawals = 0.0
        self.liabilities = self.bank.insured + self.bank.uninsured
        self.draw_up_books()
        names = "withdrawals", "sold", "assets", "equity"
        self.datacollector = mesa.DataCollector({name: name for name in names})

    def draw_up_books(self) -> None:
        bank, b = self.bank, self.slope
        saleable, need = bank.afs + bank.htm_recovery * bank.htm, self.withdrawals - bank.cash
        self.sold = min(
            (1 - math.sqrt(max(1 - 2 * b * max(need + self.buffer, 0), 0))) / b, saleable
        )
        marked, at_cost = (saleable, 0) if self.sold > bank.afs else (bank.afs, bank.htm)
        raised = self.sold * (1 - b * self.sold / 2)
        securities = (marked - self.sold) * (1 - b * self.sold) + at_cost
        self.assets = raised - need + securities + bank.nonmarketable
        self.equity = self.assets - (self.liabilities - self.withdrawals)

    def step(self) -> None:
        before = self.withdrawals
        worried = (d for d in self.agents if self.assets > d.threshold * self.equity)
        self.worried = sum(depositor.balance for depositor in worried)
        if self.worried:
            self.agents.do("step")
        self.draw_up_books()
        self.datacollector.collect(self)
        self.running = self.withdrawals - before > self.speed * 1e-11 * self.liabilities


class PlainBufferModel(PlainModel):
    """From step 1, the bank sells early to keep the config's `buffer` in cash."""

    def step(self) -> None:
        self.buffer = self.bank.rule.parameters["buffer"]
        super().step()


class Dozy(Depositor):
    def step(self) -> None:
        bank = self.model
        if bank.assets > self.threshold * bank.equity and self.rng.random() < 0.05:
            bank.withdrawals += self.balance
            self.balance = 0.0


class PlainDozyModel(PlainModel):
    """Each worried depositor leaves with a chance of 5% a step, until no worried one is left."""

    depositor = Dozy

    def step(self) -> None:
        self.agents.do("step")
        self.draw_up_books()
        self.datacollector.collect(self)
        self.running = any(
            d.balance and self.assets > d.threshold * self.equity for d in self.agents
        )


def finished(model: PlainModel) -> PlainModel:
    model.run_model()
    model.datacollector.get_model_vars_dataframe()
    return model
