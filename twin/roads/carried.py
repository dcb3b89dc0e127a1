"""The file in which a run or a plan carries its ways, their lines and the streets around them.

It is a zip of NumPy arrays, all of whole numbers, with one JSON file that says what they are.
"""

from __future__ import annotations

import io
import json
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from twin.domain.errors import InputError
from twin.domain.places import Place
from twin.roads.access import point_of
from twin.roads.router import Floats, Point, Size
from twin.roads.store import Store

FORMAT_VERSION = 1
CREDIT = "© OpenStreetMap contributors"
LICENCE = "Open Database License 1.0, https://www.openstreetmap.org/copyright"
ABOUT, NO_WAY = "about.json", -1
Arrays = Mapping[str, Any]


@dataclass
class Carried:
    source: str
    """The digest of the map, or `server`."""
    stores: dict[Size, Store] = field(default_factory=dict)
    sizes: dict[str, Size] = field(default_factory=dict)
    """By vehicle."""
    streets: dict[str, list[Floats]] = field(default_factory=dict)
    """Lines of latitudes and longitudes by kind: `water`, `main`, `through`, `local` and `service`."""

    def line(self, vehicle: str, origin: Place, destination: Place) -> Floats | None:
        """The latitudes and longitudes from door to door, or None if that leg's line is not carried."""
        start, end, size = point_of(origin), point_of(destination), self.sizes.get(vehicle)
        if not (start and end and size in self.stores):
            return None
        line = np.empty((0, 2)) if start == end else self.stores[size].lines.get((start, end))
        return None if line is None else np.vstack([start, line, end])

    def to_bytes(self) -> bytes:
        """The same content gives the same bytes."""
        about = {"format_version": FORMAT_VERSION, "credit": CREDIT, "licence": LICENCE, "source": self.source}
        about |= {"vehicles": self.sizes, "streets": list(self.streets)}
        about |= {"ways": [{"size": size, "blocks": len(store.blocks)} for size, store in self.stores.items()]}
        arrays = [each for kind, lines in self.streets.items() for each in _line_arrays(f"streets/{kind}", lines)]
        arrays += [each for number, store in enumerate(self.stores.values()) for each in _arrays(str(number), store)]
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            archive.writestr(zipfile.ZipInfo(ABOUT), json.dumps(about, indent=1), zipfile.ZIP_DEFLATED)
            for name, array in arrays:
                np.save(cells := io.BytesIO(), np.asarray(array, "<i4"))
                archive.writestr(zipfile.ZipInfo(f"{name}.npy"), cells.getvalue(), zipfile.ZIP_DEFLATED, 1)
        return content.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes, name: str) -> Carried:
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                about = json.loads(archive.read(ABOUT))
            if about["format_version"] > FORMAT_VERSION:
                raise InputError(f"{name}: a later release wrote this file. Upgrade multidrop-twin to open it.")
            arrays = np.load(io.BytesIO(content))
            stores = {
                Size(*each["size"]): _store(arrays, str(n), each["blocks"]) for n, each in enumerate(about["ways"])
            }
            sizes = {vehicle: Size(*size) for vehicle, size in about["vehicles"].items()}
            streets = {kind: _lines(arrays, f"streets/{kind}") for kind in about["streets"]}
            return cls(about["source"], stores, sizes, streets)
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, LookupError, ValueError, TypeError, EOFError):
            remedy = "Copy it again from the run or plan folder, or name the map instead."
            raise InputError(f"{name} is damaged, or holds no carried roads. {remedy}") from None


def stored_name(stage: str) -> str:
    """Its path in a run or plan folder."""
    return f"inputs/{stage}.roads.carried.npz"


def _arrays(prefix: str, store: Store) -> Iterator[tuple[str, Any]]:
    points = sorted({*store.walks_m, *(end for leg in store.lines for end in leg)})
    numbers = {point: number for number, point in enumerate(points)}
    yield f"{prefix}/points", np.round(np.array(points) * 1e6)
    yield f"{prefix}/walks_m", [store.walks_m.get(point, NO_WAY) for point in points]
    for number, block in enumerate(store.blocks):
        yield f"{prefix}/block{number}/points", [numbers[point] for point in block.index]
        yield f"{prefix}/block{number}/pairs", np.nan_to_num(block.pairs, posinf=NO_WAY)
    legs = [(numbers[start], numbers[end], *leg) for (start, end), leg in store.legs.items()]
    yield f"{prefix}/legs", np.nan_to_num(np.array(legs, float), posinf=NO_WAY)
    yield f"{prefix}/lines/ends", [(numbers[start], numbers[end]) for start, end in store.lines]
    yield from _line_arrays(f"{prefix}/lines", list(store.lines.values()))


def _store(arrays: Arrays, prefix: str, blocks: int) -> Store:
    points: list[Point] = [(lat, lon) for lat, lon in (arrays[f"{prefix}/points"] / 1e6).tolist()]
    walks_m = zip(points, arrays[f"{prefix}/walks_m"].tolist(), strict=True)
    store = Store(walks_m={point: walk_m for point, walk_m in walks_m if walk_m != NO_WAY})
    for number in range(blocks):
        own = [points[each] for each in arrays[f"{prefix}/block{number}/points"]]
        store.add(own, _with_infinity(arrays[f"{prefix}/block{number}/pairs"]).reshape(2, len(own), len(own)))
    for start, end, metres, seconds in _with_infinity(arrays[f"{prefix}/legs"]).tolist():
        store.legs[points[int(start)], points[int(end)]] = metres, seconds
    ends = [(points[start], points[end]) for start, end in arrays[f"{prefix}/lines/ends"]]
    store.lines = dict(zip(ends, _lines(arrays, f"{prefix}/lines"), strict=True))
    return store


def _with_infinity(cells: Any) -> Any:
    return np.where(cells == NO_WAY, np.inf, cells.astype(np.float32))


def _line_arrays(prefix: str, lines: Sequence[Floats]) -> Iterator[tuple[str, Any]]:
    """As steps from point to point, which are small numbers."""
    yield f"{prefix}/lengths", [len(line) for line in lines]
    yield f"{prefix}/steps", np.diff(np.round(np.vstack([np.zeros((1, 2)), *lines]) * 1e6), axis=0)


def _lines(arrays: Arrays, prefix: str) -> list[Floats]:
    return np.split(arrays[f"{prefix}/steps"].cumsum(axis=0) / 1e6, arrays[f"{prefix}/lengths"].cumsum())[:-1]
