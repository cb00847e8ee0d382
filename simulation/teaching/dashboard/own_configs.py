"""Configs that come from a browser: a file that was opened, or a balance sheet that was typed.

They read no other file, and are kept small, since the server may be shared by a class.
"""

import base64
import re
from typing import Any

from ...config import Config, load_config
from ...config.loading import load_sent_config
from ...config.rules import Rules
from ...errors import InputError
from ...fields import Section
from .control_types import ShownBank, significant

MOST_BANKS = 200
MOST_DEPOSITORS = 50_000
MOST_EDGES = 250_000
MOST_STEPS = 10_000

_FALL_IF_ALL_IS_SOLD = 0.05


class Sheet(Section):
    """As typed. The config's own checks say what is wrong with it."""

    name: str
    unit: str
    cash: str
    afs: str
    htm: str
    hidden_loss: str = "0"
    nonmarketable: str
    insured: str
    uninsured: str
    max_leverage: str


def sheet_of(config: Config, index: int) -> dict[str, Any]:
    """What the form opens with."""
    values = dict(config.banks[index]) | {"unit": config.unit}
    return {key: values[key] for key in Sheet.model_fields}


def typed_config(sheet: Sheet, rules: Rules) -> Config:
    bank = {key: value.strip() for key, value in sheet if key != "unit"}
    bank["hidden_loss"] = bank["hidden_loss"] or "0"
    try:
        config = load_config({"name": sheet.name, "unit": sheet.unit, "banks": [bank]})
    except InputError as error:  # the form knows its fields without their place in a config
        raise InputError(re.sub(r"(?m)^config: (banks\.0\.)?", "", str(error))) from None
    securities = ShownBank(config, 0).securities
    slope = significant(_FALL_IF_ALL_IS_SOLD / securities) if securities else 0
    return load_config(config, {"market.slope": slope}, rules=rules)


def opened_config(name: str, encoded: str, rules: Rules) -> Config:
    """A file's name, and its bytes in base 64."""
    try:
        content = base64.b64decode(encoded, validate=True)
    except ValueError:
        raise InputError(f"{name}: the link is cut short or damaged. Copy all of it.") from None
    config = load_sent_config(name, content, rules)
    crowds = [bank.depositors for bank in config.banks]
    sizes = {
        "banks": (len(config.banks), MOST_BANKS),
        "depositors": (sum(each.count for each in crowds), MOST_DEPOSITORS),
        "edges": (
            sum(each.network.size(each.count) for each in crowds if each.network),
            MOST_EDGES,
        ),
        "run.max_steps": (config.run.max_steps, MOST_STEPS),
    }
    for field, (size, limit) in sizes.items():
        if size > limit:
            raise InputError(
                f"{name}: {field}: {size:,} is past the limit of {limit:,} for a file opened in "
                "the page. Lower it, or start with: bankrun dashboard FILE."
            )
    return config
