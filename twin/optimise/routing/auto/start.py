"""A feasible first plan, built one vehicle at a time."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from twin.optimise.budget import Meter
from twin.optimise.routing.auto.insertion import richest_first
from twin.optimise.routing.instance import Instance, Ints, Tour, up

Mask = NDArray[np.bool_]
NEAREST_EFFORT_PER_STOP = 0.05
RICHEST_EFFORT_PER_STOP = 0.15
WAIT_WEIGHT = 0.5
RESTRICTED_WEIGHT = 0.2  # stops that few vehicles may serve seem this much nearer to those that may


def first_tours(instance: Instance, meter: Meter) -> list[Tour]:
    """Nearest first suits an ample fleet. If that leaves stops unserved, choosing them by prize may do better."""
    nearest = _one_by_one(instance, _worth_room(instance), _nearest_first)
    served = sum(len(places) for _, places in nearest)
    meter.spend(NEAREST_EFFORT_PER_STOP * served)
    if served == instance.possible.sum():
        return nearest
    richest = _one_by_one(instance, _worth_room(instance), richest_first)
    meter.spend(RICHEST_EFFORT_PER_STOP * served)
    return max(nearest, richest, key=lambda tours: sum(max(0.0, instance.gain(tour)) for tour in tours))


def _one_by_one(instance: Instance, waiting: Mask, build: Callable[[Instance, int, Ints], list[int]]) -> list[Tour]:
    tours = []
    for kind in _cheapest_first(instance):
        for _ in range(instance.count[kind]):
            places = build(instance, kind, np.flatnonzero(waiting & instance.servable[kind]))
            if not places:
                break
            waiting[places] = False
            tours.append(Tour(kind, places))
    return tours


def _worth_room(instance: Instance) -> Mask:
    """The stops with the highest prize for the room they take, as many as the fleet holds."""
    room = np.maximum(1, instance.count @ instance.capacity)
    shares = instance.demand / room * instance.possible[:, None]
    pressure = shares.sum(axis=0) ** 4  # the tighter limit decides
    order = np.argsort(-instance.prize / (shares @ pressure + 1e-12), kind="stable")
    chosen = np.zeros(len(order), bool)
    chosen[order] = (shares[order].cumsum(axis=0) <= 1 + 1e-9).all(axis=1)
    return chosen


def _cheapest_first(instance: Instance) -> list[int]:
    """Vehicle types by the cost of a typical route for each share of the cargo that it carries."""
    problem = instance.problem
    km, hours = 3 * problem.distance_km[0].mean(), 3 * problem.duration_s[0].mean() / 3600
    costs = np.array([v.fixed_cost + v.cost_per_km * km + v.cost_per_hour * hours for v in problem.vehicles])
    shares = ((instance.capacity + 1) / (instance.demand.sum(axis=0) + 1)).min(axis=1)
    return [int(kind) for kind in np.argsort(costs / shares, kind="stable")]


def _nearest_first(instance: Instance, kind: int, places: Ints) -> list[int]:
    """Drive on to the nearest of the places that can still be served."""
    seconds, factor = instance.problem.duration_s, instance.problem.vehicles[kind].duration_factor
    demand, earliest, service = instance.demand[places].T.copy(), instance.earliest[places], instance.service[places]
    latest = np.minimum(instance.latest[places], instance.end[kind] - up(seconds[places, 0] * factor) - service)
    most_driving = instance.max_driving[kind] - up(seconds[places, 0])
    pull = np.where(instance.barred[:, places].any(axis=0), RESTRICTED_WEIGHT, 1.0)
    clock, driven, room = instance.start[kind], 0, instance.capacity[kind][:, None]
    route = [0]
    while True:
        road = seconds[route[-1]][places]
        arrive, driving = clock + up(road * factor), driven + up(road)
        begin = np.maximum(arrive, earliest)
        possible = np.flatnonzero((begin <= latest) & (driving <= most_driving) & (demand <= room).all(axis=0))
        if not len(possible):
            return route[1:]
        best = possible[((road + WAIT_WEIGHT * (begin - arrive)) * pull)[possible].argmin()]
        route.append(int(places[best]))
        clock, driven = begin[best] + service[best], driving[best]
        room, latest[best] = room - demand[:, best, None], -1
