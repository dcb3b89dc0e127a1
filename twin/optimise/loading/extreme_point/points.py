"""Extreme points (Crainic, Perboli and Tadei): the corners at which a next piece may go, with the room beyond each."""

from __future__ import annotations

from twin.optimise.jit import lean_kernel
from twin.optimise.loading.auto.tables import Array, Record, record_type

POINT = record_type(i4="x0 y0 z0 x1 y1 z1")
"""The point is the low corner. The high one is where a ray from it, along each axis, meets something."""


@lean_kernel
def update_points(hold: Record, least: Record, solids: Array, count: int, points: Array, known: int) -> int:
    """Take in solids[count - 1], and return the number of points, which stay in order of x, z and y."""
    new, kept = solids[count - 1], 0
    for index in range(known):
        points[kept] = points[index]
        _shorten(points[kept], new)
        kept += _has_room(points[kept], least)
    for corner in range(3):
        x, y, z = (
            new.x1 if corner == 0 else new.x0,
            new.y1 if corner == 1 else new.y0,
            new.z1 if corner == 2 else new.z0,
        )
        back_x, back_y, back_z = _projections(hold, solids, count, x, y, z)
        for axis in range(3):  # along the corner's own axis the projection is the corner itself
            point = points[min(kept, len(points) - 1)]
            point.x0, point.y0, point.z0 = (
                back_x if axis == 0 else x,
                back_y if axis == 1 else y,
                back_z if axis == 2 else z,
            )
            point.x1, point.y1, point.z1 = hold.x1, hold.y1, hold.z1
            for index in range(count):
                _shorten(point, solids[index])
            if kept < len(points) - 1 and _has_room(point, least):
                kept += _sort_in(points, kept)
    return kept


@lean_kernel
def _projections(hold: Record, solids: Array, count: int, x: int, y: int, z: int) -> tuple[int, int, int]:
    """How far back the point can slide along each axis."""
    back_x, back_y, back_z = hold.x0, hold.y0, hold.z0
    for index in range(count):
        it = solids[index]
        in_x, in_y, in_z = it.x0 <= x < it.x1, it.y0 <= y < it.y1, it.z0 <= z < it.z1
        back_x = max(back_x, it.x1) if in_y and in_z and it.x1 <= x else back_x
        back_y = max(back_y, it.y1) if in_x and in_z and it.y1 <= y else back_y
        back_z = max(back_z, it.z1) if in_x and in_y and it.z1 <= z else back_z
    return back_x, back_y, back_z


@lean_kernel
def _shorten(point: Record, solid: Record) -> None:
    if point.x0 < solid.x1 and point.y0 < solid.y1 and point.z0 < solid.z1:
        in_x, in_y, in_z = solid.x0 <= point.x0, solid.y0 <= point.y0, solid.z0 <= point.z0
        point.x1 = min(point.x1, solid.x0) if in_y and in_z else point.x1
        point.y1 = min(point.y1, solid.y0) if in_x and in_z else point.y1
        point.z1 = min(point.z1, solid.z0) if in_x and in_y else point.z1


@lean_kernel
def _has_room(point: Record, least: Record) -> bool:
    return bool(
        min(point.x1 - point.x0 - least.x1, point.y1 - point.y0 - least.y1, point.z1 - point.z0 - least.z1) >= 0
    )


@lean_kernel
def _sort_in(points: Array, last: int) -> bool:
    """Move points[last] to its place; false if it is known already."""
    key, rank = (points[last].x0, points[last].z0, points[last].y0), last
    while rank > 0 and (points[rank - 1].x0, points[rank - 1].z0, points[rank - 1].y0) > key:
        rank -= 1
    if rank > 0 and (points[rank - 1].x0, points[rank - 1].z0, points[rank - 1].y0) == key:
        return False
    for index in range(last, rank - 1, -1):
        points[index + 1] = points[index]
    points[rank] = points[last + 1]
    return True
