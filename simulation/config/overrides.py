"""Changing single keys of a config, as `--set market.slope=0.001` does."""

import re
from collections.abc import Iterable
from typing import Any

from ..errors import InputError, suggest
from .parsing import Path, parse, spell

_LISTS = ("banks", "events")


def parse_overrides(settings: Iterable[str]) -> dict[str, Any]:
    """Read KEY=VALUE pairs, each value as YAML."""
    overrides = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not (equals and key.strip()):
            raise InputError(f"--set {setting}: write KEY=VALUE, as in --set market.slope=0.001.")
        key = key.strip()
        is_text = key.rpartition(".")[2] in {"name", "description", "unit", "bank"}
        overrides[key] = value if is_text else parse(value, f"--set {key}")[0]
    return overrides


def override(data: Any, key: str, value: Any) -> tuple[Any, list[Path]]:
    """A copy of the data with one key set, and the paths that changed.

    An item of a list is named by its number from 0, by its `name`, or by * for all of them.
    """
    changed: list[Path] = []

    def visit(node: Any, parts: list[str], path: Path) -> Any:
        if not parts:
            changed.append(path)
            return value
        if node is None:
            node = [] if path in {(name,) for name in _LISTS} else {}
        if isinstance(node, dict):
            return node | {parts[0]: visit(node.get(parts[0]), parts[1:], (*path, parts[0]))}
        if not isinstance(node, list | tuple):
            raise InputError(f"{key}: {spell(path)} is a single value. Set it directly.")
        items = list(node)
        indices, rest = _select(items, parts, key, path)
        for index in indices:
            if index == len(items):
                items.append(None)
            items[index] = visit(items[index], rest, (*path, index))
        return items

    return visit(data, re.sub(r"\[([^]]*)\]", r".\1", key).split("."), ()), changed


def _select(
    items: list[Any], parts: list[str], key: str, path: Path
) -> tuple[Iterable[int], list[str]]:
    """The items that the next parts of a key name, and the parts left over."""
    if parts[0] == "*":
        return range(len(items)), parts[1:]
    if re.fullmatch("[0-9]{1,9}", parts[0]) and int(parts[0]) <= len(items):
        return [int(parts[0])], parts[1:]
    names = {
        str(item["name"]): index
        for index, item in enumerate(items)
        if isinstance(item, dict) and "name" in item
    }
    for length in range(len(parts), 0, -1):  # a name may hold full stops
        if (name := ".".join(parts[:length])) in names:
            return [names[name]], parts[length:]
    hint = f" {suggest(parts[0], names)}" if names else ""
    raise InputError(
        f"{key}: {spell(path)} has no item '{parts[0]}'. Name one by its number from 0, as in "
        f"{spell((*path, 0))}, or all of them with *.{hint}"
    )
