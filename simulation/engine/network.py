"""Word of mouth: who talks to whom among a bank's depositors, and what they pass on.

A sleeper wakes once enough of their neighbours have withdrawn. With `herding`, anyone whose
neighbours have taken a large enough share of their deposits follows them, whatever the leverage.
"""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ...model.arrays import ratio
from .accounts import DUST, AccountArrays

_ROUNDING = 1e-9


class DepositorNetwork:
    """The networks of the banks that share these arrays, with a row of depositors for each."""

    def __init__(self, model: Any, arrays: AccountArrays) -> None:
        self._model, self.arrays, count = model, arrays, arrays.balances.shape[1]
        networks = [model.setup.populations[bank].network for bank in arrays.banks]
        edges = np.concatenate([n.edges + row * count for row, n in enumerate(networks)])
        ends, cells = np.concatenate([edges, edges[:, ::-1]]).T, arrays.balances.size
        self._links = csr_array((np.ones(ends.shape[1]), tuple(ends)), shape=(cells, cells))
        self._degrees = np.bincount(ends[0], minlength=cells).reshape(-1, count)
        self._wake_share = np.array([[network.wake_share] for network in networks])
        self._herding = np.array([[network.herding or np.inf] for network in networks])

    def spread(self) -> np.ndarray:
        """Sleepers wake, and herds follow. Returns, for each row, whether any sleeper heard."""
        model, arrays, banks = self._model, self.arrays, self.arrays.banks[:, None]
        talking = model.ledger.settled[banks] & ~model.status.is_done[banks]  # a panic is no news
        chosen = arrays.deposits - arrays.outflows - arrays.balances
        woken = heard = self._hears(chosen > DUST * arrays.opening) & talking & ~arrays.awake
        if np.isfinite(self._herding).any():
            free = talking & model.status.is_open[banks] & arrays.has_agent
            following = self._follows(ratio(chosen, arrays.opening)) & free
            amounts = np.minimum(model.speeds[banks] * arrays.deposits, arrays.balances)
            arrays.request(amounts * following, np.s_[:, :])
            woken = heard | (following & ~arrays.awake)
        if np.count_nonzero(woken):
            arrays.wake(woken, np.s_[:])
        return heard.any(axis=1)

    def _hears(self, has_withdrawn: np.ndarray) -> np.ndarray:
        """Who has enough neighbours that have withdrawn, to wake up."""
        share = self._among_neighbours(has_withdrawn)
        return (share > 0) & (share >= self._wake_share)

    def _follows(self, share_withdrawn: np.ndarray) -> np.ndarray:
        """Whose neighbours have taken out enough for them to follow, whatever the leverage."""
        return self._among_neighbours(share_withdrawn) >= self._herding * (1 - _ROUNDING)

    def neighbours(self, row: int, place: int) -> np.ndarray:
        links, first = self._links, row * self._degrees.shape[1]
        return links.indices[links.indptr[first + place] : links.indptr[first + place + 1]] - first

    def links(self, row: int) -> Any:
        """One bank's network, as a matrix of ones and zeros."""
        own = slice(row * self._degrees.shape[1], (row + 1) * self._degrees.shape[1])
        return self._links[own, own]

    def _among_neighbours(self, values: np.ndarray) -> np.ndarray:
        sums = self._links @ values.astype(float).ravel()
        return ratio(sums.reshape(values.shape), self._degrees)
