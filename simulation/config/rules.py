"""Rules and price functions of a user's own. A config only names them; the code comes apart."""

import inspect
import json
import math
import os
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from pathlib import Path
from types import GenericAlias, ModuleType, NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import numpy as np
from pydantic import ConfigDict, TypeAdapter, ValidationError, ValidationInfo, model_validator

from ..errors import InputError, suggest
from ..fields import FieldError, Name, Section
from .rule_files import import_rules

Code = Callable[..., Any]
"""A subclass of Depositor or of Bank, or a function from the quantity sold to the price."""
Rules = Code | ModuleType | str | os.PathLike[str] | Iterable[Any] | None
"""Such code, a module or a file of it, or a list of any of these."""
Role = Literal["depositor", "bank", "function"]

_WANTED = {
    "depositor": "a subclass of Depositor",
    "bank": "a subclass of Bank",
    "function": "a function",
}
_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,30})(\.[0-9]+)?(e[-+]?[0-9]+)?")
_LENIENT = ConfigDict(allow_inf_nan=False, coerce_numbers_to_str=True)
_NO_DEFAULT = inspect.Parameter.empty


class RuleConfig(Section):
    """The name of some code, and beside it, the values of its parameters."""

    model_config = ConfigDict(extra="allow")
    name: Name
    bundled: bool | None = None
    """False for a user's own code that has the name of a bundled rule."""

    @property
    def parameters(self) -> dict[str, Any]:
        return self.model_extra or {}

    @model_validator(mode="before")
    @classmethod
    def _bind(cls, data: Any, info: ValidationInfo) -> Any:
        """Where the code is at hand, check the parameters against it and fill in its defaults."""
        rulebook: Rulebook = info.context or Rulebook()
        given = dict(data) if isinstance(data, Mapping) else {"name": data}
        name = given.pop("name", None)
        if callable(name):
            name = rulebook.add(name)
        if not isinstance(name, str):
            return data
        shadows = name in rulebook.code and name in _bundled()
        own = _as_data("bundled", given.pop("bundled", None)) is False or shadows
        head: dict[str, Any] = {"name": name, "bundled": False} if own else {"name": name}
        code = rulebook.find(name, head.get("bundled"))
        given = {key: _as_data(key, value) for key, value in given.items()}
        return head | (given if code is None else _checked(code, given))

    @model_validator(mode="wrap")
    @classmethod
    def _note_what_was_given(cls, data: Any, check: Callable[[Any], Any]) -> Any:
        """A default that was filled in must not pass to another rule when the name changes."""
        rule = check(data)
        if rule is not data:
            defaults = rule.parameters.keys() - (data if isinstance(data, Mapping) else ())
            rule.model_fields_set.difference_update(defaults)
        return rule


@dataclass(eq=False)
class Rulebook:
    """The code that came with a config, by name."""

    code: dict[str, Code] = field(default_factory=dict)
    source: str = "config"
    """The config's file, for messages."""

    _added: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, rules: Rules, source: str = "config") -> "Rulebook":
        rulebook = cls(source=source)
        rulebook.read(rules)
        return rulebook

    def __eq__(self, other: object) -> bool:
        """It is no part of a config's value."""
        return isinstance(other, Rulebook)

    def add(self, code: Code) -> str:
        name = getattr(code, "__name__", type(code).__name__)
        while name in self._added and self.code[name] is not code:  # two lambdas, say
            name += "'"
        if _bundled().get(name) is not code:
            self.code[name] = code
            self._added.add(name)
        return name

    def read(self, rules: Rules) -> None:
        if isinstance(rules, str | os.PathLike):
            rules = import_rules(Path(rules))
        if isinstance(rules, ModuleType):
            self.read(_offered_by(rules))
        elif callable(rules):
            self.add(rules)
        elif isinstance(rules, Mapping):
            self.code.update(rules)
        elif isinstance(rules, Iterable):
            for each in rules:
                self.read(each)
        elif rules is not None:
            raise InputError(f"rules: {rules!r} is not code. Give classes, functions or a file.")

    def find(self, name: str, bundled: bool | None = None) -> Code | None:
        return self.code.get(name) or (None if bundled is False else _bundled().get(name))

    def names(self, role: Role) -> list[str]:
        """All that a config can name in this role."""
        return [name for name, code in (_bundled() | self.code).items() if _role(code) == role]

    def require(self, rule: RuleConfig, role: Role, place: str) -> Code:
        """The code for a rule, or else an error that says what is missing."""
        code = self.find(rule.name, rule.bundled)
        if code is None:
            known = [name for name in self.names(role) if name != rule.name]
            raise InputError(
                f"{self.source}: {place}: the code of '{rule.name}' is missing, and a config never "
                "holds code. Give its file with --rules FILE, or in Python with rules=. "
                + (f"Or name another. {suggest(rule.name, known)}" if known else "")
            )
        if _role(code) != role:
            raise InputError(
                f"{self.source}: {place}: '{rule.name}' is not {_WANTED[role]}. Name one that is."
            )
        return code


