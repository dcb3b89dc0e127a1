"""Observed vehicles. An event implies those that must have come before it, so a feed may be as sparse as it likes."""

from __future__ import annotations

from dataclasses import replace

from twin.domain.demand import added, pieces_in
from twin.domain.hours import met
from twin.domain.places import HUB, Place
from twin.live.observed.passing import going_to
from twin.live.observed.table import Event
from twin.live.observed.witness import Witness, at_once
from twin.live.state.stowage import plan_moves, plan_stowage
from twin.planning.call import heading
from twin.planning.clock import TripClock
from twin.planning.duties import round_of, standing
from twin.planning.pace import is_pause
from twin.planning.resequencing import best_order
from twin.planning.times import Seen
from twin.planning.world import AT_DOCKS, Haul, Stop, Trip
from twin.results.records import LAST_MILE
from twin.simulation import fleet
from twin.simulation.decisions import decider
from twin.simulation.driving import drive, set_off
from twin.simulation.last_mile import visit
from twin.simulation.last_mile.trip import end_trip, heading_for
from twin.simulation.linehaul.haul import end_haul, leave_dock

FOLLOWS = {
    "work_started": ("queued", "docked"),
    "work_ended": ("working",),
    "arrived": ("driving",),
    "service_started": ("waiting",),
    "window_missed": ("waiting",),
    "delivered": ("serving",),
    "picked_up": ("serving",),
    "delivery_failed": ("serving",),
    "turned_back": ("restowing",),
    "departed": ("ready", "restowing"),
}
"""The phases that each event follows directly, which orders the events of one second."""


def journey_of(sim: Witness, event: Event) -> Haul | Trip | None:
    """The one that the event names by its vehicle, or else by its id or by an order aboard."""
    journeys: list[Haul | Trip] = [*sim.world.trips.values(), *sim.world.hauls.values()]
    if event["vehicle"]:
        return next(
            (journey for journey in journeys if journey.vehicle == event["vehicle"] and journey.phase != "planned"),
            None,
        )
    return next((each for each in journeys if each.id == event["subject"] or _stop_of(each, event["order"])), None)


def work_started(sim: Witness, event: Event) -> None:
    journey = _at_docks(sim, event)
    event.require(journey.phase != "working", None, f"work on {journey.vehicle} has started already.")
    fleet.enter(sim, journey, "working")


def work_ended(sim: Witness, event: Event) -> None:
    _go_on(sim, _at_docks(sim, event))


def departed(sim: Witness, event: Event) -> None:
    journey = _under_way(sim, event)
    if journey.phase == "driving":
        there = isinstance(journey, Haul) and event["place"] == heading(sim, journey) != journey.at.name
        event.require(there, None, f"{journey.vehicle} is driving already, and has not arrived anywhere since.")
        _go_on(sim, journey)
    unknown = f'nothing says how the visit to "{journey.at.name}" ended. Add delivered or delivery_failed before it.'
    event.require(journey.phase not in ("waiting", "serving"), None, unknown)
    while _goes_on(sim, journey) and journey.phase != "driving":
        _go_on(sim, journey)


def arrived(sim: Witness, event: Event) -> None:
    journey, place = _under_way(sim, event), (event["place"] or "").lower()
    if isinstance(journey, Haul):
        ahead = [journey.base, journey.to] if journey.task == "fetch" else [heading(sim, journey)]
        event.require(place in ("", *map(str.lower, ahead)), "place", f"{journey.vehicle} is bound for {ahead[0]}.")
        while journey.phase != "driving" or place not in ("", heading(sim, journey).lower()):
            event.require(_goes_on(sim, journey) and journey.task != "home", None, "it has arrived already.")
            _go_on(sim, journey)
        _go_on(sim, journey)
    elif place in (HUB, sim.inputs.vehicles[journey.vehicle].home.lower()) or not (
        journey.stops or place or event["order"]
    ):
        _return(sim, journey, event)
    else:
        _reach(sim, journey, event)


def service_started(sim: Witness, event: Event) -> None:
    _reach(sim, trip := _trip(sim, event), event)
    event.require(trip.phase == "waiting", None, "the visit has started already.")
    fleet.enter(sim, trip, "serving")


