"""Which depots can serve an order, and where its goods enter."""

from __future__ import annotations

from dataclasses import replace

from twin.domain.demand import BY_AIR, Order, added, empties_id
from twin.domain.places import HUB, great_circle_km
from twin.planning.known import Known
from twin.planning.ledger import store
from twin.planning.world import OpenOrder
from twin.results.records import LAST_MILE


def depots_for(known: Known, order: Order) -> tuple[str, ...]:
    """The nearest first. Depots with no vehicle that may serve it count only if none has one."""
    names = known.config.depot_names
    if order.depot or len(names) == 1:
        return (order.depot or HUB,)
    pin = known.pins.get(order.id)
    homes = {each.home for each in known.delivery_vehicles if each.may_serve(order) and pin in (None, each.name)}
    roads, able = known.roads[LAST_MILE], [name for name in names if name in homes] or names
    return tuple(sorted(able, key=lambda name: roads.leg(known.place(name), order.customer)))


def supplying_depot(known: Known, order: Order) -> str:
    """The one that sends for its goods: the nearest that keeps those of them that are kept in stock."""
    depots, kept = depots_for(known, order), known.held & order.items.keys()
    return next((at for at in depots if all((at, product) in known.inputs.levels for product in kept)), depots[0])


def enters_at_a_depot(known: Known, order: Order) -> bool:
    """Whether the pieces that no stock holds need neither a flight nor a linehaul trip."""
    if order.origin:
        return order.origin != BY_AIR and order.origin not in known.config.base_names
    return not (known.config.air or known.config.linehaul)


def entry_of(known: Known, order: Order) -> str | None:
    """The site at which the pieces that no stock holds enter; None if they come by air."""
    if enters_at_a_depot(known, order):
        return order.depot or order.origin or HUB
    if order.origin == BY_AIR or (not order.origin and known.config.air):
        return None
    return order.origin or nearest_base(known, order, by_air=False)


def nearest_base(known: Known, order: Order, by_air: bool) -> str:
    """Empty if there is none."""
    bases = known.config.base_names
    if by_air:
        bases = [base for base in bases if any(base in (flight.bases or bases) for flight in known.air.flights)]
    _, lat, lon = known.place(HUB) if order.customer.lat is None else order.customer
    return min(bases, key=lambda base: great_circle_km(lat, lon, *known.place(base)[1:]), default="")


def empties_of(known: Known, order: Order) -> Order | None:
    """The pickup that comes of a delivery."""
    returns = known.last_mile.empties
    items = added({returns[product]: count} for product, count in order.items.items() if product in returns)
    if order.pickup or not items:
        return None
    return replace(order, id=empties_id(order.id), items=items, pickup=True, with_order=order.id, origin="")


def is_portable(known: Known, state: OpenOrder) -> bool:
    """Goods that have come back from a customer are where the vehicle brought them."""
    order = state.order
    is_free = order.origin in ("", HUB) and not (order.depot or order.pickup or state.failed_attempts)
    if not (is_free and enters_at_a_depot(known, order) and known.held.isdisjoint(order.items)):
        return False
    at_hub = known.world.ledger.at(store(HUB))
    return all(at_hub.get(product, 0) >= count for product, count in state.waiting.items())
