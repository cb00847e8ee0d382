"""YAML and JSON text as plain data, within limits, and back again.

Scalars stay text, and the schema turns them into numbers where it wants numbers. So `5e-4` is a
slope while `no` and `007` are names, whatever YAML 1.1 would have made of them.
"""

import json
import unicodedata
from collections.abc import Iterator
from functools import partial
from typing import Any

import yaml

from ..errors import InputError

MAX_BYTES = 10_000_000
MAX_DEPTH = 20
MAX_VALUES = 1_000_000
"""Counted with every alias expanded."""

Path = tuple[str | int, ...]
_NULLS = {"", "~", "null", "Null", "NULL"}


def parse(text: str, source: str, most_values: int = MAX_VALUES) -> tuple[Any, dict[Path, int]]:
    """The data, and the line on which each field starts."""
    if text.lstrip().startswith("{"):
        try:  # JSON is nearly YAML, but may hold tabs and surrogate pairs
            text = json.dumps(json.loads(text, object_pairs_hook=_unique), ensure_ascii=False)
            text.encode()
            return _Reader(text, source, most_values).document(), {}
        except InputError:
            raise
        except (ValueError, RecursionError):
            text = text.encode(errors="replace").decode()  # the YAML reader will say what is wrong
    reader = _Reader(text, source, most_values)
    return reader.document(), reader.lines


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(mapping := dict(pairs)) < len(pairs):
        raise ValueError("duplicate key")
    return mapping


class _Reader:
    def __init__(self, text: str, source: str, most_values: int) -> None:
        self.lines: dict[Path, int] = {}
        self._text, self._source = text, source
        loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
        self._events: Iterator[Any] = yaml.parse(text, loader)
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values, self._most = 0, most_values

    def document(self) -> Any:
        documents = []
        try:
            for event in self._events:
                if isinstance(event, yaml.DocumentStartEvent):
                    if (data := self._value(next(self._events), ())) is not None:
                        documents.append(data)
                    if len(documents) > 1:
                        raise self._error(event, "a second document starts. Remove the ---.")
        except yaml.MarkedYAMLError as error:
            raise self._syntax_error(error) from None
        except UnicodeEncodeError:
            raise InputError(f"{self._source}: is not valid Unicode. Retype it.") from None
        except yaml.YAMLError:
            raise InputError(f"{self._source}: holds a control character. Remove it.") from None
        return documents[0] if documents else None

    def _value(self, event: Any, path: Path) -> Any:
        before = self._values
        self._values += 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                message = (
                    f"*{event.anchor} has no &{event.anchor} before it. Add one, or use quotes."
                )
                raise self._error(event, message)
            value, size = self._anchors[event.anchor]
            self._values += size
        elif event.tag and not event.tag.endswith((":str", ":int", ":float", ":seq", ":map")):
            raise self._error(event, "YAML tags are not read. Remove it, or put it in quotes.")
        elif isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else event.value
        elif len(path) >= MAX_DEPTH:
            raise self._error(event, f"nested past the limit of {MAX_DEPTH} levels. Flatten it.")
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._sequence(path)
        else:
            value = self._mapping(path)
        if self._values > self._most:
            message = f"past the limit of {self._most:,} values, with aliases expanded. Use fewer."
            raise self._error(event, message)
        if event.anchor and not isinstance(event, yaml.AliasEvent):
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _sequence(self, path: Path) -> list[Any]:
        items = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            if isinstance(event, yaml.MappingStartEvent):
                self.lines[*path, len(items)] = event.start_mark.line + 1  # pyright: ignore[reportOptionalMemberAccess]
            items.append(self._value(event, (*path, len(items))))
        return items

    def _mapping(self, path: Path) -> dict[str, Any]:
        own: dict[str, Any] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            key = self._value(event, (*path, "?"))
            if not isinstance(key, str):
                raise self._error(event, "a key must be a word. Check the colons and brackets.")
            if key in own:
                message = f"{spell((*path, key))}: duplicate of line {self.lines[*path, key]}."
                raise self._error(event, f"{message} Keep one of the two.")
            self.lines[*path, key] = event.start_mark.line + 1
            own[key] = self._value(next(self._events), (*path, key))
        merged = own.pop("<<", [])
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise self._error(event, "<< must be followed by an alias of a section, as *base.")
            own = defaults | own
        return own

    def _error(self, event: Any, message: str) -> InputError:
        return InputError(f"{self._source}, line {event.start_mark.line + 1}: {message}")

    def _syntax_error(self, error: yaml.MarkedYAMLError) -> InputError:
        line = error.problem_mark.line if error.problem_mark else 0
        lines = self._text.split("\n")
        cure = "Check the indentation and brackets, and put text with : # or @ in quotes."
        if "\t" in "".join(lines[line : line + 1]):
            cure = "Use spaces, not tabs."
        elif "\xa0" in "".join(lines[max(line - 1, 0) : line + 1]):
            cure = "Retype the spaces here: one is non-breaking, as pasted from a page."
        return InputError(
            f"{self._source}, line {line + 1}: not valid YAML ({error.problem}). {cure}"
        )


def spell(path: Path) -> str:
    """A field's path as `--set` takes it: banks.0.cash."""
    return ".".join(str(part)[:60] for part in path)


def dump(data: Any) -> str:
    """YAML that reads back equal. Reading a file joins loose accents, so any such are escaped."""
    write = partial(yaml.dump, data, Dumper=_Dumper, sort_keys=False, width=100)
    text = write(allow_unicode=True)
    return text if unicodedata.is_normalized("NFC", text) else write(allow_unicode=False)


_FastestDumper: Any = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


class _Dumper(_FastestDumper):
    """Writes lists of numbers on one line."""


def _represent_list(dumper: Any, values: list[Any]) -> yaml.Node:
    flat = not any(isinstance(value, dict) for value in values)
    return dumper.represent_sequence("tag:yaml.org,2002:seq", values, flow_style=flat)


_Dumper.add_representer(list, _represent_list)
