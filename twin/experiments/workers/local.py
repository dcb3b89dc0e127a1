"""Workers on this machine. They are spawned, never forked, and never run the user's script again."""

from __future__ import annotations

import os
import signal
import threading
import time
from concurrent.futures import BrokenExecutor, Future

import loky

from twin.domain.collector import collect_seldom
from twin.experiments.workers.attempt import Failure, Reply, attempt_parcel

THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)
DIED = Failure("Its worker process died twice, perhaps for lack of memory. Try fewer workers.")


class LocalProcesses:
    """Each process has an executor of its own, since a process that dies breaks its whole executor."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._idle: list[loky.ProcessPoolExecutor] = []
        self._busy: dict[Future[Reply], loky.ProcessPoolExecutor] = {}

    def capacity(self) -> int:
        return self._count

    def submit(self, parcel: bytes) -> Future[Reply]:
        executor = self._idle.pop() if self._idle else _new_process()
        try:
            future: Future[Reply] = executor.submit(attempt_parcel, parcel)
        except BrokenExecutor:  # it died while idle
            executor.shutdown()
            return self.submit(parcel)
        self._busy[future] = executor
        return future

    def collect(self, future: Future[Reply]) -> Reply:
        executor = self._busy.pop(future)
        if (error := future.exception()) is None:
            self._idle.append(executor)
            return future.result()
        executor.shutdown(kill_workers=True)
        return DIED if isinstance(error, BrokenExecutor) else Failure(f"{type(error).__name__}: {error}"), []

    def abandon(self, future: Future[Reply]) -> None:
        self._busy.pop(future).shutdown(kill_workers=True)

    def close(self) -> None:
        for executor in [*self._idle, *self._busy.values()]:
            executor.shutdown(kill_workers=True)


def _new_process() -> loky.ProcessPoolExecutor:
    one_thread = dict.fromkeys(THREAD_LIMITS, "1")
    return loky.ProcessPoolExecutor(1, initializer=_set_up, initargs=(os.getpid(),), env=one_thread)


def _set_up(parent: int) -> None:
    collect_seldom()
    _follow(parent)


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it does, however it ends."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # on Windows a launcher stands between the two, and an orphan keeps its parent's id
        threading.Thread(target=watch, daemon=True).start()
