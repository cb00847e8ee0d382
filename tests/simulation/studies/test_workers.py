"""Local workers. Most of the work is a line of Python, for `eval`."""

import itertools
import os
import signal
import subprocess
import sys
import threading
from contextlib import closing
from pathlib import Path

import psutil
import pytest

from bankrun.simulation import InputError
from bankrun.simulation.studies.workers import AHEAD, ATTEMPTS, WorkerDied, ordered_map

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
    assert capfd.readouterr() == ("", f"noise{os.linesep}")


def test_an_item_is_tried_again_when_its_worker_dies(tmp_path):
    mark = f"__import__('pathlib').Path({str(tmp_path / 'mark')!r})"
    dies_once = f"2 if {mark}.exists() else {mark}.touch() or {DIE}"
    assert list(ordered_map(eval, ["1", dies_once, "3"], 2)) == [1, 2, 3]


def test_an_item_that_kills_every_worker_costs_no_other_item():
    work = [f"{SLEEP.format(0.2)} or 0", DIE, *map(str, range(200))]
    assert list(ordered_map(eval, work, 2, if_died=str)) == [0, DIE, *range(200)]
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
        "from bankrun.simulation.studies.workers import ordered_map\n"
        f"list(ordered_map(eval, [{busy!r}] * 2, 2))\n"
    )
    with subprocess.Popen([sys.executable, script], stderr=subprocess.PIPE) as parent:
        assert parent.stderr.read(10).count(b"busy") == 2
        parent.kill()
        # The workers share this pipe, so it reaches its end only once they have all gone.
        assert parent.communicate(timeout=60)[1].strip() == b""


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
def test_ctrl_c_is_left_to_the_parent():
    interrupt = f"__import__('os').kill({PID}, {signal.SIGINT:d}) or {SLEEP.format(0.05)} or 1"
    assert list(ordered_map(eval, [interrupt], 2)) == [1]


def test_work_carries_classes_from_a_script_and_from_files_that_workers_cannot_see():
    Path("home").mkdir()
    Path("home/helper.py").write_text("def double(x): return 2 * x")
    Path("home/mine.py").write_text(
        "import helper\nclass Mine:\n  def f(x): return helper.double(x)"
    )
    Path("home/script.py").write_text(
        "import shutil, mine\n"
        "from bankrun.simulation.studies.workers import ordered_map\n"
        "class Own(mine.Mine): amount = 4\n"
        "shutil.rmtree('home')\n"
        "print(*ordered_map(lambda rule: rule.f(Own.amount), [Own, mine.Mine], 2), input())\n"
    )
    Path("random.py").write_text("raise SystemExit('the wrong random.py')")
    done = subprocess.run([sys.executable, "home/script.py"], input=b"typed", capture_output=True)
    assert (done.stdout.split(), done.stderr) == ([b"8", b"8", b"typed"], b"")


def test_work_that_cannot_be_sent_is_refused_with_a_cure():
    with pytest.raises(InputError, match="--jobs 1"):
        list(ordered_map(abs, [threading.Lock()], 2))
