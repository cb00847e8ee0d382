"""The same ordered map as `workers.ordered_map`, on a Dask cluster."""

from collections.abc import Callable, Generator, Iterable
from typing import Any

from ..errors import InputError
from .local import AHEAD, WorkerDied, in_order

PATIENCE = 20
"""Seconds to wait for the scheduler, and then for its first worker."""


def cluster_map(
    function: Callable[[Any], Any],
    items: Iterable[Any],
    address: str,
    if_died: Callable[[Any], Any],
) -> Generator[Any, None, None]:
    """Dask itself hands the work of a worker that dies to another."""
    try:
        from distributed import Client, KilledWorker
        from distributed.client import FutureCancelledError
    except ImportError:
        raise InputError("--scheduler needs Dask. Run: pip install 'bankrun[cluster]'") from None

    def submit(item: Any) -> Callable[[], Any]:
        future = client.submit(_call, shared, item, pure=False)

        def wait() -> Any:
            try:
                return future.result()
            except KilledWorker as error:
                raise WorkerDied(str(error)) from error

        return wait

    try:
        with Client(address, timeout=PATIENCE, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=PATIENCE)
            ahead = AHEAD * sum(dict(client.nthreads()).values())  # pyright: ignore
            # A task rather than scattered data, so that it outlives the workers that hold it.
            shared = client.submit(lambda: function, pure=False)
            yield from in_order(submit, items, ahead, if_died)
    except (OSError, ValueError, ImportError, FutureCancelledError) as error:
        raise InputError(
            f"--scheduler {address}: {str(error).partition(chr(10))[0]}. Check the address, and "
            "that a worker with bankrun installed has joined. --resume keeps what is finished."
        ) from None


def _call(function: Callable[[Any], Any], item: Any) -> Any:
    return function(item)
