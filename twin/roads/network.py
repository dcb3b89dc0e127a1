"""Distances and driving times, from the user's matrices, a map, or straight lines."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from twin.domain.calendar import DAY, HOUR, Calendar
from twin.domain.places import Place, great_circle_km
from twin.roads.access import Access
from twin.tables.matrix import Matrix

Cells = NDArray[np.float64]
MOST_LEGS_KEPT = 500_000


class Roads(Protocol):
    """What a stage says of its roads."""

    @property
    def detour(self) -> float: ...
    @property
    def speed_kmh(self) -> float: ...
    @property
    def speed_by_time(self) -> Mapping[int, float]: ...


class Lookup:
    """A labelled matrix, with NaN for a pair that it lacks."""

    def __init__(self, matrix: Matrix | None) -> None:
        origins, destinations, cells = matrix or ([], [], np.empty((0, 0)))
        self.row = {name: index for index, name in enumerate(origins)}
        self.column = {name: index for index, name in enumerate(destinations)}
        self.cells = np.pad(cells, (0, 1), constant_values=np.nan)

    def between(self, names: Sequence[str]) -> Cells:
        return self.cells[
            np.ix_([self.row.get(name, -1) for name in names], [self.column.get(name, -1) for name in names])
        ]

    def cell(self, origin: str, destination: str) -> float:
        return float(self.cells[self.row.get(origin, -1), self.column.get(destination, -1)])


class Network:
    """The roads of one stage. Times are at the mean speed until `drive_s` applies the time of day."""

    def __init__(
        self,
        roads: Roads,
        hub: Place,
        calendar: Calendar,
        matrices: Mapping[tuple[str, str], Matrix],
        stage: str,
        access: Access | None = None,
    ) -> None:
        self.roads, self.hub, self.calendar, self.access = roads, hub, calendar, access
        self.given_km, self.given_s = (Lookup(matrices.get((stage, kind))) for kind in ("distance", "duration"))
        self.changes = sorted(roads.speed_by_time)
        self._legs: dict[tuple[Place, Place], tuple[float, float]] = {}

    def between(self, places: Sequence[Place]) -> tuple[Cells, Cells]:
        """The km and seconds between the hub, at index 0, and the places; infinite where there is no way."""
        names, lats, lons = zip(self.hub, *places, strict=True)
        lat, lon, s_per_km = np.array(lats, float), np.array(lons, float), HOUR / self.roads.speed_kmh
        km, seconds = self.given_km.between(names), self.given_s.between(names)
        if self.access:
            map_km, map_s = self.access.between([self.hub, *places])
            counts = np.isfinite(map_km) | (np.isnan(km) & np.isnan(seconds))  # a user's cell says there is a way
            km, seconds = (np.where(counts & np.isnan(own), its, own) for own, its in ((km, map_km), (seconds, map_s)))
        else:
            km = _filled(km, self.roads.detour * great_circle_km(lat[:, None], lon[:, None], lat, lon))
        km = _filled(km, seconds / s_per_km)
        km[0, 0] = 0
        km = _filled(km, km[:, :1] + km[:1])  # with neither coordinates nor a cell, by way of the hub
        seconds = _filled(seconds, km * s_per_km)
        _, place_numbers = np.unique(names, return_inverse=True)
        same = place_numbers[:, None] == place_numbers
        km[same] = seconds[same] = 0
        return km, seconds

    def leg(self, origin: Place, destination: Place) -> tuple[float, float]:
        """The km and seconds of one cell of `between`."""
        if (leg := self._legs.get((origin, destination))) is None:
            if len(self._legs) >= MOST_LEGS_KEPT:
                self._legs.clear()
            leg = self._legs[origin, destination] = self._measured(origin, destination)
        return leg

    def _measured(self, origin: Place, destination: Place) -> tuple[float, float]:
        if origin.name == destination.name:
            return 0.0, 0.0
        km, seconds = (given.cell(origin.name, destination.name) for given in (self.given_km, self.given_s))
        is_located = None not in (*origin, *destination)
        if is_located and self.access:
            map_km, map_s = self.access.leg(origin, destination)
            if math.isfinite(map_km) or (math.isnan(km) and math.isnan(seconds)):
                return map_km if math.isnan(km) else km, map_s if math.isnan(seconds) else seconds
        elif is_located and math.isnan(km):
            km = self.roads.detour * float(great_circle_km(*origin[1:], *destination[1:]))
        if math.isnan(km):
            all_km, all_seconds = self.between([origin, destination])
            return float(all_km[1, 2]), float(all_seconds[1, 2])
        return km, km * (HOUR / self.roads.speed_kmh) if math.isnan(seconds) else seconds

    def drive_s(self, start: int, mean_speed_s: float) -> float:
        """How long a drive takes from `start`, changing speed as it passes each time of day."""
        if not self.changes:
            return mean_speed_s
        elapsed, time_of_day = 0.0, self.calendar.time_of_day_s(start)
        while True:
            factor, lasts_s = self._speed_at(time_of_day)
            if mean_speed_s <= factor * lasts_s:
                return elapsed + mean_speed_s / factor
            mean_speed_s -= factor * lasts_s
            elapsed, time_of_day = elapsed + lasts_s, (time_of_day + lasts_s) % DAY

    def slowness(self, start: int, end: int) -> float:
        """The factor on driving times that plans for this period allow for."""
        if not self.changes:
            return 1.0
        moments = range(start, max(end, start + 1), HOUR // 4)
        return len(moments) / math.fsum(self._speed_at(self.calendar.time_of_day_s(at))[0] for at in moments)

    def _speed_at(self, time_of_day: int) -> tuple[float, int]:
        """The factor on speed, and how long it holds. The day's last factor holds until the next day's first."""
        coming = bisect_right(self.changes, time_of_day)
        until = self.changes[coming] if coming < len(self.changes) else self.changes[0] + DAY
        return self.roads.speed_by_time[self.changes[coming - 1]], until - time_of_day


def _filled(cells: Cells, fallback: Cells) -> Cells:
    return np.where(np.isnan(cells), fallback, cells)
