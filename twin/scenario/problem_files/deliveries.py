"""Dispatch problems: from JSON, or from a table of orders, a fleet and the depots' positions."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.domain.calendar import HOUR
from twin.domain.errors import InputError, InputWarning, refuse, suggest
from twin.domain.limits import MAX_PIECES
from twin.domain.places import HUB, Place, great_circle_km
from twin.domain.value import KeyPath, Locate
from twin.roads.network import Lookup
from twin.scenario.inputs.false_legs import with_true_legs
from twin.scenario.plausibility import doubt_coordinates
from twin.scenario.problem_files import specs
from twin.scenario.problem_files.sources import (
    Pairs,
    Tables,
    locate_rows,
    mapping_of,
    nested,
    read_document,
    refuse_for_document,
)
from twin.scenario.schema.last_mile import Service
from twin.scenario.schema.road import Roads, Site
from twin.tables import TableSource, read_matrix

if TYPE_CHECKING:
    from twin.optimise import dispatch

Positions = NDArray[np.float64]
MOST_STOPS = 5000


class TableOptions(NamedTuple):
    """The options of `twin dispatch` that complete a table of orders."""

    depot: Pairs = None
    vehicle: str | None = None
    vehicles: Path | None = None
    distances: Path | None = None
    durations: Path | None = None
    speed: float | None = None
    read: Pairs = None


def dispatch_with_positions(
    file: Path, options: TableOptions, rule: Pairs = None
) -> tuple[dispatch.Problem, Positions | None]:
    """The problem and, where tables give them all, the latitude and longitude of each row of its matrices."""
    from twin.optimise.dispatch import Problem

    locate: Locate
    if document := read_document(file):
        refuse_for_document(document, **options._asdict())
        data, locate, positions = mapping_of(document), document.locate, None
    else:
        data, locate, positions = _from_tables(file, options)
    if rule:
        data["rules"] = nested(rule, "--rule", data.get("rules"))

    def place_of(path: KeyPath) -> str:
        return "--rule" if rule and path[:1] == ("rules",) else locate(path)

    problem = Problem.from_dict(data, place_of)
    if (pieces := sum(box.count for stop in problem.stops for box in (*stop.boxes, *stop.pickups))) > MAX_PIECES:
        raise InputError(f"{file}: {pieces:,} pieces are past the limit of {MAX_PIECES:,}. Check the counts.")
    return problem, positions


def _from_tables(file: Path, options: TableOptions) -> tuple[dict[str, Any], Locate, Positions | None]:
    from twin.scenario.problem_files.fleet import fleet_from, fleet_of_one_type
    from twin.scenario.problem_files.stops import StopReader

    if options.vehicle and options.vehicles:
        raise InputError("Both --vehicle and --vehicles are given. Give one of them.")
    if not (options.vehicle or options.vehicles) and file.suffix.lower() in (".csv", ".tsv", ".txt"):
        raise InputError(f"{file} names no vehicles. Add --vehicles FILE, or a type such as --vehicle van-3.5t.")
    tables, depots = Tables(file, options.read, specs.FLEET), _depots(options.depot)
    orders = StopReader(tables.main(specs.ORDERS))
    if (count := len(orders.groups.names)) > MOST_STOPS:
        raise InputError(f"{file}: {count:,} orders are past the limit of {MOST_STOPS:,}. Plan them in parts.")
    rows = {"stops": (orders.table, orders.groups.firsts)}
    names = [depot.name for depot in depots]
    if options.vehicle:
        fleet = fleet_of_one_type(options.vehicle, file, names, count)
    else:
        fleet = fleet_from(table := tables.further(specs.FLEET, options.vehicles), names)
        rows["vehicles"] = table, list(range(len(table)))
    stops, places = orders.stops(fleet, names), [depots[0], *orders.customers(), *depots[1:]]
    refuse(orders.faults)
    if depots[0].lat is not None and depots[0].lon is not None:
        doubt_coordinates(orders.table, depots[0].lat, depots[0].lon)
    positions, service = np.array([place[1:] for place in places], float), Service()
    per_lift = service.lift_time / HOUR * float(np.mean([each.type["cost_per_hour"] for each in fleet] or [0]))
    data = _roads(places, positions, options) | {
        "stops": stops,
        "vehicles": [each.type for each in fleet],
        "depots": names[1:],
        "rules": {"penalty": {"per_box": round(per_lift, 4)}},
        "lift_s": service.lift_time,
    }
    return data, locate_rows(rows, lambda _: str(file)), None if np.isnan(positions).any() else positions


def _depots(texts: Pairs) -> list[Place]:
    """The first is the hub. One that only a matrix knows is given by its name alone."""
    depots = []
    for text in texts or [HUB]:
        name, _, position = text.rpartition("=") if "=" in text or "," in text else (text, "", "")
        if position and len(parts := position.split(",")) != 2:
            raise InputError(f'--depot "{text}" is no position. Write 50.78,6.08 or north=50.78,6.08.')
        site = Site.from_dict({"lat": parts[0].strip(), "lon": parts[1].strip()}, "--depot") if position else None
        depots.append(Place(name.strip() or HUB, *((site.lat, site.lon) if site else (None, None))))
    if len({depot.name.casefold() for depot in depots}) < len(depots):
        raise InputError("--depot: two depots have one name. Name each further one, as in north=50.78,6.08.")
    return depots


def _roads(places: Sequence[Place], positions: Positions, options: TableOptions) -> dict[str, Any]:
    """As in a scenario: what a matrix lacks comes from coordinates, and times from distance and speed."""
    roads = Roads.from_dict({"speed_kmh": options.speed}, "--speed")
    names, (lat, lon), s_per_km = [place.name for place in places], positions.T, HOUR / roads.speed_kmh
    km, seconds = _cells(options.distances, "distance", places), _cells(options.durations, "duration", places)
    km = np.where(np.isnan(km), roads.detour * great_circle_km(lat[:, None], lon[:, None], lat, lon), km)
    km = np.where(np.isnan(km), seconds / s_per_km, km)
    _, numbers = np.unique(np.array([repr(place) for place in places]), return_inverse=True)
    same = numbers[:, None] == numbers
    km[same] = seconds[same] = 0
    if (gaps := np.isnan(km)).any():
        nowhere = int((gaps.sum(axis=0) + gaps.sum(axis=1)).argmax())
        if (np.isnan(lat[0]) and gaps[0, 1:].all()) or not nowhere:
            raise InputError(f'The depot has no position. Add --depot LAT,LON, or a matrix with "{names[0]}" in it.')
        raise InputError(f'"{names[nowhere]}" has no position. Give its lat and lon, or all its cells in --distances.')
    return {"distance_km": km, "duration_s": np.where(np.isnan(seconds), km * s_per_km, seconds)}


def _cells(file: Path | None, kind: Any, places: Sequence[Place]) -> Positions:
    names = [place.name for place in places]
    if file is None:
        return np.full((len(names), len(names)), np.nan)
    origins, destinations, cells = read_matrix(TableSource.from_dict({"file": str(file)}, f"--{kind}s"), kind, Path())
    ends = [[HUB if label.lower() == HUB else label for label in labels] for labels in (origins, destinations)]
    if lacking := sorted(set(names) - set(ends[0]).intersection(ends[1])):
        more = f" and {len(lacking) - 1:,} more places" * (len(lacking) > 1)
        nearest = suggest(lacking[0], [label for label in ends[0] if label not in names])
        doubt = f'{file}: no label is "{lacking[0]}"{more}, so coordinates are used instead. Check the labels.'
        warnings.warn(f"{doubt} {nearest}", InputWarning, stacklevel=2)
    matrix = with_true_legs((ends[0], ends[1], cells), kind, dict(zip(names, places, strict=True)), str(file))
    return Lookup(matrix).between(names)
