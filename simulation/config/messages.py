"""Pydantic's findings in plain words: the field, what is wrong, and the cure."""

import re
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from ..errors import InputError, suggest
from ..fields import FieldError
from .kinds import kind_of, sections_in
from .parsing import Path
from .schema import Config

_BOUNDS = {
    "greater_than": ("gt", "above {}"),
    "greater_than_equal": ("ge", "of at least {}"),
    "less_than": ("lt", "below {}"),
    "less_than_equal": ("le", "of at most {}"),
}
_HINTS = {
    "price": "Prices are per unit of book value, so 95 cents on the dollar is 0.95.",
    "max_leverage": "It is assets over equity, such as 7.5.",
    "speed": "It is the share of the gap that is closed in a step.",
    "htm_recovery": "It is the share of the HtM book that survives re-marking.",
    "fall": "A fall of 5% is 0.05.",
    "change": "For rates, a rise of one percentage point is 0.01.",
}


def findings(error: ValidationError, root: type[BaseModel] = Config) -> list[tuple[Path, str]]:
    """Each fault once. A misspelt key is not also reported as missing."""
    described = [_describe(each, root) for each in error.errors(include_url=False)]
    suggested = {
        (*path[:-1], match[1])
        for path, message in described
        if (match := re.search(r"unknown key\. Did you mean '(\w+)'", message))
    }
    return [(path, message) for path, message in described if path not in suggested]


def _describe(details: ErrorDetails, root: type[BaseModel]) -> tuple[Path, str]:
    path, keys, kinds = _locate(details["loc"], root)
    kind, value, context = details["type"], details["input"], details.get("ctx", {})
    shown = _show(value)
    if isinstance(cause := context.get("error"), FieldError):
        return (*path, *cause.path), str(cause)
    if isinstance(cause, InputError):
        return path, str(cause)
    if kind == "extra_forbidden":
        return path, f"unknown key. {suggest(str(path[-1]), keys)}"
    if kind == "missing":
        return path, "is missing. Add it."
    if kind == "union_tag_not_found":
        return (*path, "kind"), f"is missing. {suggest('', kinds)}"
    if kind == "union_tag_invalid":
        tag = context["tag"]
        return (*path, "kind"), f"'{tag[:60]}' is not known. {suggest(tag, kinds)}"
    if kind == "literal_error":
        choices = re.findall(r"'(\w+)'", context["expected"])
        return path, f"{shown} is not known. {suggest(str(value), choices)}"
    if kind in _BOUNDS:
        key, wording = _BOUNDS[kind]
        cure = f"Use a number {wording.format(f'{context[key]:,.9g}')}."
        return path, f"{shown} is out of range. {cure} {_HINTS.get(str(path[-1]), '')}".strip()
    if kind.startswith("float") or kind == "finite_number":
        return path, f"{shown} is not a finite number. Write one such as 1250.5 or 5e-4."
    if kind.startswith("int"):
        return path, f"{shown} is not a whole number. Write plain digits, such as 200."
    if kind in {"model_type", "model_attributes_type", "dict_type"}:
        return path, f"{shown} is not a section. Write its keys under it, each as key: value."
    if kind in {"list_type", "tuple_type"}:
        return path, f"{shown} is not a list. Start each item with a dash, or use [a, b]."
    if kind == "too_long":
        return path, f"has more than the limit of {context['max_length']:,} items. Use fewer."
    if kind in {"too_short", "string_too_short"}:
        return path, "is empty. Fill it in."
    if kind == "string_pattern_mismatch" and "\0" in value:
        return path, "holds a null character, which a saved table cannot. Remove it."
    if kind == "string_type":
        return path, f"{shown} is not text. Give some, in quotes if it has brackets or colons."
    return path, details["msg"].rstrip(".") + "."


def _show(value: Any) -> str:
    if value is None:
        return "a blank"
    if isinstance(value, dict | list | tuple):
        return "a section" if isinstance(value, dict) else "a list"
    text = str(value)
    return f"'{text[:40]}...'" if len(text) > 40 else f"'{text}'"


def _locate(location: Path, root: type[BaseModel]) -> tuple[Path, list[str], list[str]]:
    """The path without the names of union members, and the keys and kinds valid at its end."""
    path: list[str | int] = []
    sections, keys = [root], []
    for part in location:
        tagged = [section for section in sections if kind_of(section) == part]
        if tagged and len(sections) > 1:
            sections = tagged
        elif part != "list" or len(sections) < 2:
            path.append(part)
            if isinstance(part, str) and sections and path[-2:-1] != ["markets"]:
                fields = sections[0].model_fields
                keys = list(fields)
                sections = list(sections_in(fields[part].annotation)) if part in fields else []
    return tuple(path), keys, [kind for section in sections if (kind := kind_of(section))]
