"""The depositors' rule as machine code, for crowds large enough to repay loading Numba."""

from collections.abc import Callable
from functools import cache
from typing import Any

from ...model.arrays import clip
from ...model.balance_sheet import excess_leverage
from .rule import gap, lodge_all, request

COMPILE_ABOVE = 400_000


@cache
def compiled_loop() -> Callable[..., Any] | None:
    """`rule.lodge_all`, or None on a machine that Numba does not support."""
    try:
        import numba
        from numba.extending import register_jitable
    except ImportError:
        return None
    # Free to reorder sums and to assume finite numbers, the compiler can work on several at once.
    options: dict[str, Any] = {"fastmath": {"reassoc", "nnan", "nsz"}, "error_model": "numpy"}
    for function in clip, excess_leverage, gap, request:
        register_jitable(forceinline=True, **options)(function)
    try:
        return numba.njit(cache=True, **options)(lodge_all)
    except RuntimeError:  # there is nowhere to keep the cache
        return numba.njit(**options)(lodge_all)
