"""Against a real scheduler and two workers on loopback, started with the commands that the docs give."""

import json
import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import pandas as pd
import pytest

import twin
from twin.experiments import versions
from twin.experiments.workers import Workers, cluster, pool

distributed = pytest.importorskip("distributed")
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def dask(tmp_path):
    """Starts a command in an empty folder of its own."""
    with ExitStack() as started:

        def start(name, *arguments):
            (tmp_path / name).mkdir()
            command = [sys.executable, "-m", "dask", *map(str, arguments), *LOOPBACK]
            env, log = os.environ | {"ROLE": name}, started.enter_context((tmp_path / f"{name}.log").open("w"))
            process = started.enter_context(subprocess.Popen(command, cwd=tmp_path / name, env=env, stderr=log))
            started.callback(process.kill)
            return process

        yield start


def address_in(path):
    for _ in range(1200):
        try:
            return json.loads(path.read_text())["address"]
        except (OSError, ValueError):
            time.sleep(0.1)
    pytest.fail("The scheduler did not start.")


def test_a_cluster_gives_the_same_results_though_a_worker_is_killed(forwarder, dask, tmp_path, monkeypatch):
    def book_nothing(release):
        if os.environ.get("ROLE") == "victim":
            os.kill(os.getpid(), 9)
        return twin.Booking()

    options = {"policies": twin.Policies(booking=book_nothing)}
    alone = twin.compare(forwarder, "dearer", 4, workers=1, **options)
    scheduler = dask("scheduler", "scheduler", "--port", 0, "--scheduler-file", tmp_path / "address.json")
    address = address_in(tmp_path / "address.json")
    monkeypatch.setattr(cluster, "WAIT_FOR_WORKERS_SECONDS", 0.1)
    with pytest.raises(twin.InputError, match="has no workers"):
        twin.replicate(forwarder, cluster=address)

    victim, survivor = (dask(name, "worker", address, "--nthreads", 1, "--no-nanny") for name in ("victim", "survivor"))
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
    spread = twin.compare(forwarder, "dearer", 4, cluster=address, **options)
    assert victim.wait(10) != 0 and spread.failures.empty
    pd.testing.assert_frame_equal(spread.replications, alone.replications, check_exact=True)

    for part in ("multidrop-twin", "Python", "the code"):
        with monkeypatch.context() as patch, pytest.raises(twin.InputError, match=f"A worker has {part} .*not 0"):
            patch.setattr(cluster, "installation", lambda part=part: versions.installation() | {part: "0"})
            twin.replicate(forwarder, cluster=address)

    monkeypatch.setattr(pool, "LOOK_UP_SECONDS", 0.05)
    monkeypatch.setattr(cluster, "RECOUNT_SECONDS", 0)
    with (
        Workers(cluster=address) as workers,
        pytest.warns(twin.InputWarning, match="lost its last worker"),
        pytest.raises(twin.InputError, match="no workers left"),
    ):
        for _ in workers.map(time.sleep, [0.05] * 500):
            survivor.kill()

    dask("newcomer", "worker", address, "--nthreads", 1, "--no-nanny")
    monkeypatch.setattr(cluster, "WAIT_FOR_WORKERS_SECONDS", 120)
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with Workers(cluster=address) as workers, pytest.raises(twin.InputError, match="went away"):
        for _ in workers.map(time.sleep, [0.05] * 500):
            scheduler.kill()


def test_the_codes_digest_follows_every_deciding_file_and_not_its_line_ends(tmp_path, monkeypatch):
    monkeypatch.setattr(versions, "__file__", str(tmp_path / "experiments/versions.py"))
    (tmp_path / "planning").mkdir()
    digests = []
    for source in (b"a = 1\n", b"a = 1\r\n", b"a = 2\n"):
        (tmp_path / "planning/wave.py").write_bytes(source)
        digests.append(versions.source_digest.__wrapped__())
    assert digests[0] == digests[1] != digests[2]


def test_an_address_where_no_scheduler_listens_is_refused(forwarder, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(twin.InputError, match="No Dask scheduler answers"):
            twin.replicate(forwarder, cluster=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
