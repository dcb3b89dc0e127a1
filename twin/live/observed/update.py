"""Bringing a world up to date. Every row of the table gets an outcome."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Set
from itertools import groupby

import pandas as pd

from twin.domain.calendar import DAY, HOUR
from twin.domain.errors import InputError, InputWarning, suggest
from twin.live.observed import air, demand, loads, road
from twin.live.observed.passing import passed_in_words
from twin.live.observed.table import Event, events_in
from twin.live.observed.vocabulary import DECISIONS, KNOWN, REMARKS, unknown_words
from twin.live.observed.witness import Witness
from twin.planning.world import World
from twin.scenario.scenario import Scenario
from twin.simulation.air.flight import timetable
from twin.simulation.clock import Process, Rank
from twin.simulation.day_end import day_ends
from twin.simulation.demand import orders_arrive, shipments_arrive
from twin.simulation.draws import Draws
from twin.simulation.last_mile.wave import waves
from twin.simulation.linehaul.call import calls
from twin.simulation.replenishment import reviews
from twin.tables import Table

OUTCOME_COLUMNS = ["row", "time", "event", "outcome", "reason"]
APPLIED, DUPLICATE, EARLIER, LATER, NOTED, UNMATCHED = "applied", "duplicate", "earlier", "later", "noted", "unmatched"
LONGEST_GAP_S = 31 * DAY
"""An event this long after the one before has a wrong date, more likely than not."""
LONG_SILENCE_S = 3 * HOUR
MOST_WARNINGS = 10

# In the order in which the events of one second are tried.
HANDLERS: dict[str, Callable[[Witness, Event], None]] = {
    "stock_counted": demand.stock_counted,
    "order_placed": demand.order_placed,
    "order_cancelled": demand.order_cancelled,
    "shipment_booked": air.shipment_booked,
    "shipment_ready": air.shipment_ready,
    "flight_delayed": air.flight_delayed,
    "flight_cancelled": air.flight_cancelled,
    "uld_offloaded": air.uld_withdrawn,
    "flight_departed": air.flight_departed,
    "flight_landed": air.flight_landed,
    "shipment_arrived": air.shipment_arrived,
    "uld_booked": air.uld_booked,
    "uld_returned": air.uld_withdrawn,
    "shipment_rolled": air.shipment_rolled,
    "breakdown": road.held_up,
    "repaired": road.repaired,
    "vehicle_delayed": road.held_up,
    "loaded": loads.loaded,
    "work_started": road.work_started,
    "work_ended": road.work_ended,
    "arrived": road.arrived,
    "service_started": road.service_started,
    "window_missed": road.visit_ended,
    "delivered": road.visit_ended,
    "picked_up": road.visit_ended,
    "delivery_failed": road.visit_ended,
    "turned_back": road.turned_back,
    "departed": road.departed,
    "trip_ended": road.trip_ended,
}
AFTER_DECISIONS = ("uld_booked", "uld_returned", "shipment_rolled", "trip_ended")


def update(
    scenario: Scenario, world: World, draws: Draws, table: Table, until: int | None, observed: Set[str] = frozenset()
) -> pd.DataFrame:
    """Change the world, and give each row's outcome. `observed` are stages whose loads other tables report."""
    events, sim = events_in(table, scenario), Witness(scenario, world, draws)
    due = list(_sifted(events, world.now, until))
    end = until or max((event.time + 1 for event in due), default=world.now)
    for actor in (*_calendar(sim, {*observed, *observed_stages(scenario, due)}), _observe(sim, due)):
        sim.clock.begin(actor)
    sim.watch_flights()
    sim.clock.run_before(end)
    _settle(sim, end)
    _warn_of_unmatched(events)
    rows = [(table.place(e.index), table.columns["time"][e.index], e.name, e.outcome, e.reason) for e in events]
    return pd.DataFrame(rows, columns=OUTCOME_COLUMNS)


def _sifted(events: list[Event], since: int, until: int | None) -> Iterator[Event]:
    """Those to apply, in an order that does not depend on that of the rows."""
    ranks, seen, latest = {name: rank for rank, name in enumerate(HANDLERS)}, set[tuple[str, ...]](), since
    for event in sorted(events, key=lambda e: (e.time, ranks.get(e.name, len(ranks)), e["stop"] or 0, e.facts)):
        if event.facts in seen:
            event.outcome = DUPLICATE
        elif event.time < since or (until is not None and event.time >= until):
            event.outcome = EARLIER if event.time < since else LATER
        elif event.name not in HANDLERS and event.name not in KNOWN:
            _refuse(
                event, event.fault("event", f'there is no event "{event["event"]}". {suggest(event.name, HANDLERS)}')
            )
        elif event.time > latest + LONGEST_GAP_S:
            _refuse(event, event.fault("time", "this is over a month after all that came before. Check the date."))
        else:
            latest = event.time
            yield event
        seen.add(event.facts)


