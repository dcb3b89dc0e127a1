"""Where one size of vehicle gets to, and what one run or plan has asked about that."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from twin.domain.places import Place
from twin.roads.router import Floats, Point, point_at
from twin.roads.store import Leg, Store
from twin.roads.ways import Ways

MOST_OFF_ROAD_M = 2000
"""For a vehicle's own position, which may be on a motorway, where no way starts."""
MOST_POINTS_ALL_PAIRED = 500


class Access:
    """A vehicle that must stop more than `max_walk_m` from a place has no way to it."""

    def __init__(self, ways: Ways, max_walk_m: float, speed_factor: float = 1) -> None:
        self.ways, self.max_walk_m, self.speed_factor = ways, max_walk_m, speed_factor
        self.max_start_m = max(max_walk_m, MOST_OFF_ROAD_M)
        self.asked_groups: dict[tuple[Point, ...], None] = {}
        self.asked_legs: set[Leg] = set()

    def between(self, places: Sequence[Place]) -> tuple[Floats, Floats]:
        """The km and seconds, with NaN for a place that has no coordinates."""
        located = [point_of(place) for place in places]
        points = tuple(sorted(set(filter(None, located))))
        self.asked_groups[points] = None
        pairs = np.pad(self.ways.between(points), ((0, 0), (0, 1), (0, 1)), constant_values=np.nan)
        walks_m = np.array([*map(self.ways.store.walks_m.__getitem__, points), 0])
        pairs[:, :-1, walks_m > self.max_walk_m] = pairs[:, walks_m > self.max_start_m, :-1] = np.inf
        numbers: dict[Point | None, int] = {point: number for number, point in enumerate(points)}
        rows = np.array([numbers.get(point, -1) for point in located])
        metres, seconds = pairs[:, rows[:, None], rows].astype(float)
        return metres / 1000, seconds / self.speed_factor

    def leg(self, origin: Place, destination: Place) -> tuple[float, float]:
        start, end = point_of(origin), point_of(destination)
        assert start and end
        self.asked_legs.add((start, end))
        (metres, seconds), walks_m = self.ways.leg(start, end), self.ways.store.walks_m
        if walks_m[end] > self.max_walk_m or walks_m[start] > self.max_start_m:
            return math.inf, math.inf
        return metres / 1000, seconds / self.speed_factor

    def used(self, points: Iterable[Point], legs: Iterable[Leg]) -> Store:
        """What was asked, and these legs. If few, every pair of its points and these, so that variants run too."""
        store, groups = Store(), sorted(self.asked_groups, key=len, reverse=True)
        every = {*points, *(point for ends in (*groups, *self.asked_legs) for point in ends)}
        if len(every) <= MOST_POINTS_ALL_PAIRED and self.ways.can_find(every):
            groups = [tuple(sorted(every))]
        for group in groups:
            if np.isnan(store.between(group)[0]).any():
                store.add(group, self.ways.between(group))
        store.legs = {leg: self.ways.leg(*leg) for leg in sorted({*self.asked_legs, *legs}) if not store.leg(*leg)}
        ends = sorted({point for ends in (*groups, *store.legs) for point in ends})
        store.walks_m = {point: self.ways.store.walks_m[point] for point in ends}
        return store


def point_of(place: Place) -> Point | None:
    return None if place.lat is None or place.lon is None else point_at(place.lat, place.lon)
