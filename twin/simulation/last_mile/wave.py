"""A delivery wave: have it planned, and send the trips off."""

from __future__ import annotations

import warnings
from itertools import pairwise

from twin.domain.demand import pieces_in
from twin.domain.errors import InputWarning
from twin.domain.places import HUB
from twin.planning.ledger import Holder
from twin.planning.wave.plan import plan_wave, take_drops, trip_of, what_is_ready
from twin.planning.wave.timing import Timed
from twin.results.causes import cause_name
from twin.results.records import LAST_MILE
from twin.scenario.schema.types import weekday_numbers
from twin.simulation import fleet
from twin.simulation.clock import Process, Rank
from twin.simulation.decisions import decider
from twin.simulation.last_mile.trip import deliver
from twin.simulation.lateness import hold_up, note_if_late, wait
from twin.simulation.operation import Operation


def waves(sim: Operation) -> Process:
    weekdays = weekday_numbers(sim.last_mile.weekdays)
    for moment, following in pairwise(sim.calendar.occurrences(sim.last_mile.waves, sim.now, weekdays)):
        yield sim.clock.alarm(moment, Rank.WAVE)
        for state in sim.world.orders.values():
            note_if_late(sim, state)
        ready = what_is_ready(sim, following)
        for state, setback in ready.held_up:
            hold_up(sim, state, setback)
        sim.emit(LAST_MILE, "wave", place=HUB, pieces=sum(pieces_in(drop.items) for drop in ready.drops))
        start_trips(sim, (wave := plan_wave(sim, ready, decider(sim, LAST_MILE))).trips)
        for drop, cause in wave.left:
            wait(sim, drop.state, cause)
        if ready.is_given:
            _doubt_given_plan(wave.trips)


def start_trips(sim: Operation, trips: list[Timed]) -> None:
    busy = {trip.vehicle for trip in sim.world.trips.values()}
    for timed in trips:
        _start_trip(sim, timed, is_next=timed.duty.name not in busy)
        busy.add(timed.duty.name)


def _start_trip(sim: Operation, timed: Timed, is_next: bool) -> None:
    assert timed.tour.stowed
    trip = sim.world.trips[timed.id] = trip_of(sim, timed, is_next)
    for drop, source in take_drops(timed):
        sim.move({} if drop.order.pickup else drop.items, source, Holder("trip", trip.id))
    sim.log.open_load(timed.tour.stowed.load.model_copy(update={"id": trip.id}))
    fleet.report(sim, trip, "trip_planned", pieces=pieces_in(trip.loaded), kg=sim.kg(trip.loaded))
    if is_next:
        fleet.engage(sim, timed.duty)
        sim.begin(deliver(sim, trip))


def _doubt_given_plan(trips: list[Timed]) -> None:
    if faulty := [timed for timed in trips if timed.faults]:
        first, more = faulty[0], f" and {len(faulty) - 1} more" * (len(faulty) > 1)
        doubt = (
            f"last_mile.plan: trip {first.id}{more} cannot be driven as given ({cause_name(first.faults[0].cause)})."
        )
        warnings.warn(f"{doubt} Use twin plan on this scenario to see each fault.", InputWarning, stacklevel=2)
