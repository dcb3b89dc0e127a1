"""The road leg from the airport to the base or hub that takes a shipment in."""

from __future__ import annotations

from typing import NamedTuple

from twin.domain.calendar import HOUR
from twin.domain.demand import Shipment
from twin.domain.places import great_circle_km
from twin.planning.known import Known
from twin.planning.ledger import DELIVERED
from twin.planning.stock import destinations


class Leg(NamedTuple):
    seconds: int = 0
    cost: float = 0.0


def onward_leg(known: Known, shipment: Shipment) -> Leg:
    """Cargo that is handed to its consignee has none."""
    onward, airport = known.air.onward, known.air.destination
    for holder, items in destinations(known, shipment).items() if onward else ():
        if onward and airport and holder != DELIVERED:
            km = onward.detour * float(great_circle_km(airport.lat, airport.lon, *known.place(holder.name)[1:]))
            return Leg(round(HOUR * km / onward.speed_kmh), onward.cost_per_tonne_km * km * known.kg(items) / 1000)
    return Leg()
