"""Distributions of thresholds and account sizes."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from ..fields import Amount, FieldError, Number, Positive, Section


class Uniform(Section):
    """Every value between two ends is as likely as any other."""

    distribution: Literal["uniform"]
    """Chooses this distribution."""
    low: Positive
    """The smallest value."""
    high: Positive
    """The largest value."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.high < self.low:
            raise FieldError(("high",), f"{self.high:g} is below low, {self.low:g}. Swap them.")
        return self

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        return rng.uniform(self.low, self.high, count)


class Normal(Section):
    """A bell curve. A threshold of 1 or less, or a size of 0 or less, is drawn again."""

    distribution: Literal["normal"]
    """Chooses this distribution."""
    mean: Positive
    """The centre of the curve."""
    sd: Amount
    """The standard deviation."""

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        return rng.normal(self.mean, self.sd, count)


class Lognormal(Section):
    """Many small values and some large ones: the logarithm is normal."""

    distribution: Literal["lognormal"]
    """Chooses this distribution."""
    median: Positive = 1.0
    """Half of the values are above this."""
    sigma: Annotated[Number, Field(ge=0, le=10)]
    """The standard deviation of the logarithm."""

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        return rng.lognormal(np.log(self.median), self.sigma, count)


class Pareto(Section):
    """A few very large values, as the sizes of bank accounts have."""

    distribution: Literal["pareto"]
    """Chooses this distribution."""
    minimum: Positive = 1.0
    """The smallest value."""
    shape: Annotated[Number, Field(ge=0.2, le=1e6)]
    """The lower it is, the more the largest hold. At 1.16, a fifth hold about 80%."""

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        return self.minimum * (1 + rng.pareto(self.shape, count))


Distribution = Uniform | Normal | Lognormal | Pareto


def anchor(distribution: Distribution) -> tuple[str, float]:
    """The field that at least half of all draws reach, with its value."""
    fields = vars(distribution)
    name = next(name for name in ("low", "mean", "median", "minimum") if name in fields)
    return name, fields[name]


def draw_above(
    distribution: Distribution, floor: float, rng: np.random.Generator, count: int
) -> np.ndarray:
    """Draw, and draw again for any value not above a `floor` that lies below the anchor."""
    values = distribution.draw(rng, count)
    while (low := values <= floor).any():
        values[low] = distribution.draw(rng, int(low.sum()))
    return values


def _form(value: Any) -> Any:
    if isinstance(value, list | tuple | range) or hasattr(value, "__array__"):
        return "list"
    return (
        value.get("distribution")
        if isinstance(value, dict)
        else getattr(value, "distribution", None)
    )


Values = Annotated[
    Annotated[Uniform, Tag("uniform")]
    | Annotated[Normal, Tag("normal")]
    | Annotated[Lognormal, Tag("lognormal")]
    | Annotated[Pareto, Tag("pareto")]
    | Annotated[list[Positive], Field(min_length=1), Tag("list")],
    Discriminator(
        _form,
        custom_error_type="values",
        custom_error_message=(
            "Give a list such as [7, 8, 9], or a distribution (uniform, normal, lognormal or "
            "pareto) such as {distribution: uniform, low: 7, high: 9}."
        ),
    ),
]
"""A number for each depositor: listed, or drawn."""
