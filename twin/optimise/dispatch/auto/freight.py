"""Boxes and holds as the packer's tables, and its loads as placements."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from twin.domain.cargo import Box, Placement
from twin.domain.vehicle import Vehicle
from twin.optimise.dispatch.auto.memory import HEAD, PIECES, ROW, SHIFT_X, SHIFT_Y, STOPS
from twin.optimise.dispatch.auto.tables import BOX, HOLD, PACKER, Array
from twin.optimise.dispatch.problem import Problem
from twin.optimise.grid import STEPS_PER_CM
from twin.optimise.loading.violations import Tariff
from twin.optimise.stowage.arrays import Hold, steps
from twin.optimise.stowage.doors import door_set

_LEAST_SUPPORT = 0.25
_MOST_SIDES = 6
"""Up to this many different sides, it is worked out how much of the floor they can cover."""


class Freight:
    """Boxes are listed stop by stop. A hold with no rear door is seen from a side door, as if that were its rear."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.boxes = [box for stop in problem.stops for box in stop.boxes]
        self.holds = list(dict.fromkeys(vehicle.hold for vehicle in problem.vehicles))
        self.tariff = Tariff.of(problem.rules, door_set(("rear",)))
        self.box_table = self._box_table()
        self.box_of_piece = np.repeat(np.arange(len(self.boxes)), self.box_table["count"])
        self.hold_table, self.shapes = self._hold_tables()

    def packer(self) -> Array:
        packer, rules = np.zeros(1, PACKER), self.problem.rules
        packer["soft"], packer["lane_only"] = rules.unloading != "hard", rules.reach.lane_only
        packer["support"], packer["per_cm"] = max(rules.min_support, _LEAST_SUPPORT), self.tariff.per_cm
        packer["reach_height"], packer["reach_length"] = self.tariff.reach_height, self.tariff.reach_length
        return packer

    def placements(self, hold: int, load: Array) -> tuple[Placement, ...]:
        rows = load[HEAD + load[STOPS] :].reshape(-1, ROW)
        boxes = self.box_of_piece[rows[:, 0]]
        corners = rows[:, 2:] + np.array([load[SHIFT_X], load[SHIFT_Y], 0])
        extents = self.box_table["turn"][boxes, rows[:, 1]]
        bounds = _from_door(np.hstack([corners, corners + extents]), self.holds[hold])
        figures = np.hstack([bounds[:, :3], bounds[:, 3:] - bounds[:, :3]]) / STEPS_PER_CM
        pieces = rows[:, 0] - self.box_table["first_piece"][boxes] + 1
        return tuple(
            Placement(box=self.boxes[box].id, piece=piece, x=x, y=y, z=z, dx=dx, dy=dy, dz=dz)
            for box, piece, (x, y, z, dx, dy, dz) in zip(boxes.tolist(), pieces.tolist(), figures.tolist(), strict=True)
        )

    def _box_table(self) -> Array:
        table = np.zeros(len(self.boxes), BOX)
        if not self.boxes:
            return table
        shapes = [_turns(box.length_cm, box.width_cm, box.height_cm, box.vertical) for box in self.boxes]
        table["turns"], table["turn"] = [count for count, _ in shapes], [turns for _, turns in shapes]
        table["count"], table["kg"] = [box.count for box in self.boxes], [box.weight_kg for box in self.boxes]
        table["bears_kg"] = [math.inf if box.max_top_kg is None else box.max_top_kg for box in self.boxes]
        table["fragile"], table["floor_only"] = [b.fragile for b in self.boxes], [b.floor_only for b in self.boxes]
        table["first_piece"] = table["count"].cumsum() - table["count"]
        extents = table["turn"][:, 0]
        table["side"] = np.cbrt(extents.prod(axis=1))
        table["effort"] = self.tariff.efforts(table["kg"], (table["side"] / STEPS_PER_CM / 100) ** 3)
        weak = (table["fragile"] > 0) | (table["bears_kg"] == 0)
        order = np.lexsort((-extents[:, 2], -extents[:, 0] * extents[:, 1], weak, -table["floor_only"]))
        table["rank"][order] = np.arange(len(table))
        return table

    def _hold_tables(self) -> tuple[Array, Array]:
        table, shapes = np.zeros(len(self.holds), HOLD), list[Sequence[float]]()
        for row, vehicle in zip(table, self.holds, strict=True):
            hold, row["sideways"] = Hold.of(vehicle), "rear" not in vehicle.doors
            length, width, row["height"] = hold.size
            row["length"], row["width"] = (width, length) if row["sideways"] else (length, width)
            row["floor"], row["kg"], row["m3"] = (
                hold.floor,
                (vehicle.payload_kg or math.inf) + 5e-4,
                vehicle.volume_m3 + 1e-7,
            )
            row["floor_m2"] = vehicle.length_cm * vehicle.width_cm / 1e4
            row["usable_m2"] = self._usable_m2(int(length), int(width)) + 1e-7
            regions = towards_door(hold.keep_clear.astype(float), vehicle)
            for name, rows in (("plane", _planes(hold, vehicle)), ("region", regions), ("limit", _limits(vehicle))):
                row[f"first_{name}"], row[f"last_{name}"] = len(shapes), len(shapes) + len(rows)
                shapes += [[*each, 0.0, 0.0, 0.0][:6] for each in rows]
        return table, np.array(shapes, float).reshape(-1, 6)

    def _usable_m2(self, length: int, width: int) -> float:
        """Pieces that cannot share a spot on the floor plan fill each way only a sum of their sides."""
        table = self.box_table
        sides = np.unique(table["turn"][(table["bears_kg"] == 0) | (table["floor_only"] > 0)][:, :, :2]).astype(int)
        if 0 < len(sides) <= _MOST_SIDES and sides[0] > length / 40:
            length, width = (_longest_row(tuple(sides.tolist()), room) for room in (length, width))
        return length * width / STEPS_PER_CM**2 / 1e4


