"""Where the next piece goes. It is slid in from the door at the level of some top, until it meets a higher piece.

So nothing that is already aboard is above it or between it and the door. The hold has no rear wall here: what sticks
out tells the packer how far it is from a load.
"""

from __future__ import annotations

import math

from twin.optimise.dispatch.auto.tables import NONE, Array, Bay, Record
from twin.optimise.jit import lean_kernel
from twin.optimise.stowage.arrays import TOLERANCE

_TOPS_IN_VIEW = 120
_STICKING_OUT = 20.0
_FEW_OBSTACLES = 12
_ANY_STICKING_OUT, _NEARLY_TOUCHING, _DEPTH_WEIGHT = 0.005, 0.15, 0.3


@lean_kernel
def place(bay: Bay, packer: Record, hold: Record, at: int) -> bool:
    """Put item `at` in the place most to its taste. False if it goes in no way round."""
    items, it = bay.items, bay.items[at]
    box, before = bay.boxes[it.box], items[at - 1]
    it.later_x1 = before.later_x1 if before.stop == it.stop else before.most_x1
    packer.score = math.inf
    if it.pinned:
        _try_pinned(bay, packer, hold, at)
    for free in range(2):
        if packer.score < math.inf:
            break
        for turn in range(box.turns):
            if free or it.wanted_turn == NONE or it.wanted_turn % box.turns == turn:
                dx, dy, dz = box.turn[turn, 0], box.turn[turn, 1], box.turn[turn, 2]
                needed, top = packer.support * dx * dy, 0 if box.floor_only else at - 1
                packer.work += 12 + 1.5 * min(top, _TOPS_IN_VIEW)
                while top >= 0:
                    under = items[top]
                    wide = under.free >= needed or (under.mates and under.free >= 0.3 * needed)
                    if wide and under.z1 + dz <= hold.height and under.fragile <= it.fragile and under.bears_kg >= 0:
                        _try_top(bay, packer, hold, at, top, turn)
                    top = packer.fixed - 1 if top == at - _TOPS_IN_VIEW and top > packer.fixed else top - 1
    if packer.score == math.inf:
        return False
    it.turn, it.x0, it.y0, it.z0 = packer.turn, packer.x, packer.y, packer.z
    it.x1, it.y1, it.z1 = it.x0 + box.turn[it.turn, 0], it.y0 + box.turn[it.turn, 1], it.z0 + box.turn[it.turn, 2]
    it.most_x1, it.free, it.bears_kg = max(before.most_x1, it.x1), (it.x1 - it.x0) * (it.y1 - it.y0), box.bears_kg
    out = max(0.0, it.x1 - hold.length) * (it.y1 - it.y0) * (it.z1 - it.z0) / (hold.length * hold.width * hold.height)
    it.over, it.mates = before.over + out + (_ANY_STICKING_OUT if out else 0.0), 0
    settle(items, packer, at, box.kg, 1.0)
    return True


@lean_kernel
def _try_pinned(bay: Bay, packer: Record, hold: Record, at: int) -> None:
    """The spot on the floor plan that the piece had before, at whatever height things now reach there."""
    items, it = bay.items, bay.items[at]
    box = bay.boxes[it.box]
    x0, y0, z = it.x0, it.y0, hold.floor
    x1, y1, dz = x0 + box.turn[it.turn, 0], y0 + box.turn[it.turn, 1], box.turn[it.turn, 2]
    hidden_to = -math.inf
    for other in range(1, at):
        solid = items[other]
        if solid.y0 < y1 and solid.y1 > y0 and solid.x1 > x0:
            if solid.x0 < x1 and (other >= packer.fixed or solid.z0 < it.z0 + dz):
                z = max(z, solid.z1)
            elif other >= packer.fixed:
                hidden_to = max(hidden_to, solid.z1)
    packer.work += 20 + 2 * at
    if hidden_to > z or z > it.z0 or x1 > hold.length or x0 < packer.front or (box.floor_only and z > hold.floor):
        return
    if (z == it.z0 or hold.first_plane == hold.last_plane) and x1 >= _least_x1(packer, it, z):
        _judge(bay, packer, hold, at, it.turn, x0, y0, z)


@lean_kernel
def _least_x1(packer: Record, it: Record, z: float) -> float:
    """Any deeper, and the pieces of later stops would put it out of reach."""
    return -math.inf if packer.loose or packer.lane_only else it.later_x1 - _arm(packer, z)


@lean_kernel
def _arm(packer: Record, z: float) -> float:
    arm: float = min(packer.reach_height - z, packer.reach_length)
    return max(0.0, arm - 2 * TOLERANCE)


