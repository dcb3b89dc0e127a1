"""A problem as arrays of whole numbers, rounded so that whatever fits here fits in the problem."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.optimise.routing.check import Drive, drive_day
from twin.optimise.routing.network import home_row, matrices
from twin.optimise.routing.problem import Problem

Ints = NDArray[np.int64]
NEVER = 10**13
RELOAD = 0
LOAD_DIGITS = 5  # the largest hold has between 10^5 and 10^6 steps


class Tour(NamedTuple):
    """The index of a vehicle's type, and the matrix rows of its stops, with RELOAD between trips."""

    kind: int
    places: list[int]

    @property
    def stops(self) -> list[int]:
        return [place for place in self.places if place != RELOAD]

    @property
    def trips(self) -> list[list[int]]:
        return [list(places) for is_trip, places in groupby(self.places, RELOAD.__ne__) if is_trip]


class Allowance(NamedTuple):
    """When a vehicle can next leave, and how much it may still drive."""

    ready_s: int
    driving_s: int
    km: float


def up(values: Any) -> Ints:
    return np.asarray(np.ceil(np.minimum(np.asarray(values, float) * (1 - 1e-14), NEVER)), np.int64)


def down(values: Any) -> Ints:
    return np.asarray(np.floor(np.minimum(np.asarray(values, float) * (1 + 1e-14), NEVER)), np.int64)


class Instance:
    """Arrays over places start with the hub. Times are in seconds; `demand` and `capacity` have a column per limit.

    `opens` and `closes` have a column per window, the earliest first; `earliest` and `latest` span them all.
    """

    def __init__(self, problem: Problem) -> None:
        stops, fleet = problem.stops, problem.vehicles
        self.problem = problem
        self.service = up([0, *(stop.service_s for stop in stops)])
        self.opens, self.closes = _windows(problem)
        self.earliest, self.latest = self.opens[:, 0], self.closes.max(axis=1)
        self.home = np.array([home_row(problem, vehicle.depot) for vehicle in fleet], np.int64)
        self.km, self.seconds = ([matrices(problem, vehicle.roads)[which] for vehicle in fleet] for which in (0, 1))
        self.reload = up([vehicle.reload_s for vehicle in fleet])
        self.max_trip = down(_limits([vehicle.max_trip_s for vehicle in fleet]))
        self.range_km = _limits([vehicle.range_km for vehicle in fleet])
        self.start = up([vehicle.start_s for vehicle in fleet])
        self.end = down(_limits([vehicle.end_s for vehicle in fleet]))
        self.max_driving = down(_limits([vehicle.max_driving_s for vehicle in fleet]))
        self.count = np.array([min(vehicle.count, len(stops)) for vehicle in fleet], np.int64)
        self.count[self.start > self.end] = 0
        self.trips = np.array([min(vehicle.trips, len(stops)) for vehicle in fleet], np.int64)
        loads = (
            _load_steps([(s.weight_kg, s.pickup_kg) for s in stops], [vehicle.capacity_kg for vehicle in fleet]),
            _load_steps([(s.volume_m3, s.pickup_m3) for s in stops], [vehicle.volume_m3 for vehicle in fleet]),
            _load_steps([(s.floor_m2, s.pickup_m2) for s in stops], [vehicle.floor_m2 for vehicle in fleet]),
            _load_steps([(1, 0)] * len(stops), [vehicle.max_stops for vehicle in fleet]),
        )
        self.delivery, self.pickup, self.capacity = (np.column_stack(columns) for columns in zip(*loads, strict=True))
        self.demand = np.maximum(self.delivery, self.pickup)  # room for this is room enough, in any order of stops
        self.barred = np.array(
            [[False, *(s.only_vehicles is not None and v.id not in s.only_vehicles for s in stops)] for v in fleet],
            bool,
        ).reshape(len(fleet), len(stops) + 1)
        self.servable = self._servable()
        self.possible = np.asarray(self.servable.any(axis=0))
        self.prize = self._prizes()

    def gain(self, tour: Tour) -> float:
        """Its prizes less its cost."""
        return float(self.prize[tour.places].sum() - sum(driven.cost for driven in self.drives(tour)))

    def drives(self, tour: Tour) -> list[Drive]:
        return drive_day(self.problem, self.problem.vehicles[tour.kind], tour.trips)

    def at_start(self, kind: int) -> Allowance:
        return Allowance(int(self.start[kind]), int(self.max_driving[kind]), self.range_km[kind])

    def after(self, kind: int, places: list[int], before: Allowance) -> tuple[Allowance, list[int]]:
        """What is left after a trip and a reload, and in which window each of its stops is served."""
        legs = np.r_[self.home[kind], places], np.r_[places, self.home[kind]]
        seconds, clock, windows = self.seconds[kind][legs], before.ready_s, []
        travel = up(seconds * self.problem.vehicles[kind].duration_factor).tolist()
        stays = (array[places].tolist() for array in (self.opens, self.closes, self.service))
        for leg_s, opens, closes, service_s in zip(travel, *stays, strict=False):
            windows.append(next((at for at, last_s in enumerate(closes) if clock + leg_s <= last_s), 0))
            clock = max(clock + leg_s, opens[windows[-1]]) + service_s
        ready_s, km = clock + travel[-1] + int(self.reload[kind]), float(self.km[kind][legs].sum())
        return Allowance(ready_s, before.driving_s - int(up(seconds).sum()), before.km - km), windows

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
        if all(stop.prize is not None for stop in problem.stops):
            return np.array([0.0, *(stop.prize for stop in problem.stops)])
        km, seconds = np.max([[m.max() for m in matrices(problem, name)] for name in (None, *problem.roads)], axis=0)
        hours = (seconds + (self.earliest + self.service).max(where=self.possible, initial=0)) / 3600
        trips = (
            v.fixed_cost + 2 * (v.cost_per_km * km + v.cost_per_hour * v.duration_factor * hours)
            for v in problem.vehicles
        )
        must = 20 * max(trips, default=0.0) + 2 * sum(stop.prize or 0.0 for stop in problem.stops) or 1.0
        return np.array([0.0, *(must if stop.prize is None else stop.prize for stop in problem.stops)])


