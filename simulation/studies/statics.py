"""What the static model says about a config."""

from collections.abc import Mapping
from typing import Any

from ..config import ConfigSource, load_config
from ..engine.theory import static_solutions


def solve_config(
    config: ConfigSource, overrides: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """The clearing solutions of the opening books, as `bankrun solve --json` prints them."""
    config = load_config(config, overrides)
    return {"name": config.name, "unit": config.unit, "banks": static_solutions(config.setup())}
