"""One vehicle's trips, and how they are cut down until they keep every rule."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from twin.optimise.dispatch.baseline.departures import is_legal, timetable
from twin.optimise.dispatch.baseline.stowing import Places, Stower
from twin.optimise.dispatch.timing import Drive, day_cost, trip_faults


@dataclass(frozen=True)
class Day:
    """`kind` is the index of the vehicle's type. Lifts and penalties count for the trips that have been loaded."""

    kind: int
    trips: tuple[Places, ...]
    drives: list[Drive]
    legal: bool
    cost: float

    @property
    def places(self) -> set[int]:
        return {place for trip in self.trips for place in trip}


def day_of(stower: Stower, kind: int, trips: Iterable[Places]) -> Day:
    problem, vehicle, kept = stower.problem, stower.problem.vehicles[kind], tuple(filter(None, trips))
    loads = [stower.known(kind, places) for places in kept]
    drives = timetable(problem, vehicle, kept, [load.lifts if load else {} for load in loads])
    cost = day_cost(vehicle, drives) + sum(load.penalty for load in loads if load)
    return Day(kind, kept, drives, is_legal(problem, vehicle, drives), cost)


def settled(stower: Stower, kind: int, trips: Iterable[Places]) -> Day:
    """A legal day, all loaded. Loading changes the lifts and so the times, and a stop taken off changes the load."""
    day = day_of(stower, kind, (_within_hold(stower, kind, places) for places in trips))
    while True:
        while not day.legal:
            day = _shortened(stower, day)
        day = day_of(stower, kind, [stower.loadable(kind, places) for places in day.trips])
        if day.legal:
            return day


def _within_hold(stower: Stower, kind: int, places: Places) -> Places:
    goods = stower.goods
    kept = [place for place in places if goods.takes[kind, place]]
    while kept and not goods.within(kind, kept, 1.0):
        shares = (goods.off[kept] + goods.on[kept]) / goods.held[kind]
        tightest = shares[:, shares.sum(axis=0).argmax()]
        del kept[int((tightest / (goods.worth[kept] + 1e-9)).argmax())]
    return tuple(kept)


def _shortened(stower: Stower, day: Day) -> Day:
    """Without the stop that is missed least, if one is enough; otherwise without one that is at fault."""
    worth, vehicle = stower.goods.worth, stower.problem.vehicles[day.kind]
    faulty = next((drive for drive in day.drives if any(trip_faults(stower.problem, vehicle, drive))), day.drives[-1])
    options = {
        place: day_of(stower, day.kind, (tuple(p for p in trip if p != place) for trip in day.trips))
        for place in sorted(day.places)
    }
    culprits = [place for place, shorter in options.items() if shorter.legal] or faulty.missed[:1]
    culprits = culprits or [place for leg in faulty.no_way for place in leg if place in options] or list(faulty.places)
    gone = min(culprits, key=lambda place: options[place].cost + worth[place])
    for trip in day.trips:
        if gone in trip and (load := stower.known(day.kind, trip)):
            stower.inherit(day.kind, tuple(place for place in trip if place != gone), load.placements)
    return day_of(stower, day.kind, options[gone].trips)
