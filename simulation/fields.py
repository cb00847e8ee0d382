"""The kinds of value that a config may hold."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints

from .amounts import may_be_two_counts, read_count, read_money, read_number

MAX_STEPS = 1_000_000

_UNIT = ContextVar("unit", default="")


class Section(BaseModel):
    """A part of a config: immutable, and strict about its keys."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )


class FieldError(ValueError):
    """A fault found by comparing fields, with the path from the section to the one to change."""

    def __init__(self, path: tuple[str | int, ...], message: str) -> None:
        super().__init__(message)
        self.path = path


@contextmanager
def money_in(unit: str) -> Iterator[None]:
    """While a config is checked, read amounts such as 800m in its unit, such as "USD bn"."""
    token = _UNIT.set(unit)
    try:
        yield
    finally:
        _UNIT.reset(token)


def _written(read: Callable[[str], float]) -> BeforeValidator:
    """Read text that is more than plain digits. Pydantic reads the rest, and checks the result."""

    def validate(value: Any) -> Any:
        if isinstance(value, bool):
            return str(value).lower()
        if not isinstance(value, str):
            return value
        try:
            number = float(value)
        except ValueError:
            return read(value)
        if may_be_two_counts(value):
            return read(value)
        return number if "e" in value.lower() else value  # so that 1e6 can be a count

    return BeforeValidator(validate)


_MONEY = _written(lambda text: read_money(text, _UNIT.get()))

Number = Annotated[float, _written(read_number)]
"""It may be written as 90% or 100bp."""
Multiple = Annotated[float, _written(partial(read_number, shares=False))]
"""Leverage, or a change in it, where 10% could only be misread."""
Whole = Annotated[int, _written(read_count)]
Amount = Annotated[float, _MONEY, Field(ge=0, le=1e21)]
"""Money. It may be written as 1.2bn, in a config that has a unit."""
Positive = Annotated[float, _MONEY, Field(gt=0, le=1e21)]
Ratio = Annotated[Number, Field(ge=0, le=1e21)]
Share = Annotated[Number, Field(ge=0, le=1)]
Fraction = Annotated[Number, Field(gt=0, le=1)]
Threshold = Annotated[Multiple, Field(gt=1, le=1e6)]
Steps = Annotated[Whole, Field(ge=1, le=MAX_STEPS)]
Name = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=200, pattern=r"^[^\x00]*$"),
]
