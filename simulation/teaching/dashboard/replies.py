"""The dashboard's replies. It keeps no state: each request says all that has been changed."""

from collections.abc import Callable, Mapping
from typing import Any, Literal

from ...config import Config, load_config
from ...config.rule_files import explain
from ...engine.model import BankRunModel
from ...errors import InputError
from ...fields import Section
from ...results.record import Record
from ...results.summary import record
from ...studies.rescue.trials import meets
from ...text import slug
from ...views.depositor_states import is_watched
from ...views.narrative.events import cancelled_outflows
from ...views.pages.replay_data import replay_data
from .control_types import ShownBank, describe
from .controls import controls_of
from .interventions import INTERVENTIONS
from .own_configs import Sheet, opened_config, sheet_of, typed_config
from .settings import Act, Change, pick, with_changes, with_interventions


class _Question(Section):
    name: str
    step: int
    bank: str
    aim: Literal["survive", "keep-htm"]


class Request(Section):
    config: str
    """One of the server's configs, or the name of the `file` or `sheet` that comes with it."""
    file: str | None = None
    sheet: Sheet | None = None
    bank: str | None = None
    start: Literal["calm", "panic"] | None = None
    settlement: Literal["pooled", "order_book"] | None = None
    changes: tuple[Change, ...] = ()
    interventions: tuple[Act, ...] = ()
    least: _Question | None = None
    """Asks, instead of a run, how little of one more intervention would do."""


def reply(
    configs: Mapping[str, Config], request: Request, checkpoint: Callable[[], None] = lambda: None
) -> dict[str, Any]:
    """The player's data for the run that is asked for, its config, and where the sliders stand.

    `checkpoint` is called after each step, and may raise to end a run that nobody waits for.
    """
    try:
        return _reply(_opening(configs, request), request, checkpoint)
    except Exception as error:
        if fault := explain(error):  # in a user's rule
            raise InputError(fault) from None
        raise


def _reply(opening: Config, request: Request, checkpoint: Callable[[], None]) -> dict[str, Any]:
    places = {bank.name: index for index, bank in enumerate(opening.banks)}
    if request.bank is not None:
        pick(places, request.bank)
    changed, changes = with_changes(opening, request.changes)
    can_pool = changed.resolution.close != "at_failure"
    how = {"run.start": request.start, "market.settlement": can_pool and request.settlement}
    changed = load_config(changed, {key: value for key, value in how.items() if value})
    config, acted = with_interventions(changed, request.interventions)
    if request.least:
        return _least(config, request.least, checkpoint)

    finished = _run(config, checkpoint)
    data = replay_data(finished, bank=request.bank)
    index = places[data["banks"][data["focus"]]["id"]]
    before, now = ShownBank(opening, index), ShownBank(changed, index)
    return {
        "film": data,
        "start": config.run.start,
        "settlement": config.market.settlement,
        "canPool": can_pool,
        "sheet": sheet_of(changed, index),
        "changes": [change.model_dump(by_alias=True) for change in changes],
        "knobs": _controls(before, now, changes, _idle_controls(finished, now.bank.name)),
        "inForce": [
            INTERVENTIONS[act.name].report(finished, place)
            for place, act in zip(acted, request.interventions, strict=True)
        ],
        "interventions": [{"name": name} | each.offer(now) for name, each in INTERVENTIONS.items()],
        "yaml": config.to_yaml(),
        "file": f"{slug(config.name)}.yaml",
    }


def _least(config: Config, asked: _Question, checkpoint: Callable[[], None]) -> dict[str, Any]:
    """The search's answer, and a sentence on what Act would do with it."""
    rescue, when = pick(INTERVENTIONS, asked.name), f"At step {asked.step:,}"
    least = rescue.least(config, asked.step, asked.bank, asked.aim, checkpoint)
    if least == 0:
        return {"value": None, "words": "None is needed."}
    if least is None:
        return {"value": None, "words": f"{when}, no amount is enough."}
    act = Act(name=asked.name, step=asked.step, bank=asked.bank, value=repr(least))
    acted = _run(with_interventions(config, [act])[0], checkpoint)
    end = acted.final.loc[asked.bank]
    if not meets(asked.aim, end.stage, end.solvent, end.remarked):
        return {"value": None, "words": f"{when}, the search gives {least:,.15g}, but it fails."}
    words = f"{when}, {least:,.15g} is just enough.", *cancelled_outflows(acted)
    return {"value": least, "words": " ".join(words)}


def _run(config: Config, checkpoint: Callable[[], None]) -> Record:
    model = _CancellableModel(config, attended=False)
    model.checkpoint = checkpoint
    model.run_model()
    return record(model)


def _controls(
    opening: ShownBank, now: ShownBank, changes: list[Change], idle: set[str]
) -> list[dict[str, Any]]:
    """A number that was typed is shown with all its digits, since they all count."""
    described = []
    for name, control in controls_of(now).items():
        shown = {"name": name} | describe(control, opening, now, is_idle=name in idle)
        for change in changes:
            if change.control == name and (control.is_shared or change.bank == now.bank.name):
                shown["value"] = change.value
        described.append(shown)
    return described


def _idle_controls(finished: Record, bank: str) -> set[str]:
    """The sliders that act only through depositors who watch the books, where none does."""
    if finished.config.has_rules or is_watched(finished, bank):
        return set()
    others = any(is_watched(finished, each.name) for each in finished.config.banks)
    return {"threshold"} if others else {"threshold", "speed"}


def _opening(configs: Mapping[str, Config], request: Request) -> Config:
    rules = next(iter(configs.values())).rulebook.code
    if request.file is not None:
        return opened_config(request.config, request.file, rules)
    return typed_config(request.sheet, rules) if request.sheet else pick(configs, request.config)


class _CancellableModel(BankRunModel):
    checkpoint: Callable[[], None]

    def step(self) -> None:
        super().step()
        self.checkpoint()
