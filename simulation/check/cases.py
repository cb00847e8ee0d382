"""The set-ups whose end theory can predict. A run with any other feature gets no prediction."""

from collections.abc import Iterator
from enum import StrEnum, auto
from functools import cache
from typing import NamedTuple

from ..config import Config


class Feature(StrEnum):
    PANIC = auto()
    """Still unsettled after the last event."""
    LATER_EVENTS = auto()
    """After step 0."""
    MONEY_GONE = auto()
    """Withdrawn for good, by the time of the last event."""
    SHARED_MARKETS = auto()
    ORDER_BOOK = auto()
    CREDIT_LINE = auto()
    HTM_GAIN = auto()
    """Re-marking would raise the value of an HtM book."""

    INTERBANK = auto()
    SUSPENDED_BORROWER = auto()
    """It can default before its depositors have had their turn."""
    CLOSED_ALONE = auto()
    """The run's only bank was closed."""
    CLOSED_AMONG_OTHERS = auto()

    WATCHERS = auto()
    """Somebody was awake by the end."""
    SLEEPERS = auto()
    STILL_ASLEEP = auto()
    NETWORK = auto()
    HERDING = auto()
    OUT_OF_TURN = auto()
    """Somebody could withdraw before a more cautious depositor had finished."""

    TRIGGERS = auto()
    """Depositors have a rule that gives `leaves_above`, and can jump past an equilibrium."""
    DEPOSITOR_RULE = auto()
    BANK_RULE = auto()
    """A rule that does not say how it relates to theory."""
    SPARE_CASH = auto()
    OUT_OF_PATIENCE = auto()
    STILL_SUSPENDED = auto()
    ENDED_EARLY = auto()
    AGENT_REMOVED = auto()


F = Feature
_CALM = {F.LATER_EVENTS, F.MONEY_GONE, F.SLEEPERS, F.STILL_ASLEEP, F.NETWORK, F.OUT_OF_TURN}
_PANIC = {F.PANIC, F.MONEY_GONE, F.NETWORK}
_PANIC_WITH_SLEEPERS = {F.PANIC, F.SLEEPERS, F.STILL_ASLEEP}
_STANDARD_BANKS = {F.SHARED_MARKETS, F.CREDIT_LINE, F.CLOSED_ALONE}

PREDICTED = (
    _CALM | _STANDARD_BANKS | {F.ORDER_BOOK, F.TRIGGERS},
    _PANIC | _STANDARD_BANKS,
    _PANIC_WITH_SLEEPERS | _STANDARD_BANKS,
    _CALM | {F.SPARE_CASH},
    _PANIC | {F.SPARE_CASH},
    _PANIC_WITH_SLEEPERS | {F.SPARE_CASH},
    _PANIC_WITH_SLEEPERS | {F.SHARED_MARKETS, F.INTERBANK},
)
"""A run is predicted if one of these holds all its features."""

_KNOWN_EVENTS = {
    *("rumour", "outflow", "price_shock", "rate_shock", "threshold_shift", "recognition"),
    *("guarantee", "injection", "suspension", "facility", "loan_loss"),
}
_KNOWN_SECTIONS = {
    *("name", "description", "unit", "seed", "market", "markets", "banks", "run", "events"),
    *("observed", "interbank", "resolution"),
}

_WHY_NOT = (
    ({F.ENDED_EARLY}, "the run was ended, by a rule or by hand, before it came to rest"),
    ({F.AGENT_REMOVED}, "an agent was removed from the model"),
    ({F.DEPOSITOR_RULE}, "the depositors follow a rule of their own"),
    ({F.BANK_RULE}, "a bank follows a rule of its own"),
    ({F.STILL_SUSPENDED}, "a bank's rule kept it suspended to the end"),
    ({F.TRIGGERS, F.PANIC}, "the depositors' rule has no proven end in a panic"),
    ({F.OUT_OF_PATIENCE}, "some were still worried when the run's patience ended"),
    *(
        (
            {F.SPARE_CASH, feature},
            "a cash buffer has a proven end only at a lone bank with standard depositors and no "
            "credit line",
        )
        for feature in (F.SHARED_MARKETS, F.CREDIT_LINE, F.TRIGGERS)
    ),
    ({F.HERDING}, "herding depositors ignore leverage"),
    ({F.HTM_GAIN}, "a rate cut has lifted an HtM book above its written-down value"),
    ({F.PANIC, F.LATER_EVENTS}, "an event came while the panic was unsettled"),
    ({F.PANIC, F.ORDER_BOOK}, "a panic in an order book has no proven end"),
    ({F.PANIC, F.SLEEPERS, F.NETWORK}, "a panic can wake sleepers after it settles"),
    ({F.PANIC, F.SLEEPERS, F.MONEY_GONE}, "a panic can wake sleepers after it settles"),
    ({F.PANIC, F.OUT_OF_TURN}, "in a panic, thresholds that differ need most_cautious_first"),
    ({F.CLOSED_AMONG_OTHERS}, "one of several banks was closed, so the end depends on the path"),
    ({F.INTERBANK, F.ORDER_BOOK}, "banks that lend to each other are predicted only in a pool"),
    ({F.INTERBANK, F.LATER_EVENTS}, "an event came after step 0 to banks that lend to each other"),
    ({F.SUSPENDED_BORROWER}, "a suspended borrower can default before its depositors have moved"),
    ({F.INTERBANK}, "banks that lend to each other have no tested end in this set-up"),
)
"""These only put the reason into words."""


class Case(NamedTuple):
    basis: str
    """What is predicted, or why nothing is."""
    predicted: bool = False
    exact: bool = False


def unknown_features(config: Config) -> Iterator[str]:
    """The sections and kinds of event that the check has not been told about."""
    yield from config.model_fields_set - _KNOWN_SECTIONS
    yield from (event.kind for event in config.events if event.kind not in _KNOWN_EVENTS)


@cache
def case_of(features: frozenset[str]) -> Case:
    if not any(features - {F.WATCHERS} <= allowed for allowed in PREDICTED):
        reasons = (reason for needed, reason in _WHY_NOT if needed <= features)
        return Case(next(reasons, "theory has no answer for this set-up"))
    exact = features.isdisjoint({F.TRIGGERS, F.OUT_OF_TURN, F.ORDER_BOOK, F.CLOSED_ALONE})
    return Case(_end(features) + _bounds(features), predicted=True, exact=exact)


def _end(features: frozenset[str]) -> str:
    if F.WATCHERS not in features:
        end = "the end to which the events alone lead, as no depositor is awake"
    else:
        moved = features & {F.LATER_EVENTS, F.MONEY_GONE}
        end = "the resting point" if moved else "the minimal solution"
        end = "the maximal solution" if F.PANIC in features else end
        end += " for the deposits that were awake" * (F.STILL_ASLEEP in features)
    return end + " of a bank that keeps so much cash" * (F.SPARE_CASH in features)


def _bounds(features: frozenset[str]) -> str:
    if F.CLOSED_ALONE in features:
        return ", between where the bank first fails and where it would end if left open"
    if {F.TRIGGERS, F.SHARED_MARKETS} <= features:
        return ", between it and a full run"
    if F.TRIGGERS in features:
        return ", between it and one step's withdrawals past the last cause for worry"
    if F.ORDER_BOOK in features:
        return ", between all sales fetching the opening price and all the closing one"
    if F.OUT_OF_TURN in features:
        return ", between the most cautious going first and all being as cautious as they"
    return ""
