"""The copy of a user's rules that a run or a sweep keeps, and whether they were edited since.

A copy is only ever parsed here. It runs if the user names it with `--rules`, and not otherwise.

A rule file is copied whole, with the user's files that it imports. A script or a notebook also
starts the work and draws the results, so only the statements that its rules need are copied.
"""

import sys
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import lru_cache
from importlib.util import find_spec, module_from_spec, resolve_name
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from ..text import read_saved_text, write_text
from .parameters import Code
from .rule_files import source_of
from .statements import imported_by, needed_by, statements_of, still_in_force

FOLDER = "saved-rules"


class RuleCopies(NamedTuple):
    """Files are named as they are in the folder of the run or the sweep."""

    homes: Mapping[str, str] = {}
    """For each rule whose source could be found, the file that defines it."""
    texts: Mapping[str, str] = {}

    @classmethod
    def of(cls, rules: Mapping[str, Code]) -> "RuleCopies":
        homes, texts = {}, {}
        for module in dict.fromkeys(code.__module__ for code in rules.values()):
            own = {name: code for name, code in rules.items() if code.__module__ == module}
            file, text = _copy(module, own.values())
            defined = {name for each in statements_of(text) for name in each.sets}
            if own := [name for name in own if _top_name(own[name]) in defined]:
                while texts.setdefault(f"{FOLDER}/{file}", text) != text:  # two of one name
                    file = f"other_{file}"
                homes |= dict.fromkeys(own, f"{FOLDER}/{file}")
                _add_imported(module, text, texts)
        return cls(homes, texts)

    @classmethod
    def read(cls, folder: Path, homes: Any) -> "RuleCopies":
        """`homes` is as it was saved. A folder with no copies has digests there, not files."""
        files = (folder / FOLDER).rglob("*.py")
        texts = {file.relative_to(folder).as_posix(): read_saved_text(file) for file in files}
        named = homes.items() if isinstance(homes, dict) else ()
        return cls({name: file for name, file in named if str(file) in texts}, texts)

    def write(self, folder: Path) -> None:
        for file, text in self.texts.items():
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            write_text(text, folder / file)

    def edited(self, rules: Mapping[str, Code]) -> list[str]:
        """Those of these rules that differ from their copies, in their file or one it imports."""
        now = RuleCopies.of({name: rules[name] for name in self.homes if name in rules})

        def differs(name: str) -> bool:
            code, text = rules[name], now.texts[now.homes[name]]
            imported = _add_imported(code.__module__, text, {})
            return _meaning(text, code) != _meaning(self.texts[self.homes[name]], code) or any(
                _meaning(imported[file]) != _meaning(self.texts.get(file, "")) for file in imported
            )

        return list(filter(differs, now.homes))


def _copy(module: str, rules: Iterable[Code]) -> tuple[str, str]:
    """The name and the text of the copy of a module. The text is empty if it has no source."""
    loaded = sys.modules.get(module)
    text = source_of(loaded)
    if module != "__main__":
        return Path(getattr(loaded, "__file__", None) or "").name, text
    cells = getattr(loaded, "In", ())  # IPython's list of the cells that it has run
    return "script_rules.py", _excerpt(text or tuple(cells), frozenset(map(_top_name, rules)))


@lru_cache(16)
def _excerpt(source: str | tuple[str, ...], names: frozenset[str]) -> str:
    """What these names need of a script, or of a notebook's cells."""
    statements = statements_of(source) if isinstance(source, str) else still_in_force(source)
    needed = needed_by({*names, "annotations"}, statements)  # the last is from __future__
    return "\n".join(f"{each.text}\n" for each in needed)


def _add_imported(module: str, text: str, texts: dict[str, str]) -> dict[str, str]:
    """Add the user's own files that a module's text imports, and those that they import."""
    package = getattr(sys.modules.get(module), "__package__", None)
    for written in imported_by(text):
        with suppress(ImportError):
            imported = _module(name := resolve_name(written, package))
            stem = name.replace(".", "/") + "/__init__" * hasattr(imported, "__path__")
            if (file := f"{FOLDER}/{stem}.py") not in texts and (found := source_of(imported)):
                texts[file] = found
                _add_imported(name, found, texts)
    return texts


def _module(name: str) -> ModuleType | None:
    """One that a function has yet to import is found, but is not run."""
    if name in sys.modules or "." in name:
        return sys.modules.get(name)
    spec = find_spec(name)
    return module_from_spec(spec) if spec and str(spec.origin).endswith(".py") else None


def _meaning(text: str, rule: Code | None = None) -> list[str]:
    """A file without its comments and layout, or any function or class that the rule never uses.

    So a measure in the same file can be mended.
    """
    statements = statements_of(text)
    if rule is None:
        return [each.text for each in statements]
    whole_file = rule.__module__ != "__main__"
    always = [each for each in statements if whole_file and not each.is_definition]
    needed = needed_by({_top_name(rule)}.union(*(each.uses for each in always)), statements)
    if whole_file and any(each.uses & {"globals", "eval"} for each in needed):
        needed = statements  # it may call any of them by name
    return [each.text for each in statements if each in always or each in needed]


def _top_name(code: Code) -> str:
    """The name of a rule, or of the function within which it is defined."""
    return getattr(code, "__qualname__", type(code).__qualname__).partition(".")[0]
