"""The parameters of a rule or a price function: what its code declares, and what a config gives."""

import inspect
import json
import math
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from types import GenericAlias, NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

import numpy as np
from pydantic import BeforeValidator, ConfigDict, TypeAdapter, ValidationError

from ..amounts import read_number
from ..errors import suggest
from ..fields import FieldError, Whole
from .annotations import annotations_of, signature

Code = Callable[..., Any]
"""A subclass of Depositor or of Bank, or a function from the quantity sold to the price."""

_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,30})(\.[0-9]+)?(e[-+]?[0-9]+)?")
_LENIENT = ConfigDict(allow_inf_nan=False, coerce_numbers_to_str=True)
_AS_WRITTEN = BeforeValidator(lambda value: read_number(value) if isinstance(value, str) else value)
"""So that a parameter may be written as 5%, as any other key may."""
_NO_DEFAULT = inspect.Parameter.empty
_SET_ON_AGENTS = {
    *("model", "unique_id", "pos", "bank", "place"),
    *("index", "ledger", "accounts", "depositors"),
}


class Parameter(NamedTuple):
    check: TypeAdapter[Any]
    """Of a mapping, so that a fault is reported under the parameter's name."""
    default: Any


def parameters_of(code: Code) -> dict[str, Parameter]:
    """A class's annotated attributes, with their defaults of this moment, or further arguments."""
    found = _parameters(code)
    if not isinstance(code, type):
        return found
    return {
        name: own if own.default is _NO_DEFAULT else own._replace(default=getattr(code, name))
        for name, own in found.items()
    }


def checked(code: Code, given: Mapping[str, Any]) -> dict[str, Any]:
    """What is given, and the defaults for the rest, as plain data."""
    declared, values = parameters_of(code), {}
    for key in given.keys() - declared.keys():
        if key in _taken(code):
            raise FieldError((key,), "is a name that the agent itself uses. Rename the parameter.")
        cure = suggest(str(key), declared) if declared else "Declare it, as in chance: float = 0.1."
        raise FieldError((key,), f"unknown key for this rule. {cure}")
    for key, (check, default) in declared.items():
        try:
            value = check.validate_python({key: given.get(key, default)})
            values |= check.dump_python(value, mode="json")
        except ValidationError:
            if key in given:  # a default that no config could hold just stays in the code
                raise
    return values


def arguments(code: Code, given: Mapping[str, Any]) -> dict[str, Any]:
    """The values as the types that the code declares, without the defaults that it can share."""
    declared, values = parameters_of(code), {}
    for key, value in given.items():
        values |= declared[key].check.validate_python({key: value})
    return {
        key: value
        for key, value in values.items()
        if isinstance(value, list | dict) or value != declared[key].default
    }


def as_data(key: Any, value: Any) -> Any:
    """A file's numbers and booleans arrive as text. Without the code, their spelling must tell."""
    if isinstance(value, str) and value in {"true", "false"}:
        return value == "true"
    if isinstance(value, str) and _NUMBER.fullmatch(value):
        number = json.loads(value)
        return number if math.isfinite(number) and (str(number) == value or "e" in value) else value
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [as_data(key, item) for item in value]
    if isinstance(value, Mapping):
        return {str(name): as_data(key, item) for name, item in value.items()}
    finite = isinstance(value, float) and math.isfinite(value)
    if finite or value is None or isinstance(value, str | int):
        return value
    raise FieldError((key,), "is not plain data. Use finite numbers, text and lists.")


def own_classes(code: type) -> list[type]:
    """A rule and its bases, short of Depositor or Bank and theirs."""
    ours = next((base.__mro__ for base in code.__mro__ if "_role" in vars(base)), ())
    return [base for base in reversed(code.__mro__) if base not in ours]


@cache
def _parameters(code: Code) -> dict[str, Parameter]:
    found, taken = {}, _taken(code)
    for name, annotation, default in _declared(code):
        if _is_data(annotation) and not name.startswith("_") and name not in taken:
            if float in (annotation, getattr(annotation, "__origin__", None)):
                annotation = Annotated[annotation, _AS_WRITTEN]
            elif annotation is int:
                annotation = Whole
            mapping: Any = GenericAlias(dict, (str, annotation))
            # An empty list on a class is there to be filled, as a log is, and sets nothing.
            log = isinstance(default, list | dict) and not default
            check = TypeAdapter(mapping, config=_LENIENT)
            found[name] = Parameter(check, _NO_DEFAULT if log else default)
    return found


def _taken(code: Code) -> set[str]:
    taken = {"name", "bundled"}
    if isinstance(code, type):
        ours = set(code.__mro__).difference(own_classes(code))
        taken |= _SET_ON_AGENTS.union(*map(vars, ours)) - {"draw"}  # it came later
    return taken


def _declared(code: Code) -> Iterable[tuple[str, Any, Any]]:
    if isinstance(code, type):
        for base in own_classes(code):
            for name, annotation in annotations_of(base).items():
                yield name, _evaluated(annotation, base), getattr(code, name, _NO_DEFAULT)
        return
    for name, argument in list(signature(code).parameters.items())[1:]:
        annotation, default = argument.annotation, argument.default
        if annotation is _NO_DEFAULT:
            annotation = type(default) if isinstance(default, bool | str) else float
        if argument.kind in {argument.POSITIONAL_OR_KEYWORD, argument.KEYWORD_ONLY}:
            yield name, _evaluated(annotation, code), default


def _evaluated(annotation: Any, owner: Code) -> Any:
    """`from __future__ import annotations` leaves them as text, which is the user's own code."""
    if not isinstance(annotation, str):
        return annotation
    try:
        return eval(annotation, dict(getattr(sys.modules.get(owner.__module__), "__dict__", {})))
    except Exception:
        return object


def _is_data(annotation: Any) -> bool:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _is_data(parts[0])
    if origin in {Union, UnionType, list, tuple, dict}:
        return all(part is ... or _is_data(part) for part in parts)
    return origin is Literal or annotation in (bool, int, float, str, NoneType)
