"""The graphs along which news travels."""

import gc
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from ..fields import FieldError, Fraction, Section, Share, Whole

MAX_EDGES = 10_000_000
MAX_LISTED_EDGES = 200_000


class _Network(Section):
    kind: Any  # each subclass narrows it to its own name
    wake_share: Share = 0.0
    """The share of neighbours who must have withdrawn to wake a sleeper. At 0, one will do."""
    herding: Fraction | None = None
    """How much of their deposits neighbours must have taken, on average, to be followed."""


class _Generated(_Network):
    degree: Annotated[Whole, Field(ge=2)] = 4

    def size(self, count: int) -> int:
        """About how many edges there will be."""
        return count * self.degree // 2

    def fit(self, count: int) -> None:
        if self.degree >= count:
            raise FieldError(
                ("network", "degree"),
                f"{count:,} depositors cannot have {self.degree:,} neighbours each. Lower it.",
            )
        if self.degree % 2 and self.kind != "random":
            raise FieldError(("network", "degree"), f"must be even for a {self.kind} network.")
        if self.size(count) > MAX_EDGES:
            raise FieldError(
                ("network", "degree"),
                f"gives more than the limit of {MAX_EDGES:,} edges. Lower it, or the count.",
            )

    def pairs(self, count: int, seed: int) -> np.ndarray:
        import networkx

        collecting = gc.isenabled()
        gc.disable()  # a graph is millions of dictionaries, none of them garbage yet
        try:
            edges = self._graph(networkx, count, seed).edges
            return np.fromiter(edges, np.dtype((np.int32, 2)), len(edges))
        finally:
            if collecting:
                gc.enable()

    def _graph(self, networkx: Any, count: int, seed: int) -> Any:
        raise NotImplementedError


class SmallWorld(_Generated):
    kind: Literal["small_world"]
    rewiring: Share = 0.1

    def _graph(self, networkx: Any, count: int, seed: int) -> Any:
        return networkx.watts_strogatz_graph(count, self.degree, self.rewiring, seed=seed)


class ScaleFree(_Generated):
    kind: Literal["scale_free"]

    def _graph(self, networkx: Any, count: int, seed: int) -> Any:
        return networkx.barabasi_albert_graph(count, self.degree // 2, seed=seed)


class Random(_Generated):
    kind: Literal["random"]

    def _graph(self, networkx: Any, count: int, seed: int) -> Any:
        return networkx.fast_gnp_random_graph(count, self.degree / (count - 1), seed=seed)


class EdgeList(_Network):
    kind: Literal["edge_list"]
    edges: Annotated[list[tuple[Whole, Whole]], Field(max_length=MAX_LISTED_EDGES)]
    """Pairs of depositors, numbered from 0. In a file, this may be the path of a CSV."""

    def size(self, count: int) -> int:
        return len(self.edges)

    def fit(self, count: int) -> None:
        for index, edge in enumerate(self.edges):
            if unknown := [end for end in edge if not 0 <= end < count]:
                raise FieldError(
                    ("network", "edges", index),
                    f"there is no depositor {unknown[0]}: they are numbered 0 to {count - 1}. "
                    "Correct the edge, or raise depositors.count.",
                )

    def pairs(self, count: int, seed: int) -> np.ndarray:
        pairs = np.sort(np.array(self.edges, np.int32).reshape(-1, 2), axis=1)
        return np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0)


NetworkConfig = Annotated[SmallWorld | ScaleFree | Random | EdgeList, Field(discriminator="kind")]
