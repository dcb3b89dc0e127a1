"""What borders a space: where a block can stand in it, and how snugly."""

from __future__ import annotations

import math

from twin.optimise.jit import lean_kernel
from twin.optimise.loading.auto.spaces import corner_key
from twin.optimise.loading.auto.tables import FAR, TOLERANCE, Array, Cuboid, Guide, Record, shared

FRONT, LEFT, FLOOR, DOOR, RIGHT, ROOF = range(6)


@lean_kernel
def survey(guide: Guide, solids: Array, count: int, space: Cuboid, faces: Array, counts: Array) -> int:
    """List the faces of solids that lie on or just outside each side of the space; return how many were looked at."""
    for side in range(6):
        counts[side] = 0
    near = int(guide.style.near * max(space.x1 - space.x0, space.y1 - space.y0, space.z1 - space.z0)) + TOLERANCE
    x0, y0, z0, x1, y1, z1 = space
    for index in range(count - 1, -1, -1):
        it = solids[index]
        if it.most_x1 < x0 - near:
            return count - index
        if (it.x1 < x0 - near) | (it.x0 > x1 + near) | (it.y1 < y0 - near) | (it.y0 > y1 + near):
            continue
        in_x, in_y, in_z = (it.x1 > x0) & (it.x0 < x1), (it.y1 > y0) & (it.y0 < y1), (it.z1 > z0) & (it.z0 < z1)
        if in_y & in_z:
            side, at = (FRONT, it.x1) if it.x1 <= x0 else (DOOR, it.x0)
            _add_face(faces, counts, side, it.y0, it.z0, it.y1, it.z1, at)
        elif in_x & in_z:
            side, at = (LEFT, it.y1) if it.y1 <= y0 else (RIGHT, it.y0)
            _add_face(faces, counts, side, it.x0, it.z0, it.x1, it.z1, at)
        elif in_x & in_y & (it.z1 >= z0 - near) & (it.z0 <= z1 + near):
            side, at = (FLOOR, it.z1) if it.z1 <= z0 else (ROOF, it.z0)
            _add_face(faces, counts, side, it.x0, it.y0, it.x1, it.y1, at)
    return count


@lean_kernel
def _add_face(faces: Array, counts: Array, side: int, u0: int, v0: int, u1: int, v1: int, at: int) -> None:
    face = faces[side, counts[side]]
    face.u0, face.v0, face.u1, face.v1, face.at = u0, v0, u1, v1, at
    counts[side] += 1


@lean_kernel
def mark_out(rules: Record, guide: Guide, space: Cuboid, floors: Array, count: int, site: Record) -> int:
    """Set the site's room and corner, and return its key, which is FAR where nothing could stand."""
    site.x0, site.y0, site.z0, site.x1, site.y1, site.z1 = space
    site.floors, site.support_area = 0, math.inf
    key, site.from_x1, site.from_y1, site.from_z1 = corner_key(guide, space)
    if rules.min_support == 0 or space.z0 <= rules.floor:
        return key
    key, x0, y0, x1, y1 = _level_tops(guide, space, floors, count, site)
    spare = 1 / rules.min_support - 1
    over_x, over_y = int(min(spare * (x1 - x0), rules.overhang)), int(min(spare * (y1 - y0), rules.overhang))
    site.x0, site.x1 = max(space.x0, x0 - over_x), min(space.x1, x1 + over_x)
    site.y0, site.y1 = max(space.y0, y0 - over_y), min(space.y1, y1 + over_y)
    return key


@lean_kernel
def _level_tops(guide: Guide, space: Cuboid, floors: Array, count: int, site: Record) -> tuple[int, int, int, int, int]:
    """Put the tops level with the space's floor first, the nearest at the head. Returns its key, and their extent."""
    key, site.support_area = FAR, 0.0
    x0, y0, x1, y1 = space.x1, space.y1, space.x0, space.y0
    for index in range(count):
        top = floors[index]
        if top.at < space.z0 - TOLERANCE:
            continue
        u0, v0, u1, v1 = max(top.u0, space.x0), max(top.v0, space.y0), min(top.u1, space.x1), min(top.v1, space.y1)
        x0, y0, x1, y1 = min(x0, u0), min(y0, v0), max(x1, u1), max(y1, v1)
        site.support_area += 1.0 * (u1 - u0) * (v1 - v0)
        _swap(floors, index, site.floors)
        top_key, from_x1, from_y1, _ = corner_key(guide, Cuboid(u0, v0, space.z0, u1, v1, space.z1))
        if top_key < key:
            key, site.from_x1, site.from_y1 = top_key, from_x1, from_y1
            _swap(floors, site.floors, 0)
        site.floors += 1
    return key, x0, y0, x1, y1


@lean_kernel
def _swap(faces: Array, one: int, other: int) -> None:
    """The last face serves as the spare."""
    faces[-1] = faces[one]
    faces[one] = faces[other]
    faces[other] = faces[-1]