def stored_size(load: Array) -> int:
    return int(HEAD + load[STOPS] + ROW * load[PIECES])


@lru_cache(maxsize=4096)
def _turns(
    length_cm: float, width_cm: float, height_cm: float, vertical: tuple[str, ...]
) -> tuple[int, list[list[int]]]:
    """How many there are, and six rows of extents, the shallowest first."""
    box = Box.model_construct(length_cm=length_cm, width_cm=width_cm, height_cm=height_cm, vertical=vertical)
    turns = [[max(1, round(min(cm, 1e9) * STEPS_PER_CM)) for cm in turn] for turn in box.turns()]
    return len(turns), (turns * 6)[:6]


@lru_cache(maxsize=256)
def _longest_row(sides: tuple[int, ...], room: int) -> int:
    sums = {0}
    for side in sides:
        sums = {longer for total in sums for longer in range(total, room + 1, side)}
    return max(sums)


def _mirrored(vehicle: Vehicle) -> bool:
    return "rear" not in vehicle.doors and "right" not in vehicle.doors


def _mirror(bounds: Array, vehicle: Vehicle) -> Array:
    if _mirrored(vehicle):
        bounds = bounds.copy()
        bounds[:, [4, 1]] = steps([vehicle.width_cm]) - bounds[:, [1, 4]]
    return bounds


def towards_door(bounds: Array, vehicle: Vehicle) -> Array:
    return bounds if "rear" in vehicle.doors else _mirror(bounds, vehicle)[:, [1, 0, 2, 4, 3, 5]]


def _from_door(bounds: Array, vehicle: Vehicle) -> Array:
    return bounds if "rear" in vehicle.doors else _mirror(bounds[:, [1, 0, 2, 4, 3, 5]], vehicle)


def _planes(hold: Hold, vehicle: Vehicle) -> list[tuple[float, ...]]:
    return [(-a, b, c - a * hold.size[1]) if _mirrored(vehicle) else (a, b, c) for a, b, c in hold.planes]


def _limits(vehicle: Vehicle) -> list[tuple[float, ...]]:
    """The terms of each limit of the diagram, for moments in kg steps."""
    rows: list[tuple[float, ...]] = []
    for limit in diagram.limits.values() if (diagram := vehicle.diagram()) else ():
        constant, per_kg, per_x, per_y = limit.terms
        if _mirrored(vehicle):
            per_kg, per_y = per_kg + per_y * vehicle.width_cm, -per_y
        along, across = (per_x, per_y) if "rear" in vehicle.doors else (per_y, per_x)
        rows.append((constant, per_kg, along / STEPS_PER_CM, across / STEPS_PER_CM))
    return rows
