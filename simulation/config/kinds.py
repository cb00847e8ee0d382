"""Sections that come in several kinds, and the keys that each kind has."""

from collections.abc import Collection, Iterator, Mapping
from functools import cache
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel

from .parameters import parameters_of
from .parsing import Path
from .rules import Rulebook
from .schema import Config

_TAGS = ("kind", "distribution")
_CURVES = {
    "linear": {"slope"},
    "exponential": {"slope"},
    "table": {"table"},
    "function": {"function", "table"},
}
"""A market is one class whatever its `impact`, so the schema cannot tell these apart."""


def names_a_kind(path: Path) -> bool:
    """Whether the field at this path says of what kind its section is."""
    return path[-1] in (*_TAGS, "impact") or path[-2:] in {("rule", "name"), ("function", "name")}


def outdated_keys(
    section: Mapping[str, Any], tag: str | int, new: Any, rulebook: Rulebook
) -> set[str]:
    """The keys that a section has for the sake of its kind, and that a `new` kind has not."""
    if tag == "name":
        if section.get("name") == new:
            return set()
        code: Any = new if callable(new) else rulebook.find(str(new))
        return set(section).difference(parameters_of(code) if code else ())
    keys = _CURVES if tag == "impact" else _keys_by_kind()
    old = section.get(str(tag), "linear")
    return set(keys.get(str(old), ())).difference(keys.get(str(new), ()))


def kind_of(section: type[BaseModel]) -> str | None:
    """The name by which a config chooses this class among others."""
    for tag in _TAGS:
        field = section.model_fields.get(tag)
        if field and get_origin(field.annotation) is Literal:
            return get_args(field.annotation)[0]
    return None


def sections_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The classes that a field can hold, through any lists and unions."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    arguments = get_args(annotation)
    for argument in arguments[:1] if get_origin(annotation) is Annotated else arguments:
        yield from sections_in(argument)


@cache
def all_sections() -> list[type[BaseModel]]:
    sections: list[type[BaseModel]] = [Config]
    for section in sections:  # the list grows until it holds every class in the schema
        for field in section.model_fields.values():
            sections += set(sections_in(field.annotation)).difference(sections)
    return sections


@cache
def _keys_by_kind() -> dict[str, Collection[str]]:
    return {kind: each.model_fields for each in all_sections() if (kind := kind_of(each))}
