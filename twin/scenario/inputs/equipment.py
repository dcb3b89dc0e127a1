"""Fleets and tariffs, with the vehicle and ULD types that they name."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from twin.domain.catalogue import ULDS, VEHICLES
from twin.domain.equipment import VehicleType
from twin.domain.errors import InputError, InputWarning, suggest
from twin.domain.limits import MAX_VEHICLES
from twin.domain.places import HUB
from twin.scenario import specs
from twin.scenario.inputs.lanes import NO_LANES, lane_called
from twin.scenario.inputs.sources import Sources
from twin.scenario.schema.air import Tariff
from twin.scenario.schema.road import Fleet

ROAD_STAGES = ("linehaul", "last_mile")


@dataclass(frozen=True)
class FleetVehicle:
    """One vehicle of a fleet."""

    name: str
    stage: str
    fleet: str
    type_name: str
    type: VehicleType
    shift_start: int
    shift_end: int
    home: str


def read_vehicles(sources: Sources) -> dict[str, FleetVehicle]:
    """Entries that share a name are numbered on, across both stages."""
    types, numbers = VEHICLES | sources.config.vehicles, Counter[str]()
    vehicles: dict[str, FleetVehicle] = {}
    for stage in ROAD_STAGES:
        for entry, place in sources.values(f"{stage}.fleet", specs.FLEET, Fleet):
            if faults := [f"{place}: {fault}" for fault in _fleet_faults(sources, entry, stage, types)]:
                sources.faults += faults
                continue
            if len(vehicles) + entry.count > MAX_VEHICLES:
                raise InputError(
                    f"{place}: this takes the fleets past the limit of {MAX_VEHICLES:,}. Check the counts."
                )
            fleet, shift = entry.name or entry.vehicle, (entry.shift_start, entry.shift_end)
            for _ in range(entry.count):
                numbers[fleet] += 1
                name, kind = f"{fleet}-{numbers[fleet]}", types[entry.vehicle]
                vehicles[name] = FleetVehicle(name, stage, fleet, entry.vehicle, kind, *shift, entry.home or HUB)
    return vehicles


def read_tariffs(sources: Sources) -> dict[tuple[str, str], Tariff]:
    """The tariff by flight and ULD type."""
    air, types = sources.config.air, ULDS | sources.config.ulds
    flights = [flight.name for flight in air.flights] if air else []
    lanes = air.lanes if air else []
    given: dict[tuple[str | None, str | None, str], Tariff] = {}
    for tariff, place in sources.values("air.tariffs", specs.TARIFFS, Tariff):
        to = lane_called(tariff.to, lanes) if tariff.to and lanes else None
        if tariff.to and not lanes:
            warnings.warn(f"{place}: {NO_LANES}", InputWarning, stacklevel=1)
        if tariff.uld not in types:
            fault = f'there is no ULD type "{tariff.uld}". {suggest(tariff.uld, types)}'
        elif tariff.flight and tariff.flight not in flights:
            fault = f'there is no flight "{tariff.flight}". {suggest(tariff.flight, flights)}'
        elif to and to not in lanes:
            fault = f'no flight goes to "{to}". {suggest(to, lanes)}'
        elif (tariff.flight, to, tariff.uld) in given:
            fault = f'"{tariff.uld}" already has a tariff. Remove one, or give each its own flight or destination.'
        elif tariff.pivot_kg > (kind := types[tariff.uld]).max_net_kg + kind.tare_kg * (tariff.pivot_rate is not None):
            fault = f'a pivot_kg of {tariff.pivot_kg:g} is more than "{tariff.uld}" may weigh. Lower it.'
        else:
            given[tariff.flight, to, tariff.uld] = tariff
            continue
        sources.faults.append(f"{place}: {fault}")
    return {
        (service.name, uld): given[flight, to, uld]
        for flight, to, uld in sorted(given, key=lambda row: (bool(row[0]), bool(row[1])))  # the narrowest comes last
        for service in (air.flights if air else ())
        if flight in (None, service.name) and to in (None, service.to)
    }


def _fleet_faults(sources: Sources, entry: Fleet, stage: str, types: dict[str, VehicleType]) -> Iterator[str]:
    homes = [HUB, *sources.config.base_names]
    if entry.vehicle not in types:
        yield f'there is no vehicle type "{entry.vehicle}". {suggest(entry.vehicle, types)}'
    if stage == "last_mile" and entry.home not in (None, HUB):
        yield "delivery vehicles stand at the hub. Remove home."
    elif entry.home and entry.home not in homes:
        yield f'there is no base "{entry.home}". {suggest(entry.home, homes)}'
