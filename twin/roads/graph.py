"""OSRM in this process, on a graph that is built from a map for one size of vehicle."""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
from collections import deque
from collections.abc import Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path

from twin.domain.errors import InputError
from twin.roads.cache import INSTALL, Extract, Say, is_installed, require
from twin.roads.router import HEAVY_KG, Answer, Floats, Point, Size, answer_of, in_tiles, line_of

PROFILE = Path(__file__).with_name("vehicle.lua")
ONE_THREAD_BYTES = 200e6
"""One thread builds the same graph every time. On a larger map that would take too long."""
MOST_POINTS = 1000
"""On each side of one request: OSRM's reply takes about 150 bytes for each cell."""


class Graph:
    def __init__(self, extract: Extract, size: Size) -> None:
        _require_osrm()
        import osrm

        recipe = hashlib.sha256(version("osrm-bindings").encode() + PROFILE.read_bytes()).hexdigest()[:8]
        name = "-".join(["graph", *map(str, size), recipe])
        doing = f"Building the roads for a vehicle of {size}"
        self.folder = folder = extract.built(name, doing, partial(_build, extract, size))
        try:
            self.engine = osrm.OSRM(storage_config=str(folder / "map.osrm"), algorithm="CH", use_shared_memory=False)
        except RuntimeError as error:
            raise InputError(f"{folder}: this cached graph is damaged ({error}). Delete the folder.") from None

    def table(self, origins: Sequence[Point], destinations: Sequence[Point], anchor: Point) -> Answer:
        return in_tiles(partial(self._table, anchor=anchor), origins, destinations, MOST_POINTS)

    def _table(self, origins: Sequence[Point], destinations: Sequence[Point], anchor: Point) -> Answer:
        import osrm

        request = osrm.TableParameters(
            coordinates=[(lon, lat) for lat, lon in (*origins, *destinations, anchor)],
            sources=list(range(len(origins))),
            destinations=list(range(len(origins), len(origins) + len(destinations))),
            annotations=["duration", "distance"],
            generate_hints=False,
        )
        return answer_of(self.engine.Table(request), origins, destinations)

    def line(self, origin: Point, destination: Point) -> Floats | None:
        import osrm

        ends = [origin[::-1], destination[::-1]]
        request = osrm.RouteParameters(coordinates=ends, geometries="geojson", overview="full", generate_hints=False)
        try:
            return line_of(self.engine.Route(request))
        except RuntimeError as error:
            if "NoRoute" in str(error):
                return None
            raise


def _require_osrm() -> None:
    if sys.version_info < (3, 12) and not is_installed("osrm"):
        raise InputError(
            "finding ways on a map needs OSRM, which has no wheel for Python 3.11. Either use Python 3.12 or later "
            f"and {INSTALL}, or run an OSRM server and give its address as roads.server."
        )
    require("osrm", "finding ways on a map")


def _build(extract: Extract, size: Size, folder: Path, say: Say) -> None:
    import osrm

    profiles = (Path(osrm.__file__).parent / "share" / "profiles").as_posix()
    fields = ", ".join(f"{name} = {value}" for name, value in size._asdict().items())
    head = f"package.path = [==[{profiles}/?.lua;]==] .. package.path\n"
    head += f"local size = {{ {fields}, heavy = {str(size.kg > HEAVY_KG).lower()} }}\n"
    (folder / PROFILE.name).write_text(head + PROFILE.read_text("utf-8"), "utf-8")
    link = extract.link_into(folder)  # OSRM writes beside its input
    threads = ["--threads", str(1 if extract.path.stat().st_size < ONE_THREAD_BYTES else os.cpu_count() or 1)]
    steps = ["extract", "--profile", PROFILE.name, "--output", "map.osrm", link.name], ["contract", "map.osrm"]
    for number, step in enumerate(steps, 1):
        if problem := _run([*step, *threads], folder, say, f"Step {number} of {len(steps)}"):
            raise InputError(
                f"OSRM could not build roads from {extract.path.name} ({problem}). Check that the file is whole and "
                "has roads, and that memory and disk suffice; a smaller extract needs less."
            )
    link.unlink()


def _run(arguments: list[str], folder: Path, say: Say, step: str) -> str:
    """What went wrong, if anything."""
    import osrm

    package, last = Path(osrm.__file__).parent, deque[str](maxlen=2)
    libraries = f"{package.parent / 'osrm_bindings.libs'}{os.pathsep}{os.environ.get('PATH', '')}"  # for Windows
    with subprocess.Popen(
        [package / "bin" / f"osrm-{arguments[0]}", *arguments[1:]],
        cwd=folder,
        env=os.environ | {"PATH": libraries},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            for line in process.stdout or ():
                if text := line.rpartition("] ")[2].replace("\x1b[0m", "").strip():
                    last.append(text)
                    say(f"{step}: {text}")
        except BaseException:
            process.kill()
            raise
    return " ".join([*last, f"exit status {process.returncode}"]) if process.returncode else ""
