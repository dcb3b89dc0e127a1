"""A hold and its boxes as the search's arrays. They are turned so that the door in use is at the far end of x."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np

from twin.domain.cargo import Box
from twin.domain.vehicle import Vehicle
from twin.optimise.grid import STEPS_PER_CM, length_steps
from twin.optimise.loading.whole.tables import FAR, HOLD, KIND, SOLID, SPACE, Array
from twin.optimise.stowage.arrays import SIDE_ORDERS, BoxTable, Hold, Ints
from twin.optimise.stowage.rules import Rules

LEAST_SUPPORT = 0.2
"""Where the rules let pieces float, the search still sets them on something."""
WEIGHTS = Path(__file__).with_name("weights.json")
_CUBOID = ("x0", "y0", "z0", "x1", "y1", "z1")


@cache
def networks() -> Array:
    """The weights for moves and for loads, as `python -m benchmarks.whole.training` writes them."""
    return np.array(json.loads(WEIGHTS.read_text(encoding="utf-8")), np.float32)


class Frame:
    """The hold as seen from one door: the rear one if it has that."""

    def __init__(self, vehicle: Vehicle) -> None:
        self.vehicle, self.hold = vehicle, Hold.of(vehicle)
        doors = vehicle.doors
        self.door = "rear" if "rear" in doors else doors[0]
        self.size = self.hold.size if self.door == "rear" else self.hold.size[[1, 0, 2]]

    def inwards(self, bounds: Ints) -> Ints:
        return bounds if self.door == "rear" else self._mirrored(bounds)[:, [1, 0, 2, 4, 3, 5]]

    def outwards(self, bounds: Ints) -> Ints:
        return bounds if self.door == "rear" else self._mirrored(bounds[:, [1, 0, 2, 4, 3, 5]])

    def _mirrored(self, bounds: Ints) -> Ints:
        bounds = bounds.copy()
        if self.door == "left":
            bounds[:, [1, 4]] = self.hold.size[1] - bounds[:, [4, 1]]
        return bounds

    def record(self, rules: Rules) -> Array:
        record, bare, square = np.zeros(1, HOLD), not len(self.hold.keep_clear), not len(self.hold.planes)
        record["length"], record["width"], record["height"] = self.size
        record["floor"], record["lane_only"] = self.hold.floor, rules.reach.lane_only
        record["reach_height"] = length_steps(min(rules.reach.height_cm, 1e9))
        record["reach_length"] = length_steps(min(rules.reach.length_cm, 1e9))
        record["may_shift_x"] = bare and (square or self.door == "rear")
        record["may_shift_y"] = bare and (square or self.door != "rear")
        record["min_support"] = max(rules.min_support, LEAST_SUPPORT)
        record["payload_kg"] = (self.vehicle.payload_kg or math.inf) + 1e-6
        record["volume"] = self.vehicle.volume_m3 * (100 * STEPS_PER_CM) ** 3
        return record

    def planes(self) -> Array:
        across, up, limit = self.hold.planes.T
        if self.door == "left":
            across, limit = -across, limit - across * self.hold.size[1]
        sideways = (0 * across, across) if self.door == "rear" else (across, 0 * across)
        return np.ascontiguousarray(np.stack([*sideways, up, limit], axis=1))

    def limits(self) -> Array:
        diagram = self.vehicle.diagram()
        limits = np.array([limit.terms for limit in diagram.limits.values()] if diagram else []).reshape(-1, 4)
        if self.door == "left":
            limits[:, 1] += limits[:, 3] * self.vehicle.width_cm
            limits[:, 3] *= -1
        return np.ascontiguousarray(limits if self.door == "rear" else limits[:, [0, 1, 3, 2]])

    def fixtures(self) -> Array:
        bounds = self.inwards(self.hold.keep_clear).clip(0, FAR)
        solids = _cuboids(bounds, SOLID)
        solids["piece"], solids["spare_kg"] = -1, math.inf
        solids["level_with"] = [_last_level_with(bounds[:row], top) for row, top in enumerate(bounds[:, 5])]
        return solids

    def spaces(self) -> Array:
        """The largest empty cuboids, the lowest first."""
        fixtures = self.inwards(self.hold.keep_clear)
        rooms = [(0, 0, self.hold.floor, *self.size.tolist())]
        for fixture in fixtures.tolist():
            parts = sorted({part for room in rooms for part in _around(room, fixture)})
            rooms = [part for part in parts if not any(_lies_in(part, other) for other in parts if other != part)]
        bounds = np.array(sorted(rooms, key=lambda room: room[2]), np.int64).reshape(-1, 6)
        spaces = _cuboids(bounds, SPACE)
        spaces["top"] = [_last_level_with(fixtures, floor) for floor in bounds[:, 2]]
        return spaces

    def kinds(self, boxes: Sequence[Box]) -> Array:
        table, kinds = BoxTable.of(boxes), np.zeros(len(boxes), KIND)
        sides_cm = np.array([(box.length_cm, box.width_cm, box.height_cm) for box in boxes], float).reshape(-1, 3)
        sides = np.floor(sides_cm * STEPS_PER_CM + 1e-3).clip(1, FAR).astype(np.int64)  # three thirds fit a hold
        extents = sides[:, SIDE_ORDERS]
        allowed = table.may_stand[:, SIDE_ORDERS[:, 2]] & (extents <= self.size - (0, 0, self.hold.floor)).all(axis=2)
        repeats = np.tril((extents[:, :, None] == extents[:, None, :]).all(axis=3) & allowed[:, None, :], -1)
        allowed &= ~repeats.any(axis=2)
        kinds["extents"] = np.take_along_axis(extents, np.argsort(~allowed, kind="stable")[..., None], axis=1)
        kinds["turns"], kinds["count"] = allowed.sum(axis=1), [min(box.count, FAR) for box in boxes]
        kinds["narrowest"] = extents[..., :2].min(axis=(1, 2), where=allowed[..., None], initial=FAR)
        kinds["lowest"] = extents[..., 2].min(axis=1, where=allowed, initial=FAR)
        kinds["base"] = (extents[..., 0] * extents[..., 1]).min(axis=1, where=allowed, initial=FAR**2)
        kinds["volume"], kinds["kg"], kinds["max_top_kg"] = (
            sides.prod(axis=1, dtype=float),
            table.weight_kg,
            table.max_top_kg,
        )
        kinds["fragile"], kinds["floor_only"] = table.fragile, table.floor_only
        return kinds


def _cuboids(bounds: Ints, record: np.dtype[np.void]) -> Array:
    cuboids = np.zeros(len(bounds), record)
    for name, column in zip(_CUBOID, bounds.T, strict=True):
        cuboids[name] = column
    return cuboids


def _last_level_with(bounds: Ints, height: int) -> int:
    return int(np.flatnonzero(bounds[:, 5] == height).max(initial=-1))


def _around(room: tuple[int, ...], fixture: list[int]) -> list[tuple[int, ...]]:
    if any(fixture[axis] >= room[axis + 3] or fixture[axis + 3] <= room[axis] for axis in range(3)):
        return [room]
    parts = [(*room[:face], fixture[(face + 3) % 6], *room[face + 1 :]) for face in range(6)]
    return [part for part in parts if all(part[axis] < part[axis + 3] for axis in range(3))]


def _lies_in(inner: tuple[int, ...], outer: tuple[int, ...]) -> bool:
    return all(outer[axis] <= inner[axis] and inner[axis + 3] <= outer[axis + 3] for axis in range(3))
