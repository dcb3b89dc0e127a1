"""A problem as arrays of whole numbers, rounded so that whatever fits here fits in the problem."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.optimise.routing.check import drive
from twin.optimise.routing.problem import Problem

Ints = NDArray[np.int64]
NEVER = 10**13
LOAD_DIGITS = 5  # the largest hold has between 10^5 and 10^6 steps


class Tour(NamedTuple):
    """The index of a vehicle type, and the matrix rows of the stops that it serves."""

    kind: int
    places: list[int]


def up(values: Any) -> Ints:
    return np.asarray(np.ceil(np.minimum(np.asarray(values, float) * (1 - 1e-14), NEVER)), np.int64)


def down(values: Any) -> Ints:
    return np.asarray(np.floor(np.minimum(np.asarray(values, float) * (1 + 1e-14), NEVER)), np.int64)


class Instance:
    """Arrays over places start with the hub. Times are in seconds; `demand` and `capacity` have a column per limit."""

    def __init__(self, problem: Problem) -> None:
        stops, fleet = problem.stops, problem.vehicles
        self.problem = problem
        self.service = up([0, *(stop.service_s for stop in stops)])
        self.earliest = up([0, *(stop.earliest_s or 0 for stop in stops)])
        self.latest = down(_limits([None, *(stop.latest_s for stop in stops)]))
        self.start = up([vehicle.start_s for vehicle in fleet])
        self.end = down(_limits([vehicle.end_s for vehicle in fleet]))
        self.max_driving = down(_limits([vehicle.max_driving_s for vehicle in fleet]))
        self.count = np.array([min(vehicle.count, len(stops)) for vehicle in fleet], np.int64)
        self.count[self.start > self.end] = 0
        kg = _load_steps([stop.weight_kg for stop in stops], [vehicle.capacity_kg for vehicle in fleet])
        m3 = _load_steps([stop.volume_m3 for stop in stops], [vehicle.volume_m3 for vehicle in fleet])
        m2 = _load_steps([stop.floor_m2 for stop in stops], [vehicle.floor_m2 for vehicle in fleet])
        self.demand, self.capacity = (np.column_stack(columns) for columns in zip(kg, m3, m2, strict=True))
        self.barred = np.array(
            [[False, *(s.only_vehicles is not None and v.id not in s.only_vehicles for s in stops)] for v in fleet],
            bool,
        ).reshape(len(fleet), len(stops) + 1)
        self.servable = self._servable()
        self.possible = np.asarray(self.servable.any(axis=0))
        self.prize = self._prizes()

    def gain(self, tour: Tour) -> float:
        """Its prizes less its cost."""
        cost = drive(self.problem, self.problem.vehicles[tour.kind], tour.places).cost
        return float(self.prize[tour.places].sum() - cost)

    def _servable(self) -> NDArray[np.bool_]:
        """By vehicle type and place, leaving the drive aside."""
        begin = np.maximum(self.start[:, None], self.earliest)
        in_time = (begin <= self.latest) & (begin + self.service <= self.end[:, None])
        fits = (self.demand <= self.capacity[:, None]).all(axis=2)
        servable: NDArray[np.bool_] = in_time & fits & ~self.barred & (self.count > 0)[:, None]
        servable[:, 0] = False
        return servable

    def _prizes(self) -> NDArray[np.float64]:
        """A stop that must be served is worth more than all the others and any route together."""
        problem = self.problem
        km, hours = problem.distance_km.max(), (problem.duration_s.max() + (self.earliest + self.service).max()) / 3600
        trips = (
            v.fixed_cost + 2 * (v.cost_per_km * km + v.cost_per_hour * v.duration_factor * hours)
            for v in problem.vehicles
        )
        must = 20 * max(trips, default=0.0) + 2 * sum(stop.prize or 0.0 for stop in problem.stops) or 1.0
        return np.array([0.0, *(must if stop.prize is None else stop.prize for stop in problem.stops)])


def _limits(values: Sequence[float | None]) -> list[float]:
    return [math.inf if value is None else value for value in values]


def _load_steps(demands: list[float], limits: Sequence[float | None]) -> tuple[Ints, Ints]:
    """A step is a power of ten, so that decimal amounts which fill a hold exactly still do."""
    binding = [limit for limit in limits if limit is not None and limit < sum(demands)]
    if not binding:
        return np.zeros(len(demands) + 1, np.int64), np.zeros(len(limits), np.int64)
    steps = 10.0 ** (LOAD_DIGITS - math.floor(math.log10(max(*binding, 1e-9))))
    demand = np.minimum(up(np.array([0, *demands]) * steps), 10 ** (LOAD_DIGITS + 1) + 1)
    return demand, np.array([down(limit * steps) if limit in binding else demand.sum() for limit in limits], np.int64)
