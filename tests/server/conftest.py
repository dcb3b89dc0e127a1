import json
import os
import re
import subprocess
import sys
import time

import httpx
import pytest

from tests.live.exports import ON_THE_ROAD, export, operation, orders

DUE = orders(("A", 10, "crate,2,"), ("<b>B</b>", 25, "crate,1,2026-03-02 09:50"), ("C", 40, "crate,1,"), more=",due")
TABLES = ON_THE_ROAD | {"orders": DUE, "stops": "vehicle,order\nvan-1,A\nvan-1,<b>B</b>\nvan-1,C"}


@pytest.fixture(scope="module")
def scenario():
    return operation(**{"last_mile.roads.spread": 0.1})


@pytest.fixture
def state_folder(tmp_path):
    return export(tmp_path / "state", **TABLES)


class Server:
    """`twin serve` as a user starts it, on a free port of loopback."""

    def __init__(self, folder, source, *arguments):
        command = [sys.executable, "-c", "from twin.cli.main import main; main()", "serve", source]
        command += ["--store", "store", "--port", "0", "--workers", "1", "--replications", "9", *arguments]
        quiet = {name: value for name, value in os.environ.items() if name != "TWIN_TOKEN"}
        self.process = subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True, env=quiet)
        self.address = re.search(r"http://\S+", self.process.stdout.readline())[0]
        self.client = httpx.Client(base_url=self.address, trust_env=False, timeout=60)

    def forecast(self, seen):
        for _ in range(1200):
            if (reply := self.client.get("api/forecast").json()).get("last_event_seen") == seen or reply["error"]:
                return reply
            time.sleep(0.1)
        raise AssertionError("no forecast came")

    def kill(self):
        self.client.close()
        self.process.kill()
        self.process.communicate()


@pytest.fixture
def serve(tmp_path, scenario, state_folder):
    servers = []
    (tmp_path / "scenario.yaml").write_text(json.dumps(scenario.to_dict()))
    yield lambda *arguments: servers.append(Server(tmp_path, "scenario.yaml", *arguments)) or servers[-1]
    for server in servers:
        if server.process.returncode is None:
            server.kill()
