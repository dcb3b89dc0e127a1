"""A part of the problem in PyVRP's terms."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pyvrp

from twin.optimise.routing.auto.parts import Part
from twin.optimise.routing.check import TOLERANCE
from twin.optimise.routing.instance import NEVER, RELOAD, Instance, Ints, Tour, down, up
from twin.optimise.routing.network import matrices

MOST_PRIZE = 10**11  # also the highest penalty for a unit of excess
DISTANCE_STEPS = 20_000  # on the longest road
TRIP_STEPS = 10**8  # the cost of a long drive, unless the prizes need the room
FEWEST_TRIP_STEPS = 10**6
NEAR_DRIVING_LIMIT = 0.8
SPARE_ROUTES = 5
NEAR_LEGS = 5
FAR = 200  # times a usual road; a longer one is taken to mean "no road", and must not set the scale


class Profile(NamedTuple):
    """What sets a pair of PyVRP's matrices apart."""

    roads: str | None
    duration_factor: float
    by_time: bool
    range_km: float
    reload_steps: int
    """The distance that costs as much as a further trip, and is added to each way to a reload."""


class Model:
    """A stop is a group with a client for each window. A reload is a depot of its own, which takes the reload's time.

    PyVRP has no barred stops, one limit on distance, and none on a trip's hours. A type that is barred from some stops
    gets a kind of load of its own, which those stops have and it cannot carry. A type that is nearer to its driving
    limit than to its range measures roads in driving seconds, priced at the mean speed. A trip's hours become a load.
    """

    def __init__(self, instance: Instance, part: Part) -> None:
        self.instance, self.fleet, self.places = instance, instance.problem.vehicles, np.array([0, *part.places])
        used = np.bincount([tour.kind for tour in part.tours], minlength=len(part.idle))
        self.count = used + np.minimum(part.idle, SPARE_ROUTES + len(part.tours) + len(part.unserved))
        self.kinds: list[int] = np.flatnonzero(self.count).tolist()
        self.homes = list(dict.fromkeys([0, *instance.home[self.kinds].tolist()]))
        self.reloads = list(dict.fromkeys(self._reload(kind) for kind in self.kinds if instance.trips[kind] > 1))
        self.rows = np.array([*self.places, *self.homes[1:], *(home for home, _ in self.reloads)])
        self.roads = {name: self._roads(name) for name in dict.fromkeys(self.fleet[kind].roads for kind in self.kinds)}
        km, self.seconds = np.min(list(self.roads.values()), axis=0)
        self.km = _clipped(km)
        self.span_s = int(max(0, instance.opens.max(where=instance.closes >= 0, initial=0) - instance.start.min()))
        self.slowest = max(vehicle.duration_factor for vehicle in self.fleet)
        self.steps_per_km = DISTANCE_STEPS / (self.km.max() or 1.0)
        self.steps_per_money = self._money_scale()
        self.delivery, self.pickup, self.capacity = self._loads(part)
        self.prize = self._prizes()
        # By client, the index of its stop in `places`, and its window.
        self.stop_of, self.window_of = np.nonzero((instance.closes[self.places] >= 0) & (self.places > 0)[:, None])
        self.place_of: list[int] = self.places[self.stop_of].tolist()
        self.spare_prizes = int(self.prize[self.stop_of].sum() - self.prize.sum())
        self.by_time = {kind: self._near_driving_limit(kind, part) for kind in self.kinds}
        self.unseen = {kind for kind in self.kinds if self._has_unseen_limit(kind)}
        self._verdicts: dict[tuple[int, ...], bool] = {}
        self.data = self._data()

    @property
    def is_rough(self) -> bool:
        """Whether PyVRP may rank two plans otherwise than the problem does."""
        has_range = min(self.instance.range_km) < np.inf
        return bool(self.reloads or self.unseen or self.data.num_groups or has_range)

    @property
    def longest_in_range(self) -> float:
        """The most distance steps that all legs together could have, for a type with a range."""
        ranges_km = [km for km in self.instance.range_km if km < np.inf]
        return len(self.rows) * min(NEVER, 2 * max(ranges_km, default=0.0) * self.steps_per_km)

    def solution(self, tours: list[Tour]) -> pyvrp.Solution:
        routes = [pyvrp.Route(self.data, self._activities(tour), self.kinds.index(tour.kind)) for tour in tours]
        return pyvrp.Solution(self.data, routes)

    def tours(self, solution: pyvrp.Solution) -> list[Tour]:
        return [self._tour(route) for route in solution.routes()]

    def within_limits(self, solution: pyvrp.Solution) -> bool:
        """For a solution that PyVRP finds feasible."""
        if (limits := self.instance.max_driving).min() < NEVER:
            for route in solution.routes():
                kind = self.kinds[route.vehicle_type()]
                if not self.by_time[kind] and route.travel_duration() > limits[kind] * self.fleet[kind].duration_factor:
                    return False
        return self.within_unseen_limits(solution)

    def within_unseen_limits(self, solution: pyvrp.Solution) -> bool:
        routes = solution.routes() if self.unseen else ()
        return all(self._keeps(self._tour(r)) for r in routes if self.kinds[r.vehicle_type()] in self.unseen)

    def _keeps(self, tour: Tour) -> bool:
        if (key := (tour.kind, *tour.places)) not in self._verdicts:
            drives, longest_s = self.instance.drives(tour), self.fleet[tour.kind].max_trip_s
            in_range = sum(driven.km for driven in drives) <= self.instance.range_km[tour.kind] + TOLERANCE
            in_time = longest_s is None or all(driven.paid_s <= longest_s + TOLERANCE for driven in drives)
            self._verdicts[key] = in_range and in_time
        return self._verdicts[key]

    def _has_unseen_limit(self, kind: int) -> bool:
        return self.instance.max_trip[kind] < NEVER or (self.by_time[kind] and self.instance.range_km[kind] < np.inf)

    def _tour(self, route: pyvrp.Route) -> Tour:
        places = [self.place_of[visit.idx] if visit.is_client() else RELOAD for visit in route]
        return Tour(self.kinds[route.vehicle_type()], places[1:-1])

    def _activities(self, tour: Tour) -> list[pyvrp.Activity]:
        activities, left = [], self.instance.at_start(tour.kind)
        for turn, places in enumerate(tour.trips):
            if turn:
                activities.append(pyvrp.Activity(pyvrp.ActivityType.DEPOT, self._reload_depot(tour.kind)))
            clients = np.searchsorted(self.places[self.stop_of], places)
            if self.data.num_groups:
                left, windows = self.instance.after(tour.kind, places, left)
                clients += windows
            activities += [pyvrp.Activity(pyvrp.ActivityType.CLIENT, client) for client in clients.tolist()]
        return activities

    def _reload(self, kind: int) -> tuple[int, int]:
        return int(self.instance.home[kind]), int(self.instance.reload[kind])

    def _reload_depot(self, kind: int) -> int:
        return len(self.homes) + self.reloads.index(self._reload(kind))

    def _roads(self, name: str | None) -> tuple[np.ndarray, np.ndarray]:
        """A road that takes longer than any vehicle has is cut to just that."""
        km, seconds = (cells[np.ix_(self.rows, self.rows)] for cells in matrices(self.instance.problem, name))
        quickest = min(1.0, *(vehicle.duration_factor for vehicle in self.fleet))
        return km, np.minimum(seconds, (self.instance.end.max() - self.instance.start.min() + 1) / quickest)

    def _near_driving_limit(self, kind: int, part: Part) -> bool:
        instance, home = self.instance, self.instance.home[kind]
        if instance.max_driving[kind] >= NEVER:
            return False
        paths = [(tour.kind, np.array([RELOAD, *tour.places, RELOAD])) for tour in part.tours]
        paths = [(its, np.where(path == RELOAD, instance.home[its], path)) for its, path in paths]
        stops = self.places[instance.servable[kind, self.places]]
        longest_s, longest_km = (
            max(
                [roads[its][path[:-1], path[1:]].sum() for its, path in paths]
                + [min(limit, (roads[kind][home, stops] + roads[kind][stops, home]).max(initial=0.0))]
            )
            for roads, limit in ((instance.seconds, instance.max_driving[kind]), (instance.km, instance.range_km[kind]))
        )
        share = longest_s / max(1, instance.max_driving[kind])
        return bool(share > NEAR_DRIVING_LIMIT and share >= longest_km / max(1e-9, instance.range_km[kind]))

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

    def _loads(self, part: Part) -> tuple[Ints, Ints, Ints]:
        instance, barred = self.instance, self.instance.barred[:, self.places]
        bans = np.unique(barred[barred.any(axis=1)], axis=0)
        has_ban = (barred[:, None] == bans).all(axis=2)
        work_s, most_work_s = self._hours_as_load(part)
        delivery = np.column_stack([instance.delivery[self.places], bans.T, work_s])
        pickup = np.column_stack([instance.pickup[self.places], np.zeros((len(self.places), len(bans) + 1), np.int64)])
        capacity = np.column_stack([instance.capacity, ~has_ban * len(self.places), most_work_s])
        binding = np.maximum(delivery, pickup).sum(axis=0) > capacity[self.kinds].min(axis=0)
        return delivery[:, binding], pickup[:, binding], capacity[:, binding]

    def _hours_as_load(self, part: Part) -> tuple[Ints, Ints]:
        """Each stop's service and usual leg, and by type how much of that one of several limited trips may have."""
        instance, size = self.instance, len(self.places)
        most_s = np.full(len(self.fleet), NEVER)
        if not (kinds := [k for k in self.kinds if instance.trips[k] > 1 and instance.max_trip[k] < NEVER]):
            return np.zeros(size, np.int64), most_s
        work_s = instance.service[self.places] + up(np.sort(self.seconds[:size], axis=1)[:, 1:NEAR_LEGS].mean(axis=1))
        work_s[0] = 0
        for kind in kinds:
            out_and_back_s = 2 * np.median(instance.seconds[kind][instance.home[kind], self.places[1:]])
            made = (trip for tour in part.tours if tour.kind == kind for trip in tour.trips)
            known_s = (work_s[np.searchsorted(self.places, trip)].sum() for trip in made)
            most_s[kind] = max(instance.max_trip[kind] - out_and_back_s, work_s.max(), *known_s)
        return work_s, most_s

    def _data(self) -> pyvrp.ProblemData:
        own = {kind: self._profile(kind) for kind in self.kinds}
        profiles, size = list(dict.fromkeys(own.values())), len(self.places)
        stays_s = [0] * len(self.homes) + [reload_s for _, reload_s in self.reloads]
        locations = [0, *range(size, len(self.rows))]
        split = np.flatnonzero(np.bincount(self.stop_of, minlength=size) > 1).tolist()
        groups = {stop: number for number, stop in enumerate(split)}
        distances: list[Any] = [self._distances(profile) for profile in profiles]
        durations: list[Any] = [up(self.roads[profile.roads][1] * profile.duration_factor) for profile in profiles]
        return pyvrp.ProblemData(
            [pyvrp.Location(0, 0)] * len(self.rows),
            [
                self._client(s, int(w), groups.get(s))
                for s, w in zip(self.stop_of.tolist(), self.window_of, strict=True)
            ],
            [pyvrp.Depot(at, service_duration=stay_s) for at, stay_s in zip(locations, stays_s, strict=True)],
            [self._vehicle_type(kind, profiles.index(own[kind])) for kind in self.kinds],
            distances,
            durations,
            [pyvrp.ClientGroup(np.flatnonzero(self.stop_of == stop).tolist(), required=False) for stop in split],
        )

    def _profile(self, kind: int) -> Profile:
        vehicle, by_time, range_km = self.fleet[kind], self.by_time[kind], self.instance.range_km[kind]
        unpaid = vehicle.cost_per_hour * vehicle.reload_s / 3600  # PyVRP pays for the reload's time
        steps = 0
        if vehicle.trips > 1 and vehicle.cost_per_km and not by_time and range_km == np.inf:
            steps = int(up(max(0.0, vehicle.fixed_cost - unpaid) / vehicle.cost_per_km * self.steps_per_km))
        return Profile(vehicle.roads, vehicle.duration_factor, by_time, range_km, min(steps, FAR * DISTANCE_STEPS))

    def _distances(self, profile: Profile) -> Ints:
        km, seconds = self.roads[profile.roads]
        if profile.by_time:
            return up(seconds)
        km = np.minimum(km, 2 * profile.range_km + 1e-3 if profile.range_km < np.inf else self._farthest_km(km))
        steps = up(km * self.steps_per_km)
        steps[: len(self.rows) - len(self.reloads), len(self.rows) - len(self.reloads) :] += profile.reload_steps
        return steps

    def _farthest_km(self, km: np.ndarray) -> float:
        return float(self.km.max() if len(self.roads) == 1 else min(km.max(), FAR * self.km.max()))

    def _client(self, stop: int, window: int, group: int | None) -> pyvrp.Client:
        instance, place = self.instance, self.places[stop]
        return pyvrp.Client(
            stop,
            delivery=self.delivery[stop].tolist(),
            pickup=self.pickup[stop].tolist(),
            service_duration=int(instance.service[place]),
            tw_early=int(instance.opens[place, window]),
            tw_late=_open(instance.closes[place, window]),
            prize=int(self.prize[stop]),
            required=False,
            group=group,
        )

    def _vehicle_type(self, kind: int, profile: int) -> pyvrp.VehicleType:
        instance, vehicle, by_time = self.instance, self.fleet[kind], self.by_time[kind]
        depot, trips = self.homes.index(instance.home[kind]), int(instance.trips[kind])
        km_per_step = self._mean_speed(kind) if by_time else 1 / self.steps_per_km
        farthest = instance.max_driving[kind] if by_time else down(instance.range_km[kind] * self.steps_per_km)
        return pyvrp.VehicleType(
            int(self.count[kind]),
            self.capacity[kind].tolist(),
            start_depot=depot,
            end_depot=depot,
            fixed_cost=round(vehicle.fixed_cost * self.steps_per_money),
            tw_early=int(instance.start[kind]),
            start_late=None if vehicle.free_start else int(instance.start[kind]),
            tw_late=_open(instance.end[kind]),
            shift_duration=_open(instance.max_trip[kind] if trips == 1 else NEVER),
            max_distance=_open(int(farthest)),
            unit_distance_cost=round(vehicle.cost_per_km * km_per_step * self.steps_per_money),
            unit_duration_cost=round(vehicle.cost_per_hour / 3600 * self.steps_per_money),
            profile=profile,
            reload_depots=[self._reload_depot(kind)] if trips > 1 else [],
            max_reloads=trips - 1,
        )

    def _mean_speed(self, kind: int) -> float:
        """In km a second, over the roads that the type has the time for."""
        km, seconds = self.roads[self.fleet[kind].roads]
        shift_s = self.instance.end[kind] - self.instance.start[kind]
        usable = seconds <= min(self.instance.max_driving[kind], shift_s)
        return float(_clipped(km)[usable].sum() / (seconds[usable].sum() or 1.0))


def _clipped(roads: np.ndarray) -> np.ndarray:
    usual = max(np.median(roads), np.median(roads[0, 1:]))
    return np.minimum(roads, FAR * usual) if usual else roads


def _open(limit: int) -> int:
    """PyVRP skips the work for a limit that has its own value for "none"."""
    return int(limit) if limit < NEVER else np.iinfo(np.int64).max
