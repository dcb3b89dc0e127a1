"""How long the first compile of every kernel takes, and loading them afterwards: python -m benchmarks.compiling"""

from __future__ import annotations

import os
import tempfile
import time
from importlib import import_module

from benchmarks.tables import in_fresh_process, print_table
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


def main() -> None:
    # A fresh process can import the function only under the module's own name.
    measure = import_module("benchmarks.compiling").seconds_by_optimiser
    with tempfile.TemporaryDirectory() as empty:
        os.environ["NUMBA_CACHE_DIR"] = empty
        (first, peak_mb), (later, _) = in_fresh_process(measure), in_fresh_process(measure)
    rows = ((name, first[name], later[name]) for name in first)
    print_table(f"Kernels ({peak_mb:.0f} MB at first)", ("Optimiser", "First use (s)", "Later (s)"), rows, 1)


if __name__ == "__main__":
    main()
