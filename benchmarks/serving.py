"""`twin serve` on a day of 3,000 orders: its speed, and what survives being killed.

python -m benchmarks.serving [speed] [kills]
"""

import itertools
import random
import re
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import numpy as np

import twin
from benchmarks.days import parcel_day
from benchmarks.tables import print_table, run_parts
from twin.server.demo import demo_day

BATCH, KILLS = 200, 20


@contextmanager
def service(folder):
    command = [sys.executable, "-c", "from twin.cli.main import main; main()", "serve", "scenario.yaml"]
    command += ["--from", "state", "--store", "store", "--port", "0", "--days", "1"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as process:
        address = re.search(r"http://\S+", process.stdout.readline())[0]
        try:
            with httpx.Client(base_url=f"{address}api", trust_env=False, timeout=60) as client:
                yield process, client
        finally:
            process.terminate()


def day(folder, stops):
    """The state after the wave has been planned, and the day's events."""
    state, rows = demo_day(twin.load_scenario(parcel_day(folder, stops)))
    state.save(folder / "state")
    return [row | {"time": row["time"].isoformat()} for row in rows]


def timed_post(client, rows):
    began = time.perf_counter()
    client.post("events", json=rows).raise_for_status()
    return time.perf_counter() - began


def wait_for(client, is_so):
    while not is_so(client.get("health").json()):
        time.sleep(0.05)


def seconds_to_forecast(client, rows):
    wait_for(client, lambda it: it.get("last_event_seen") == it["last_event"])
    began = time.perf_counter()
    last = client.post("events", json=rows).json()["last_event"]
    wait_for(client, lambda it: it.get("last_event_seen") == last)
    return time.perf_counter() - began


def speed(_):
    with tempfile.TemporaryDirectory() as folder:
        rows = day(Path(folder), 3000)
        with service(folder) as (_, client):
            morning_s = seconds_to_forecast(client, rows[:BATCH])
            singles = [timed_post(client, [row]) for row in rows[BATCH : BATCH + 500]]
            batches = [rows[at : at + BATCH] for at in range(BATCH + 500, len(rows) // 2, BATCH)]
            rate = sum(map(len, batches)) / sum(timed_post(client, batch) for batch in batches)
            noon_s = seconds_to_forecast(client, rows[len(rows) // 2 + BATCH :][:1])
    figures = {
        f"Events acknowledged a second, in batches of {BATCH}": rate,
        "One event while a forecast runs, 99th percentile, ms": 1000 * float(np.quantile(singles, 0.99)),
        "From an event to a forecast of 50 replications as the vans leave, s": morning_s,
        "The same with half of the day's events in, s": noon_s,
    }
    print_table("Speed", ["Measure", "Figure"], figures.items(), 1)


def kills(_):
    stream, numbers, acknowledged = random.Random(1), itertools.count(), set()
    with tempfile.TemporaryDirectory() as folder:
        moment = day(Path(folder), 100)[0]["time"]
        for _ in range(KILLS):
            with service(folder) as (process, client), suppress(httpx.TransportError):
                threading.Timer(stream.uniform(0.3, 1.5), process.kill).start()
                for batch in numbers:
                    rows = [{"time": moment, "event": "ignored", "subject": f"{batch}/{n}"} for n in range(20)]
                    client.post("events", json=rows).raise_for_status()
                    acknowledged |= {row["subject"] for row in rows}
        with service(folder) as (_, client):
            kept = {row["subject"] for row in client.get("events").json()}
    torn = sum(len(list(rows)) != 20 for _, rows in itertools.groupby(sorted(name.split("/")[0] for name in kept)))
    print_table(
        "Kills",
        ["Kills", "Acknowledged", "Lost", "Batches kept in part"],
        [(KILLS, len(acknowledged), len(acknowledged - kept), torn)],
    )


if __name__ == "__main__":
    run_parts(__doc__, [speed, kills])
