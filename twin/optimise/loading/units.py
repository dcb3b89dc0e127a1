"""Building pieces into pallets, cages or totes, one unit after the other."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache

from twin.domain.cargo import Box
from twin.domain.units import Contents, LoadUnit
from twin.domain.vehicle import Vehicle
from twin.optimise.budget import Budget
from twin.optimise.loading.problem import Problem
from twin.optimise.loading.solve import solve
from twin.optimise.stowage.rules import Rules

EFFORT = 10
LIKELY_FILLS = (0.999, 0.8, 0.6)
"""The last unit is tried under these low ceilings first, so that it is built flat and not as a tower in a corner."""


def built(unit: LoadUnit, boxes: Sequence[Box], min_support: float) -> Iterator[Contents]:
    """One piece of each box must fit the empty unit. A unit is repeated while its pieces last."""
    left = Counter({box.id: box.count for box in boxes})
    while left:
        rest = tuple(box.model_copy(update={"count": left[box.id]}) for box in boxes if left[box.id])
        contents = _next_unit(unit._inside, rest, min_support)
        taken = Counter(placed.box for placed in contents.placements)
        assert taken, "the loader places at least one piece that fits"
        while taken <= left:
            left -= taken
            yield contents


@lru_cache(maxsize=20_000)
def _next_unit(inside: Vehicle, boxes: tuple[Box, ...], min_support: float) -> Contents:
    fill, tallest_cm = sum(b.count * b.volume_m3 for b in boxes) / inside.volume_m3, max(map(_lowest_cm, boxes))
    ceilings = {max(tallest_cm, inside.height_cm * fill / likely) for likely in LIKELY_FILLS}
    for height_cm in [*sorted(cm for cm in ceilings if cm < inside.height_cm), inside.height_cm]:
        problem = Problem(
            vehicle=inside.replace(height_cm=height_cm), boxes=boxes, rules=Rules(min_support=min_support)
        )
        if not (plan := solve(problem, budget=Budget(effort=EFFORT))).left:
            break
    counts = Counter(placed.box for placed in plan.placements)
    aboard = tuple(box.model_copy(update={"count": counts[box.id]}) for box in boxes if counts[box.id])
    return Contents(inside=inside, boxes=aboard, placements=plan.placements)


def _lowest_cm(box: Box) -> float:
    return min(dz for _, _, dz in box.turns())
