"""Running a user's code: importing their file, and pointing at their line when it fails."""

import difflib
import hashlib
import linecache
import sys
import sysconfig
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any

from ..errors import InputError
from ..text import decode, read_bytes

_MAX_BYTES = 10_000_000
_NOTE = "In your own code, at "
_LIBRARIES = (
    str(Path(__file__).parents[2] / "simulation"),
    str(Path(__file__).parents[2] / "model"),
    *(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")),
    "<frozen",
)

_sources: dict[ModuleType, str] = {}
"""The text that each rule file had when it was run."""


def import_rules(path: Path) -> ModuleType:
    """Run a Python file as a module. It is run again only once it has changed."""
    data = read_bytes(path, _MAX_BYTES)
    name = f"bankrun_rules_{hashlib.sha256(bytes(path.resolve()) + data).hexdigest()[:16]}"
    if name in sys.modules:
        return sys.modules[name]
    if path.suffix.lower() != ".py":
        raise InputError(f"{path}: rules come in a Python file. Name one that ends in .py.")
    sys.modules[name] = module = ModuleType(name)
    module.__file__ = str(path.absolute())
    _sources[module] = decode(data, str(path))
    sys.path.append(str(path.absolute().parent))  # as for a script, the files beside it import
    try:
        with own_code():
            exec(compile(_sources[module], module.__file__, "exec"), vars(module))
    except Exception as error:
        del sys.modules[name]
        if isinstance(error, SyntaxError) and error.lineno:
            cause = f"{error.filename}, line {error.lineno}: {error.msg}."
        else:
            cause = explain(error) or f"{path}: {error}."
        raise InputError(f"{cause} Mend that file.") from error
    finally:
        sys.path.remove(str(path.absolute().parent))
    return module


def source_of(module: ModuleType | None) -> str:
    """The text of a module of the user's own. It is empty for a library, or if there is no file."""
    file = getattr(module, "__file__", None) or ""
    if module in _sources:
        return _sources[module]
    if not file.endswith(".py") or in_a_library(file) or not Path(file).is_file():
        return ""
    return _decoded(Path(file).read_bytes(), file)


_decoded = lru_cache(64)(decode)
"""Every run of a rule asks for its source."""


@contextmanager
def own_code(rules: Iterable[Any] = ()) -> Iterator[None]:
    """An error raised within keeps its type, and gains a note of the user's line.

    A TypeError in none of their lines, as from a method without `self`, names the `rules` in use.
    """
    try:
        yield
    except Exception as error:
        calls = traceback.walk_tb(error.__traceback__)
        places = [(_file_of(frame), line) for frame, line in calls]
        theirs = [place for place in places if not in_a_library(place[0])]
        if theirs and not explain(error):
            file, line = theirs[-1]
            linecache.checkcache(file)
            error.add_note(f"{_NOTE}{file}, line {line}: {linecache.getline(file, line).strip()}")
        elif isinstance(error, TypeError) and not explain(error) and (own := _places_of(rules)):
            error.add_note(f"{_NOTE}{own}: check each attribute's value and each method's self.")
        raise


def _places_of(rules: Iterable[Any]) -> str:
    files = {rule: getattr(sys.modules.get(rule.__module__), "__file__", None) for rule in rules}
    own = {rule: file for rule, file in files.items() if file and not in_a_library(file)}
    return " or ".join(f"{file}, class {rule.__name__}" for rule, file in own.items())


def explain(error: BaseException) -> str | None:
    """If the error arose in a user's code, where and why, without the rest of the traceback."""
    for note in getattr(error, "__notes__", ()):
        if note.startswith(_NOTE):
            return f"{note.removeprefix(_NOTE)}\n{type(error).__name__}: {error}{_nearest(error)}"
    return None


def _nearest(error: BaseException) -> str:
    """For a missing attribute, the most similar name that the object, or a bank's books, has."""
    if not (isinstance(error, AttributeError) and error.name):
        return ""
    in_books = getattr(getattr(error.obj, "books", None), "_fields", ())
    names = {name: f"books.{name}" for name in in_books}
    names |= {name: name for name in dir(error.obj) if name[0] != "_" and name != error.name}
    close = difflib.get_close_matches(error.name, names, n=1)
    return f". Did you mean '{names[close[0]]}'?" if close else ""


def _file_of(frame: FrameType) -> str:
    """Code that was sent to a worker has lost its file's name, but its module has not."""
    file = frame.f_code.co_filename
    return frame.f_globals.get("__file__", file) if file == "<dynamic-code>" else file


def in_a_library(file: str) -> bool:
    """Whether a file is ours, Python's or an installed package's, and so not the user's."""
    return file.startswith(_LIBRARIES) or "site-packages" in file
