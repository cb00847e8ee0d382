"""The plain model from a panic start. Nothing here imports bankrun.

Everyone asks for everything, and may then choose to keep some of it in the bank after all. Until
nobody does, the books only show what meeting the requests would do, and each step takes that back.
"""

from independent.failure import FailingBank, FailureModel
from independent.plain import DUST


class PanickedBank(FailingBank):
    def __init__(self, model, keys):
        super().__init__(model, keys)
        self.opening_funding = self.funding
        self.kept = dict.fromkeys(self.depositors, 0.0)

    def notices(self, change):
        return abs(change) > 1e-11 * self.model.speed * self.opening_funding

    def guarantee(self, share=1):
        super().guarantee(share)
        self.kept = {depositor: kept * (1 - share) for depositor, kept in self.kept.items()}

    def room(self, threshold):
        """The requests whose cancelling would bring leverage up to this threshold."""
        room = self.withdrawals_to_shed(-self.excess(threshold), threshold)
        from_sales = max(self.proceeds - self.cash, 0)
        return room + self.borrowed if room > from_sales + DUST else room

    def cancellations(self):
        calm = [d for d in self.depositors if self.is_open and self.excess(d.threshold) < -DUST]
        asked = {d: self.asked[d] for d in calm if self.asked[d] > 0}
        pace = self.model.speed / (sum(asked.values()) or 1)
        return {d: min(pace * self.room(d.threshold), 1) * asked[d] for d in asked}


class PanicModel(FailureModel):
    bank_type = PanickedBank
    settled = False

    def open(self):
        """Every bank opens in default, with its debt to other banks worth nothing."""
        self.worth = {bank.name: 0 for bank in self.banks}
        self.show_requests()
        self.note_defaults(moved=self.banks)

    def step(self):
        if self.settled:
            return super().step()
        before = {bank: bank.withdrawals for bank in self.banks}
        self.take_back()
        self.fire_events()
        self.show_requests()
        cancelled = {bank: bank.cancellations() for bank in self.banks}
        self.take_back()
        for bank, amounts in cancelled.items():
            for depositor, amount in amounts.items():
                bank.kept[depositor] += amount
        self.show_requests()

        self.note_defaults(moved=[b for b in self.banks if b.notices(b.withdrawals - before[b])])
        self.settled = all(
            bank.is_open and not any(map(bank.notices, (sum(amounts.values()), bank.loss_to_book)))
            for bank, amounts in cancelled.items()
        )
        if self.settled:
            self.note_failures()
        return None

    def clear_market(self):
        if self.settled:
            super().clear_market()
        for bank in self.banks:  # an event may have taken what a depositor meant to keep
            bank.kept = {d: min(kept, d.balance) for d, kept in bank.kept.items()}

    def show_requests(self):
        parts = [*self.agents, *self.markets.values()]
        self.real = {part: dict(vars(part)) for part in parts}
        for bank in self.banks:
            bank.revalue_loans()
            bank.asked = {d: d.balance - kept for d, kept in bank.kept.items()}
            for depositor, amount in bank.asked.items():
                depositor.withdraw(amount)
        super().clear_market()

    def take_back(self):
        for part, state in self.real.items():
            vars(part).update(state)
