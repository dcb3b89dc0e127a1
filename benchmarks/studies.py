"""What pairing saves, how replications scale over cores, and the memory that a study takes.

python -m benchmarks.studies [pairing] [speed] [memory] [--quick]
"""

from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import twin
from benchmarks.tables import in_fresh_process, peak_memory_mb, print_table
from twin.experiments.workers import compile_missing_kernels

COMPARISONS = {
    "last-mile": ({}, ["one-van-fewer", "hard-unloading"]),
    "air-only": ({}, ["allotment-only", "known-cargo"]),
    "full-chain": ({"days": 7}, ["two-trucks-fewer", "flight-cancelled"]),
}
TWO_DAYS_BY_AIR = {"days": 2, "warm_up_days": 0, "policies.booking": "allotment", "policies.consolidation.effort": 1}


def pairing(quick: bool, workers: int | None, folder: Path | None) -> Iterator[tuple[object, ...]]:
    for name, (changes, variants) in COMPARISONS.items():
        scenario = twin.load_scenario(name).override(changes | ({"days": 2, "warm_up_days": 0} if quick else {}))
        study = twin.compare(scenario, variants, 3 if quick else 8, workers=workers, folder=folder and folder / name)
        for row in study.differences.itertuples():
            gain = row.pairing_gain if row.pairing_gain > 0 else None
            yield name, row.variant, row.figure, row.difference, (row.high - row.low) / 2, gain


def speed(quick: bool) -> Iterator[tuple[object, ...]]:
    """Whole commands, start-up included. One worker and two take turns, since a shared machine's speed drifts."""
    compile_missing_kernels([twin.load_scenario("last-mile")])
    counts, rounds = ((4,), 1) if quick else ((20, 60), 3)
    for count in counts:
        one, two = np.array([[_seconds(count, workers) for workers in (1, 2)] for _ in range(rounds)]).T
        yield count, one.mean(), two.mean(), one.sum() / two.sum(), ", ".join(f"{gain:.2f}" for gain in one / two)


def _seconds(count: int, workers: int) -> float:
    run = [sys.executable, "-c", "from twin.cli.main import main; main()", "run", "last-mile", "--no-report"]
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        options = [f"--replications={count}", f"--workers={workers}", f"--out={folder}/study"]
        subprocess.run([*run, *options], stdout=subprocess.DEVNULL, check=True)
        return time.perf_counter() - started


def memory(quick: bool) -> Iterator[tuple[object, ...]]:
    compile_missing_kernels([twin.load_scenario("air-only")])
    for count in (5, 20) if quick else (20, 400):
        yield count, in_fresh_process(_peak_of_study, count)[0]


def _peak_of_study(count: int) -> float:
    twin.replicate(twin.load_scenario("air-only").override(TWO_DAYS_BY_AIR), count, workers=1)
    return peak_memory_mb()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["pairing", "speed", "memory"])
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--workers", type=int, help="for the pairing; one for each core if absent")
    parser.add_argument("--folder", type=Path, help="keep the pairing's replications here, to resume")
    options = parser.parse_args()
    if "pairing" in options.parts:
        header: tuple[str, ...] = ("Scenario", "Variant", "Figure", "Difference", "Half-width", "Pairing gain")
        print_table("Pairing", header, pairing(options.quick, options.workers, options.folder), decimals=1)
    if "speed" in options.parts:
        header = ("Replications", "One worker (s)", "Two workers (s)", "Speed-up", "By round")
        print_table("Two cores", header, speed(options.quick))
    if "memory" in options.parts:
        print_table("Memory", ("Replications", "Peak (MB)"), memory(options.quick), decimals=1)


if __name__ == "__main__":
    main()
