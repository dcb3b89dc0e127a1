"""The airline releases space, and the forwarders take turns to book it and to hand back their own."""

from __future__ import annotations

from dataclasses import replace

from twin.domain.calendar import HOUR
from twin.planning.air.release import plan_booking
from twin.planning.air.tariffs import service_of, space_of
from twin.planning.world import Flight, Uld
from twin.results.records import AIR
from twin.simulation.air.ulds import charge_uld, record_uld
from twin.simulation.decisions import decider
from twin.simulation.draws import gamma
from twin.simulation.operation import Operation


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
        booking = plan_booking(sim, flight, forwarders[name], pool, sim.policies, decider(sim, AIR))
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
    charge_uld(sim, flight, uld, "return_fees", fee)
    record_uld(sim, flight, uld, "returned", [], fee)
