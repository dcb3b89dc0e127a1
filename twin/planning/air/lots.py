"""Shipments as lots for the consolidation optimiser, with those that no single ULD takes split up."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from twin.domain.calendar import DAY
from twin.domain.demand import Items, Shipment, in_parts
from twin.domain.equipment import UldType
from twin.optimise import consolidation
from twin.planning.air.tariffs import LaterFreight, chargeable_kg, loose_price
from twin.planning.known import Known
from twin.planning.policies import Space
from twin.planning.urgency import MOST_DOUBLINGS, price_of_waiting
from twin.planning.world import OpenShipment
from twin.scenario.schema.air import Flight as Service
from twin.scenario.schema.air import Loose

LOT_SHARE = 1 / 3
"""Lots of this share of a ULD combine well with other cargo."""
LOOSE_LOT = (500.0, 3.0)
"""The kg and m3 of a lot that has no ULD to go in."""


@dataclass
class Lot:
    id: str
    state: OpenShipment
    items: Items
    kg: float
    m3: float
    uld_types: list[str]
    """Those that its pieces fit."""
    roll_price: float
    loose_price: float | None = None
    """Set where loose space is open to it, and cheaper than rolling."""

    @property
    def worth(self) -> float:
        """What it costs if it goes in no ULD."""
        return self.roll_price if self.loose_price is None else self.loose_price


def cargo_for(known: Known, service: Service, forwarder: str) -> list[OpenShipment]:
    """The forwarder's shipments that have no flight yet and that this one could take, oldest first."""
    found = (
        state
        for state in known.world.shipments.values()
        if state.phase in ("booked", "waiting")
        and state.shipment.forwarder == forwarder
        and reaches(service, state.shipment)
    )
    return sorted(found, key=lambda state: (state.shipment.ready, state.shipment.id))


def reaches(service: Service, shipment: Shipment) -> bool:
    return shipment.to in ("", service.to) and (not service.bases or shipment.base in ("", *service.bases))


def lots_of(known: Known, service: Service, cargo: Iterable[OpenShipment], spaces: Sequence[Space]) -> list[Lot]:
    types = {space.uld_type: known.inputs.uld_types[space.uld_type] for space in spaces}
    later_freight, lots = LaterFreight(known, service), []
    for state in cargo:
        parts, whole_kg = list(_split(known, state.shipment.items, types)), known.kg(state.shipment.items)
        for number, (items, fitting) in enumerate(parts, 1):
            kg, m3 = known.kg(items), known.m3(items)
            name = state.shipment.id + (f" (lot {number})" if len(parts) > 1 else "")
            price = later_freight(kg, m3) + _price_of_delay(known, state) * kg / whole_kg
            lots.append(Lot(name, state, items, kg, m3, fitting, price))
    return lots


def offer_loose_space(lots: Iterable[Lot], loose: Loose, capacity_kg: float) -> None:
    """Lots that fit no ULD come first, and then small ones, which are the least worth a ULD of their own."""
    for lot in sorted(lots, key=lambda lot: (bool(lot.uld_types), chargeable_kg(loose, lot.kg, lot.m3), lot.id)):
        price, kg = loose_price(loose, lot.kg, lot.m3), chargeable_kg(loose, lot.kg, lot.m3)
        if price <= lot.roll_price and kg <= capacity_kg:
            lot.loose_price, capacity_kg = price, capacity_kg - kg


def as_shipments(known: Known, lots: Iterable[Lot], spaces: Sequence[Space]) -> tuple[consolidation.Shipment, ...]:
    def shipment(lot: Lot) -> consolidation.Shipment:
        fitting = tuple(space.id for space in spaces if space.uld_type in lot.uld_types)
        # One piece that stands in a ULD may be larger than the share of it that plans fill.
        room_m3 = max((known.inputs.uld_types[name].usable_m3 for name in lot.uld_types), default=lot.m3)
        return consolidation.Shipment(
            id=lot.id,
            weight_kg=lot.kg,
            volume_m3=min(lot.m3, room_m3 * (1 - 1e-6)) if lot.uld_types else lot.m3,
            roll_cost=lot.worth,
            goods=lot.state.shipment.goods,
            only_ulds=None if len(fitting) == len(spaces) else fitting,
        )

    return tuple(map(shipment, lots))


def _price_of_delay(known: Known, state: OpenShipment) -> float:
    """It doubles with each flight missed, so that nothing rolls for ever."""
    price = known.config.costs.roll_per_kg * known.kg(state.shipment.items) * 2.0 ** min(state.rolls, MOST_DOUBLINGS)
    waiting = known.world.orders.get(state.shipment.order)
    return price + (price_of_waiting(known, waiting.order, known.now + 3 * DAY) if waiting else 0.0)


def _split(known: Known, items: Items, types: Mapping[str, UldType]) -> Iterator[tuple[Items, list[str]]]:
    products = known.world.products
    fits = {
        name: [uld for uld, kind in types.items() if products[name].fits(kind.hold, kind.max_net_kg)] for name in items
    }
    fit_all = [uld for uld in types if all(uld in fitting for fitting in fits.values())]
    if any(known.kg(items) <= types[uld].max_net_kg and known.m3(items) <= types[uld].usable_m3 for uld in fit_all):
        yield items, fit_all
        return
    for fitting in sorted(set(map(tuple, fits.values()))):
        alike = {name: items[name] for name in sorted(items) if tuple(fits[name]) == fitting}
        largest = max((types[uld] for uld in fitting), key=lambda kind: kind.usable_m3, default=None)
        limits = (LOT_SHARE * largest.max_net_kg, LOT_SHARE * largest.usable_m3) if largest else LOOSE_LOT
        for lot in in_parts(alike, products, *limits):
            yield lot, list(fitting)
