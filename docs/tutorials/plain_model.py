"""The whole model in plain Mesa: banks in one market, their depositors, and every kind of event.

It imports nothing from bankrun, so that the tests can compare the two at every step.
`PlainModel` takes a config as a dictionary. Run this file to see SVB meet a rumour.

A bank's securities are available for sale (AfS) or held to maturity (HtM). Its depositors have
equal balances, a list of thresholds or one for all, and are either all awake or all asleep.
"""

import math
from typing import Any

import mesa

DUST = 1e-11
"""A smaller amount of money is rounding error, for books that are in the tens or hundreds."""


class Market:
    """A price curve, linear or exponential, and the quantity that all banks have sold into it."""

    def __init__(self, keys: dict[str, Any]) -> None:
        self.linear = keys.get("impact", "linear") == "linear"
        self.slope, self.duration = keys.get("slope", 0), keys.get("duration")
        self.price_before_sales = keys.get("price", 1)
        self.sold = 0.0

    @property
    def price(self) -> float:
        """What unsold securities are marked at."""
        fall = self.slope * self.sold
        return self.price_before_sales * (1 - fall if self.linear else math.exp(-fall))

    @property
    def average_price(self) -> float:
        """What each security sold has fetched: the mean of the curve up to here."""
        fall = self.slope * self.sold
        mean = 1 - fall / 2 if self.linear or fall == 0 else -math.expm1(-fall) / fall
        return self.price_before_sales * mean

    def price_shock(self, fall: float) -> None:
        self.price_before_sales *= 1 - fall

    def rate_shock(self, change: float) -> None:
        self.price_before_sales *= math.exp(-self.duration * change)


class Depositor(mesa.Agent):
    """Withdraws while the bank's leverage is above their threshold."""

    def __init__(self, bank: "Bank", balance: float, threshold: float, awake: bool) -> None:
        super().__init__(bank.model)
        self.bank, self.balance, self.threshold, self.awake = bank, balance, threshold, awake
        self.request = 0.0

    @property
    def worried(self) -> bool:
        return self.awake and self.bank.excess(self.threshold) > DUST

    def step(self) -> None:
        """Ask for part of the gap, in proportion to one's share of the worried balances."""
        self.request = 0.0
        if self.worried and self.balance > 0 and self.bank.is_open:
            share = self.balance / self.bank.worried_balances
            wanted = self.model.speed * self.bank.gap(self.threshold) * share
            self.request = min(wanted, self.balance)

    def withdraw(self, amount: float) -> None:
        self.balance -= amount
        self.bank.uninsured -= amount
        self.bank.withdrawals += amount
        self.bank.cash -= amount


