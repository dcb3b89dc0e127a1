"""The unloading penalties that a block would add, counted grid against grid."""

from __future__ import annotations

import math
from typing import NamedTuple

from twin.optimise.jit import lean_kernel
from twin.optimise.loading.auto.tables import TOLERANCE, Array, Record, shared
from twin.optimise.stowage.doors import FRONT, LEFT, REAR


class Grid(NamedTuple):
    """A solid, seen so that a door lies towards greater x."""

    x0: int
    y0: int
    z0: int
    x1: int
    y1: int
    z1: int
    nx: int
    ny: int
    nz: int


@lean_kernel
def added_penalty(
    rules: Record, kinds: Array, solids: Array, count: int, end: int, most: float, site: Record, commit: bool
) -> tuple[float, float]:
    """The penalty and the number of blocking pairs between solids[count:end] and those before them.

    The count stops, with an infinite penalty, once the penalty and the lifts come to more than `most`. With `commit`,
    the solids are there to stay.
    """
    if rules.doors != REAR:
        return _added_at_best_doors(rules, kinds, solids, count, end, most, site, commit)
    penalty = blockers = 0.0
    for staged in range(count, end):
        new = solids[staged]
        for index in range(count - 1, -1, -1):
            old = solids[index]
            if old.most_x1 <= new.x0 and old.most_section <= new.section:
                break
            site.work += 8
            if old.section > new.section and new.x1 > old.x0:
                early, late = old, new
            elif 0 <= old.section < new.section and old.x1 > new.x0:
                early, late = new, old
            else:
                continue
            if rules.lane_only and (old.y0 >= new.y1 or old.y1 <= new.y0):
                continue
            cost, pairs = _in_the_way(rules, kinds[late.kind], _facing(early, REAR), _facing(late, REAR))
            penalty, blockers = penalty + cost, blockers + pairs
            if penalty + rules.lift_cost * blockers > most:
                return math.inf, blockers
    return penalty, blockers


@lean_kernel
def _added_at_best_doors(
    rules: Record, kinds: Array, solids: Array, count: int, end: int, most: float, site: Record, commit: bool
) -> tuple[float, float]:
    """Each solid leaves by the door that is best for it, so a new solid may make an old one change its door."""
    penalty = blockers = 0.0
    for index in range(end):
        early, is_new = solids[index], index >= count
        if is_new or early.section > solids[count].section:
            first, last = (0, count) if is_new else (count, end)
            cost, pairs = _hinder(rules, kinds, solids, early, first, last, is_new, commit)
            penalty, blockers, site.work = penalty + cost, blockers + pairs, site.work + 25 * (last - first)
            if penalty + rules.lift_cost * blockers > most:
                return math.inf, blockers
    return penalty, blockers


@lean_kernel
def _hinder(
    rules: Record, kinds: Array, solids: Array, early: Record, first: int, last: int, is_new: bool, commit: bool
) -> tuple[float, float]:
    """By how much solids[first:last] raise the penalty and the blockers of one solid, at its best door."""
    before = after = (math.inf, 0.0, 0.0)
    doors, slot = rules.doors, 0
    while doors:
        door = doors & -doors
        cost, pairs = (0.0, 0.0) if is_new else (1.0 * early.penalty_by_door[slot], 1.0 * early.blockers_by_door[slot])
        if cost + rules.lift_cost * pairs < before[0]:
            before = cost + rules.lift_cost * pairs, cost, pairs
        for index in range(first, last):
            late = solids[index]
            if 0 <= late.section < early.section:
                more = _in_the_way(rules, kinds[late.kind], _facing(early, door), _facing(late, door))
                cost, pairs = cost + more[0], pairs + more[1]
        if cost + rules.lift_cost * pairs < after[0]:
            after = cost + rules.lift_cost * pairs, cost, pairs
        if commit:
            early.penalty_by_door[slot], early.blockers_by_door[slot] = cost, pairs
        doors, slot = doors - door, slot + 1
    return after[1] - before[1], after[2] - before[2]


