"""A parallel `map` that keeps its order, reads its input lazily, and outlives its workers.

`ProcessPoolExecutor` would run a user's script again in every worker, give up all its work when
one of them dies, and leave them behind when it is killed itself. So each worker here is a fresh
interpreter on a pair of pipes, which does one item at a time and exits when its input closes.
"""

import os
import pickle
import subprocess
import sys
import threading
import traceback
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
Submit = Callable[[Any], Callable[[], Any]]
"""Starts on an item, and gives a function that waits for the result."""

ATTEMPTS = 3
AHEAD = 64
"""Items in hand for each worker, so that one slow item does not leave the others idle."""


class WorkerDied(RuntimeError):
    """Every worker that was given an item died before it had finished."""


def worthwhile_jobs(items: int) -> int:
    """One for each core, as long as each has enough items to repay the second it takes to start."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    return max(min(cores, items // 12), 1)


def ordered_map(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    jobs: int,
    if_died: Callable[[Item], Result] | None = None,
) -> Generator[Result, None, None]:
    """`map(function, items)` on `jobs` processes; with one job, in this process.

    The function must be importable or otherwise picklable, and is sent to each worker once.
    An item on which ATTEMPTS workers die gives `if_died(item)`, or else raises WorkerDied.
    Closing the generator, as `contextlib.closing` does, stops the workers at once.
    """
    if jobs == 1:
        yield from map(function, items)
        return
    with _pool(function, jobs) as submit:
        yield from in_order(submit, items, AHEAD * jobs, if_died)


def in_order(
    submit: Submit,
    items: Iterable[Item],
    ahead: int,
    if_died: Callable[[Item], Any] | None,
) -> Iterator[Any]:
    """The results of the items, of which at most `ahead` are submitted and not yet given."""
    pending: deque[tuple[Item, Callable[[], Any]]] = deque()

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
        while len(pending) >= ahead:
            yield oldest()
    while pending:
        yield oldest()


@contextmanager
def _pool(function: Callable[[Any], Any], jobs: int) -> Iterator[Submit]:
    pickled = pickle.dumps(function)
    workers = [_Worker(pickled) for _ in range(jobs)]
    idle: SimpleQueue[_Worker] = SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def call(item: Any) -> Any:
        worker = idle.get()
        try:
            return worker.call(item)
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(jobs)
    try:
        yield lambda item: threads.submit(call, item).result
    finally:
        for worker in workers:
            worker.dismiss()
        threads.shutdown(cancel_futures=True)
        for worker in workers:
            worker.reap()


class _Worker:
    """A process that starts when it is first needed, and again whenever it has died."""

    def __init__(self, pickled_function: bytes) -> None:
        self._function = pickled_function
        self._process: Any = None
        self._dismissed = False
        self._guard = threading.Lock()

    def call(self, item: Any) -> Any:
        request = pickle.dumps(item)
        for _ in range(ATTEMPTS):
            messages = [request] if self._process else [self._start(), request]
            try:
                for message in messages:
                    pickle.dump(message, self._process.stdin)
                self._process.stdin.flush()
                error, result = pickle.load(self._process.stdout)
            except (OSError, EOFError, pickle.UnpicklingError):
                self.reap()
                continue
            if error:
                raise error
            return result
        raise WorkerDied(f"{ATTEMPTS} workers in turn died, perhaps for lack of memory")

    def dismiss(self) -> None:
        with self._guard:
            self._dismissed = True
            if self._process:
                self._process.kill()

    def reap(self) -> None:
        with self._guard:
            process, self._process = self._process, None
        if process:
            with suppress(OSError), process:
                process.kill()

    def _start(self) -> bytes:
        """Start the process, and return the first message that it expects."""
        with self._guard:
            if self._dismissed:
                raise WorkerDied("the workers were stopped")
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
                # Ctrl-C is for the parent alone, which then stops its workers.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        return self._function


def serve() -> None:
    """The life of a worker: read a function, then answer each item with (error, result)."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever the function prints must not pass for a reply
    requests: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=[requests], daemon=True).start()
    pickled, function = requests.get(), None
    for request in iter(requests.get, None):
        try:
            function = function or pickle.loads(pickled)
            reply = pickle.dumps((None, function(pickle.loads(request))))
        except Exception as error:
            error.add_note(f"In a worker:\n{traceback.format_exc()}")
            reply = pickle.dumps((error, None))
        replies.write(reply)
        replies.flush()


def _listen(requests: SimpleQueue[bytes]) -> None:
    """Input closes when the parent ends, however it ends. Then so do we, even in mid-item."""
    try:
        with os.fdopen(os.dup(0), "rb") as stream:
            while True:
                requests.put(pickle.load(stream))
    finally:
        os._exit(0)
