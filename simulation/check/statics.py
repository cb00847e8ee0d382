"""What the static model says about a config."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...model import critical_leverage, multiple_equilibria_band
from ...model.arrays import Real
from ..config import ConfigSource, load_config
from ..config.rules import Rules
from .theory import losses_in, solutions, static_solutions


def solve_config(
    config: ConfigSource, overrides: Mapping[str, Any] | None = None, *, rules: Rules = None
) -> dict[str, Any]:
    """Find the clearing solutions of a config's opening books, without simulating a run.

    Args:
        config: a bundled config's name, a path, a dictionary or a `Config`.
        overrides: keys of the config to change, such as `{"banks.0.cash": 30}`.
        rules: the code of any price function that the config names.

    Returns:
        What `bankrun solve --json` prints: for each of its `banks`, the `minimal` and `maximal`
        solutions. Each has the bank's `loss_interbank`, and its creditors' losses as in
        resolution.csv. `critical_leverage`, and for a lone bank `multiple_equilibria_band`, are for
        one threshold shared by all depositors, and for the bank alone: nobody else sells, and its
        loans to banks keep their face value. None stands for infinity.
    """
    config = load_config(config, overrides, rules=rules)
    config.require_code("function")
    setup = config.setup()
    banks = static_solutions(setup)
    for side, solution in zip(("minimal", "maximal"), solutions(setup), strict=True):
        losses = losses_in(solution)
        for place, bank in enumerate(banks):
            bank[side] = bank[side] | {name: loss.item(place) for name, loss in losses.items()}
    if config.markets:
        alone = enumerate(config.banks)
        criticals = [critical_leverage(b.balance_sheet(), config.curve_of(i)) for i, b in alone]
    else:
        criticals = list(np.atleast_1d(critical_leverage(setup.sheets, setup.impact)))
    for bank, critical in zip(banks, criticals, strict=True):
        bank["critical_leverage"] = _finite(critical)
    if len(banks) == 1:
        band = multiple_equilibria_band(config.banks[0].balance_sheet(), config.curve_of(0))
        banks[0]["multiple_equilibria_band"] = [[low, _finite(high)] for low, high in band]
    return {"name": config.name, "unit": config.unit, "banks": banks}


def _finite(value: Real) -> float | None:
    return float(value) if np.isfinite(value) else None
