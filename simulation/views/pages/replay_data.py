"""A run as the plain data that a player plays. Lists run over the shown steps unless noted."""

import math
from collections.abc import Callable, Collection, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from ...errors import require_known
from ...results.contagion.attribution import Attribution
from ...results.contagion.loans import LoanBook
from ...results.observed import step_labels
from ...results.record import Record
from ...text import printable, shorten
from ..bank_view import BankView
from ..blocks import Block, creditor_stacks, paid_before_htm, payment_sources, split_block, stacks
from ..columns import Columns, at_steps
from ..depositor_states import depositor_states, network_edges, network_layout
from ..narrative.narration import sentences
from ..narrative.replay import replay_headline
from ..narrative.story import headline, verdict
from ..settled_books import actual_prices
from ..shown_loans import shown_loans
from ..step_scale import StepScale
from ..style import ASSETS, CLAIMS, CREDITORS, HIDDEN, LOSSES, QUEUED, ink_on
from ..timeline import pace, shown_banks, shown_steps

MOST_STEPS = 300
MOST_BANKS = 8
CHARTS = (
    *("sheet", "banks", "loans", "harm", "holdings", "withdrawals", "leverage", "hidden"),
    *("depositors", "clearing", "price", "losses", "creditors", "observed"),
)

_MOST_EDGES = 2_000
_MOST_MARKS = 60
_MOST_MARKETS = 6
_DIGITS = np.frombuffer(b"0123456789abcdefghijklmnopqrstuvwxyz", np.uint8)
_COLUMNS = (
    *("withdrawals", "paid", "unpaid", "sold", "price", "assets", "equity", "franchise_value"),
    *("leverage", "lowest_threshold", "highest_threshold", "stage", "solvent", "settled"),
)

_SPREAD = " Outflows are spread evenly over their steps, only so that they can be watched."
_WITHIN_HTM = HIDDEN._replace(name="of which hidden loss")

Data = dict[str, Any]


def replay_data(
    record: Record,
    most_steps: int = MOST_STEPS,
    bank: str | None = None,
    *,
    charts: Collection[str] | None = None,
) -> Data:
    """The data of a run, with what these `charts` need, or else all that apply.

    It leaves out the steps in which next to nothing moves. Of a large system it shows the
    hardest-hit banks, and `bank`.
    """
    names = shown_banks(record, MOST_BANKS, bank)
    views = [BankView(record, name) for name in names]
    first, config = views[0], record.config
    charts = _charts_for(views) if charts is None else charts
    for chart in charts:
        require_known("charts", "chart", chart, CHARTS)
    steps = shown_steps(record, most_steps, names)
    places = np.searchsorted(first.steps, steps)
    marked = {mark.step for view in views for mark in view.marks}
    focus = names.index(bank or shown_banks(record, 1)[0])
    markets = views[focus].shown_markets(_MOST_MARKETS)
    who = f"the {len(config.banks):,} banks" if first.is_system else shorten(first.name, 60)
    time = StepScale(record)
    is_spread = any(event.kind == "outflow" and event.steps > 1 for event in config.events)
    return {
        "unit": shorten(printable(config.unit), 16),
        "question": printable(f"What happens to {who}{' in the model' * first.is_replay}?"),
        "headline": printable(
            replay_headline(first) if first.is_replay else headline(record.summary)
        ),
        "description": shorten(printable(config.description), 200) + _SPREAD * is_spread,
        "check": record.check,
        "verdict": verdict(record.summary),
        "charts": list(charts),
        "steps": steps,
        "sentences": [printable(said) for said in sentences(views[focus], steps)],
        **_labels(record, steps),
        "time": {
            "knots": time.knots.tolist(),
            "widths": _numbers(time.widths),
            "folds": time.folds,
        },
        "pace": _numbers(pace(record, steps, marked), 2),
        "bankCount": len(config.banks),
        "focus": focus,
        "banks": [_bank(view, steps, places, charts) for view in views],
        "markets": _markets(first, markets, places) if {"price", "holdings"} & {*charts} else None,
        "holdings": _holdings(views, markets) if "holdings" in charts else None,
        "loans": _loans(first, places) if "loans" in charts else None,
        "harm": _harm(first, names, steps) if "harm" in charts else None,
    }


def _charts_for(views: list[BankView]) -> list[str]:
    system = views[0].is_system
    failed = any(each.has_failed[-1] for each in views)
    if views[0].is_replay and not views[0].is_watched:
        return ["sheet", "withdrawals", "hidden", *["creditors"] * failed, "observed"]
    # What sales alone hide is shown on the balance sheet and the leverage, and needs no chart.
    hidden = any(each.hides_a_loss and (each.is_shocked or each.hidden_loss[0]) for each in views)
    several = len(views[0].record.config.curves) > 1
    watched = any(each.is_watched for each in views)
    applies = {"banks": system, "harm": system, "holdings": several, "hidden": hidden}
    applies |= {
        "loans": bool(views[0].record.config.interbank),
        "leverage": watched,
        "clearing": watched,
        "creditors": failed,
        "observed": any(each.observed for each in views),
    }
    return [chart for chart in CHARTS if applies.get(chart, True)]


def _bank(view: BankView, steps: list[int], places: np.ndarray, charts: Collection[str]) -> Data:
    books = at_steps(view.books, steps)
    shown = {name: books[name] for name in (*_COLUMNS, *(LOSSES if "losses" in charts else ()))}
    shown["hidden_loss"] = view.hidden_loss[places]
    if "leverage" in charts:
        shown["marked_leverage"] = view.marked_leverage[places]
        shown["leverage_if_paid"] = books["leverage_if_paid"]
    marks = sorted(view.marks, key=lambda mark: mark.is_event)[:_MOST_MARKS]
    data = {
        "id": view.name,
        "name": shorten(printable(view.name), 24),
        "label": shorten(printable(view.name), 16),
        "final": view.summary["final"],
        "afs": view.bank.afs if view.bank.htm and not view.is_system else None,
        "opening": sum(view.opening[name] for name in ASSETS),
        "uninsured": view.bank.uninsured,
        "isWatched": view.is_watched,
        "hidesLosses": view.hides_a_loss,
        "books": dict(zip(shown, _numbers(list(shown.values())), strict=True)),
        "states": view.states[places, view.index].tolist(),
        "observed": [
            row | {key: printable(row[key]) for key in ("when", "source")} for row in view.observed
        ],
        "marks": [
            {"step": mark.step, "label": printable(mark.label), "isEvent": mark.is_event}
            for mark in sorted(marks, key=view.marks.index)
        ],
    }
    parts: dict[str, Callable[[], Data]] = {
        "sheet": lambda: {"stacks": _stacks(books, shown["hidden_loss"] * view.hides_a_loss)},
        "withdrawals": lambda: _withdrawals(view, books),
        "clearing": lambda: _clearing(view, steps),
        "creditors": lambda: _creditors(view, places),
        "depositors": lambda: {"depositors": _depositors(view, steps)},
    }
    for chart in parts.keys() & charts:
        data |= parts[chart]()
    return dict(sorted(data.items()))


def _stacks(books: Columns, hidden: np.ndarray) -> list[list[Data]]:
    assets, claims = stacks(books)
    assets = split_block(assets, ASSETS["htm"][0], _WITHIN_HTM, hidden)
    claims = split_block(
        claims, CLAIMS["uninsured"][0], QUEUED, books["withdrawals"] * ~books["settled"]
    )
    return [_blocks(assets), _blocks(claims)]


def _withdrawals(view: BankView, books: Columns) -> Data:
    """Theory is about depositors who read the books, so it has no levels if nobody does."""
    levels = view.levels if view.is_watched else {}
    return {
        "levels": [{"level": level, "label": label} for level, label in levels.items()],
        "payments": _blocks(payment_sources(view, books)),
        "paidBeforeHtm": paid_before_htm(view) if view.is_replay else None,
    }


def _creditors(view: BankView, places: np.ndarray) -> Data:
    rows = [
        {
            "name": CREDITORS[kind].name,
            "parts": _blocks(stack),
            "lost": _numbers(stack[-1].amount, 6),
        }
        for kind, stack in creditor_stacks(view, places).items()
    ]
    estate = np.where(view.has_failed, view.resolution.estate, np.nan)[places]
    return {"creditors": rows, "estate": _numbers(estate, 6), "recovery": view.bank.loan_recovery}


def _blocks(stack: list[Block]) -> list[Data]:
    """Those that are ever more than rounding."""
    tallest = max(np.max(block.amount) for block in stack)
    return [
        {
            "name": block.name,
            "fill": block.colour,
            "ink": ink_on(block.colour),
            "hatch": block.hatch,
            "isPart": block.name == _WITHIN_HTM.name,
            "amounts": amounts,
        }
        for block, amounts in zip(stack, _numbers([b.amount for b in stack], 6), strict=True)
        if max(amounts) > 1e-9 * tallest
    ]


def _labels(record: Record, steps: list[int]) -> Data:
    """The labels of events, such as dates: by step, and as periods of steps that share one."""
    labelled = {step: shorten(printable(label)) for step, label in step_labels(record).items()}
    periods = []
    reached = sorted(step for step in labelled if step <= steps[-1])
    for label, same in groupby(reached, labelled.get):
        within = list(same)
        periods.append({"label": label, "first": within[0], "last": within[-1]})
    labels = [labelled.get(step) for step in steps]
    is_dated = 2 * sum(map(bool, labels)) >= len(steps)
    return {"labels": labels, "periods": periods, "isDated": is_dated}


