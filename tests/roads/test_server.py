"""Against a real OSRM server on loopback, and against a stand-in that misbehaves."""

import json
import socket
import subprocess
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest

import twin
from tests.roads import town
from twin.domain.catalogue import VEHICLES
from twin.roads import server
from twin.roads.cache import Extract
from twin.roads.graph import Graph
from twin.roads.router import Size

POINTS = [town.at(1, 1), town.at(2, 2)]


def test_a_real_server_with_a_small_limit_gives_the_maps_plan(osrm, day, map_file):
    places = {f"{east}/{north}": (east, north) for east in (1, 3, 8, 10) for north in (0, 2, 6)}
    on_the_map = twin.plan(day(places))
    graph = Graph(Extract.at(map_file), Size.of(VEHICLES["van-3.5t"])).folder / "map.osrm"
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [Path(osrm.__file__).parent / "bin/osrm-routed", graph, "--ip=127.0.0.1", f"--port={port}"]
    with subprocess.Popen(
        [*command, "--max-table-size=5", "--threads=1"], stdout=subprocess.PIPE, text=True
    ) as running:
        try:
            assert any("waiting for requests" in line for line in running.stdout)
            threading.Thread(target=running.stdout.read, daemon=True).start()
            served = twin.plan(day(places, server=f"http://127.0.0.1:{port}"))
        finally:
            running.kill()
    assert served.stops[["order", "km", "arrival"]].equals(on_the_map.stops[["order", "km", "arrival"]])


@contextmanager
def answering(*replies):
    """Each request gets the next status and body, the last for good. A status of None keeps it waiting."""
    left, done = list(replies), threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, body = left.pop(0) if len(left) > 1 else left[0]
            if status is None:
                done.wait()
                return
            self.send_response(status)
            self.end_headers()
            self.wfile.write(json.dumps(body).encode())

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as listener:
        threading.Thread(target=listener.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{listener.server_port}"
        finally:
            done.set()
            listener.shutdown()


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(server, "PAUSES_S", (0, 0))


def test_a_busy_server_is_asked_again_and_a_null_is_no_way():
    ends = [{"location": point[::-1], "distance": 0} for point in POINTS]
    table = {"code": "Ok", "sources": ends, "destinations": ends}
    table |= {"distances": [[0, 400], [None, 0]], "durations": [[0, 60], [None, 0]]}
    with answering((503, ""), (200, table)) as address:
        answer = server.Server(address, 30).table(POINTS, POINTS, POINTS[0])
    np.testing.assert_array_equal(answer[0], [[0, 400], [np.nan, 0]])


@pytest.mark.parametrize(
    ("reply", "timeout_s", "fault"),
    [
        ((500, ""), 30, "keeps failing"),
        ((404, "nothing here"), 30, "does not answer as OSRM does"),
        ((400, {"code": "NoSegment", "message": "off the map"}), 30, "NoSegment: off the map"),
        ((400, {"code": "TooBig"}), 30, "max-table-size"),
        ((200, {"code": "Ok"}), 30, "gives no table"),
        ((None, ""), 0.05, "no answer within"),
    ],
)
def test_a_servers_fault_is_named(reply, timeout_s, fault):
    with answering(reply) as address, pytest.raises(twin.InputError, match=fault):
        server.Server(address, timeout_s).table(POINTS, POINTS, POINTS[0])
