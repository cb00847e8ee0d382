"""A parallel `map`, on local processes or on a Dask cluster.

It keeps its order, reads its input lazily, and outlives its workers.
"""

import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from multiprocessing import Pipe
from typing import Any, TypeVar

from loky import cpu_count
from loky.process_executor import ProcessPoolExecutor, TerminatedWorkerError

from ..errors import InputError
from .pickling import call, pack

Item = TypeVar("Item")
Result = TypeVar("Result")
Submit = Callable[[Any], Callable[[], Any]]
"""Starts on an item, and gives a function that waits for the result."""

TIMEOUT = 20
"""Seconds to wait for Dask's scheduler, and then for its first worker."""
AHEAD = 64
"""Items in hand for each worker, so that one slow item does not leave the others idle."""
ATTEMPTS = 3

_ENVIRONMENT = {
    "PYTHONSAFEPATH": "1",  # a random.py in the current folder must not pass for Python's
    "PYTHONWARNINGS": "ignore:resource_tracker",  # it tidies up after a killed parent, loudly
    "LOKY_MAX_MEMORY_LEAK_SIZE": "1e18",  # a large run after a small one is not a leak
}

_function = b""
"""In a worker, the packed function that it serves."""


def worthwhile_jobs(items: int) -> int:
    """One for each core, as long as each has enough items to repay the second it takes to start."""
    return max(min(cpu_count(), items // 12), 1)


def ordered_map(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    jobs: int,
    if_died: Callable[[Item], Result] | None = None,
) -> Generator[Result, None, None]:
    """`map(function, items)` on `jobs` processes; with one job, in this process.

    The function is sent to each worker once, with any code of the user's that it holds.
    An item that keeps killing its worker gives `if_died(item)`, or else raises WorkerDied.
    Closing the generator, as `contextlib.closing` does, stops the workers at once.
    """
    if jobs == 1:
        yield from map(function, items)
        return
    with closing(_Pool(function, jobs)) as pool:
        yield from _in_order(pool.submit, items, jobs, if_died)


def cluster_map(
    function: Callable[[Any], Any],
    items: Iterable[Any],
    address: str,
    if_died: Callable[[Any], Any],
) -> Generator[Any, None, None]:
    """As `ordered_map`. Dask itself hands the work of a worker that dies to another."""
    try:
        from distributed import Client, KilledWorker
        from distributed.client import FutureCancelledError
    except ImportError:
        raise InputError(
            "--scheduler needs Dask. In bankrun's folder, run: pip install '.[cluster]'"
        ) from None

    def submit(item: Any) -> Callable[[], Any]:
        future = client.submit(call, shared, pack(item), pure=False)

        def wait() -> Any:
            try:
                return future.result()
            except KilledWorker as error:
                raise WorkerDied(str(error)) from error

        return wait

    packed = pack(function)
    try:
        with Client(address, timeout=TIMEOUT, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=TIMEOUT)
            threads = sum(dict(client.nthreads()).values())  # pyright: ignore
            # A task rather than scattered data, so that it outlives the workers that hold it.
            shared = client.submit(lambda: packed, pure=False)
            yield from _in_order(submit, items, threads, if_died)
    except InputError:
        raise
    except (OSError, ValueError, ImportError, FutureCancelledError) as error:
        raise InputError(
            f"--scheduler {address}: {str(error).partition(chr(10))[0]}. Check the address, and "
            "that a worker with bankrun installed has joined. --resume keeps what is finished."
        ) from None


class WorkerDied(RuntimeError):
    """Every worker that was given an item died before it had finished."""


def _in_order(
    submit: Submit, items: Iterable[Any], workers: int, if_died: Callable[[Any], Any] | None
) -> Iterator[Any]:
    """The results of the items, which are read only a little ahead."""
    pending: deque[tuple[Any, Callable[[], Any]]] = deque()

    def oldest() -> Any:
        item, wait = pending.popleft()
        try:
            return wait()
        except WorkerDied:
            if if_died is None:
                raise
            return if_died(item)

    for item in items:
        pending.append((item, submit(item)))
        if len(pending) >= AHEAD * workers:
            yield oldest()
    while pending:
        yield oldest()


@dataclass
class _Task:
    item: bytes
    future: Future[Any]
    attempts: int = 1

    def was_lost(self) -> bool:
        """Waits for the task to end."""
        return isinstance(self.future.exception(), TerminatedWorkerError)


class _Pool:
    """loky's pool of processes, made to survive a worker's death and to end with its parent.

    They apply one function. Results must be waited for in the order of their items.
    """

    def __init__(self, function: Callable[[Any], Any], jobs: int) -> None:
        self._function, self._jobs = pack(function), jobs
        self._workers_end, self._our_end = Pipe(duplex=False)
        self._executor: ProcessPoolExecutor | None = None
        self._tasks: deque[_Task] = deque()

    def submit(self, item: Any) -> Callable[[], Any]:
        packed = pack(item)
        self._tasks.append(_Task(packed, self._start(packed)))
        return self._oldest_result

    def close(self) -> None:
        if self._executor:
            self._executor.shutdown(kill_workers=True)
        self._our_end.close()
        self._workers_end.close()

    def _oldest_result(self) -> Any:
        if self._tasks[0].was_lost() and self._tasks[0].attempts < ATTEMPTS:
            self._recover()
        task = self._tasks.popleft()
        if task.was_lost():
            raise WorkerDied(f"{ATTEMPTS} workers in turn died, perhaps for lack of memory")
        return task.future.result()

    def _recover(self) -> None:
        """One death loses all unfinished work. What was running is tried alone, to fix blame."""
        lost = [task for task in self._tasks if task.was_lost() and task.attempts < ATTEMPTS]
        for task in lost[: self._jobs]:
            while task.was_lost() and task.attempts < ATTEMPTS:
                task.future, task.attempts = self._start(task.item), task.attempts + 1
        for task in lost[self._jobs :]:
            task.future = self._start(task.item)

    def _start(self, item: bytes) -> Future[Any]:
        if self._executor:
            with suppress(TerminatedWorkerError):
                return self._executor.submit(_work, item)
            self._executor.shutdown()
        with _environment_for_workers():
            self._executor = ProcessPoolExecutor(
                self._jobs,
                initializer=_prepare_worker,
                initargs=(self._function, self._workers_end),
            )
            return self._executor.submit(_work, item)  # the first item starts the processes


@contextmanager
def _environment_for_workers() -> Iterator[None]:
    """loky's own `env` would not reach the processes that track its resources."""
    added = {name: value for name, value in _ENVIRONMENT.items() if name not in os.environ}
    os.environ.update(added)
    try:
        yield
    finally:
        for name in added:
            os.environ.pop(name, None)


def _prepare_worker(function: bytes, pipe: Any) -> None:
    global _function
    _function = function
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which then stops us
    os.dup2(2, 1)  # whatever the function prints must not spoil the parent's --json
    threading.Thread(target=_end_with_parent, args=[pipe], daemon=True).start()


def _end_with_parent(pipe: Any) -> None:
    """The pipe closes when the parent ends, however it ends. Then so do we, even in mid-item.

    It is not standard input, and is never read: on Windows, that can hang an import of SciPy.
    """
    try:
        pipe.poll(None)
    finally:
        os._exit(0)


def _work(item: bytes) -> Any:
    return call(_function, item)
