"""The work is a line of Python, since workers can import `eval` but not this file."""

import itertools
import os
import subprocess
import sys
from contextlib import closing

import psutil
import pytest

from bankrun.simulation.workers.local import AHEAD, ATTEMPTS, WorkerDied, ordered_map

PID = "__import__('os').getpid()"
DIE = "__import__('os')._exit(9)"
SLEEP = "__import__('time').sleep({})"


def test_results_keep_their_order_when_the_first_is_the_slowest():
    work = [f"{SLEEP.format(0.3)} or 0", *map(str, range(1, 300))]
    assert list(ordered_map(eval, work, 2)) == list(range(300))


def test_one_job_stays_in_this_process():
    assert list(ordered_map(eval, [PID], 1)) == [os.getpid()]


def test_endless_input_is_read_only_a_little_ahead():
    numbers = itertools.count()
    with closing(ordered_map(abs, numbers, 2)) as results:
        assert list(itertools.islice(results, 5)) == [0, 1, 2, 3, 4]
    assert next(numbers) <= 5 + 2 * AHEAD


def test_an_exception_arrives_in_its_turn():
    results = ordered_map(eval, ["1", "1 / 0", "3"], 2)
    assert next(results) == 1
    with pytest.raises(ZeroDivisionError):
        next(results)


def test_printing_does_not_disturb_the_results(capfd):
    assert list(ordered_map(eval, ["print('noise', flush=True) or 7"], 2)) == [7]
    assert capfd.readouterr() == ("", "noise\n")


def test_an_item_is_tried_again_when_its_worker_dies(tmp_path):
    mark = f"__import__('pathlib').Path({str(tmp_path / 'mark')!r})"
    dies_once = f"2 if {mark}.exists() else {mark}.touch() or {DIE}"
    assert list(ordered_map(eval, ["1", dies_once, "3"], 2)) == [1, 2, 3]


def test_an_item_that_kills_every_worker_costs_no_other_item():
    assert list(ordered_map(eval, ["1", DIE, "3"], 2, if_died=str)) == [1, DIE, 3]
    with pytest.raises(WorkerDied, match=f"{ATTEMPTS} workers"):
        list(ordered_map(eval, [DIE], 2))


def test_closing_stops_busy_workers():
    with closing(ordered_map(eval, [PID, *[SLEEP.format(600)] * 4], 2)) as results:
        worker = psutil.Process(next(results))
    assert not worker.is_running()


def test_a_script_needs_no_main_guard_and_its_workers_die_with_it(tmp_path):
    script = tmp_path / "script.py"
    busy = f"print('busy', flush=True) or {SLEEP.format(600)}"
    script.write_text(
        "from bankrun.simulation.workers.local import ordered_map\n"
        f"list(ordered_map(eval, [{busy!r}] * 2, 2))\n"
    )
    with subprocess.Popen([sys.executable, script], stderr=subprocess.PIPE) as parent:
        assert parent.stderr.read(10).count(b"busy") == 2
        parent.kill()
        # The workers share this pipe, so it reaches its end only once they have all gone.
        assert parent.communicate(timeout=60)[1].strip() == b""
