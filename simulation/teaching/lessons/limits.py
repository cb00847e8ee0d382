"""How much a page or a site may ask of the engine. Each limit is checked before the first run."""

import math
from collections.abc import Sequence

from ...config import Config
from ...errors import InputError

MAX_SLIDERS = 2
MAX_STOPS = 41
MAX_PAGE_RUNS = 400
MAX_SITE_RUNS = 4_000
MAX_BANKS = 100_000
"""In all the runs of a page together."""
MAX_DEPOSITORS = 100_000_000
"""In all the runs of a page together."""
MAX_FILE_BYTES = 10_000_000
"""In all the images and linked files that a page holds."""


def require_few_sliders(source: str, sliders: int) -> None:
    """Refuse a page with no slider, or with more than its map of results can show."""
    if not 1 <= sliders <= MAX_SLIDERS:
        raise InputError(f"{source}: a page has one or two sliders, and this has {sliders:,}.")


def require_few_runs(source: str, stops: Sequence[int]) -> None:
    """Refuse sliders with these numbers of stops, if a page cannot hold a run for each position."""
    require_few_sliders(source, len(stops))
    if min(stops) < 2 or max(stops) > MAX_STOPS or math.prod(stops) > MAX_PAGE_RUNS:
        raise InputError(
            f"{source}: the sliders have {' × '.join(f'{each:,}' for each in stops)} values. "
            f"Give each from 2 to {MAX_STOPS}, for at most {MAX_PAGE_RUNS} runs in all."
        )


def require_small_runs(source: str, config: Config, runs: int) -> None:
    """Refuse a config of which this many runs would take more than a few minutes."""
    depositors = sum(bank.depositors.count for bank in config.banks)
    sizes = ("banks", len(config.banks), MAX_BANKS), ("depositors", depositors, MAX_DEPOSITORS)
    for noun, count, most in sizes:
        if count * runs > most:
            raise InputError(
                f"{source}: {runs} runs of {count:,} {noun} are past a page's limit of {most:,} "
                f"{noun} in all. Use fewer {noun}, or at most {most // count} runs."
            )


def require_small_site(source: str, runs: int) -> None:
    """Refuse a folder whose lessons need this many runs, or more."""
    if runs > MAX_SITE_RUNS:
        raise InputError(
            f"{source}: its lessons need more than a site's limit of {MAX_SITE_RUNS:,} runs. "
            "Give the sliders fewer stops, or split the folder in two."
        )
