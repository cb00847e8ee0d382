"""An array that holds many runs, but behaves like the array of one.

A `Crowd` rule is written for one bank, so `self.balance.mean()` must mean that bank's depositors
even when a sweep steps eighty runs in one call. A `PerRun` allows what it can do run by run:
arithmetic, comparisons, `numpy.where` and sums. Anything else raises `NeedsOwnRun`, and the sweep
takes a slower way that allows it.
"""

from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

_REDUCTIONS = {np.sum, np.mean, np.std, np.median, np.min, np.max, np.any, np.all, np.count_nonzero}
_ELEMENTWISE = {np.clip, np.zeros_like, np.ones_like, np.full_like, np.copy, np.nan_to_num}
_METHODS = {function.__name__: function for function in _REDUCTIONS | _ELEMENTWISE}


class NeedsOwnRun(BaseException):
    """A rule or a measure has asked for something that runs cannot share.

    It is no `Exception`, so that the rule's own error handling does not swallow it.
    """


class PerRun(NDArrayOperatorsMixin):
    """`rows` has a row for each run: one value for each depositor, or one for the whole bank."""

    __slots__ = ("rows",)

    def __init__(self, rows: np.ndarray) -> None:
        self.rows = rows

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        outputs = options.pop("out", ())
        if method != "__call__" or ufunc.signature or ufunc.nout > 1 or options:
            raise NeedsOwnRun
        result = ufunc(*map(self._operand, inputs))
        if not outputs:
            return PerRun(result)
        if not isinstance(target := outputs[0], PerRun):
            raise NeedsOwnRun
        if target.rows.shape[1] == 1:  # alone, this is a number, which += replaces
            return PerRun(result)
        np.copyto(target.rows, result, casting="same_kind")
        return target

    def __array_function__(
        self, function: Callable[..., Any], types: Any, args: Any, options: Any
    ) -> "PerRun":
        if function in _REDUCTIONS and len(args) == 1 and not options:
            return PerRun(function(self.rows, axis=1, keepdims=True))
        elementwise = function in _ELEMENTWISE or (function is np.where and len(args) == 3)
        if not elementwise or options.keys() - {"dtype"}:
            raise NeedsOwnRun
        return PerRun(function(*map(self._operand, args), **options))

    def __getattr__(self, name: str) -> Any:
        if name in _METHODS:
            return lambda *args, **options: _METHODS[name](self, *args, **options)
        raise NeedsOwnRun

    def __bool__(self) -> bool:
        """An `if` on a bank's number can go on for as long as all the runs take one branch."""
        true = np.count_nonzero(self.rows)
        if self.rows.shape[1] > 1 or 0 < true < len(self.rows):
            raise NeedsOwnRun
        return bool(true)

    def __len__(self) -> int:
        return self.rows.shape[1]

    @property
    def size(self) -> int:
        return len(self)

    @property
    def shape(self) -> tuple[int]:
        if len(self) == 1:  # alone, this may be a number, which has no length
            raise NeedsOwnRun
        return (len(self),)

    def astype(self, kind: Any) -> "PerRun":
        return PerRun(self.rows.astype(kind))

    def _refuse(self, *args: Any, **options: Any) -> NoReturn:
        raise NeedsOwnRun

    __array__ = __getitem__ = __setitem__ = __iter__ = __float__ = __int__ = __repr__ = _refuse

    def _operand(self, value: Any) -> Any:
        if isinstance(value, PerRun):
            return value.rows
        if isinstance(value, np.ndarray) and value.ndim > 1 and len(value) != len(self.rows):
            raise NeedsOwnRun
        return value


def unwrap(value: Any) -> Any:
    return value.rows if isinstance(value, PerRun) else value
