"""YAML and JSON text as plain data, within limits, and back again.

Scalars stay text, and the schema turns them into numbers where it wants numbers. So `5e-4` is a
slope while `no` and `007` are names, whatever YAML 1.1 would have made of them.
"""

import json
import re
import unicodedata
from collections.abc import Iterator
from functools import partial
from typing import Any

import yaml

from ..amounts import POINT_OR_THOUSANDS
from ..errors import InputError, warn
from ..text import holds_text

MAX_BYTES = 10_000_000
MAX_DEPTH = 20
MAX_VALUES = 1_000_000
"""Counted with every alias expanded."""

Path = tuple[str | int, ...]
_NULLS = {"", "~", "null", "Null", "NULL"}
_THOUSANDS = re.compile(r"\D{0,4}[1-9]\d{0,2}(,\d{3})+(\D.*)?")
_DECIMAL_COMMA = re.compile(r"\D{0,4}(0|[1-9]\d*),\d+[^\d.,]*")
_CONTINENTAL = re.compile(r"[\d.]+,\d+[^\d.,]*|\d+(\.\d{3}){2,}")
_SPACED_NUMBERS = re.compile(r"[-+$€£]?\.?\d\S*+([ \t]++[-+$€£]?\.?\d\S*+)+")
_SPACES = "since spaces may mark thousands. Put commas between numbers, and no space within one."
_COMMAS = (
    "since a comma here starts a new item. Remove thousands separators and write decimals with a "
    "point; or, if they are several, put a space after each comma."
)


def parse(text: str, source: str, *, ours: bool = False) -> tuple[Any, dict[Path, int]]:
    """The data, and the line on which each field starts. Text that is `ours` came from `dump`."""
    not_json, named_json = None, source.lower().endswith(".json")
    if named_json or text.lstrip().startswith("{"):
        try:  # JSON is nearly YAML, but may hold tabs and surrogate pairs
            text = json.dumps(json.loads(text, object_pairs_hook=_unique), ensure_ascii=False)
            text.encode()
            return _Reader(text, source, ours).document(), {}
        except InputError:
            raise
        except (ValueError, RecursionError) as error:
            text = text.encode(errors="replace").decode()  # it may yet be YAML
            meant_as_json = named_json or re.match(r'\s*{\s*"', text)
            if meant_as_json and isinstance(error, json.JSONDecodeError):
                not_json = InputError(
                    f"{source}, line {error.lineno}, column {error.colno}: not valid JSON "
                    f"({error.msg}). Check the commas, quotes and brackets just before that place."
                )
    reader = _Reader(text, source, ours)
    try:
        return reader.document(), reader.lines
    except _NotYaml as error:
        raise not_json or error from None


class _NotYaml(InputError):
    """A fault of syntax."""


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(mapping := dict(pairs)) < len(pairs):
        raise ValueError("duplicate key")
    return mapping


