"""From the arguments of a model to its setup."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .loading import ConfigSource, load_config
from .rules import Rules
from .schema import Config, Setup


def setup_from(
    source: Setup | ConfigSource | None,
    depositor: type | str | None,
    rules: Rules,
    settings: Mapping[str, Any],
    iteration: int = 0,
) -> Setup:
    """`settings` are keys of the config, and what Mesa's tools pass: `config`, `rng`, `scenario`.

    Where they give no seed, each `iteration` of a `batch_run` takes the one after the last.
    """
    overrides = _overrides(settings)
    named = overrides.pop("config", None)
    setup = _as_given(named if source is None else source, depositor, rules, overrides)
    if iteration and "seed" not in overrides:
        setup = load_config(setup.config, {"seed": setup.config.seed + iteration}).setup()
    if any(event.fired_by_rule for config in setup.configs for event in config.events):
        return Setup(tuple(map(without_fired_events, setup.configs)))
    return setup


def without_fired_events(config: Config) -> Config:
    """A saved config lists the events that its rules fired, and the rules will fire them again."""
    return config.model_copy(update={"events": [e for e in config.events if not e.fired_by_rule]})


def _overrides(settings: Mapping[str, Any]) -> dict[str, Any]:
    overrides = dict(settings)
    overrides = dict(overrides.pop("scenario", None) or {}) | overrides
    rng = overrides.pop("rng", None)
    overrides = dict(overrides.pop("overrides", None) or {}) | overrides
    if isinstance(rng, str):  # typed into a box of SolaraViz
        overrides["seed"] = rng
    elif rng is not None:
        drawn = isinstance(rng, int | np.integer)
        overrides["seed"] = int(rng if drawn else np.random.default_rng(rng).integers(2**63))
    if overrides.get("seed", 0) is None:
        del overrides["seed"]
    return overrides


def _as_given(
    source: Setup | ConfigSource | None,
    depositor: type | str | None,
    rules: Rules,
    overrides: Mapping[str, Any],
) -> Setup:
    if isinstance(source, Setup):
        if not (overrides or depositor or rules):
            return source
        source = source.config
    if source is None:
        raise TypeError("name a config, as in config='svb-2021q4'")
    by_name = isinstance(depositor, str)
    code = [rules, None if by_name else depositor]
    if depositor and isinstance(source, Config) and not (overrides or rules or source.has_rules):
        config = source  # it is checked below, with its rule
    else:
        config = load_config(source, overrides, rules=code)
    if depositor is None:
        return config.setup()
    # A bank that names this very rule keeps its parameters.
    name = getattr(depositor, "__name__", depositor)
    others = [
        place
        for place, bank in enumerate(config.banks)
        if getattr(bank.depositors.rule, "name", None) != name
    ]
    places = ["*"] if len(others) == len(config.banks) else others
    return load_config(config, {f"banks.{p}.depositors.rule": depositor for p in places}).setup()
