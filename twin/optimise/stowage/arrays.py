"""Boxes, placements and holds as arrays on the integer grid."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from operator import attrgetter

import numpy as np
from numpy.typing import NDArray

from twin.domain.cargo import SIDES, Box, Placement
from twin.domain.vehicle import Region, Vehicle
from twin.optimise.grid import STEPS_PER_CM
from twin.optimise.stowage.doors import door_set

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

X0, Y0, Z0, X1, Y1, Z1 = range(6)
"""The columns of a cuboid's row: its lowest corner, then its highest."""

TOLERANCE = STEPS_PER_CM // 100
"""Plans are judged to 0.01 cm..."""
TOLERANCE_KG = 0.001
"""...and to 1 g."""

SIDE_ORDERS = np.array([(0, 1, 2), (1, 0, 2), (0, 2, 1), (2, 0, 1), (1, 2, 0), (2, 1, 0)])
"""Every way to turn a box: which of its sides lie along x, y and z."""

_FARTHEST_CM = 1e12  # beyond any hold, and well inside 64 bits
_corner_and_extents = attrgetter("x", "y", "z", "dx", "dy", "dz")


def steps(cm: Floats | Sequence[float]) -> Ints:
    return np.asarray(np.rint(np.clip(cm, -_FARTHEST_CM, _FARTHEST_CM) * STEPS_PER_CM), np.int64)


def bounds_cm(cuboids: Iterable[Placement | Region]) -> Floats:
    """One row X0 ... Z1 per cuboid."""
    bounds = np.array(list(map(_corner_and_extents, cuboids)), float).reshape(-1, 6)
    bounds[:, 3:] += bounds[:, :3]
    return bounds


@dataclass(frozen=True)
class Hold:
    """A vehicle's space, in grid steps."""

    size: Ints
    floor: int
    """Above 0 only where the contour's lowest edge is."""
    planes: Floats
    """Rows (a, b, c), with a y + b z <= c inside the contour."""
    keep_clear: Ints
    """The regions, and then the shelves."""
    bears_kg: Floats
    """The most that may stand on each of those."""
    doors: int
    """A set, as in `stowage.doors`."""

    @classmethod
    def of(cls, vehicle: Vehicle) -> Hold:
        size = steps([vehicle.length_cm, vehicle.width_cm, vehicle.height_cm])
        floor = round(STEPS_PER_CM * min((z for _, z in vehicle.contour or ()), default=0))
        planes = np.array(vehicle._contour_planes(), float).reshape(-1, 3) * (1, 1, STEPS_PER_CM)
        bears_kg = np.array([math.inf] * len(vehicle.keep_clear) + [shelf.max_kg for shelf in vehicle.shelves])
        fixtures = steps(bounds_cm(vehicle._fixtures))
        fixtures[len(vehicle.keep_clear) :, Z0] += (
            TOLERANCE + 1
        )  # so that no shelf rests on a piece that just fits below
        return cls(size, floor, planes, fixtures, bears_kg, door_set(vehicle.doors))

    def on_overloaded_shelves(self, bounds: Ints, borne_kg: Floats) -> Flags:
        """The pieces that stand on a shelf with too much on it. `borne_kg` has a figure for each fixture."""
        shelves = self.keep_clear[borne_kg > self.bears_kg + TOLERANCE_KG]
        if not len(shelves):
            return np.zeros(len(bounds), bool)
        shared = np.minimum(bounds[:, None, 3:], shelves[:, 3:]) - np.maximum(bounds[:, None, :3], shelves[:, :3])
        is_level = np.abs(bounds[:, None, Z0] - shelves[:, Z1]) <= TOLERANCE
        return np.asarray(((shared[..., :2] > TOLERANCE).all(axis=2) & is_level).any(axis=1))


@dataclass(frozen=True)
class BoxTable:
    """One row per box."""

    rows: dict[str, int]
    sides: Ints
    may_stand: Flags
    """Whether each side may be upright."""
    weight_kg: Floats
    max_top_kg: Floats
    fragile: Flags
    floor_only: Flags
    stop: Ints

    @classmethod
    def of(cls, boxes: Sequence[Box]) -> BoxTable:
        sides = np.array([(box.length_cm, box.width_cm, box.height_cm) for box in boxes], float).reshape(-1, 3)
        upright = {vertical: [side in vertical for side in SIDES] for vertical in {box.vertical for box in boxes}}
        return cls(
            rows={box.id: row for row, box in enumerate(boxes)},
            sides=steps(sides),
            may_stand=np.array([upright[box.vertical] for box in boxes], bool).reshape(-1, 3),
            weight_kg=np.array([box.weight_kg for box in boxes], float),
            max_top_kg=np.array([math.inf if box.max_top_kg is None else box.max_top_kg for box in boxes], float),
            fragile=np.array([box.fragile for box in boxes], bool),
            floor_only=np.array([box.floor_only for box in boxes], bool),
            stop=np.array([min(box.stop, 2**62) for box in boxes], np.int64),
        )
