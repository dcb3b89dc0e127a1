"""A wave's trips: route, load and balance, and offer what is left to other vehicles."""

from __future__ import annotations

from collections.abc import Sequence

from twin.planning.deciding import Decide
from twin.planning.duties import Duty
from twin.planning.known import Known
from twin.planning.wave.drops import Drop, truckloads
from twin.planning.wave.routes import Planner
from twin.planning.wave.stowing import Stowed, stow

MOST_CONSIDERED = 1.5
"""As a multiple of what the fleet could carry or visit, so that a long backlog does not slow every wave."""
FURTHER_ROUNDS = 3
Leftovers = list[tuple[Drop, str]]


def _within_capacity(known: Known, duties: Sequence[Duty], drops: list[Drop]) -> tuple[list[Drop], list[Drop]]:
    room_m3 = MOST_CONSIDERED * sum(duty.vehicle.type.hold.volume_m3 for duty in duties)
    time_s = MOST_CONSIDERED * sum(duty.end - duty.start for duty in duties)
    considered, beyond = [], []
    for drop in sorted(drops, key=lambda drop: not drop.pressing):
        if room_m3 > 0 and time_s > 0:
            considered += truckloads(known, drop, duties)
            room_m3, time_s = room_m3 - drop.m3, time_s - known.last_mile.service.stop_time
        else:
            beyond.append(drop)
    return considered, beyond


def plan_wave(
    known: Known, duties: list[Duty], drops: list[Drop], decide: Decide
) -> tuple[list[tuple[Stowed, int]], Leftovers]:
    """Each load with its departure, and what stays behind."""
    drops, beyond = _within_capacity(known, duties, drops)
    unconsidered = [(drop, "no_room_on_routes" if duties else "no_vehicle") for drop in beyond]
    if not drops:
        return [], unconsidered
    planner = Planner(known, duties, drops, decide)
    routes = list(planner.given_routes(duties, [drop for drop in planner.drops if drop.order.route]))
    routed = {drop.index for route in routes for drop in route.drops}
    left = [(drop, "no_vehicle") for drop in planner.drops if drop.order.route and drop.index not in routed]
    found, unrouted = planner.best_routes(duties, [drop for drop in planner.drops if not drop.order.route])
    loads = [stow(known, route, planner.decide) for route in [*routes, *found]]
    overflow = _onto_loaded_vehicles(known, planner, loads)
    overflow = _onto_idle_vehicles(known, planner, loads, duties, overflow)
    loads.sort(key=lambda stowed: stowed.route.duty.name)
    trips = [(stowed, planner.departure(stowed.route)) for stowed in loads if stowed.load]
    return trips, unconsidered + left + [(drop, "no_room_on_routes") for drop in unrouted] + overflow


def _onto_loaded_vehicles(known: Known, planner: Planner, loads: list[Stowed]) -> Leftovers:
    """Add each leftover to the nearest route that has room, and keep a new load only if it loses nothing it had."""
    overflow = sorted((each for stowed in loads for each in stowed.left), key=lambda each: -each[0].worth)
    routes = {at: stowed.route for at, stowed in enumerate(loads) if stowed.load and not stowed.left}
    offers: dict[int, Leftovers] = {}
    left = []
    for drop, cause in overflow:
        options = [(*option, at) for at, route in routes.items() if (option := planner.with_drop(route, drop))]
        if options:
            _, longer, at = min(options, key=lambda option: option[0])
            routes[at] = longer
            offers.setdefault(at, []).append((drop, cause))
        else:
            left.append((drop, cause))
    for at, offered in offers.items():
        again = stow(known, routes[at], planner.decide)
        if again.load and {drop.index for drop, _ in again.left} <= {drop.index for drop, _ in offered}:
            loads[at], offered = again, again.left
        left += offered
    return left


def _onto_idle_vehicles(
    known: Known, planner: Planner, loads: list[Stowed], duties: list[Duty], overflow: Leftovers
) -> Leftovers:
    """Only a pressing leftover is worth another vehicle; the others then go along."""
    for _ in range(FURTHER_ROUNDS):
        if not (duties and any(drop.pressing for drop, _ in overflow)):
            break
        causes = {drop.index: cause for drop, cause in overflow}
        routes, unrouted = planner.best_routes(duties, [drop for drop, _ in overflow])
        further = [stow(known, route, planner.decide) for route in routes]
        overflow = [(drop, causes[drop.index]) for drop in unrouted] + [
            each for stowed in further for each in stowed.left
        ]
        loads += further
        if not any(stowed.load for stowed in further):
            break
    return overflow
