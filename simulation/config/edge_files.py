"""Edge lists in files of their own. They are read into the config, so a run folder is whole."""

import os
import re
from collections.abc import Callable, Sized
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..fields import FieldError
from ..text import decode, read_bytes
from .networks import MAX_LISTED_EDGES
from .overrides import item_at, override
from .parsing import MAX_BYTES, spell
from .parsing import Path as Field

MAX_LISTED_IN_ALL = 1_000_000


def inline_edge_files(data: dict[str, Any], find: Callable[[Field, Path], Path]) -> dict[str, Any]:
    """Replace each `edges: PATH` by the pairs in the file that `find` makes of it.

    Listed edges are counted on the way, so that too many are refused before all are read.
    """
    banks, total = data.get("banks"), 0
    for index, bank in enumerate(banks if isinstance(banks, list | tuple) else []):
        within = "depositors", "network", "edges"
        field, edges = ("banks", index, *within), item_at(bank, within)
        if isinstance(edges, str | os.PathLike):
            edges = read_edges(find(field, Path(edges)))
            data, _ = override(data, spell(field), edges)
        total += len(edges) if isinstance(edges, Sized) else 0
        if total > MAX_LISTED_IN_ALL:
            limit = f"the limit of {MAX_LISTED_IN_ALL:,} listed edges"
            raise FieldError(field, f"takes the banks past {limit} in all. List fewer.")
    return data


def swap_edge_files(key: str, value: Any, read: Callable[[str], Any]) -> Any:
    """The value of an override, with `read(name)` in place of each edge file that it names."""
    if isinstance(value, str | os.PathLike):
        return read(os.fspath(value)) if key.endswith("network.edges") else value
    if isinstance(value, dict):
        return {part: swap_edge_files(f"{key}.{part}", value[part], read) for part in value}
    if key == "banks" and isinstance(value, list | tuple):
        return [swap_edge_files("banks.*", bank, read) for bank in value]
    return value


def read_edges(path: Path) -> list[tuple[int, int]]:
    """Two depositors' numbers a line. Titles, a header and further columns are passed over."""
    edges = []
    for number, line in enumerate(decode(read_bytes(path, MAX_BYTES), str(path)).split("\n"), 1):
        cells = re.findall(r"""[^\s,;|"']+""", line.partition("#")[0])[:2]
        ends = [cell for cell in cells if re.fullmatch(r"-?[0-9]{1,9}(\.0*)?", cell)]
        if len(ends) == 2:
            edges.append((int(float(ends[0])), int(float(ends[1]))))
        elif cells and (edges or ends):
            raise InputError(
                f"{path}, line {number}: '{line[:40]}' does not name two depositors. "
                "Give their numbers, counted from 0, as in 0,17."
            )
        if len(edges) > MAX_LISTED_EDGES:
            raise InputError(f"{path}: past the limit of {MAX_LISTED_EDGES:,} edges. Use fewer.")
    if not edges:
        raise InputError(
            f"{path}: holds no edges. Give two depositors' numbers a line, as in 0,17."
        )
    return edges
