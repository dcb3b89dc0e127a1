"""How long the first compile of every kernel takes, and loading them afterwards: python -m benchmarks.compiling"""

from __future__ import annotations

import os
import tempfile
import time
from importlib import import_module

import twin
from benchmarks.tables import in_fresh_process, print_table
from twin.experiments.workers import compile_missing_kernels
from twin.experiments.workers.kernels import SMALLEST_PROBLEMS


def seconds_by_optimiser() -> dict[str, float]:
    """Each method solves a trivial problem, which calls on all its kernels."""
    seconds = {}
    for name, fields in SMALLEST_PROBLEMS.items():
        started, package = time.perf_counter(), import_module(f"twin.optimise.{name}")
        for method in package.METHODS:
            package.solve(package.Problem.from_dict(fields), method)
        seconds[name] = time.perf_counter() - started
    return seconds | {"all": sum(seconds.values())}


def seconds_side_by_side() -> float:
    """As `twin run full-chain` compiles what it needs, on all cores."""
    scenario, started = twin.load_scenario("full-chain"), time.perf_counter()
    compile_missing_kernels([scenario])
    return time.perf_counter() - started


def main() -> None:
    importable = import_module("benchmarks.compiling")  # a fresh process cannot import from __main__
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["NUMBA_CACHE_DIR"] = f"{scratch}/in turn"
        (first, peak_mb), (later, _) = (in_fresh_process(importable.seconds_by_optimiser) for _ in range(2))
        os.environ["NUMBA_CACHE_DIR"] = f"{scratch}/side by side"
        rows = [(name, first[name], later[name]) for name in first]
        rows.append(("`auto` of all five, side by side", seconds_side_by_side(), None))
    print_table(f"Kernels ({peak_mb:.0f} MB at first)", ("Optimiser", "First use (s)", "Later (s)"), rows, 1)


if __name__ == "__main__":
    main()