@lean_kernel
def _facing(solid: Record, door: int) -> Grid:
    """Adding 0 widens the fields to one type."""
    x0, y0, x1, y1, nx, ny = solid.x0 + 0, solid.y0 + 0, solid.x1 + 0, solid.y1 + 0, solid.nx + 0, solid.ny + 0
    if not door & (REAR | FRONT):
        x0, y0, x1, y1, nx, ny = y0, x0, y1, x1, ny, nx
    if door & (LEFT | FRONT):
        x0, x1 = -x1, -x0
    return Grid(x0, y0, solid.z0 + 0, x1, y1, solid.z1 + 0, nx, ny, solid.nz + 0)


@lean_kernel
def _in_the_way(rules: Record, prices: Record, early: Grid, late: Grid) -> tuple[float, float]:
    """What the pieces of `late` cost those of `early`, and how many pairs are above or in front."""
    cost = pairs = 0.0
    lanes = _overlapping(early.y0, early.y1, early.ny, late.y0, late.y1, late.ny)[0]
    if lanes and late.z0 >= early.z1 - TOLERANCE:
        pairs = lanes * _overlapping(early.x0, early.x1, early.nx, late.x0, late.x1, late.nx)[0] * early.nz * late.nz
        mean_z = late.z0 + 0.5 * (late.z1 - late.z0) * (late.nz - 1) / late.nz
        cost = pairs * (1 + rules.above_per_cm * mean_z) * prices.above
    elif lanes and late.x0 >= early.x1 - TOLERANCE:
        layers, heights = _overlapping(early.z0, early.z1, early.nz, late.z0, late.z1, late.nz)
        rows = lanes * early.nx * late.nx
        pairs, cost = rows * layers, rows * (layers + rules.visibility_per_cm * heights) * prices.visibility
    if not rules.lane_only:
        lanes = 1.0 * early.ny * late.ny
    if lanes and late.x1 - early.x0 >= min(rules.reach_height - early.z1, rules.reach_length):
        cost += lanes * late.nz * _beyond_reach(rules, early, late) * prices.reach
    return cost, pairs


@lean_kernel
def _overlapping(
    low: int, high: int, count: int, late_low: int, late_high: int, late_count: int
) -> tuple[float, float]:
    """How many pairs of pieces overlap between two rows, and the sum over those pairs of where the late one starts."""
    if not shared(low, high, late_low, late_high):
        return 0.0, 0.0
    if count == 1 and late_count == 1:
        return 1.0, float(late_low)
    step, late_step = int((high - low) / count), int((late_high - late_low) / late_count)
    pairs = starts = 0.0
    while low < high and late_low < late_high:
        if shared(low, low + step, late_low, late_low + late_step):
            pairs, starts = pairs + 1, starts + late_low
        if low + step <= late_low + late_step:
            low += step
        else:
            late_low += late_step
    return pairs, starts


@lean_kernel
def _beyond_reach(rules: Record, early: Grid, late: Grid) -> float:
    """The sum of 1 + per_cm * d over the pairs between one slice of `early` and one row of `late`."""
    if early.nx * early.nz * late.nx == 1:
        past, arm = late.x1 - early.x1, min(rules.reach_height - early.z0, rules.reach_length)
        return 1 + rules.reach_per_cm * past if past > TOLERANCE and past >= arm - TOLERANCE else 0.0
    dx, dz = (early.x1 - early.x0) / early.nx, (early.z1 - early.z0) / early.nz
    late_dx, total = (late.x1 - late.x0) / late.nx, 0.0
    for layer in range(early.nz):
        layer_arm = min(rules.reach_height - early.z0 - layer * dz, float(rules.reach_length))
        least = max(layer_arm - TOLERANCE, TOLERANCE + 1.0)
        for along in range(1, early.nx + 1):
            farthest = late.x1 - early.x0 - along * dx
            if farthest < least:
                break
            pieces = min(late.nx, int((farthest - least) / late_dx) + 1)
            total += pieces * (1 + rules.reach_per_cm * (farthest - 0.5 * (pieces - 1) * late_dx))
    return total
