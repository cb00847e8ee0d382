"""The dashboard's replies. It keeps no state: each request says all that has been changed."""

from collections.abc import Callable, Mapping
from typing import Any, Literal

from ..config import Config, load_config
from ..engine.model import BankRunModel
from ..errors import InputError, suggest
from ..fields import Section
from ..record.summary import record
from ..text import slug
from ..views.pages.film import film
from .knobs import INTERVENTIONS, KNOBS, Target
from .own_configs import Sheet, opened_config, sheet_of, typed_config


class _Change(Section):
    knob: str
    bank: str
    value: float


class _Intervention(Section):
    name: str
    step: int
    bank: str
    value: str
    """As typed. The config's own checks say what is wrong with it."""


class Request(Section):
    config: str
    """One of the server's configs, or the name of the `file` or `sheet` that comes with it."""
    file: str | None = None
    sheet: Sheet | None = None
    bank: str | None = None
    start: Literal["calm", "panic"] | None = None
    settlement: Literal["pooled", "order_book"] | None = None
    changes: tuple[_Change, ...] = ()
    interventions: tuple[_Intervention, ...] = ()


def reply(
    configs: Mapping[str, Config], request: Request, checkpoint: Callable[[], None] = lambda: None
) -> dict[str, Any]:
    """The film of the run that is asked for, its config, and where the sliders stand.

    `checkpoint` is called after each step, and may raise to end a run that nobody waits for.
    """
    opening = _opening(configs, request)
    places = {bank.name: index for index, bank in enumerate(opening.banks)}
    if request.bank is not None:
        _pick(places, request.bank)
    # A crowd follows the same path as individuals, and keeps up with a slider.
    how = {"run.start": request.start or opening.run.start, "run.crowd": True}
    how["market.settlement"] = request.settlement or opening.market.settlement
    turned = load_config(opening, how)
    for change in request.changes:
        target = Target(turned, _pick(places, change.bank))
        turned = load_config(turned, _pick(KNOBS, change.knob).write(target, change.value))
    added = {
        f"events.{index}": _pick(INTERVENTIONS, each.name).at(each.step, each.bank, each.value)
        for index, each in enumerate(request.interventions, len(turned.events))
    }
    config = load_config(turned, added)

    model = BankRunModel(config, attended=False)
    while model.running:
        model.step()
        checkpoint()
    recorded = record(model)
    shot = film(recorded, bank=request.bank)
    index = places[shot["banks"][shot["focus"]]["id"]]
    before, now = Target(opening, index), Target(turned, index)
    return {
        "film": shot,
        "start": config.run.start,
        "settlement": config.market.settlement,
        "sheet": sheet_of(turned, index),
        "knobs": [{"name": name} | knob.slider(before, now) for name, knob in KNOBS.items()],
        "interventions": [{"name": name} | each.offer(now) for name, each in INTERVENTIONS.items()],
        "yaml": config.to_yaml(),
        "file": f"{slug(config.name)}.yaml",
    }


def _opening(configs: Mapping[str, Config], request: Request) -> Config:
    if request.file is not None:
        return opened_config(request.config, request.file)
    return typed_config(request.sheet) if request.sheet else _pick(configs, request.config)


def _pick(choices: Mapping[str, Any], name: str) -> Any:
    if name not in choices:
        raise InputError(f"'{name}' is not known. {suggest(name, choices)}")
    return choices[name]
