"""What a sweep will run. Run number n always means the same config, wherever it is run."""

import json
import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ...amounts import may_be_two_counts
from ...config import Config, load_config
from ...config.edge_files import swap_edge_files
from ...config.parameters import Code
from ...config.parsing import parse
from ...errors import InputError, warn
from ...text import holds_text, some_of

MAX_RUNS = 1_000_000
MAX_ROWS = 20_000_000
MAX_PATH_ROWS = 5_000_000

Setting = dict[str, Any]
"""Config keys, as `--set` takes them, each with one value."""


@dataclass(frozen=True)
class Plan:
    """A cell is one point with one combination of the grid's values.

    Runs are numbered by point, then through the grid, the last key fastest, then by replication.
    """

    config: Config
    vary: Mapping[str, list[Any]]
    replications: int = 1
    static: bool = False
    edge_files: Mapping[str, np.ndarray] = field(default_factory=dict)
    """The edges or the loans in each file that the settings name, so that no run needs the disk."""
    points: Sequence[Setting] = ()
    measures: tuple[str, ...] = ()
    paths: bool = False
    columns: Collection[str] | None = None
    """Those of a saved sweep, which may lack some that came later. By default, all of today's."""

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.vary.values()))

    @cached_property
    def grid_size(self) -> int:
        return math.prod(self.shape)

    @property
    def cells(self) -> int:
        return max(len(self.points), 1) * self.grid_size

    @property
    def runs(self) -> int:
        return self.cells * self.replications

    @cached_property
    def values(self) -> dict[str, list[Any]]:
        """Each key that varies, the points' first, with the values that it takes."""
        return values_by_key(self.points) | dict(self.vary)

    @cached_property
    def keys(self) -> list[str]:
        """The keys that vary, other than the seed."""
        return [key for key in self.values if key != "seed"]

    def setting(self, cell: int) -> Setting:
        """The keys that a cell changes."""
        chosen = dict(self.points[cell // self.grid_size]) if self.points else {}
        stride = self.grid_size
        for key, values in self.vary.items():
            stride //= len(values)
            chosen[key] = values[cell // stride % len(values)]
        return chosen

    def seed(self, setting: Setting, run: int) -> int:
        """Every cell gets the same seeds, unless it sets its own."""
        return setting.get("seed", self.config.seed) + run % self.replications

    def config_of(self, run: int) -> Config:
        setting = self.setting(run // self.replications)
        if run % self.replications:
            setting["seed"] = self.seed(setting, run)
        for key, value in setting.items() if self.edge_files else ():
            setting[key] = swap_edge_files(key, value, lambda name: self.edge_files[name].tolist())
        config = load_config(self.config, setting)
        config.require_code(only="function" if self.static else None)
        return config

    def configs(self, runs: Iterable[int]) -> Iterator[Config | InputError]:
        """Each run's config, or the reason why it has none."""
        checked, config = None, self.config
        for run in runs:
            setting = self.setting(run // self.replications)
            seed, unseeded = self.seed(setting, run), without_seed(setting)
            # Only the check of events depends on the seed, so another seed needs no other check.
            if unseeded == checked and not config.events:
                yield config.model_copy(update={"seed": seed})
                continue
            try:
                config, checked = self.config_of(run), unseeded
            except InputError as error:
                yield error
            else:
                yield config

    def named_rules(self) -> dict[str, Code]:
        """The user's own code that the config names, or the values that vary."""
        named = {rule.name for *_, rule in self.config.named_code()}
        code = self.config.rulebook.code
        varied = json.dumps(self.values) if code.keys() - named else ""
        return {name: code[name] for name in code if name in named or json.dumps(name) in varied}


def without_seed(setting: Setting) -> Setting:
    return {key: value for key, value in setting.items() if key != "seed"}


def in_equal_ratios(values: np.ndarray) -> bool:
    """Whether ascending values are as LOW:HIGH:N:log gives them, and so want a log scale."""
    if len(values) < 3 or values[0] <= 0:
        return False
    return np.allclose(values[1:] / values[:-1], values[1] / values[0], rtol=1e-9)


def values_by_key(points: Iterable[Setting]) -> dict[str, list[Any]]:
    values: dict[str, list[Any]] = {}
    for point in points:
        for key, value in point.items():
            values.setdefault(key, []).append(value)
    return values


def parse_vary(
    options: Iterable[str],
    most_values: int = MAX_RUNS,
    read_amount: Callable[[str, str], Any] = lambda key, text: text,
) -> dict[str, list[Any]]:
    """Read each KEY=LOW:HIGH:N, KEY=LOW:HIGH:N:log or KEY=A,B,C.

    `read_amount` is given the key and any end of a range that is not plain digits, such as 800m.
    """
    vary = {}
    for option in options:
        key, _, text = (part.strip() for part in option.partition("="))
        if not (key and text):
            raise _malformed(option)
        if key in vary:
            raise InputError(f"--vary {key}: given twice. List all its values in one option.")
        if ":" in text and not re.search(r"[{\[]", text):
            parts = text.split(":")
            ends = [end if _is_float(end) else read_amount(key, end) for end in parts[:2]]
            vary[key] = _grid(option, most_values, *ends, *parts[2:])
        else:
            values = parse(f"[{text}]", f"--vary {key}")[0]
            vary[key] = [
                v if holds_text(key) or may_be_two_counts(v) else _number(v) for v in values
            ]
    return vary


def _grid(option: str, most_values: int, *parts: str) -> list[Any]:
    try:
        low, high, count = float(parts[0]), float(parts[1]), int(parts[2])
        spaced = {(): np.linspace, ("log",): np.geomspace}[parts[3:]]
    except (ValueError, TypeError, LookupError):
        raise _malformed(option) from None
    if not 1 <= count <= most_values:
        raise InputError(f"--vary {option}: N must be from 1 to the limit of {most_values:,}.")
    if not math.isfinite(high - low) or (parts[3:] and min(low, high) <= 0):
        raise InputError(f"--vary {option}: use finite ends, and for log, ends above zero.")
    values = spaced(low, high, count)
    if high < low or (count == 1 and high > low):  # as from START:STEP:STOP or START:STOP:STEP
        note = "--vary %s gives %s. The form is LOW:HIGH:N, where N is a count and not a step."
        warn(note, option, some_of([f"{v:g}" for v in values], 3))
    return [_number(f"{value:.12g}") for value in values]


def _is_float(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return not may_be_two_counts(text)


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
