"""How well a score ranks an outcome, in a sample and in its bootstrap resamples at once.

A resample is a row of `counts`: how often each bank was drawn. A bank's rank in it is the count of
the banks below it, and half of those level with it, so no resample is ever sorted.
"""

from collections.abc import Iterator

import numpy as np

RESAMPLES = 2_000
_AT_A_TIME = 100


def resamples(size: int, seed: int) -> Iterator[np.ndarray]:
    """Blocks of counts. The first is the sample itself, in which each bank counts once."""
    yield np.ones((1, size))
    rng = np.random.default_rng(seed)
    for _ in range(RESAMPLES // _AT_A_TIME):
        draws = rng.integers(size, size=(_AT_A_TIME, size))
        yield np.array([np.bincount(row, minlength=size) for row in draws], float)


def centred_ranks(values: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Each bank's rank in each resample, less the mean rank. Equal banks share theirs."""
    order = np.argsort(values)
    below = np.pad(counts[:, order].cumsum(axis=1), ((0, 0), (1, 0)))
    first, last = (np.searchsorted(values[order], values, side) for side in ("left", "right"))
    return (below[:, first] + below[:, last] - below[:, -1:]) / 2


def spearman(ranks: np.ndarray, others: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The correlation of two sets of centred ranks. NaN if either is constant."""
    spread = _total(counts, ranks, ranks) * _total(counts, others, others)
    return _quotient(_total(counts, ranks, others), np.sqrt(spread))


def auc(ranks: np.ndarray, outcome: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The chance that a bank with the outcome outranks one without. NaN if either is lacking."""
    hit = counts * outcome
    pairs = hit.sum(axis=1) * (counts - hit).sum(axis=1)
    return 0.5 + _quotient((hit * ranks).sum(axis=1), pairs)


def interval(values: np.ndarray) -> tuple[float, float]:
    """The middle 95% of the resamples in which a statistic exists."""
    found = values[~np.isnan(values)]
    low, high = np.quantile(found, [0.025, 0.975]) if len(found) else (np.nan, np.nan)
    return float(low), float(high)


def _total(counts: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij,ij->i", counts, first, second)


def _quotient(numerator: np.ndarray, denominator: np.ndarray) -> np.ndarray:
    return numerator / np.where(denominator > 0, denominator, np.nan)
