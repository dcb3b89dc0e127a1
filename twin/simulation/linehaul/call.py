"""The hub calls for stock, at least its backlog and at most up to its levels, and vehicles are sent for it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean

from twin.domain.calendar import DAY, HOUR
from twin.domain.demand import Items, added, pieces_in, without
from twin.domain.places import HUB
from twin.optimise import assignment
from twin.results.records import LINEHAUL
from twin.simulation import fleet
from twin.simulation.clock import Process, Rank
from twin.simulation.decisions import decide
from twin.simulation.docks import work_s
from twin.simulation.fleet import Duty
from twin.simulation.lateness import price_of_waiting
from twin.simulation.ledger import AT_HUB, store
from twin.simulation.linehaul.haul import fetch, has_later_call
from twin.simulation.operation import Operation
from twin.simulation.replenishment import backlog, set_aside
from twin.simulation.world import Haul, Setback

BREAK_EVEN_FILL = 0.6
"""Stock that no order waits for is worth a trip once it fills this share of an average vehicle."""
NO_LIMIT_KG = 1e6


def calls(sim: Operation) -> Process:
    for moment, following in pairwise(sim.calendar.occurrences(sim.linehaul.calls, sim.now)):
        yield sim.clock.alarm(moment, Rank.CALL)
        idle = {duty.name: duty for duty in fleet.idle_duties(sim, LINEHAUL, following)}
        for trip in _call(sim, list(idle.values())):
            items = {product: count for product, count in trip.items.items() if count}
            _send(sim, idle.pop(trip.vehicle), trip.base, items)
        for duty in idle.values():
            if duty.at != duty.vehicle.home and not has_later_call(sim, duty.end):
                _send(sim, duty, "", {})


def _call(sim: Operation, duties: list[Duty]) -> tuple[assignment.Trip, ...]:
    free = {base: without(sim.world.ledger.at(store(base)), set_aside(sim, base)) for base in sim.config.base_names}
    stock = {base: items for base, items in free.items() if items and not sim.is_closed(base)}
    least, most = _wants(sim, added(free.values()))
    sim.emit(LINEHAUL, "stock_called", place=HUB, pieces=pieces_in(most))
    within_reach = added(stock.values())
    most = {
        product: min(count, within_reach[product]) for product, count in sorted(most.items()) if product in within_reach
    }
    vehicles = [vehicle for vehicle in (_vehicle(sim, duty, list(stock), most) for duty in duties) if vehicle.cost]
    trips: tuple[assignment.Trip, ...] = ()
    if vehicles and most:
        bases = tuple(
            assignment.Base(id=base, stock={product: items[product] for product in most if product in items})
            for base, items in stock.items()
        )
        item_types = tuple(_item_types(sim, least, most, vehicles))
        problem = assignment.Problem(item_types=item_types, bases=bases, vehicles=tuple(vehicles))
        plan = decide(sim, LINEHAUL, f"call {sim.calendar.local(sim.now):%y%m%d-%H%M}", problem)
        trips = tuple(trip for trip in plan.trips if plan.found and pieces_in(trip.items))
    _note_shortfalls(sim, least, added(trip.items for trip in trips), within_reach, added(free.values()))
    return trips


def _wants(sim: Operation, at_bases: Items) -> tuple[Items, Items]:
    """The least and the most. With no last mile, the hub is the consignee and wants everything."""
    if not sim.config.last_mile:
        return at_bases, at_bases
    coming = (haul.items for haul in sim.world.hauls.values() if haul.task != "home")
    has, owed = added([sim.world.ledger.at(AT_HUB), *coming]), backlog(sim)
    levels = {product: level.up_to for (place, product), level in sim.inputs.levels.items() if place == HUB}
    return without(owed, has), without(added([owed, levels]), has)


def _vehicle(sim: Operation, duty: Duty, bases: list[str], wanted: Items) -> assignment.Vehicle:
    kind = duty.vehicle.type
    volume_m3 = sim.linehaul.usable_share * kind.hold.volume_m3
    pieces = pieces_in(wanted) * min(1, volume_m3 / sim.m3(wanted)) if wanted else 0
    costs = {base: cost for base in bases if (cost := _trip_cost(sim, duty, base, pieces)) is not None}
    return assignment.Vehicle(
        id=duty.name, capacity_kg=min(kind.payload_kg, NO_LIMIT_KG), volume_m3=volume_m3, cost=costs
    )


def _trip_cost(sim: Operation, duty: Duty, base: str, pieces: float) -> float | None:
    """From where the vehicle stands; None if its shift or its driving limit does not allow the trip."""
    roads, kind, home = sim.roads[LINEHAUL], duty.vehicle.type, duty.vehicle.home
    legs = [roads.leg(sim.place(a), sim.place(b)) for a, b in pairwise((duty.at, base, HUB, home))]
    km, driving_s = (sum(column) for column in zip(*legs, strict=True))
    driving_s *= roads.slowness(duty.start, duty.end)
    docked_s = work_s(sim.sites[base], pieces) + work_s(sim.sites[HUB], pieces)
    rules = sim.config.driving
    busy_s = driving_s + docked_s + (driving_s // rules.break_after * rules.break_time if kind.truck else 0)
    if driving_s > duty.driving_s or duty.start + busy_s > duty.end:
        return None
    return (
        fleet.cost_per_km(sim, kind) * km
        + (kind.cost_per_hour * busy_s + sim.config.costs.labour_per_hour * docked_s) / HOUR
    )


def _item_types(
    sim: Operation, least: Items, most: Items, vehicles: list[assignment.Vehicle]
) -> Iterator[assignment.ItemType]:
    """A piece's profit is what a later trip would spend on it; the backlog is always worth a trip."""
    per_kg = fmean(fmean(each.cost.values()) / each.capacity_kg for each in vehicles)
    per_m3 = fmean(fmean(each.cost.values()) / (each.volume_m3 or math.inf) for each in vehicles)
    shortage_costs = _shortage_costs(sim, least, max(max(each.cost.values()) for each in vehicles))
    for name, count in most.items():
        product = sim.world.products[name]
        yield assignment.ItemType(
            id=name,
            profit=max(per_kg * product.weight_kg, per_m3 * product.volume_m3, 1e-3) / BREAK_EVEN_FILL,
            weight_kg=product.weight_kg,
            volume_m3=product.volume_m3,
            min=min(least.get(name, 0), count),
            max=count,
            shortage_cost=shortage_costs[name],
        )


