"""The state of each depositor at each step, and where to draw them in their network.

The first of these that holds is a depositor's state:

    unpaid         the bank has not paid all that they asked for
    out            they have nothing left in the bank
    withdrawing    they asked for money in this step, or stand in a panic's queue
    insured        all that they still have in the bank is insured
    stuck          the bank is closed, or can pay no more
    asleep         they are not watching the bank's books
    worried        leverage is above their threshold, or the bank is insolvent
    content        otherwise
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...model.arrays import ratio
from ...model.balance_sheet import Stage
from ..engine.accounts import DUST
from ..results.record import Record
from .columns import at_steps, columns_of, place_of
from .style import DEPOSITOR_STATES

ASLEEP, INSURED, CONTENT, WORRIED, WITHDRAWING, OUT, UNPAID, STUCK = range(len(DEPOSITOR_STATES))
"""A state's number is its place in `style.DEPOSITOR_STATES`."""

_SAME = 1e-6
"""A run that stops at a threshold leaves leverage within this share of it."""


@dataclass(frozen=True)
class DepositorStates:
    """One bank's groups of depositors, the most cautious first. Tables are steps by groups."""

    counts: np.ndarray
    """The depositors in each group."""
    deposits: np.ndarray
    """What each group held as the run began."""
    states: np.ndarray
    gone: np.ndarray
    """The share of its deposits that a group has asked for."""
    waiting: np.ndarray
    """The part of that share which is in a panic's queue, or left unpaid."""

    @property
    def headcounts(self) -> np.ndarray:
        """Steps by states: the depositors in each, with a group counted as a whole."""
        states = range(len(DEPOSITOR_STATES))
        return np.stack([(self.states == state) @ self.counts for state in states], axis=1)


def depositor_states(record: Record, bank: str, steps: Sequence[int]) -> DepositorStates | None:
    """The states at these steps, or as last recorded before them. None for a large system."""
    if record.depositor_steps.empty:
        return None
    table = record.depositor_steps
    # The table runs by step, then by bank, so each step is one row of a grid.
    every = table["step"].to_numpy()
    width = np.searchsorted(every, every[0], "right")
    own = np.flatnonzero(table["bank"].iloc[:width].to_numpy() == bank)
    recorded = every[::width]
    now = np.searchsorted(recorded, steps, "right") - 1

    def read(name: str, places: np.ndarray | int = now) -> np.ndarray:
        return table[name].to_numpy().reshape(-1, width)[:, own[0] : own[-1] + 1][places]

    balance, guaranteed, requested, unpaid = map(
        read, ("balance", "guaranteed", "requested", "unpaid")
    )
    count = read("count", 0)
    deposits = read("balance", 0) + read("guaranteed", 0) + read("requested", 0)
    dust = DUST * deposits
    asking = requested - read("requested", np.maximum(now - 1, 0)) * (now > 0)[:, None] > dust
    asking[now == len(recorded) - 1] &= not record.converged
    # Until a panic is settled, a request is only a request: nobody is out, and nobody unpaid.
    books = at_steps(columns_of(record, place_of(record, bank)), steps)
    pending = ~books["settled"][:, None]
    stuck = (books["closed"] | (books["stage"] == Stage.ILLIQUID))[:, None] & ~pending
    has_asked = requested > dust
    states = np.select(
        [
            pending & has_asked,
            unpaid > dust,
            has_asked & (balance + guaranteed <= dust),
            asking,
            balance <= dust,
            stuck,
            2 * read("awake") < count,
            is_above(books["leverage"][:, None], read("threshold")),
        ],
        [WITHDRAWING, UNPAID, OUT, WITHDRAWING, INSURED, STUCK, ASLEEP, WORRIED],
        CONTENT,
    )
    waiting = np.where(pending, requested, unpaid)
    return DepositorStates(
        count, deposits, states, *ratio(np.stack([requested, waiting]), deposits)
    )


def is_above(leverage: np.ndarray, threshold: np.ndarray) -> np.ndarray:
    """Leverage is NaN for an insolvent bank, which is above any threshold."""
    return ~(leverage <= threshold * (1 + _SAME))


def is_watched(record: Record, bank: str) -> bool:
    """Whether any depositor may read the bank's books. If none does, thresholds play no part."""
    events = ((event["kind"], event["bank"]) for event in record.summary["events"])
    people = record.config.banks[place_of(record, bank)].depositors
    return people.awake > 0 or people.rule is not None or ("rumour", bank) in events


def network_edges(record: Record, bank: str) -> np.ndarray:
    """Pairs of groups that talk to each other. Empty unless each group is one depositor."""
    if record.network.empty:
        return np.empty((0, 2), int)
    return record.network.loc[record.network.bank == bank, ["source", "target"]].to_numpy(int)


def network_layout(count: int, edges: np.ndarray) -> np.ndarray:
    """An (x, y) in the unit disc for each node, with neighbours close and no overlap."""
    return _layout(count, tuple(map(tuple, edges.tolist()))).copy()


@lru_cache(maxsize=32)
def _layout(count: int, edges: tuple[tuple[int, int], ...]) -> np.ndarray:
    import networkx
    from scipy.optimize import linear_sum_assignment

    graph = networkx.empty_graph(count)
    graph.add_edges_from(edges)
    positions = np.array(list(networkx.spring_layout(graph, iterations=60, seed=0).values()))
    # Springs bunch nodes up, so each moves to a seed of a sunflower head, which are evenly spread.
    order = np.arange(count)
    seeds = np.sqrt((order + 0.5) / count) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * order)
    places = np.column_stack([seeds.real, seeds.imag])
    return places[linear_sum_assignment(positions @ places.T, maximize=True)[1]]
