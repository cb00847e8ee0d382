"""A run's books as plain arrays. Going through pandas for each would cost more than the run."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..results.record import Record

Columns = dict[str, np.ndarray]


def place_of(record: Record, bank: str) -> int:
    return [each.name for each in record.config.banks].index(bank)


def places_of(record: Record, banks: Sequence[str]) -> list[int]:
    places = {each.name: place for place, each in enumerate(record.config.banks)}
    return [places[bank] for bank in banks]


def columns_of(record: Record, index: int) -> Columns:
    """One bank's books over the recorded steps."""
    return {name: grid[:, index] for name, grid in record.grids.items()}


def at_steps(columns: Columns, steps: Sequence[int]) -> Columns:
    places = np.searchsorted(columns["step"], steps)
    return {name: column[places] for name, column in columns.items()}


def as_rows(columns: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Columns, which are arrays or lists, as rows of plain Python values."""
    lists = (each.tolist() if isinstance(each, np.ndarray) else each for each in columns.values())
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]
