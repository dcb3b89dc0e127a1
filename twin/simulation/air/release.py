"""The airline releases space, and the forwarders take turns to book it and to hand back their own."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from twin.domain.calendar import HOUR
from twin.domain.errors import InputError, refuse
from twin.results.records import AIR
from twin.scenario.schema.air import Forwarder
from twin.simulation.air.booking import BOOKING_POLICIES
from twin.simulation.air.outlook import outlook
from twin.simulation.air.tariffs import held_spaces, service_of, space_of
from twin.simulation.air.ulds import record_uld
from twin.simulation.decisions import decide
from twin.simulation.draws import gamma
from twin.simulation.operation import Operation
from twin.simulation.policies import Booking, Release
from twin.simulation.world import Flight, Uld

EFFORT_PER_CASE = 0.2


def release_space(sim: Operation, flight: Flight, notice_s: int) -> None:
    service, forwarders = service_of(sim, flight), {each.name: each for each in sim.air.forwarders}
    price = gamma(sim.draws.stream("spot price", flight.id, notice_s), service.spot_price, service.spot_spread)
    pool: dict[str, Uld] = {}
    for entry, spot in enumerate(service.spot):
        for _ in range(sim.draws.count(spot.mean_count, "spot", flight.id, notice_s, entry)):
            name = f"{flight.id}-{spot.uld}-spot-{notice_s / HOUR:g}h-{len(pool) + 1}"
            pool[name] = Uld(name, spot.uld, "", "spot", price)
    sim.emit(AIR, "space_released", subject=flight.id)
    for name in sim.draws.shuffled(forwarders, "turns", flight.id, notice_s):
        booking = _choose(sim, flight, forwarders[name], pool)
        for uld in (pool.pop(uld_id) for uld_id in booking.book):
            book_uld(sim, flight, replace(uld, forwarder=name))
        for uld in (flight.ulds.pop(uld_id) for uld_id in booking.hand_back):
            _hand_back(sim, flight, uld)
            pool[f"{uld.id}-resold"] = Uld(f"{uld.id}-resold", uld.uld_type, "", "spot", price)


def book_uld(sim: Operation, flight: Flight, uld: Uld) -> None:
    flight.ulds[uld.id] = uld
    sim.emit(AIR, "uld_booked", subject=uld.id, vehicle=flight.id)


def _hand_back(sim: Operation, flight: Flight, uld: Uld) -> None:
    fee = space_of(sim, flight, uld).return_fee or 0.0
    sim.emit(AIR, "uld_returned", subject=uld.id, vehicle=flight.id)
    sim.charge(AIR, "return_fees", fee, subject=uld.id, vehicle=flight.id)
    record_uld(sim, flight, uld, "returned", [], fee)


def _choose(sim: Operation, flight: Flight, forwarder: Forwarder, pool: dict[str, Uld]) -> Booking:
    offered = tuple(space_of(sim, flight, uld) for uld in pool.values())
    if not offered and all(space.return_fee is None for space in held_spaces(sim, flight, forwarder.name)):
        return Booking()
    release = outlook(sim, flight, forwarder.name, offered)
    if sim.policies.booking:
        return _checked(release, sim.policies.booking(release))
    consolidate = partial(decide, sim, AIR, f"{flight.id}, {forwarder.name}, booking", share=EFFORT_PER_CASE)
    return BOOKING_POLICIES[forwarder.booking or sim.config.policies.booking](release, consolidate)


def _checked(release: Release, booking: Booking) -> Booking:
    place = f"Policies.booking, for {release.flight}"
    if not isinstance(booking, Booking):
        raise InputError(f"{place}: it returned {type(booking).__name__}. Return a twin.Booking.")
    offered = {space.id for space in release.offered}
    returnable = {space.id for space in release.held if space.return_fee is not None}
    faults = [
        f'{place}: "{name}" is not on offer. Book ids from `offered`.' for name in booking.book if name not in offered
    ]
    faults += [
        f'{place}: "{name}" cannot be handed back. Name ids from `held` that have a return_fee.'
        for name in booking.hand_back
        if name not in returnable
    ]
    refuse(faults)
    return Booking(tuple(dict.fromkeys(booking.book)), tuple(dict.fromkeys(booking.hand_back)))
