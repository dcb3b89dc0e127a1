"""A feasible first plan, built one vehicle at a time."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from twin.optimise.budget import Meter
from twin.optimise.routing.auto.insertion import richest_first
from twin.optimise.routing.instance import NEVER, RELOAD, Allowance, Instance, Ints, Tour, up

Mask = NDArray[np.bool_]
Build = Callable[[Instance, int, Ints, Allowance], list[int]]
NEAREST_EFFORT_PER_STOP = 0.05
RICHEST_EFFORT_PER_STOP = 0.15
WAIT_WEIGHT = 0.5
RESTRICTED_WEIGHT = 0.2  # stops that few vehicles may serve seem this much nearer to those that may


def first_tours(instance: Instance, meter: Meter) -> list[Tour]:
    """Nearest first suits an ample fleet. If that leaves stops unserved, choosing them by prize may do better."""
    nearest = _one_by_one(instance, _worth_room(instance), _nearest_first)
    served = sum(len(tour.stops) for tour in nearest)
    meter.spend(NEAREST_EFFORT_PER_STOP * served)
    if served == instance.possible.sum():
        return nearest
    richest = _one_by_one(instance, _worth_room(instance), richest_first)
    meter.spend(RICHEST_EFFORT_PER_STOP * served)
    return max(nearest, richest, key=lambda tours: sum(max(0.0, instance.gain(tour)) for tour in tours))


def _one_by_one(instance: Instance, waiting: Mask, build: Build) -> list[Tour]:
    """Vehicles first serve the stops to which their depot is the nearest, and those left idle any others."""
    tours, idle, kinds = [], instance.count.copy(), _cheapest_first(instance)
    for eligible in (_near_home(instance), instance.servable) if len(set(instance.home)) > 1 else (instance.servable,):
        for kind in kinds:
            while idle[kind] and (places := _day(instance, kind, waiting & eligible[kind], build)):
                waiting[places] = False
                idle[kind] -= 1
                tours.append(Tour(kind, places))
    return tours


def _day(instance: Instance, kind: int, waiting: Mask, build: Build) -> list[int]:
    day: list[int] = []
    left = instance.at_start(kind)
    for trips_left in reversed(range(instance.trips[kind])):
        if not (places := build(instance, kind, np.flatnonzero(waiting), left)):
            break
        waiting[places] = False
        day += [RELOAD, *places]
        if trips_left:
            left, _ = instance.after(kind, places, left)
    return day[1:]


def _near_home(instance: Instance) -> Mask:
    places, km = len(instance.service), instance.problem.distance_km
    away = np.where(instance.servable, km[instance.home, :places], np.inf)
    return np.asarray(instance.servable & (away <= away.min(axis=0)))


def _worth_room(instance: Instance) -> Mask:
    """The stops with the highest prize for the room they take, as many as the fleet holds."""
    room = np.maximum(1, (instance.count * instance.trips) @ instance.capacity)
    shares = instance.demand / room * instance.possible[:, None]
    pressure = shares.sum(axis=0) ** 4  # the tighter limit decides
    order = np.argsort(-instance.prize / (shares @ pressure + 1e-12), kind="stable")
    chosen = np.zeros(len(order), bool)
    chosen[order] = (shares[order].cumsum(axis=0) <= 1 + 1e-9).all(axis=1)
    return chosen


def _cheapest_first(instance: Instance) -> list[int]:
    """Vehicle types by the cost of a typical route for each share of the cargo that it carries."""
    problem = instance.problem
    km, hours = 3 * np.median(problem.distance_km[0]), 3 * np.median(problem.duration_s[0]) / 3600
    costs = np.array([v.fixed_cost + v.cost_per_km * km + v.cost_per_hour * hours for v in problem.vehicles])
    shares = ((instance.capacity + 1) / (instance.demand.sum(axis=0) + 1)).min(axis=1)
    return [int(kind) for kind in np.argsort(costs / shares, kind="stable")]


def _nearest_first(instance: Instance, kind: int, places: Ints, left: Allowance) -> list[int]:
    """Drive on to the nearest of the places that can still be served."""
    vehicle, home = instance.problem.vehicles[kind], instance.home[kind]
    km, seconds, factor = instance.km[kind], instance.seconds[kind], vehicle.duration_factor
    demand, service = instance.demand[places].T.copy(), instance.service[places]
    opens, closes = instance.opens[places].T.copy(), instance.closes[places].T.copy()
    to_end_s, home_km = service + up(seconds[places, home] * factor), km[places, home]
    most_driving = left.driving_s - up(seconds[places, home])
    pull = np.where(instance.barred[:, places].any(axis=0), RESTRICTED_WEIGHT, 1.0)
    clock, driven, km_left, room = left.ready_s, 0, left.km, instance.capacity[kind][:, None]
    route, end_s = [int(home)], np.full(len(places), instance.end[kind])
    while True:
        road = seconds[route[-1]][places]
        arrive, driving = clock + up(road * factor), driven + up(road)
        begin = np.where(arrive <= closes, np.maximum(arrive, opens), 2 * NEVER).min(axis=0)
        if len(route) == 1:
            end_s = np.minimum(end_s, clock + vehicle.free_start * (begin - arrive) + instance.max_trip[kind])
        allowed = (begin + to_end_s <= end_s) & (driving <= most_driving) & (demand <= room).all(axis=0)
        if km_left < np.inf:
            allowed &= km[route[-1]][places] + home_km <= km_left
        if not len(possible := np.flatnonzero(allowed)):
            return route[1:]
        best = possible[((road + WAIT_WEIGHT * (begin - arrive)) * pull)[possible].argmin()]
        route.append(int(places[best]))
        clock, driven, km_left = begin[best] + service[best], driving[best], km_left - km[route[-2], route[-1]]
        room, closes[:, best], end_s = room - demand[:, best, None], -1, end_s[best] if len(route) == 2 else end_s
