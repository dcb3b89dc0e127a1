"""The thorough packer's answer for a trip that the quick one could not load, in the form that the search stores."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from twin.optimise.dispatch.auto.freight import Freight, towards_door
from twin.optimise.dispatch.auto.tables import Array
from twin.optimise.loading.whole.packer import Fit, Packer


class Consultant:
    """Searches may share one."""

    def __init__(self, freight: Freight) -> None:
        problem, row_of = freight.problem, {box.id: row for row, box in enumerate(freight.boxes)}
        self.freight, self.has_boxes = freight, [bool(stop.boxes) for stop in problem.stops]
        self.packers = [Packer(hold, problem.rules, [stop.boxes for stop in problem.stops]) for hold in freight.holds]
        self.rows = np.array([row_of[box.id] for box in self.packers[0].boxes], int)

    def ask(self, hold: int, route: Sequence[int], effort: float, seed: int) -> tuple[Fit, Array | None]:
        route = [stop for stop in route if self.has_boxes[stop]]
        fit = self.packers[hold].fit(route, effort, seed)
        return fit, self._cells(hold, len(route), fit) if fit.found else None

    def _cells(self, hold: int, stops: int, fit: Fit) -> Array:
        table, boxes, seen = self.freight.box_table, self.rows[fit.rows[:, 0]], Counter[int]()
        bounds = towards_door(self.packers[hold].bounds(fit), self.freight.holds[hold])
        turns = np.abs(table["turn"][boxes] - (bounds[:, 3:] - bounds[:, :3])[:, None]).sum(axis=2).argmin(axis=1)
        pieces = []
        for box, first in zip(boxes.tolist(), table["first_piece"][boxes].tolist(), strict=True):
            pieces.append(first + seen[box])
            seen[box] += 1
        head = [stops, len(boxes), 0, 0, *[0] * stops]
        return np.concatenate([head, np.column_stack([pieces, turns, bounds[:, :3]]).ravel()]).astype(np.int32)
