"""The streets of an area, as few and as plain as a picture of it needs."""

from __future__ import annotations

from functools import lru_cache

from twin.roads.index import KINDS, Index
from twin.roads.lines import Area, chained, simplified
from twin.roads.router import Floats

MARGIN, LEAST_MARGIN_M = 0.2, 400
STEPS_ACROSS = 1000
MOST_POINTS = 14_000
WIDEST_M = {"local": 40_000, "service": 3000}


@lru_cache(maxsize=4)
def streets_in(index: Index, area: Area) -> dict[str, list[Floats]]:
    """By kind. The lesser kinds are left out where they would be too many."""
    wider = area.widened(max(LEAST_MARGIN_M, MARGIN * area.span_m))
    tolerance_m, room, streets = wider.span_m / STEPS_ACROSS, MOST_POINTS, {}
    for kind in KINDS:
        if area.span_m > WIDEST_M.get(kind, area.span_m):
            break
        lines = (simplified(line, tolerance_m) for line in chained(index.lines(kind, wider)))
        visible = [line for line in lines if Area.around(line).span_m > 3 * tolerance_m]
        if (room := room - sum(map(len, visible))) < 0 and kind not in KINDS[:2]:
            break
        streets[kind] = visible
    return streets
