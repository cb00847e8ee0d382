"""Slips in a user's rule that Python lets pass: a misspelt name, a method in place of a
property, a generator that the seed does not reach, and an `__init__` that skips ours.

They are found in the bytecode, since a rule that is typed at a prompt has no source.
"""

import difflib
import dis
import inspect
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import pairwise, takewhile
from random import Random
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from ..errors import warn
from .parameters import own_classes

_GENERATORS = Random, np.random.Generator, np.random.RandomState
_LOADS_AN_ATTRIBUTE = {"LOAD_ATTR", "LOAD_METHOD"}
_NEAR = 0.8
"""How alike two names must be, on difflib's scale."""


@cache
def warn_of_slips(rule: type) -> None:
    """Once for each class, on the log."""
    for typed, meant in _near_misses(rule):
        warn("%s: nothing reads '%s'. Did you mean '%s'?", rule.__name__, typed, meant)
    for name, standard in _members(_standard_classes(rule)).items():
        if isinstance(standard, property) and inspect.isfunction(getattr(rule, name, None)):
            warn("%s: '%s' is read, and not called. Put @property above it.", rule.__name__, name)
    if draws := next(_global_draws(own_classes(rule)), None):
        cure = "self.draw() or self.rng" if hasattr(rule, "draw") else "self.rng"
        note = "%s: the seed does not decide what '%s' draws, so a run may not repeat. Use %s."
        warn(note, rule.__name__, draws, cure)


@cache
def skips_our_init(rule: type) -> bool:
    """Whether its `__init__`, or one that this reaches through `super()`, calls no other."""
    for base in takewhile(own_classes(rule).__contains__, rule.__mro__):
        if "__init__" in vars(base):
            used = {each.argval for method in _methods([base]) for each in _instructions(method)}
            if not {"__init__", "super"} <= used:
                return "__init__" not in used
    return False


def _near_misses(rule: type) -> Iterator[tuple[str, str]]:
    """Each name that the rule defines and never reads, with the standard one that is like it."""
    own = own_classes(rule)
    code = [each for method in _methods(own) for each in _instructions(method)]
    read = {each.argval for each in code if each.opname != "STORE_ATTR"}
    defined = {each.argval: None for each in code if each.opname == "STORE_ATTR"}
    defined |= _members(own)
    standard = _members(_standard_classes(rule))
    unchanged = [
        name for name in standard if name not in defined and (name[0] != "_" or name == "__init__")
    ]
    for name, value in defined.items():
        if name not in read and name not in standard and (name[0] != "_" or callable(value)):
            # A number called `steps` is no attempt at the method `step`.
            choices = [
                each for each in unchanged if callable(value) or not callable(standard[each])
            ]
            shuffled = [each for each in choices if sorted(each) == sorted(name)]
            for meant in difflib.get_close_matches(name.lower(), choices, 1, _NEAR) or shuffled:
                yield name, meant


def _global_draws(classes: list[type]) -> Iterator[str]:
    """The names of generators that these classes, or functions in their files, share or make."""
    yield from (name for name, value in _members(classes).items() if isinstance(value, _GENERATORS))
    functions = _methods(classes)
    for function in functions:  # the list grows by the helpers that they call
        code, scope = list(_instructions(function)), function.__globals__
        imported, value, name = _imports(code), None, ""
        for each in code:
            if each.opname == "LOAD_GLOBAL":
                value, name = scope.get(each.argval), each.argval
            elif "LOAD_FAST" in each.opname or each.opname == "LOAD_DEREF":
                name = _names(each)[-1]
                value = imported.get(name)
            elif each.opname in _LOADS_AN_ATTRIBUTE and isinstance(value, ModuleType):
                value, name = getattr(value, each.argval, None), f"{name}.{each.argval}"
            elif each.opname not in {"PUSH_NULL", "PRECALL"}:
                has_no_seed = each.opname == "CALL" and not each.arg
                if has_no_seed and any(value is f for f in (np.random.default_rng, *_GENERATORS)):
                    yield f"{name}()"
                value = None
            if isinstance(getattr(value, "__self__", value), _GENERATORS):
                yield name
            if inspect.isfunction(value) and value.__globals__ is scope and value not in functions:
                functions.append(value)


def _imports(code: list[dis.Instruction]) -> dict[str, Any]:
    """What the imports inside a function give to each name."""
    found, module = {}, ""
    for each, following in pairwise(code):
        if each.opname == "IMPORT_NAME":
            module = each.argval
            found[_names(following)[0]] = sys.modules.get(module.partition(".")[0])
        elif each.opname == "IMPORT_FROM":
            found[_names(following)[0]] = getattr(sys.modules.get(module), each.argval, None)
    return found


def _names(instruction: dis.Instruction) -> list[str]:
    """From Python 3.13, one instruction may store or load two local names."""
    return instruction.argrepr.split(", ")


def _members(classes: Iterable[type]) -> dict[str, Any]:
    return {name: value for base in classes for name, value in vars(base).items()}


def _standard_classes(rule: type) -> list[type]:
    """Those of Crowd, Depositor and Bank that it derives from."""
    return [base for base in rule.__mro__ if "_role" in vars(base)]


def _methods(classes: Iterable[type]) -> list[FunctionType]:
    """Their functions, including those behind properties and decorators."""
    members = [member for base in classes for member in vars(base).values()]
    members += [getattr(m, part, None) for m in members for part in ("fget", "func", "__wrapped__")]
    return [member for member in members if inspect.isfunction(member)]


def _instructions(function: Any) -> Iterator[dis.Instruction]:
    """With those of the lambdas and comprehensions inside it."""
    for each in dis.get_instructions(function):
        yield each
        if isinstance(each.argval, CodeType):
            yield from _instructions(each.argval)
