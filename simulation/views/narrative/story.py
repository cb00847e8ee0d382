"""A whole run in a few plain sentences."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ....model.balance_sheet import Stage
from ...results.contagion.who_hurt_whom import Contagion
from ...results.observed import closing_steps, comparisons, step_labels
from ...results.record import Record
from ...text import listing, money, number, shorten
from ..style import failures, state_name
from .contagion import contagion_story
from .events import MILESTONES, describe_events, fired_events, step_in_words
from .failures import Failures
from .losses import describe_losses
from .rules import describe_patience, describe_rules
from .system_narration import repriced

_VERDICTS = {
    "match": "The agents stopped at {basis}, with an error of {error:.2g} of liabilities.",
    "within_bounds": "The agents stopped within the bounds on {basis}.",
    "no_prediction": "Theory does not say where this run ends: {basis}.",
    "not_converged": "The run hit max_steps. Raise run.max_steps or run.speed.",
    "mismatch": "The agents missed {basis} by {error:.1e} of liabilities.",
}
_CHANGED_BY_HAND = (
    "Running this config again gives a different run: the model was changed by hand, or a rule "
    "depends on more than the config and its seed."
)
_WORTH_TELLING = 0.01
"""The share of equity from which a hidden loss is mentioned."""


def story(record: Record) -> list[str]:
    """What happened to a lone bank, from the opening to who loses."""
    return [
        *[_CHANGED_BY_HAND] * (not record.reproducible),
        *_opening(record),
        headline(record.summary),
        *describe_patience(record.summary),
        *_one_bank(record),
        *_hidden_losses(record),
        *describe_losses(record),
        *_repriced(record),
        *_against_observed(record),
    ]


class SystemStory(NamedTuple):
    """What happened to several banks. It leads with the failures."""

    outcome: list[str]
    failures: Failures
    background: list[str]

    def lines(self) -> list[str]:
        return [*self.outcome, *self.failures.one_by_one(), *self.background]


def system_story(record: Record, contagion: Contagion) -> SystemStory:
    failed = Failures(record, contagion)
    outcome = [
        *[_CHANGED_BY_HAND] * (not record.reproducible),
        headline(record.summary),
        *failed.overview(),
        *describe_losses(record),
    ]
    background = [
        *contagion_story(contagion, record.config.unit),
        *_opening(record),
        *describe_patience(record.summary),
        *_system_sales(record),
        *_hidden_losses(record),
        *_repriced(record),
        *_against_observed(record),
    ]
    return SystemStory(outcome, failed, background)


def headline(summary: Mapping[str, Any]) -> str:
    """The outcome in one sentence, fit for a title."""
    banks, steps = summary["banks"], summary["steps"]
    total = sum(bank["final"]["withdrawals"] for bank in banks)
    amount = money(total, summary["unit"])
    who = shorten(banks[0]["name"], 60) if len(banks) == 1 else f"{len(banks):,} banks"
    if summary["check"] == "not_converged":
        return f"The run on {who} is still going at step {steps:,}, with {amount} requested."
    if not summary["converged"]:
        return f"A rule ends the run on {who} at step {steps:,}, with {amount} requested."
    if len(banks) > 1:
        failed = sum(1 for bank in banks if failures(bank["final"]))
        ending = {0: "none fails", 1: "1 fails"}.get(failed, f"{failed:,} fail")
        asked = sum(bank["final"]["withdrawals"] > 0 for bank in banks)
        if not asked:
            return f"No money leaves any of {who}; {ending}."
        some = f"{asked:,} of " * (asked < len(banks))
        return f"Depositors ask {some}{who} for {amount}; {ending}."
    final = banks[0]["final"]
    if not total and final["solvent"]:
        return f"No money leaves {who}."
    if not total:
        return f"{who} fails: no money leaves it, but it is insolvent."
    if faults := failures(final):
        return f"{who} fails: depositors ask for {amount}, and it is {listing(faults)}."
    ending = state_name(final["stage"], final["solvent"])
    return f"The run on {who} stops at {amount}: {ending}."


def verdict(summary: Mapping[str, Any]) -> str:
    """How the run compares with theory. Beside observed values, it says that it is only that."""
    scope = "This checks the simulation against theory, not against the record. "
    return scope * bool(summary.get("observed")) + _VERDICTS[summary["check"]].format(**summary)


def _opening(record: Record) -> list[str]:
    return [*describe_rules(record.config), *_panic(record), *describe_events(record)]


def _panic(record: Record) -> list[str]:
    if record.config.run.start != "panic":
        return []
    if not record.grid("withdrawals")[0].any():
        return ["No panic breaks out: nobody who is watching has an uninsured deposit."]
    settled = record.grid("step")[record.grid("settled")]
    end = f"until the queue is settled at step {settled[0]:,}" if len(settled) else "meanwhile"
    return [
        "The run opens in a panic: everyone who is watching has asked for everything. "
        f"They may cancel, and nothing is paid or sold {end}."
    ]


def _one_bank(record: Record) -> list[str]:
    summary, labels = record.summary, step_labels(record)
    [bank], unit, lines = summary["banks"], summary["unit"], []
    final, by_step = bank["final"], {}
    for name, step in bank["milestones"].items():
        if step is not None:
            by_step.setdefault(step, []).append(MILESTONES[name].clause)
    for step in closing_steps(record).values():
        by_step.setdefault(step, []).append("is closed")
    if by_step:
        told = "; ".join(
            f"at {step_in_words(step, labels.get(step))} it {listing(by_step[step])}"
            for step in sorted(by_step)
        )
        lines.append(f"A{told[1:]}.")
    if bank["milestones"]["illiquid"] is not None and final["stage"] != Stage.ILLIQUID:
        lines.append("Those who were waiting are paid in the end.")
    if (hidden := record.config.banks[0].hidden_loss) and record.grid("remarked")[-1, 0]:
        lines.append(f"Its HtM book had hidden a loss of {money(hidden, unit)} from the start.")
    if final["sold"]:
        lines.append(f"It sells {_sales(summary)}, leaving {money(final['equity'], unit)}.")
    return lines


def _system_sales(record: Record) -> list[str]:
    banks, lines = record.summary["banks"], []
    if sold := sum(bank["final"]["sold"] for bank in banks):
        lines.append(f"The banks sell {_sales(record.summary)}.")
    best = max(banks, key=lambda bank: bank["first_mover_advantage"])
    in_turn = record.config.market.settlement == "order_book"
    if in_turn and best["first_mover_advantage"] > 1e-9 * sold:
        gain = money(best["first_mover_advantage"], record.config.unit)
        lines.append(
            f"By selling early, {best['name']} raises {gain} more than at the average price."
        )
    return lines


def _sales(summary: Mapping[str, Any]) -> str:
    banks, markets, unit = summary["banks"], summary["markets"], summary["unit"]
    sold = money(sum(bank["final"]["sold"] for bank in banks), unit)
    lost = sum(sum(bank["losses"].values()) for bank in banks)
    prices = f"the price ends at {markets[0]['price']:.4f}"
    if len(markets) > 1:
        ends = sorted((market["price"], market["name"]) for market in markets)
        prices = "prices end at " + listing([f"{price:.4f} for {name}" for price, name in ends])
    change = f"{money(abs(lost), unit)} of equity is {'gained' if lost < 0 else 'lost'}"
    return f"{sold} of securities, {prices}, and {change}"


def _hidden_losses(record: Record) -> list[str]:
    """What the HtM books that were never re-marked still keep out of sight."""
    if not record.grid("settled")[-1].all():
        return []
    names = "hidden_loss", "equity", "franchise_value", "leverage"
    hidden, equity, franchise, leverage = (record.grid(name)[-1] for name in names)
    capital = equity + franchise
    if hidden.sum() <= _WORTH_TELLING * abs(equity).sum():
        return []
    amount, left = money(hidden.sum(), record.config.unit), capital - hidden
    if len(hidden) > 1:
        insolvent = [
            record.config.banks[i].name for i in ((capital > 0) & (left <= 0)).nonzero()[0]
        ]
        effect = f", enough to leave {listing(insolvent)} with no equity" if insolvent else ""
        return [f"Their HtM books hide a loss of {amount}{effect}."]
    if left[0] <= 0:
        effect = ", more than all its equity" * bool(capital[0] > 0)
    else:
        marked = 1 + (leverage[0] - 1) * capital[0] / left[0]
        effect = f". With it, leverage would be {number(marked)}, not {number(leverage[0])}"
    lines = [f"Its HtM book hides a loss of {amount}{effect}."]
    opening, opens_at_par = record.config.banks[0].hidden_loss, record.grid("price")[0, 0] == 1
    is_shocked = any(event["bank"] is None for event in record.summary["events"])
    if opens_at_par and not is_shocked and 0 < (1 + _WORTH_TELLING) * opening < hidden[0]:
        start = money(opening, record.config.unit)
        lines.append(f"That was {start} at the start: its own sales have lowered the price.")
    return lines


def _repriced(record: Record) -> list[str]:
    paid = record.grid("paid") * record.grid("settled")
    dip, liabilities = (paid.max(axis=0) - paid[-1]).sum(), record.grid("liabilities")[0].sum()
    told = repriced(dip, liabilities, record.config.unit)
    return [told] if told else []


def _against_observed(record: Record) -> list[str]:
    """What was given and not found, and the observed value that the model misses by most."""
    lines, unit = [], record.config.unit
    if any(event["kind"] == "outflow" for event in fired_events(record)):
        lines.append("The outflows are inputs: the model finds only what follows from them.")
    if tested := [row for row in comparisons(record) if not row["is_input"]]:
        worst = max(tested, key=lambda row: abs(row["difference"]))
        whose = f" at {worst['bank']}" * (len(record.config.banks) > 1)
        lines.append(
            f"Furthest from the record: {worst['name']}{whose} ({worst['when']}), "
            f"{money(worst['model'], unit)} in the model against {money(worst['observed'], unit)}."
        )
    return lines
