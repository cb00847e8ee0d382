"""The colours and words that every view shares. Stage colours are the paper's."""

from typing import Any, NamedTuple

STAGE_COLOURS = {1: "#009600", 2: "#ffcc00", 3: "#ff0000", 4: "#000000"}
INSOLVENT_COLOUR = "#8c8c8c"
"""For a bank that is liquid but insolvent."""
STAGE_NAMES = {1: "no sales", 2: "AfS sold", 3: "HtM re-marked", 4: "illiquid"}

INK = "#1f2933"
MUTED = "#5f6b76"
FAINT = "#e4e7eb"
TRACK = "#f1f3f5"
"""The empty part of a bar."""
BLUE = "#1f5fa8"
SERIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#000000")
"""Okabe and Ito's colours, which stay apart for colour-blind readers, with purple for yellow."""

ASSETS = {
    "cash": ("Cash", "#8fbd8f"),
    "afs": ("AfS", "#7fa6d9"),
    "htm": ("HtM", "#9cdeff"),
    "nonmarketable": ("Nonmarketable", "#f7a79f"),
}
CLAIMS = {
    "insured": ("Insured", "#ff9d73"),
    "borrowed": ("Central bank", "#b9a7d6"),
    "uninsured": ("Uninsured", "#c2b280"),
    "unpaid": ("Unpaid", "#595959"),
    "equity": ("Equity", "#fad6a5"),
}
LOSSES = {
    "loss_sales": ("Sales", "#0072b2"),
    "loss_markdown": ("Markdown", "#56b4e9"),
    "loss_remarking": ("Re-marking", "#cc79a7"),
    "loss_deadweight": ("Dead-weight", "#6a3d9a"),
}
"""Each of these three maps a column of the books to its label and colour."""


class State(NamedTuple):
    """How a state of a bank or of money looks. With a pattern, colour is not the only cue."""

    name: str
    colour: str
    hatch: str


STATES = (
    State("unsettled", "#d5dae0", ""),
    State(STAGE_NAMES[1], STAGE_COLOURS[1], ""),
    State(STAGE_NAMES[2], STAGE_COLOURS[2], ".."),
    State(STAGE_NAMES[3], STAGE_COLOURS[3], "//"),
    State(STAGE_NAMES[4], STAGE_COLOURS[4], ""),
    State("insolvent", INSOLVENT_COLOUR, "xx"),
)


def state_index(stage: Any, solvent: Any) -> Any:
    """The place in STATES of an outcome, or of arrays of them. Illiquid outranks insolvent."""
    return stage + (5 - stage) * (1 - solvent) * (stage != 4)


def state_name(stage: int, solvent: bool) -> str:
    return STAGE_NAMES[stage] + ("" if solvent else ", insolvent")


def theory_label(name: str, eventful: bool) -> str:
    """The static solutions are those of the opening books, which matters once there are events."""
    return f"{name} before events" if eventful else name


def ink_on(colour: str) -> str:
    """A colour for writing on one given as #rrggbb."""
    red, green, blue = bytes.fromhex(colour[1:])
    return INK if 0.3 * red + 0.59 * green + 0.11 * blue > 128 else "white"
