"""The one palette of figures and pages, and the names that go with it.

A colour is named for what it means, and is used for nothing else. Those for lines and text have a
contrast with white of at least 4.5 to 1 (WCAG AA). The stage colours are the paper's.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

STAGE_COLOURS = {1: "#009600", 2: "#ffcc00", 3: "#ff0000", 4: "#000000"}
INSOLVENT_COLOUR = "#8c8c8c"
"""For a bank that is liquid but insolvent."""
STAGE_NAMES = {1: "no sales", 2: "AfS sold", 3: "HtM re-marked", 4: "illiquid"}

INK = "#1f2933"
MUTED = "#5f6b76"
BORDER = "#c3c9cf"
"""Borders and dividing lines."""
FAINT = "#e4e7eb"
TRACK = "#f1f3f5"
"""The empty part of a bar."""

RUN = "#1f5fa8"
"""What the model gives."""
OBSERVED = "#c2410c"
"""What really happened."""
WAITING = "#8a5a00"
"""Requests that are not yet settled. Its fill is QUEUED."""
AT_MARKET = "#a8327f"
"""Equity or leverage with the HtM book at its market value. Its fill is HIDDEN."""
CLIFF = "#c80000"
"""The point at which the AfS book is gone and the HtM book is re-marked."""
SERIES = ("#0072b2", "#7a4a21", "#009e73", "#6a3d9a", "#8f8a00", "#2f9bd6", "#5f6b76", "#000000")
"""These only tell markets, or runs, from one another. Dashes or markers always go with them."""

ASSETS = {
    "cash": ("Cash", "#8fbd8f"),
    "afs": ("AfS", "#7fa6d9"),
    "htm": ("HtM", "#9cdeff"),
    "nonmarketable": ("Loans etc.", "#f7a79f"),
}
CLAIMS = {
    "insured": ("Insured", "#ff9d73"),
    "borrowed": ("Borrowed", "#b9a7d6"),
    "uninsured": ("Uninsured", "#c2b280"),
    "unpaid": ("Unpaid", "#595959"),
    "equity": ("Equity", "#fad6a5"),
}
"""Each of these two maps a column of the books to its label and colour."""


class Fill(NamedTuple):
    """How an area looks, and its name in a legend. With a hatch, colour is not the only cue."""

    name: str
    colour: str
    hatch: str


LOSSES = {
    "loss_sales": Fill("Sales", "#0072b2", ""),
    "loss_markdown": Fill("Markdown", "#56b4e9", ".."),
    "loss_remarking": Fill("Re-marking", "#cc79a7", "//"),
    "loss_deadweight": Fill("Dead-weight", "#6a3d9a", "\\\\"),
    "loss_loans": Fill("Bad loans", "#d55e00", "xx"),
    "loss_interbank": Fill("Loans to banks", "#e69f00", ""),
}
"""The causes of lost equity, by their columns in the books."""

CREDITORS = {
    "uninsured": Fill("Uninsured depositors", CLAIMS["uninsured"][1], ""),
    "insured": Fill("Insurance fund", CLAIMS["insured"][1], ".."),
    "unsecured": Fill("Other creditors", "#6b7f99", "//"),
    "secured": Fill("Secured lenders", CLAIMS["borrowed"][1], "\\\\"),
}
"""Who bears the loss on each kind of claim on a failed bank."""
CREDITORS_BY_COLUMN = {f"{kind}_loss": look for kind, look in CREDITORS.items()}

HELP = {"borrowed": "Lent on credit lines", "injected": "New capital"}
"""What a policy puts into banks, by its columns in the books. It counts as nobody's loss."""
FAILURES = {
    True: Fill("Would fail alone too", "#595959", ""),
    False: Fill("Only through contagion", "#0f766e", "//"),
    "unknown": Fill("Alone, not known", BORDER, ".."),
}
"""Failed banks, by whether they fail if the other banks do not exist."""

PAID = Fill("Paid", "#b9cfe8", "")
QUEUED = Fill("In the queue", "#f0b54a", "..")
UNPAID = Fill(*CLAIMS["unpaid"], "//")
COVERED = Fill("Covered by the estate", "#8fbd8f", "")
LOST = Fill("Lost", "#a61b1b", "xx")
HIDDEN = Fill("Hidden loss", "#e9b7d5", "\\\\")
PLEDGED = Fill("Pledged loans", ASSETS["nonmarketable"][1], "..")

DEPOSITOR_STATES = {
    "asleep": Fill("Not watching", "#d9d9d9", ""),
    "insured": Fill("Insured", CLAIMS["insured"][1], ""),
    "content": Fill("Content", "#8fbd8f", ""),
    "worried": Fill("Worried", "#f7e3a1", "\\\\"),
    "withdrawing": Fill("Withdrawing", QUEUED.colour, QUEUED.hatch),
    "out": Fill("Out", RUN, ""),
    "unpaid": UNPAID,
    "stuck": Fill("Cannot withdraw", "#a9a2c4", "xx"),
}
"""A depositor's state is numbered by its place here."""

STATES = (
    Fill("unsettled", "#d5dae0", ""),
    Fill(STAGE_NAMES[1], STAGE_COLOURS[1], ""),
    Fill(STAGE_NAMES[2], STAGE_COLOURS[2], ".."),
    Fill(STAGE_NAMES[3], STAGE_COLOURS[3], "//"),
    Fill(STAGE_NAMES[4], STAGE_COLOURS[4], ""),
    Fill("insolvent", INSOLVENT_COLOUR, "xx"),
    Fill("closed", "#4a3b78", "\\\\"),
)
CLOSED = len(STATES) - 1
"""Its place in STATES. A run's outcome is never this, but the way in which the bank failed."""


def state_index(stage: Any, solvent: Any) -> Any:
    """The place in STATES of an outcome, or of arrays of them. Illiquid outranks insolvent."""
    return stage + (5 - stage) * (1 - solvent) * (stage != 4)


def state_name(stage: int, solvent: bool) -> str:
    return STAGE_NAMES[stage] + ("" if solvent else ", insolvent")


def failures(outcome: Mapping[str, Any]) -> list[str]:
    """The ways in which a bank has failed: "illiquid", "insolvent", both or neither."""
    return ["illiquid"] * (outcome["stage"] == 4) + ["insolvent"] * (not outcome["solvent"])


def theory_label(name: str, eventful: bool) -> str:
    """The static solutions are those of the opening books, which matters once there are events."""
    return f"{name} before events" if eventful else name


def ink_on(colour: str) -> str:
    """A colour for text that can be read on this one, given as #rrggbb."""
    return next(ink for ink in (INK, "#ffffff", "#000000") if contrast(ink, colour) >= 4.5)


def contrast(first: str, second: str) -> float:
    """WCAG's contrast ratio of two colours, from 1 to 21."""
    darker, lighter = sorted(map(_luminance, (first, second)))
    return (lighter + 0.05) / (darker + 0.05)


def _luminance(colour: str) -> float:
    levels = (byte / 255 for byte in bytes.fromhex(colour[1:]))
    red, green, blue = (v / 12.92 if v <= 0.04045 else ((v + 0.055) / 1.055) ** 2.4 for v in levels)
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue
