"""Which banks can affect each other. All others are strangers."""

import numpy as np

from .schema import Setup


def linked_banks(setup: Setup) -> np.ndarray:
    """A number for each bank, which it shares with all that markets and loans link it to."""
    from scipy.sparse import coo_array, csgraph  # slow to import, and few runs need it

    held, loans, banks = setup.markets.holdings, setup.terms.loans, len(setup.banks)
    ends = np.append(held.bank, loans.lender), np.append(banks + held.market, loans.borrower)
    size = banks + held.markets
    graph = coo_array((np.ones(len(ends[0])), ends), shape=(size, size))
    return csgraph.connected_components(graph, directed=False)[1][:banks]