class Bank(mesa.Agent):
    """Pays from cash, then borrows, then sells AfS, and last re-marks and sells its HtM book."""

    def __init__(self, model: "PlainModel", keys: dict[str, Any]) -> None:
        super().__init__(model)
        self.name, self.market = keys["name"], model.market
        self.cash = keys["cash"]  # below zero, it is what depositors have asked for and not got
        self.afs, self.pledged_afs = keys["afs"], 0.0  # quantities, marked at the market price
        self.htm = keys["htm"]  # what the HtM book is carried at
        self.htm_quantity = self.htm - keys.get("hidden_loss", 0)  # the securities in it
        self.htm_free = 1.0  # the share of it that is not pledged
        self.loans, self.pledged_loans = keys["nonmarketable"], 0.0
        self.insured, self.uninsured = keys["insured"], keys["uninsured"]
        self.recovery, self.franchise = keys.get("htm_recovery", 1), keys.get("franchise", 0)
        self.withdrawals = self.sold = self.borrowed = self.credit_line = 0.0
        self.worried_balances = 0.0
        self.reopens = 0  # the step at which a suspension ends

        people = keys.get("depositors", {})
        thresholds = people.get("thresholds") or [keys["max_leverage"]] * people.get("count", 200)
        balance, awake = self.uninsured / len(thresholds), people.get("awake") != 0
        self.depositors = [Depositor(self, balance, level, awake) for level in sorted(thresholds)]

    @property
    def funding(self) -> float:
        return self.insured + self.uninsured + self.borrowed

    @property
    def equity(self) -> float:
        marked = (self.afs + self.pledged_afs) * self.market.price
        return self.cash + marked + self.htm + self.loans - self.funding

    @property
    def capital(self) -> float:
        """Equity, with the franchise value of the funding that stays."""
        return self.equity + self.franchise * self.funding

    @property
    def saleable(self) -> float:
        return self.afs + self.recovery * self.htm_free * self.htm_quantity

    @property
    def is_open(self) -> bool:
        return self.model.steps >= self.reopens

    def excess(self, threshold: float) -> float:
        """Assets beyond what this threshold allows. Above zero, leverage is too high."""
        return self.funding + self.capital - threshold * self.capital

    def gap(self, threshold: float) -> float:
        """The withdrawals that would bring leverage back to this threshold, at today's prices."""
        gap = self.withdrawals_to_shed(self.excess(threshold), threshold)
        # Borrowing leaves leverage where it is, so a gap beyond the cash takes the whole line too.
        return gap + self.credit_line if gap > max(self.cash, 0) + DUST else gap

    def withdrawals_to_shed(self, excess: float, threshold: float) -> float:
        """Just the excess, unless withdrawing changes capital.

        It costs franchise value. In a pool it also gains something, since a security that was
        marked at the price is sold at the higher average price.
        """
        gain = 1 - self.market.price / self.market.average_price if self.model.is_pool else 0
        if self.franchise == gain:
            return excess
        relief = 1 - (threshold - 1) * (self.franchise - gain)
        everything = self.funding + abs(self.capital)
        return min(excess / relief, everything) if relief > 0 else everything

    def borrow(self) -> None:
        loan = min(max(-self.cash, 0), self.credit_line)
        self.credit_line -= loan
        self.borrowed += loan
        self.cash += loan

    def deliver(self, quantity: float) -> None:
        """Hand over securities. Selling any of the HtM book re-marks all of it."""
        if quantity > self.afs + DUST:
            self.remark(self.recovery)
        self.afs -= quantity
        self.sold += quantity

    def remark(self, recovery: float) -> None:
        """Move the HtM book to AfS, but for what is pledged. Only the share `recovery` arrives."""
        self.afs += recovery * self.htm_free * self.htm_quantity
        self.htm *= 1 - self.htm_free
        self.htm_quantity *= 1 - self.htm_free
        self.htm_free = 0.0

    # Each event is a method, named after its kind.

    def rumour(self, amount: float) -> None:
        for depositor in self.depositors:  # the most cautious come first
            taken = min(amount, depositor.balance)
            depositor.withdraw(taken)
            depositor.awake |= taken > DUST
            amount -= taken

    def outflow(self, amount: float) -> None:
        share = amount / self.uninsured if amount < self.uninsured else 1
        for depositor in self.depositors:
            depositor.withdraw(share * depositor.balance)

    def loan_loss(self, amount: float) -> None:
        self.loans -= amount

    def threshold_shift(self, change: float) -> None:
        for depositor in self.depositors:
            depositor.threshold += change

    def recognition(self, amount: float | None = None) -> None:
        if amount is None:
            self.remark(recovery=1)
        else:  # a write-down admits the hidden loss first, and only then destroys securities
            loss, price = min(amount, self.htm), self.market.price_before_sales
            hidden = max(self.htm - price * self.htm_quantity, 0)
            self.htm_quantity -= max(loss - hidden, 0) / price
            self.htm -= loss

    def guarantee(self, share: float = 1) -> None:
        self.insured += share * self.uninsured
        self.uninsured *= 1 - share
        for depositor in self.depositors:
            depositor.balance *= 1 - share

    def injection(self, amount: float) -> None:
        self.cash += amount

    def suspension(self, steps: int) -> None:
        self.reopens = max(self.reopens, max(self.model.steps, 1) + steps)

    def facility(self, limit: float, valuation: str = "par", collateral: str = "") -> None:
        if collateral == "loans":
            line = min(limit, max(self.loans - self.pledged_loans, 0))
            self.pledged_loans += line
        else:  # pledge HtM first, then AfS
            price = 1 if valuation == "par" else self.market.price
            book = self.htm if valuation == "par" else price * self.htm_quantity
            on_htm = min(limit, self.htm_free * book)
            on_afs = min(limit - on_htm, self.afs * price)
            self.htm_free -= on_htm / book if on_htm > 0 else 0
            self.afs -= on_afs / price
            self.pledged_afs += on_afs / price
            line = on_htm + on_afs
        self.credit_line += line


