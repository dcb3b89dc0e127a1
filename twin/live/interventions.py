"""What a dispatcher can do right now, each as a changed copy of the world."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import replace
from typing import NamedTuple

from twin.domain.calendar import DAY, HOUR
from twin.domain.demand import added, pieces_in, without
from twin.domain.errors import InputError, InputWarning, suggest
from twin.domain.places import HUB
from twin.live.state.journeys import set_windows
from twin.live.state.state import State
from twin.live.state.stowage import plan_moves, plan_stowage
from twin.planning.depots import is_portable
from twin.planning.duties import Duty, duty_of, idle_vehicles
from twin.planning.ledger import CUSTOMER, Holder, store
from twin.planning.policies import Policies
from twin.planning.resequencing import best_order, price_of
from twin.planning.wave.drops import Drop, ready_drops
from twin.planning.wave.plan import Ready, plan_wave
from twin.planning.world import OpenOrder, Standing, Stop, Trip, World
from twin.results.records import LAST_MILE
from twin.scenario.scenario import Scenario
from twin.simulation.decisions import decider
from twin.simulation.driving import set_off
from twin.simulation.last_mile import visit
from twin.simulation.last_mile.trip import call_off
from twin.simulation.last_mile.wave import start_trips
from twin.simulation.operation import Operation

MOST_OF_A_KIND = 2
HIRED, HIRED_FOR_S = "spare", 10 * HOUR


class Intervention(NamedTuple):
    kind: str
    action: str
    orders: tuple[str, ...]
    """Those at risk that it is for."""
    scenario: Scenario
    world: World
    cost: float = 0.0
    """What it costs beyond what the simulation charges."""


def remedies(state: State, risks: Mapping[str, float]) -> Iterator[Intervention]:
    """`risks` are the chances that orders will be late. Only what changes something is given."""
    trips = [
        (sum(risks.get(name, 0) for stop in t.stops for name in stop.orders), t.id) for t in state._world.trips.values()
    ]
    for _, trip in sorted((each for each in trips if each[0]), reverse=True)[:MOST_OF_A_KIND]:
        yield from _new_order(state, trip, risks)
    if waiting := [name for name in sorted(risks, key=lambda name: -risks[name]) if state._world.orders[name].waiting]:
        yield from _spare_vehicle(state, set(waiting))
        for name in waiting[:MOST_OF_A_KIND]:
            yield from _added_to_a_trip(state, name)


def vehicle_out(state: State, vehicle: str) -> Intervention:
    """For the rest of today. If it is on the road, it brings back what it has aboard."""
    fleet, sim = state._scenario._inputs.vehicles, _copy(state)
    if vehicle not in fleet:
        raise InputError(f'There is no vehicle "{vehicle}". {suggest(vehicle, fleet)}')
    trips = [trip for trip in sim.world.trips.values() if trip.vehicle == vehicle]
    orders = tuple(name for trip in trips for stop in trip.stops for name in stop.orders)
    for trip in trips:
        if trip.left is None:
            call_off(sim, trip, "no_vehicle")
        elif trip.stops:
            visit.turn_back(sim, trip, "no_vehicle")
            set_off(sim, trip)
    outage = {"kind": "vehicles_out", "date": sim.today.isoformat(), "fleet": vehicle}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        scenario = state._scenario.override({"disruptions": [*(d.to_dict() for d in sim.config.disruptions), outage]})
    return Intervention("vehicle_out", f"{vehicle} is out for the rest of the day", orders, scenario, sim.world)


def _copy(state: State) -> Operation:
    """Its clock is never run, so what it sets going starts only in the simulations of its world."""
    return Operation(state._scenario, deepcopy(state._world), state._draws, Policies(), keep_decisions=False)


def _new_order(state: State, trip_id: str, risks: Mapping[str, float]) -> Iterator[Intervention]:
    sim = _copy(state)
    trip = sim.world.trips[trip_id]
    if (stops := best_order(sim, trip, decider(sim, LAST_MILE))) != trip.stops:
        trip.stops = stops
        (plan_stowage if trip.phase in ("planned", "queued") else plan_moves)(sim, trip)
        names = ", ".join(stop.place.name for stop in trip.stops[:6]) + ", ..." * (len(trip.stops) > 6)
        orders = tuple(name for stop in trip.stops for name in stop.orders if name in risks)
        yield Intervention(
            "new_order", f"{trip.vehicle} takes its stops in a new order: {names}", orders, state._scenario, sim.world
        )


def _spare_vehicle(state: State, orders: set[str]) -> Iterator[Intervention]:
    """Those of the fleet that are idle and on shift or, failing that, one that is hired for the day."""
    for hires in (False, True):
        sim = _copy(state)
        duties = [
            duty for each in idle_vehicles(sim, LAST_MILE) if (duty := duty_of(sim, each)).start <= sim.now + HOUR
        ]
        if hires:
            duties = _hired(sim, _ready(sim, [], orders))
            sim = Operation(state._scenario, sim.world, state._draws, Policies(), keep_decisions=False)
        drops = [replace(drop, pressing=True) for drop in _ready(sim, duties, orders) if not drop.order.route]
        if duties and drops and (trips := plan_wave(sim, Ready(duties, drops, []), decider(sim, LAST_MILE)).trips):
            start_trips(sim, trips)
            names, taken = (
                dict.fromkeys(t.duty.name for t in trips),
                dict.fromkeys(d.order.id for t in trips for d in t.tour.drops),
            )
            who = f"a hired {duties[0].vehicle.type_name}" if hires else ", ".join(names)
            cost = duties[0].vehicle.type.cost_per_day * hires
            yield Intervention(
                "spare_vehicle",
                f"Send {who} now, with {len(taken)} of the waiting orders",
                tuple(taken),
                state._scenario,
                sim.world,
                cost,
            )
            return


def _ready(sim: Operation, duties: list[Duty], orders: set[str]) -> list[Drop]:
    return [drop for drop in ready_drops(sim, duties, sim.now + DAY)[0] if drop.order.id in orders]


def _hired(sim: Operation, drops: list[Drop]) -> list[Duty]:
    """Like the vehicle of the fleet that could take most of the drops, and is the cheapest of those."""
    if not (drops and sim.delivery_vehicles):
        return []
    like = max(sim.delivery_vehicles, key=lambda v: (sum(d.goes_with(sim, v) for d in drops), -v.type.cost_per_day))
    now_s = sim.calendar.time_of_day_s(sim.now)
    guest = sim.world.guests[HIRED] = replace(
        like, name=HIRED, alias="", shift_start=now_s, shift_end=(now_s + HIRED_FOR_S) % DAY
    )
    return [Duty(guest, sim.now, sim.now, sim.now + HIRED_FOR_S, Standing(guest.home, shift_start=sim.now))]


def _added_to_a_trip(state: State, name: str) -> Iterator[Intervention]:
    sim = _copy(state)
    order = sim.world.orders[name]
    options = [
        (*_cheapest_place(sim, trip, order), trip) for trip in sim.world.trips.values() if _may_take(sim, trip, order)
    ]
    if not options:
        return
    _, stops, trip = min(options, key=lambda option: option[0])
    aboard = {} if order.order.pickup else order.waiting
    sim.move(aboard, _source(sim, trip, order), Holder("trip", trip.id))
    trip.stops, trip.stop_count, trip.loaded, order.waiting = stops, len(stops), added([trip.loaded, aboard]), {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        plan_stowage(sim, trip)
    if len(trip.stowage) == pieces_in(trip.aboard) and not order.waiting:
        yield Intervention(
            "added_order", f'Add "{name}" to {trip.vehicle}, which has not left', (name,), state._scenario, sim.world
        )


def _source(sim: Operation, trip: Trip, order: OpenOrder) -> Holder:
    return CUSTOMER if order.order.pickup else store(HUB if is_portable(sim, order) else trip.at.name)


def _may_take(sim: Operation, trip: Trip, order: OpenOrder) -> bool:
    vehicle = sim.inputs.vehicles[trip.vehicle]
    return (
        trip.left is None
        and vehicle.may_serve(order.order)
        and not any(order.order.id in stop.orders for stop in trip.stops)
        and not without(order.waiting, sim.world.ledger.at(_source(sim, trip, order)))
        and sim.kg(trip.aboard) + sim.kg(order.waiting) <= vehicle.type.payload_kg
    )


def _cheapest_place(sim: Operation, trip: Trip, order: OpenOrder) -> tuple[float, list[Stop]]:
    stop = Stop(0, order.order.customer, {})
    (stop.pickups if order.order.pickup else stop.drops)[order.order.id] = dict(order.waiting)
    set_windows(sim, trip, stop)
    orders = ([*trip.stops[:at], stop, *trip.stops[at:]] for at in range(len(trip.stops) + 1))
    price, stops = min(((price_of(sim, trip, stops), stops) for stops in orders), key=lambda each: each[0])
    return price - price_of(sim, trip, trip.stops), stops
