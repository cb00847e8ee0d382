"""The tutorial's plain model, and what the tests add to it. Nothing here imports bankrun.

The additions are the options that would crowd the tutorial's page: several markets, an order
book, depositors who go in turn, and the split of lost equity by cause.
"""

import runpy
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "tutorials" / "plain_model.py"
Bank, Depositor, Market, PlainModel, DUST = map(
    runpy.run_path(str(PAGE)).get, ("Bank", "Depositor", "Market", "PlainModel", "DUST")
)


class Portfolio:
    """A fixed mix of markets, which a bank sees as one."""

    def __init__(self, shares):
        self.shares = shares

    def __getattr__(self, price):
        return sum(share * getattr(market, price) for market, share in self.shares.items())


class InTurn(Depositor):
    """Asks for the part of the gap that those ahead in the queue cannot take."""

    def step(self):
        self.request = 0.0
        if self.worried and self.bank.is_open:
            queue = self.bank.depositors
            ahead = sum(d.balance for d in queue[: queue.index(self)] if d.worried)
            wanted = self.model.speed * self.bank.gap(self.threshold) - ahead
            self.request = min(max(wanted, 0), self.balance)


class FullBank(Bank):
    """Also keeps what its securities cost, from which losses on sales and markdowns count."""

    def __init__(self, model, keys):
        super().__init__(model, keys)
        shares = keys.get("portfolio", {"": 1})
        self.market = Portfolio({model.markets[name]: share for name, share in shares.items()})
        if keys.get("depositors", {}).get("order") == "most_cautious_first":
            for d in self.depositors:
                d.remove()
            self.depositors = [
                InTurn(self, d.balance, d.threshold, d.awake) for d in self.depositors
            ]
        self.proceeds = self.loss_remarking = self.loss_deadweight = 0.0
        self.sold_htm = False
        self.cost_of_afs = self.afs * self.market.price
        self.cost_of_sold = self.cost_of_pledged = 0.0

    @property
    def stage(self):
        return 4 if self.cash < -1e-9 else 3 if self.sold_htm else 2 if self.sold > DUST else 1

    @property
    def loss_sales(self):
        return self.cost_of_sold - self.proceeds

    @property
    def loss_markdown(self):
        cost = self.cost_of_afs + self.cost_of_pledged
        return cost - (self.afs + self.pledged_afs) * self.market.price

    def sell(self, quantity, proceeds, price_at):
        """`price_at` gives the price once a given share of this sale has been made."""
        if quantity > self.afs + DUST and self.htm_free * self.htm > 0:
            price, book = price_at(self.afs / quantity), self.htm_free * self.htm_quantity
            self.loss_deadweight += (1 - self.recovery) * book
            self.loss_remarking += self.htm_free * self.htm - book
            self.loss_remarking += self.recovery * book * (1 - price)
            self.cost_of_sold += self.cost_of_afs + (quantity - self.afs) * price
            self.deliver(quantity)
            self.cost_of_afs, self.sold_htm = self.afs * price, True
        else:
            self.cost_of_sold += self._take_cost(quantity, self.afs)
            self.deliver(quantity)
        self.cash += proceeds
        self.proceeds += proceeds

    def recognition(self, amount=None):
        equity, afs = self.equity, self.afs
        super().recognition(amount)
        self.loss_remarking += equity - self.equity
        self.cost_of_afs += (self.afs - afs) * self.market.price

    def facility(self, **keys):
        afs = self.afs
        super().facility(**keys)
        self.cost_of_pledged += self._take_cost(afs - self.afs, afs)

    def _take_cost(self, quantity, held):
        cost = self.cost_of_afs * quantity / held if held > DUST else 0
        self.cost_of_afs -= cost
        return cost


class AllMarkets:
    """Passes a shock on to the market that it names, or to every market."""

    def __init__(self, markets):
        self.markets = markets

    def price_shock(self, fall, market=None):
        for name in [market] if market else self.markets:
            self.markets[name].price_shock(fall)

    def rate_shock(self, change):
        for market in self.markets.values():
            market.rate_shock(change)


class FullModel(PlainModel):
    """Clears any number of markets, as pools or as order books."""

    bank_type = FullBank

    def __init__(self, config):
        super().__init__(config | {"banks": [], "events": []})
        self.markets = {name: Market(keys) for name, keys in config.get("markets", {}).items()}
        self.markets = self.markets or {"": self.market}
        self.market = AllMarkets(self.markets)
        self.banks = [self.bank_type(self, keys) for keys in config["banks"]]
        pooled = config.get("market", {}).get("settlement", "pooled") == "pooled"
        self.is_pool = pooled and len(self.banks) > 1
        self.plan(config.get("events", []))

    @property
    def trading(self):
        """The banks that may borrow and sell."""
        return self.banks

    def clear_market(self):
        markets = self.markets.values()
        opening = {market: market.sold for market in markets}
        areas = {market: market.sold * market.average_price for market in markets}
        pooled_value = {bank: bank.sold * bank.market.average_price for bank in self.trading}

        def slice_price(market):
            width = market.sold - opening[market]
            if width < 1e-5:  # too thin to divide by, and as good as straight
                return price_at(market, 0.5)
            return (market.sold * market.average_price - areas[market]) / width

        def price_at(market, moment):
            closing, market.sold = (
                market.sold,
                (1 - moment) * opening[market] + moment * market.sold,
            )
            price, market.sold = market.price, closing
            return price

        def sale(bank):
            """The quantity that the bank sells at these volumes, and the cash that it gains."""
            if self.is_pool:
                price = bank.market.average_price
                repriced = bank.sold * price - pooled_value[bank]
            else:
                price, repriced = sum(s * slice_price(m) for m, s in bank.market.shares.items()), 0
            quantity = min((max(-bank.cash, 0) - repriced) / price, bank.saleable)
            return quantity, quantity * price + repriced

        for bank in self.trading:
            bank.borrow()
        while True:
            sales = {bank: sale(bank) for bank in self.trading}
            volumes = {
                m: opening[m] + sum(b.market.shares.get(m, 0) * sales[b][0] for b in self.trading)
                for m in markets
            }
            if all(volumes[market] <= market.sold + 1e-14 for market in markets):
                break
            for market in markets:
                market.sold = max(market.sold, volumes[market])
        for bank, (quantity, proceeds) in sales.items():
            shares = bank.market.shares.items()
            bank.sell(quantity, proceeds, lambda t, s=shares: sum(w * price_at(m, t) for m, w in s))
            bank.borrow()
