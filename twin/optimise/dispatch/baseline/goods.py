"""Each stop's bulk and worth, and which vehicle types can take it. Arrays over places start with the depot."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from twin.optimise.dispatch.cargo import SLACK, Bulk
from twin.optimise.dispatch.causes import cargo_obstacle
from twin.optimise.dispatch.problem import NO_WAY, Problem
from twin.optimise.routing.network import matrices

FLOOR_PER_FILL = 1.2
"""A floor can be filled more fully than a hold."""


class Goods:
    """`off`, `on` and `held` have the columns of a Bulk."""

    def __init__(self, problem: Problem) -> None:
        stops, nothing = problem.stops, Bulk.of(())
        self.problem = problem
        self.off = np.array([nothing, *(Bulk.of(stop.boxes) for stop in stops)])
        self.on = np.array([nothing, *(Bulk.of(stop.pickups) for stop in stops)])
        self.held = np.array([Bulk.held_by(vehicle.hold) for vehicle in problem.vehicles]).reshape(-1, 4)
        self.takes = np.array(
            [[False, *(v.count > 0 and not cargo_obstacle(stop, v) for stop in stops)] for v in problem.vehicles], bool
        ).reshape(-1, len(stops) + 1)
        self.required = np.array([False, *(stop.prize is None for stop in stops)])
        must = self._worth_of_a_must() if self.required.any() else 0.0
        self.worth = np.array([0.0, *(must if stop.prize is None else stop.prize for stop in stops)])

    def room(self, kind: int, fill: float) -> NDArray[np.float64]:
        floor = min(1.0, FLOOR_PER_FILL * fill)
        return np.asarray(self.held[kind] * (1.0, fill, floor, floor))

    def within(self, kind: int, places: Sequence[int], fill: float) -> bool:
        """At departure and after each stop. A stop on its own may take the whole hold."""
        off, on = self.off[list(places)], self.on[list(places)]
        peak = off.sum(axis=0) + (on - off).cumsum(axis=0).max(axis=0, initial=0.0)
        return bool((peak <= self.room(kind, fill if len(places) > 1 else 1.0) + SLACK / 2).all())

    def _worth_of_a_must(self) -> float:
        """More than all prizes and any trip together."""
        problem, dearest = self.problem, 0.0
        slow_s = max(s.service_s + max((first for first, _ in s.windows or ()), default=0) for s in problem.stops)
        for roads in dict.fromkeys(vehicle.roads for vehicle in problem.vehicles):
            km, seconds = (cells.max(where=cells < NO_WAY, initial=0.0) for cells in matrices(problem, roads))
            hours = (2 * seconds + slow_s) / 3600
            for v in (vehicle for vehicle in problem.vehicles if vehicle.roads == roads):
                time_cost = v.cost_per_hour * hours + v.cost_per_hour_squared * hours**2
                dearest = max(dearest, v.fixed_cost + 2 * v.cost_per_km * km + time_cost)
        return 20 * dearest + 2 * sum((stop.prize or 0.0) + stop.caution_cost for stop in problem.stops) or 1.0
