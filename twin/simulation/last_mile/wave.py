"""A delivery wave: route, load and balance; offer what is left to other vehicles; send the trips off."""

from __future__ import annotations

from itertools import pairwise

from twin.domain.demand import added, pieces_in, without
from twin.domain.places import HUB
from twin.planning.duties import idle_duties
from twin.planning.ledger import AT_HUB, Holder
from twin.planning.wave.dispatching import (
    plan_wave,
)
from twin.planning.wave.drops import ready_drops
from twin.planning.wave.stowing import Stowed
from twin.planning.world import Trip
from twin.results.loads import key_of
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
        duties = idle_duties(sim, LAST_MILE, following)
        for state in sim.world.orders.values():
            note_if_late(sim, state)
        drops, held_up = ready_drops(sim, duties, following)
        for state, setback in held_up:
            hold_up(sim, state, setback)
        sim.emit(LAST_MILE, "wave", place=HUB, pieces=sum(pieces_in(drop.items) for drop in drops))
        trips, left = plan_wave(sim, duties, drops, decider(sim, LAST_MILE))
        for stowed, departure in trips:
            _start_trip(sim, stowed, departure)
        for drop, cause in left:
            wait(sim, drop.state, cause)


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