@lean_kernel
def find_spot(
    rules: Record, planes: Array, parts: Array, block: Record, site: Record, floors: Array
) -> tuple[bool, Cuboid]:
    """Whether the block can stand in the site's room, and where: in the corner, or else at the corner of a top."""
    z = site.z1 - block.dz if site.from_z1 else site.z0
    left, right = inside_contour(planes, site.y0, site.y1, z, z + block.dz)
    last_x, last_y = site.x1 - block.dx, right - block.dy
    x, y = last_x if site.from_x1 else site.x0, last_y if site.from_y1 else left
    stands = last_y >= left and not (block.floor_only and z > rules.floor)
    if stands and site.floors:
        stands = _is_supported(rules, parts, block, x, y, floors, site.floors)
        for index in range(0 if stands else site.floors):
            top = floors[index]
            x = max(site.x0, min(last_x, top.u1 - block.dx if site.from_x1 else top.u0))
            y = max(left, min(last_y, top.v1 - block.dy if site.from_y1 else top.v0))
            stands = _is_supported(rules, parts, block, x, y, floors, site.floors)
            if stands:
                break
    return stands, Cuboid(x, y, z, x + block.dx, y + block.dy, z + block.dz)


@lean_kernel
def inside_contour(planes: Array, left: int, right: int, z0: int, z1: int) -> tuple[int, int]:
    """Narrow a span across the hold to what lies inside the contour at all heights from z0 to z1."""
    for index in range(len(planes)):
        across, up = planes[index, 0], planes[index, 1]
        room = planes[index, 2] + 1 - max(up * z0, up * z1)
        if across > 1e-9:
            right = min(right, math.floor(room / across))
        elif across < -1e-9:
            left = max(left, math.ceil(room / across))
        elif room < 0:
            right = left
    return left, right


@lean_kernel
def _is_supported(rules: Record, parts: Array, block: Record, x: int, y: int, floors: Array, count: int) -> bool:
    top = floors[0]
    if top.u0 <= x and top.v0 <= y and x + block.dx <= top.u1 and y + block.dy <= top.v1:
        return True
    for index in range(block.first_part, block.end_part):
        part = parts[index]
        needed = rules.min_support * part.dx * part.dy * (1 - 1e-12)
        for along in range(part.nx - 1 if part.z == 0 else -1, -1, -1):
            for across in range(part.ny - 1, -1, -1):
                x0, y0, resting = x + part.x + along * part.dx, y + part.y + across * part.dy, 0.0
                for floor in range(count):
                    top = floors[floor]
                    resting += 1.0 * shared(x0, x0 + part.dx, top.u0, top.u1) * shared(y0, y0 + part.dy, top.v0, top.v1)
                if resting < needed:
                    return False
    return True


@lean_kernel
def contact_share(guide: Guide, spot: Cuboid, faces: Array, counts: Array) -> float:
    """The share of a block's surface that touches or nearly touches something, less if its top is level with none."""
    style, bounds = guide.style, guide.bounds
    x0, y0, z0, x1, y1, z1 = spot
    dx, dy, dz = float(x1 - x0), float(y1 - y0), float(z1 - z0)
    near_x, near_y, near_z = style.near * dx, style.near * dy, style.near * dz
    front, level_front = _covered(faces, counts, FRONT, y0, z0, y1, z1, x0, bounds.x0, near_x)
    door, level_door = _covered(faces, counts, DOOR, y0, z0, y1, z1, x1, bounds.x1, near_x)
    left, level_left = _covered(faces, counts, LEFT, x0, z0, x1, z1, y0, bounds.y0, near_y)
    right, level_right = _covered(faces, counts, RIGHT, x0, z0, x1, z1, y1, bounds.y1, near_y)
    floor = _covered(faces, counts, FLOOR, x0, y0, x1, y1, z0, bounds.z0, near_z)[0]
    roof = _covered(faces, counts, ROOF, x0, y0, x1, y1, z1, bounds.z1, near_z)[0]
    share = (front + door + left + right + floor + roof) / (2 * (dx * dy + dy * dz + dx * dz))
    level = level_front | level_door | level_left | level_right | (roof > 0)
    return share if level else share * (1 - style.step_cost)


@lean_kernel
def _covered(
    faces: Array, counts: Array, side: int, u0: int, v0: int, u1: int, v1: int, at: int, wall: int, near: float
) -> tuple[float, bool]:
    """The covered area of one face of a block, and whether something that covers it ends level with it."""
    if abs(wall - at) <= near:
        return 1.0 * (u1 - u0) * (v1 - v0), False
    area, level = 0, False
    for index in range(counts[side]):
        face = faces[side, index]
        along, across = min(u1, face.u1) - max(u0, face.u0), min(v1, face.v1) - max(v0, face.v0)
        touches = (along > 0) & (across > 0) & (abs(face.at - at) <= near)
        area += along * across * touches
        level |= touches & (face.v1 == v1)
    return float(min(area, (u1 - u0) * (v1 - v0))), level
