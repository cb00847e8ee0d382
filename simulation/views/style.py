"""The colours and words that every view shares. Stage colours are the paper's."""

STAGE_COLOURS = {1: "#009600", 2: "#ffcc00", 3: "#ff0000", 4: "#000000"}
INSOLVENT_COLOUR = "#8c8c8c"
"""For a bank that is liquid but insolvent."""
STAGE_NAMES = {1: "no sales", 2: "AfS sold", 3: "HtM re-marked", 4: "illiquid"}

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
    "loss_sales": ("Loss on sales", "#0072b2"),
    "loss_markdown": ("Markdown", "#56b4e9"),
    "loss_remarking": ("Re-marking", "#cc79a7"),
    "loss_deadweight": ("Dead-weight loss", "#6a3d9a"),
}
"""Each of these three maps a column of the books to its label and colour."""

MILESTONES = {
    "cash_gone": "cash gone",
    "htm_remarked": "HtM re-marked",
    "insolvent": "insolvent",
    "illiquid": "illiquid",
}
EVENT_NAMES = {
    "rumour": "rumour",
    "price_shock": "price shock",
    "threshold_shift": "threshold shift",
    "recognition": "losses recognised",
    "guarantee": "guarantee",
    "injection": "new capital",
    "suspension": "suspension",
    "facility": "central-bank line",
}


def state_colour(stage: int, solvent: bool) -> str:
    return STAGE_COLOURS[stage] if solvent or stage == 4 else INSOLVENT_COLOUR


def state_name(stage: int, solvent: bool) -> str:
    return STAGE_NAMES[stage] + ("" if solvent else ", insolvent")
