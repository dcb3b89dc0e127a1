"""A depot's call for stock: at least its backlog and at most up to its levels, and who fetches what."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

from twin.domain.calendar import DAY
from twin.domain.demand import Items, added, pieces_in, without
from twin.domain.places import HUB
from twin.optimise import assignment
from twin.planning.clock import Call, TripClock
from twin.planning.deciding import Decide
from twin.planning.duties import Duty, broken_limits
from twin.planning.known import Known
from twin.planning.ledger import store
from twin.planning.stock import backlog, set_aside
from twin.planning.times import Round
from twin.planning.urgency import price_of_waiting
from twin.planning.world import Haul, Setback
from twin.results.records import LINEHAUL

BREAK_EVEN_FILL = 0.6
"""Stock that no order waits for is worth a trip once it fills this share of an average vehicle."""
NO_LIMIT_KG = 1e6


def heading(known: Known, haul: Haul) -> str:
    return {"fetch": haul.base, "bring": haul.to, "home": known.inputs.vehicles[haul.vehicle].home}[haul.task]


def has_later_call(known: Known, shift_end: int) -> bool:
    return next(known.calendar.occurrences(known.linehaul.calls, known.now + 1)) < shift_end


class Fetching(NamedTuple):
    trips: tuple[assignment.Trip, ...]
    shortfalls: dict[str, Setback]
    """By product, why the backlog is not all fetched."""


def plan_call(known: Known, depot: str, duties: list[Duty], decide: Decide) -> Fetching:
    free = _free_stock(known)
    stock = {base: items for base, items in free.items() if items and not known.is_closed(base)}
    least, most = wants(known, depot)
    within_reach = added(stock.values())
    most = {
        product: min(count, within_reach[product]) for product, count in sorted(most.items()) if product in within_reach
    }
    vehicles = [
        vehicle for vehicle in (_vehicle(known, duty, depot, list(stock), most) for duty in duties) if vehicle.cost
    ]
    trips: tuple[assignment.Trip, ...] = ()
    if vehicles and most:
        bases = tuple(
            assignment.Base(id=base, stock={product: items[product] for product in most if product in items})
            for base, items in stock.items()
        )
        item_types = tuple(_item_types(known, least, most, vehicles))
        problem = assignment.Problem(item_types=item_types, bases=bases, vehicles=tuple(vehicles))
        plan = decide(f"call {known.calendar.local(known.now):%y%m%d-%H%M}" + f" {depot}" * (depot != HUB), problem)
        trips = tuple(trip for trip in plan.trips if plan.found and pieces_in(trip.items))
    return Fetching(
        trips, dict(_shortfalls(least, added(trip.items for trip in trips), within_reach, added(free.values())))
    )


def _free_stock(known: Known) -> dict[str, Items]:
    return {
        base: without(known.world.ledger.at(store(base)), set_aside(known, base)) for base in known.config.base_names
    }


def wants(known: Known, depot: str) -> tuple[Items, Items]:
    """The least and the most. With no last mile, the hub is the consignee and wants everything."""
    if not known.config.last_mile:
        at_bases = added(_free_stock(known).values())
        return at_bases, at_bases
    coming = (haul.items for haul in known.world.hauls.values() if haul.task != "home" and haul.to == depot)
    has, owed = added([known.world.ledger.at(store(depot)), *coming]), backlog(known, depot)
    levels = {product: level.up_to for (place, product), level in known.inputs.levels.items() if place == depot}
    return without(owed, has), without(added([owed, levels]), has)


def _vehicle(known: Known, duty: Duty, depot: str, bases: list[str], wanted: Items) -> assignment.Vehicle:
    kind = duty.vehicle.type
    volume_m3 = known.linehaul.usable_share * kind.hold.volume_m3
    pieces = pieces_in(wanted) * min(1, volume_m3 / known.m3(wanted)) if wanted else 0
    costs = {base: cost for base in bases if (cost := _trip_cost(known, duty, base, depot, pieces)) is not None}
    return assignment.Vehicle(
        id=duty.name, capacity_kg=min(kind.payload_kg, NO_LIMIT_KG), volume_m3=volume_m3, cost=costs
    )


def _trip_cost(known: Known, duty: Duty, base: str, depot: str, pieces: float) -> float | None:
    """From where the vehicle stands; None if its shift or its driving limit does not allow the trip."""
    clock, driver = TripClock(known, Round("", duty.vehicle, 0)), replace(duty.driver)
    clock.count_departure(driver, duty.start)
    calls = [
        Call(known.place(site), None, further_s=clock.dock_s(site, pieces, site == base)) for site in (base, depot)
    ]
    half_kg = (duty.vehicle.type.hold.payload_kg or 0) / 2
    table = clock.timetable(driver, known.place(duty.at), duty.start, half_kg, calls, known.place(duty.vehicle.home))
    if any(broken_limits(known, duty, table)):
        return None
    return clock.cost(table, table.back, sum(call.further_s for call in calls))


def _item_types(
    known: Known, least: Items, most: Items, vehicles: list[assignment.Vehicle]
) -> Iterator[assignment.ItemType]:
    """A piece's profit is what a later trip would spend on it; the backlog is always worth a trip."""
    per_kg = fmean(fmean(each.cost.values()) / each.capacity_kg for each in vehicles)
    per_m3 = fmean(fmean(each.cost.values()) / (each.volume_m3 or math.inf) for each in vehicles)
    shortage_costs = _shortage_costs(known, least, max(max(each.cost.values()) for each in vehicles))
    for name, count in most.items():
        product = known.world.products[name]
        yield assignment.ItemType(
            id=name,
            profit=max(per_kg * product.weight_kg, per_m3 * product.volume_m3, 1e-3) / BREAK_EVEN_FILL,
            weight_kg=product.weight_kg,
            volume_m3=product.volume_m3,
            min=min(least.get(name, 0), count),
            max=count,
            shortage_cost=shortage_costs[name],
        )


def _shortage_costs(known: Known, least: Items, trip_cost: float) -> dict[str, float]:
    """Per piece: a share of a trip of its own and of the lateness of the most pressing order that waits for it."""
    costs: dict[str, float] = defaultdict(lambda: trip_cost / max(1, pieces_in(least)))
    for state in (each for each in known.world.orders.values() if not each.order.pickup):
        short = {product: min(count, least[product]) for product, count in state.waiting.items() if product in least}
        for product in short:
            stake = trip_cost + price_of_waiting(known, state.order, known.now + 2 * DAY)
            costs[product] = max(costs[product], stake / pieces_in(short))
    return costs


def _shortfalls(least: Items, fetched: Items, within_reach: Items, at_bases: Items) -> Iterator[tuple[str, Setback]]:
    for product in without(least, fetched):
        if fetched.get(product, 0) < within_reach.get(product, 0):
            yield product, Setback(LINEHAUL, "no_vehicle")
        elif within_reach.get(product, 0) < at_bases.get(product, 0):
            yield product, Setback(LINEHAUL, "base_closed")
