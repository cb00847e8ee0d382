"""What an older run folder lacks, worked out from what it has."""

from collections import Counter
from typing import Any

import pandas as pd

from ..config import Config
from ..engine.books import Books
from .losses import failures

SINCE_FORMAT = {"pledged_loans": 3, "hidden_loss": 3, "loss_loans": 4, "loss_interbank": 4}
"""The columns of the books that the first format lacks."""


def from_format_1(
    config: Config, summary: dict[str, Any], steps: pd.DataFrame
) -> tuple[dict[str, Any], pd.DataFrame]:
    """The summary and the table of prices. Such a run has one market, and events with steps.

    `format_version` stays 1: in those runs' pools, some events fixed the prices of earlier sales.
    """
    prices = steps.groupby("step", as_index=False).agg({"price": "first", "sold": "sum"})
    prices.insert(1, "market", "market")
    market = {"name": "market", "price": summary["price"], "sold": float(prices["sold"].iloc[-1])}
    events = [event | {"index": index} for event, index in _sources(config, summary["events"])]
    return summary | {"rules": {}, "patience": None, "markets": [market], "events": events}, prices


def from_format_2(steps: pd.DataFrame) -> pd.DataFrame:
    """The books with the columns that came later. No loan was pledged, and HtM was held at par.

    `format_version` stays as it was: in those runs' pools, a price shock repriced earlier sales.
    """
    later = {"pledged_loans": 0.0, "hidden_loss": steps.htm * (1 - steps.price)}
    return _with_columns(steps, "pledged_htm", later)


def from_format_3(
    config: Config, summary: dict[str, Any], steps: pd.DataFrame
) -> tuple[dict[str, Any], pd.DataFrame]:
    """The summary with who loses, and the books. No loan went bad, and no bank was closed."""
    later = {"loss_loans": 0.0, "loss_interbank": 0.0, "cost_to_lenders": 0.0}
    steps = _with_columns(steps, "hidden_loss", later)
    closing = steps.tail(len(config.banks))
    books = Books._make(closing[name].to_numpy() for name in Books._fields)
    summary = summary | {
        "resolution": failures(config.setup(), books, closing["settled"].to_numpy(), summary)
    }
    return summary, _with_columns(steps, "suspended", {"closed": False})


def _with_columns(steps: pd.DataFrame, after: str, later: dict[str, Any]) -> pd.DataFrame:
    before = list(steps).index(after) + 1
    return pd.concat([steps.iloc[:, :before].assign(**later), steps.iloc[:, before:]], axis=1)


def _sources(config: Config, fired: list[dict[str, Any]]) -> list[tuple[dict[str, Any], int]]:
    """Events of one kind at one bank fired in the order of their steps."""
    order = sorted(enumerate(config.events), key=lambda item: item[1].step or 0)
    seen: Counter[tuple[str, str | None]] = Counter()
    found = []
    for event in fired:
        key = event["kind"], event["bank"]
        like = [
            i for i, e in order if e.kind == key[0] and getattr(e, "bank", None) in {None, key[1]}
        ]
        found.append((event, like[min(seen[key], len(like) - 1)] if like else 0))
        seen[key] += 1
    return found
