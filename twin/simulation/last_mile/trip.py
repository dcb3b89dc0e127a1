"""A delivery trip, phase by phase, from the hub's docks to the stops and back."""

from __future__ import annotations

from collections.abc import Callable

from twin.domain.cargo import Piece
from twin.domain.demand import added, pieces_in
from twin.domain.places import HUB
from twin.planning.duties import round_of, standing
from twin.planning.ledger import AT_HUB, Holder
from twin.planning.wave.stowing import boxes_aboard, load_of
from twin.planning.world import AT_DOCKS, Trip
from twin.results.loads import Step
from twin.results.records import LAST_MILE
from twin.simulation import fleet
from twin.simulation.chance import drawn
from twin.simulation.clock import Process
from twin.simulation.docks import take_turn
from twin.simulation.driving import drive, set_off
from twin.simulation.last_mile import visit
from twin.simulation.operation import Operation
from twin.simulation.records import record_journey


def deliver(sim: Operation, trip: Trip) -> Process:
    if not sim.log.has_load(trip.id):  # it was under way when the run began
        vehicle = sim.inputs.vehicles[trip.vehicle]
        sim.log.open_load(load_of(trip.id, vehicle, boxes_aboard(sim, trip), trip.stowage.values()))
    while trip.id in sim.world.trips:
        yield from PHASES[trip.phase](sim, trip)


def _at_docks(sim: Operation, trip: Trip) -> Process:
    yield from take_turn(sim, trip, pieces_in(trip.aboard))
    if trip.left is None:
        fleet.enter(sim, trip, "ready")
    else:
        end_trip(sim, trip)


def _ready(sim: Operation, trip: Trip) -> Process:
    yield fleet.wait(sim, trip, trip.not_before)
    set_off(sim, trip)


def _driving(sim: Operation, trip: Trip) -> Process:
    yield from drive(sim, trip, trip.stops[0].place if trip.stops else sim.place(HUB), sim.kg(trip.aboard))
    if trip.stops or trip.returning:
        fleet.enter(sim, trip, "waiting" if trip.stops else "queued")
    else:
        end_trip(sim, trip)


def _waiting(sim: Operation, trip: Trip) -> Process:
    """For the customer's window. A long wait counts as a break."""
    stop = trip.stops[0]
    yield fleet.wait(sim, trip, stop.opens)
    if sim.now - trip.since >= sim.config.driving.break_time:
        standing(sim, trip.vehicle).driven_since_break_s = 0
    if stop.closes is not None and sim.now > stop.closes + sim.last_mile.service.grace:
        visit.keep_aboard(sim, trip, trip.setback or "missed_window", attempted=False)
    else:
        fleet.enter(sim, trip, "serving")
        fleet.report(sim, trip, "service_started")


def _serving(sim: Operation, trip: Trip) -> Process:
    stop, service = trip.stops[0], sim.last_mile.service
    entity = (stop.place.name, sim.calendar.day_of(trip.since))
    fails = sim.draws.happens(service.failure_rate, "failure", *entity)
    pieces = 0 if fails else pieces_in(added(stop.drops.values()))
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
    if trip.stops and _out_of_hours(sim, trip):
        visit.turn_back(sim, trip)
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
    sim.move(trip.aboard, Holder("trip", trip.id), AT_HUB)
    for order, items in sorted(trip.returning.items()):
        visit.take_back(sim, sim.world.orders[order], items)
    if trip.stowage:
        pieces = tuple(Piece(box=box, piece=piece) for box, piece in trip.stowage)
        sim.log.add_step(trip.id, Step(stop=sim.log.last_stop(trip.id) + 1, place=HUB, removed=pieces))
    sim.log.close_load(trip.id)
    fleet.release(sim, trip)
    record_journey(sim, sim.world.trips.pop(trip.id), sim.now)


def _out_of_hours(sim: Operation, trip: Trip) -> bool:
    """Whether the driver is past the overtime, or could not reach the next stop and the hub within the limit."""
    if sim.now > trip.shift_end + sim.last_mile.overtime:
        return True
    driven_s, limit_s = standing(sim, trip.vehicle).driven_s, sim.config.driving.daily_limit
    if not sim.inputs.vehicles[trip.vehicle].type.truck:
        return False
    roads = sim.roads[LAST_MILE]
    _, seconds = roads.between([trip.at, trip.stops[0].place])
    return driven_s + roads.drive_s(sim.now, seconds[1, 2] + seconds[2, 0]) > limit_s
