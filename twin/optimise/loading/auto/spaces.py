"""The maximal empty cuboids of a partial load, and which of them to fill next."""

from __future__ import annotations

import numpy as np

from twin.optimise.loading.auto.tables import Array, Cuboid, Guide, Record
from twin.optimise.loading.lean import lean_kernel  # cached by twin.optimise.jit


@lean_kernel
def corner_key(guide: Guide, room: Cuboid) -> tuple[float, bool, bool, bool]:
    """The weighted distance from a room to the nearest corner that the style fills from, and that corner's ends."""
    style, bounds = guide.style, guide.bounds
    near_x, near_y, near_z = room.x0 - bounds.x0, room.y0 - bounds.y0, room.z0 - bounds.z0
    far_x, far_y, far_z = bounds.x1 - room.x1, bounds.y1 - room.y1, bounds.z1 - room.z1
    from_x1 = style.both_x > 0 and far_x < near_x
    from_y1 = style.both_y > 0 and far_y < near_y
    from_z1 = style.both_z > 0 and far_z < near_z
    key = style.weight_x * (far_x if from_x1 else near_x) + style.weight_y * (far_y if from_y1 else near_y)
    key += style.weight_z * (far_z if from_z1 else near_z)
    larger_first = 1e-4 * (room.x1 - room.x0 + room.y1 - room.y0 + room.z1 - room.z0)
    return key - larger_first, from_x1, from_y1, from_z1


@lean_kernel
def cuboid_of(space: Record) -> Cuboid:
    x0, y0, z0 = np.int64(space.x0), np.int64(space.y0), np.int64(space.z0)
    return Cuboid(x0, y0, z0, np.int64(space.x1), np.int64(space.y1), np.int64(space.z1))


@lean_kernel
def next_space(spaces: Array, count: int, open_section: int) -> tuple[int, int]:
    """The space to fill (or -1), and the first section for which some space waits."""
    best, best_key, first_wait = -1, np.float32(np.inf), 1 << 30
    for index in range(count):
        space = spaces[index]
        if space.wait > open_section:
            first_wait = min(first_wait, space.wait)
        elif space.key < best_key:
            best, best_key = index, space.key
    return best, first_wait


@lean_kernel
def carve(rules: Record, guide: Guide, spaces: Array, count: int, taken: Cuboid, fresh: Array, touching: Array) -> int:
    """Take a cuboid out of the spaces, and return how many there now are."""
    cut = touched = index = 0
    while index < count:
        space = spaces[index]
        gap = max(space.x0 - taken.x1, taken.x0 - space.x1, space.y0 - taken.y1, taken.y0 - space.y1)
        gap = max(gap, space.z0 - taken.z1, taken.z0 - space.z1)
        if gap < 0:
            fresh[0, cut] = space
            cut, count = cut + 1, count - 1
            spaces[index] = spaces[count]
            continue
        if gap == 0:
            touching[touched] = index
            touched += 1
            if space.z0 == taken.z1 and rules.min_support > 0:
                _renew(guide, space)
        index += 1
    for side in range(6):
        remnants = _remnants(rules, fresh[0], cut, taken, side, fresh[1])
        count = _add_maximal(guide, spaces, count, fresh[1], remnants, touching, touched)
    return count


@lean_kernel
def _renew(guide: Guide, space: Record) -> None:
    space.key = corner_key(guide, cuboid_of(space))[0]
    space.wait = space.strikes = space.surveyed = 0


@lean_kernel
def _remnants(rules: Record, cut: Array, count: int, taken: Cuboid, side: int, remnants: Array) -> int:
    """What is left of the cut spaces on one side of the taken cuboid, where a piece might fit."""
    found = 0
    for index in range(count):
        remnants[found] = cut[index]
        space = remnants[found]
        if side == 0:
            space.x1 = taken.x0
        elif side == 1:
            space.y1 = taken.y0
        elif side == 2:
            space.z1 = taken.z0
        elif side == 3:
            space.x0 = taken.x1
        elif side == 4:
            space.y0 = taken.y1
        else:
            space.z0, space.wait, space.strikes = taken.z1, 0, 0
        dx, dy, dz = space.x1 - space.x0, space.y1 - space.y0, space.z1 - space.z0
        found += (dx >= rules.least_dx) & (dy >= rules.least_dy) & (dz >= rules.least_dz)
    return found


@lean_kernel
def _add_maximal(
    guide: Guide, spaces: Array, count: int, remnants: Array, found: int, touching: Array, touched: int
) -> int:
    """Only a remnant on the same side, or a space that touches the taken cuboid, can contain a remnant."""
    first_added = count
    for index in range(found):
        remnant, inside = remnants[index], False
        for other in range(index + 1, found):
            inside |= _contains(remnants[other], remnant)
        for other in range(first_added, count):
            inside |= _contains(spaces[other], remnant)
        for other in range(0 if inside else touched):
            inside |= _contains(spaces[touching[other]], remnant)
        if not inside and count < len(spaces):
            remnant.key, remnant.surveyed = corner_key(guide, cuboid_of(remnant))[0], 0
            spaces[count] = remnant
            count += 1
    return count


@lean_kernel
def _contains(outer: Record, inner: Record) -> bool:
    low: bool = (outer.x0 <= inner.x0) & (outer.y0 <= inner.y0) & (outer.z0 <= inner.z0)
    high: bool = (outer.x1 >= inner.x1) & (outer.y1 >= inner.y1) & (outer.z1 >= inner.z1)
    return low & high
