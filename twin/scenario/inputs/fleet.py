"""The fleets, vehicle by vehicle."""

from __future__ import annotations

import math
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from twin.domain.cargo import SIDES_CM
from twin.domain.catalogue import VEHICLES
from twin.domain.demand import Order
from twin.domain.equipment import VehicleType
from twin.domain.errors import InputError, InputWarning, suggest
from twin.domain.limits import MAX_VEHICLES
from twin.domain.places import HUB
from twin.domain.vehicle import Vehicle
from twin.scenario import specs
from twin.scenario.fuels import with_fuel
from twin.scenario.inputs.sources import Sources
from twin.scenario.schema.road import Fleet
from twin.tables.source import how_to_map

ROAD_STAGES = ("linehaul", "last_mile")
OWN_FIGURES = ("gross_kg", "outer_height_cm", "range_km", "cost_per_day", "cost_per_km", "cost_per_hour")
STAND_INS = ("van-3.5t", "truck-7.5t", "truck-18t", "truck-26t", "semi-40t")
"""A vehicle of no known type has the running costs of the one of these that is nearest in payload."""


@dataclass(frozen=True)
class FleetVehicle:
    """One vehicle of a fleet. `home` is its base or, in the last mile, its depot."""

    name: str
    stage: str
    fleet: str
    type_name: str
    type: VehicleType
    shift_start: int
    shift_end: int
    home: str
    trips: int = 1
    offers: tuple[str, ...] = ()
    alias: str = ""
    """What it would be called without its registration, as it is in files that were written without one."""
    listed_type: VehicleType | None = None
    """The type of that name, before the fleet's own figures."""
    entry: Fleet | None = None
    """The row that it comes from."""

    def may_serve(self, order: Order) -> bool:
        return (
            order.depot in ("", self.home)
            and all(word in self.offers for word in order.needs)
            and (order.max_vehicle_kg is None or self.type._heaviest_kg <= order.max_vehicle_kg)
        )


def fleet_name(entry: Fleet) -> str:
    return entry.name or entry.vehicle or "vehicle"


def holds_of(vehicles: Iterable[FleetVehicle]) -> list[Vehicle]:
    """Those of the last mile."""
    return list({id(each.type.hold): each.type.hold for each in vehicles if each.stage == "last_mile"}.values())


def names_of(vehicles: Mapping[str, FleetVehicle]) -> dict[str, str]:
    """Each vehicle's name, by whatever it may be called."""
    return {each.alias: name for name, each in vehicles.items() if each.alias} | {name: name for name in vehicles}


def read_vehicles(sources: Sources) -> dict[str, FleetVehicle]:
    """Entries that share a name are numbered on, across both stages."""
    reader = _FleetReader(sources)
    for stage in ROAD_STAGES:
        for entry, place in sources.values(f"{stage}.fleet", specs.FLEET, Fleet):
            if faults := [f"{place}: {fault}" for fault in reader.faults(entry, stage)]:
                sources.faults += faults
            else:
                reader.add(entry, stage, place)
    for doubt, (first, *others) in reader.doubts.items():
        warnings.warn(f"{first}{f' and {len(others):,} more' * bool(others)}: {doubt}", InputWarning, stacklevel=2)
    return reader.vehicles


