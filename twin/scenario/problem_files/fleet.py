"""The vehicle types of a dispatch problem, from the fleet's table or from `--vehicle`."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from twin.domain.calendar import DAY
from twin.domain.cargo import SIDES_CM
from twin.domain.catalogue import VEHICLES
from twin.domain.demand import words_in
from twin.domain.equipment import VehicleType
from twin.domain.errors import InputError, InputWarning, refuse, suggest
from twin.domain.vehicle import Vehicle
from twin.scenario.fuels import with_fuel
from twin.scenario.problem_files.vehicles import hold_named
from twin.scenario.schema.policies import Costs
from twin.scenario.schema.road import DrivingRules, Fleet
from twin.tables import Table

RELOAD_S = 1800
_AS_GIVEN = ("count", "fixed_cost", "cost_per_hour", "trips", "range_km", "max_stops")
_RENAMED = {"shift_start": "start_s", "shift_end": "end_s", "reload_time": "reload_s", "max_trip_time": "max_trip_s"}


class Entry(NamedTuple):
    """A vehicle type as the problem has it, and what decides which orders it may serve."""

    type: dict[str, Any]
    depot: str
    offers: tuple[str, ...]
    gross_kg: float | None


def fleet_of_one_type(name: str, file: Path, depots: Sequence[str], stops: int) -> list[Entry]:
    """At each depot, a vehicle for every stop."""
    kind, label = _kind(name, file), Path(name).stem if Path(name).is_file() else name
    ids = [f"{label} {depot}" for depot in depots] if len(depots) > 1 else [label]
    return [
        Entry(_usual(kind) | {"id": own, "count": stops, "depot": depot if number else None}, depot, (), kind.gross_kg)
        for number, (own, depot) in enumerate(zip(ids, depots, strict=True))
    ]


def fleet_from(table: Table, depots: Sequence[str]) -> list[Entry]:
    entries, faults, uses = [], [], Counter[str]()
    for number, row in enumerate(table.rows()):
        try:
            entries.append(_entry(row, Path(table.name), depots, table.place(number)))
        except InputError as error:
            faults.append(f"{table.place(number)}: {str(error).removeprefix('--vehicle: ')}")
    plates = table.columns["registration"]
    again = [row for row, plate in enumerate(plates) if plate and plates.index(plate) < row]
    faults += table.faults(again, "registration", lambda row: f'"{plates[row]}" is in an earlier row too. Keep one.')
    refuse(faults)
    for entry in entries:
        uses[name := entry.type["id"]] += 1
        entry.type["id"] = f"{name} ({uses[name]})" if uses[name] > 1 else name
    return entries


def _entry(row: dict[str, Any], file: Path, depots: Sequence[str], place: str) -> Entry:
    known = {name.casefold(): name for name in depots}
    if (depot := known.get((row["depot"] or depots[0]).casefold())) is None:
        raise InputError(
            f'there is no depot "{row["depot"]}". Add --depot NAME=LAT,LON. {suggest(row["depot"], depots)}'
        )
    kind = _kind_of(row, file, place)
    own = {_RENAMED.get(name, name): row[name] for name in (*_AS_GIVEN, *_RENAMED) if row[name] is not None}
    fields = _usual(kind) | own
    fields["end_s"] += DAY * (fields["end_s"] <= fields["start_s"])
    fields |= {"id": row["registration"] or row["name"] or row["vehicle"] or "vehicle"}
    fields |= {"depot": None if depot == depots[0] else depot}
    return Entry(fields, depot, words_in(row["offers"] or ""), row["gross_kg"] or kind.gross_kg)


def _kind_of(row: dict[str, Any], file: Path, place: str) -> VehicleType:
    sizes = {side: row[side] for side in SIDES_CM if row[side]}
    if len(sizes) == len(SIDES_CM) and (row["vehicle"] or "").lower() not in VEHICLES:
        kind = VehicleType(hold=Vehicle(**sizes))
    elif row["vehicle"]:
        kind = _kind(row["vehicle"], file)
    else:
        raise InputError(f"there is no vehicle type. Name one, such as van-3.5t, or give {', '.join(SIDES_CM)}.")
    kind, assumed = with_fuel(kind, row["fuel"], None if (row["vehicle"] or "").lower() in VEHICLES else row["vehicle"])
    if assumed:
        warnings.warn(f"{place}: {assumed}", InputWarning, stacklevel=2)
    hold, payload_kg = kind.hold, row["payload_kg"] or kind.hold.payload_kg
    if any(cm != getattr(hold, side) for side, cm in sizes.items()) or (payload_kg or 0) > kind.payload_kg:
        if hold.diagram():
            doubt = f"{place}: the hold or the payload is not the type's, so its axle data is not used."
            warnings.warn(f"{doubt} To check balance, name a YAML file under vehicle.", InputWarning, stacklevel=2)
        hold = Vehicle(**{side: getattr(hold, side) for side in SIDES_CM} | sizes, doors=hold.doors)
    per_km = kind.cost_per_km if row["cost_per_km"] is None else row["cost_per_km"]
    return kind.replace(hold=hold.replace(payload_kg=payload_kg), cost_per_km=per_km)


def _kind(name: str, file: Path) -> VehicleType:
    return VEHICLES.get(name.lower()) or VehicleType(hold=hold_named(name, file))


def _usual(kind: VehicleType) -> dict[str, Any]:
    """What a scenario would assume, with fuel or electricity at half load."""
    rules, shift, prices, half_kg = DrivingRules(), Fleet.model_fields, Costs(), (kind.hold.payload_kg or 0) / 2
    energy = prices.fuel_per_l * kind.fuel_l(1, half_kg) + prices.electricity_per_kwh * kind._energy_kwh(1, half_kg)
    hours = {"breaks": {"after_s": rules.break_after, "length_s": rules.break_time}, "max_driving_s": rules.daily_limit}
    return (hours if kind.truck else {}) | {
        "hold": kind.hold,
        "cost_per_km": round(kind.cost_per_km + energy, 4),
        "cost_per_hour": kind.cost_per_hour,
        "start_s": shift["shift_start"].default,
        "end_s": shift["shift_end"].default,
        "reload_s": RELOAD_S,
        "range_km": kind.range_km,
    }
