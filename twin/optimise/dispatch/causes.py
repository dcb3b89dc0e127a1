"""Why a stop cannot be served at all, and proofs that those which must be served cannot all be."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from twin.optimise.dispatch.cargo import SLACK, Bulk, goes_in
from twin.optimise.dispatch.problem import NO_WAY, Problem, Stop, VehicleType
from twin.optimise.dispatch.timing import TOLERANCE
from twin.optimise.routing.network import home_row, matrices

Floats = NDArray[np.float64]
_MOST_NAMED = 3


def why_infeasible(problem: Problem) -> str | None:
    required = [place for place, stop in enumerate(problem.stops, start=1) if stop.prize is None]
    obstacles = Obstacles(problem)
    for place in required:
        if cause := obstacles.to_all(place):
            name = problem.stops[place - 1].id
            return f'Stop "{name}" must be served, but {cause}. Change the fleet, or give the stop a prize.'
    return next(_shortages(problem, [problem.stops[place - 1] for place in required]), None)


def cargo_obstacle(stop: Stop, vehicle: VehicleType) -> str | None:
    """Why this type cannot take the stop's boxes, even with no others aboard."""
    if stop.only_vehicles is not None and vehicle.id not in stop.only_vehicles:
        return "may not serve it"
    held = Bulk.held_by(vehicle.hold)
    for boxes in filter(None, (stop.boxes, stop.pickups)):
        if large := [box.id for box in boxes if not goes_in(box, vehicle.hold)]:
            return f'is too small for "{large[0]}"'
        bulk = Bulk.of(boxes)
        for unit, needed, limit, slack in zip(("kg", "m3"), bulk, held, SLACK, strict=False):
            if needed > limit + slack:
                return f"holds {limit:,g} of its {needed:,g} {unit}"
    return None


class Obstacles:
    """Each is a proof. It takes the shortest ways, since a user's matrix may make a detour shorter than a road."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._ways: dict[tuple[str | None, int], Floats] = {}

    def to_all(self, place: int) -> str | None:
        """Why no vehicle can serve the place; None if one might."""
        causes = []
        for vehicle in self.problem.vehicles:
            if vehicle.count:
                cause = cargo_obstacle(self.problem.stops[place - 1], vehicle) or self._road_obstacle(place, vehicle)
                if cause is None:
                    return None
                causes.append(f'"{vehicle.id}" {cause}')
        more = f", and {len(causes) - _MOST_NAMED} more types cannot serve it" * (len(causes) > _MOST_NAMED)
        return ", and ".join(causes[:_MOST_NAMED]) + more or "there is no vehicle"

    def _road_obstacle(self, place: int, vehicle: VehicleType) -> str | None:
        stop, home = self.problem.stops[place - 1], home_row(self.problem, vehicle.depot)
        km, seconds = matrices(self.problem, vehicle.roads)
        if not _too_far(stop, vehicle, km[home, place], km[place, home], seconds[home, place], seconds[place, home]):
            return None
        if (key := (vehicle.roads, home)) not in self._ways:
            open_km, open_s = (np.where(np.maximum(km, seconds) < NO_WAY, cells, np.inf) for cells in (km, seconds))
            self._ways[key] = np.array([_shortest(cells, home) for cells in (open_km, open_km.T, open_s, open_s.T)])
        ways = self._ways[key][:, place]
        return _too_far(stop, vehicle, *ways) if ways.max() < NO_WAY or np.isinf(ways.max()) else None


def _too_far(stop: Stop, vehicle: VehicleType, out_km: float, in_km: float, out_s: float, in_s: float) -> str | None:
    if max(out_km, in_km, out_s, in_s) >= NO_WAY:
        return "has no way there and back"
    arrival_s = vehicle.start_s + out_s
    windows = ((0.0, math.inf),) if stop.windows is None else stop.windows
    begins_s = [max(arrival_s, first_s) for first_s, last_s in windows if arrival_s <= last_s + TOLERANCE]
    if not begins_s:
        return "cannot be there before its last window ends"
    for amount, limit, cause in (
        (min(begins_s) + stop.service_s + in_s, vehicle.end_s, "cannot be back in time"),
        (out_km + in_km, vehicle.range_km, "lacks the range"),
        (out_s + in_s, vehicle.max_driving_s, "may not drive for so long"),
        (out_s + stop.service_s + in_s, vehicle.max_trip_s, "may not make so long a trip"),
    ):
        if limit is not None and amount > limit + TOLERANCE:
            return cause
    return None


def _shortest(cells: Floats, source: int) -> Floats:
    """Dijkstra's method."""
    reached, done = cells[source].copy(), np.zeros(len(cells), bool)
    for _ in range(len(cells)):
        nearest = int(np.where(done, np.inf, reached).argmin())
        done[nearest] = True
        np.minimum(reached, reached[nearest] + cells[nearest], out=reached)
    return np.asarray(reached)


def _shortages(problem: Problem, required: list[Stop]) -> Iterator[str]:
    fleet = [(vehicle.count * vehicle.trips, vehicle) for vehicle in problem.vehicles if vehicle.count]
    remedy = "Add a vehicle, or give the stops a prize."
    for verb, lots in (("delivered", [s.boxes for s in required]), ("picked up", [s.pickups for s in required])):
        needed = Bulk.of(box for boxes in lots for box in boxes)
        for column, unit in enumerate(("kg", "m3")):
            held = sum(trips * Bulk.held_by(vehicle.hold)[column] for trips, vehicle in fleet)
            if needed[column] > held + SLACK[column] * sum(trips for trips, _ in fleet):
                yield f"The fleet holds {held:,g} of the {needed[column]:,g} {unit} that must be {verb}. {remedy}"
    if len(required) > (visits := sum(trips * (vehicle.max_stops or math.inf) for trips, vehicle in fleet)):
        yield f"The fleet may make {visits:,g} of the {len(required):,} stops that must be served. {remedy}"
