"""What the static model says about a config."""

import math
from collections.abc import Mapping
from typing import Any

from ...model import critical_leverage, multiple_equilibria_band
from ..config import ConfigSource, load_config
from .theory import static_solutions


def solve_config(
    config: ConfigSource, overrides: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """The clearing solutions of the opening books, as `bankrun solve --json` prints them.

    `critical_leverage`, and for a lone bank `multiple_equilibria_band`, are for one threshold
    shared by all depositors, with the market to the bank alone. None stands for infinity.
    """
    config = load_config(config, overrides)
    setup = config.setup()
    banks = static_solutions(setup)
    for bank, critical in zip(banks, critical_leverage(setup.sheets, setup.impact), strict=True):
        bank["critical_leverage"] = _finite(critical)
    if len(banks) == 1:
        band = multiple_equilibria_band(config.banks[0].balance_sheet(), setup.impact)
        banks[0]["multiple_equilibria_band"] = [[low, _finite(high)] for low, high in band]
    return {"name": config.name, "unit": config.unit, "banks": banks}


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None