def _shortage_costs(sim: Operation, least: Items, trip_cost: float) -> dict[str, float]:
    """Per piece: a share of a trip of its own and of the lateness of the most pressing order that waits for it."""
    costs: dict[str, float] = defaultdict(lambda: trip_cost / max(1, pieces_in(least)))
    for state in sim.world.orders.values():
        short = {product: min(count, least[product]) for product, count in state.waiting.items() if product in least}
        for product in short:
            stake = trip_cost + price_of_waiting(sim, state.order, sim.now + 2 * DAY)
            costs[product] = max(costs[product], stake / pieces_in(short))
    return costs


def _note_shortfalls(sim: Operation, least: Items, fetched: Items, within_reach: Items, at_bases: Items) -> None:
    for product in without(least, fetched):
        if fetched.get(product, 0) < within_reach.get(product, 0):
            sim.world.shortfalls[product] = sim.now, Setback(LINEHAUL, "no_vehicle")
        elif within_reach.get(product, 0) < at_bases.get(product, 0):
            sim.world.shortfalls[product] = sim.now, Setback(LINEHAUL, "base_closed")


def _send(sim: Operation, duty: Duty, base: str, items: Items) -> None:
    """With no base, the vehicle goes home."""
    fields = fleet.engage(sim, duty)
    haul = Haul(
        **fields, phase="ready", not_before=duty.start, task="fetch" if base else "home", base=base, items=items
    )
    sim.world.hauls[haul.id] = haul
    fleet.report(sim, haul, "trip_planned", pieces=pieces_in(items), kg=sim.kg(items))
    sim.begin(fetch(sim, haul))
