"""Shelves first. A search takes whatever space is nearest, so it is shown the racks alone, and then the aisle alone."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import pairwise

from twin.domain.cargo import Placement
from twin.domain.vehicle import Region, Vehicle
from twin.optimise.loading.plan import Plan
from twin.optimise.loading.problem import Problem
from twin.optimise.loading.start import plan_from_start

_ROOMY = 0.25
"""The share of a hold above which the racks alone cost lifts, so that trying them is a waste."""


def suits_shelving(problem: Problem) -> bool:
    m3 = sum(box.count * box.volume_m3 for box in problem.boxes)
    return bool(problem.vehicle.shelves) and 0 < m3 <= _ROOMY * problem.vehicle.volume_m3


def shelves_first(problem: Problem, search: Callable[[Problem], Plan]) -> Plan | None:
    """All the boxes, with only those in the aisle that find no place in the racks; None if that gives no valid load.

    The floor under the shelves is opened only if the boards alone lead to a violation or to a stack in the aisle.
    """
    hold = problem.vehicle
    aisle, racks = tuple(_columns(hold, racks=False)), tuple(_columns(hold, racks=True))
    under = tuple(rack.replace(dz=min(s.z for s in hold.shelves if _covers(s, rack.x, rack.y))) for rack in racks)
    plan = _in_turn(problem, search, (*aisle, *under), racks)
    if plan and not any(plan.violations.values()):
        in_aisle = (p for p in plan.placements if any(_covers(part, p.x, p.y) for part in aisle))
        if not any(placed.z for placed in in_aisle):
            return plan
    return _in_turn(problem, search, aisle, racks)


def _in_turn(problem: Problem, search: Callable[[Problem], Plan], *closures: tuple[Region, ...]) -> Plan | None:
    """One search with each part of the hold closed, for the pieces that are still left."""
    hold, rules = problem.vehicle, problem.rules.replace(whole_orders=False)
    placements, aboard = list[Placement](), Counter[str]()
    for closed in closures:
        rest = (box for box in problem.boxes if box.count > aboard[box.id])
        if boxes := tuple(box.replace(count=box.count - aboard[box.id], must_go=False) for box in rest):
            part = hold.replace(keep_clear=(*hold.keep_clear, *closed))
            for placed in search(Problem(vehicle=part, boxes=boxes, rules=rules)).placements:
                aboard[placed.box] += 1
                placements.append(placed.replace(piece=aboard[placed.box]))
    plan = plan_from_start(problem.model_copy(update={"start": tuple(placements)}))
    return plan if isinstance(plan, Plan) else None


def is_as_good(shelved: Plan, usual: Plan) -> bool:
    """Violations count even where they have no price, since the driver still lifts what is in the way."""
    if usual.objective is None or shelved.objective is None:
        return usual.objective is None
    has_no_more = bool(usual.left) or sum(shelved.violations.values()) <= sum(usual.violations.values())
    return has_no_more and shelved.objective >= usual.objective - 1e-9 * abs(usual.objective)


def _columns(hold: Vehicle, racks: bool) -> Iterator[Region]:
    """From floor to roof, the space that has shelves in it, or else the space that has none."""
    xs = sorted({0, hold.length_cm, *(cm for s in hold.shelves for cm in (s.x, s.x + s.dx))})
    ys = sorted({0, hold.width_cm, *(cm for s in hold.shelves for cm in (s.y, s.y + s.dy))})
    for x0, x1 in pairwise(xs):
        for y0, y1 in pairwise(ys):
            if racks == any(_covers(shelf, x0, y0) for shelf in hold.shelves):
                yield Region(x=x0, y=y0, z=0, dx=x1 - x0, dy=y1 - y0, dz=hold.height_cm)


def _covers(region: Region, x: float, y: float) -> bool:
    return region.x <= x < region.x + region.dx and region.y <= y < region.y + region.dy
