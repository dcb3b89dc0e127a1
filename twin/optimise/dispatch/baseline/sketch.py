"""The first step's problem: dispatch as a router sees it, without boxes, and with breaks and lifts as allowances."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from twin.optimise import routing
from twin.optimise.dispatch.baseline.goods import Goods
from twin.optimise.dispatch.baseline.stowing import Places
from twin.optimise.dispatch.problem import NO_WAY, Problem, Stop, VehicleType
from twin.optimise.routing.check import day_faults, drive_day
from twin.optimise.routing.network import LARGEST, Roads, home_row, matrices

LIFTS_PER_PIECE = 0.5
"""Routes are made before loads, so they allow for this much lifting, unless the rules forbid any."""
USUAL_DAY_H = 8.0
LONGEST_DAY_S = 1e6
ALMOST = 1 - 1e-3


class Sketch:
    """If `plain`, hours are paid from the earliest departure unless the problem has a real fleet's features anyway."""

    def __init__(self, goods: Goods, fill: float, plain: bool) -> None:
        self.goods, self.problem, self.fill = goods, goods.problem, fill
        self.free_start = not plain or _has_fleet_features(self.problem)
        opens_s = [first for stop in self.problem.stops for first, _ in stop.windows or ()]
        last_s = LONGEST_DAY_S + max([0.0, *opens_s, *(vehicle.start_s for vehicle in self.problem.vehicles)])
        self.horizon_s = max((last_s if v.end_s is None else v.end_s + 1 for v in self.problem.vehicles), default=0.0)
        self.has_gaps = any(
            cells.max() >= NO_WAY for name in (None, *self.problem.roads) for cells in matrices(self.problem, name)
        )

    def problem_for(self, places: Sequence[int], counts: Sequence[int]) -> routing.Problem:
        """For some of the places, and by type some of the vehicles."""
        problem, kinds = self.problem, [kind for kind, count in enumerate(counts) if count]
        rows = [0, *places, *(home_row(problem, depot) for depot in problem.depots)]
        used = dict.fromkeys(problem.vehicles[kind].roads for kind in kinds)
        return routing.Problem(
            **self._matrices(None, rows),
            stops=tuple(self._stop(place, kinds) for place in places),
            vehicles=tuple(self._vehicle_type(kind, counts[kind]) for kind in kinds),
            depots=problem.depots,
            roads={name: Roads(**self._matrices(name, rows)) for name in used if name is not None},
        )

    def days_of(
        self, plan: routing.Plan, places: Sequence[int], counts: Sequence[int]
    ) -> Iterator[tuple[int, list[Places]]]:
        """Each vehicle's type and trips, without whatever was not on offer or is used twice."""
        fleet, idle = self.problem.vehicles, list(counts)
        kinds = {vehicle.id: kind for kind, vehicle in enumerate(fleet)}
        free = {self.problem.stops[place - 1].id: place for place in places}
        days: dict[tuple[int, int], list[Places]] = {}
        for at, route in enumerate(plan.routes if plan.found else ()):
            if (kind := kinds.get(route.vehicle)) is None or not any(name in free for name in route.stops):
                continue
            if (key := (kind, route.unit or -at)) not in days and idle[kind]:
                days[key] = []
                idle[kind] -= 1
            if key in days and len(days[key]) < fleet[kind].trips:
                days[key].append(tuple(free.pop(name) for name in route.stops if name in free))
        return ((kind, trips) for (kind, _), trips in days.items())

    def allows(self, kind: int, trips: Sequence[Places]) -> bool:
        """Whether the router's own rules allow these trips."""
        vehicle = self._whole.vehicles[kind]
        return not any(day_faults(self._whole, vehicle, drive_day(self._whole, vehicle, trips)))

    @cached_property
    def _whole(self) -> routing.Problem:
        return self.problem_for(range(1, len(self.problem.stops) + 1), [1] * len(self.problem.vehicles))

    def _matrices(self, roads: str | None, rows: list[int]) -> dict[str, Any]:
        """A router knows no closed roads, so they take longer than any vehicle has."""
        km, seconds = matrices(self.problem, roads)
        if self.has_gaps or len(rows) < len(km):
            km, seconds = km[np.ix_(rows, rows)], seconds[np.ix_(rows, rows)]
        if self.has_gaps:
            closed = np.maximum(km, seconds) >= NO_WAY
            km[closed], seconds[closed] = km.max(where=~closed, initial=0.0), min(LARGEST, 2 * self.horizon_s)
        return {"distance_km": km, "duration_s": seconds}

    def _stop(self, place: int, kinds: list[int]) -> routing.Stop:
        goods, problem, stop = self.goods, self.problem, self.problem.stops[place - 1]
        takers = [kind for kind in kinds if goods.takes[kind, place]]
        # A stop that is larger than the share that routes fill may still go alone.
        most = ALMOST * np.max([goods.room(kind, self.fill) for kind in takers or kinds], axis=0)
        off, on = (np.r_[bulk[0], np.minimum(bulk, most)[1:]].tolist() for bulk in (goods.off[place], goods.on[place]))
        lifts = 0 if problem.rules.unloading == "hard" else LIFTS_PER_PIECE * sum(box.count for box in stop.boxes)
        windows = self._windows(stop)
        return routing.Stop(
            id=stop.id,
            weight_kg=off[0],
            volume_m3=off[1],
            floor_m2=max(off[2:]),
            service_s=min(LARGEST, stop.service_s + problem.lift_s * lifts),
            earliest_s=min(first for first, _ in windows) if windows else None,
            latest_s=max(last for _, last in windows) if windows else None,
            windows=windows if len(windows) > 1 else None,
            prize=float(goods.worth[place]),
            only_vehicles=self._only(takers if stop.windows != () else [], kinds),
            pickup_kg=on[0],
            pickup_m3=on[1],
            pickup_m2=max(on[2:]),
        )

    def _only(self, takers: list[int], kinds: list[int]) -> tuple[str, ...] | None:
        return None if takers == kinds else tuple(self.problem.vehicles[kind].id for kind in takers)

    def _windows(self, stop: Stop) -> tuple[tuple[float, float], ...]:
        """Caution takes the dearer half of its span off each window, and never more than half of the window."""
        margin_s = stop.caution_s / 2 if stop.caution_cost else 0.0
        return tuple((first, last - min(margin_s, (last - first) / 2)) for first, last in stop.windows or ())

    def _vehicle_type(self, kind: int, count: int) -> routing.VehicleType:
        vehicle, room = self.problem.vehicles[kind], self.goods.room(kind, self.fill).tolist()
        end_s = _least(vehicle.end_s, min(LARGEST, self.horizon_s) if self.has_gaps else None)
        day_h = min(USUAL_DAY_H, (end_s - vehicle.start_s) / 3600)
        return routing.VehicleType(
            id=vehicle.id,
            count=count,
            capacity_kg=vehicle.hold.payload_kg,
            volume_m3=room[1],
            floor_m2=room[2],
            fixed_cost=vehicle.fixed_cost,
            cost_per_km=vehicle.cost_per_km,
            cost_per_hour=vehicle.cost_per_hour + vehicle.cost_per_hour_squared * max(0.0, day_h),
            start_s=vehicle.start_s,
            end_s=end_s if end_s < math.inf else None,
            max_driving_s=vehicle.max_driving_s,
            duration_factor=_stretch(vehicle),
            depot=vehicle.depot,
            roads=vehicle.roads,
            trips=vehicle.trips,
            reload_s=vehicle.reload_s if vehicle.trips > 1 else 0.0,
            free_start=self.free_start,
            range_km=vehicle.range_km,
            max_stops=vehicle.max_stops,
            max_trip_s=vehicle.max_trip_s,
        )


def _stretch(vehicle: VehicleType) -> float:
    """The breaks of the longest drive that the vehicle could make, spread over that drive."""
    if not (breaks := vehicle.breaks):
        return 1.0
    shift_s = None if vehicle.end_s is None else vehicle.end_s - vehicle.start_s
    driving_s = _least(
        vehicle.max_driving_s, shift_s, vehicle.max_trip_s and vehicle.max_trip_s * vehicle.trips, NO_WAY
    )
    due = math.ceil((min(breaks.driven_s, breaks.after_s) + driving_s) / breaks.after_s) - 1
    return min(100.0, 1 + max(0, due) * breaks.length_s / max(driving_s, breaks.after_s))


def _least(*limits: float | None) -> float:
    return min((limit for limit in limits if limit is not None), default=math.inf)


def _has_fleet_features(problem: Problem) -> bool:
    limits = ((v.depot, v.roads, v.range_km, v.max_stops, v.max_trip_s) for v in problem.vehicles)
    return (
        any(limit is not None for own in limits for limit in own)
        or any(vehicle.trips > 1 for vehicle in problem.vehicles)
        or any(stop.pickups or len(stop.windows or ()) > 1 for stop in problem.stops)
    )
