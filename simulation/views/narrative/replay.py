"""The heading of a replay of a real run."""

import numpy as np

from ....model import Stage
from ...text import listing, money, shorten
from ..bank_view import BankView
from ..style import failures
from .events import fired_events
from .losses import loans_counted, who_loses_in_all

_TERMS = "AfS: securities available for sale. HtM: securities held to maturity, carried at cost."


def replay_headline(view: BankView) -> str:
    """How the run ended: the date from which the bank has failed for good, or how it has paid."""
    books, reached = view.books, view.summary["milestones"]
    sound = {"illiquid": books["stage"] != Stage.ILLIQUID, "insolvent": books["solvent"]}
    failed = {
        name: view.steps[np.flatnonzero(sound[name]).max(initial=-1) + 1]
        for name in failures(view.summary["final"])
    }
    step, date = _end_of_date(view, min(failed.values(), default=view.steps[-1]))
    row = view.table.loc[view.recorded(step)]
    requested = money(row.withdrawals, view.unit)
    deeds = [f"borrows {money(row.borrowed, view.unit)}"] * bool(row.borrowed)
    deeds += [f"sells {money(row.sold, view.unit)} of securities"] * bool(row.sold)
    if failed:
        states = [name for name, at in failed.items() if at <= step]
        states += ["closed"] * bool(row.closed)
        outcome = f"requests of {requested} leave it {listing(states)}"
    elif had_been := [name for name in sound if reached[name] is not None]:
        outcome = f"it recovers from being {listing(had_been)}, and pays all {requested}"
    elif deeds:
        outcome = f"it {listing(deeds)} to pay {requested}, and survives"
    else:
        outcome = f"it pays {requested} from cash, and survives"
    who = ", ".join(shorten(text, 32) for text in (view.name, date) if text)
    return f"{who}: in the model, {outcome}"


def replay_caption(view: BankView) -> list[str]:
    """A line each for what was replayed, who loses if the bank fails, and the slide's terms."""
    inputs = "The requests are inputs." * bool(view.outflow)
    replayed = f"{shorten(view.record.config.description, 100)} {inputs}".strip()
    if not (rows := view.record.summary["resolution"]):
        return [replayed, _TERMS]
    losers = f"At the model's last step: {who_loses_in_all(view.record)}"
    return [replayed, losers, f"{_TERMS} Losses are with {loans_counted(view.record, rows)}."]


def _end_of_date(view: BankView, step: int) -> tuple[int, str]:
    """The last step that shares this one's label, or else itself, and that label."""
    labelled = [event for event in fired_events(view.record) if event["label"]]
    date = next((event["label"] for event in reversed(labelled) if event["step"] <= step), "")
    return max([step, *(event["step"] for event in labelled if event["label"] == date)]), date
