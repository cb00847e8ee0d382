"""The `market` and `markets` sections: price curves, and how sales are settled."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ...model.impact import Exponential, Impact, Linear, Tabulated, tabulate
from ..errors import InputError
from ..fields import Amount, FieldError, Fraction, Number, Ratio, Section
from .parameters import Code, arguments
from .rule_files import explain, own_code
from .rules import RuleConfig

MAX_MARKETS = 200
MAX_TABLE_POINTS = 500


class CurveConfig(Section):
    impact: Literal["linear", "exponential", "table", "function"] = "linear"
    """The shape of the curve. With γ sold, a `linear` price is `price` × (1 − `slope` × γ), and an
    `exponential` one is `price` × exp(−`slope` × γ). The other two use the key of the same name."""
    price: Fraction = 1.0
    """The price before any sale, for a security with a book value of 1. It also multiplies the
    prices of a table or a function."""
    slope: Ratio = 0.0
    """The share of the price that is lost for each unit of money sold, so it changes with the unit.
    The price must stay above zero until all securities are sold."""
    table: Annotated[list[tuple[Amount, Fraction]], Field(max_length=MAX_TABLE_POINTS)] | None = (
        None
    )
    """`[sold, price]` pairs that are joined by straight lines. They run from 0 to at least all
    securities, and prices never rise. For a `function` they are filled in, so that a saved run
    opens without the code."""
    function: RuleConfig | None = None
    """The name of a price function of your own, with its parameters."""
    duration: Annotated[Number, Field(ge=0, le=100)] | None = None
    """How sensitive the price is to interest rates, in years. A `rate_shock` needs it."""

    @model_validator(mode="after")
    def _one_curve(self) -> Self:
        if (self.impact == "function") != (self.function is not None):
            unused = "is not used. Set impact: function, or remove it."
            missing = "is missing. Name a function that --rules FILE defines."
            raise FieldError(("function",), unused if self.function else missing)
        if self.impact in {"linear", "exponential"}:
            if self.table is not None:
                raise FieldError(("table",), "is not used. Set impact: table, or remove it.")
            return self
        if self.impact == "table" and not self.table:
            example = "table: [[0, 1.0], [50, 0.98], [150, 0.9]]"
            raise FieldError(("table",), f"is missing. List [sold, price] pairs, as in {example}.")
        if self.slope:
            raise FieldError(("slope",), f"is not used with impact: {self.impact}. Remove it.")
        try:
            _ = self.table and self.curve()
        except ValueError as error:
            raise FieldError(("table",), f"{error}.") from None
        return self

    def curve(self) -> Impact:
        """The price curve. A table's or a function's prices are multiplied by `price`."""
        if self.table:
            return Tabulated([(sold, self.price * price) for sold, price in self.table])
        if self.function:
            raise InputError(f"The code of '{self.function.name}' is missing. Add --rules FILE.")
        kind = Linear if self.impact == "linear" else Exponential
        return kind(price=self.price, slope=self.slope)

    def tabulated(self, code: Code, securities: float) -> Self:
        """This section with its table made from the function's `code`."""
        assert self.function
        given, name = arguments(code, self.function.parameters), self.function.name

        def price(sold: float) -> float:
            with own_code():
                found = code(sold, **given)
            if not 0 < float(found) <= 1:
                raise ValueError(f"it gives {found:g} at {sold:g}, but prices lie in (0, 1]")
            return float(found)

        try:
            table = tabulate(price, securities or 1.0, MAX_TABLE_POINTS)
        except Exception as error:
            cause = explain(error) or error
            raise FieldError(("function",), f"{name} is no price curve: {cause}") from None
        return self.model_copy(update={"table": list(table.points)})

    def require_depth(self, securities: float) -> None:
        """Refuse a curve that cannot take this many securities."""
        if self.impact == "table" and self.table and self.table[-1][0] < securities * (1 - 1e-12):
            message = f"ends at {self.table[-1][0]:g}, but {securities:g} could be sold. Extend it."
            raise FieldError(("table",), message)
        # An exponential price never reaches zero, but past e⁻²⁰ it is lost in rounding.
        steepest = 20 if self.impact == "exponential" else 1
        if self.slope * securities >= steepest:
            raise FieldError(
                ("slope",),
                f"{self.slope:g} drives the price to zero before all {securities:g} of the "
                f"securities are sold. Use less than {steepest / securities:.4g}. "
                "The slope is per unit of money, so it changes with the unit.",
            )


class MarketConfig(CurveConfig):
    settlement: Literal["pooled", "order_book"] = "pooled"
    """Among several banks, `pooled` sales all raise the average price of the whole run. In an
    `order_book` each sale keeps the price of its own step, so early sellers do better."""


def blend(curves: Sequence[Impact], portfolio: Mapping[int, float], securities: float) -> Impact:
    """The one curve along which a portfolio sells if nobody else does: Σ π·f(π·γ)."""
    held = [(curves[market], share) for market, share in portfolio.items()]
    if len(held) == 1:
        return held[0][0]

    def price(sold: float) -> float:
        return float(sum(share * curve.price_after(share * sold) for curve, share in held))

    most, opening = securities or 1.0, min(price(0.0), 1.0)
    lines = [(curve, share) for curve, share in held if isinstance(curve, Linear)]
    if len(lines) == len(held):
        fall = sum(share * share * line.price * line.slope for line, share in lines)
        return Linear(price=opening, slope=fall / opening)
    return tabulate(lambda sold: min(price(sold), opening), most, MAX_TABLE_POINTS)
