"""A delivery wave: route, load and balance; offer what is left to other vehicles; send the trips off."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from twin.domain.demand import added, pieces_in, without
from twin.domain.places import HUB
from twin.results.loads import key_of
from twin.results.records import LAST_MILE
from twin.scenario.schema.types import weekday_numbers
from twin.simulation import fleet
from twin.simulation.clock import Process, Rank
from twin.simulation.fleet import Duty
from twin.simulation.last_mile.drops import Drop, ready_drops, truckloads, wait
from twin.simulation.last_mile.routes import Planner
from twin.simulation.last_mile.stowing import Stowed, stow
from twin.simulation.last_mile.trip import deliver
from twin.simulation.ledger import AT_HUB, Holder
from twin.simulation.operation import Operation
from twin.simulation.world import Trip

MOST_CONSIDERED = 1.5
"""As a multiple of what the fleet could carry or visit, so that a long backlog does not slow every wave."""
FURTHER_ROUNDS = 3
Leftovers = list[tuple[Drop, str]]


def waves(sim: Operation) -> Process:
    weekdays = weekday_numbers(sim.last_mile.weekdays)
    for moment, following in pairwise(sim.calendar.occurrences(sim.last_mile.waves, sim.now, weekdays)):
        yield sim.clock.alarm(moment, Rank.WAVE)
        duties = fleet.idle_duties(sim, LAST_MILE, following)
        drops = list(ready_drops(sim, duties, following))
        sim.emit(LAST_MILE, "wave", place=HUB, pieces=sum(pieces_in(drop.items) for drop in drops))
        considered, beyond = _within_capacity(sim, duties, drops)
        left = [(drop, "no_room_on_routes" if duties else "no_vehicle") for drop in beyond]
        for drop, cause in left + (_dispatch(sim, duties, considered) if considered else []):
            wait(sim, drop.state, cause)


def _within_capacity(sim: Operation, duties: Sequence[Duty], drops: list[Drop]) -> tuple[list[Drop], list[Drop]]:
    room_m3 = MOST_CONSIDERED * sum(duty.vehicle.type.hold.volume_m3 for duty in duties)
    time_s = MOST_CONSIDERED * sum(duty.end - duty.start for duty in duties)
    considered, beyond = [], []
    for drop in sorted(drops, key=lambda drop: not drop.pressing):
        if room_m3 > 0 and time_s > 0:
            considered += truckloads(sim, drop, duties)
            room_m3, time_s = room_m3 - drop.m3, time_s - sim.last_mile.service.stop_time
        else:
            beyond.append(drop)
    return considered, beyond


def _dispatch(sim: Operation, duties: list[Duty], drops: list[Drop]) -> Leftovers:
    planner = Planner(sim, duties, drops)
    routes = list(planner.given_routes(duties, [drop for drop in planner.drops if drop.order.route]))
    routed = {drop.index for route in routes for drop in route.drops}
    left = [(drop, "no_vehicle") for drop in planner.drops if drop.order.route and drop.index not in routed]
    found, unrouted = planner.best_routes(duties, [drop for drop in planner.drops if not drop.order.route])
    loads = [stow(sim, route) for route in [*routes, *found]]
    overflow = _onto_loaded_vehicles(sim, planner, loads)
    overflow = _onto_idle_vehicles(sim, planner, loads, duties, overflow)
    for stowed in sorted(loads, key=lambda stowed: stowed.route.duty.name):
        if stowed.load:
            _start_trip(sim, stowed, planner.departure(stowed.route))
    return left + [(drop, "no_room_on_routes") for drop in unrouted] + overflow


def _onto_loaded_vehicles(sim: Operation, planner: Planner, loads: list[Stowed]) -> Leftovers:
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
        again = stow(sim, routes[at])
        if again.load and {drop.index for drop, _ in again.left} <= {drop.index for drop, _ in offered}:
            loads[at], offered = again, again.left
        left += offered
    return left


def _onto_idle_vehicles(
    sim: Operation, planner: Planner, loads: list[Stowed], duties: list[Duty], overflow: Leftovers
) -> Leftovers:
    """Only a pressing leftover is worth another vehicle; the others then go along."""
    for _ in range(FURTHER_ROUNDS):
        if not (duties and any(drop.pressing for drop, _ in overflow)):
            break
        causes = {drop.index: cause for drop, cause in overflow}
        routes, unrouted = planner.best_routes(duties, [drop for drop, _ in overflow])
        further = [stow(sim, route) for route in routes]
        overflow = [(drop, causes[drop.index]) for drop in unrouted] + [
            each for stowed in further for each in stowed.left
        ]
        loads += further
        if not any(stowed.load for stowed in further):
            break
    return overflow


def _start_trip(sim: Operation, stowed: Stowed, not_before: int) -> None:
    assert stowed.load
    loaded = added(drop.items for drop in stowed.route.drops)
    trip = Trip(
        **fleet.engage(sim, stowed.route.duty),
        phase="queued",
        not_before=not_before,
        stops=stowed.stops,
        stowage={key_of(placed): placed for placed in stowed.departure},
        loaded=loaded,
        stop_count=len(stowed.stops),
    )
    for drop in stowed.route.drops:
        drop.state.waiting = without(drop.state.waiting, drop.items)
        if not drop.state.waiting:
            drop.state.setback = None
    sim.world.trips[trip.id] = trip
    sim.move(loaded, AT_HUB, Holder("trip", trip.id))
    sim.log.open_load(stowed.load)
    fleet.report(sim, trip, "trip_planned", pieces=pieces_in(loaded), kg=sim.kg(loaded))
    sim.begin(deliver(sim, trip))
