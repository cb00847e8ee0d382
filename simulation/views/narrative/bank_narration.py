"""A step of a run on a lone bank, told from its books, and why the run ended."""

from collections.abc import Mapping, Sequence
from typing import Any

from ....model.balance_sheet import Stage
from ...text import listing, money, number
from ..bank_view import BankView
from ..columns import as_rows, at_steps
from ..depositor_states import ASLEEP, CONTENT, WORRIED, depositor_states
from ..style import LOSSES, failures
from .system_narration import TRICKLE, VISIBLE, asked_in_the_news

Row = Mapping[str, Any]
"""One bank's books at one step, or one event that has fired."""

_COSTS_EQUITY = {"price_shock", "rate_shock", "recognition", "loan_loss"}


class BankNarrator:
    """A `place` is an index into the steps that are told."""

    def __init__(self, view: BankView, steps: list[int]) -> None:
        self._view, self._watched = view, view.is_watched
        # Beside real dates, nobody must take what the model does for what happened.
        self._the_bank = "In the model, the bank" if view.is_replay else "The bank"
        hidden = {"hidden_loss": view.hidden_loss * view.hides_a_loss}
        self._rows = as_rows(at_steps(view.books | hidden, steps))
        flows = "withdrawals", "paid", "unpaid", "sold", "proceeds", "borrowed", *LOSSES
        opening = self._rows[0] | dict.fromkeys((*flows, "remarked"), 0)
        self._before = [opening, *self._rows]
        self._least = VISIBLE * view.bank.liabilities
        self._rounding = 1e-8 * self._least

    def has_moved(self, place: int) -> bool:
        """Whether more happened than the trickle with which a run ends."""
        before, now = self._before[place], self._rows[place]
        changed = any(before[key] != now[key] for key in ("stage", "solvent", "settled"))
        return changed or now["withdrawals"] - before["withdrawals"] > TRICKLE * now["withdrawals"]

    def step(self, place: int, events: Sequence[Row]) -> list[str]:
        before, now = self._before[place], self._rows[place]
        if not now["settled"]:
            return self._queue(before if place else None, now)
        kinds = {event["kind"] for event in events}
        payment, cost = self._payment(before, now), self._cost(before, now, kinds)
        if not before["settled"] and before["withdrawals"]:
            if not now["withdrawals"]:
                return ["The queue is gone, and the bank has had to pay nothing."]
            requests = "Nobody else leaves the queue, so it must be paid."
        else:
            requests = self._requests(before, now, events) if place else ""
        # With nothing sold, a loss is the work of the news, and so is told straight after it.
        sells = now["sold"] > before["sold"]
        told = [requests, payment, cost] if sells else [cost, requests, payment]
        told.append(self._hidden_loss_grows(before, now))
        if not place and not now["withdrawals"]:
            return [*told, *self._opening(now)]
        return [*told, self._condition(before, now)]

    def end(self, *, briefly: bool) -> list[str]:
        """`briefly` if the last step has been told, and has given the figures."""
        view, now = self._view, self._rows[-1]
        if briefly and failures(now):
            return ["It has failed, and is closed." if now["closed"] else "It has failed."]
        if briefly and now["uninsured"] > self._least:
            met = "The run ends here, with every request met."
            return [met if now["withdrawals"] else "Nobody withdraws."]
        paid, insolvent = self._money(now["paid"]), self._insolvency(now)
        if now["stage"] == Stage.ILLIQUID:
            rest = "" if now["solvent"] else f"It is also insolvent: {insolvent}."
            if now["solvent"] and now["equity"] > 0:
                rest = "It owns more than it owes, but what is left cannot be sold in time."
            unpaid = self._money(now["unpaid"])
            return [f"The bank has failed: it paid {paid}, and cannot pay {unpaid} more.", rest]
        if not now["solvent"]:
            paying = f"It paid all {paid} that was asked for" if now["paid"] else "Nobody withdrew"
            return [f"The bank has failed. {paying}, but it is insolvent: {insolvent}."]
        if not now["withdrawals"]:
            return [self._why_it_stopped(now), "Nobody withdraws."]
        lost = sum(view.summary["losses"].values())
        cost = f" and lost {self._money(lost)} of equity" if lost > self._least else ""
        return [self._why_it_stopped(now), f"The bank survives: it paid {paid}{cost}."]

    def _opening(self, now: Row) -> list[str]:
        share = self._view.bank.depositors.awake
        if not now["solvent"]:
            by_news = sum(now[column] for column in LOSSES) > self._least
            state = "now insolvent" if by_news else "insolvent from the start"
            told = [f"The bank is {state}: {self._insolvency(now)}."]
        elif self._watched:
            assets = "assets ÷ equity" + ", with franchise value" * bool(now["franchise_value"])
            told = [f"Leverage ({assets}) is {now['leverage']:,.2f}, {self._judged(now)}."]
            if share < 1:
                few = f"Only {100 * share:.3g}% of depositors are" if share else "Nobody is yet"
                told.append(f"{few} watching.")
        else:
            told = [self._reserves(now)]
        if now["hidden_loss"] > self._least:
            hidden, equity = self._money(now["hidden_loss"]), self._money(now["equity"])
            book = "Its held-to-maturity (HtM) securities"
            told.append(f"{book} hide a loss of {hidden}, against equity of {equity}.")
        return told

    def _queue(self, before: Row | None, now: Row) -> list[str]:
        """A panic that is not yet settled."""
        queue = self._money(now["withdrawals"])
        if not now["withdrawals"]:
            if before and before["withdrawals"]:
                return ["The last depositors leave the queue."]
            why = "every deposit is insured" if self._is_all_insured(now) else "nobody is watching"
            return ["The queue is empty." if before else f"There is no panic, since {why}."]
        if before is None:
            told = f"Panic: depositors queue for {queue}. The bank has paid nothing yet."
        elif now["suspended"]:
            return [f"Withdrawals are suspended, with {queue} in the queue."]
        else:
            cancelled = self._flow(before["withdrawals"] - now["withdrawals"]) or "nothing"
            told = f"Depositors cancel {cancelled}, and {queue} stays in the queue."
        if not (leverage := now["leverage_if_paid"]) > 0:
            return [told, "Paying the queue would leave no equity."]
        against = _against(dict(now, leverage=leverage))
        return [told, f"Paying the queue would take leverage to {leverage:,.2f}, {against}."]

    def _requests(self, before: Row, now: Row, events: Sequence[Row]) -> str:
        if now["suspended"]:
            is_news = any(event["kind"] == "suspension" for event in events)
            return "" if is_news else "Withdrawals are suspended."
        asked = now["withdrawals"] - before["withdrawals"]
        if told := asked_in_the_news(events):
            if asked - told > self._least:
                return f"Depositors ask for {self._money(asked - told)} more."
            in_all = f"That makes {self._money(now['withdrawals'])} in all."
            return in_all if before["withdrawals"] else ""
        if not self._flow(asked):
            return "" if events else "Nobody withdraws."
        if not events and max(before["leverage"], now["leverage"]) < now["lowest_threshold"]:
            network = self._view.bank.depositors.network
            if network and network.herding:
                return f"Copying each other, depositors ask for {self._flow(asked)}."
            return f"Depositors ask for {self._flow(asked)} all the same."
        return f"Depositors ask for {self._flow(asked)}."

    def _payment(self, before: Row, now: Row) -> str:
        grew = {key: now[key] - before[key] for key in ("paid", "proceeds", "borrowed", "sold")}
        amounts = {
            "pays {} from cash": grew["paid"] - grew["proceeds"] - grew["borrowed"],
            "borrows {}": grew["borrowed"],
            "sells {} of securities": grew["sold"],
        }
        deeds = [deed.format(self._money(x)) for deed, x in amounts.items() if x > self._least]
        return f"{self._the_bank} {listing(deeds)}." if deeds else ""

    def _cost(self, before: Row, now: Row, kinds: set[str]) -> str:
        """The equity that was lost, and what lost it."""
        lost = sum(now[column] - before[column] for column in LOSSES)
        cost = f"{'costs' if lost > 0 else 'adds'} {self._money(abs(lost))} of equity"
        if now["remarked"] and not before["remarked"] and "recognition" not in kinds:
            told = "Some are held to maturity (HtM), so all of those are re-marked"
            if kinds & _COSTS_EQUITY:
                return f"{told}. With the news, that {cost}."
            return f"{told}, which {cost}{self._parts_of_the_loss(before, now, lost)}."
        if now["sold"] - before["sold"] > self._least:
            if abs(lost) < 5 * self._least:
                return ""
            if kinds & _COSTS_EQUITY:
                return f"With the news, that {cost}."
            return f"Their price slips to {now['price']:.4f}, which {cost}."
        hidden = now["hidden_loss"] - before["hidden_loss"]
        effects = [cost] * (abs(lost) > self._least)
        if hidden > self._least:
            effects.append(f"hides a loss of {self._money(hidden)} in the HtM book")
        return f"That {listing(effects)}." if effects and kinds & _COSTS_EQUITY else ""

    def _parts_of_the_loss(self, before: Row, now: Row, lost: float) -> str:
        """What re-marking cost, by cause. Empty if the fall in price is the only one."""
        view = self._view
        remarked = 1 - before["pledged_htm"] / before["htm"] if before["htm"] else 1
        hidden = remarked * (view.opening["hidden_loss"] - before["loss_remarking"])
        hidden = max(min(hidden, now["loss_remarking"] - before["loss_remarking"]), 0)
        assumed = now["loss_deadweight"] - before["loss_deadweight"]
        if hidden + assumed <= self._least:
            return ""
        share = f"{100 * (1 - view.bank.htm_recovery):.3g}%"
        parts = {
            "hidden from the start": hidden,
            f"from an assumed dead-weight loss of {share}": assumed,
            "from lower prices": lost - hidden - assumed,
        }
        named = [f"{self._money(x)} {cause}" for cause, x in parts.items() if x > self._least]
        return f": {listing(named)}"

    def _hidden_loss_grows(self, before: Row, now: Row) -> str:
        """Told once, with the bank's first sale."""
        is_first = before["sold"] <= self._least < now["sold"]
        if not is_first or now["hidden_loss"] - before["hidden_loss"] <= self._least:
            return ""
        return "Each sale lowers the price, and so enlarges the loss hidden in its HtM book."

    def _condition(self, before: Row, now: Row) -> str:
        """Where the step leaves the bank. Once it cannot pay, its leverage is beside the point."""
        unpaid, falls = self._money(now["unpaid"]), before["solvent"] and not now["solvent"]
        insolvent = f"It is now insolvent: {self._insolvency(now)}." * falls
        if 0 < now["unpaid"] <= before["unpaid"]:
            return f"Requests for {unpaid} are still unpaid. {insolvent}".strip()
        if now["stage"] == Stage.ILLIQUID == before["stage"] and before["unpaid"]:
            return f"{self._the_bank} cannot pay: {unpaid} is now unpaid. {insolvent}".strip()
        if now["stage"] == Stage.ILLIQUID:
            return f"With nothing left to sell, it cannot pay {unpaid}. {insolvent}".strip()
        if falls:
            return insolvent
        if now["unpaid"] > self._least:
            return f"It has yet to pay {unpaid}."
        if not now["solvent"]:
            return f"It is insolvent: {self._insolvency(now)}."
        if not before["solvent"]:
            return f"It is solvent again, with equity of {self._money(now['equity'])}."
        if not self._watched:
            return self._reserves(now)
        leverage, against = f"{now['leverage']:,.2f}", self._judged(now)
        is_unchanged = leverage == f"{before['leverage']:,.2f}"
        if is_unchanged and now["borrowed"] - before["borrowed"] > self._least:
            return f"One debt replaces another, so leverage stays at {leverage}, {against}."
        if is_unchanged:
            return f"Leverage is {leverage}, {against}."
        if now["leverage"] > before["leverage"]:
            return f"Leverage rises to {leverage}, {against}."
        why = "With less owed, leverage" if now["equity"] <= before["equity"] + self._least else ""
        against = against.replace("above", "still above")
        return f"{why or 'Leverage'} falls to {leverage}, {against}."

    def _insolvency(self, now: Row) -> str:
        """A bank is insolvent once its equity is zero, before it owes more than it owns."""
        if -now["equity"] <= self._least:
            return "its equity is gone"
        return f"it owes {self._money(-now['equity'])} more than it owns"

    def _judged(self, now: Row) -> str:
        """What depositors make of the leverage."""
        left = " that is left" * bool(now["withdrawals"])
        return f"but every deposit{left} is insured" if self._is_all_insured(now) else _against(now)

    def _is_all_insured(self, now: Row) -> bool:
        return now["uninsured"] <= self._least < now["insured"] and not now["unpaid"]

    def _reserves(self, now: Row) -> str:
        """What the bank can pay from before it touches its HtM book."""
        afs = "AfS" if now["withdrawals"] else "available-for-sale (AfS)"
        afs = "re-marked" if now["remarked"] else afs
        reserves = {
            "of cash": now["cash"],
            "of unused credit": now["credit_line"],
            f"of {afs} securities": now["afs"] - now["pledged_afs"],
        }
        held = [f"{self._money(x)} {name}" for name, x in reserves.items() if x > self._least]
        left = " left" * bool(now["withdrawals"])
        return f"{'It' if left else 'The bank'} has {listing(held)}{left}." if held else ""

    def _why_it_stopped(self, now: Row) -> str:
        if now["uninsured"] <= self._least:
            return "No uninsured deposits are left to withdraw."
        if not self._watched:
            return "No depositor is watching the books, so they set off no run."
        people = depositor_states(self._view.record, self._view.name, [now["step"]])
        heads = people.headcounts[0] if people else dict.fromkeys((ASLEEP, CONTENT, WORRIED), 0)
        leverage = f"Leverage is {now['leverage']:,.2f}"
        if heads[WORRIED]:
            return f"{leverage}, which worries some depositors, but by their own rule they stay."
        if heads[ASLEEP] and not heads[CONTENT]:
            return f"{leverage}, but those who remain are not watching."
        if heads[ASLEEP]:
            return f"{leverage}, which all who are watching accept."
        if not now["withdrawals"]:
            return f"{leverage}, {_against(now)}."
        if _against(now).startswith("at"):
            return f"Leverage is back {_against(now)}, so the run stops."
        return f"{leverage}, which those who remain accept, so the run stops."

    def _flow(self, amount: float) -> str:
        return (
            self._money(amount) if amount > self._least else "a trickle" * (amount > self._rounding)
        )

    def _money(self, amount: float) -> str:
        return money(amount, self._view.unit)


def _against(row: Row) -> str:
    """Leverage compared with the thresholds, to the two decimals that are shown."""
    low, high = row["lowest_threshold"], row["highest_threshold"]
    above, below = row["leverage"] > high + 0.005, row["leverage"] < low - 0.005
    side = "above" if above else "below" if below else "at"
    if low == high:
        return f"{side} the threshold of {low:.4g}"
    whose = f"{side} every threshold" if above or below else "above some thresholds"
    return f"{whose} ({number(low)} to {number(high)})"
