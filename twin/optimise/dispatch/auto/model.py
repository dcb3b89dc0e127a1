"""A problem as the search's tables."""

from __future__ import annotations

import math

import numpy as np

from twin.optimise.dispatch.auto.freight import Freight
from twin.optimise.dispatch.auto.tables import KIND, NO_WAY, NODE, NONE, TRIP, UNIT, Array
from twin.optimise.dispatch.cargo import Bulk, goes_in
from twin.optimise.dispatch.problem import Problem, VehicleType
from twin.optimise.routing.network import home_row, matrices

_NEAREST = 80
_ROWS_AT_ONCE = 256
_ENOUGH_TRIPS = 24


class Model:
    """What all searches of one problem start from. A stop's number is its index, and its matrix row one more."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.freight, self.stops = problem, Freight(problem), len(problem.stops)
        roads = list(dict.fromkeys(vehicle.roads for vehicle in problem.vehicles))
        self.km, self.seconds = (_stacked([matrices(problem, name)[part] for name in roads]) for part in range(2))
        self.kinds = np.array([self._kind(vehicle, roads) for vehicle in problem.vehicles], KIND)
        self.units, self.trips = self._vehicles()
        self.nodes = self._nodes()
        self.windows = self._windows()
        self.allowed = np.array([self._allowed(vehicle) for vehicle in problem.vehicles])
        self.near = self._nearest()
        self._value_stops()

    @property
    def timed(self) -> int:
        """1 where a stop can be too late, and 2 where a later departure can save a price of caution."""
        return int(bool(len(self.windows) or np.isfinite(self.kinds["end_s"]).any()) + self.nodes["caution_cost"].any())

    def _kind(self, vehicle: VehicleType, roads: list[str | None]) -> Array:
        kind, breaks = np.zeros((), KIND), vehicle.breaks
        kind["hold"], kind["roads"] = self.freight.holds.index(vehicle.hold), roads.index(vehicle.roads)
        kind["trips"], kind["max_stops"] = (
            min(vehicle.trips, self.stops),
            min(vehicle.max_stops or self.stops, self.stops),
        )
        kind["fixed_cost"], kind["per_km"] = vehicle.fixed_cost, vehicle.cost_per_km
        kind["per_s"], kind["per_s2"] = vehicle.cost_per_hour / 3600, vehicle.cost_per_hour_squared / 3600**2
        for name in ("start_s", "end_s", "reload_s", "range_km", "max_driving_s", "max_trip_s"):
            kind[name] = math.inf if (limit := getattr(vehicle, name)) is None else limit
        kind["break_after_s"], kind["break_s"] = (breaks.after_s, breaks.length_s) if breaks else (math.inf, math.inf)
        kind["driven_s"] = breaks.driven_s if breaks else 0.0
        return kind

    def _vehicles(self) -> tuple[Array, Array]:
        """A vehicle with several trips has a spare place for one, so that a new trip can come first or last."""
        kinds, counts = self.kinds, np.array([min(vehicle.count, self.stops) for vehicle in self.problem.vehicles])
        kinds["last_unit"] = counts.cumsum()
        kinds["first_unit"] = kinds["spare_unit"] = kinds["last_unit"] - counts
        kinds["trips"] = np.minimum(kinds["trips"], np.maximum(_ENOUGH_TRIPS, 4 * self.stops // np.maximum(counts, 1)))
        units = np.zeros(counts.sum(), UNIT)
        units["kind"] = np.repeat(np.arange(len(kinds)), counts)
        places = (kinds["trips"] + (kinds["trips"] > 1))[units["kind"]]
        units["last_trip"], units["first_trip"] = places.cumsum(), places.cumsum() - places
        trips = np.zeros(places.sum(), TRIP)
        trips["unit"], trips["kind"] = np.repeat(np.arange(len(units)), places), np.repeat(units["kind"], places)
        trips["hold"] = kinds["hold"][trips["kind"]]
        trips["load"] = trips["kept_load"] = trips["near"] = NONE
        return units, trips

    def _nodes(self) -> Array:
        problem, nodes = self.problem, np.zeros(self.stops + len(self.trips), NODE)
        own, stops = nodes[: self.stops], problem.stops
        homes = np.array([home_row(problem, vehicle.depot) for vehicle in problem.vehicles])
        nodes["row"] = np.concatenate([np.arange(1, self.stops + 1), homes[self.trips["kind"]]])
        nodes["best_next"], nodes["leg_key"] = np.arange(len(nodes)), NONE
        for name in ("service_s", "caution_s", "caution_cost"):
            own[name] = [getattr(stop, name) for stop in stops]
        own["kg"], own["m3"], own["topless_m2"], own["grounded_m2"] = np.array([Bulk.of(s.boxes) for s in stops]).T
        own["collects"] = [bool(stop.pickups) for stop in stops]
        for number in own["collects"].nonzero()[0]:
            own["pickup"][number] = Bulk.of(stops[number].pickups)
        boxes = np.array([len(stop.boxes) for stop in stops])
        own["last_box"], own["first_box"] = boxes.cumsum(), boxes.cumsum() - boxes
        pieces_before = np.concatenate([[0], self.freight.box_table["count"].cumsum()])
        own["pieces"] = pieces_before[own["last_box"]] - pieces_before[own["first_box"]]
        return nodes

    def _windows(self) -> Array:
        own, windows = self.nodes[: self.stops], [stop.windows or () for stop in self.problem.stops]
        counts = np.array([len(each) for each in windows])
        own["last_window"], own["first_window"] = counts.cumsum(), counts.cumsum() - counts
        own["urgency"] = [sum(last - first for first, last in each) if each else 1e9 for each in windows]
        return np.array([window for each in windows for window in each], float).reshape(-1, 2)

    def _allowed(self, vehicle: VehicleType) -> Array:
        own, hold, stops = self.nodes[: self.stops], vehicle.hold, self.problem.stops
        limits = self.freight.hold_table[self.freight.holds.index(hold)]
        allowed = np.array(
            [s.windows != () and (s.only_vehicles is None or vehicle.id in s.only_vehicles) for s in stops]
        )
        allowed &= (own["kg"] <= limits["kg"]) & (own["m3"] <= limits["m3"]) & (vehicle.count > 0)
        too_large = (self.freight.box_table["turn"] > [limits[side] for side in ("length", "width", "height")]).any(2)
        allowed[np.repeat(np.arange(self.stops), own["last_box"] - own["first_box"])[too_large.all(axis=1)]] = False
        for number in own["collects"].nonzero()[0]:
            allowed[number] &= all(goes_in(box, hold) for box in stops[number].pickups)
        return allowed

    def _nearest(self) -> Array:
        """Each stop, then its neighbours by the roads that most vehicles take, or by the best where there is no way."""
        count, width = self.stops, min(self.stops, _NEAREST)
        by_time = self.kinds["per_km"].max() == 0
        near = np.empty((count, width), np.int32)
        for first in range(0, count, _ROWS_AT_ONCE):
            rows = np.arange(first, min(first + _ROWS_AT_ONCE, count))
            apart = (self.seconds if by_time else self.km)[:, first + 1 : rows[-1] + 2, 1 : count + 1].min(axis=0)
            apart[rows - first, rows] = -1.0
            chosen = np.sort(np.argpartition(apart, width - 1, axis=1)[:, :width], axis=1)
            order = np.take_along_axis(apart, chosen, axis=1).argsort(axis=1, kind="stable")
            near[rows] = np.take_along_axis(chosen, order, axis=1)
        return near

    def _value_stops(self) -> None:
        """A stop that must be served has a prize above all else, but the search starts by paying a trip for it."""
        own, alone = self.nodes[: self.stops], np.zeros((len(self.kinds), self.stops))
        for number, (kind, vehicle) in enumerate(zip(self.kinds, self.problem.vehicles, strict=True)):
            home = home_row(self.problem, vehicle.depot)
            km, seconds = (
                m[kind["roads"], home, own["row"]] + m[kind["roads"], own["row"], home] for m in (self.km, self.seconds)
            )
            cost = kind["fixed_cost"] + kind["per_km"] * km + kind["per_s"] * seconds + kind["per_s2"] * seconds**2
            alone[number] = np.where(np.maximum(km, seconds) < NO_WAY, cost + kind["per_s"] * own["service_s"], np.nan)
        own["servable"] = self.allowed.any(axis=0)
        dearest = float(np.nan_to_num(alone).max()) + float(own["caution_cost"].max()) or 1.0
        own["remoteness"] = np.nan_to_num(alone, nan=dearest).min(axis=0)
        prizes = np.array([np.nan if stop.prize is None else stop.prize for stop in self.problem.stops])
        optional = np.minimum(np.nan_to_num(prizes), 1e7 * dearest)
        own["prize"] = np.where(np.isnan(prizes), 1e4 * dearest + 2 * optional.sum(), optional)
        own["worth"] = np.where(np.isnan(prizes), 0.5 * dearest + 2 * optional.max(), optional)


def _stacked(each: list[Array]) -> Array:
    stack = np.ascontiguousarray(each[0])[None] if len(each) == 1 else np.ascontiguousarray(each)
    stack.flags.writeable = False
    return stack
