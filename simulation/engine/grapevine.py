"""Word of mouth among one bank's depositors."""

import numpy as np
from scipy.sparse import csr_array

from ...model.arrays import ratio
from .accounts import DUST, Accounts
from .setup import Network


class Grapevine:
    def __init__(self, network: Network, accounts: Accounts) -> None:
        self._network, self._accounts = network, accounts
        ends = np.concatenate([network.edges, network.edges[:, ::-1]]).T
        self._links = csr_array((np.ones(ends.shape[1]), tuple(ends)), shape=(len(accounts),) * 2)
        self._degrees = np.bincount(ends[0], minlength=len(accounts))

    def neighbours(self, depositor: int) -> np.ndarray:
        links = self._links
        return links.indices[links.indptr[depositor] : links.indptr[depositor + 1]]

    def spread(self) -> bool:
        """Wake sleepers enough of whose neighbours have withdrawn. Returns whether any woke."""
        accounts = self._accounts
        if not accounts.sleepers:
            return False
        share = self._among_neighbours(accounts.requested > DUST * accounts.deposits)
        return accounts.wake((share > 0) & (share >= self._network.wake_share))

    def herd(self, speed: float) -> None:
        """Those whose neighbours have taken out enough follow them, whatever the leverage."""
        accounts = self._accounts
        if self._network.herding is None:
            return
        gone = self._among_neighbours(ratio(accounts.requested, accounts.deposits))
        following = gone >= self._network.herding * (1 - DUST)
        accounts.wake(following)
        amounts = np.minimum(speed * accounts.deposits, accounts.balances)
        accounts.lodge(slice(None), amounts * following)

    def _among_neighbours(self, values: np.ndarray) -> np.ndarray:
        return ratio(self._links @ values.astype(float), self._degrees)
