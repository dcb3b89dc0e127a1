"""A route for a fleet that is short: insert the stop with the highest prize for the time and room that it takes."""

from __future__ import annotations

import numpy as np

from twin.optimise.routing.instance import NEVER, Allowance, Instance, Ints, up

MOST_CANDIDATES = 200
WAIT_WEIGHT = 0.6
LOAD_WEIGHT = 1.5
PRIZE_POWER = 1.5  # above 1, since a route seldom uses all of its time and room


def richest_first(instance: Instance, kind: int, places: Ints, left: Allowance) -> list[int]:
    if not len(places):
        return []
    if len(places) > MOST_CANDIDATES:
        centre = places[instance.prize[places].argmax()]
        places = places[np.argsort(instance.seconds[kind][centre, places], kind="stable")[:MOST_CANDIDATES]]
    route = _Route(instance, kind, np.r_[0, places], left)
    while route.insert_richest():
        pass
    return [int(places[index - 1]) for index in route.visits[1:-1]]


class _Route:
    """Indices count within `places`, of which the first stands for the depot. Each stop keeps its widest window."""

    def __init__(self, instance: Instance, kind: int, places: Ints, left: Allowance) -> None:
        cells = np.ix_(*[np.r_[instance.home[kind], places[1:]]] * 2)
        seconds, self.km, self.km_left = instance.seconds[kind][cells], instance.km[kind][cells], left.km
        self.driving, self.travel = up(seconds), up(seconds * instance.problem.vehicles[kind].duration_factor)
        end_s = min(instance.end[kind], left.ready_s + instance.max_trip[kind])
        widths = np.minimum(instance.closes[places], end_s) - np.maximum(instance.opens[places], left.ready_s)
        widest = places, widths.argmax(axis=1)
        self.earliest, self.latest = instance.opens[widest], instance.closes[widest]
        self.earliest[0], self.latest[0] = left.ready_s, end_s
        self.service, self.demand = instance.service[places], instance.demand[places]
        self.merit = (instance.prize[places] / (instance.prize.max() or 1.0)) ** PRIZE_POWER
        self.room, self.driving_left = instance.capacity[kind].copy(), left.driving_s
        self.load_share = LOAD_WEIGHT * (self.demand / np.maximum(1, self.room)).max(axis=1)
        self.shift_s = max(1, max(self.latest[self.latest < NEVER], default=NEVER) - self.earliest[0])
        self.most_driving = 1 + self.driving_left
        self.open = np.arange(1, len(places))
        self.visits = [0, 0]

    def insert_richest(self) -> bool:
        self.open = stops = self.open[(self.demand[self.open] <= self.room).all(axis=1)]
        before, after = np.array(self.visits[:-1])[:, None], np.array(self.visits[1:])[:, None]
        leave, deadline = self._times(before[:, 0], after[:, 0])
        arrive = leave[:, None] + self.travel[before, stops]
        begin = np.maximum(arrive, self.earliest[stops])
        onward = begin + self.service[stops] + self.travel[stops, after]
        detour = self.driving[before, stops] + self.driving[stops, after] - self.driving[before, after]
        possible = (begin <= self.latest[stops]) & (onward <= deadline[:, None]) & (detour <= self.driving_left)
        if self.km_left < np.inf:
            possible &= self.km[before, stops] + self.km[stops, after] - self.km[before, after] <= self.km_left
        if not possible.any():
            return False
        taken_s = np.maximum(0, detour) + self.service[stops] + WAIT_WEIGHT * (begin - arrive)
        share = np.maximum(taken_s / self.shift_s, detour / self.most_driving) + self.load_share[stops] + 1e-12
        leg, best = divmod(int(np.where(possible, self.merit[stops] / share, -1).argmax()), len(stops))
        here, stop, there = self.visits[leg], int(stops[best]), self.visits[leg + 1]
        self.visits.insert(leg + 1, stop)
        self.km_left -= self.km[here, stop] + self.km[stop, there] - self.km[here, there]
        self.room -= self.demand[stops[best]]
        self.driving_left -= detour[leg, best]
        self.open = np.delete(stops, best)
        return True

    def _times(self, before: Ints, after: Ints) -> tuple[Ints, Ints]:
        """For each leg, when it can begin at the earliest, and must end at the latest."""
        elapsed = np.r_[0, np.cumsum(self.service[before] + self.travel[before, after])]
        begin = elapsed[:-1] + np.maximum.accumulate(self.earliest[before] - elapsed[:-1])
        deadline = elapsed[1:] + np.minimum.accumulate((self.latest[after] - elapsed[1:])[::-1])[::-1]
        return begin + self.service[before], deadline
