"""Cut-off: which of a forwarder's cargo goes into which ULD, and which flies loose."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from twin.optimise import consolidation
from twin.planning.air.build_up import Build, build_up
from twin.planning.air.lots import Lot, as_shipments, cargo_for, lots_of, offer_loose_space
from twin.planning.air.tariffs import at_the_margin, chargeable_kg, held_spaces, loose_price, service_of
from twin.planning.deciding import Decide
from twin.planning.known import Known
from twin.planning.policies import Space
from twin.planning.world import Flight, OpenShipment
from twin.results.loads import Load
from twin.scenario.schema.air import Loose

MOST_CHOICES = 3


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
    subject = f"{flight.id}, {forwarder}"
    if known.air.build_3d:
        filled, left, loads = _built(known, subject, spaces, lots, decide)
    else:
        (filled, left), loads = _consolidate(known, subject, spaces, lots, decide), []
    loose, loose_kg = _going_loose(left, service.loose, loose_room_kg) if service.loose else ([], 0.0)
    return CutOff(cargo, filled, loose, loose_kg, loads)


def _built(known: Known, subject: str, spaces: Sequence[Space], lots: list[Lot], decide: Decide) -> Build:
    """Where a ULD takes less than it was given, the ULDs are chosen again with the volume that its type did take."""
    builds, believed = list[Build](), spaces
    for _ in range(MOST_CHOICES):
        chosen, rolled = _consolidate(known, subject, believed, lots, decide)
        builds.append(build := build_up(known, spaces, chosen, rolled, decide))
        taken = _volumes_taken(spaces, chosen, build)
        lesser = [_with_volume(space, taken.get(space.uld_type)) for space in believed]
        if lesser == list(believed):
            break
        believed = lesser
    return min(builds, key=lambda build: _cost(spaces, build))


def _volumes_taken(spaces: Sequence[Space], chosen: dict[str, list[Lot]], build: Build) -> dict[str, float]:
    """By type, the most that went into one of the ULDs that could not take all their lots."""
    taken: dict[str, float] = {}
    for space in spaces:
        inside = {lot.id: lot for lot in build.filled.get(space.id, [])}
        if inside and any(inside.get(lot.id) is not lot for lot in chosen.get(space.id, [])):
            taken[space.uld_type] = max(taken.get(space.uld_type, 0), sum(lot.m3 for lot in inside.values()))
    return taken


def _with_volume(space: Space, m3: float | None) -> Space:
    if m3 is None or m3 >= (space.uld.volume_m3 or math.inf):
        return space
    return replace(space, uld=space.uld.model_copy(update={"volume_m3": m3}))


def _cost(spaces: Sequence[Space], build: Build) -> float:
    weights = {name: sum(lot.kg for lot in lots) for name, lots in build.filled.items()}
    freight = sum(each.uld.cost(weights[each.id]) if each.id in weights else each.unused_cost for each in spaces)
    return freight + sum(lot.worth for lot in build.left)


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
