"""What a figure calls a config key or a column of the results."""

from ...config import Config
from ...config.overrides import item_at
from ...text import shorten
from .columns import AMOUNTS

_MONEY = {
    *("cash", "afs", "htm", "hidden_loss", "nonmarketable", "insured", "uninsured"),
    *("amount", "limit", *AMOUNTS),
}
_KEYS = {
    "afs": "securities available for sale",
    "htm": "securities held to maturity",
    "nonmarketable": "loans and other assets",
    "insured": "insured funding",
    "uninsured": "uninsured deposits",
    "max_leverage": "leverage that depositors accept",
    "htm_recovery": "share of HtM that survives re-marking",
    "franchise": "franchise value",
    "depositors.count": "number of depositors",
    "depositors.awake": "share of depositors who watch",
    "depositors.network.wake_share": "share of neighbours needed to wake",
    "slope": "price impact",
    "impact": "price curve",
    "price": "opening price",
    "max_steps": "limit on steps",
}
_PARTS = {"depositors": "depositors'", "sd": "standard deviation"}
_SILENT = {"rule", "function", "run", "*"}
_COLUMNS = {
    "fails": "probability of failure",
    "solvent": "probability of solvency",
    "sold": "securities sold",
    "paid": "withdrawals paid",
    "secured_loss": "secured lenders' loss",
    "insured_loss": "insurance fund's loss",
    "uninsured_loss": "uninsured depositors' loss",
    "unsecured_loss": "other creditors' loss",
    "loss_interbank": "loss on loans to banks",
    "steps": "length of the run in steps",
    "cash_gone": "step at which cash is gone",
    "htm_remarked": "step at which HtM is re-marked",
    "insolvent": "step of insolvency",
    "illiquid": "step of illiquidity",
}


def key_words(key: str, config: Config) -> str:
    """As in "Depositors' noise" for banks.0.depositors.rule.noise, or "Cash at Birch (USD bn)"."""
    top, *parts = key.split(".")
    whose = ""
    if top in {"banks", "markets", "events"} and len(parts) > 1:
        item, *parts = parts
        found = item_at(config, (top, int(item) if item.isdecimal() else item))
        if top == "events":
            kind = getattr(found, "kind", "event")
            alike = sum(event.kind == kind for event in config.events) > 1
            parts, whose = [kind, *parts], f", event {item}" * alike
        elif item != "*" and len(getattr(config, top) or ()) > 1:
            whose = f" {'at' if top == 'banks' else 'of'} {getattr(found, 'name', item)}"
    elif top != "market" or not parts:
        parts = [top, *parts]
    if parts[-2:] in (["rule", "name"], ["function", "name"]):
        parts.pop()
    spoken = [_PARTS.get(part, part) for part in parts[:-1] if part not in _SILENT]
    words = _KEYS.get(".".join(parts)) or " ".join([*spoken, _PARTS.get(parts[-1], parts[-1])])
    is_money = parts[-1] in _MONEY and not {"rule", "function"} & {*parts}
    return _sentence(words.replace("_", " ") + whose, config.unit * is_money)


def column_words(column: str, unit: str, *, yes_or_no: bool) -> str:
    plain = f"{'probability of ' * yes_or_no}{column.replace('_', ' ')}"
    amount = column.removeprefix("minimal_").removeprefix("maximal_") in AMOUNTS
    return _sentence(_COLUMNS.get(column, plain), unit * amount)


def _sentence(words: str, unit: str) -> str:
    return shorten(words[:1].upper() + words[1:], 60) + f" ({shorten(unit, 16)})" * bool(unit)
