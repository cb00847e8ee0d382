"""A lab: one config, the sliders that change it, and the charts that show it."""

import itertools
import json
import os
import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, ValidationError

from ...config import Config, load_config
from ...config.messages import findings
from ...config.parsing import parse, spell
from ...errors import InputError, require_known
from ...fields import Section
from ...views.pages.replay_data import CHARTS
from .glossary import term_for
from .limits import require_few_runs, require_small_runs
from .markdown import Node

Position = tuple[int, ...]
"""The stop at which each slider stands."""


@dataclass(frozen=True)
class Slider:
    label: str
    stops: Mapping[str, Mapping[str, Any]]
    """What each stop is called, and the keys that it sets. The key `config` swaps the config."""
    start: int = 0
    term: str | None = None
    """The anchor of the glossary's term that explains it."""
    help: str = ""
    """In Markdown. It follows the term's meaning."""
    help_line: int = 1


@dataclass(frozen=True)
class Lab:
    config: str
    sliders: Sequence[Slider]
    charts: Sequence[str]
    """The first is the one that the lesson is about, which a phone keeps on screen."""
    settings: Mapping[str, Any] = field(default_factory=dict)
    bank: str | None = None
    """The bank to follow, by default the one that fares worst."""
    measure: str = "withdrawals"
    """The figure of that bank's outcome that the map of results shows."""
    folder: Path = Path()
    """Where configs are looked for, before the bundled ones."""
    rules: Sequence[Path] = ()
    """Python files. They come from whoever builds the page, and never from a lesson's text."""

    @property
    def start(self) -> Position:
        return tuple(slider.start for slider in self.sliders)

    @property
    def positions(self) -> list[Position]:
        """Every position, with the last slider moving fastest."""
        return list(itertools.product(*(range(len(slider.stops)) for slider in self.sliders)))

    def position_of(self, stops: Mapping[str, str]) -> Position:
        """Where the sliders stand once those named are moved to these stops."""
        position = list(self.start)
        for index, slider in enumerate(self.sliders):
            if slider.label in stops:
                require_known(slider.label, "stop", stops[slider.label], slider.stops)
                position[index] = list(slider.stops).index(stops[slider.label])
        return tuple(position)

    def stops_at(self, position: Position) -> dict[str, str]:
        """The name of each slider's stop."""
        pairs = zip(self.sliders, position, strict=True)
        return {slider.label: list(slider.stops)[stop] for slider, stop in pairs}

    def config_at(self, position: Position) -> Config:
        config, overrides = self._arguments(position)
        beside = self.folder / config
        source = beside if os.path.isfile(beside) else config  # noqa: PTH113 (never raises)
        return load_config(source, overrides, rules=self.rules)

    def command_at(self, position: Position) -> str:
        """The command that repeats a position's run."""
        config, overrides = self._arguments(position)
        settings = [("--set", f"{key}={as_text(value)}") for key, value in overrides.items()]
        # Only the names of files, so that a page keeps its author's folders private.
        rules = [("--rules", file.name) for file in self.rules]
        return shlex.join(
            ["bankrun", "run", Path(config).name, *itertools.chain(*rules, *settings)]
        )

    def require_runnable(self, source: str) -> None:
        """Refuse a lab past the limits, or with a position that is no config, before any run."""
        require_few_runs(source, [len(slider.stops) for slider in self.sliders])
        for chart in self.charts:
            require_known(source, "chart", chart, CHARTS)
        positions = self.positions
        for config in map(self.config_at, positions):
            require_small_runs(source, config, len(positions))
            if self.bank is not None:
                require_known(source, "bank", self.bank, [bank.name for bank in config.banks])

    def _arguments(self, position: Position) -> tuple[str, dict[str, Any]]:
        config, overrides = self.config, dict(self.settings)
        for slider, stop in zip(self.sliders, position, strict=True):
            overrides |= list(slider.stops.values())[stop]
            config = str(overrides.pop("config", "*")).replace("*", config)
        return config, overrides


class _SliderSection(Section):
    """A slider as a lesson's YAML gives it."""

    key: str | None = None
    stops: list[Any] | dict[str, Any]
    start: str | None = None
    help: str = ""

    def slider(self, label: str, help_line: int) -> Slider:
        stops = self.stops
        if isinstance(stops, list):
            stops = {as_text(value): value for value in stops}
        if self.key:
            stops = {name: {self.key: value} for name, value in stops.items()}
        if not all(isinstance(settings, dict) for settings in stops.values()):
            raise InputError(f"{label}: give the slider a `key`, or each stop a section of keys.")
        if self.start is not None:
            require_known(f"{label}: start", "stop", self.start, stops)
        term = None if self.help else term_for(self.key or "")
        start = list(stops).index(self.start) if self.start else 0
        return Slider(label, stops, start, term, self.help, help_line)


class _LabSection(Section):
    """A lab as a lesson's YAML gives it."""

    config: str
    set: dict[str, Any] = Field(default_factory=dict)
    sliders: dict[str, _SliderSection]
    charts: list[str]
    bank: str | None = None
    map: Literal["withdrawals", "sold", "equity", "insured_loss", "uninsured_loss"] = "withdrawals"


def read_lab(text: str, comment: Node, rules: Sequence[Path]) -> Lab:
    """The lab that a lesson's comment describes in YAML, if all its positions can be run."""
    # Blank lines make the YAML's lines those of the file.
    data, lines = parse("\n" * (comment.line - 1) + text, str(comment.file))
    path: tuple[str | int, ...] = ()  # the part that is being read
    try:
        try:
            given = _LabSection.model_validate(data)
        except ValidationError as error:
            path, message = findings(error, _LabSection)[0]
            raise InputError(f"{spell(('lab', *path))}: {message}") from None
        sliders = []
        for label, section in given.sliders.items():
            path = "sliders", label
            sliders.append(section.slider(label, lines.get((*path, "help"), comment.line)))
        path, folder = (), comment.file.parent
        lab = Lab(
            given.config, sliders, given.charts, given.set, given.bank, given.map, folder, rules
        )
        lab.require_runnable("lab")
    except InputError as error:
        raise replace(comment, line=lines.get(path, comment.line)).fault(str(error)) from None
    return lab


def as_text(value: Any) -> str:
    """A value as `--set` reads it."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {_quoted(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_quoted, value)) + "]"
    return "null" if value is None else str(value)


def _quoted(value: Any) -> str:
    plain = not isinstance(value, str) or re.fullmatch(r"[\w.+-]+", value)
    return as_text(value) if plain else json.dumps(value, ensure_ascii=False)
