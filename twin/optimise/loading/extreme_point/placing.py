"""Placing pieces one by one at extreme points. The rules that the slides lack are tests of fit."""

from __future__ import annotations

import math
from typing import NamedTuple

from twin.optimise.jit import kernel, lean_kernel
from twin.optimise.loading.auto.bearing import can_bear
from twin.optimise.loading.auto.contact import inside_contour
from twin.optimise.loading.auto.pricing import added_penalty
from twin.optimise.loading.auto.tables import TOLERANCE, Array, Record, record_type, shared
from twin.optimise.loading.extreme_point.points import update_points
from twin.optimise.stowage.doors import REAR

PROGRESS = record_type(i8="solids points work", f8="kg", b1="hard by_merit")
ENTRY = record_type(i8="kind first_turn turns preferred tried placed")
"""A piece in a queue. It tries `tried` of its kind's turns, from the preferred one on; `placed` is set if it fits."""


class Bay(NamedTuple):
    """A load being built. The solids to keep clear come first."""

    rules: Record
    hold: Record
    least: Record
    region: Record
    """Only the points inside it are used."""
    progress: Record
    kinds: Array
    floor_only: Array
    turns: Array
    planes: Array
    solids: Array
    solid_turns: Array
    points: Array
    added_kg: Array


@kernel
def fill(bay: Bay, known: int, queue: Array) -> None:
    """Take in the solids that are written up to `known`, then place the queue's pieces in turn."""
    _fill(bay, known, queue)


@lean_kernel
def _fill(bay: Bay, known: int, queue: Array) -> None:
    progress, rank = bay.progress, 0
    while progress.solids < known or rank < len(queue):
        if progress.solids >= known:
            entry, previous = queue[rank], queue[max(0, rank - 1)]
            hopeless = (
                rank > 0 and previous.kind == entry.kind and previous.tried == entry.turns and not previous.placed
            )
            entry.placed, rank = not hopeless and _find_place(bay, entry), rank + 1
            if not entry.placed:
                continue
        _commit(bay)


@lean_kernel
def _commit(bay: Bay) -> None:
    progress, count = bay.progress, bay.progress.solids
    solid = bay.solids[count]
    solid.most_x1 = max(solid.x1, bay.solids[count - 1].most_x1 if count else 0)
    solid.most_section = max(solid.section, bay.solids[count - 1].most_section if count else 0)
    if solid.section >= 0:
        progress.kg += bay.kinds[solid.kind].kg
        if bay.rules.fragile:
            can_bear(bay.kinds, bay.solids, count, count + 1, bay.added_kg, True)
        if bay.rules.doors != REAR:
            added_penalty(bay.rules, bay.kinds, bay.solids, count, count + 1, math.inf, progress, True)
    progress.solids += 1
    progress.points = update_points(bay.hold, bay.least, bay.solids, count + 1, bay.points, progress.points)
    progress.work += 300 + 30 * count + 10 * progress.points


@lean_kernel
def _find_place(bay: Bay, entry: Record) -> bool:
    """Write the piece as the next solid: at the first point that takes it or, by merit, where its penalty is least."""
    progress, region, best = bay.progress, bay.region, (-1, -1)
    least_penalty = bay.kinds[entry.kind].merit if progress.by_merit else math.inf
    for index in range(progress.points if progress.kg + bay.kinds[entry.kind].kg <= bay.rules.payload_kg else 0):
        point = bay.points[index]
        inside = region.x0 <= point.x0 < region.x1 and region.y0 <= point.y0 < region.y1
        for tried in range(entry.tried if inside and region.z0 <= point.z0 < region.z1 else 0):
            turn = entry.first_turn + (entry.preferred + tried) % entry.turns
            progress.work += 10
            if _write(bay, point, entry.kind, turn):
                penalty = _price(bay, least_penalty)
                if penalty < least_penalty:
                    best, least_penalty = (index, turn), penalty
                if not penalty:
                    return True
    return best[0] >= 0 and _write(bay, bay.points[best[0]], entry.kind, best[1])


@lean_kernel
def _write(bay: Bay, point: Record, kind: int, turn: int) -> bool:
    """Write the next solid, and tell whether it is within the point's room and the contour."""
    dx, dy, dz = bay.turns[turn, 0], bay.turns[turn, 1], bay.turns[turn, 2]
    if point.x0 + dx > point.x1 or point.y0 + dy > point.y1 or point.z0 + dz > point.z1:
        return False
    left, right = inside_contour(bay.planes, point.y0, point.y1, point.z0, point.z0 + dz)
    solid, bay.solid_turns[bay.progress.solids] = bay.solids[bay.progress.solids], turn
    solid.x0, solid.y0, solid.z0 = point.x0, left, point.z0
    solid.x1, solid.y1, solid.z1 = point.x0 + dx, left + dy, point.z0 + dz
    solid.kind, solid.section, solid.spare_kg = kind, bay.kinds[kind].section, bay.kinds[kind].max_top_kg
    solid.nx = solid.ny = solid.nz = 1
    return left + dy <= right and not (bay.floor_only[kind] and point.z0 > bay.rules.floor)


@lean_kernel
def _price(bay: Bay, most: float) -> float:
    """The penalty of the next solid as far as it counts; infinite if it cannot stand there."""
    rules, progress, count = bay.rules, bay.progress, bay.progress.solids
    new, resting, penalty = bay.solids[count], 0.0, 0.0
    for index in range(count - 1, -1, -1):
        old = bay.solids[index]
        if old.most_x1 <= new.x0:
            break
        progress.work += 4
        area = 1.0 * shared(new.x0, new.x1, old.x0, old.x1) * shared(new.y0, new.y1, old.y0, old.y1)
        if area and shared(new.z0, new.z1, old.z0, old.z1):
            return math.inf
        resting += area * (abs(old.z1 - new.z0) <= TOLERANCE)
    if new.z0 > rules.floor and resting < rules.min_support * (new.x1 - new.x0) * (new.y1 - new.y0) * (1 - 1e-12):
        return math.inf
    if progress.hard or progress.by_merit:
        penalty = added_penalty(
            rules, bay.kinds, bay.solids, count, count + 1, 0.0 if progress.hard else most, progress, False
        )[0]
    if rules.fragile and not can_bear(bay.kinds, bay.solids, count, count + 1, bay.added_kg, False):
        return math.inf
    return penalty