def _clearing(view: BankView, steps: list[int]) -> Data:
    clearing = view.clearing
    phases = [clearing.phase(step) for step in steps]
    diagrams = {}
    for phase, step in dict(zip(phases, steps, strict=True)).items():
        diagram = clearing.diagram(step)
        diagrams[phase] = {
            "curve": _numbers([diagram.withdrawals, diagram.wanted], 4),
            "jump": diagram.jump,
            "stable": diagram.stable,
            "tipping": diagram.tipping,
            "note": diagram.note,
        }
    return {"wanted": _numbers(clearing.wanted(steps), 4), "phases": phases, "diagrams": diagrams}


def _depositors(view: BankView, steps: list[int]) -> Data | None:
    people = depositor_states(view.record, view.name, steps)
    if people is None:
        return None
    edges = network_edges(view.record, view.name)
    return {
        "states": _digits(people.states),
        "gone": _digits(_thirty_fifths(people.gone)),
        "waiting": _digits(_thirty_fifths(people.waiting)),
        "headcounts": people.headcounts.tolist(),
        "counts": people.counts.tolist(),
        "sizes": _numbers(people.deposits / (people.deposits.mean() or 1), 2),
        "places": _numbers(network_layout(len(people.counts), edges), 3) if len(edges) else None,
        "edges": edges[:: max(math.ceil(len(edges) / _MOST_EDGES), 1)].tolist(),
    }


def _thirty_fifths(shares: np.ndarray) -> np.ndarray:
    """Anything more than rounding shows as something."""
    return np.maximum(np.rint(35 * shares.clip(0, 1)).astype(int), shares > 1e-6)


def _digits(table: np.ndarray) -> list[str]:
    """Each row as a string of base-36 digits, in which the last stands for all that follow it."""
    rows = (row.tobytes().decode() for row in _DIGITS[table])
    return [row.rstrip(row[-1]) + row[-1] for row in rows]


def _markets(view: BankView, shown: list[int], places: np.ndarray) -> list[Data]:
    names, prices = list(view.record.config.curves), actual_prices(view.record)
    markets: list[Data] = [
        {"name": shorten(printable(names[market]), 16)}
        | {key: _numbers(grid[places, market], 6) for key, grid in prices._asdict().items()}
        for market in shown
    ]
    if len(names) == 1:
        markets[0]["demand"] = _numbers(view.demand, 5)
    return markets


def _holdings(views: list[BankView], markets: list[int]) -> list[Any]:
    """Banks by markets: the securities held at the opening."""
    portfolios = views[0].record.config.portfolios()
    return _numbers(
        [
            [portfolios[each.index].get(k, 0) * (each.bank.afs + each.bank.htm) for k in markets]
            for each in views
        ],
        3,
    )


def _loans(view: BankView, places: np.ndarray) -> Data:
    def party(bank: int) -> Data:
        label = shorten(printable(view.names[bank]), 16)
        return {"label": label, "states": view.states[places, bank].tolist()}

    loans, count = shown_loans(view.record)
    shown = [
        {"borrower": party(loan.borrower), "lender": party(loan.lender)}
        | {"amount": loan.amount, "losses": _numbers(loan.losses[places], 6)}
        for loan in loans
    ]
    return {"shown": shown, "count": count}


def _harm(view: BankView, names: Sequence[str], steps: list[int]) -> list[Any]:
    """For each step, what each bank's sales and default have cost each other bank."""
    attribution, banks = Attribution(view.record), np.array([view.names.index(n) for n in names])
    losses = np.array([attribution.blame(step).among(banks) for step in steps])
    if view.record.config.interbank:
        loans = LoanBook(view.record)
        losses += [loans.among(banks, loans.losses(view.place(step))) for step in steps]
    settled = at_steps(view.books, steps)["settled"][:, None, None]
    return _numbers(losses * settled * (1 - np.eye(len(names))), 3)


def _numbers(values: Any, digits: int = 8) -> list[Any]:
    """Nested lists of numbers with this many digits, as short as JSON can write them."""
    array = np.asarray(values, float)
    finite = np.isfinite(array)
    array = np.where(finite, array, 0.0)
    scale = 10.0 ** (digits - 1 - np.floor(np.log10(np.abs(array) + (array == 0)))).clip(0, 22)
    rounded = np.rint(array * scale) / scale
    numbers = rounded.astype(object)
    whole = (rounded == np.rint(rounded)) & (np.abs(rounded) < 1e15)
    numbers[whole] = rounded[whole].astype(np.int64)
    numbers[~finite] = None
    return numbers.tolist()
