"""What a sweep will run. Run number n always means the same config, wherever it is run."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...config import Config, load_config
from ...config.batches import BATCH_WEIGHT, weight
from ...config.edge_files import swap_edge_files
from ...config.parsing import parse
from ...errors import InputError

MAX_RUNS = 1_000_000
MAX_ROWS = 20_000_000

_BATCH_RUNS = 1_000
_SAMPLE = 64


@dataclass(frozen=True)
class Plan:
    """Runs are numbered through the grid, the last key fastest, and then by replication."""

    config: Config
    vary: Mapping[str, list[Any]]
    replications: int = 1
    static: bool = False
    edge_files: Mapping[str, np.ndarray] = field(default_factory=dict)
    """The edges of each file that `vary` names, so that no run needs the disk."""

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.vary.values()))

    @property
    def runs(self) -> int:
        return math.prod(self.shape) * self.replications

    @cached_property
    def batch(self) -> int:
        """Runs that are handed out and written down in one go. No result depends on this."""
        if not self.static and (self.config.has_rules or any(".rule" in key for key in self.vary)):
            return 1
        return max(min(int(BATCH_WEIGHT / weight(self.config)), _BATCH_RUNS), 1)

    def settings(self, run: int) -> dict[str, Any]:
        """The keys that a run overrides. Every cell of the grid gets the same seeds."""
        cell, replication = divmod(run, self.replications)
        chosen = {}
        for key, values in reversed(list(self.vary.items())):
            cell, place = divmod(cell, len(values))
            chosen[key] = values[place]
        seed = chosen.get("seed", self.config.seed)
        return {key: chosen[key] for key in self.vary} | {"seed": seed + replication}

    def config_of(self, run: int) -> Config:
        settings = {
            key: swap_edge_files(key, value, lambda name: self.edge_files[name].tolist())
            for key, value in self.settings(run).items()
        }
        config = load_config(self.config, settings)
        config.require_code(only="function" if self.static else None)
        return config

    def named_rules(self) -> list[str]:
        """The user's own code that the config names, or the values of the grid."""
        named = {rule.name for *_, rule in self.config.named_code()}
        grid = json.dumps(self.vary)
        return [
            name for name in self.config.rulebook.code if name in named or json.dumps(name) in grid
        ]

    def require_runnable(self) -> None:
        """Refuse a grid past the limits, or one that fails wherever it is sampled."""
        if self.replications < 1 or not all(self.shape):
            raise InputError("Every key needs at least one value, and one replication.")
        if not self.vary and self.replications == 1:
            raise InputError("Nothing varies. Add --vary KEY=LOW:HIGH:N or --replications N.")
        if self.runs > MAX_RUNS or self.runs * len(self.config.banks) > MAX_ROWS:
            raise InputError(
                f"--vary: {self.runs:,} runs are past the limit of {MAX_RUNS:,} runs and "
                f"{MAX_ROWS:,} rows. Use fewer values or replications."
            )
        if "banks" in self.vary or not all(isinstance(s, int) for s in self.vary.get("seed", [])):
            raise InputError("--vary: the list of banks cannot vary, and seeds are whole numbers.")
        sample = np.random.default_rng(0).choice(self.runs, min(self.runs, _SAMPLE), replace=False)
        errors = []
        for run in [0, self.runs - 1, *sample.tolist()]:
            try:
                self.config_of(run)
            except InputError as error:
                errors.append(error)
            else:
                return
        raise errors[0]


def parse_vary(options: Iterable[str]) -> dict[str, list[Any]]:
    """Read each KEY=LOW:HIGH:N, KEY=LOW:HIGH:N:log or KEY=A,B,C."""
    vary = {}
    for option in options:
        key, _, text = (part.strip() for part in option.partition("="))
        if not (key and text):
            raise _malformed(option)
        if key in vary:
            raise InputError(f"--vary {key}: given twice. List all its values in one option.")
        if ":" in text and not re.search(r"[{\[]", text):
            vary[key] = _grid(option, *text.split(":"))
        else:
            vary[key] = [_number(value) for value in parse(f"[{text}]", f"--vary {key}")[0]]
    return vary


def _grid(option: str, *parts: str) -> list[Any]:
    try:
        low, high, count = float(parts[0]), float(parts[1]), int(parts[2])
        spaced = {(): np.linspace, ("log",): np.geomspace}[parts[3:]]
    except (ValueError, LookupError):
        raise _malformed(option) from None
    if not 1 <= count <= MAX_RUNS:
        raise InputError(f"--vary {option}: N must be from 1 to the limit of {MAX_RUNS:,} runs.")
    if not math.isfinite(high - low) or (parts[3:] and min(low, high) <= 0):
        raise InputError(f"--vary {option}: use finite ends, and for log, ends above zero.")
    return [_number(f"{value:.12g}") for value in spaced(low, high, count)]


def _number(value: Any) -> Any:
    """Text as the number that it spells, if it spells one."""
    for kind in int, float:
        try:
            return kind(value) if math.isfinite(kind(value)) else value
        except (ValueError, TypeError, OverflowError):
            continue
    return value


def _malformed(option: str) -> InputError:
    return InputError(
        f"--vary {option}: write KEY=LOW:HIGH:N or KEY=A,B,C, as in market.slope=0:0.002:21."
    )