@cache
def parameters_of(code: Code) -> dict[str, tuple[TypeAdapter[Any], Any]]:
    """The check and the default of each: annotated class attributes, or further arguments."""
    found = {}
    for name, annotation, default in _declared(code):
        if (
            _is_data(annotation)
            and not name.startswith("_")
            and name not in RuleConfig.model_fields
        ):
            # Within a mapping, a fault is reported under the parameter's name.
            mapping: Any = GenericAlias(dict, (str, annotation))
            check = TypeAdapter(mapping, config=_LENIENT)
            found[name] = check, default
    return found


def arguments(code: Code, rule: RuleConfig) -> dict[str, Any]:
    """The parameters that differ from the code's defaults, as the types that it declares."""
    declared, values = parameters_of(code), {}
    for key, value in rule.parameters.items():
        values |= declared[key][0].validate_python({key: value})
    return {key: value for key, value in values.items() if value != declared[key][1]}


def _checked(code: Code, given: dict[str, Any]) -> dict[str, Any]:
    declared, values = parameters_of(code), {}
    for key in given.keys() - declared.keys():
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


def _as_data(key: Any, value: Any) -> Any:
    """A file's numbers and booleans arrive as text. Without the code, their spelling must tell."""
    if isinstance(value, str) and value in {"true", "false"}:
        return value == "true"
    if isinstance(value, str) and _NUMBER.fullmatch(value):
        number = json.loads(value)
        return number if math.isfinite(number) and (str(number) == value or "e" in value) else value
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_as_data(key, item) for item in value]
    if isinstance(value, Mapping):
        return {str(name): _as_data(key, item) for name, item in value.items()}
    if (
        value is None
        or isinstance(value, str | int)
        or (isinstance(value, float) and math.isfinite(value))
    ):
        return value
    raise FieldError((key,), "is not plain data. Use finite numbers, text and lists.")


def _declared(code: Code) -> Iterable[tuple[str, Any, Any]]:
    if not isinstance(code, type):
        for name, argument in list(inspect.signature(code).parameters.items())[1:]:
            annotation, default = argument.annotation, argument.default
            if annotation is _NO_DEFAULT:
                annotation = type(default) if isinstance(default, bool | str) else float
            if argument.kind in {argument.POSITIONAL_OR_KEYWORD, argument.KEYWORD_ONLY}:
                yield name, _evaluated(annotation, code), default
        return
    ours = next((base.__mro__ for base in code.__mro__ if "role" in vars(base)), ())
    for base in reversed(code.__mro__):
        for name, annotation in ({} if base in ours else inspect.get_annotations(base)).items():
            yield name, _evaluated(annotation, base), getattr(code, name, _NO_DEFAULT)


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


def _role(code: Code) -> str | None:
    return getattr(code, "role", None) if isinstance(code, type) else "function"


def _offered_by(module: ModuleType) -> list[Code]:
    """A module's rules, and its own functions: one that it merely imports is not for a config."""
    return [
        code
        for code in vars(module).values()
        if (isinstance(code, type) and _role(code) and "role" not in vars(code))
        or (inspect.isfunction(code) and code.__module__ == module.__name__)
    ]


@cache
def _bundled() -> dict[str, Code]:
    """The bundled rules come in as a user's do, and only for a config that names a rule."""
    module = import_module("...rules", __name__)
    return {name: getattr(module, name) for name in module.__all__}
