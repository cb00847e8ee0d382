"""The bank of a game: a config's, resized so that each seat holds the same round sum."""

from collections.abc import Collection
from typing import Any, NamedTuple

from ....model.impact import Exponential, Impact, Linear, Tabulated
from ....model.resolution import Claims, waterfall
from ...config import Config, load_config
from ...config.banks import SHEET_KEYS
from ...engine.books import Books
from ...errors import InputError

DEPOSIT = 100.0
OUTSIDE = 0.2
"""The share of uninsured deposits that a firm holds. It stays, unless the lecturer withdraws it."""
LOANS_FETCH = 0.5
"""What a failed bank's nonmarketable assets raise, as a share of their book value."""

_AMOUNTS = ("cash", "afs", "htm", "hidden_loss", "nonmarketable", "insured", "uninsured")


def require_playable(config: Config, source: str) -> None:
    if len(config.banks) > 1:
        raise InputError(
            f"{source}: banks: a class plays at one bank, and this has {len(config.banks):,}. "
            "Keep one, or leave CONFIG out."
        )
    if not config.banks[0].uninsured:
        raise InputError(
            f"{source}: banks.0.uninsured: is 0, so the class has nothing to withdraw. Raise it."
        )
    config.curve_of(0)  # refuses a price function whose code is missing


def resized(config: Config, deposits: Collection[float]) -> Config:
    """The same books and prices in dollars, with the firm first in the queue and then the seats.

    The class takes the place of the config's depositors, and the lecturer that of its events.
    A rule for the bank is left out too, since its amounts could not be resized.
    """
    [bank] = config.banks
    uninsured = sum(deposits) / (1 - OUTSIDE)
    factor = uninsured / bank.uninsured
    sheet = bank.model_dump(include={"name", *SHEET_KEYS})
    sheet |= {name: _tidy(factor * sheet[name]) for name in _AMOUNTS}
    sheet["depositors"] = {"sizes": [OUTSIDE * uninsured, *deposits]}
    market = _deepened(config.curve_of(0), factor)
    return load_config({"name": config.name, "unit": "USD", "market": market, "banks": [sheet]})


class Liquidation(NamedTuple):
    """What a bank would raise if it were closed now, and what it owes."""

    cash: float
    bonds: float
    """The unsold securities, sold down the rest of the price curve."""
    loans: float
    claims: Claims

    @property
    def owed(self) -> float:
        return float(sum(self.claims))

    @property
    def raised(self) -> float:
        return self.cash + self.bonds + self.loans

    @property
    def recovery(self) -> float:
        """What is paid for each dollar owed. In the game, all claims rank equally."""
        lost = float(sum(waterfall(self.raised, self.claims, "equal")))
        return 1 - lost / self.owed if lost else 1.0


def liquidation(config: Config, books: Books) -> Liquidation:
    sheet, curve = config.banks[0].balance_sheet(), config.curve_of(0)
    bonds = float(curve.proceeds(sheet.saleable) - curve.proceeds(books.sold))
    claims = Claims(insured=books.insured, uninsured=books.uninsured + books.unpaid)
    return Liquidation(books.cash, bonds, LOANS_FETCH * books.nonmarketable, claims)


def _deepened(curve: Impact, factor: float) -> dict[str, Any]:
    """A `market` section in which `factor` times the sale moves the price as far."""
    if isinstance(curve, Tabulated):
        return {"impact": "table", "table": [(factor * at, price) for at, price in curve.points]}
    assert isinstance(curve, Linear | Exponential)
    impact = "linear" if isinstance(curve, Linear) else "exponential"
    return {"impact": impact, "price": curve.price, "slope": curve.slope / factor}


def _tidy(value: float) -> float:
    return float(f"{value:.14g}")
