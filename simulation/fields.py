"""The kinds of value that a config may hold."""

from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints

MAX_STEPS = 1_000_000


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


def _no_booleans(value: Any) -> Any:
    return str(value).lower() if isinstance(value, bool) else value


def _whole(value: Any) -> Any:
    """Let 1e6 be a count."""
    try:
        return float(value) if isinstance(value, str) and "e" in value.lower() else value
    except ValueError:
        return value


Number = Annotated[float, BeforeValidator(_no_booleans)]
Whole = Annotated[int, BeforeValidator(_whole), BeforeValidator(_no_booleans)]
Amount = Annotated[Number, Field(ge=0, le=1e21)]
Positive = Annotated[Number, Field(gt=0, le=1e21)]
Share = Annotated[Number, Field(ge=0, le=1)]
Fraction = Annotated[Number, Field(gt=0, le=1)]
Threshold = Annotated[Number, Field(gt=1, le=1e6)]
Steps = Annotated[Whole, Field(ge=1, le=MAX_STEPS)]
Name = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=200, pattern=r"^[^\x00]*$"),
]
