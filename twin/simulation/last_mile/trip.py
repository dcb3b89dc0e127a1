"""A delivery trip, phase by phase, from its depot's docks to the stops and back."""

from __future__ import annotations

from collections.abc import Callable

from twin.domain.cargo import Piece
from twin.domain.demand import added, pieces_in
from twin.domain.hours import met
from twin.domain.places import Place
from twin.planning.duties import clock_of, round_of, standing
from twin.planning.kerb import load_of
from twin.planning.ledger import Holder, store
from twin.planning.stops import must_turn_back, next_trip
from twin.planning.world import AT_DOCKS, Trip
from twin.results.loads import Step
from twin.simulation import fleet
from twin.simulation.chance import drawn
from twin.simulation.clock import Process
from twin.simulation.docks import take_turn
from twin.simulation.driving import drive, set_off
from twin.simulation.last_mile import visit
from twin.simulation.operation import Operation
from twin.simulation.records import record_journey


def deliver(sim: Operation, trip: Trip | None) -> Process:
    """This trip, and then those that are planned for its vehicle."""
    while trip:
        open_load(sim, trip)
        while trip.id in sim.world.trips:
            yield from PHASES[trip.phase](sim, trip)
        trip = next_trip(sim, trip.vehicle, "queued")


def open_load(sim: Operation, trip: Trip) -> None:
    if sim.log.lacks_load(trip.id):  # it was planned before the run began
        vehicle, stowage = sim.inputs.vehicles[trip.vehicle], tuple(trip.stowage.values())
        sim.log.open_load(load_of(sim, trip.id, vehicle, trip.stops, trip.returning, stowage))


def heading_for(sim: Operation, trip: Trip) -> Place:
    return trip.stops[0].place if trip.stops else sim.place(sim.inputs.vehicles[trip.vehicle].home)


def _at_docks(sim: Operation, trip: Trip) -> Process:
    stays = trip.left is not None and next_trip(sim, trip.vehicle) is not None
    yield from take_turn(sim, trip, pieces_in(trip.aboard), stays)
    if trip.left is None:
        fleet.enter(sim, trip, "ready")
    else:
        end_trip(sim, trip)


def _ready(sim: Operation, trip: Trip) -> Process:
    yield fleet.wait(sim, trip, trip.not_before)
    set_off(sim, trip)


def _driving(sim: Operation, trip: Trip) -> Process:
    yield from drive(sim, trip, heading_for(sim, trip), sim.held_kg(Holder("trip", trip.id)))
    if trip.stops or trip.returning:
        fleet.enter(sim, trip, "waiting" if trip.stops else "queued")
    else:
        end_trip(sim, trip)


def _waiting(sim: Operation, trip: Trip) -> Process:
    """For the customer's next window. Only the last one has a grace."""
    windows = trip.stops[0].windows
    window = met(windows, trip.since) or met(windows[-1:], trip.since, sim.last_mile.service.grace)
    yield fleet.wait(sim, trip, window[0] if window else sim.now)
    clock_of(sim, trip).count_wait(standing(sim, trip.vehicle), sim.now - trip.since)
    if window:
        fleet.enter(sim, trip, "serving")
        fleet.report(sim, trip, "service_started")
    else:
        visit.keep_aboard(sim, trip, trip.setback or "missed_window", attempted=False)


def _serving(sim: Operation, trip: Trip) -> Process:
    stop, service = trip.stops[0], sim.last_mile.service
    entity = (stop.place.name, sim.calendar.day_of(trip.since))
    fails = sim.draws.happens(service.failure_rate, "failure", *entity)
    pieces = 0 if fails else pieces_in(added(stop.orders.values()))
    end = drawn(
        sim,
        sim.draws,
        round_of(sim, trip),
        lambda clock: trip.since + clock.service_s(stop.place, trip.since, pieces),
        lambda end: end >= sim.now,
    )
    yield fleet.wait(sim, trip, end)
    if fails:
        visit.keep_aboard(sim, trip, "failed_delivery", attempted=True)
    else:
        visit.hand_over(sim, trip)


def _restowing(sim: Operation, trip: Trip) -> Process:
    yield fleet.wait(sim, trip, trip.since + trip.restow_s)
    if trip.stops and (cause := must_turn_back(sim, trip)):
        visit.turn_back(sim, trip, cause)
    set_off(sim, trip)


PHASES: dict[str, Callable[[Operation, Trip], Process]] = {
    **dict.fromkeys(AT_DOCKS, _at_docks),
    "ready": _ready,
    "driving": _driving,
    "waiting": _waiting,
    "serving": _serving,
    "restowing": _restowing,
}


def end_trip(sim: Operation, trip: Trip) -> None:
    """The vehicle's next trip joins the queue, or is called off if the driver's hours or the range forbid it."""
    _unload(sim, trip)
    fleet.release(sim, trip)
    record_journey(sim, sim.world.trips.pop(trip.id), sim.now)
    while following := next_trip(sim, trip.vehicle):
        if not (cause := must_turn_back(sim, following)):
            fleet.enter(sim, following, "queued")
            return
        call_off(sim, following, cause)


def call_off(sim: Operation, trip: Trip, cause: str) -> None:
    """For a trip that has not left."""
    open_load(sim, trip)
    visit.turn_back(sim, trip, cause, "trip_called_off")
    _unload(sim, trip)
    del sim.world.trips[trip.id]


def _unload(sim: Operation, trip: Trip) -> None:
    depot = sim.inputs.vehicles[trip.vehicle].home
    for order, items in sorted(trip.returning.items()):
        if (state := sim.world.orders[order]).order.pickup:
            visit.bring_in(sim, trip, state, items)
        else:
            sim.move(items, Holder("trip", trip.id), store(depot))
            visit.take_back(sim, state, items, depot)
    if trip.stowage and sim.log.keeps_loads:
        pieces = tuple(Piece(box=box, piece=piece) for box, piece in trip.stowage)
        sim.log.add_step(trip.id, Step(stop=sim.log.last_stop(trip.id) + 1, place=depot, removed=pieces))
    sim.log.close_load(trip.id)
