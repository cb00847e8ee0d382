"""What the benchmarks share."""

import gc
import math
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    work: str
    value: float
    detail: str
    at_least: float = 0
    at_most: float = math.inf

    def cells(self) -> list[str]:
        target = f"≥ {self.at_least:g}" if self.at_least else f"≤ {self.at_most:g}"
        met = "yes" if self.at_least <= self.value <= self.at_most else "NO"
        verdict = ["", ""] if target == "≤ inf" else [target, met]
        return [self.work, f"{self.value:.3g}", *verdict, self.detail]


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The fastest of a few tries, which is the one least disturbed by other work."""
    times = []
    for _ in range(repeats):
        gc.collect()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_bytes(work: Callable[[], object]) -> int:
    """The most that Python and NumPy hold at once for this work."""
    gc.collect()
    tracemalloc.start()
    work()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def require(agree: object, what: str) -> None:
    if not agree:
        raise SystemExit(f"The answers differ: {what}")