@lean_kernel
def _inside_contour(shapes: Array, hold: Record, z0: float, z1: float) -> tuple[float, float]:
    low, high = 0.0, math.inf
    for row in range(hold.first_plane, hold.last_plane):
        a, b = shapes[row, 0], shapes[row, 1]
        room = shapes[row, 2] - b * (z1 if b > 0 else z0)
        if a > 1e-9:
            high = min(high, math.floor(room / a + 0.5))
        elif a < -1e-9:
            low = max(low, math.floor(room / a + 0.5))
        elif room < -0.5:
            high = -math.inf
    return low, high


@lean_kernel
def _try_top(bay: Bay, packer: Record, hold: Record, at: int, top: int, turn: int) -> None:
    """Each lane on one top that lies along an edge of it, a wall or a higher piece."""
    items, higher, it, under = bay.items, bay.scratch, bay.items[at], bay.items[top]
    box = bay.boxes[it.box]
    dx, dy, dz, z = box.turn[turn, 0], box.turn[turn, 1], box.turn[turn, 2], under.z1
    low, high = _inside_contour(bay.shapes, hold, z, z + dz)
    x_low, x_high = (max(low, packer.front), high - dx) if hold.sideways else (packer.front, math.inf)
    y_low, y_high = (0.0, hold.width - dy) if hold.sideways else (low, min(high, hold.width) - dy)
    spare_x, spare_y = math.floor(dx * (1 - packer.support)), math.floor(dy * (1 - packer.support))
    x_low = max(x_low, under.x0 - spare_x, _least_x1(packer, it, z) - dx)
    if top == 0 and at > packer.fixed + _TOPS_IN_VIEW:
        x_low = max(x_low, items[at - _TOPS_IN_VIEW].x0 - packer.unit)
    reach_y = 0.7 * dy if under.mates else spare_y
    y_from, y_to = max(y_low, under.y0 - reach_y), min(y_high, under.y1 - dy + reach_y)
    if y_from > y_to or (x_low + it.rise * z) / packer.unit - it.hug >= packer.score:
        return
    count, other = 0, at - 1
    while other > 0:
        solid = items[other]
        if solid.z1 > z + TOLERANCE and solid.x1 > x_low and solid.y1 > y_from and solid.y0 < y_to + dy:
            higher[count] = other
            count += 1
        packer.work += 2
        other = packer.fixed - 1 if other >= packer.fixed and solid.most_x1 <= x_low else other - 1
    packer.work += 30
    last_y = -1.0
    for lane in range(0 if top else 2, 4 + 2 * count):
        if lane < 4:
            y = under.y0 - spare_y * (lane < 2) if lane % 3 == 0 else under.y1 - dy + spare_y * (lane < 2)
            y = min(max(y, y_low), y_high)
        else:
            solid = items[higher[(lane - 4) >> 1]]
            y = solid.y0 - dy if lane & 1 else solid.y1
            if count > _FEW_OBSTACLES and solid.z0 > z:
                continue
        if y < y_from or y > y_to or y == last_y:
            continue
        last_y, x = y, x_low
        packer.work += 8 + 2 * count
        for each in range(count):
            solid = items[higher[each]]
            if (solid.y0 < y + dy) & (solid.y1 > y) & (higher[each] >= packer.fixed):
                x = max(x, solid.x1)
        x += it.gap if top == 0 else 0.0
        if top:
            x = _supported_x(packer, it, under, x, y, dx, dy)
        if packer.fixed > 1:
            x = _past_regions(items, packer.fixed, x, y, z, dx, dy, dz)
        if x < under.x1 and x <= x_high and (x + it.rise * z) / packer.unit - it.hug < packer.score:
            _judge(bay, packer, hold, at, turn, x, y, z)


@lean_kernel
def _supported_x(packer: Record, it: Record, under: Record, x: float, y: float, dx: float, dy: float) -> float:
    """The least x from `x` on at which the top may hold the piece up; infinite if there is none."""
    across = min(y + dy, under.y1) - max(y, under.y0)
    along = math.ceil(packer.support * dx * dy / max(across, 1.0))
    flush: float = max(x, under.x0)
    if along <= min(dx, under.x1 - flush):
        return flush if it.gap else max(x, under.x0 - dx + along)
    return flush if under.mates else math.inf


@lean_kernel
def _past_regions(items: Array, fixed: int, x: float, y: float, z: float, dx: float, dy: float, dz: float) -> float:
    region = 1
    while region < fixed:
        it = items[region]
        if it.x0 < x + dx and it.x1 > x and it.y0 < y + dy and it.y1 > y and it.z0 < z + dz and it.z1 > z:
            x, region = it.x1, 0
        region += 1
    return x


