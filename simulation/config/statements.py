"""The top-level statements of a user's Python, and which of them a name depends on."""

import ast
import re
import symtable
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple


class Statement(NamedTuple):
    node: ast.stmt
    text: str
    """Spelt in one way, with no comments."""
    sets: set[str]
    alters: set[str]
    """Dozy, for `Dozy.threshold = 7`, and `rates`, for `rates.append(1)`."""
    uses: set[str]

    @property
    def is_definition(self) -> bool:
        return isinstance(self.node, ast.FunctionDef | ast.ClassDef)

    @property
    def is_import(self) -> bool:
        return isinstance(self.node, ast.Import | ast.ImportFrom)


@lru_cache(1024)
def statements_of(text: str) -> list[Statement]:
    """A text that is not Python, such as a notebook's cell that failed, has none."""
    try:
        return list(map(_statement, ast.parse(text).body))
    except (SyntaxError, ValueError):
        return []


@lru_cache(256)
def imported_by(text: str) -> list[str]:
    """What `from a import b` names may be a module, so it gives both a and a.b."""
    names = []
    for node in (node for each in statements_of(text) for node in ast.walk(each.node)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = "." * node.level + (node.module or "")
            names += [module, *(f"{module.removesuffix('.')}.{each.name}" for each in node.names)]
    return names


def still_in_force(cells: Iterable[str]) -> list[Statement]:
    """The statements that a notebook has run, less those that a later one has replaced."""
    kept: list[Statement] = []
    for new in (statement for cell in cells for statement in statements_of(cell)):
        fresh = new.sets if new.is_definition else new.sets - new.uses
        replaced = [
            old for old in kept if old.text == new.text or set() < (old.sets | old.alters) <= fresh
        ]
        in_place = replaced and replaced[0].uses == new.uses
        kept.insert(kept.index(replaced[0]) if in_place else len(kept), new)
        for old in replaced:
            kept.remove(old)
    return kept


def needed_by(names: set[str], statements: list[Statement]) -> list[Statement]:
    """Those that set or alter these names, or any name that those use, and so on."""
    imported = {name for each in statements if each.is_import for name in each.sets}
    needed = [
        each
        for each in statements
        if (each.sets | (each.alters - imported)) & names or each.text.endswith(" import *")
    ]
    used = names.union(*(each.uses for each in needed))
    return needed if used == names else needed_by(used, statements)


def _statement(node: ast.stmt) -> Statement:
    text = ast.unparse(node)
    table = symtable.symtable(text, "<rules>", "exec")
    sets = {symbol.get_name() for symbol in table.get_symbols() if symbol.is_local()}
    return Statement(node, text, sets, {*re.findall(r"^(\w+)[.\[]", text)}, {*_globals(table)})


def _globals(table: symtable.SymbolTable) -> Iterator[str]:
    for symbol in table.get_symbols():
        if symbol.is_referenced() and (symbol.is_global() or table.get_type() != "function"):
            yield symbol.get_name()
    for child in table.get_children():
        yield from _globals(child)
