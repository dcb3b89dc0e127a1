"""Lines of latitudes and longitudes, made short enough for a page."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from twin.domain.places import EARTH_RADIUS_KM
from twin.roads.router import Floats, Point

M_PER_DEGREE = math.radians(1000 * EARTH_RADIUS_KM)


class Area(NamedTuple):
    south: float
    west: float
    north: float
    east: float

    @classmethod
    def around(cls, points: Iterable[Point] | Floats) -> Area:
        corners = np.array(list(points), float)
        return cls(*corners.min(axis=0).tolist(), *corners.max(axis=0).tolist())

    @property
    def span_m(self) -> float:
        return M_PER_DEGREE * max(self.north - self.south, (self.east - self.west) * self._shrink)

    def widened(self, metres: float) -> Area:
        up, across = metres / M_PER_DEGREE, metres / M_PER_DEGREE / self._shrink
        return Area(self.south - up, self.west - across, self.north + up, self.east + across)

    def holds(self, lat: float, lon: float) -> bool:
        return self.south <= lat <= self.north and self.west <= lon <= self.east

    @property
    def _shrink(self) -> float:
        return max(0.01, math.cos(math.radians((self.south + self.north) / 2)))


def metres_apart(a: Point, b: Point) -> float:
    """For points in one region."""
    return M_PER_DEGREE * math.hypot(a[0] - b[0], (a[1] - b[1]) * math.cos(math.radians(a[0])))


def simplified(line: Floats, tolerance_m: float) -> Floats:
    """Douglas and Peucker's method: no point that is dropped lies further than the tolerance from what remains."""
    if len(line) < 3:
        return line
    flat = (M_PER_DEGREE * (line[:, 0] + 1j * line[:, 1] * math.cos(math.radians(line[0, 0])))).tolist()
    kept, spans = [0, len(flat) - 1], [(0, len(flat) - 1)]
    while spans:
        first, last = spans.pop()
        if last - first > 1:
            off_m, furthest = max((_off(flat[at], flat[first], flat[last]), at) for at in range(first + 1, last))
            if off_m > tolerance_m:
                kept.append(furthest)
                spans += [(first, furthest), (furthest, last)]
    return line[sorted(kept)]


def _off(point: complex, start: complex, end: complex) -> float:
    share = 0 if start == end else min(1, max(0, ((point - start) / (end - start)).real))
    return abs(point - start - share * (end - start))


def chained(lines: list[Floats]) -> Iterator[Floats]:
    """Lines that meet end to end, as one. A map cuts a street wherever anything about it changes."""
    at_end: dict[bytes, list[int]] = defaultdict(list)
    for number, line in enumerate(lines):
        at_end[line[0].tobytes()].append(number)
        at_end[line[-1].tobytes()].append(number)
    free = set(range(len(lines)))
    for number, chain in enumerate(lines):
        if number in free:
            free.remove(number)
            for _ in range(2):
                while (other := next((n for n in at_end[chain[-1].tobytes()] if n in free), None)) is not None:
                    free.remove(other)
                    piece = lines[other] if (lines[other][0] == chain[-1]).all() else lines[other][::-1]
                    chain = np.vstack([chain, piece[1:]])
                chain = chain[::-1]
            yield chain