def observed_stages(scenario: Scenario, events: list[Event]) -> set[str]:
    loading = (scenario._inputs.vehicles.get(event["vehicle"]) for event in events if event.name == "loaded")
    return {vehicle.stage for vehicle in loading if vehicle}


def _calendar(sim: Witness, observed: set[str]) -> Iterator[Process]:
    """A stage whose loads are observed is not planned."""
    config = sim.config
    yield from (shipments_arrive(sim), timetable(sim)) if config.air else ()
    yield from (reviews(sim, config.stock),) if config.stock else ()
    yield from (calls(sim),) if config.linehaul and "linehaul" not in observed else ()
    yield from (orders_arrive(sim),) if config.last_mile else ()
    yield from (waves(sim),) if config.last_mile and "last_mile" not in observed else ()
    yield day_ends(sim)


def _observe(sim: Witness, events: list[Event]) -> Process:
    """Within a second, what can happen before its decisions does, and then the rest."""
    for moment, group in groupby(events, key=lambda event: event.time):
        simultaneous = list(group)
        yield sim.clock.alarm(moment, Rank.SHIPMENT)
        sim.simultaneous = simultaneous
        _apply_in_turn(sim, simultaneous)
        yield sim.clock.alarm(moment, Rank.DAY_END, "after")
        while waiting := _apply_in_turn(sim, simultaneous):
            _apply(sim, waiting[0], is_last_try=True)


def _apply_in_turn(sim: Witness, events: list[Event]) -> list[Event]:
    """Apply each event that is the very next thing to happen to its subject, and give those that remain."""
    waiting = [event for event in events if not event.outcome]
    while True:
        for event in waiting:
            if sim.has_seen(event):
                event.outcome = NOTED if event.name in REMARKS else APPLIED
            elif _is_next(sim, event):
                _apply(sim, event, is_last_try=False)
        if len(remaining := [event for event in waiting if not event.outcome]) == len(waiting):
            return remaining
        waiting = remaining


def _is_next(sim: Witness, event: Event) -> bool:
    if event.name in road.FOLLOWS:
        journey = road.journey_of(sim, event)
        loading = (other for other in sim.simultaneous if other.name == "loaded" and not other.outcome)
        is_loaded = not any(other["vehicle"] == event["vehicle"] for other in loading)
        return bool(journey and journey.phase in road.FOLLOWS[event.name] and is_loaded)
    return event.name in HANDLERS and event.name not in AFTER_DECISIONS


def _apply(sim: Witness, event: Event, is_last_try: bool) -> None:
    try:
        event.require(event.name not in DECISIONS, "event", "the scenario's policies take no such decision then.")
        if event.name in HANDLERS:
            HANDLERS[event.name](sim, event)
        event.outcome = APPLIED if event.name in HANDLERS else NOTED
    except InputError as error:
        if is_last_try:
            _refuse(event, error)


def _refuse(event: Event, error: InputError) -> None:
    event.outcome, event.reason = UNMATCHED, " ".join(error.faults)


def _settle(sim: Witness, end: int) -> None:
    """A vehicle that has finished a visit is taken to have driven on. Of all else, no news means not yet."""
    world = sim.world
    for trip in world.trips.values():
        road.stow_if_needed(sim, trip)
        if trip.phase == "restowing" and trip.since + trip.restow_s < end:
            trip.phase, trip.since = "driving", trip.since + trip.restow_s
    unheard = (each for journeys in (world.trips, world.hauls) for each in journeys.values() if each.phase == "driving")
    if names := sorted(each.vehicle for each in unheard if max(each.since, world.now) < end - LONG_SILENCE_S):
        doubt = f"{', '.join(names)}: no event for over 3 hours, so still taken to be on the same drive."
        warnings.warn(f"{doubt} Check that the events are complete.", InputWarning, stacklevel=4)
    for doubt in passed_in_words(world):
        warnings.warn(doubt, InputWarning, stacklevel=4)
    world.now = end


def _warn_of_unmatched(events: list[Event]) -> None:
    reasons = [f"{event.reason} It is left out." for event in events if event.outcome == UNMATCHED]
    if len(reasons) > MOST_WARNINGS:
        reasons[MOST_WARNINGS:] = [f"{events[0].table.name}: {len(reasons) - MOST_WARNINGS:,} more events fit nothing."]
    if len(unknown := [e["event"] for e in events if e.outcome == UNMATCHED and e.name not in KNOWN]) > 1:
        reasons.append(f"{events[0].table.name}: these events are not understood: {unknown_words(unknown)}")
    for reason in reasons:
        warnings.warn(reason, InputWarning, stacklevel=4)
