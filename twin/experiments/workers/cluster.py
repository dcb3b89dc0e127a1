"""Workers of a Dask scheduler. Each task carries all that it needs, so they share no disk."""

from __future__ import annotations

import time
import warnings
from concurrent.futures import Future

from twin.domain.errors import InputError, InputWarning
from twin.experiments.versions import installation
from twin.experiments.workers.attempt import Failure, Reply, attempt_parcel

CONNECT_SECONDS, WAIT_FOR_WORKERS_SECONDS, RECOUNT_SECONDS = 10, 30, 5


class Cluster:
    """The scheduler gives a dead worker's tasks to another."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            remedy = 'Run `pip install ".[cluster]"` in the project, or `pip install distributed`.'
            raise InputError(f"A cluster needs the cluster extra. {remedy}") from None
        self._address, self._threads, self._counted = address, 0, 0.0
        self._deserted_since: float | None = None
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError) as error:
            raise InputError(
                f'No Dask scheduler answers at "{address}" ({error}). '
                "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
            ) from None
        self._executor = self._client.get_executor(pure=False)  # type: ignore[no-untyped-call]
        try:
            self._client.wait_for_workers(1, timeout=WAIT_FOR_WORKERS_SECONDS)
        except TimeoutError:
            self.close()
            raise InputError(f"The scheduler at {address} has no workers. Start some: dask worker {address}") from None

    def capacity(self) -> int:
        """Twice the threads, so that none waits for the network. Workers may join at any time."""
        if not self._threads or time.monotonic() > self._counted + RECOUNT_SECONDS:
            self._require_connection()
            try:
                self._threads = sum(self._client.nthreads().values())  # type: ignore[no-untyped-call]
            except OSError:
                raise self._lost() from None
            self._counted = time.monotonic()
        return 2 * max(1, self._threads)

    def require_workers(self) -> None:
        """The scheduler keeps tasks for ever, in the hope that a worker will join."""
        self.capacity()
        if self._threads:
            self._deserted_since = None
        elif self._deserted_since is None:
            self._deserted_since = time.monotonic()
            waiting = f"Waiting {WAIT_FOR_WORKERS_SECONDS:g} s for one to join."
            warnings.warn(
                f"The scheduler at {self._address} lost its last worker. {waiting}", InputWarning, stacklevel=2
            )
        elif time.monotonic() > self._deserted_since + WAIT_FOR_WORKERS_SECONDS:
            remedy = f"Start some with `dask worker {self._address}`, and repeat the command to resume."
            raise InputError(f"The scheduler at {self._address} has no workers left. {remedy}")

    def submit(self, parcel: bytes) -> Future[Reply]:
        self._require_connection()
        future: Future[Reply] = self._executor.submit(_attempt_if_alike, parcel, installation())
        return future

    def collect(self, future: Future[Reply]) -> Reply:
        if future.cancelled():
            raise self._lost()
        if isinstance(error := future.exception(), InputError):
            raise InputError(*error.faults)
        return (Failure(f"{type(error).__name__}: {error}"), []) if error else future.result()

    def abandon(self, future: Future[Reply]) -> None:
        future.cancel()

    def close(self) -> None:
        self._client.close()  # type: ignore[no-untyped-call]

    def _require_connection(self) -> None:
        if self._client.status != "running":
            raise self._lost()

    def _lost(self) -> InputError:
        return InputError(f"The scheduler at {self._address} went away. Start it, and repeat the command to resume.")


def _attempt_if_alike(parcel: bytes, theirs: dict[str, str]) -> Reply:
    """Checked with every task, since a worker may join late."""
    ours = installation()
    if unlike := [
        f"{name} {ours.get(name)}, not {wanted}" for name, wanted in theirs.items() if ours.get(name) != wanted
    ]:
        raise InputError(f"A worker has {'; '.join(unlike)}, so its results could differ. Install the same on all.")
    return attempt_parcel(parcel)
