"""Numeric options, read as a config's numbers are: 40%, 5bp, 10k or 1,250.5."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from inspect import signature
from typing import Any, get_args

import typer

from ..amounts import may_be_two_counts, read_count, read_money, read_number
from ..errors import InputError


def billions(text: str) -> float:
    """The `parser` of an option that is money in USD bn, so that 500m is 0.5."""
    return _read(text, partial(read_money, unit="USD bn"))


def with_written_numbers(command: Callable[..., None]) -> Callable[..., None]:
    """Give a parser to each of a command's options that is a float or an integer, and has none."""
    stated = signature(command, eval_str=True)
    for parameter in stated.parameters.values():
        kind, option = (*get_args(parameter.annotation), None, None)[:2]
        if isinstance(option, typer.models.OptionInfo) and option.parser is None:
            if kind in {float, float | None}:
                option.parser = _number
            elif kind in {int, int | None}:
                option.parser = _whole_number(option.min, option.max)
    # Typer would evaluate annotations that are text anew, and so get options with no parser.
    command.__annotations__ = {name: each.annotation for name, each in stated.parameters.items()}
    vars(command)["__signature__"] = stated
    return command


def _number(text: str) -> float:
    return _read(text, read_number)


def _whole_number(least: Any, most: Any) -> Callable[[str], int]:
    def whole(text: str) -> int:
        value = int(text) if str(text).isdecimal() else _read(text, read_count)
        if value % 1 != 0:
            raise typer.BadParameter(f"{text} is not a whole number.")
        if least is not None and value < least:
            raise typer.BadParameter(f"{text} is out of range. Use at least {least:,}.")
        if most is not None and value > most:
            raise typer.BadParameter(f"{text} is out of range. Use at most {most:,}.")
        return int(value)

    return whole


def _read(text: str, read: Callable[[str], float]) -> float:
    with suppress(ValueError):
        if not may_be_two_counts(text):
            return float(text)
    try:
        return read(text)
    except InputError as error:
        raise typer.BadParameter(str(error)) from None