class PlainModel(mesa.Model):
    """A run from a calm start. Several banks share the market as a pool."""

    def __init__(self, config: dict[str, Any]) -> None:
        super().__init__(rng=0)
        self.speed = config.get("run", {}).get("speed", 0.25)
        self.market = Market(config.get("market", {}))
        self.banks = [Bank(self, keys) for keys in config["banks"]]
        self.is_pool = len(self.banks) > 1
        self.plan(config.get("events", []))

    def plan(self, events: list[dict[str, Any]]) -> None:
        self.events = {}  # an event that names no bank becomes one for each
        for event in events:
            everywhere = "bank" not in event and not event["kind"].endswith("_shock")
            for own in [{"bank": bank.name} for bank in self.banks] if everywhere else [{}]:
                self.events[len(self.events)] = event | own
        self.fire_events()

    def step(self) -> None:
        self.fire_events()
        for bank in self.banks:
            bank.worried_balances = sum(d.balance for d in bank.depositors if d.worried)
        depositors = self.agents.select(agent_type=Depositor)
        depositors.do("step")  # everyone decides before anyone is paid
        for depositor in depositors:
            depositor.withdraw(depositor.request)
        self.clear_market()
        moving = sum(depositor.request for depositor in depositors) > DUST
        self.running = moving or bool(self.events) or not all(b.is_open for b in self.banks)

    def fire_events(self) -> None:
        """Fire what is due. A bank pays what events withdraw before it faces any other kind."""
        due = [place for place, event in self.events.items() if event["step"] <= self.steps]
        due.sort(key=lambda place: self.events[place]["step"])
        while due:
            owing, behind, later = set(), set(), []
            for place in due:
                event = self.events[place]
                banks = {bank for bank in self.banks if event.get("bank") in (None, bank.name)}
                withdraws = event["kind"] in ("rumour", "outflow")
                if banks & behind or (banks & owing and not withdraws):
                    behind |= banks
                    later.append(place)
                elif not withdraws or all(bank.is_open for bank in banks):
                    self.fire(place, banks)
                    owing |= {bank for bank in banks if withdraws or bank.cash < -DUST}
            self.clear_market()
            due = later

    def fire(self, place: int, banks: set[Bank]) -> None:
        event = self.events[place]
        keys = {k: v for k, v in event.items() if k not in ("step", "kind", "bank", "label")}
        if event["kind"] == "outflow" and (parts := keys.pop("steps", 1)) > 1:
            keys["amount"] /= parts  # one part now, and the rest from the next step on
            rest = {"amount": event["amount"] - keys["amount"], "steps": parts - 1}
            self.events[place] = event | rest | {"step": self.steps + 1}
        else:
            del self.events[place]
        for target in [self.market] if event["kind"].endswith("_shock") else banks:
            getattr(target, event["kind"])(**keys)

    def clear_market(self) -> None:
        """Banks borrow, and sell for the rest. All sales, old and new, share one average price."""
        market, before = self.market, self.market.average_price
        for bank in self.banks:
            bank.borrow()
        wanted = {bank: bank.sold * before + max(-bank.cash, 0) for bank in self.banks}
        while True:  # selling lowers the price, which calls for more selling
            price = market.average_price
            totals = {b: min(wanted[b] / price, b.sold + b.saleable) for b in self.banks}
            if sum(totals.values()) <= market.sold:
                break
            market.sold = sum(totals.values())
        for bank, total in totals.items():
            bank.cash += total * price - bank.sold * before
            bank.deliver(total - bank.sold)
            bank.borrow()  # a bank with nothing left to sell loses cash as the average falls


if __name__ == "__main__":
    svb = {"name": "SVB", "cash": 23, "afs": 27, "htm": 102, "nonmarketable": 62}
    svb |= {"insured": 24.9, "uninsured": 164, "max_leverage": 7.5, "htm_recovery": 0.9}
    rumour = {"step": 1, "kind": "rumour", "amount": 55}
    model = PlainModel({"market": {"slope": 0.0005}, "banks": [svb], "events": [rumour]})
    model.run_model()
    print(f"{model.banks[0].withdrawals:.1f} withdrawn, {model.banks[0].sold:.1f} sold")
