"""One delivery day's plan, wave after wave at mean times, with no simulation."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import pairwise, takewhile

from twin.domain.calendar import DAY
from twin.domain.demand import Order, added
from twin.planning.deciding import Decider
from twin.planning.depots import empties_of, entry_of
from twin.planning.known import Known
from twin.planning.ledger import CUSTOMER, DELIVERED, Holder, store
from twin.planning.stops import rest_of
from twin.planning.wave.plan import plan_wave, take_drops, trip_of, what_is_ready
from twin.planning.wave.timing import Timed
from twin.planning.world import OpenOrder, Standing
from twin.scenario.schema.types import weekday_numbers

MOST_DAYS_AHEAD = 366


@dataclass
class DayPlan:
    day: date
    trips: list[Timed] = field(default_factory=list)
    causes: dict[str, str] = field(default_factory=dict)
    """By order, why its waiting pieces stay behind."""


def waves_on(known: Known, day: date) -> list[tuple[int, int]]:
    """Those that are still to come, each with the time of the next."""
    calendar, weekdays = known.calendar, weekday_numbers(known.last_mile.weekdays)
    moments = calendar.occurrences(known.last_mile.waves, max(known.now, calendar.at(day)), weekdays)
    return list(takewhile(lambda wave: wave[0] < calendar.at(day, DAY), pairwise(moments)))


def next_delivery_day(known: Known, coming: Sequence[Order]) -> date:
    """The first on which a wave has an order to plan; or else the first with a wave."""
    if given := [trip.wave for trip in known.inputs.given_trips if trip.wave >= known.now]:
        return known.calendar.day_of(min(given))
    calendar, open_ones = known.calendar, [each for each in known.world.orders.values() if each.waiting]
    starts = [(order.placed, order.earliest) for order in coming]
    starts += [(each.retry_from, each.order.earliest) for each in open_ones if not each.given_up]
    moments = calendar.occurrences(known.last_mile.waves, known.now, weekday_numbers(known.last_mile.weekdays))
    first = wave = next(moments)
    while starts and wave < first + MOST_DAYS_AHEAD * DAY:
        evening = calendar.at(calendar.day_of(wave), DAY)
        if any(placed <= wave and earliest < evening for placed, earliest in starts):
            return calendar.day_of(wave)
        wave = next(moments)
    return calendar.day_of(first)


def admit(known: Known, order: Order) -> None:
    """Open an order. Its own goods are there only if they enter at a depot."""
    known.world.orders[order.id] = OpenOrder(order, dict(order.items))
    if order.pickup:
        known.world.ledger.move(order.items, None, CUSTOMER)
    elif entry := entry_of(known, order):
        own = {product: count for product, count in order.items.items() if product not in known.held}
        known.world.ledger.move(own, None, store(entry))
    if (empties := empties_of(known, order)) and empties.id not in known.world.orders:
        admit(known, empties)


def plan_day(known: Known, day: date, decide: Decider) -> DayPlan:
    """It uses up the world that it is given. An order is known to the waves after it was placed."""
    world, plan, later = known.world, DayPlan(day), dict(known.world.orders)
    ends = dict(_under_way(known))
    for world.now, following in waves_on(known, day):
        _release(known, ends)
        world.orders = {name: state for name, state in later.items() if state.order.placed <= world.now}
        ready = what_is_ready(known, following)
        wave = plan_wave(known, ready, decide)
        plan.causes |= {state.order.id: setback.cause for state, setback in ready.held_up}
        plan.causes |= {drop.order.id: cause for drop, cause in wave.left}
        for timed in wave.trips:
            world.trips[timed.id] = trip_of(known, timed, is_next=False)
            ends[timed.id] = replace(timed.table.driver, free_since=timed.ended)
            for drop, source in take_drops(timed):
                world.ledger.move(drop.items, source, DELIVERED)
                drop.state.delivered += sum(drop.items.values())
        plan.trips += wave.trips
    world.orders, evening = later, known.calendar.at(day, DAY)
    due_today = {name: "not_yet" for name, state in later.items() if state.order.due < evening and not state.given_up}
    plan.causes = {name: cause for name, cause in (due_today | plan.causes).items() if later[name].waiting}
    return plan


def _under_way(known: Known) -> Iterator[tuple[str, Standing]]:
    """How each trip's driver will stand at its end. What it brings back is free for a wave after that."""
    free: dict[str, int] = {}
    for trip in sorted(known.world.trips.values(), key=lambda trip: (trip.phase == "planned", trip.planned, trip.turn)):
        table = rest_of(known, trip, free.get(trip.vehicle, known.now))
        free[trip.vehicle] = max(known.now, table.back)
        yield trip.id, replace(table.driver, free_since=free[trip.vehicle])


def _release(known: Known, ends: dict[str, Standing]) -> None:
    world = known.world
    for name, driver in sorted(ends.items(), key=lambda each: each[1].free_since):
        if driver.free_since <= world.now:
            trip = world.trips.pop(name)
            world.vehicles[trip.vehicle] = ends.pop(name)
            for order, items in trip.returning.items():
                if not (state := world.orders.get(order)) or state.order.pickup:
                    continue
                world.ledger.move(items, Holder("trip", name), store(known.inputs.vehicles[trip.vehicle].home))
                state.waiting = added([state.waiting, items])
