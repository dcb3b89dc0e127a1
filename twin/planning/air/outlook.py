"""What a forwarder knows of the cargo for a flight: its bookings, and those of past days."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from twin.domain.calendar import DAY
from twin.optimise import consolidation
from twin.planning.air.lots import LOT_SHARE, as_shipments, cargo_for, lots_of, offer_loose_space, reaches
from twin.planning.air.tariffs import USUAL_ULD_USE, LaterFreight, held_spaces, service_of
from twin.planning.known import Known
from twin.planning.policies import Release, Space
from twin.planning.world import BookingSeen, Flight, OpenShipment


def cut_off_of(known: Known, flight: Flight) -> int:
    return flight.scheduled - service_of(known, flight).cut_off


def outlook(known: Known, flight: Flight, forwarder: str, offered: tuple[Space, ...]) -> Release:
    service, held = service_of(known, flight), held_spaces(known, flight, forwarder)
    spaces, cut_off = [*held, *offered], cut_off_of(known, flight)
    cargo = [state for state in cargo_for(known, service, forwarder) if state.shipment.ready <= cut_off]
    earlier = _earlier_flights(known, flight)
    for other in earlier:
        cargo = _left_by(known, other, forwarder, cargo)
    lots = lots_of(known, service, cargo, spaces)
    if service.loose:
        offer_loose_space(lots, service.loose, service.loose.capacity_kg / len(known.air.forwarders))
    # Cargo still to be booked is for this flight if it is ready after the last cut-off that could take it.
    after = dict.fromkeys(("", service.to or ""), known.now)
    for other in earlier:
        after |= {to: cut_off_of(known, other) for to in after if to in ("", service_of(known, other).to)}
    samples = tuple(_sample(known, flight, seen, spaces) for seen in _past_days(known, forwarder, after, cut_off))
    times = known.calendar.local(known.now), known.calendar.local(flight.scheduled)
    return Release(
        *times, flight.id, forwarder, held, offered, as_shipments(known, lots, spaces), samples, known.air.separate
    )


def _earlier_flights(known: Known, flight: Flight) -> list[Flight]:
    coming = [other for other in known.world.flights.values() if other.phase == "open" and not other.cancelled]
    coming.sort(key=lambda other: (cut_off_of(known, other), other.id))
    return [other for other in coming if (cut_off_of(known, other), other.id) < (cut_off_of(known, flight), flight.id)]


def _left_by(known: Known, flight: Flight, forwarder: str, cargo: list[OpenShipment]) -> list[OpenShipment]:
    """The cargo that remains once the space held on that flight has taken the oldest."""
    service, spaces = service_of(known, flight), held_spaces(known, flight, forwarder)
    room_kg = sum(space.uld.max_kg for space in spaces)
    room_m3 = sum(space.uld.volume_m3 or 0 for space in spaces) * (1 + USUAL_ULD_USE) / 2
    left = []
    for state in cargo:
        kg, m3 = known.kg(state.shipment.items), known.m3(state.shipment.items)
        in_time = state.shipment.ready <= flight.scheduled - service.cut_off
        if in_time and reaches(service, state.shipment) and kg <= room_kg and m3 <= room_m3:
            room_kg, room_m3 = room_kg - kg, room_m3 - m3
        else:
            left.append(state)
    return left


def _past_days(known: Known, forwarder: str, after: dict[str, int], cut_off: int) -> Iterator[list[BookingSeen]]:
    """For each past day, what was booked later than now and was ready between the two cut-offs."""
    own = sorted(seen for seen in known.world.bookings if seen.forwarder == forwarder and seen.to in after)
    nearest = max(1, math.ceil((cut_off - known.now) / DAY))
    for shift in range(nearest * DAY, (nearest + known.config.policies.forecast_samples) * DAY, DAY):
        if known.now - shift >= known.world.bookings_since:
            later = (seen for seen in own if seen.known + shift > known.now)
            yield [seen for seen in later if after[seen.to] < seen.ready + shift <= cut_off]


def _sample(
    known: Known, flight: Flight, bookings: list[BookingSeen], spaces: Sequence[Space]
) -> tuple[consolidation.Shipment, ...]:
    later_freight = LaterFreight(known, service_of(known, flight))
    largest = max((space.uld for space in spaces), key=lambda uld: uld.volume_m3 or 0)
    shipments: list[consolidation.Shipment] = []
    for seen in bookings:
        share = max(seen.kg / largest.max_kg, seen.m3 / (largest.volume_m3 or math.inf))
        lots = math.ceil(share / LOT_SHARE) if share > 1 else 1
        kg, m3 = seen.kg / lots, seen.m3 / lots
        price = later_freight(kg, m3) + known.config.costs.roll_per_kg * kg
        for number in range(len(shipments) + 1, len(shipments) + lots + 1):
            shipments.append(
                consolidation.Shipment(id=f"(forecast {number})", weight_kg=kg, volume_m3=m3, roll_cost=price)
            )
    return tuple(shipments)