def visit_ended(sim: Witness, event: Event) -> None:
    """Orders of that stop that no event of this second names are left as a stop of their own."""
    origin = (trip := _trip(sim, event)).at
    _reach(sim, trip, event)
    _note_gap(sim, trip, origin if origin != trip.at else None)
    stop, named = trip.stops[0], {each["order"] for each in sim.alike(event, "vehicle")}
    named |= {name for name in stop.pickups if sim.world.orders[name].order.with_order in named}
    if event["order"] and stop.orders.keys() - named:
        trip.stops[:1] = [_with_only(stop, named), _with_only(stop, stop.orders.keys() - named)]
        plan_moves(sim, trip)
    if event.name == "window_missed":
        visit.keep_aboard(sim, trip, trip.setback or "missed_window", attempted=False)
    elif event.name == "delivery_failed":
        visit.keep_aboard(sim, trip, "failed_delivery", attempted=True)
    else:
        trip.since = (
            min(sim.now, max(trip.since, (met(stop.windows, trip.since) or (0,))[0]))
            if trip.phase == "waiting"
            else trip.since
        )
        visit.hand_over(sim, trip)


def _note_gap(sim: Witness, trip: Trip, origin: Place | None) -> None:
    """What this scan says of the trip's pace. A pause, or a wait for a window, says nothing of it."""
    since, trip.last_scan, stop = trip.last_scan, sim.now, trip.stops[0]
    if not (since and origin) or any(since < opens <= sim.now for opens, _ in stop.windows):
        return
    clock = TripClock(sim, round_of(sim, trip)._replace(seen=Seen()))
    usual_s = clock.drive(replace(standing(sim, trip.vehicle)), origin, stop.place, since).driving_s
    usual_s += clock.service_s(stop.place, since, pieces_in(added(stop.orders.values())))
    if not is_pause(sim.now - since, usual_s, max(sim.last_mile.service.spread, sim.last_mile.roads.spread)):
        trip.seen_gaps, trip.seen_s, trip.usual_s = (
            trip.seen_gaps + 1,
            trip.seen_s + sim.now - since,
            trip.usual_s + usual_s,
        )


def _with_only(stop: Stop, orders: set[str | None] | set[str]) -> Stop:
    drops, pickups = ({name: each[name] for name in each if name in orders} for each in (stop.drops, stop.pickups))
    return replace(stop, drops=drops, pickups=pickups)


def turned_back(sim: Witness, event: Event) -> None:
    trip = _trip(sim, event)
    event.require(trip.stops and trip.left, None, f"{trip.vehicle} has no stop ahead of it on the road.")
    _give_up_stops(sim, trip)


def trip_ended(sim: Witness, event: Event) -> None:
    """What was not seen to be delivered comes back."""
    journey = _under_way(sim, event)
    event.require(journey.left, None, f"{journey.vehicle} has not been seen to leave. Add departed before it.")
    if isinstance(journey, Trip) and journey.stops:
        _give_up_stops(sim, journey)
    while _goes_on(sim, journey):
        _go_on(sim, journey)


def held_up(sim: Witness, event: Event) -> None:
    journey, broken = _under_way(sim, event), event.name == "breakdown"
    event.require(broken or event["delay_s"], "delay_s", "this is empty. Say for how long, such as 40 min.")
    delay_s = int(event["delay_s"] or sim.road_settings(sim.inputs.vehicles[journey.vehicle].stage).repair_time)
    journey.delay_s, journey.setback = journey.delay_s + delay_s, "breakdown" if broken else "vehicle_delayed"
    if broken:
        sim.breakdowns[journey.id] = sim.now, delay_s


def repaired(sim: Witness, event: Event) -> None:
    journey = _under_way(sim, event)
    since, expected_s = sim.breakdowns.pop(journey.id, (sim.now, 0))
    journey.delay_s = max(0, journey.delay_s - expected_s) + sim.now - since


def stow_if_needed(sim: Witness, trip: Trip) -> None:
    if trip.id in sim.unstowed:
        sim.unstowed.remove(trip.id)
        if trip.id in sim.unordered:
            trip.stops = best_order(sim, trip, decider(sim, LAST_MILE))
        plan_stowage(sim, trip)


def _under_way(sim: Witness, event: Event) -> Haul | Trip:
    if journey := journey_of(sim, event):
        return journey
    if event["vehicle"] or not event["order"]:
        vehicle = event.one_of("vehicle", sim.inputs.vehicles, "vehicle")
        raise event.fault("vehicle", f"{vehicle} has no trip then. Say what it carries, in rows with the event loaded.")
    order = event.one_of("order", sim.world.orders, "open order")
    raise event.fault("order", f'"{order}" is not on its way then. Add a row with the event loaded.')


