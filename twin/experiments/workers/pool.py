"""Hands out tasks as workers become free."""

from __future__ import annotations

import pickle
import warnings
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import TYPE_CHECKING, Any, Self, TypeVar

import cloudpickle
import loky

from twin.domain.errors import InputError
from twin.experiments.workers.attempt import Failure, Reply, attempt
from twin.experiments.workers.cluster import Cluster
from twin.experiments.workers.kernels import compile_kernels, uncompiled
from twin.experiments.workers.local import DIED, LocalProcesses
from twin.experiments.workers.roads import pack
from twin.optimise.kernel_cache import announce_compiling

if TYPE_CHECKING:
    from twin.roads.atlas import Atlas
    from twin.scenario.scenario import Scenario

LOOK_UP_SECONDS, USUAL_CLUSTER = 2, 32

Task = TypeVar("Task")
Result = TypeVar("Result")


class Workers:
    """`count` local processes, one for each core if absent, or the Dask scheduler at the address `cluster`.

    One worker is this process itself. Nothing starts until there is a task. `scenarios` are those that the tasks will
    simulate; their kernels are compiled before any local process starts.
    """

    def __init__(
        self, count: int | None = None, cluster: str | None = None, scenarios: Iterable[Scenario] = ()
    ) -> None:
        if count is not None and cluster is not None:
            raise InputError("Both a number of workers and a cluster are given. Give one of them.")
        if count is not None and not (isinstance(count, int) and count >= 1):
            raise InputError(f"The number of workers is {count!r}. It must be a whole number, 1 or more.")
        self._count: int = count or loky.cpu_count()
        self._address, self._scenarios = cluster, scenarios
        self._atlases: list[Atlas] = []
        self._started: Cluster | LocalProcesses | None = None

    @property
    def size(self) -> int:
        """How many tasks run at once, as far as is known before any has started."""
        return USUAL_CLUSTER if self._address else self._count

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for atlas in self._atlases:
            atlas.is_travelling = False
        if self._started:
            self._started.close()
            self._started = None

    def map(
        self, function: Callable[[Task], Result], tasks: Iterable[Task]
    ) -> Generator[tuple[Task, Result | Failure], None, None]:
        """Each task with its result, in the order in which they finish. Only a few are drawn from `tasks` ahead."""
        if self._count == 1 and self._address is None:
            yield from ((task, attempt(function, task)) for task in tasks)
            return
        waiting = iter(tasks)
        running: dict[Future[Reply], tuple[Task, bool]] = {}
        try:
            while True:
                for task in waiting if not running or len(running) < self._pool.capacity() else ():
                    running[self._pool.submit(_parcel(function, task))] = task, False
                    if len(running) >= self._pool.capacity():
                        break
                if not running:
                    return
                yield from self._finished(function, running)
        finally:
            for future in running if self._started else ():
                self._pool.abandon(future)

    def _finished(
        self, function: Callable[[Task], Any], running: dict[Future[Reply], tuple[Task, bool]]
    ) -> Generator[tuple[Task, Any], None, None]:
        while not (done := wait(running, LOOK_UP_SECONDS, FIRST_COMPLETED).done):
            if isinstance(self._pool, Cluster):
                self._pool.require_workers()
        for future in done:
            task, is_second_try = running.pop(future)
            outcome, caught = self._pool.collect(future)
            for warning in caught:
                warnings.warn(warning, stacklevel=1)
            if self._atlases and isinstance(outcome, Failure) and outcome.is_bad_input:
                outcome, self._atlases = attempt(function, task), pack(self._scenarios)  # it may have lacked a way
            if outcome is DIED and not is_second_try:
                running[self._pool.submit(_parcel(function, task))] = task, True
            else:
                yield task, outcome

    @property
    def _pool(self) -> Cluster | LocalProcesses:
        if self._started is None:
            if self._address is None:
                compile_missing_kernels(self._scenarios, self._count)
            else:
                self._atlases = pack(self._scenarios)
            self._started = LocalProcesses(self._count) if self._address is None else Cluster(self._address)
        return self._started


def compile_missing_kernels(scenarios: Iterable[Scenario], workers: int | None = None) -> None:
    """Each optimiser's in a process of its own. What fails there shows itself when the optimiser is first called."""
    if missing := uncompiled(scenarios):
        announce_compiling()
        with Workers(min(len(missing), workers or loky.cpu_count())) as compilers:
            list(compilers.map(compile_kernels, missing))


def _parcel(function: Callable[[Task], Any], task: Task) -> bytes:
    """cloudpickle also carries functions that were written in a notebook."""
    try:
        return bytes(cloudpickle.dumps((function, task)))
    except (TypeError, pickle.PicklingError) as error:
        remedy = "Let your policies hold no open file, lock or connection, or use one worker."
        raise InputError(f"The work cannot be sent to another process ({error}). {remedy}") from None
