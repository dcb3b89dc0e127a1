"""A route for a fleet that is short: insert the stop with the highest prize for the time and room that it takes."""

from __future__ import annotations

import numpy as np

from twin.optimise.routing.instance import NEVER, Instance, Ints, up

MOST_CANDIDATES = 200
WAIT_WEIGHT = 0.6
LOAD_WEIGHT = 1.5
PRIZE_POWER = 1.5  # above 1, since a route seldom uses all of its time and room


def richest_first(instance: Instance, kind: int, places: Ints) -> list[int]:
    if not len(places):
        return []
    if len(places) > MOST_CANDIDATES:
        centre = places[instance.prize[places].argmax()]
        places = places[np.argsort(instance.problem.duration_s[centre, places], kind="stable")[:MOST_CANDIDATES]]
    route = _Route(instance, kind, np.r_[0, places])
    while route.insert_richest():
        pass
    return [int(places[index - 1]) for index in route.visits[1:-1]]


class _Route:
    """Indices count within `places`, of which the first is the hub."""

    def __init__(self, instance: Instance, kind: int, places: Ints) -> None:
        seconds = instance.problem.duration_s[np.ix_(places, places)]
        self.driving, self.travel = up(seconds), up(seconds * instance.problem.vehicles[kind].duration_factor)
        self.earliest, self.latest = instance.earliest[places], instance.latest[places]
        self.earliest[0], self.latest[0] = instance.start[kind], instance.end[kind]
        self.service, self.demand = instance.service[places], instance.demand[places]
        self.merit = (instance.prize[places] / (instance.prize.max() or 1.0)) ** PRIZE_POWER
        self.room, self.driving_left = instance.capacity[kind].copy(), instance.max_driving[kind]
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
        if not possible.any():
            return False
        taken_s = np.maximum(0, detour) + self.service[stops] + WAIT_WEIGHT * (begin - arrive)
        share = np.maximum(taken_s / self.shift_s, detour / self.most_driving) + self.load_share[stops] + 1e-12
        leg, best = divmod(int(np.where(possible, self.merit[stops] / share, -1).argmax()), len(stops))
        self.visits.insert(leg + 1, int(stops[best]))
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
