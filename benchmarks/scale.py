"""The whole twin beside release 1.0, in turns, and its growth with the size of a day.

python -m benchmarks.scale [fortnight] [days] [districts] [--stops 3000 30000]

Release 1.0 is taken from this clone's history, and runs on the same libraries.
"""

import io
import json
import os
import resource
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path
from statistics import mean
from unittest import mock

import twin
from benchmarks.days import parcel_day
from benchmarks.tables import print_table, run_parts
from twin.planning.wave import districts as by_district

ROOT, RELEASE, MOST_BYTES = Path(__file__).parents[1], "d106195", 4 * 2**30
KINDS = ("consolidate", "assign", "route", "dispatch", "load", "balance")
MEASURE = """
import json, sys, time, twin
source, changes, seed = json.loads(sys.argv[1])
twin.run(twin.load_scenario("full-chain").override({"days": 3}))  # compiles
began = time.perf_counter()
run = twin.run(twin.load_scenario(source).override(changes), seed=seed)
seconds, events = time.perf_counter() - began, run.events
found = run.tables["decisions"].groupby("kind")["seconds"].sum().to_dict() | {"seconds": seconds}
found["cost"] = events["cost"][(events["stage"] == "last_mile") & (events["cause"] != "unfinished")].sum()
found["delivered"] = 100 * run.orders["delivered"].sum() / run.orders["pieces"].sum()
found["mb"] = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 1024
print(json.dumps(run.figures | found))
"""


def release():
    folder = Path(tempfile.gettempdir(), f"multidrop-twin-{RELEASE}")  # kept, with its compiled kernels
    if not folder.exists():
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder


def measured(code, source, changes, seed=1, cores=1):
    """In a process of its own, with 4 GB of address space. None if it does not finish."""

    def confine():
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[-cores:])
        resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))

    command = [sys.executable, "-W", "ignore", "-c", MEASURE, json.dumps([str(source), changes, seed])]
    env = os.environ | {"PYTHONPATH": str(code), "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(command, cwd=code, env=env, preexec_fn=confine, capture_output=True, text=True)
    return None if done.returncode else json.loads(done.stdout.splitlines()[-1])


def split(found):
    optimisers = [found.get(kind, 0.0) for kind in KINDS]
    return [*optimisers, max(0.0, found["seconds"] - sum(optimisers))]


def fortnight(_):
    """Release 1.0's own `full-chain`, on three seeds. The cost leaves out unfinished work, which 1.0 did not charge."""
    old = release()
    source, runs = old / "scenarios/full-chain/scenario.yaml", {"1.0": [], "now": []}
    for seed in (1, 2, 3):
        runs["1.0"].append(measured(old, source, {}, seed))
        runs["now"].append(measured(ROOT, source, {"last_mile.planning_fill": None}, seed))
    means = {name: {key: mean(run[key] or 0 for run in its) for key in its[0]} for name, its in runs.items()}
    rows = ([name, round(it["cost"]), it["on_time"], it["seconds"], *split(it)] for name, it in means.items())
    print_table("full-chain, one core", ["Code", "Last-mile cost", "On time %", "Seconds", *KINDS, "engine"], rows, 1)


def days(options):
    """Reading the table is included. Districts are dispatched side by side, so their seconds can exceed the whole."""

    def rows(old, folder):
        for stops in options.stops:
            source = parcel_day(folder / str(stops), stops)
            for name, code in (("1.0", old), ("now", ROOT)):
                if it := measured(code, source, {}, cores=2):
                    km, cost, mb = (round(it[key]) for key in ("distance", "cost", "mb"))
                    yield stops, name, it["delivered"], km, cost, it["seconds"], mb, *split(it)[2:]
                else:
                    yield stops, name, "out of memory"

    with tempfile.TemporaryDirectory() as folder:
        header = ["Stops", "Code", "Delivered %", "km", "Cost", "Seconds", "Peak MB", *KINDS[2:], "engine"]
        print_table("A parcel day, two cores", header, rows(release(), Path(folder)), 1)


def districts(_):
    def row(name, most_whole, source):
        with mock.patch.object(by_district, "MOST_WHOLE", most_whole):
            began, plan = time.perf_counter(), twin.plan(source)
        return (
            name,
            len(plan.trips),
            len(plan.left_out),
            plan.trips["km"].sum(),
            plan.trips["cost"].sum(),
            time.perf_counter() - began,
        )

    with tempfile.TemporaryDirectory() as folder:
        twin.plan(parcel_day(Path(folder), 100))
        source = parcel_day(Path(folder), 4000)
        rows = (row(*case, source) for case in (("whole", 10**6), ("by district", by_district.MOST_WHOLE)))
        print_table("4,000 stops", ["Planned", "Trips", "Left out", "km", "Cost", "Seconds"], rows, 0)


if __name__ == "__main__":
    run_parts(__doc__, [fortnight, days, districts], stops={"nargs": "+", "type": int, "default": [3000, 30_000]})