@lean_kernel
def _judge(bay: Bay, packer: Record, hold: Record, at: int, turn: int, x: float, y: float, z: float) -> None:
    """Keep a free place as the best so far if it is, and if the piece may stand there."""
    items, it = bay.items, bay.items[at]
    box = bay.boxes[it.box]
    dx, dy, dz = box.turn[turn, 0], box.turn[turn, 1], box.turn[turn, 2]
    x1, y1, z1, grounded = x + dx, y + dy, z + dz, z <= hold.floor
    resting = dx * dy if grounded else 0.0
    touching = dx * dz * ((y <= 0) + (y1 >= hold.width)) + dy * dz * (x <= packer.front)
    farthest_x1 = x1 + _arm(packer, z) if packer.lane_only and not packer.loose else math.inf
    near, other = _NEARLY_TOUCHING * packer.unit, at - 1
    packer.work += 30
    while other > 0:
        solid = items[other]
        along, across = min(x1, solid.x1) - max(x, solid.x0), min(y1, solid.y1) - max(y, solid.y0)
        up = min(z1, solid.z1) - max(z, solid.z0)
        if along > TOLERANCE and across > TOLERANCE:
            if abs(solid.z1 - z) <= TOLERANCE and not grounded:
                if solid.fragile > it.fragile:
                    return
                resting += along * across
        elif up > 0 and along > -near and across > -near:
            touching += up * (
                max(along, 0.0) * (1 + min(across, 0.0) / near) + max(across, 0.0) * (1 + min(along, 0.0) / near)
            )
        if solid.x1 > farthest_x1 and across > 0 and solid.stop > it.stop and other >= packer.fixed:
            return
        packer.work += 4
        other = packer.fixed - 1 if other >= packer.fixed and solid.most_x1 < x - near else other - 1
    if resting < packer.support * dx * dy:
        return
    snug = (touching + resting) / (2 * (dx * dy + dx * dz + dy * dz))
    score = (
        x + _DEPTH_WEIGHT * dx + it.rise * z + abs(it.side) * (y if it.side > 0 else hold.width - y1)
    ) / packer.unit - it.hug * snug
    if x1 > hold.length:
        score += _STICKING_OUT * (0.2 + (x1 - hold.length) / packer.unit)
    if score < packer.score:
        it.x0, it.y0, it.z0, it.x1, it.y1 = x, y, z, x1, y1
        if grounded or not packer.weighs or _pass_down(items, packer, at, box.kg, 0.0):
            packer.score, packer.turn, packer.x, packer.y, packer.z = score, turn, x, y, z


@lean_kernel
def _contact(upper: Record, lower: Record) -> float:
    if abs(lower.z1 - upper.z0) > TOLERANCE:
        return 0.0
    along: float = min(upper.x1, lower.x1) - max(upper.x0, lower.x0)
    across: float = min(upper.y1, lower.y1) - max(upper.y0, lower.y0)
    return along * across if along > TOLERANCE and across > TOLERANCE else 0.0


@lean_kernel
def settle(items: Array, packer: Record, at: int, kg: float, sign: float) -> None:
    """Take the area and the strength that a piece uses from those beneath it, or with a sign of -1 give them back."""
    it = items[at]
    for other in range(max(1, at - _TOPS_IN_VIEW), at):
        solid = items[other]
        solid.free -= sign * _contact(it, solid)
        if abs(solid.z1 - it.z1) <= TOLERANCE:
            apart = max(solid.x0 - it.x1, it.x0 - solid.x1, solid.y0 - it.y1, it.y0 - solid.y1)
            if apart < 0.5 * packer.unit:
                solid.mates = it.mates = 1
    packer.work += 15 + 2 * min(at, _TOPS_IN_VIEW)
    if packer.weighs and it.z0 > items[0].z1:
        _pass_down(items, packer, at, kg, sign)


@lean_kernel
def _pass_down(items: Array, packer: Record, at: int, kg: float, sign: float) -> bool:
    """Whether all beneath can bear the piece. With a sign of 0 nothing is changed."""
    items[at].extra_kg, waiting, bears = kg, 1, True
    for upper in range(at, 0, -1):
        it = items[upper]
        if not it.extra_kg:
            continue
        if upper < at:
            bears &= it.extra_kg <= it.bears_kg + 1e-9
            it.bears_kg -= sign * it.extra_kg
        if it.z0 > items[0].z1 and upper >= packer.fixed:
            resting = 0.0
            for lower in range(1, upper):
                resting += _contact(it, items[lower])
            for lower in range(1, upper):
                area = _contact(it, items[lower])
                if area:
                    waiting += items[lower].extra_kg == 0
                    items[lower].extra_kg += it.extra_kg * area / resting
            packer.work += 3 * upper
        it.extra_kg, waiting = 0.0, waiting - 1
        if not waiting:
            break
    return bears