class _FleetReader:
    def __init__(self, sources: Sources) -> None:
        self.sources, self.config, self.types = sources, sources.config, VEHICLES | sources.config.vehicles
        self.depots = {name.casefold(): name for name in self.config.depot_names}
        self.numbers = Counter[str]()
        self.vehicles: dict[str, FleetVehicle] = {}
        self.doubts: dict[str, list[str]] = defaultdict(list)

    def faults(self, entry: Fleet, stage: str) -> Iterator[str]:
        homes, own_hold = [HUB, *self.config.base_names], f"give {', '.join(SIDES_CM)} and payload_kg"
        if entry.vehicle not in self.types and not all(getattr(entry, name) for name in (*SIDES_CM, "payload_kg")):
            if entry.vehicle:
                yield f'there is no vehicle type "{entry.vehicle}". {suggest(entry.vehicle, self.types)} Or {own_hold}.'
            else:
                yield f"there is no vehicle type. Name one under vehicle, such as van-3.5t, or {own_hold}."
        if stage == "last_mile" and entry.home not in (None, HUB):
            yield "delivery vehicles stand at the hub, or at a depot. Remove home, or write depot instead."
        elif entry.home and entry.home not in homes:
            yield f'there is no base "{entry.home}". {suggest(entry.home, homes)}'
        is_unknown = stage == "last_mile" and entry.depot and entry.depot.casefold() not in self.depots
        if is_unknown and (len(self.depots) > 1 or f"{stage}.fleet" not in self.sources.readings):
            yield f'there is no depot "{entry.depot}". {suggest(str(entry.depot), self.depots.values())}'

    def add(self, entry: Fleet, stage: str, place: str) -> None:
        if len(self.vehicles) + entry.count > MAX_VEHICLES:
            raise InputError(f"{place}: this takes the fleets past the limit of {MAX_VEHICLES:,}. Check the counts.")
        fleet, kind, home = fleet_name(entry), self._type(entry, place), self._home(entry, stage, place)
        facts = (stage, fleet, entry.vehicle or fleet, kind, entry.shift_start, entry.shift_end, home)
        if entry.registration and entry.count > 1:
            self.doubts["a registration names one vehicle, so these are numbered. Give each its own row."].append(place)
        for _ in range(entry.count):
            self.numbers[fleet] += 1
            numbered = f"{fleet}-{self.numbers[fleet]}"
            name, alias = (entry.registration, numbered) if entry.registration and entry.count == 1 else (numbered, "")
            if name in self.vehicles:
                self.sources.faults.append(f'{place}: another vehicle is called "{name}". Give each its own name.')
            listed = self.types.get(entry.vehicle or "")
            self.vehicles[name] = FleetVehicle(name, *facts, entry.trips, entry.offers, alias, listed, entry)

    def _home(self, entry: Fleet, stage: str, place: str) -> str:
        if stage == "linehaul":
            if entry.depot or entry.trips > 1 or entry.offers:
                self.doubts["depot, trips and offers are for last_mile.fleet, and not applied here."].append(place)
            return entry.home or HUB
        if (depot := self.depots.get((entry.depot or HUB).casefold())) is None:
            reading = self.sources.readings.get(f"{stage}.fleet")
            remedy = f"Add it to last_mile.depots, or {how_to_map(reading and reading.parsed.option, 'depot', '')}"
            self.doubts[f'there is no depot "{entry.depot}", so it is based at the hub. {remedy}'].append(place)
        return depot or HUB

    def _type(self, entry: Fleet, place: str) -> VehicleType:
        own = {name: value for name in OWN_FIGURES if (value := getattr(entry, name)) is not None}
        kind = self.types.get(entry.vehicle or "") or self._stand_in(entry, place)
        kind, assumed = with_fuel(kind, entry.fuel, None if entry.vehicle in self.types else entry.vehicle)
        if assumed:
            self.doubts[assumed].append(place)
        hold = kind.hold
        sizes = {name: value for name in SIDES_CM if (value := getattr(entry, name)) not in (None, getattr(hold, name))}
        if sizes or (entry.payload_kg or 0) > kind.payload_kg:
            if hold.diagram():
                doubt = (
                    "the hold or the payload is not the type's, so there is no axle data and balance is not checked."
                )
                self.doubts[f"{doubt} To check it, describe the type under vehicles."].append(place)
            shape = {"contour": None, "keep_clear": (), "shelves": ()} if sizes else {}
            hold = hold.replace(**sizes, **shape, axles=None, semi_trailer=None)
        if entry.payload_kg:
            hold = hold.model_copy(update={"payload_kg": entry.payload_kg})
        return kind if hold is kind.hold and not own else kind.model_copy(update=own | {"hold": hold})

    def _stand_in(self, entry: Fleet, place: str) -> VehicleType:
        name = min(STAND_INS, key=lambda name: abs(math.log(VEHICLES[name].payload_kg / (entry.payload_kg or 1))))
        doubt = f"what the row does not give (costs, fuel use, gross weight, drivers' hours) is taken from {name}"
        self.doubts[f"{doubt}, and balance is not checked. To say more, describe the type under vehicles."].append(
            place
        )
        return VEHICLES[name].model_copy(update={"hold": Vehicle(**{side: getattr(entry, side) for side in SIDES_CM})})
