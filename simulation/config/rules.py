"""Rules and price functions of a user's own. A config only names them; the code comes apart."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, Literal

from pydantic import ConfigDict, ValidationInfo, model_validator

from ..errors import InputError, suggest
from ..fields import Name, Section
from .parameters import Code, as_data, checked
from .rule_checks import skips_our_init, warn_of_slips
from .rule_copies import FOLDER, RuleCopies
from .rule_files import import_rules

Rules = Code | ModuleType | str | os.PathLike[str] | Iterable[Any] | None
"""Such code, a module or a file of it, or a list of any of these."""
Role = Literal["depositor", "bank", "function"]

_WANTED = {
    "depositor": "a subclass of Depositor or Crowd",
    "bank": "a subclass of Bank",
    "function": "a function",
}


class RuleConfig(Section):
    """The name of some code, and beside it, the values of its parameters."""

    model_config = ConfigDict(extra="allow")
    name: Name
    """The name of a bundled rule, or of a class or function in your `--rules` file."""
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
        own = as_data("bundled", given.pop("bundled", None)) is False or shadows
        head: dict[str, Any] = {"name": name, "bundled": False} if own else {"name": name}
        code = rulebook.find(name, head.get("bundled"))
        given = {key: as_data(key, value) for key, value in given.items()}
        return head | (given if code is None else checked(code, given))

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
    _ambiguous: set[str] = field(default_factory=set)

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
            if isinstance(code, type) and _role(code):
                warn_of_slips(code)
        return name

    def read(self, rules: Rules) -> None:
        if isinstance(rules, str | os.PathLike):
            rules = import_rules(Path(rules))
        if isinstance(rules, ModuleType):
            self.read(_offered_by(rules))
        elif callable(rules):
            if (name := self.add(rules)).endswith("'"):
                self._ambiguous.add(name.rstrip("'"))
        elif isinstance(rules, Mapping):
            self.code.update(rules)
        elif isinstance(rules, Iterable):
            for each in rules:
                self.read(each)
        elif rules is not None:
            raise InputError(f"rules: {rules!r} is not code. Give classes, functions or a file.")

    def inherit(self, older: "Rulebook") -> None:
        """Take over the code that came before, except under names that are given anew."""
        self._ambiguous |= older._ambiguous - self.code.keys()
        self.code = older.code | self.code

    def find(self, name: str, bundled: bool | None = None) -> Code | None:
        return self.code.get(name) or (None if bundled is False else _bundled().get(name))

    def copies(self, names: Iterable[str]) -> RuleCopies:
        """The source of those of these that are a user's own, for a run or a sweep to keep."""
        return RuleCopies.of({name: self.code[name] for name in names if name in self.code})

    def names(self, role: Role) -> list[str]:
        """All that a config can name in this role."""
        return [name for name, code in (_bundled() | self.code).items() if _role(code) == role]

    def require(self, rule: RuleConfig, role: Role, place: str) -> Code:
        """The code for a rule, or else an error that says what is missing."""
        code = self.find(rule.name, rule.bundled)
        if code is None:
            known = [name for name in self.names(role) if name != rule.name]
            copies = Path(self.source).parent / FOLDER
            kept = os.path.isdir(copies)  # noqa: PTH112 (never raises)
            raise InputError(
                f"{self.source}: {place}: the code of '{rule.name}' is missing, and a config never "
                "holds code. Give its file with --rules FILE, or in Python with rules=. "
                + f"Copies are in {copies}: read them before you run them. " * kept
                + (f"Or name another. {suggest(rule.name, known)}" if known else "")
            )
        if rule.name in self._ambiguous:
            raise InputError(
                f"{self.source}: {place}: '{rule.name}' is defined twice in the rules that were "
                "given. Rename one, or leave it out."
            )
        if _role(code) != role:
            raise InputError(
                f"{self.source}: {place}: '{rule.name}' is not {_WANTED[role]}. Name one that is."
            )
        if isinstance(code, type) and skips_our_init(code):
            raise InputError(
                f"{self.source}: {place}: the __init__ of '{rule.name}' does not set up the agent. "
                "Begin it with: def __init__(self, *args): super().__init__(*args)"
            )
        return code


def _role(code: Code) -> str | None:
    return getattr(code, "_role", None) if isinstance(code, type) else "function"


def _offered_by(module: ModuleType) -> list[Code]:
    """A module's rules, and its own functions: one that it merely imports is not for a config."""
    return [
        code
        for code in vars(module).values()
        if (isinstance(code, type) and _role(code) and "_role" not in vars(code))
        or (inspect.isfunction(code) and code.__module__ == module.__name__)
    ]


@cache
def _bundled() -> dict[str, Code]:
    """The bundled rules come in as a user's do, and only for a config that names a rule."""
    module = import_module("...rules", __name__)
    return {name: getattr(module, name) for name in module.__all__}