def _trip(sim: Witness, event: Event) -> Trip:
    if not isinstance(journey := _under_way(sim, event), Trip):
        raise event.fault("vehicle", f"{journey.vehicle} is a linehaul vehicle, and serves no customers.")
    return journey


def _at_docks(sim: Witness, event: Event) -> Haul | Trip:
    journey = _under_way(sim, event)
    bound_there = journey.task != "home" if isinstance(journey, Haul) else journey.returning and not journey.stops
    event.require(journey.phase in AT_DOCKS or bound_there, None, f"{journey.vehicle} has nothing to do at a dock.")
    while journey.phase not in AT_DOCKS:
        _go_on(sim, journey)
    return journey


def _stop_of(journey: Haul | Trip, order: str | None) -> Stop | None:
    return next((stop for stop in journey.stops if order in stop.orders), None) if isinstance(journey, Trip) else None


def _reach(sim: Witness, trip: Trip, event: Event) -> None:
    """Bring the trip to the stop that the event names, whether or not that was the next."""
    column = "order" if event["order"] else "place"
    stops = (stop for stop in trip.stops if event["place"] in (None, stop.place.name))
    stop = _stop_of(trip, event["order"]) if event["order"] else next(stops, None)
    if not stop:
        raise event.fault(column, f'{trip.vehicle} has no stop left for "{event[column] or "anyone"}".')
    is_there = stop is trip.stops[0] and trip.phase in ("waiting", "serving")
    event.require(not (is_there and event.name == "arrived"), None, f"{trip.vehicle} has arrived there already.")
    stow_if_needed(sim, trip)
    is_in_turn, trip.stops = stop is trip.stops[0], trip.stops if is_there else going_to(stop, trip.stops)
    if not is_in_turn:
        plan_moves(sim, trip)
        trip.phase = "driving" if trip.phase in ("waiting", "serving") else trip.phase
    while trip.phase not in ("waiting", "serving"):
        _go_on(sim, trip)


def _return(sim: Witness, trip: Trip, event: Event) -> None:
    event.require(trip.phase not in (*AT_DOCKS, "ready"), None, f"{trip.vehicle} is at the hub already.")
    if trip.stops:
        _give_up_stops(sim, trip)
    while _goes_on(sim, trip) and trip.phase not in AT_DOCKS:
        _go_on(sim, trip)


def _give_up_stops(sim: Witness, trip: Trip) -> None:
    visit.turn_back(sim, trip)
    if trip.phase in ("waiting", "serving"):
        set_off(sim, trip)


def _goes_on(sim: Witness, journey: Haul | Trip) -> bool:
    return journey.id in sim.world.trips or journey.id in sim.world.hauls


def _go_on(sim: Witness, journey: Haul | Trip) -> None:
    """End the present phase, which is not a visit."""
    if journey.phase == "driving":
        _arrive(sim, journey)
    elif journey.phase not in AT_DOCKS:
        if isinstance(journey, Trip):
            stow_if_needed(sim, journey)
        set_off(sim, journey)
    elif isinstance(journey, Haul):
        leave_dock(sim, journey)
    elif journey.left is None:
        fleet.enter(sim, journey, "ready")
    else:
        end_trip(sim, journey)


def _arrive(sim: Witness, journey: Haul | Trip) -> None:
    """The drive is counted as one that was drawn to last until now, but never as longer than it took."""
    driver, setback = standing(sim, journey.vehicle), journey.setback
    most = [so_far + sim.now - journey.since for so_far in (driver.driven_s, driver.driven_since_break_s)]
    if isinstance(journey, Haul):
        at_once(
            drive(sim, journey, sim.place(heading(sim, journey)), sim.kg(journey.items) * (journey.task == "bring"))
        )
    else:
        at_once(drive(sim, journey, heading_for(sim, journey), sim.kg(journey.aboard)))
    driver.driven_s, driver.driven_since_break_s = map(min, most, (driver.driven_s, driver.driven_since_break_s))
    journey.setback = setback
    if isinstance(journey, Haul) and journey.task == "home":
        end_haul(sim, journey)
    elif isinstance(journey, Trip) and not (journey.stops or journey.returning):
        end_trip(sim, journey)
    else:
        fleet.enter(sim, journey, "waiting" if isinstance(journey, Trip) and journey.stops else "queued")
