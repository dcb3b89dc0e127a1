"""Cut-off: which of a forwarder's cargo goes into which ULD, and which flies loose."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from twin.optimise import consolidation
from twin.planning.air.build_up import build_up
from twin.planning.air.lots import Lot, as_shipments, cargo_for, lots_of, offer_loose_space
from twin.planning.air.tariffs import at_the_margin, chargeable_kg, held_spaces, loose_price, service_of
from twin.planning.deciding import Decide
from twin.planning.known import Known
from twin.planning.policies import Space
from twin.planning.world import Flight, OpenShipment
from twin.results.loads import Load
from twin.scenario.schema.air import Loose


class CutOff(NamedTuple):
    cargo: list[OpenShipment]
    """All that was ready. What of it is in no ULD and not loose rolls."""
    filled: dict[str, list[Lot]]
    loose: list[Lot]
    loose_kg: float
    """The chargeable weight that goes loose."""
    loads: list[Load]
    """The ULDs that were built in 3D."""


def plan_cut_off(known: Known, flight: Flight, forwarder: str, loose_room_kg: float, decide: Decide) -> CutOff:
    service, spaces = service_of(known, flight), held_spaces(known, flight, forwarder)
    cargo = [state for state in cargo_for(known, service, forwarder) if state.phase == "waiting"]
    lots = lots_of(known, service, cargo, spaces)
    if service.loose:
        offer_loose_space(lots, service.loose, loose_room_kg)
    filled, left = _consolidate(known, f"{flight.id}, {forwarder}", spaces, lots, decide)
    filled, left, loads = build_up(known, spaces, filled, left, decide) if known.air.build_3d else (filled, left, [])
    loose, loose_kg = _going_loose(left, service.loose, loose_room_kg) if service.loose else ([], 0.0)
    return CutOff(cargo, filled, loose, loose_kg, loads)


def _consolidate(
    known: Known, subject: str, spaces: Sequence[Space], lots: list[Lot], decide: Decide
) -> tuple[dict[str, list[Lot]], list[Lot]]:
    if not (spaces and lots):
        return {}, lots
    ulds = tuple(at_the_margin(space, space.unused_cost) for space in spaces)
    problem = consolidation.Problem(ulds=ulds, shipments=as_shipments(known, lots, spaces), separate=known.air.separate)
    plan, left = decide(subject, problem), {lot.id: lot for lot in lots}
    filled = {load.id: [left.pop(name) for name in load.shipments] for load in plan.ulds if plan.found}
    return filled, list(left.values())


def _going_loose(left: list[Lot], loose: Loose, room_kg: float) -> tuple[list[Lot], float]:
    """Those that were promised loose space get it; what they leave goes to the lots that gain the most per kg."""

    def gain_per_kg(lot: Lot) -> float:
        return (lot.roll_price - loose_price(loose, lot.kg, lot.m3)) / chargeable_kg(loose, lot.kg, lot.m3)

    going, taken_kg = [], 0.0
    for lot in sorted(left, key=lambda lot: (lot.loose_price is None, -gain_per_kg(lot), lot.id)):
        if gain_per_kg(lot) >= 0 and taken_kg + (kg := chargeable_kg(loose, lot.kg, lot.m3)) <= room_kg:
            going.append(lot)
            taken_kg += kg
    return going, taken_kg
