"""What the benchmarks share: Markdown tables, and the time and memory that a call takes."""

from __future__ import annotations

import argparse
import multiprocessing
import resource
import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

Answer = TypeVar("Answer")


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]], decimals: int = 2) -> None:
    """Rows appear as they are computed. None is shown as a dash."""
    print(f"\n### {title}\n\n| {' | '.join(header)} |\n|{' --- |' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(_cell(value, decimals) for value in row)} |", flush=True)


def _cell(value: object, decimals: int) -> str:
    if isinstance(value, float):
        return f"{value:z,.{decimals}f}"
    return "-" if value is None else f"{value:,}" if isinstance(value, int) else str(value)


def run_parts(doc: str | None, parts: Sequence[Callable[[argparse.Namespace], None]], **flags: dict[str, Any]) -> None:
    """A command line that runs the named parts, or all. `flags` are further options, as argparse takes them."""
    parser = argparse.ArgumentParser(description=doc, formatter_class=argparse.RawDescriptionHelpFormatter)
    by_name = {part.__name__: part for part in parts}
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(by_name)}; all by default")
    for name, settings in flags.items():
        parser.add_argument(f"--{name}", **settings)
    options = parser.parse_args()
    if unknown := set(options.parts) - set(by_name):
        parser.error(f"there is no part {', '.join(sorted(unknown))}")
    warnings.simplefilter("ignore", UserWarning)
    for name in options.parts or by_name:
        by_name[name](options)


def peak_memory_mb() -> float:
    """The most memory that this process has held."""
    status = Path("/proc/self/status")
    if status.exists():  # on Linux, ru_maxrss would include the peak of the parent
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 1024)


def in_fresh_process(function: Callable[..., Answer], *arguments: Any) -> tuple[Answer, float]:
    """The answer of a module-level function, and the peak memory in MB of a process that ran nothing else."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, function, *arguments).result()


def _with_peak(function: Callable[..., Answer], *arguments: Any) -> tuple[Answer, float]:
    return function(*arguments), peak_memory_mb()
