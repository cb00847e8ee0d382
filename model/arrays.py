"""Every formula in this package takes floats or NumPy arrays, and broadcasts."""

from collections.abc import Callable, Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeAlias, TypeVar, overload

import numpy as np

Real: TypeAlias = float | np.ndarray
"""A number, or an array of them."""
Truth: TypeAlias = bool | np.bool_ | np.ndarray
"""A truth value, or an array of them."""
Amounts = TypeVar("Amounts", float, np.ndarray)
"""For a record that holds either numbers throughout, or arrays throughout."""

Record = TypeVar("Record", bound=Any)


def map_fields(function: Callable[[np.ndarray], Real], record: Record) -> Record:
    """Apply a function to each array in a dataclass, and in the dataclasses that it holds."""
    changed = {}
    for field in fields(record):
        value = getattr(record, field.name)
        if isinstance(value, np.ndarray) and value.ndim:
            changed[field.name] = function(value)
        elif is_dataclass(value):
            changed[field.name] = map_fields(function, value)
    return replace(record, **changed) if changed else record


def flattened(record: Record, shape: tuple[int, ...]) -> Record:
    """Broadcast each array of a dataclass to this shape, and lay it out in one row."""
    return map_fields(lambda array: np.broadcast_to(array, shape).ravel(), record)


def stack(records: Sequence[Record]) -> Record:
    """Turn several banks, or several price curves, into one whose fields are arrays.

    Args:
        records: dataclasses of one kind, such as `BalanceSheet`, that hold numbers.

    Returns:
        One of that kind, with a value for each record in every field.
    """
    names = [field.name for field in fields(records[0])]
    columns = {name: np.array([getattr(r, name) for r in records], float) for name in names}
    return replace(records[0], **columns)


def take(record: Record, index: Any) -> Record:
    """Index each array of a dataclass. A single index gives plain Python numbers."""
    return map_fields(lambda array: plain(array[index]), record)


@overload
def plain(value: bool | np.bool_) -> bool: ...
@overload
def plain(value: int) -> int: ...
@overload
def plain(value: float) -> float: ...
@overload
def plain(value: np.ndarray) -> np.ndarray: ...
def plain(value: Real | Truth) -> Real | Truth:
    """A NumPy scalar as a Python one; an array as it is."""
    return np.asarray(value).item() if np.ndim(value) == 0 else value


def clip(value: Real, low: Real, high: Real) -> np.ndarray:
    """`np.clip` without its overhead, which would dominate a small run."""
    return np.minimum(np.maximum(value, low), high)


def ratio(numerator: Real, denominator: Real, otherwise: Real = 0.0) -> np.ndarray:
    """A quotient, or `otherwise` where the denominator is zero."""
    zero = denominator == 0
    return np.where(zero, otherwise, numerator / (denominator + zero))


def least_where(holds: Callable[[Real], Truth], low: Real, high: Real, halvings: int = 53) -> Real:
    """Bisect for where a condition starts to hold, if it then holds for good. Else `high`."""
    high = plain(np.where(holds(low), low, high))
    for _ in range(halvings):
        middle = (low + high) / 2
        met = holds(middle)
        low, high = plain(np.where(met, low, middle)), plain(np.where(met, middle, high))
    return high
