"""The runs behind a lab's sliders, as the data that its page holds."""

import json
from collections.abc import Generator, Sequence
from dataclasses import replace
from typing import Any

from ...api import run
from ...errors import InputError
from ...result import Result
from ...studies.workers import ordered_map, worthwhile_jobs
from ...text import number, printable
from ...views.pages.replay_data import replay_data
from ...views.style import failures, state_index, state_name
from ...views.timeline import shown_banks
from .lab import Lab, Position

MAX_BYTES = 18_000_000
"""For the runs of one page. As an attachment it grows by a third, and mail often stops at 25 MB."""

_STEPS = (160, 80, 40, 20)
"""The most steps of a replay. Each is tried in turn, until the replay fits."""


def run_at(lab: Lab, position: Position) -> Result:
    return run(lab.config_at(position))


def page_runs(labs: Sequence[Lab]) -> Generator[dict[str, Any], None, None]:
    """The runs of every position of each lab, in order, on as many cores as are worth it."""
    work = [(lab, each) for lab in map(_following_one_bank, labs) for each in lab.positions]
    return ordered_map(lambda item: page_run(*item), work, worthwhile_jobs(len(work)))


def page_run(lab: Lab, position: Position) -> dict[str, Any]:
    """One run: its replay, the command that repeats it, and its entry in the map of results."""
    result = run_at(lab, position)
    bank = lab.bank or shown_banks(result, 1)[0]
    finals = {each["name"]: each["final"] for each in result.summary["banks"]}
    final, failed = finals[bank], sum(1 for each in finals.values() if failures(each))
    amount = final.get(lab.measure)
    if amount is None:  # a creditor's loss, which is nothing at a bank that survives
        amount = float(result.resolution[lab.measure].to_dict().get(bank, 0))
    return {
        "film": _replay_that_fits(lab, result, bank),
        "command": lab.command_at(position),
        "amount": amount,
        "figure": number(amount),
        "unit": printable(result.config.unit),
        "state": int(state_index(final["stage"], final["solvent"])),
        "end": state_name(final["stage"], final["solvent"]),
        "failures": f"{failed} of {len(finals)} fail{'s' * (failed == 1)}" * (len(finals) > 1),
        "check": result.check,
    }


def _replay_that_fits(lab: Lab, result: Result, bank: str) -> dict[str, Any]:
    """A long run is thinned until it takes no more than its share of the page."""
    runs = len(lab.positions)
    for most_steps in _STEPS:
        thinned = replay_data(result, most_steps=most_steps, bank=bank, charts=tuple(lab.charts))
        if len(json.dumps(thinned, separators=(",", ":"))) * runs <= MAX_BYTES:
            return thinned
    raise InputError(
        f"{result.config.name}: {runs} runs of this size are past a page's limit of "
        f"{MAX_BYTES / 1e6:g} MB. Give the sliders fewer values, or show fewer charts."
    )


def _following_one_bank(lab: Lab) -> Lab:
    """Follow one bank in all the runs: the worst off in the first, unless some run lacks it."""
    if lab.bank is not None:
        return lab
    worst = shown_banks(run_at(lab, lab.start), 1)[0]
    configs = map(lab.config_at, lab.positions)
    in_all = all(worst in [bank.name for bank in config.banks] for config in configs)
    return replace(lab, bank=worst) if in_all else lab
