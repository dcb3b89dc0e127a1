"""The time, memory and size of each kind of picture: `python -m benchmarks.pictures [--quick] [--run FOLDER]`.

Each is drawn from a run folder in a fresh process. The time is that of the processor, on one thread, and leaves
out starting Python and importing.
"""

from __future__ import annotations

import argparse
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import twin
from benchmarks.tables import in_fresh_process, print_table
from twin.domain.cargo import Box, Placement
from twin.domain.catalogue import VEHICLES
from twin.results.folder import open_run
from viz import Load, operation_animation, report, write_load

CASES = [
    ("The report", "run", "report.html"),
    ("The operation, GIF", "run", "operation.gif"),
    ("The largest trip, GIF", "trip", "trip.gif"),
    ("Its load sheet", "trip", "sheet.pdf"),
    ("Its picture", "trip", "load.png"),
    ("Its 3D scene", "trip", "load.glb"),
    ("3,200 pieces for 50 stops, GIF", "large", "large.gif"),
]


def large_load() -> Load:
    """A semi-trailer with a wall of 8 by 8 cartons for each stop."""
    size = {"length_cm": 26, "width_cm": 30, "height_cm": 33}
    boxes = [Box(id=f"carton {stop}", weight_kg=5, count=64, stop=stop, **size) for stop in range(50, 0, -1)]
    placements = [
        Placement(box=box.id, piece=n + 1, x=26 * wall, y=30 * (n // 8), z=33 * (n % 8), dx=26, dy=30, dz=33)
        for wall, box in enumerate(boxes)
        for n in range(64)
    ]
    return Load(id="large", vehicle=VEHICLES["semi-40t"].hold, boxes=tuple(boxes), placements=tuple(placements))


def seconds_to_draw(folder: Path, subject: str, path: Path) -> float:
    started = time.process_time()
    run = open_run(folder)
    if subject == "large":
        write_load(large_load(), path)
    elif subject == "trip":
        deliveries = run.trips[run.trips["stops"] > 0]
        write_load(run.load(deliveries.nlargest(1, "pieces")["trip"].iloc[0]), path)
    elif path.suffix == ".html":
        report(run).save(path)
    else:
        operation_animation(run).save(path)
    return time.process_time() - started


def rows(folder: Path, scratch: Path, quick: bool) -> Iterator[tuple[str, float, int, float]]:
    for title, subject, name in CASES:
        if not (quick and name.endswith(".gif")):
            seconds, memory_mb = in_fresh_process(seconds_to_draw, folder, subject, scratch / name)
            yield title, seconds, round(memory_mb), (scratch / name).stat().st_size / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="simulate two days, and leave out the animations")
    parser.add_argument("--run", type=Path, help="a run folder with deliveries, instead of simulating full-chain")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.run or Path(scratch) / "run"
        if not options.run:
            twin.run(twin.load_scenario("full-chain").override({"days": 2} if options.quick else {})).save(folder)
        header = ["Picture", "CPU time (s)", "Peak memory (MB)", "File (MB)"]
        print_table("Pictures", header, rows(folder, Path(scratch), options.quick), decimals=1)


if __name__ == "__main__":
    main()
