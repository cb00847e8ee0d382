"""A lesson made from any config and one or two keys, for a lecturer to hand out."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...config import Config, load_config
from ...config.banks import BankConfig
from ...errors import InputError
from ...result import Result
from ...text import money, printable
from ...views.timeline import shown_banks
from .glossary import glossary, term_for
from .lab import Lab, Slider, as_text
from .lesson import Lesson
from .limits import require_few_runs
from .markdown import literal, parse
from .runs import run_at

_BEFORE = """
# {title}

| {bank} | |
| --- | --: |
| [Cash](glossary.md#cash) | {cash} |
| Bonds for sale ([AfS](glossary.md#afs)) | {afs} |
| Bonds to keep ([HtM](glossary.md#htm)) | {htm} |
| [Loans](glossary.md#loans) | {nonmarketable} |
| It owes: [insured deposits](glossary.md#insured-deposits) | {insured} |
| It owes: [uninsured deposits](glossary.md#uninsured-deposits) | {uninsured} |

Depositors want their money out while the bank's [leverage](glossary.md#leverage) is above their
[threshold](glossary.md#threshold).

{facts}

## Predict

With {stops}, what becomes of {bank}?

- It sells nothing <!-- {0}. -->
- It has to sell some AfS bonds <!-- {1}. -->
- It has to sell HtM bonds too, but survives <!-- {2}. -->
- It fails <!-- {3}. -->
"""
_AFTER = """
## What happened

{story}

## Explore

Move the sliders. Where does the ending change, and why there?

<!-- map -->
"""
_MOST_EVENTS = 6
_BOOKS = "cash", "afs", "htm", "nonmarketable", "insured", "uninsured"


def handout(
    source: str,
    settings: Mapping[str, Any],
    vary: Mapping[str, Sequence[Any]],
    charts: Sequence[str] = (),
    bank: str | None = None,
    rules: Sequence[Path] = (),
) -> Lesson:
    """The bank's books, a prediction of how it ends, and a slider for each key in `vary`."""
    require_few_runs("--vary", [len(values) for values in vary.values()])
    config = load_config(source, settings, rules=rules)
    sliders = [_slider(key, values, config) for key, values in vary.items()]
    if len({slider.label for slider in sliders}) < len(sliders):
        sliders = [replace(slider, label=key) for key, slider in zip(vary, sliders, strict=True)]
    lab = Lab(source, sliders, charts, settings, bank, rules=rules)
    lab.require_runnable("--vary")
    lab = replace(
        lab,
        sliders=[replace(each, start=_unchanged_stop(lab, each, config)) for each in sliders],
        charts=charts or ["sheet", "banks" if config.banks[1:] else "depositors", "leverage"],
    )
    result = run_at(lab, lab.start)
    before = _question(lab, result, bank or shown_banks(result, 1)[0])
    story = " ".join(map(_as_markdown, result.story))
    after, file = _AFTER.format(story=story), Path(source)
    return Lesson(printable(config.name), parse(before, file), lab, parse(after, file))


def _slider(key: str, values: Sequence[Any], config: Config) -> Slider:
    names = [f"{value:.4g}" if isinstance(value, float) else as_text(value) for value in values]
    if len(set(names)) < len(names) or any("e+" in name for name in names):
        names = [as_text(value) for value in values]
    stops = {name: {key: value} for name, value in zip(names, values, strict=True)}
    term, owner = term_for(key), _owner(key, config)
    label = glossary()[term].name if term else key.rpartition(".")[2].replace("_", " ").capitalize()
    where = f"In the config: {_as_markdown(key)}."
    return Slider(f"{label} ({owner})" if owner else label, stops, term=term, help=where)


def _owner(key: str, config: Config) -> str:
    """The event, or the one of several banks or markets, that a key belongs to."""
    match key.split("."):
        case ["events", number, _, *_] if number.isdecimal() and int(number) < len(config.events):
            return config.events[int(number)].kind.replace("_", " ")
        case ["banks", name, _, *_] if config.banks[1:] and name != "*":
            return {str(n): bank.name for n, bank in enumerate(config.banks)}.get(name, name)
        case ["markets", name, _, *_]:
            return name
    return ""


def _unchanged_stop(lab: Lab, slider: Slider, config: Config) -> int:
    """The stop that leaves the config as it is, or else the first."""
    alone = replace(lab, sliders=[slider])
    for position in alone.positions:
        with suppress(InputError):  # some keys make sense only beside the other slider's
            if alone.config_at(position).model_dump() == config.model_dump():
                return position[0]
    return 0


def _question(lab: Lab, result: Result, name: str) -> str:
    config, final = result.config, result.final.loc[name]
    bank = next(bank for bank in config.banks if bank.name == name)
    ending = int(final.stage) - 1 if final.solvent else 3
    stops = " and ".join(f"{label} at {stop}" for label, stop in lab.stops_at(lab.start).items())
    return _BEFORE.format(
        *("Yes" if choice == ending else "No" for choice in range(4)),
        title=_as_markdown(config.name),
        bank=_as_markdown(name),
        stops=_as_markdown(stops),
        facts="\n".join([*_rules(bank), *map(_event, config.events[:_MOST_EVENTS])]),
        **{key: _as_markdown(money(getattr(bank, key), config.unit)) for key in _BOOKS},
    )


def _rules(bank: BankConfig) -> list[str]:
    """Items of a list, for the rules that are not the standard ones."""
    rules = {"The bank follows": bank.rule, "Its depositors follow": bank.depositors.rule}
    return [f"- {who} the rule {_as_markdown(rule.name)}." for who, rule in rules.items() if rule]


def _event(event: Any) -> str:
    """An item of a list, with the keys that the config gives it."""
    keys = event.model_dump(exclude_none=True, exclude={"kind"})
    name = event.kind.replace("_", " ")
    term = term_for(event.kind)
    link = f"[{name}](glossary.md#{term})" if term else name
    return f"- Event: {link} ({_as_markdown(as_text(keys)[1:-1])})"


def _as_markdown(text: str) -> str:
    return literal(printable(text))