class _Reader:
    def __init__(self, text: str, source: str, ours: bool) -> None:
        self.lines: dict[Path, int] = {}
        self._text, self._source, self._ours = text, source, ours
        loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
        self._events: Iterator[Any] = yaml.parse(text, loader)
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values, self._most = 0, max(MAX_VALUES, len(text) if ours else 0)
        self._doubtful = self._continental = ""
        """A number such as 1.250, and one such as 24,9 or 1.000.000."""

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
        if self._doubtful and self._continental:
            note = "%s, %s is read with a decimal point, though the file also has %s. "
            cure = "If the point marks thousands, remove it."
            warn(note + cure, self._source, self._doubtful, self._continental)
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
            if value and not (event.style or self._ours):
                self._note_marks(value, event.start_mark.line + 1, path)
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

    def _note_marks(self, text: str, line: int, path: Path) -> None:
        is_doubtful = not self._doubtful and POINT_OR_THOUSANDS.fullmatch(text)
        if is_doubtful and not holds_text(spell(path)):
            self._doubtful = f"line {line}: {spell(path)}: {text}"
        if _CONTINENTAL.fullmatch(text) and not holds_text(spell(path)):
            self._continental = text

    def _sequence(self, path: Path) -> list[Any]:
        items, runs, end = [], [], None  # a run is the items with no space between them
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            if isinstance(event, yaml.MappingStartEvent):
                self.lines[*path, len(items)] = event.start_mark.line + 1  # pyright: ignore[reportOptionalMemberAccess]
            items.append(self._value(event, (*path, len(items))))
            if isinstance(event, yaml.ScalarEvent) and not event.style:
                if _SPACED_NUMBERS.fullmatch(event.value) and not self._ours:
                    raise self._one_or_several(event, path, event.value, _SPACES)
                if event.start_mark.index - 1 != end:
                    runs.append([])
                runs[-1].append(event.value)
                end = event.end_mark.index
        if any(len(run) > 1 for run in runs) and (split := _split_number(runs)):
            raise self._one_or_several(event, path, split, _COMMAS)
        return items

    def _mapping(self, path: Path) -> dict[str, Any]:
        own: dict[str, Any] = {}
        last = None
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            key = self._value(event, (*path, "?"))
            if not isinstance(key, str):
                raise self._error(event, "a key must be a word. Check the colons and brackets.")
            touches = last and event.start_mark.index - 1 == last.end_mark.index
            split = f"{getattr(last, 'value', '')},{key}" if touches else ""
            if key in own:
                message = f"{spell((*path, key))}: duplicate of line {self.lines[*path, key]}."
                raise self._error(event, f"{message} Keep one of the two.")
            self.lines[*path, key] = event.start_mark.line + 1
            own[key] = self._value(last := next(self._events), (*path, key))
            if own[key] is None and re.search(r"\d,\d", split):  # as in {cash: 1,200}
                raise self._one_or_several(event, (*path, list(own)[-2]), split, _COMMAS)
        merged = own.pop("<<", [])
        for defaults in merged if isinstance(merged, list) else [merged]:
            if not isinstance(defaults, dict):
                raise self._error(event, "<< must be followed by an alias of a section, as *base.")
            own = defaults | own
        return own

    def _one_or_several(self, event: Any, path: Path, text: str, cure: str) -> InputError:
        where = f"{self._source}, line {event.start_mark.line + 1}: {spell(path)}"
        return InputError(
            f"{where if path else self._source}: '{text[:40]}' may be one number or several, {cure}"
        )

    def _error(self, event: Any, message: str) -> InputError:
        return InputError(f"{self._source}, line {event.start_mark.line + 1}: {message}")

    def _syntax_error(self, error: yaml.MarkedYAMLError) -> InputError:
        line = error.problem_mark.line if error.problem_mark else 0
        lines = self._text.split("\n")
        cure = "Check the indentation and brackets, and put text with : # or @ in quotes."
        if "\t" in "".join(lines[line : line + 1]):
            cure = "Use spaces, not tabs."
        elif "escape" in str(error.problem) or "hex" in str(error.problem):
            cure = (
                "Within double quotes, \\ starts a code. Write a path with / or in single quotes."
            )
        elif "\xa0" in "".join(lines[max(line - 1, 0) : line + 1]):
            cure = "Retype the spaces here: one is non-breaking, as pasted from a page."
        return _NotYaml(
            f"{self._source}, line {line + 1}: not valid YAML ({error.problem}). {cure}"
        )


def _split_number(runs: list[list[str]]) -> str | None:
    """Items of a list that look like one number: [1,000], [1,200, 2,500] or [7,5, 8,5].

    [100,200,300] does not, since all its commas are alike and no item starts with a zero.
    """
    texts = [",".join(run) for run in runs if len(run) > 1]
    for text in texts:
        if padded := re.search(r"(?<![\d.])(0|[1-9]\d*)(,0\d+)+", text):
            return padded[0]
    if len(runs) > 1 and all(map(_THOUSANDS.fullmatch, texts)):
        return texts[0]
    return texts[0] if len(texts) > 1 and all(map(_DECIMAL_COMMA.fullmatch, texts)) else None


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
