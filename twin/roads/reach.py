"""Whether a fleet gets to a point, and how near."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from twin.roads.atlas import Atlas
from twin.roads.index import Index
from twin.roads.router import Floats, Point, Size

NOTABLE_WALK_M = 100


class Verdict(NamedTuple):
    kind: str
    is_fault: bool
    text: str


@dataclass
class Reach:
    atlas: Atlas
    fleet: Mapping[Size, str]
    """With a vehicle type's name for each."""
    sites: Sequence[Point]
    """Where trips start, with the hub first."""
    max_walk_m: float

    def verdicts(self, points: Sequence[Point]) -> list[Verdict | None]:
        """None where all is well."""
        if not (points and self.fleet):
            return [None] * len(points)
        walks_m, linked = map(np.array, zip(*(self.measure(size, points) for size in self.fleet), strict=True))
        is_well = (linked & (walks_m <= min(NOTABLE_WALK_M, self.max_walk_m))).all(axis=0)
        return [None if is_well[n] else self._verdict(at, walks_m[:, n], linked[:, n]) for n, at in enumerate(points)]

    def measure(self, size: Size, points: Sequence[Point]) -> tuple[Floats, np.ndarray]:
        """How far from each point the vehicle stops, and whether it gets there and back from some site."""
        ways, linked = self.atlas.ways(size), np.zeros(len(points), bool)
        checked = self.atlas.checked.setdefault(size, set())
        for site in self.sites:
            rest = [points[number] for number in np.flatnonzero(~linked).tolist()]
            linked[~linked] = np.isfinite(ways.round_trips_m(site, rest))
            checked.update(leg for point in rest for leg in ((site, point), (point, site)))
        return np.array([ways.store.walks_m[point] for point in points], float), linked

    def _verdict(self, point: Point, walks_m: Floats, linked: np.ndarray) -> Verdict:
        where, served = f"{point[0]}, {point[1]}", linked & (walks_m <= self.max_walk_m)
        if walks_m.min() > self.max_walk_m:
            far = f"{_length(walks_m.min())} from the nearest road that the fleet can use"
            if self.atlas.extract and not self._is_on_the_map(point):
                remedy = "Check lat and lon, or use a larger extract."
                return Verdict("outside", True, f"{where} is outside {self.atlas.extract.path.name}, {far}. {remedy}")
            remedy = f"Move it to its entrance, or raise {self.atlas.key}.max_walk_m from {self.max_walk_m:g}."
            return Verdict("far", True, f"{where} is {far}. {remedy}")
        if not served.any():
            remedy = "Look for one-way streets, limits or a gap in the map, or move it to a road that is open."
            return Verdict("cut off", True, f"no vehicle of the fleet has a way to {where} and back. {remedy}")
        if not served.all():
            barred = ", ".join(
                f"{name} ({size})" for (size, name), ok in zip(self.fleet.items(), served, strict=True) if not ok
            )
            return Verdict(
                "barred", False, f"there is no way to {where} for {barred}, so only other vehicles go there."
            )
        remedy = "That walk is not timed. If there is a nearer entrance, move the point to it."
        return Verdict("walk", False, f"vehicles stop up to {_length(walks_m.max())} from {where}. {remedy}")

    def _is_on_the_map(self, point: Point) -> bool:
        bounds = self.atlas.extract and Index.of(self.atlas.extract).bounds()
        return bool(bounds and bounds.holds(*point))


def _length(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 1000 else f"{metres / 1000:,.1f} km"
