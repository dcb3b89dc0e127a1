"""The steps of `route-then-load`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable

import numpy as np

from twin.optimise import loading, routing
from twin.optimise.budget import Budget, Meter
from twin.optimise.dispatch.baseline.days import Day, day_of, settled
from twin.optimise.dispatch.baseline.goods import Goods
from twin.optimise.dispatch.baseline.offers import Gaps
from twin.optimise.dispatch.baseline.sketch import Sketch
from twin.optimise.dispatch.baseline.stowing import Load, Places, Stower
from twin.optimise.dispatch.plan import Plan, Trip
from twin.optimise.dispatch.problem import Problem
from twin.optimise.dispatch.settings import Settings

Route = Callable[[routing.Problem], routing.Plan]
NAME = "route-then-load"
FULLEST = 0.88
"""A trip is offered a stop that came off another only up to this share of its volume."""
FURTHER_ROUNDS = 3
ROUNDS_FOR_A_MUST = 8
MOST_GAPS_TIMED = 12
ROUTING_SHARE = 0.5
SPARE_LOADS = 4
"""Budget is kept back as if this many more loads were to come."""
LEAST_EFFORT = 5


def within_budget(problem: Problem, meter: Meter, seed: int, settings: Settings) -> Plan:
    """With our own router and loader. Each call gets a share of what is left."""
    loads_to_come = 0

    def share_of_rest(share: float) -> Budget:
        effort = max(LEAST_EFFORT, round(share * meter.share_left * meter.effort))
        meter.spend(effort)
        return Budget(seconds=effort / 1000) if meter.timed else Budget(effort=effort)

    def route(sketch: routing.Problem) -> routing.Plan:
        nonlocal loads_to_come
        plan = routing.solve(
            sketch, "auto", share_of_rest(ROUTING_SHARE * len(sketch.stops) / len(problem.stops)), seed
        )
        loads_to_come = 2 * len(plan.routes)
        return plan

    def load(cargo: loading.Problem) -> loading.Plan:
        nonlocal loads_to_come
        loads_to_come = max(0, loads_to_come - 1)
        return loading.solve(cargo, settings.loading_method, share_of_rest(1 / (loads_to_come + SPARE_LOADS)), seed)

    return Baseline(problem, settings.planning_fill, route, load, obedient=False).run(lambda: meter.seconds_left > 0)


class Baseline:
    """If `obedient`, the router may be a user's: it gets no field that it need not know, and its choices stand."""

    def __init__(self, problem: Problem, fill: float, route: Route, load: Load, obedient: bool) -> None:
        self.problem, self.fill, self.route, self.obedient = problem, fill, route, obedient
        self.goods = Goods(problem)
        self.stower, self.sketch = Stower(self.goods, load), Sketch(self.goods, fill, plain=obedient)
        self.days: list[Day] = []
        self.routed: set[int] = set()
        """The places that the router has put on a route."""
        self.refused: set[tuple[int, int, frozenset[int]]] = set()
        """A place, with the vehicle type and the other places of a trip on which it did not load."""

    def run(self, has_time: Callable[[], bool] = lambda: True) -> Plan:
        """Once a time limit has passed, trips are offered more only for the sake of stops that must be served."""
        self._route(self._waiting())
        for _ in range(FURTHER_ROUNDS):
            if has_time():
                self._offer(new_trips=False)
            if not self._route([place for place in self._waiting() if place in self.routed]):
                break
        for number in range(ROUNDS_FOR_A_MUST):
            is_due = (number < FURTHER_ROUNDS and has_time()) or self.goods.required[self._waiting()].any()
            if not (is_due and self._offer(new_trips=True)):
                break
        days = [day for day in self.days if self.obedient or self._pays(day)]
        return Plan(status="feasible", trips=tuple(self._trips(days)))

    def _waiting(self) -> list[int]:
        """The places on no trip that some vehicle could take, the dearest first."""
        served = {place for day in self.days for place in day.places}
        places = [place for place in np.flatnonzero(self.goods.takes.any(axis=0)).tolist() if place not in served]
        return sorted(places, key=lambda place: -self.goods.worth[place])

    def _idle(self) -> list[int]:
        used = Counter(day.kind for day in self.days)
        return [vehicle.count - used[kind] for kind, vehicle in enumerate(self.problem.vehicles)]

    def _route(self, places: list[int]) -> bool:
        """Route the places on the idle vehicles and load them. Whether any went aboard."""
        idle, before = self._idle(), len(self.days)
        if places and any(idle):
            plan = self.route(self.sketch.problem_for(sorted(places), idle))
            for kind, trips in self.sketch.days_of(plan, places, idle):
                self.routed.update(place for trip in trips for place in trip)
                if (day := settled(self.stower, kind, trips)).trips:
                    self.days.append(day)
        return len(self.days) > before

    def _offer(self, new_trips: bool) -> bool:
        """Put each waiting stop where it costs least, then load the trips that grew. Whether any was tried."""
        if not (waiting := self._waiting()):
            return False
        idle = self._idle()
        before = [*self.days, *(day_of(self.stower, kind, ()) for kind, count in enumerate(idle) if count)]
        gaps = [Gaps(self.goods, day) for day in before]
        grown: set[int] = set()
        for place in waiting:
            # A trip that has once failed to take a stop is offered the others one at a time.
            full = {at for at in grown if any(key[0] == place for key in self.refused)} if new_trips else set()
            if found := self._cheapest(place, gaps, new_trips, full):
                at, longer = found
                if not gaps[at].day.trips:
                    idle[longer.kind] -= 1
                    if idle[longer.kind]:
                        before.append(before[at])
                        gaps.append(gaps[at])
                gaps[at] = Gaps(self.goods, longer)
                grown.add(at)
        days = [self._loaded(old, gaps[at].day) if at in grown else old for at, old in enumerate(before)]
        self.days = [day for day in days if day.trips]
        return bool(grown)

    def _cheapest(self, place: int, gaps: list[Gaps], new_trips: bool, full: set[int]) -> tuple[int, Day] | None:
        is_owed = place in self.routed or self.goods.required[place]
        fill = 1.0 if self.goods.required[place] and new_trips else max(self.fill, FULLEST * is_owed)
        offers = [(cost, at, gap) for at, its in enumerate(gaps) for cost, gap in its.offers(place, fill, new_trips)]
        best, least, timed = (
            None,
            float("inf") if self.goods.required[place] else self.goods.worth[place],
            Counter[int](),
        )
        for cost, at, gap in sorted(offers, key=lambda offer: (offer[1] in full, offer)):
            day, (trips, trip) = gaps[at].day, gaps[at].trips_with(place, gap)
            if best and timed.total() >= MOST_GAPS_TIMED:
                break
            if cost >= least or timed[at] >= MOST_GAPS_TIMED or (place, day.kind, frozenset(trip)) in self.refused:
                continue
            timed[at] += 1
            if not self.goods.within(day.kind, trip, fill):
                continue
            longer = day_of(self.stower, day.kind, trips)
            if longer.legal and longer.cost - day.cost < least and (is_owed or not self._declined(longer)):
                best, least = (at, longer), longer.cost - day.cost
        return best

    def _declined(self, day: Day) -> bool:
        """Whether a router whose choices stand could have made this day itself."""
        return self.obedient and self.sketch.allows(day.kind, day.trips)

    def _loaded(self, old: Day, longer: Day) -> Day:
        """As much of the longer day as loads, if that is better than the old one and loses none of its stops."""
        kind, had = old.kind, old.places
        trips = [self._grown(kind, trip, had) for trip in longer.trips]
        day = settled(self.stower, kind, trips) if day_of(self.stower, kind, trips).legal else old
        gained = list(day.places - had)
        worthwhile = self.goods.required[gained].any() or day.cost - old.cost <= self.goods.worth[gained].sum()
        day = day if had <= day.places and worthwhile else old
        for trip in longer.trips:
            self.refused.update((place, kind, frozenset(trip)) for place in set(trip) - day.places)
        return day

    def _grown(self, kind: int, trip: Places, had: set[int]) -> Places:
        """The trip without as many of its new stops as it takes to load, the least valuable going first."""
        new = sorted(set(trip) - had, key=lambda place: (self.goods.worth[place], -self.goods.off[place, 1], place))
        while new and not self.stower.loads_whole(kind, trip):
            off, new = new[: (len(new) + 1) // 2], new[(len(new) + 1) // 2 :]
            self.refused.update((place, kind, frozenset(trip)) for place in off)
            trip = tuple(place for place in trip if place not in off)
        return trip

    def _pays(self, day: Day) -> bool:
        places = list(day.places)
        return bool(self.goods.required[places].any() or day.cost <= self.goods.worth[places].sum())

    def _trips(self, days: list[Day]) -> Iterable[Trip]:
        units = Counter[int]()
        for day in sorted(days, key=lambda day: day.kind):
            units[day.kind] += 1
            for places, drive in zip(day.trips, day.drives, strict=True):
                load = self.stower.known(day.kind, places)
                yield Trip(
                    vehicle=self.problem.vehicles[day.kind].id,
                    unit=units[day.kind],
                    start_s=drive.start_s,
                    stops=tuple(self.problem.stops[place - 1].id for place in places),
                    placements=load.placements if load else (),
                )
