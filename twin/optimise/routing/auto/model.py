"""A part of the problem in PyVRP's terms."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyvrp

from twin.optimise.routing.auto.parts import Part
from twin.optimise.routing.instance import NEVER, Instance, Ints, Tour, up

MOST_PRIZE = 10**11  # also the highest penalty for a unit of excess
DISTANCE_STEPS = 20_000  # on the longest road
TRIP_STEPS = 10**8  # the cost of a long drive, unless the prizes need the room
FEWEST_TRIP_STEPS = 10**6
NEAR_DRIVING_LIMIT = 0.8
SPARE_ROUTES = 5
FAR = 200  # times a usual road; a longer one is taken to mean "no road", and must not set the scale


class Model:
    """PyVRP has no barred stops and no driving limit.

    A type that is barred from some stops gets a kind of load of its own, which those stops have and it cannot carry.
    A type that is near its driving limit measures roads in driving seconds, priced at the mean speed.
    """

    def __init__(self, instance: Instance, part: Part) -> None:
        self.instance, self.places = instance, np.array([0, *part.places])
        used = np.bincount([tour.kind for tour in part.tours], minlength=len(part.idle))
        self.count = used + np.minimum(part.idle, SPARE_ROUTES + len(part.tours) + len(part.unserved))
        self.kinds: list[int] = np.flatnonzero(self.count).tolist()
        self.km = _clipped(instance.problem.distance_km[np.ix_(self.places, self.places)])
        self.seconds = instance.problem.duration_s[np.ix_(self.places, self.places)]
        self.span_s = int(max(0, instance.earliest[self.places].max() - instance.start.min()))
        self.slowest = max(vehicle.duration_factor for vehicle in instance.problem.vehicles)
        self.steps_per_km = DISTANCE_STEPS / (self.km.max() or 1.0)
        self.steps_per_money = self._money_scale()
        self.demand, self.capacity = self._loads()
        self.prize = self._prizes()
        self.by_time = {kind: self._near_driving_limit(kind, part) for kind in self.kinds}
        self.data = self._data(self.by_time)

    def solution(self, tours: list[Tour]) -> pyvrp.Solution:
        visits = [(np.searchsorted(self.places, places) - 1, self.kinds.index(kind)) for kind, places in tours]
        return pyvrp.Solution(self.data, [pyvrp.Route(self.data, stops.tolist(), kind) for stops, kind in visits])

    def tours(self, solution: pyvrp.Solution) -> list[Tour]:
        return [
            Tour(self.kinds[route.vehicle_type()], [int(self.places[a.idx + 1]) for a in route if a.is_client()])
            for route in solution.routes()
        ]

    def within_driving_limits(self, solution: pyvrp.Solution) -> bool:
        if self.instance.max_driving.min() >= NEVER:
            return True
        fleet, limits = self.instance.problem.vehicles, self.instance.max_driving
        driven = ((self.kinds[route.vehicle_type()], route.travel_duration()) for route in solution.routes())
        return all(self.by_time[kind] or s <= limits[kind] * fleet[kind].duration_factor for kind, s in driven)

    def _near_driving_limit(self, kind: int, part: Part) -> bool:
        seconds = self.instance.problem.duration_s
        driven = [seconds[[0, *places], [*places, 0]].sum() for _, places in part.tours]
        longest = max([*driven, (self.seconds[0] + self.seconds[:, 0]).max()])
        return bool(longest > NEAR_DRIVING_LIMIT * self.instance.max_driving[kind])

    def _money_scale(self) -> float:
        fleet, km = self.instance.problem.vehicles, self.km.max()
        hours = (_clipped(self.seconds).max() + (self.span_s + self.instance.service.max()) / 100) / 3600
        trip = max(v.cost_per_km * km + v.cost_per_hour * hours + v.fixed_cost / 100 for v in fleet) or 1.0
        for_prizes = MOST_PRIZE / 2 / (self.instance.prize[self.places].max() or 1.0)
        return float(np.clip(for_prizes, FEWEST_TRIP_STEPS / trip, TRIP_STEPS / trip))

    def _prizes(self) -> Ints:
        """Prizes that dwarf any route are squeezed, in order, into the range that is left."""
        prize, knee = self.instance.prize[self.places] * self.steps_per_money, MOST_PRIZE / 50
        if prize.max() > MOST_PRIZE / 2:
            squeezed = knee + (prize - knee) * (MOST_PRIZE / 2 - knee) / (prize.max() - knee)
            prize = np.where(prize > knee, squeezed, prize)
        return up(prize)

    def _loads(self) -> tuple[Ints, Ints]:
        demand, capacity = self.instance.demand[self.places], self.instance.capacity
        barred = self.instance.barred[:, self.places]
        bans = np.unique(barred[barred.any(axis=1)], axis=0)
        has_ban = (barred[:, None] == bans).all(axis=2)
        demand, capacity = np.hstack([demand, bans.T]), np.hstack([capacity, ~has_ban * len(self.places)])
        binding = demand.sum(axis=0) > capacity[self.kinds].min(axis=0)
        return demand[:, binding], capacity[:, binding]

    def _data(self, by_time: dict[int, bool]) -> pyvrp.ProblemData:
        roads = {kind: (self.instance.problem.vehicles[kind].duration_factor, by_time[kind]) for kind in self.kinds}
        profiles = list(dict.fromkeys(roads.values()))
        distances: list[Any] = [up(self.seconds if timed else self.km * self.steps_per_km) for _, timed in profiles]
        durations: list[Any] = [up(self.seconds * factor) for factor, _ in profiles]
        return pyvrp.ProblemData(
            [pyvrp.Location(0, 0)] * len(self.places),
            [self._client(index) for index in range(1, len(self.places))],
            [pyvrp.Depot(0)],
            [self._vehicle_type(kind, profiles.index(roads[kind]), by_time[kind]) for kind in self.kinds],
            distances,
            durations,
        )

    def _client(self, index: int) -> pyvrp.Client:
        instance, place = self.instance, self.places[index]
        return pyvrp.Client(
            index,
            delivery=self.demand[index].tolist(),
            service_duration=int(instance.service[place]),
            tw_early=int(instance.earliest[place]),
            tw_late=_open(instance.latest[place]),
            prize=int(self.prize[index]),
            required=False,
        )

    def _vehicle_type(self, kind: int, profile: int, by_time: bool) -> pyvrp.VehicleType:
        instance, vehicle = self.instance, self.instance.problem.vehicles[kind]
        km_per_step = self.km.sum() / (_clipped(self.seconds).sum() or 1.0) if by_time else 1 / self.steps_per_km
        return pyvrp.VehicleType(
            int(self.count[kind]),
            self.capacity[kind].tolist(),
            fixed_cost=round(vehicle.fixed_cost * self.steps_per_money),
            tw_early=int(instance.start[kind]),
            start_late=int(instance.start[kind]),
            tw_late=_open(instance.end[kind]),
            max_distance=_open(instance.max_driving[kind] if by_time else NEVER),
            unit_distance_cost=round(vehicle.cost_per_km * km_per_step * self.steps_per_money),
            unit_duration_cost=round(vehicle.cost_per_hour / 3600 * self.steps_per_money),
            profile=profile,
        )


def _clipped(roads: np.ndarray) -> np.ndarray:
    usual = max(np.median(roads), np.median(roads[0, 1:]))
    return np.minimum(roads, FAR * usual) if usual else roads


def _open(limit: int) -> int:
    """PyVRP skips the work for a limit that has its own value for "none"."""
    return int(limit) if limit < NEVER else np.iinfo(np.int64).max
