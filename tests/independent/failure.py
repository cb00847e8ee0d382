"""What follows a failure in the plain model: who loses, closing, and loans between banks.

Nothing here imports bankrun. It follows docs/model/failure.md, one bank and one loan at a time.
"""

from copy import copy

from independent.plain import DUST, FullBank, FullModel, Portfolio

RANKS = {
    "depositors_first": [["secured"], ["insured", "uninsured"], ["unsecured"]],
    "insured_first": [["secured"], ["insured"], ["uninsured"], ["unsecured"]],
    "equal": [["secured"], ["insured", "uninsured", "unsecured"]],
}


class FailingBank(FullBank):
    def __init__(self, model, keys):
        super().__init__(model, keys)
        self.lent = [loan for loan in model.interbank if loan["lender"] == self.name]
        owed = sum(loan["amount"] for loan in model.interbank if loan["borrower"] == self.name)
        self.secured_debt = keys.get("secured_debt", 0)
        self.unsecured_debt = keys.get("unsecured_debt", 0) + owed
        self.loan_recovery = keys.get("loan_recovery", 1)
        self.lent_to_banks = sum(loan["amount"] for loan in self.lent)
        self.opening_loans = self.loans - self.lent_to_banks
        self.wholes = {  # what each kind of event takes a `share` of
            "rumour": self.uninsured,
            "outflow": self.uninsured,
            "loan_loss": self.opening_loans,
            "injection": self.funding,
        }
        self.loss_loans = self.loss_interbank = 0.0
        self.closed = False

    @property
    def is_open(self):
        return super().is_open and not self.closed

    @property
    def illiquid(self):
        return self.stage == 4

    @property
    def failed(self):
        return self.closed or self.illiquid or self.capital <= 0

    @property
    def estate(self):
        securities = self.afs + self.pledged_afs + self.recovery * self.htm_quantity
        loans = self.loan_recovery * (self.opening_loans - self.loss_loans)
        loans += self.lent_to_banks - self.loss_interbank
        return max(self.cash, 0) + securities * self.market.price + loans

    @property
    def claims(self):
        return {
            "secured": self.secured_debt + self.borrowed,
            "insured": self.insured - self.secured_debt - self.unsecured_debt,
            "uninsured": self.uninsured + max(-self.cash, 0),
            "unsecured": self.unsecured_debt,
        }

    def shares_repaid(self):
        """The share of each kind of claim that the estate pays."""
        left, claims, shares = self.estate, self.claims, {}
        for rank in self.model.ranks:
            due = sum(claims[kind] for kind in rank)
            shares |= dict.fromkeys(rank, 1 if left >= due - DUST else left / due)
            left = max(left - due, 0)
        return shares

    def loan_loss(self, amount):
        super().loan_loss(amount)
        self.loss_loans += amount

    @property
    def loss_to_book(self):
        """What its loans to banks have lost since it last revalued them."""
        worth = self.model.worth
        loss = sum(loan["amount"] * (1 - worth.get(loan["borrower"], 1)) for loan in self.lent)
        return loss - self.loss_interbank

    def revalue_loans(self):
        loss = self.loss_to_book
        self.loans -= loss
        self.loss_interbank += loss

    def close(self):
        """The bank keeps today's prices, whatever its markets do later."""
        self.closed = True
        self.market = Portfolio({copy(m): share for m, share in self.market.shares.items()})


class FailureModel(FullModel):
    bank_type = FailingBank

    def __init__(self, config):
        resolution = config.get("resolution", {})
        self.closes = resolution.get("close") == "at_failure"
        self.ranks = RANKS[resolution.get("priority", "depositors_first")]
        self.interbank = config.get("interbank", [])
        if self.closes:
            config = config | {"market": config.get("market", {}) | {"settlement": "order_book"}}
        self.worth = {}  # what a loan of 1 is worth, for each bank that is in default
        self.first_failures = {}
        super().__init__(config)
        self.open()

    @property
    def trading(self):
        return [bank for bank in self.banks if not bank.closed]

    def open(self):
        """Depositors have not yet had a turn, so all count as moving."""
        self.note_failures()
        self.note_defaults(moved=self.banks)

    def step(self):
        for bank in self.banks:
            bank.revalue_loans()
        before = {bank: bank.withdrawals for bank in self.banks}
        super().step()
        self.note_failures()
        self.note_defaults(moved=[b for b in self.banks if b.withdrawals - before[b] > DUST])

    def note_failures(self):
        for bank in self.trading:
            if bank.failed:
                self.first_failures.setdefault(bank, self.steps)
                if self.closes:
                    bank.close()

    def note_defaults(self, moved):
        self.worth = {
            bank.name: bank.shares_repaid()["unsecured"]
            for bank in self.banks
            if bank.failed
            and (bank.closed or bank.illiquid or bank not in moved or bank.name in self.worth)
        }

    def fire_events(self):
        closed = {bank.name for bank in self.banks if bank.closed}
        self.events = {i: e for i, e in self.events.items() if e.get("bank") not in closed}
        super().fire_events()

    def fire(self, place, banks):
        event = self.events[place]
        if "share" in event and event["kind"] != "guarantee":
            (bank,) = banks
            event["amount"] = event.pop("share") * bank.wholes[event["kind"]]
        super().fire(place, banks)

    def resolution(self):
        """The rows of `Result.resolution`, by bank."""
        return {
            bank.name: {"step": self.first_failures[bank], "estate": bank.estate}
            | {f"{k}_loss": bank.claims[k] * (1 - s) for k, s in bank.shares_repaid().items()}
            for bank in self.banks
            if bank.failed and bank in self.first_failures
        }