def _limits(values: Sequence[float | None]) -> list[float]:
    return [math.inf if value is None else value for value in values]


def _windows(problem: Problem) -> tuple[Ints, Ints]:
    """A stop with fewer windows than another is filled up with ones that are never open."""
    spans = [[(0.0, math.inf)], *(stop.openings for stop in problem.stops)]
    most = max(map(len, spans))
    table = np.array([[*own, *[(math.inf, -1)] * (most - len(own))] for own in spans])
    opens, closes = up(table[..., 0]), down(table[..., 1])
    opens, closes = np.where(opens <= closes, opens, NEVER), np.where(opens <= closes, closes, -1)
    order = np.argsort(opens, axis=1, kind="stable")
    return np.take_along_axis(opens, order, axis=1), np.take_along_axis(closes, order, axis=1)


def _load_steps(off_and_on: Sequence[tuple[float, float]], limits: Sequence[float | None]) -> tuple[Ints, Ints, Ints]:
    """A step is a power of ten, so that decimal amounts which fill a hold exactly still do."""
    amounts = np.array([(0, 0), *off_and_on], float)
    most = amounts.max(axis=1).sum()
    binding = [limit for limit in limits if limit is not None and limit < most]
    if not binding:
        return np.zeros(len(amounts), np.int64), np.zeros(len(amounts), np.int64), np.zeros(len(limits), np.int64)
    steps = 10.0 ** (LOAD_DIGITS - math.floor(math.log10(max(*binding, 1e-9))))
    loads = np.minimum(up(amounts * steps), 10 ** (LOAD_DIGITS + 1) + 1)
    capacity = np.array([down(limit * steps) if limit in binding else loads.sum() for limit in limits], np.int64)
    return loads[:, 0], loads[:, 1], capacity
