"""Where one more stop could go in a vehicle's day: a quick sieve before the exact clock is asked."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from twin.optimise.dispatch.baseline.days import Day
from twin.optimise.dispatch.baseline.goods import Goods
from twin.optimise.dispatch.baseline.stowing import Places
from twin.optimise.dispatch.cargo import SLACK
from twin.optimise.dispatch.problem import NO_WAY, Stop
from twin.optimise.dispatch.timing import TOLERANCE
from twin.optimise.routing.network import home_row, matrices


class Gaps:
    """Every leg of the day's trips, and an empty trip before, between and after them if the vehicle may make one.

    Its times leave out breaks, lifts and the hours between windows, so that it refuses nothing that would fit.
    """

    def __init__(self, goods: Goods, day: Day) -> None:
        problem = goods.problem
        self.goods, self.day, self.vehicle = goods, day, problem.vehicles[day.kind]
        self.km, self.seconds = matrices(problem, self.vehicle.roads)
        self.home = home_row(problem, self.vehicle.depot)
        self.slots: list[tuple[int, int | None]] = []
        rows = np.array(list(self._legs()), float).reshape(-1, 8)
        self.here, self.there = rows[:, :2].T.astype(int)
        self.leave_s, self.deadline_s, self.aboard = rows[:, 2], rows[:, 3], rows[:, 4:]
        self.is_new = self.here == self.there
        self.spare_km = _limit(self.vehicle.range_km) - sum(drive.km for drive in day.drives)
        self.spare_s = _limit(self.vehicle.max_driving_s) - sum(drive.driving_s for drive in day.drives)

    def offers(self, place: int, fill: float, new_trips: bool) -> list[tuple[float, int]]:
        """The rough cost and the number of each gap that might take the place."""
        goods, vehicle, stop = self.goods, self.vehicle, self.goods.problem.stops[place - 1]
        room = goods.room(self.day.kind, fill) + SLACK
        roomy = np.where(self.is_new, new_trips, (self.aboard + goods.off[place] <= room).all(axis=1))
        if not (goods.takes[self.day.kind, place] and roomy.any()):
            return []
        (first_s, last_s), here, there = _span(stop), self.here, self.there
        out_s, on_s = self.seconds[here, place], self.seconds[place, there]
        begin_s = np.maximum(self.leave_s + out_s, first_s)
        km, seconds = self.km[here, place] + self.km[place, there] - self.km[here, there], out_s + on_s
        seconds -= self.seconds[here, there]
        in_time = (begin_s <= last_s + TOLERANCE) & (begin_s + stop.service_s + on_s <= self.deadline_s + TOLERANCE)
        near = (km <= min(self.spare_km, NO_WAY / 2)) & (seconds <= min(self.spare_s, NO_WAY / 2))
        cost = vehicle.cost_per_km * km + vehicle.cost_per_hour * seconds / 3600 + vehicle.fixed_cost * self.is_new
        gaps = np.flatnonzero(roomy & in_time & near)
        return list(zip(cost[gaps].tolist(), gaps.tolist(), strict=True))

    def trips_with(self, place: int, gap: int) -> tuple[list[Places], Places]:
        """The day's trips with the place in the gap, and the one that has it."""
        trips, (number, at) = list(self.day.trips), self.slots[gap]
        if at is None:
            trips.insert(number, (place,))
        else:
            trips[number] = (*trips[number][:at], place, *trips[number][at:])
        return trips, trips[number]

    def _legs(self) -> Iterator[tuple[float, ...]]:
        """From, to, the soonest it is begun, the latest it may end, and the trip's bulk at departure."""
        vehicle, trips, home = self.vehicle, self.day.trips, self.home
        path = [home, *(place for trip in trips for place in (*trip, home))]
        leave_s, deadline_s = self._times(path)
        at = 0
        for number, trip in enumerate([*trips, ()]):
            if len(trips) < vehicle.trips:
                self.slots.append((number, None))
                yield home, home, leave_s[at], deadline_s[at], 0, 0, 0, 0
            if trip and len(trip) < _limit(vehicle.max_stops):
                bulk = self.goods.off[list(trip)].sum(axis=0)
                for turn, leg in enumerate(range(at, at + len(trip) + 1)):
                    self.slots.append((number, turn))
                    yield path[leg], path[leg + 1], leave_s[leg], deadline_s[leg + 1], *bulk
            at += len(trip) + 1

    def _times(self, path: list[int]) -> tuple[list[float], list[float]]:
        vehicle, stops = self.vehicle, self.goods.problem.stops
        depot = (0.0, math.inf, vehicle.reload_s)
        visits = [depot if p == self.home else (*_span(stops[p - 1]), stops[p - 1].service_s) for p in path]
        legs_s = self.seconds[path[:-1], path[1:]].tolist()
        leave_s, deadline_s = [vehicle.start_s], [_limit(vehicle.end_s)]
        for leg_s, (first_s, _, stay_s) in zip(legs_s, visits[1:], strict=True):
            leave_s.append(max(leave_s[-1] + leg_s, first_s) + stay_s)
        for leg_s, (_, last_s, stay_s) in zip(legs_s[::-1], visits[-2::-1], strict=True):
            deadline_s.append(min(deadline_s[-1] - leg_s - stay_s, last_s))
        return leave_s, deadline_s[::-1]


def _span(stop: Stop) -> tuple[float, float]:
    if stop.windows is None:
        return 0.0, math.inf
    return min((first for first, _ in stop.windows), default=0.0), max((last for _, last in stop.windows), default=-1.0)


def _limit(value: float | None) -> float:
    return math.inf if value is None else value + TOLERANCE
