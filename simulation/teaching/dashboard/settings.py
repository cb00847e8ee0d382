"""From what a page's controls show to the config that is run."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import Field

from ...config import Config, load_config
from ...errors import InputError, suggest
from ...fields import Section
from ...studies.rescue.trials import place_of_event
from .control_types import Draft, Overrides, ShownBank
from .controls import RULES, SLIDERS, controls_of
from .interventions import INTERVENTIONS

_ORDER = [*RULES, "outflow", *SLIDERS, "close"]
_ASIDES_ON_KEYS = re.compile(r" \(nonmarketable\)|, or start from a lower market\.price")
"""Parts of the config's messages that help only somebody who is editing a file."""


class Change(Section):
    """Where a control stands, for one bank."""

    control: str = Field(alias="knob")
    bank: str
    value: float | str
    """A slider's number, or the name of a choice."""


class Act(Section):
    """An intervention that has been made."""

    name: str
    step: int | str
    """Or the milestone to wait for."""
    bank: str
    value: str
    """As typed. The config's own checks say what is wrong with it."""


def with_changes(config: Config, changes: Sequence[Change]) -> tuple[Config, list[Change]]:
    """The config with its controls set, and the changes that count, in a fixed order.

    Rules are chosen first, since they decide which sliders there are.
    """
    config, rules = _with_controls(config, [each for each in changes if each.control in RULES])
    config, sliders = _with_controls(config, [e for e in changes if e.control not in RULES])
    return config, rules + sliders


def _with_controls(config: Config, changes: Sequence[Change]) -> tuple[Config, list[Change]]:
    """A control has the last value that it was given. One that is back at its start is left out."""
    banks = {bank.name: ShownBank(config, index) for index, bank in enumerate(config.banks)}
    latest = {}
    for change in changes:
        shown = pick(banks, change.bank)
        controls, (family, _, parameter) = controls_of(shown), change.control.partition(".")
        if family in RULES and parameter and change.control not in controls:
            continue  # it belongs to a rule that was chosen before
        control = pick(controls, change.control)
        place = _ORDER.index(family), parameter, -1 if control.is_shared else shown.index
        latest[place] = change, control, shown

    draft, counted, labels = Draft(config), [], {}
    for _, (change, control, shown) in sorted(latest.items()):
        if change.value != control.position(shown, shown)["value"]:
            control.write(draft, shown, change.value)
            counted.append(change)
            labels[changes.index(change)] = control.label
    if not counted:
        return config, []
    # The page was in order until the last control was moved, so that one is named.
    return _checked(config, draft.overrides(), labels[max(labels)]), counted


def with_interventions(config: Config, acts: Sequence[Act]) -> tuple[Config, list[int]]:
    """Each goes where a search for the least rescue puts it. Also returns their places."""
    places: list[int] = []
    for act in acts:
        kind, events = pick(INTERVENTIONS, act.name), [each.model_dump() for each in config.events]
        event = kind.at(act.step, act.bank, act.value)
        place = place_of_event(config, event.get("step"), event.get("bank"))
        events.insert(place, event)
        config = _checked(config, {"events": events}, kind.box)
        places = [*(earlier + (earlier >= place) for earlier in places), place]
    return config, places


def _checked(config: Config, overrides: Overrides, control: str) -> Config:
    """An error names a control of the page, in place of the config's key."""
    try:
        return load_config(config, overrides)
    except InputError as error:
        fault = re.match(r"(?:, with .*? set)?: .*?: (.*)", str(error).removeprefix(config.name))
        if not fault:
            raise
        raise InputError(f"{control}: {_ASIDES_ON_KEYS.sub('', fault[1])}") from None


def pick(choices: Mapping[str, Any], name: str) -> Any:
    if name not in choices:
        raise InputError(f"'{name}' is not known. {suggest(name, choices)}")
    return choices[name]
