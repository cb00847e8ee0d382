"""A step of a run on several banks, told for all of them, whichever bank the charts follow."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ....model import Stage
from ....model.balance_sheet import fails
from ...results.contagion.loans import LoanBook
from ...results.record import Record
from ...text import listing, money, shorten
from ..depositor_states import is_above
from ..settled_books import actual_prices
from ..style import LOSSES

VISIBLE = 1e-5
"""A flow below this share of a bank's liabilities is too small to tell."""
TRICKLE = 0.02
"""A run's last requests are not told if they are below this share of all its requests."""
_MOST_NAMED = 3


def asked_in_the_news(events: Sequence[Mapping[str, Any]]) -> float:
    """The requests that these events have already told of."""
    return sum(event["amount"] for event in events if event["kind"] in {"rumour", "outflow"})


def repriced(dip: float, liabilities: float, unit: str) -> str:
    """Why what has been paid can fall. Empty if it has not."""
    if dip <= VISIBLE * liabilities:
        return ""
    return (
        "In this model all sellers get the run's average price, so later sales cut what "
        f"earlier ones raised: {money(dip, unit)} counted as paid is owed again."
    )


class SystemNarrator:
    """A `place` is an index into the steps that are told. Books are those steps by banks."""

    def __init__(self, record: Record, steps: Sequence[int]) -> None:
        config, places = record.config, np.searchsorted(record.grids["step"][:, 0], steps)
        self._unit, self._names = config.unit, [shorten(bank.name, 40) for bank in config.banks]
        self._markets = [shorten(name, 16) for name in config.markets or ["securities"]]
        self._prices = actual_prices(record).price[places]
        self._least = VISIBLE * np.array([bank.liabilities for bank in config.banks])
        books = {name: grid[places] for name, grid in record.grids.items()}
        settled = books["settled"]
        books["lost"] = np.sum([books[column] for column in LOSSES], axis=0)
        books["worrying"] = is_above(books["leverage"], books["lowest_threshold"])
        books["insolvent"], books["illiquid"] = ~books["solvent"], books["stage"] == Stage.ILLIQUID
        # Until a panic is settled, its rows hold only what would happen if the queue were paid.
        flows = "paid", "unpaid", "sold", "borrowed", "lost", "loss_interbank", "cost_to_lenders"
        for name in (*flows, "remarked", "insolvent", "illiquid"):
            books[name] = books[name] * settled
        self._books, self._loans = books, LoanBook(record)
        self._loan_recovery = [bank.loan_recovery for bank in config.banks]
        self._has_securities = np.array([bank.afs + bank.htm > 0 for bank in config.banks])

    def has_moved(self, place: int) -> bool:
        """Whether more happened than the trickle with which a run ends."""
        keys = "stage", "insolvent", "settled", "closed"
        changed = any(self._grew(key, place).any() for key in keys) or bool(self._write_offs(place))
        asked = self._books["withdrawals"][place].sum()
        return changed or self._grew("withdrawals", place).sum() > TRICKLE * asked

    def step(self, place: int, events: Sequence[Mapping[str, Any]]) -> list[str]:
        if not self._books["settled"][place, 0]:
            return [self._queue(place)]
        told = [
            self._requests(place, asked_in_the_news(events)) if place else "",
            self._payments(place),
            self._falling_prices(place),
            *self._turning_points(place),
        ]
        # Write-offs open a step, but the settling of a panic is what causes them.
        written_off, settles = self._write_offs(place), self._grew("settled", place).any()
        told = told + written_off if settles else written_off + told
        return [*told, self._repricing(place) if place else self._opening()]

    def end(self, *, briefly: bool) -> list[str]:
        now = {name: grid[-1] for name, grid in self._books.items()}
        if not now["withdrawals"].any() and now["solvent"].all():
            return ["Nobody withdraws from any bank."]
        failed, unpaid = np.asarray(fails(now["stage"], now["solvent"])), now["unpaid"].sum()
        owing = f", with {money(unpaid, self._unit)} unpaid" if unpaid else ""
        paid = money(now["paid"].sum(), self._unit)
        return [
            "" if briefly else f"The run is over, with {paid} paid out.",
            self._say(failed, f"has failed{owing}", f"have failed{owing}"),
            self._say(~failed, "survives", "survive"),
        ]

    def _opening(self) -> str:
        worrying = self._books["worrying"][0]
        start = "Leverage (assets ÷ equity) is"
        if worrying.all() or not worrying.any():
            return f"{start} {'above' if worrying.any() else 'within'} the threshold at every bank."
        within = self._who(~worrying)
        return f"{start} above the threshold at {self._who(worrying)}, and within it at {within}."

    def _repricing(self, place: int) -> str:
        """Told once: it goes on for as long as others sell."""
        dips = -np.diff(self._books["paid"][: place + 1], axis=0).clip(max=0).sum(axis=1)
        is_first = not (dips[:-1] > self._least.sum()).any()
        return repriced(dips[-1] * is_first, self._least.sum() / VISIBLE, self._unit)

    def _queue(self, place: int) -> str:
        if not (queue := self._amounts(self._books["withdrawals"][place])):
            return "Nobody stands in a queue at any bank."
        if not place:
            return f"Panic: depositors queue for {queue}. No bank has paid anything yet."
        cancelled = self._amounts(-self._grew("withdrawals", place)) or "next to nothing"
        total = money(self._books["withdrawals"][place].sum(), self._unit)
        return f"Depositors cancel {cancelled}, and {total} stays in the queues."

    def _write_offs(self, place: int) -> list[str]:
        """Who has defaulted, and what that does to its lenders."""
        loans, costs = self._loans, self._books["cost_to_lenders"][place]
        grew = self._grew("cost_to_lenders", place)
        change = loans.share * grew[loans.borrower]
        change *= abs(change) > self._least[loans.lender]
        if not change.any():
            return []
        defaults = (grew > 0) & (grew == costs)
        recovery = self._loan_recovery[defaults.argmax()]
        why = f", and its loans to customers fetch only {100 * recovery:.3g}% of book value"
        told = [self._say(defaults, "has defaulted" + why * (recovery < 1), "have defaulted")]
        for amounts, verb in (change.clip(min=0), "off"), (-change.clip(max=0), "back"):
            if len(changed := np.flatnonzero(amounts).tolist()) > _MOST_NAMED:
                total = money(amounts.sum(), self._unit)
                told.append(f"Lenders write {verb} {total} on {len(changed):,} loans to banks.")
            else:
                told += [self._write_off(loan, amounts[loan], verb) for loan in changed]
        alarmed = self._alarmed(place) & (self._grew("loss_interbank", place) > self._least)
        if alarmed.any():
            told.append(f"That loss takes leverage past the threshold at {self._who(alarmed)}.")
        return told

    def _write_off(self, loan: int, amount: float, verb: str) -> str:
        loans = self._loans
        lender, borrower = self._names[loans.lender[loan]], self._names[loans.borrower[loan]]
        part, whole = money(amount, self._unit), money(loans.amount[loan], self._unit)
        part = "all" if part == whole else part
        return f"{lender} writes {verb} {part} of the {whole} that it lent to {borrower}."

    def _alarmed(self, place: int) -> np.ndarray:
        """The banks whose losses have just taken their leverage past the threshold."""
        lost = self._grew("lost", place) > self._least
        return (self._grew("worrying", place) > 0) & lost & (place > 0)

    def _requests(self, place: int, in_the_news: float) -> str:
        if self._grew("settled", place).any() and self._books["withdrawals"][place].any():
            return "Nobody else leaves the queues, so the banks must now pay them."
        asked, closed = self._grew("withdrawals", place), self._books["suspended"][place]
        amounts = self._amounts(asked) or "a trickle" * bool(asked.sum() > 0)
        told = f"Depositors ask for {amounts}." if amounts else "Nobody withdraws."
        if in_the_news and abs(asked.sum() - in_the_news) <= self._least.min():
            told = ""
        suspended = f"Withdrawals are suspended at {self._who(closed)}." if closed.any() else ""
        return f"{told} {suspended}".strip()

    def _payments(self, place: int) -> str:
        """Each bank by the last of its means that it has had to use."""
        sold, borrowed = self._grew("sold", place), self._grew("borrowed", place)
        sells, borrows = sold > self._least, borrowed > self._least
        stuck = self._grew("unpaid", place) > self._least
        stuck &= (self._grew("withdrawals", place) > self._least) & ~sells
        pays = (self._grew("paid", place) > self._least) & ~(sells | borrows | stuck)
        sale, loan = (money(amounts.sum(), self._unit) for amounts in (sold, borrowed))
        deeds = [
            self._say(pays, "pays from cash", "pay from cash"),
            self._say(borrows, f"borrows {loan}", f"borrow {loan}"),
            self._say(sells, f"sells {sale} of securities", f"sell {sale} of securities"),
            self._say(stuck, "cannot pay", "cannot pay"),
        ]
        return " ".join(filter(None, deeds))

    def _falling_prices(self, place: int) -> str:
        """The way in which one bank's trouble reaches another."""
        now, before = self._prices[place], self._prices[max(place - 1, 0)]
        fallen = [k for k in sorted(np.argsort(now - before)[:2]) if before[k] - now[k] >= 5e-4]
        if not fallen:
            return ""
        first, *second = fallen
        told = f"The price of {self._markets[first]} falls to {now[first]:.3f}"
        told += "".join(f", and of {self._markets[k]} to {now[k]:.3f}" for k in second)
        return f"{told}."

    def _turning_points(self, place: int) -> list[str]:
        def newly(name: str) -> np.ndarray:
            return self._grew(name, place) > 0

        lost = self._grew("lost", place)
        written_off = self._grew("loss_interbank", place)  # which has been told
        alarmed = self._alarmed(place) & (written_off <= self._least)
        is_news = (lost - written_off > 10 * self._least).any()
        sold_out, dry = (newly("illiquid") & (self._has_securities == has) for has in (True, False))
        return [
            self._say(newly("remarked"), "re-marks its HtM book", "re-mark their HtM books"),
            f"Equity lost: {self._amounts(lost)}." if is_news else "",
            self._say(newly("insolvent"), "is now insolvent", "are now insolvent"),
            self._say(self._grew("insolvent", place) < 0, "is solvent again", "are solvent again"),
            self._say(sold_out, "has nothing left to sell", "have nothing left to sell"),
            self._say(
                dry, "has no cash left, and nothing to sell", "have no cash, and nothing to sell"
            ),
            self._say(newly("closed"), "is closed", "are closed"),
            f"Leverage passes the threshold at {self._who(alarmed)}." if alarmed.any() else "",
        ]

    def _grew(self, name: str, place: int) -> np.ndarray:
        values = self._books[name]
        return values[place].astype(float) - (values[place - 1] if place else 0)

    def _amounts(self, amounts: np.ndarray) -> str:
        """Such as "$8.00bn at Elm and $1.20bn at Oak". Empty if none is large enough to tell."""
        banks = sorted(np.flatnonzero(amounts > self._least), key=lambda bank: -amounts[bank])
        if len(banks) > _MOST_NAMED:
            total = money(amounts[banks].sum(), self._unit)
            return f"{total} at {len(banks):,} banks, most of all at {self._names[banks[0]]}"
        each = [f"{money(amounts[bank], self._unit)} at {self._names[bank]}" for bank in banks]
        return listing(each) if each else ""

    def _say(self, banks: np.ndarray, one_does: str, several_do: str) -> str:
        if not banks.any():
            return ""
        return f"{self._who(banks)} {one_does if banks.sum() == 1 else several_do}."

    def _who(self, banks: np.ndarray) -> str:
        if banks.sum() > _MOST_NAMED:
            return f"{banks.sum():,} banks"
        return listing([self._names[bank] for bank in np.flatnonzero(banks)])
