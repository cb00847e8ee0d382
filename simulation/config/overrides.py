"""Changing single keys of a config, as `--set market.slope=0.001` does.

Only the sections on the way to a key are copied. Those of a checked config that no key touches
stay as they are, so they are not checked again.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel

from ..errors import InputError, suggest
from .kinds import names_a_kind, outdated_keys
from .parsing import MAX_DEPTH, Path, parse, spell
from .rules import Rulebook

MAX_SET_VALUES = 20_000_000

_LISTS = {("banks",), ("events",)}
_NAMED = {("rule",), ("function",)}
"""These may be written as a bare name."""


def parse_overrides(settings: Iterable[str]) -> dict[str, Any]:
    """Read KEY=VALUE pairs, each value as YAML."""
    overrides = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not (equals and key.strip()):
            raise InputError(f"--set {setting}: write KEY=VALUE, as in --set market.slope=0.001.")
        key = key.strip()
        is_text = key.rpartition(".")[2] in {"name", "description", "unit", "bank"}
        overrides.pop(key, None)  # a key that is set again takes its later turn
        overrides[key] = value if is_text else parse(value, f"--set {key}")[0]
    return overrides


def apply_overrides(
    data: Any, overrides: Mapping[str, Any], rulebook: Rulebook
) -> tuple[Any, dict[Path, str]]:
    """A copy of the data with these keys set, and for each path that changed, the key that did it.

    A section whose kind is set loses the keys that only its old kind has, unless they are set too.
    """
    before, changed = data, {}
    for key, value in overrides.items():
        data, paths = override(data, key, value)
        changed |= dict.fromkeys(paths, key)
    for path in filter(names_a_kind, changed):
        place, tag = path[:-1], path[-1]
        old, section = as_given(item_at(before, place)), item_at(data, place)
        if isinstance(old, dict) and not was_set(place, changed):
            for key in outdated_keys(old, tag, section[tag], rulebook):
                if not any(each[: len(path)] == (*place, key) for each in changed):
                    section.pop(key, None)
    return data, changed


def override(data: Any, key: str, value: Any) -> tuple[Any, list[Path]]:
    """A copy of the data with one key set, and the paths that changed.

    An item of a list is named by its number from 0, by its `name`, or by * for all of them.
    Setting an item to None removes it.
    """
    changed: list[Path] = []

    def visit(node: Any, parts: list[str], path: Path) -> Any:
        if not parts:
            changed.append(path)
            return value
        if len(path) >= MAX_DEPTH:
            raise InputError(f"{key[:200]}: no key is nested so deep. Check its full stops.")
        node = as_given(node)
        if node is None:
            node = [] if path in _LISTS else {}
        if path[-1:] in _NAMED and not isinstance(node, dict):
            node = {"name": node}
        if isinstance(node, dict) and parts[0] == "*" and path == ("markets",):
            return {name: visit(item, parts[1:], (*path, name)) for name, item in node.items()}
        if isinstance(node, dict):
            return node | {parts[0]: visit(node.get(parts[0]), parts[1:], (*path, parts[0]))}
        if not isinstance(node, list | tuple):
            raise InputError(f"{key}: {spell(path)} is a single value. Set it directly.")
        items = list(node)
        indices, rest = _select(items, parts, key, path)
        if value is None and not rest:
            changed.append(path)
            return [item for index, item in enumerate(items) if index not in indices]
        for index in indices:
            if index == len(items):
                items.append(None)
            items[index] = visit(items[index], rest, (*path, index))
        return items

    dotted = re.sub(r"\[([^]]*)\]", r".\1", key) if "[" in key else key
    data = visit(data, dotted.split("."), ())
    if len(changed) > 1 and len(changed) * _count(value) > MAX_SET_VALUES:
        raise InputError(
            f"{key}: gives {_count(value):,} values to each of {len(changed):,} items, past the "
            f"limit of {MAX_SET_VALUES:,} in all. List fewer, or use a distribution."
        )
    return data, changed


def _count(value: Any, depth: int = 0) -> int:
    if depth < MAX_DEPTH and isinstance(value, dict):
        return sum(_count(each, depth + 1) for each in value.values())
    return len(value) if isinstance(value, list | tuple | np.ndarray) else 1


def was_set(path: Path, changed: Mapping[Path, str]) -> bool:
    """Whether an override gave this field, alone or with a whole section around it."""
    return any(path[:length] in changed for length in range(1, len(path) + 1))


def as_given(node: Any) -> Any:
    """A checked section as a dictionary of the keys that it was given. Anything else as it is."""
    if isinstance(node, BaseModel):
        values = vars(node) | (node.model_extra or {})
        given = node.model_fields_set
        return {key: value for key, value in values.items() if key in given}
    return node


def as_data(node: Any) -> Any:
    """`as_given`, at every depth."""
    if isinstance(node := as_given(node), dict):
        return {key: as_data(value) for key, value in node.items()}
    return list(map(as_data, node)) if isinstance(node, list) else node


def item_at(node: Any, path: Path) -> Any:
    """What plain data or a checked section holds at this path, or else None."""
    for part in path:
        if isinstance(node, dict):
            node = node.get(part)
        elif isinstance(node, BaseModel):
            node = vars(node).get(str(part))
        elif isinstance(node, list | tuple) and isinstance(part, int) and part < len(node):
            node = node[part]
        else:
            return None
    return node


def _select(
    items: list[Any], parts: list[str], key: str, path: Path
) -> tuple[Iterable[int], list[str]]:
    """The items that the next parts of a key name, and the parts left over."""
    if parts[0] == "*":
        return range(len(items)), parts[1:]
    if re.fullmatch("[0-9]{1,9}", parts[0]) and int(parts[0]) <= len(items):
        return [int(parts[0])], parts[1:]
    named = ((item_at(item, ("name",)), index) for index, item in enumerate(items))
    names = {str(name): index for name, index in named if name is not None}
    for length in range(len(parts), 0, -1):  # a name may hold full stops
        if (name := ".".join(parts[:length])) in names:
            return [names[name]], parts[length:]
    hint = f" {suggest(parts[0], names)}" if names else ""
    raise InputError(
        f"{key}: {spell(path)} has no item '{parts[0]}'. Name one by its number from 0, as in "
        f"{spell((*path, 0))}, or all of them with *.{hint}"
    )
