"""The maximal empty cuboids of a partial load, and which of them to fill next."""

from __future__ import annotations

from twin.optimise.grid import STEPS_PER_CM
from twin.optimise.jit import lean_kernel
from twin.optimise.loading.auto.tables import FAR, Array, Cuboid, Guide, Record, Scratch


@lean_kernel
def corner_key(guide: Guide, room: Cuboid) -> tuple[int, bool, bool, bool]:
    """The weighted distance from a room to the nearest corner that the style fills from, and that corner's ends."""
    style, bounds = guide.style, guide.bounds
    near_x, near_y, near_z = room.x0 - bounds.x0, room.y0 - bounds.y0, room.z0 - bounds.z0
    far_x, far_y, far_z = bounds.x1 - room.x1, bounds.y1 - room.y1, bounds.z1 - room.z1
    from_x1 = style.from_door > 0 or (style.both_x > 0 and far_x < near_x)
    from_y1 = style.both_y > 0 and far_y < near_y
    from_z1 = style.both_z > 0 and far_z < near_z
    key = style.weight_x * (far_x if from_x1 else near_x) + style.weight_y * (far_y if from_y1 else near_y)
    key += style.weight_z * (far_z if from_z1 else near_z)
    larger_first = 1e-4 * (room.x1 - room.x0 + room.y1 - room.y0 + room.z1 - room.z0)
    return min(int((key - larger_first) / 4), FAR - 1), from_x1, from_y1, from_z1


@lean_kernel
def cuboid_of(space: Record) -> Cuboid:
    """Adding 0 widens each field to 64 bits."""
    return Cuboid(space.x0 + 0, space.y0 + 0, space.z0 + 0, space.x1 + 0, space.y1 + 0, space.z1 + 0)


@lean_kernel
def next_space(spaces: Array, count: int, open_section: int) -> tuple[int, int]:
    """The space to fill; or else -1, and the first section for which some space waits."""
    least, first_wait = FAR << 16, FAR
    for index in range(count):  # key and index in one number, so that the loop has no branch to mispredict
        space = spaces[index]
        least = min(least, (space.key + (space.wait > open_section) * (2 * FAR)) << 16 | index)
    if least < FAR << 16:
        return least & 0xFFFF, 0
    for index in range(count):
        first_wait = min(first_wait, spaces[index].wait)
    return -1, first_wait


@lean_kernel
def carve(guide: Guide, spaces: Array, count: int, taken: Cuboid, scratch: Scratch) -> int:
    """Take a cuboid out of the spaces, and return how many there now are."""
    count, cut = _sort_out(guide, spaces, count, taken, scratch.fresh[0], scratch.touching, scratch.touch_counts)
    for side in range(6):
        found = _remnants(guide.least, scratch.fresh[0], cut, taken, side, scratch.fresh[1])
        if found:
            touching, touched = scratch.touching[side], scratch.touch_counts[side]
            count = _add_maximal(guide, spaces, count, scratch.fresh[1], found, touching, touched)
    scratch.site.work += 300 + 4 * count + 250 * cut
    return count


@lean_kernel
def _sort_out(
    guide: Guide, spaces: Array, count: int, taken: Cuboid, cut: Array, touching: Array, touched: Array
) -> tuple[int, int]:
    """Move the spaces that the cuboid cuts to `cut`, drop those far behind it, and list those on each of its sides."""
    for side in range(6):
        touched[side] = 0
    cuts, index, trail = 0, 0, taken.x0 - guide.style.trail_cm * STEPS_PER_CM
    while index < count:
        space = spaces[index]
        gap_x, gap_y = max(space.x0 - taken.x1, taken.x0 - space.x1), max(space.y0 - taken.y1, taken.y0 - space.y1)
        gap = max(gap_x, gap_y, space.z0 - taken.z1, taken.z0 - space.z1)
        if gap < 0 or space.x1 < trail:
            cut[cuts] = space
            cuts, count = cuts + (gap < 0), count - 1
            spaces[index] = spaces[count]
            continue
        if gap == 0:
            side = 0 if gap_x == 0 else 1 if gap_y == 0 else 2
            side += 3 * ((space.x0 == taken.x1, space.y0 == taken.y1, space.z0 == taken.z1)[side])
            touching[side, touched[side]] = index
            touched[side] += 1
            if side == 5:  # the space has gained support
                _renew(guide, space)
        index += 1
    return count, cuts


@lean_kernel
def _renew(guide: Guide, space: Record) -> None:
    space.key = corner_key(guide, cuboid_of(space))[0]
    space.wait = space.strikes = space.surveyed = 0


@lean_kernel
def _remnants(least: Record, cut: Array, count: int, taken: Cuboid, side: int, remnants: Array) -> int:
    """What is left of the cut spaces on one side of the taken cuboid, where a piece might fit."""
    found = 0
    for index in range(count):
        x0, y0, z0, x1, y1, z1 = cuboid_of(cut[index])
        x1, y1, z1 = taken.x0 if side == 0 else x1, taken.y0 if side == 1 else y1, taken.z0 if side == 2 else z1
        x0, y0, z0 = taken.x1 if side == 3 else x0, taken.y1 if side == 4 else y0, taken.z1 if side == 5 else z0
        space = remnants[found]
        space.x0, space.y0, space.z0, space.x1, space.y1, space.z1 = x0, y0, z0, x1, y1, z1
        space.wait, space.strikes = cut[index].wait * (side != 5), cut[index].strikes * (side != 5)
        found += (x1 - x0 >= least.x1) & (y1 - y0 >= least.y1) & (z1 - z0 >= least.z1)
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
