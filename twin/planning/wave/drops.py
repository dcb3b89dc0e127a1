"""Which orders a wave can serve, from which depots, and what each is worth."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from twin.domain.calendar import HOUR
from twin.domain.demand import Items, Order, added, pieces_in, without
from twin.domain.places import HUB
from twin.planning.depots import depots_for, is_portable
from twin.planning.duties import Duty, cost_per_km
from twin.planning.known import Known
from twin.planning.ledger import store
from twin.planning.urgency import Shortages, price_of_waiting
from twin.planning.world import OpenOrder, Setback
from twin.results.records import LAST_MILE
from twin.scenario.inputs.fleet import FleetVehicle

LEAST_TIME_TO_DELIVER_S = 3 * HOUR
"""An order due sooner than this after the next wave cannot count on that wave."""
PRESSING_FACTOR = 3
"""A pressing drop outweighs this many of the dearest drops that could wait."""
HeldUp = list[tuple[OpenOrder, Setback]]


@dataclass(frozen=True, eq=False)
class Drop:
    """Pieces of one order for one vehicle, to hand over or to pick up."""

    state: OpenOrder
    items: Items
    kg: float
    m3: float
    pressing: bool
    """Whether it will be late if it waits for the next wave."""
    depots: tuple[str, ...]
    """Those that have its goods."""
    portable: bool = False
    """Whether its goods are booked at the hub, but enter at whichever depot the plan takes them from."""
    pin: str = ""
    worth: float = 0.0
    """What it costs not to serve it on this wave."""
    divisible: bool = False
    """Whether it is too large for any vehicle, so that each may take a part."""

    @property
    def order(self) -> Order:
        return self.state.order

    def part(self, known: Known, items: Items) -> Drop:
        worth = self.worth * (0.5 + 0.5 * pieces_in(items) / pieces_in(self.items))
        return replace(self, items=items, kg=known.kg(items), m3=known.m3(items), worth=worth)

    def goes_with(self, known: Known, vehicle: FleetVehicle) -> bool:
        return (
            self.pin in ("", vehicle.name)
            and vehicle.home in self.depots
            and vehicle.may_serve(self.order)
            and all(known.fits(product, vehicle) for product in self.items)
        )


def ready_drops(known: Known, duties: Sequence[Duty], next_wave: int) -> tuple[list[Drop], HeldUp]:
    """Share out the depots' stock by priority and due time. An order waits to be complete until it is pressing."""
    start, end = min((d.start for d in duties), default=known.now), max((d.end for d in duties), default=next_wave)
    ready, held_up = [], HeldUp()
    for state in sorted(known.world.orders.values(), key=lambda each: _urgency(each.order)):
        if not state.waiting or state.given_up or state.retry_from > start or state.order.earliest >= end:
            continue
        if state.order.hours.between(known.calendar, max(start, state.order.earliest), end):
            ready.append(state)
        else:
            held_up.append((state, state.setback or Setback(LAST_MILE, "customer_closed")))
    shelves, drops = Shelves(known, added(state.waiting for state in ready)), []
    for state in ready:
        drop, missing = shelves.take(state, state.order.due < next_wave + LEAST_TIME_TO_DELIVER_S)
        drops += [drop] if drop else []
        held_up += [(state, shelves.shortages.cause(state.order, missing))] if missing else []
    going = {"", *(drop.order.id for drop in drops)}
    return [drop for drop in drops if awaited_by(known, drop.order) in going], held_up


class Shelves:
    """The depots' stock, as it is shared out. A depot that has enough for every order needs no sharing."""

    def __init__(self, known: Known, wanted: Items) -> None:
        self.known, self.shortages = known, Shortages(known)
        self.free = {depot: dict(known.world.ledger.at(store(depot))) for depot in known.config.depot_names}
        self.scarce = {depot: without(wanted, stock).keys() for depot, stock in self.free.items()}

    def take(self, state: OpenOrder, pressing: bool) -> tuple[Drop | None, Items]:
        """What can go now, and what is missing."""
        known, order, items, missing = self.known, state.order, state.waiting, Items()
        depots, portable = depots_for(known, order), is_portable(known, state)
        if not order.pickup:
            source = HUB if portable else min(depots, key=lambda at: pieces_in(without(state.waiting, self.free[at])))
            missing = without(items, free := self.free[source])
            items = without(items, missing)
            if not items or (missing and (not pressing or known.last_mile.whole_orders)):
                return None, missing
            free.update({product: free[product] - count for product, count in items.items()})
            depots = tuple(at for at in depots if portable or at == source or self.scarce[at].isdisjoint(items))
        pin = known.pins.get(order.id, "")
        return Drop(state, items, known.kg(items), known.m3(items), pressing, depots, portable, pin), missing


def priced(known: Known, duties: Sequence[Duty], drops: Sequence[Drop]) -> Iterator[Drop]:
    """Any drop is worth more than a trip of its own, so prices only say which go first where not all can."""
    per_km = max(cost_per_km(known, duty.vehicle.type) for duty in duties)
    per_s = max(duty.vehicle.type.cost_per_hour for duty in duties) / HOUR
    service, roads = known.last_mile.service, known.roads[LAST_MILE]
    fixed = 1 + known.config.costs.labour_per_hour * known.last_mile.hub.dock_time / HOUR + per_s * service.stop_time

    def own_trip(drop: Drop) -> float:
        km, seconds = roads.leg(known.place(drop.depots[0]), drop.order.customer)
        driving = 2 * (per_km * km + per_s * seconds) if math.isfinite(km + seconds) else 0.0
        return 2 * (fixed + driving + per_s * service.piece_time * pieces_in(drop.items))

    own_trips = [own_trip(drop) for drop in drops]
    dearest = max(own_trips, default=0.0)
    for drop, cost in zip(drops, own_trips, strict=True):
        urgency = PRESSING_FACTOR * dearest + price_of_waiting(known, drop.order, drop.order.due)
        yield replace(drop, worth=cost * drop.order.priority + urgency * drop.pressing)


def awaited_by(known: Known, order: Order) -> str:
    """For a pickup that comes of a delivery: that delivery, until some of it has been made. They share a visit."""
    delivery = known.world.orders.get(order.with_order)
    return order.with_order if delivery and not delivery.delivered else ""


def _urgency(order: Order) -> tuple[int, int, int, str]:
    return -order.priority, order.due, order.placed, order.id
