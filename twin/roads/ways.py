"""Ways for one size of vehicle: those already found, and else from OSRM."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

import numpy as np

from twin.domain.errors import InputError
from twin.roads.lines import simplified
from twin.roads.router import Floats, Point, Router
from twin.roads.store import Pairs, Store

MOST_PAIRS_KEPT = 25_000_000
LINE_TOLERANCE_M = 2


class NotCarriedError(InputError):
    """A way is needed that was not carried, and there is no map to find it on."""


class Ways:
    """`router` is called only for what the store lacks, with one such way, which it names if it cannot help."""

    def __init__(self, store: Store, router: Callable[[Point, Point], Router], anchor: Point) -> None:
        self.store, self.router, self.anchor = store, router, anchor

    def between(self, points: Sequence[Point]) -> Pairs:
        """The points are distinct."""
        pairs = self.store.between(points)
        if not np.isnan(pairs[0]).any():
            return pairs
        for rows in (np.isnan(pairs[0]).all(axis=1), slice(None)):  # new points first: what then remains is narrow
            unknown = np.zeros(pairs.shape[1:], bool)
            unknown[rows] = np.isnan(pairs[0, rows])
            origins, ends = np.flatnonzero(unknown.any(axis=1)), np.flatnonzero(unknown.any(axis=0))
            if len(origins):
                pairs[:, origins[:, None], ends] = self._ask(
                    [points[i] for i in origins.tolist()], [points[j] for j in ends.tolist()]
                )
        self.store.add(points, pairs)
        self.store.keep_to(MOST_PAIRS_KEPT)
        return pairs

    def can_find(self, points: Iterable[Point]) -> bool:
        try:
            self.between(sorted(points))
        except NotCarriedError:
            return False
        return True

    def leg(self, origin: Point, destination: Point) -> tuple[float, float]:
        """Metres and seconds."""
        if (leg := self.store.leg(origin, destination)) is None:
            self._ask_legs([origin], [destination])
            leg = self.store.legs[origin, destination]
        return leg

    def round_trips_m(self, site: Point, points: Sequence[Point]) -> Floats:
        """There and back, without a need for the ways between the points."""
        if lacking := [point for point in points if not (self.store.leg(site, point) and self.store.leg(point, site))]:
            self._ask_legs([site], lacking)
            self._ask_legs(lacking, [site])
        return np.array([self.leg(site, point)[0] + self.leg(point, site)[0] for point in points])

    def line(self, origin: Point, destination: Point) -> Floats | None:
        """None if there is no way, or if its line was not carried."""
        if (line := self.store.lines.get((origin, destination))) is None:
            with suppress(NotCarriedError):
                line = self.router(origin, destination).line(origin, destination)
            if line is None:
                return None
            line = self.store.lines[origin, destination] = simplified(line, LINE_TOLERANCE_M).round(6)
        return line

    def _ask_legs(self, origins: Sequence[Point], destinations: Sequence[Point]) -> None:
        metres, seconds = self._ask(origins, destinations).reshape(2, -1).tolist()
        legs = ((origin, destination) for origin in origins for destination in destinations)
        self.store.legs.update(zip(legs, zip(metres, seconds, strict=True), strict=True))

    def _ask(self, origins: Sequence[Point], destinations: Sequence[Point]) -> Pairs:
        answer = self.router(origins[-1], destinations[0]).table(origins, destinations, self.anchor)
        for point, walk_m in answer.walks_m.items():
            self.store.walks_m.setdefault(point, round(walk_m))
        pairs = np.array([answer.metres, answer.seconds], np.float32).round().clip(0)  # OSRM gives a rare negative
        pairs[:, np.isnan(pairs).any(axis=0)] = np.inf
        return pairs
