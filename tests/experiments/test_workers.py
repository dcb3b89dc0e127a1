import itertools
import os
import subprocess
import sys
import threading
import time
import warnings

import pandas as pd
import psutil
import pytest

import twin
from twin.experiments.workers import Failure, Workers


def test_processes_give_the_same_results_and_the_same_stop(forwarder):
    one, two = (twin.replicate(forwarder, precision={"total_cost": "25%"}, workers=count) for count in (1, 2))
    assert one.precise
    pd.testing.assert_frame_equal(one.replications, two.replications, check_exact=True)


def test_a_task_that_raises_or_kills_its_process_loses_no_other(tmp_path):
    def work(task):
        if task == "dies" or (task == "dies once" and not (tmp_path / "died").exists()):
            (tmp_path / ("died" if task == "dies once" else "other")).touch()
            os._exit(1)
        if task == "warns":
            warnings.warn("odd", twin.InputWarning, stacklevel=1)
        return 1 / 0 if task == "raises" else os.environ["OPENBLAS_NUM_THREADS"] + os.environ["OMP_NUM_THREADS"]

    with Workers(2) as workers, pytest.warns(twin.InputWarning, match="odd"):
        results = dict(workers.map(work, ["dies", "raises", "dies once", "warns", "plain"]))
    assert {task for task, result in results.items() if result == "11"} == {"dies once", "warns", "plain"}
    assert "died twice" in results["dies"].error
    assert isinstance(results["raises"], Failure) and "in work" in results["raises"].traceback


def test_tasks_are_drawn_as_needed_and_no_process_is_left():
    tasks = itertools.count()
    with Workers(2) as workers:
        pids = {pid for _, pid in itertools.islice(workers.map(lambda _: os.getpid(), tasks), 6)}
    assert next(tasks) <= 8
    assert os.getpid() not in pids and not any(map(psutil.pid_exists, pids))


@pytest.mark.skipif(os.name != "posix", reason="only there does a worker see its parent end")
def test_a_script_needs_no_guard_and_its_workers_end_with_it(tmp_path):
    (tmp_path / "script.py").write_text(
        "import os, time\n"
        "from twin.experiments.workers import Workers\n"
        "with Workers(2) as workers:\n"
        "    print(*(pid for _, pid in workers.map(lambda _: os.getpid(), range(2))), flush=True)\n"
        "    time.sleep(60)\n"
    )
    with subprocess.Popen([sys.executable, tmp_path / "script.py"], stdout=subprocess.PIPE, text=True) as script:
        orphans = [psutil.Process(int(pid)) for pid in script.stdout.readline().split()]
        script.kill()
    deadline = time.monotonic() + 30
    while any(map(_is_alive, orphans)) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert len(orphans) == 2 and not any(map(_is_alive, orphans))


def _is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_work_that_cannot_be_sent_is_refused():
    with Workers(2) as workers, pytest.raises(twin.InputError, match="use one worker"):
        list(workers.map(str, [threading.Lock()]))


@pytest.mark.parametrize("options", [{"workers": 0}, {"workers": 2, "cluster": "tcp://127.0.0.1:1"}])
def test_bad_workers_are_refused(carrier, options):
    with pytest.raises(twin.InputError, match="number of workers"):
        twin.replicate(carrier, **options)
