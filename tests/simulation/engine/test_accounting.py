"""The identities that every step keeps, whatever the banks, depositors and events."""

import numpy as np
import pytest
from laws.rules import Late

from bankrun.simulation import Bank, build_model, load_config, run
from bankrun.simulation.config.schema import Setup
from bankrun.simulation.results.batch import ManyRuns
from bankrun.simulation.studies.verify.random_configs import (
    EVENT_KINDS,
    random_config,
    random_event,
)
from support import one_bank


class Early(Bank):
    def step(self):
        super().step()
        if self.model.steps == 1:
            self.sell(12)


class Erratic(Bank):
    def step(self):
        self.sell(self.rng.normal(self.requests - self.cash, 2))
        self.borrow(self.rng.normal(0, 2))


def assert_books_balance(config):
    model = build_model(config, {"run.max_steps": 25, "run.crowd": True})
    sheets = model.setup.sheets
    securities = sheets.afs * model.setup.markets.marks(0 * model.market.volumes) + sheets.htm
    opening_equity = sheets.cash + securities + sheets.nonmarketable - sheets.liabilities
    while True:
        b, accounts = model.ledger.books, [bank.accounts for bank in model.banks]
        lost = b.loss_sales + b.loss_markdown + b.loss_remarking + b.loss_deadweight
        identities = {
            "assets": (b.cash + b.afs + b.htm + b.nonmarketable, b.assets),
            "liabilities": (b.insured + b.uninsured + b.unpaid + b.borrowed, b.liabilities),
            "balance": (b.liabilities + b.equity, b.assets),
            "cash": (sheets.cash + b.proceeds + b.borrowed + b.injected - b.cash, b.paid),
            "requests": (b.paid + b.unpaid, b.withdrawals),
            "equity": (opening_equity + b.injected - lost, b.equity),
            "balances": ([a.balances.sum() for a in accounts], b.uninsured),
            "requested": ([a.requested.sum() for a in accounts], b.withdrawals),
            "sales": (model.setup.markets.holdings.total(b.sold), model.market.volumes),
            "unpaid": ([0 if a.unpaid is None else a.unpaid.sum() for a in accounts], b.unpaid),
        }
        for name, (left, right) in identities.items():
            assert np.abs(left - right).max() < 1e-9, (config["name"], name, model.steps)
        assert np.min([b.cash, b.afs, b.htm, b.uninsured, b.unpaid, b.credit_line]) > -1e-9
        assert min(a.balances.min() for a in accounts) > -1e-9
        if not model.running:
            return
        model.step()


def test_the_books_balance_at_every_step():
    for case in range(80):
        assert_books_balance(random_config(1, case))


@pytest.mark.parametrize("kind", EVENT_KINDS)
def test_the_books_balance_through_each_event_even_in_a_panic(kind):
    rng = np.random.default_rng(EVENT_KINDS.index(kind))
    for case in range(15):
        config = random_config(2, case)
        config["events"] = [random_event(rng, config["banks"], kind) for _ in range(2)]
        assert_books_balance(config)


@pytest.mark.parametrize("rule", [Early, Late, Erratic])
def test_the_books_balance_however_banks_sell(rule):
    for case in range(30):
        config = random_config(9, case)
        for bank in config["banks"][::2]:
            bank["rule"] = rule
        assert_books_balance(config)


@pytest.mark.parametrize("settlement", ["pooled", "order_book"])
@pytest.mark.parametrize("kind", EVENT_KINDS)
def test_a_negligible_event_has_a_negligible_effect(kind, settlement):
    """A pause has no size, so it halts all banks: halting one would change who sells first."""
    tiny = {
        "rumour": {"amount": 1e-12},
        "price_shock": {"fall": 1e-11},
        "rate_shock": {"change": 1e-12},
        "threshold_shift": {"change": -1e-11},
        "recognition": {"amount": 1e-11},
        "guarantee": {"share": 1e-11},
        "injection": {"amount": 1e-9},
        "suspension": {"steps": 1},
        "facility": {"limit": 1e-9},
        "outflow": {"amount": 1e-12},
    }[kind]
    rng, configs = np.random.default_rng(EVENT_KINDS.index(kind)), []
    while len(configs) < 24:
        config = random_config(10, int(rng.integers(2**32))) | {"events": []}
        banks = [
            b | {"depositors": {"count": 2}} for b in config["banks"] if b["htm"] * b["uninsured"]
        ]
        if len(banks) > 1:
            market = {"slope": 0.0015, "settlement": settlement, "duration": 5}
            banks = [
                b | {"portfolio": None, "max_leverage": 0.8 * b["max_leverage"]} for b in banks
            ]
            config |= {"banks": banks, "market": market, "markets": None}
            event = {"step": int(rng.integers(15)), "kind": kind} | tiny
            configs += [load_config(config), load_config(config | {"events": [event]})]
    model = ManyRuns(Setup(tuple(configs)))
    model.run_model()
    books, disturbed = model.ledger.books, model.setup.run_of % 2 == 1
    assert model.converged
    assert np.count_nonzero(books.sold) > len(configs)  # most systems have several sellers
    for column in books.withdrawals, books.sold, books.equity:
        assert column[disturbed] == pytest.approx(column[~disturbed], abs=1e-6)


def test_losses_split_by_cause_as_a_hand_calculation_does():
    losses = run("svb-2021q4-rumour").summary["banks"][0]["losses"]
    sold, b = 93.0746, 0.0005
    remark_price, last_price = 1 - b * 27, 1 - b * sold
    book_value_sold = 27 + (sold - 27) * remark_price
    assert losses == pytest.approx(
        {
            "sales": book_value_sold - sold * (1 - b * sold / 2),
            "markdown": (27 + 91.8 - sold) * (remark_price - last_price),
            "remarking": 91.8 * (1 - remark_price),
            "deadweight": 10.2,
            "loans": 0,
            "interbank": 0,
        },
        abs=1e-5,
    )


def test_an_illiquid_bank_pays_what_it_can_raise_and_owes_the_rest():
    result = run("svb-2022q1")
    final = result.final.loc["SVB"]
    assert final.paid == pytest.approx(22 + 109.65 * (1 - 0.0005 * 109.65 / 2))
    assert final.unpaid == pytest.approx(163.5626 - final.paid, abs=5e-5)
    assert result.depositors.unpaid.sum() == pytest.approx(final.unpaid)


def test_milestones_are_the_first_steps_that_show_them():
    result = run("svb-2022q4")
    steps = result.steps
    shown = {
        "cash_gone": steps.cash == 0,
        "htm_remarked": steps.htm == 0,
        "insolvent": steps.equity <= 0,
        "illiquid": steps.unpaid > 0,
    }
    expected = {name: steps.step[rows].min() for name, rows in shown.items()}
    assert result.summary["banks"][0]["milestones"] == expected


def test_a_panic_that_is_called_off_reaches_no_milestone():
    result = run(one_bank(start="panic"), {"banks.0.max_leverage": 30, "market.slope": 0})
    assert result.steps.withdrawals.iloc[[0, -1]].tolist() == [164, 0]
    assert set(result.summary["banks"][0]["milestones"].values()) == {None}
